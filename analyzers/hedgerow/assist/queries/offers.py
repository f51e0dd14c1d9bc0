"""What the dispatchers ask. The rest is imported only for files that can hold a query."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from hedgerow.assist.actions import QUICK_FIX, Action
from hedgerow.assist.items import Completion, Lens
from hedgerow.assist.queries import RUN
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import RULES_EXTENSION, extension
from hedgerow.workspace.opening import QUERY_EXTENSIONS

if TYPE_CHECKING:
    from hedgerow.schema.grammar import Grammar
    from hedgerow.updates.projector import NameGraph
    from hedgerow.workspace.query_documents import QueryDocument

_TITLE = "Run on…"
_graphs: WeakKeyDictionary[Grammar, NameGraph] = WeakKeyDictionary()


def query_completions(document: Document, offset: int) -> list[Completion]:
    if extension(document.buffer.path) not in (*QUERY_EXTENSIONS, RULES_EXTENSION):
        return []
    from hedgerow.assist.queries.completion import completions

    return list(completions(document, offset))


def run_lenses(document: Document) -> Iterator[Lens]:
    if (query := _as_query(document)) is None or query.program is None:
        return
    yield Lens(query.heading, _TITLE, RUN)
    if grammar := next((each.grammar for each in query.schemas if each.grammar), None):
        from hedgerow.updates.projector import NameGraph, summary

        if grammar not in _graphs:
            _graphs[grammar] = NameGraph.of_grammar(grammar)
        yield Lens(query.heading, summary(query.program.needs, _graphs[grammar]))


def runs(document: Document, start: int, end: int) -> Iterator[Action]:
    if (query := _as_query(document)) and query.program:
        yield Action(_TITLE, QUICK_FIX, command=RUN)


def _as_query(document: Document) -> QueryDocument | None:
    if extension(document.buffer.path) not in QUERY_EXTENSIONS:
        return None
    from hedgerow.workspace.query_documents import QueryDocument

    return document if isinstance(document, QueryDocument) else None
