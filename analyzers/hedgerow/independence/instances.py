"""A small document in memory, on which updates, views and rules are run for real."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from hedgerow.constraints.checking.checker import Checker
from hedgerow.constraints.checking.report import rule_problems
from hedgerow.constraints.statements import Rule
from hedgerow.expressions.model import Node, document_node
from hedgerow.independence.schemas import Schema
from hedgerow.syntax.nodes import View
from hedgerow.validation.samples import Sample


class Instance(Sample):
    def __init__(self, text: str, schema: Schema) -> None:
        super().__init__(text, schema.dtd)
        self._grammar = schema.grammar
        self._view = View(self.tree, self.entities)

    @cached_property
    def node(self) -> Node:
        return document_node(self._view)

    @cached_property
    def fault(self) -> str | None:
        """Why it is not valid."""
        return next((each.message for each in self.errors(self._grammar)), None)

    def violations(self, rules: Sequence[Rule], strong: bool) -> list[str]:
        checker = Checker(self.tree, self.entities, rules, self.limits, strong)
        return [each.message for each in rule_problems(checker, self._view, 1) if each.is_error]
