"""What the dispatchers ask. The rest is imported only for files that can hold a query."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.assist.actions import QUICK_FIX, Action
from hedgerow.assist.items import Completion, Lens
from hedgerow.assist.queries import RUN
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import RULES_EXTENSION, extension
from hedgerow.workspace.opening import QUERY_EXTENSIONS

_TITLE = "Run on…"


def query_completions(document: Document, offset: int) -> list[Completion]:
    if extension(document.buffer.path) not in (*QUERY_EXTENSIONS, RULES_EXTENSION):
        return []
    from hedgerow.assist.queries.completion import completions

    return list(completions(document, offset))


def run_lenses(document: Document) -> Iterator[Lens]:
    if extension(document.buffer.path) in QUERY_EXTENSIONS:
        from hedgerow.workspace.query_documents import QueryDocument

        if isinstance(document, QueryDocument) and document.program:
            yield Lens(document.heading, _TITLE, RUN)


def runs(document: Document, start: int, end: int) -> Iterator[Action]:
    yield from (Action(_TITLE, QUICK_FIX, command=RUN) for _ in run_lenses(document))
