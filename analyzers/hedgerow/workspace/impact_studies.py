"""Set up the impact analysis for a document: its schema, its rules files, and the XQuery files that those name."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from hedgerow.constraints.statements import Rule, RuleFile
from hedgerow.independence import codes
from hedgerow.independence.analysis import Analysis
from hedgerow.independence.schemas import Schema
from hedgerow.independence.study import Study
from hedgerow.independence.subjects import RuleTarget, Update
from hedgerow.schema.locations import locate, short_name
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.text.diagnostics import Note, Problem, Span
from hedgerow.updates.program import Program, load
from hedgerow.workspace.binding import Bound
from hedgerow.workspace.document import Document
from hedgerow.workspace.rule_checks import RuleCheck
from hedgerow.workspace.xml_document import XmlDocument


def study_of(
    document: Document,
    files: Iterable[RuleFile],
    earlier: Study | None = None,
    *,
    resolver: Resolver | None = None,
    own: Program | None = None,
) -> Study:
    """Under the document's first grammar. What an `earlier` study found is kept, if it still holds.

    `resolver` reads the XQuery files; by default the document's does, which then depends on them.
    `own` is the document's own program, if it is an XQuery file.
    """

    def program_at(span: Span) -> Program | Problem:
        return own if own and path_at(span) == document.buffer.path else _program(resolver or document.resolver, span)

    schema, analysis = _schema(document.schemas), earlier and earlier.analysis
    if (
        not analysis
        or analysis.is_full
        or (analysis.schema.grammar, analysis.limits) != (schema.grammar, document.limits)
    ):
        analysis = Analysis(schema, document.limits)
    study = Study(analysis)
    for file in files:
        study.add(file, program_at, strong=document.settings.missing == "strong")
    return study


def kept_rules(document: XmlDocument, programs: Sequence[Program]) -> list[Rule]:
    """The document's rules that are proved to hold after these updates, if it has no error before them.

    Only its prolog and its root's start tag are read.
    """
    root, rules = document.view().root, RuleCheck()
    if root is None or document.settings.xinclude:
        return []
    rules.load(document.binding.rules, document.resolver)
    grammar = next((each.grammar for each in document.schemas if each.grammar), None)
    if grammar and not grammar.steering.isdisjoint(root.attributes):
        # Only a declared root is analysed, and xsi:type may stand in for a declaration.
        grammar = None
    targets = [RuleTarget(rule, document.settings.missing == "strong") for file in rules.files for rule in file.rules]
    # A hard proof would cost more than the check that it saves.
    bounds = replace(document.limits, impact_steps=document.limits.impact_steps // 20)
    for program in (each for each in programs if each.is_update):
        analysis, update = Analysis(Schema(grammar, document.entities.dtd), bounds), Update("", program)
        targets = [each for each in targets if analysis.is_independent(update, each)]
        # An update may leave the schema, so the next one cannot rely on it.
        grammar = None
    return [each.rule for each in targets]


def path_at(span: Span) -> str:
    """The file whose name stands there."""
    return locate(span.buffer.slice(span.start, span.end), span.buffer.path)


def _schema(schemas: Sequence[Bound]) -> Schema:
    bound = next((each for each in schemas if each.grammar), None)
    return Schema(bound.grammar, bound.dtd) if bound else Schema()


def _program(resolver: Resolver, span: Span) -> Program | Problem:
    def read(inner: Resolver) -> tuple[Program | None, list[Problem]] | Unavailable:
        try:
            return load(inner.load(Address(path_at(span))), bounds=inner.policy.limits)
        except Unavailable as error:
            return error

    found = resolver.cached(("query", path_at(span)), read)
    if isinstance(found, Unavailable):
        return codes.DEFINITION.at(span, str(found))
    program, problems = found
    if program is not None:
        return program
    first = problems[0]
    message = f"In {short_name(first.span.buffer.path)}, line {first.span.line}: {first.message}"
    return (codes.DEFINITION if first.is_error else first.code).at(span, message, Note(first.span, first.message))
