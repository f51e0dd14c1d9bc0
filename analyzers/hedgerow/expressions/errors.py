"""How evaluation fails."""

from __future__ import annotations

from hedgerow.expressions import codes
from hedgerow.expressions.tree import Syntax
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Code, Note, Problem, Span


class QueryError(Exception):
    """Raised where the cause is known. The innermost expression that it passes through gives it a place."""

    def __init__(self, w3c: str, message: str, *related: Note | None, code: Code | None = None) -> None:
        super().__init__(f"{message} ({w3c})" if w3c else message)
        self.w3c = w3c
        self.code = code or (codes.TYPE if w3c[2:4] == "TY" else codes.VALUE)
        self.related = related
        self.place: Syntax | None = None

    def at(self, place: Syntax) -> QueryError:
        self.place = self.place or place
        return self

    def problem(self, query: Buffer) -> Problem:
        span = Span(query, self.place.start, self.place.end) if self.place else Span(query, 0, 0)
        return self.code.at(span, str(self), *self.related)
