"""What may be written at the cursor."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from hedgerow.assist.graph.references import with_references
from hedgerow.assist.graph.writing import step_completions
from hedgerow.assist.items import Completion
from hedgerow.assist.mappings import mapping_completions
from hedgerow.assist.markup.completion import markup_completions
from hedgerow.assist.preferences import USUAL, Preferences
from hedgerow.assist.queries.offers import query_completions
from hedgerow.assist.rules.completion import rule_completions
from hedgerow.assist.schemas.completion import schema_completions
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument


def completions(
    document: Document, offset: int, preferences: Preferences = USUAL, trigger: str = ""
) -> list[Completion]:
    """The best come first. `trigger` is the character that made the editor ask, if one did."""
    found: list[Completion] = []
    # In a document these sources offer values, which start after a quote. A space calls for nothing.
    if trigger in ("", '"', "'") or not (trigger == " " or isinstance(document, XmlDocument)):
        found += [each for source in _SOURCES for each in source(document, offset)]
    if isinstance(document, XmlDocument):
        found += markup_completions(document, offset, preferences, trigger)
        found = with_references(document, offset, found, may_add=trigger in ("", '"', "'"))
    unique: dict[tuple[str, int], Completion] = {}
    for each in found:
        unique.setdefault((each.label, each.start), each)
    return list(unique.values())


# Each source gets every kind of document, and yields nothing for those that it does not know.
_SOURCES: list[Callable[[Document, int], Iterable[Completion]]] = [
    step_completions,
    rule_completions,
    query_completions,
    schema_completions,
    mapping_completions,
]
