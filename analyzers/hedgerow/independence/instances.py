"""A small document in memory, on which updates, views and rules are run for real."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from hedgerow.constraints.checking.checker import Checker
from hedgerow.constraints.checking.report import rule_problems
from hedgerow.constraints.statements import Rule
from hedgerow.expressions.model import Node, document_node
from hedgerow.independence.schemas import Schema
from hedgerow.schema.resources import Policy, Resolver, Store
from hedgerow.syntax.dtd import Dtd
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.nodes import View
from hedgerow.syntax.tree import Tree
from hedgerow.text.buffer import Buffer
from hedgerow.text.limits import Limits
from hedgerow.validation.validation import Validation

_LIMITS = Limits()


class Instance:
    def __init__(self, text: str, schema: Schema) -> None:
        self.text = text
        self._schema = schema
        self._tree = Tree(Buffer(text))
        self._tree.mend(None, _LIMITS.diagnostics)
        self._entities = Entities(schema.dtd or Dtd(), Resolver(Store(), Policy()), _LIMITS)
        self._view = View(self._tree, self._entities)

    @cached_property
    def node(self) -> Node:
        return document_node(self._view)

    @cached_property
    def fault(self) -> str | None:
        """Why it is not valid."""
        problems = Validation(self._tree, self._schema.grammar, self._entities, _LIMITS).problems()
        return next((each.message for each in (*self._tree.recovery.problems, *problems) if each.is_error), None)

    def violations(self, rules: Sequence[Rule], strong: bool) -> list[str]:
        checker = Checker(self._tree, self._entities, rules, _LIMITS, strong)
        return [each.message for each in rule_problems(checker, self._view, 1) if each.is_error]
