"""The outline of a file."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import islice

from hedgerow.assist.graph.writing import statement_symbols
from hedgerow.assist.items import Symbol
from hedgerow.assist.markup.outline import element_symbols
from hedgerow.assist.rules.navigation import rule_symbols
from hedgerow.assist.schemas.family import own_module
from hedgerow.assist.schemas.outline import declared_symbols
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument

MOST_SYMBOLS = 5_000


def symbols(document: Document, most: int = MOST_SYMBOLS) -> list[Symbol]:
    if isinstance(document, XmlDocument):
        return element_symbols(document.view(), most)
    return list(islice((each for source in _SOURCES for each in source(document)), most))


def _declarations(document: Document) -> Iterable[Symbol]:
    module = own_module(document)
    return declared_symbols(module) if module else ()


# Each source gets every document that is not XML, and yields nothing for those that it does not know.
_SOURCES: list[Callable[[Document], Iterable[Symbol]]] = [
    rule_symbols,
    statement_symbols,
    _declarations,
]
