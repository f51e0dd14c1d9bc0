"""Schema files as documents of their own."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cached_property

from hedgerow.schema.codes import FAULTY
from hedgerow.schema.dtd.checks import advice
from hedgerow.schema.grammar import Compiled, Grammar
from hedgerow.schema.locations import short_name
from hedgerow.schema.resources import Store
from hedgerow.syntax.codes import UNKNOWN_PARAMETER
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Note, Problem, Severity, Span
from hedgerow.validation.codes import NO_SCHEMA
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import BY_EXTENSION, Language, compile_dtd_file, compile_schema, extension
from hedgerow.workspace.xml_document import XmlDocument

_DECLARES = re.compile(r"<!(?!--|\[CDATA)|^\s*%\S+;", re.MULTILINE)


class SchemaDocument(Document):
    """In an editor, it is also compared with its saved version."""

    grammar: Grammar | None = None
    """As of the last check that compiled it; None if it has errors."""
    _saved_stamp: object = None

    @cached_property
    def _disk(self) -> Store:
        return Store()

    @property
    def _is_edited(self) -> bool:
        return self.buffer.path in self.workspace.store.unsaved and extension(self.buffer.path) not in (".mod", ".ent")

    @property
    def has_slow_checks(self) -> bool:
        return self._is_edited

    @property
    def is_stale(self) -> bool:
        return super().is_stale or self._saved_stamp not in (None, self._disk.stamp(self.buffer.path))

    def _configure(self) -> None:
        super()._configure()
        self._saved_stamp = None

    def _take(self, compiled: Compiled) -> list[Problem]:
        self.grammar = None if any(each.is_error for each in compiled.problems) else compiled.grammar
        return compiled.problems

    def _compile(self, language: Language) -> list[Problem]:
        compiled = compile_schema(language, [self.buffer], self.resolver, self.settings.xsd_version)
        return own_problems(self.buffer, self._take(compiled))

    def _breaking_changes(self, language: Language) -> list[Problem]:
        if self.grammar is None or not self._is_edited:
            return []
        from hedgerow.workspace.breaking_changes import breaking_changes

        self._saved_stamp = self._disk.stamp(self.buffer.path)
        return breaking_changes(self, language, self.grammar, self._disk)


class DtdDocument(SchemaDocument):
    def _find_slowly(self) -> list[Problem]:
        return self._breaking_changes(Language.DTD)

    def _find(self) -> list[Problem]:
        if extension(self.buffer.path) == ".ent" and not _DECLARES.search(self.buffer.text):
            # Text for a general entity, which is checked in the documents that use it.
            return []
        dtd, compiled = compile_dtd_file(self.buffer, self.resolver)
        is_whole = extension(self.buffer.path) == ".dtd"
        problems = []
        for problem in self._take(compiled) + list(advice(dtd, is_whole)):
            if problem.code is UNKNOWN_PARAMETER and problem.details["name"] not in dtd.parameters:
                message = f"{problem.message} here; declarations that use it are not checked"
                problem = replace(problem, severity=Severity.WARNING if is_whole else Severity.INFO, message=message)
            problems.append(problem)
        return own_problems(self.buffer, problems)


class CompactSchemaDocument(SchemaDocument):
    def _find(self) -> list[Problem]:
        return self._compile(Language.COMPACT)

    def _find_slowly(self) -> list[Problem]:
        return self._breaking_changes(Language.COMPACT)


class TreeGrammarDocument(SchemaDocument):
    def _find(self) -> list[Problem]:
        return self._compile(BY_EXTENSION[".rtg"])

    def _find_slowly(self) -> list[Problem]:
        return self._breaking_changes(BY_EXTENSION[".rtg"])


class XmlSchemaDocument(SchemaDocument, XmlDocument):
    """An XSD, RELAX NG or Schematron file."""

    @property
    def has_slow_checks(self) -> bool:
        return True

    def _find(self) -> list[Problem]:
        return [problem for problem in super()._find() if problem.code is not NO_SCHEMA]

    def _find_slowly(self) -> list[Problem]:
        language = BY_EXTENSION[extension(self.buffer.path)]
        return super()._find_slowly() + self._compile(language) + self._breaking_changes(language)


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
