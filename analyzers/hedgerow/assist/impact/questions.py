"""The answers to "Check impact" and "What depends on this element?"."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from hedgerow.assist.items import Refused
from hedgerow.constraints.views import Assertion
from hedgerow.expressions.tree import NodeKind
from hedgerow.independence import reports
from hedgerow.independence.analysis import Impact
from hedgerow.independence.dependents import reads
from hedgerow.independence.formulas import Label
from hedgerow.independence.study import Study
from hedgerow.independence.subjects import Subject, Update
from hedgerow.independence.witnesses.trials import Witness
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import counted, printable
from hedgerow.workspace.document import Document
from hedgerow.workspace.impact_studies import study_of
from hedgerow.workspace.query_documents import QueryDocument
from hedgerow.workspace.rule_files import RulesDocument
from hedgerow.workspace.xml_document import XmlDocument

# The analysis of a path recurses once for each level.
_DEEPEST = 200


class Place(NamedTuple):
    study: Study
    subject: Subject
    name: Span
    whole: Span


class Entry(NamedTuple):
    label: str
    verdict: str
    detail: str
    witness: Witness | None = None
    definition: Span | None = None


@dataclass(frozen=True, slots=True)
class Answer:
    title: str
    entries: list[Entry]
    text: str
    """All of it, for an editor that cannot show a list."""


def places(document: Document) -> list[Place]:
    """Where the document defines an update, a view or a rule."""
    if isinstance(document, QueryDocument) and (subject := document.subject):
        return [Place(document.study, subject, document.heading, Span(document.buffer, 0, len(document.buffer)))]
    if isinstance(document, RulesDocument) and document.has_views_or_updates and not document.lacks_its_schema:
        study = document.study
        return [Place(study, s, each.source.name_span, each.source.span) for s, each in study.statements.items()]
    return []


def place_at(document: Document, offset: int) -> Place | None:
    """Only where there is something to check. An `assert` stands for its update."""
    found = places(document)
    if isinstance(document, RulesDocument):
        for each in document.file.statements:
            if isinstance(each, Assertion) and each.source.span.start <= offset <= each.source.span.end:
                name = document.buffer.slice(each.update.start, each.update.end)
                offset = next((place.name.start for place in found if place.subject.name == name), offset)
    here = (each for each in found if each.whole.start <= offset <= each.whole.end)
    return next((each for each in here if isinstance(each.subject, Update) or each.study.updates), None)


def other_side(impact: Impact, subject: Subject) -> str:
    return impact.target.name if subject is impact.update else impact.update.name


def check_impact(document: Document, offset: int) -> Answer:
    place = place_at(document, offset)
    if place is None:
        raise Refused("There is no update here, nor a view or a rule with updates to check it against.")
    study, subject = place.study, place.subject
    impacts = reports.worst_first(study.impacts(subject))
    title = printable(f"{subject.name}: {reports.summary(subject, impacts) or 'no view or rule is defined'}")
    entries, lines = [], [title]
    for each in impacts:
        statement = study.statements.get(each.target if subject is each.update else each.update)
        definition = statement.source.name_span if statement else None
        entries.append(Entry(other_side(each, subject), each.verdict, each.reason, each.witness, definition))
        lines += ["", *reports.explained(each)]
    if isinstance(subject, Update) and (witness := study.analysis.invalidation(subject)):
        reason = f"The update can make a valid document invalid: {witness.result_after[0]}"
        entries.append(Entry("the schema", "conflict", reason, witness))
        lines += ["", printable(reason), *reports.witness_lines(witness)]
    return Answer(title, entries, "\n".join(lines))


def dependents(document: Document, offset: int) -> Answer:
    document.check(quick=True)
    if not (isinstance(document, XmlDocument) and document.rules):
        raise Refused("No rules file is bound to this document.")
    element = document.view().element_at(offset)
    names, above = [], element
    while above.parent is not None:
        names.append(above.expanded_name)
        above = above.parent
    if not 0 < len(names) <= _DEEPEST:
        raise Refused("This element is nested too deeply to be looked up." if names else "There is no element here.")
    path = [Label(NodeKind.DOCUMENT), *(_label(NodeKind.ELEMENT, name) for name in reversed(names))]
    parts = [_label(NodeKind.ATTRIBUTE, name) for name in element.attributes]
    resolver = Resolver(document.resolver.store, document.resolver.policy)
    study, entries = study_of(document, document.rules.files, resolver=resolver), []
    for target in study.targets:
        if reads(target, path) or any(reads(target, [*path, part]) for part in parts):
            source = study.statements[target].source
            text = " ".join(source.span.buffer.slice(source.span.start, source.span.end).split())
            entries.append(Entry(target.name, "rule" if target.is_rule else "view", text, None, source.name_span))
    views, rules = (sum(each.verdict == kind for each in entries) for kind in ("view", "rule"))
    title = printable(f"<{element.name}> is read by {counted(views, 'view')} and {counted(rules, 'rule')}")
    return Answer(title, entries, "\n".join([title, *(f"  {printable(each.detail)}" for each in entries)]))


def _label(kind: NodeKind, name: str) -> Label:
    return Label(kind, local_of(name), namespace_of(name))
