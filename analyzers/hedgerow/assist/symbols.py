"""The outline of a file."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from hedgerow.assist.items import Symbol
from hedgerow.workspace.document import Document


def symbols(document: Document) -> list[Symbol]:
    return [each for source in _SOURCES for each in source(document)]


# Each source gets every kind of document, and yields nothing for those that it does not know.
_SOURCES: list[Callable[[Document], Iterable[Symbol]]] = []
