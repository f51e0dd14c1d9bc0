"""From a name to its definition and its other occurrences, and renaming."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from hedgerow.assist.graph.references import link_subjects
from hedgerow.assist.items import Refused, Replacement, Subject
from hedgerow.assist.markup.subjects import markup_subjects
from hedgerow.assist.rules.navigation import rule_subjects
from hedgerow.assist.schemas.subjects import schema_subjects
from hedgerow.text.diagnostics import Span
from hedgerow.workspace.document import Document


def definitions(document: Document, offset: int) -> list[Span]:
    return _unique(span for each in _subjects(document, offset) for span in each.definitions())


def type_definitions(document: Document, offset: int) -> list[Span]:
    return _unique(span for each in _subjects(document, offset) for span in each.type_definitions())


def references(document: Document, offset: int, with_definitions: bool = True) -> list[Span]:
    found = _unique(span for each in _subjects(document, offset) for span in each.occurrences())
    unwanted = set() if with_definitions else set(map(_place, definitions(document, offset)))
    return [span for span in found if _place(span) not in unwanted]


def highlights(document: Document, offset: int) -> list[Span]:
    found = _unique(span for each in _subjects(document, offset) for span in (each.highlights or each.occurrences)())
    return [span for span in found if span.buffer.path == document.buffer.path]


def renamable(document: Document, offset: int) -> Span | None:
    return next((each.span for each in _subjects(document, offset) if each.rename), None)


def rename(document: Document, offset: int, name: str) -> list[Replacement]:
    for subject in _subjects(document, offset):
        if subject.rename is not None:
            return list({_place(each.span): each for each in subject.rename(name)}.values())
    raise Refused("There is nothing to rename here.")


def _subjects(document: Document, offset: int) -> Iterator[Subject]:
    return (subject for source in _SOURCES for subject in source(document, offset))


def _place(span: Span) -> tuple[str, int, int]:
    return span.buffer.path, span.start, span.end


def _unique(spans: Iterable[Span]) -> list[Span]:
    return list({_place(span): span for span in spans}.values())


# Each source gets every kind of document, and yields nothing for those that it does not know.
_SOURCES: list[Callable[[Document, int], Iterable[Subject]]] = [
    rule_subjects,
    link_subjects,
    schema_subjects,
    markup_subjects,
]
