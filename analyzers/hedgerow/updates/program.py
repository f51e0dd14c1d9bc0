"""A query or an update, from its text to its result. This is the whole language, `copy … modify` included."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from hedgerow.expressions import query
from hedgerow.expressions.checks import is_updating, is_vacuous, static_problems
from hedgerow.expressions.context import Environment
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import Node
from hedgerow.expressions.parser import W3C, Dialect, parse_module
from hedgerow.expressions.tree import Expr, Module
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit
from hedgerow.text.limits import Limits
from hedgerow.updates import compile_updates
from hedgerow.updates.needs import Needs, needs_of
from hedgerow.updates.pending import PendingUpdates
from hedgerow.updates.text_edits import text_edits


class Program(query.Query):
    """Use `run` for a query, and `pending` or `edits` for an update. All raise QueryError."""

    def __init__(self, parsed: Module | Expr) -> None:
        super().__init__(parsed, {**query.RULES, **compile_updates.RULES})
        self.is_update = is_updating(self.module.body, self.module)
        self.is_query = not (self.is_update or is_vacuous(self.module.body))
        """`()` is neither, and can be run as both."""

    @cached_property
    def needs(self) -> Needs:
        return needs_of(self.module)

    def pending(self, document: Node, environment: Environment | None = None) -> PendingUpdates:
        with compile_updates.collecting() as pending:
            self.run(document, environment)
        return pending

    def edits(self, document: Node, environment: Environment | None = None, encoding: str = "utf-8") -> list[Edit]:
        """Characters that `encoding` lacks are written as references."""
        return text_edits(self.pending(document, environment), document, encoding)


def load(
    buffer: Buffer, dialect: Dialect = W3C, bounds: Limits | None = None, variables: Iterable[str] = ()
) -> tuple[Program | None, list[Problem]]:
    """Parse, check and compile: gives a program, or else problems. `variables` need no declaration."""
    parsed = parse_module(buffer, dialect, bounds or Limits())
    if parsed.tree is None:
        return None, list(parsed.problems)
    if problems := static_problems(parsed.tree, buffer, variables):
        return None, problems
    try:
        return Program(parsed.tree), []
    except QueryError as error:
        return None, [error.problem(buffer)]
