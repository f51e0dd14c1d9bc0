"""Schema files as documents of their own."""

from __future__ import annotations

from dataclasses import replace

from hedgerow.schema.codes import FAULTY
from hedgerow.schema.dtd.checks import advice
from hedgerow.schema.locations import short_name
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.codes import UNKNOWN_PARAMETER
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Note, Problem, Severity, Span
from hedgerow.validation.codes import NO_SCHEMA
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import BY_EXTENSION, Language, compile_dtd_file, compile_schema, extension
from hedgerow.workspace.xml_document import XmlDocument


class DtdDocument(Document):
    def _find(self) -> list[Problem]:
        dtd, compiled = compile_dtd_file(self.buffer, self.resolver)
        is_whole = extension(self.buffer.path) == ".dtd"
        problems = []
        for problem in compiled.problems + list(advice(dtd, is_whole)):
            if problem.code is UNKNOWN_PARAMETER and problem.details["name"] not in dtd.parameters:
                message = f"{problem.message} here; declarations that use it are not checked"
                problem = replace(problem, severity=Severity.WARNING if is_whole else Severity.INFO, message=message)
            problems.append(problem)
        return own_problems(self.buffer, problems)


class CompactSchemaDocument(Document):
    def _find(self) -> list[Problem]:
        return _compile_problems(self, Language.COMPACT, self.resolver)


class XmlSchemaDocument(XmlDocument):
    """An XSD, RELAX NG or Schematron file."""

    @property
    def has_slow_checks(self) -> bool:
        return True

    def _find(self) -> list[Problem]:
        return [problem for problem in super()._find() if problem.code is not NO_SCHEMA]

    def _find_slowly(self) -> list[Problem]:
        return super()._find_slowly() + _compile_problems(
            self, BY_EXTENSION[extension(self.buffer.path)], self.resolver
        )


def _compile_problems(document: Document, language: Language, resolver: Resolver) -> list[Problem]:
    buffer, version = document.buffer, document.settings.xsd_version
    return own_problems(buffer, compile_schema(language, [buffer], resolver, version).problems)


def own_problems(buffer: Buffer, problems: list[Problem]) -> list[Problem]:
    """The problems in this file, and the first error of each file that it includes."""
    result = []
    blamed = set()
    for problem in problems:
        path = problem.span.buffer.path
        if path == buffer.path:
            result.append(problem.placed(buffer, 0))
        elif problem.is_error and path not in blamed:
            blamed.add(path)
            name = short_name(path)
            start = buffer.text.find(name)
            span = Span(buffer, start, start + len(name)) if start >= 0 else Span(buffer, 0, 0)
            code = FAULTY if problem.code.family == "syntax" else problem.code
            message = f"In {name}, line {problem.span.line}: {problem.message}"
            result.append(code.at(span, message, Note(problem.span, problem.message), url=problem.details.get("url")))
    return result
