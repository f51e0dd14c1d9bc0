"""What each operation costs. A cost is a positive whole number, or FORBIDDEN."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf

FORBIDDEN = inf
OPERATIONS = ("add", "delete", "relabel", "wrap", "unwrap", "move", "attribute", "value", "text")


@dataclass(frozen=True, slots=True)
class Costs:
    add: float = 1
    """For each element."""
    delete: float = 1
    """For each element."""
    relabel: float = 1
    wrap: float = 1
    unwrap: float = 1
    move: float = 1
    attribute: float = 1
    """Adding, renaming or removing one."""
    value: float = 1
    """Changing the value of an attribute or an element."""
    text: float = 10
    """Deleting one run of text, alone or inside an element."""
    is_basic: bool = False
    """Trees are just their element names: text and attributes are made to fit at no cost."""
    by_step: bool = False
    """Adding or deleting a whole subtree counts as one operation, and only the smallest are added."""

    def basic(self) -> Costs:
        return replace(self, wrap=inf, unwrap=inf, move=inf, attribute=0, value=0, text=0, is_basic=True)

    def in_steps(self, keep_text: bool) -> Costs:
        """Each allowed operation as one step, which is how a writer counts slips."""
        ones = {name: 1 if getattr(self, name) < inf else inf for name in OPERATIONS}
        return Costs(**ones | {"text": inf if keep_text or self.text == inf else 0}, is_basic=False, by_step=True)
