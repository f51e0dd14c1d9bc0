"""Follow the paths of all rules at once while walking down a document.

A `Watch` is the set of places in those paths that an element has reached: a state of an automaton
over names, built as it is used. It says what must be kept of the element.

`validation/identity.py` does the like for the keys of an XSD. Those start where the schema's types say, and
take typed values, so they run inside the validator; rules need no schema, and keep whole nodes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from hedgerow.constraints.paths import TEXT, Column, Path


@dataclass(eq=False, slots=True)
class Reading:
    """Rows to read. Each lies within one *unit*: an element at the end of the path that all its columns share."""

    context: Path
    unit: Path
    """From the context."""
    columns: tuple[Column, ...]
    """From the unit."""


_CONTEXT, _UNIT, _VALUE, _NODE = range(4)


class _Item(NamedTuple):
    goal: int
    rest: Path
    reading: Reading | None = None


# Each item has a bit for each context that it started from. The outermost context around an element has the lowest.
_Items = dict[_Item, int]


class Watch:
    def __init__(self, items: _Items, contexts: int, in_value: bool, shared: dict[object, Watch]) -> None:
        """`items` came from the parent; `contexts` counts those around it; `in_value`: an ancestor's value is read."""
        self.is_attached = in_value or any(item.goal >= _VALUE for item in items)
        """Whether its parent needs it as a child."""
        self.is_context = False
        self.wants_value = in_value
        self.units: dict[Reading, int] = defaultdict(int)
        """The readings of which it is a unit, each with the bits of its contexts."""
        self._items: _Items = defaultdict(int)
        pending = list(items.items())
        for item, bits in pending:
            goal, rest, reading = item
            if rest:
                self._items[item] |= bits
            elif reading is None:
                self.wants_value |= goal == _VALUE
            elif goal == _CONTEXT:
                self.is_context = True
                pending.append((_Item(_UNIT, reading.unit, reading), 1 << contexts))
            else:
                self.units[reading] |= bits
                pending += [(_Item(_NODE if each.by_node else _VALUE, each.path), 0) for each in reading.columns]
        self._leaves = [item.rest[0] for item in self._items if not item.rest[0].is_element]
        self.wants_text = any(step.name == TEXT for step in self._leaves)
        self.reads_text = self.wants_text or self.wants_value
        self.collects = self.is_attached or bool(self.units)
        self._contexts = contexts + self.is_context
        self._shared = shared

    @staticmethod
    def of_document(readings: Iterable[Reading]) -> Watch:
        return Watch({_Item(_CONTEXT, each.context, each): 0 for each in readings}, 0, False, {})

    def wants_attribute(self, name: str, namespace: str) -> bool:
        return self.wants_value or any(step.accepts(name, namespace) for step in self._leaves)

    def child(self, name: str, namespace: str) -> Watch:
        items: _Items = defaultdict(int)
        for item, bits in self._items.items():
            if item.rest[0].deep:
                items[item] |= bits
            if item.rest[0].accepts(name, namespace):
                items[item._replace(rest=item.rest[1:])] |= bits
        if not items and not self.wants_value:
            return DEAD
        # Their number matters only to a context that is still to come.
        contexts = self._contexts if any(item.goal == _CONTEXT for item in items) else 0
        key = (frozenset(items.items()), contexts, self.wants_value)
        if key not in self._shared:
            self._shared[key] = Watch(items, contexts, self.wants_value, self._shared)
        return self._shared[key]


DEAD = Watch({}, 0, False, {})
