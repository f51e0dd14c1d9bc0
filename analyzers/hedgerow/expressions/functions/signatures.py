"""How a Python function becomes an XQuery function."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from hedgerow.expressions.model import ELEMENT
from hedgerow.expressions.tree import NodeTest, SequenceType
from hedgerow.expressions.values import Items, converted

_Body = TypeVar("_Body", bound=Callable[..., Any])
_PARAMETER = re.compile(r"(\w+)([?*]?)(=?)(\.?)")
_ITEM_TYPES: dict[str, NodeTest | str | None] = {
    "item": None,
    "node": NodeTest(),
    "element": NodeTest(ELEMENT),
    "value": "anyAtomicType",
    "text": "string",
}


@dataclass(frozen=True, slots=True)
class Parameter:
    type: SequenceType
    optional: bool
    defaults_to_focus: bool
    is_text: bool

    def receive(self, items: Items, role: str) -> Any:
        if self.type.item is not None or self.type.occurs != "*":
            items = converted(items, self.type, role)
        if self.type.occurs == "*":
            return items
        return items[0] if items else "" if self.is_text else None


@dataclass(frozen=True, slots=True)
class Function:
    body: Callable[..., Any]
    """Returns an item, a list of items, or None for the empty sequence."""
    parameters: tuple[Parameter, ...]
    flags: frozenset[str]

    def accepts(self, count: int) -> bool:
        least = sum(not parameter.optional for parameter in self.parameters)
        return least <= count and (count <= len(self.parameters) or "..." in self.flags)

    def implies_focus(self, count: int) -> bool:
        """Whether the context item stands for the next argument."""
        return count < len(self.parameters) and self.parameters[count].defaults_to_focus


class Table(dict[str, Function]):
    def add(self, name: str, signature: str = "", flags: str = "") -> Callable[[_Body], _Body]:
        """The signature has a word for each parameter: its type, then `?` or `*`, then `=` if it may be left out.

        `=.` takes the context item instead. `text` is an optional string that arrives as '' if it is empty.
        Flags: `context` passes the Context first, `...` repeats the last parameter, `boolean` names the result,
        and `more` says that the W3C allows further arguments (a collation, mostly), which are not implemented.
        """
        parameters = tuple(
            Parameter(
                SequenceType(_ITEM_TYPES.get(kind, kind), "?" if kind == "text" else occurs),
                bool(optional),
                bool(focus),
                kind == "text",
            )
            for kind, occurs, optional, focus in _PARAMETER.findall(signature)
        )

        def register(body: _Body) -> _Body:
            self[name] = Function(body, parameters, frozenset(flags.split()))
            return body

        return register
