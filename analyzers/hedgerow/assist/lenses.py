"""Lines of text that the editor shows between those of a file. They are asked for after every edit."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from hedgerow.assist.items import Lens
from hedgerow.workspace.document import Document


def lenses(document: Document) -> list[Lens]:
    return [each for source in _SOURCES for each in source(document)]


# Each source gets every kind of document, and yields nothing for those that it does not know.
_SOURCES: list[Callable[[Document], Iterable[Lens]]] = []
