"""What the dispatchers ask. The rest is imported only for files that can hold a query."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from hedgerow.assist.actions import QUICK_FIX, Action
from hedgerow.assist.items import Completion, Hover, Lens
from hedgerow.assist.markdown import code
from hedgerow.assist.queries import RUN
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import listing
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import RULES_EXTENSION, extension
from hedgerow.workspace.opening import QUERY_EXTENSIONS

if TYPE_CHECKING:
    from hedgerow.schema.grammar import Grammar
    from hedgerow.updates.projector import NameGraph
    from hedgerow.workspace.query_documents import QueryDocument

_TITLE = "Run on…"
_MOST_NAMES = 12
_graphs: WeakKeyDictionary[Grammar, NameGraph] = WeakKeyDictionary()


def query_completions(document: Document, offset: int) -> list[Completion]:
    if extension(document.buffer.path) not in (*QUERY_EXTENSIONS, RULES_EXTENSION):
        return []
    from hedgerow.assist.queries.completion import completions

    return list(completions(document, offset))


def step_hovers(document: Document, offset: int) -> Iterator[Hover]:
    """What the schema lets a step select, and where."""
    if (query := _as_query(document)) is None or query.program is None or not query.schemas:
        return
    from hedgerow.expressions.tree import Axis, NodeKind
    from hedgerow.independence.dead_paths import Visit, names_at, visits

    types = query.study.analysis.types
    for step, _, ends in visits(query.program.module):
        end = step.predicates[0].start - 1 if step.predicates else step.end
        if step.start <= offset < end and step.test.kind is NodeKind.ELEMENT:
            names = sorted({name for each in types.at(ends) for name in types.schema.listed_names(each)})
            inside = names_at(Visit(step, ends, []), types, Axis.CHILD)
            holding = f", which can hold {_listed(inside, 'and')}" if inside else ""
            if names:
                yield Hover(Span(query.buffer, step.start, end), f"Can select {_listed(names, 'or')}{holding}.")


def _listed(names: list[str], word: str) -> str:
    return listing(map(code, names), word, _MOST_NAMES)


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
