"""Compile a path or a query once, and run it on any number of documents."""

from __future__ import annotations

from hedgerow.expressions import codes, compile_loops, compile_paths, compile_values
from hedgerow.expressions.compiler import Compiler, Rules
from hedgerow.expressions.context import Context, Environment
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.tree import Expr, Module
from hedgerow.expressions.values import Item, Items

RULES: Rules = {**compile_values.RULES, **compile_paths.RULES, **compile_loops.RULES}


class Query:
    """The tree must have no `checks.static_problems`. Compiling and running raise QueryError.

    A query keeps nothing between runs, so threads may share one. `updates.program` adds XQuery Update.
    """

    def __init__(self, parsed: Module | Expr, rules: Rules = RULES) -> None:
        self.module = parsed if isinstance(parsed, Module) else Module(parsed)
        try:
            self._evaluate = Compiler(self.module, rules).compile(self.module.body)
        except RecursionError:
            raise self._too_deep() from None

    def run(self, item: Item | None, environment: Environment | None = None) -> Items:
        """`item` is the context item, such as a `model.document_node`. A spent budget raises OutOfBudget."""
        try:
            return self._evaluate(Context(environment or Environment(), item))
        except QueryError as error:
            error.at(self.module.body)
            raise
        except RecursionError:
            raise self._too_deep() from None

    def _too_deep(self) -> QueryError:
        return QueryError("", "The query is nested too deeply to run", code=codes.RECURSION).at(self.module.body)
