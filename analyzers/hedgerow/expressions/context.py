"""What a query runs in."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import Node
from hedgerow.expressions.references import References
from hedgerow.expressions.values import Item, Items, described
from hedgerow.text import limits
from hedgerow.text.limits import Limits
from hedgerow.text.work import Budget


@dataclass(slots=True)
class Environment:
    """The caller's part of the dynamic context. Use one for many runs, to keep its index of references."""

    variables: Mapping[str, Items] = field(default_factory=dict)
    """The values of external variables."""
    references: References = field(default_factory=References)
    documents: Callable[[str], Node] | None = None
    """Serves `doc()`, with one node for each file. It raises QueryError. Without it, no file is read."""
    budget: Budget = field(default_factory=lambda: Budget(1 << 62))
    """About one step for each node visited and each turn of a loop."""
    limits: Limits = field(default_factory=Limits)


class Context:
    """The focus and the local variables. Compiled expressions change it in place, and put the focus back."""

    __slots__ = ("environment", "initial", "item", "memory", "position", "size", "slots", "spend")

    def __init__(self, environment: Environment, item: Item | None, memory: dict[object, Any] | None = None) -> None:
        self.environment = environment
        self.spend = environment.budget.spend
        self.item = self.initial = item
        self.position = self.size = 1
        self.slots: dict[int, Items] = {}
        self.memory = {} if memory is None else memory
        """What lasts for one run: global variables, results that loops do not change, and hash tables."""

    def fresh(self, item: Item | None) -> Context:
        """For a function's body or a global variable, which see no local variables."""
        context = Context(self.environment, item, self.memory)
        context.initial = self.initial
        return context

    def focus(self) -> Item:
        if self.item is None:
            raise QueryError("XPDY0002", "There is no context item here; start the path from a variable")
        return self.item

    def node(self) -> Node:
        item = self.item
        if not isinstance(item, Node):
            raise QueryError("XPTY0020", f"A step starts from a node, not from {described([self.focus()])}")
        return item

    def allow(self, items: int) -> None:
        most = self.environment.limits.query_items
        if items > most:
            raise QueryError("", f"This makes a sequence of more than {most:,} items", code=limits.QUERY_ITEMS)


Eval = Callable[[Context], Items]
