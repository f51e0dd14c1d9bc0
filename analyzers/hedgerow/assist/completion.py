"""What may be written at the cursor."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from hedgerow.assist.items import Completion
from hedgerow.workspace.document import Document


def completions(document: Document, offset: int) -> list[Completion]:
    """The best come first. Of several with one label and range, the first counts."""
    unique: dict[tuple[str, int], Completion] = {}
    for source in _SOURCES:
        for each in source(document, offset):
            unique.setdefault((each.label, each.start), each)
    return list(unique.values())


# Each source gets every kind of document, and yields nothing for those that it does not know.
_SOURCES: list[Callable[[Document, int], Iterable[Completion]]] = []
