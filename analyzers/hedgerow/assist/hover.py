"""What to say about the place under the pointer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from hedgerow.assist.graph.guide import path_hovers
from hedgerow.assist.graph.references import reference_hovers
from hedgerow.assist.graph.writing import statement_hovers
from hedgerow.assist.history.hover import history_hovers
from hedgerow.assist.impact.offers import impact_hovers
from hedgerow.assist.items import Hover
from hedgerow.assist.mappings import mapping_hovers
from hedgerow.assist.markup.describing import markup_hovers
from hedgerow.assist.preferences import USUAL, Preferences
from hedgerow.assist.queries.offers import step_hovers
from hedgerow.assist.rules.hover import rule_hovers
from hedgerow.assist.schemas.subjects import schema_hovers
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument


def hover(document: Document, offset: int, preferences: Preferences = USUAL) -> Hover | None:
    found = list(schema_hovers(document, offset, preferences))
    if isinstance(document, XmlDocument):
        found += markup_hovers(document, offset, preferences)
    found += [each for source in _SOURCES for each in source(document, offset)]
    if not found:
        return None
    return Hover(found[0].span, "\n\n---\n\n".join(dict.fromkeys(each.markdown for each in found)))


def _explanations(document: Document, offset: int) -> Iterator[Hover]:
    """The editor shows a diagnostic's message itself; this adds what its code means."""
    for problem in document.known_problems():
        if problem.span.start <= offset <= problem.span.end:
            yield Hover(problem.span, f"**{problem.code.name}**\n\n{problem.code.explanation}")


_SOURCES: list[Callable[[Document, int], Iterable[Hover]]] = [
    rule_hovers,
    reference_hovers,
    path_hovers,
    statement_hovers,
    impact_hovers,
    step_hovers,
    history_hovers,
    mapping_hovers,
    _explanations,
]
