"""Follow the paths of all rules at once while walking down a document.

A `Watch` is the set of places in those paths that an element has reached: a state of an automaton
over names, built as it is used. It says what must be kept of the element.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from hedgerow.constraints.paths import TEXT, Column, Path, Step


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
    context_depth: int = 0


class Watch:
    def __init__(self, items: Iterable[_Item], depth: int, in_value: bool, shared: dict[object, Watch]) -> None:
        """`items` are those that came from the parent; `in_value` says that an ancestor's value is read."""
        pending = list(items)
        self.is_attached = in_value or any(item.goal >= _VALUE for item in pending)
        """Whether its parent needs it as a child."""
        self.is_dead = not (pending or in_value)
        self.wants_value = in_value
        self.units: list[tuple[Reading, int]] = []
        """The readings of which it is a unit, each with the depth of its context."""
        for goal, rest, reading, context_depth in pending:
            if rest:
                continue
            if reading is None:
                self.wants_value |= goal == _VALUE
            elif goal == _CONTEXT:
                pending.append(_Item(_UNIT, reading.unit, reading, depth))
            else:
                self.units.append((reading, context_depth))
                pending += [_Item(_NODE if each.by_node else _VALUE, each.path) for each in reading.columns]
        self._items = [item for item in dict.fromkeys(pending) if item.rest]
        self._leaves = [item.rest[0] for item in self._items if not item.rest[0].is_element]
        self.wants_text = any(step.name == TEXT for step in self._leaves)
        self.reads_text = self.wants_text or self.wants_value
        self.collects = self.is_attached or bool(self.units)
        self._depth = depth
        self._shared = shared

    @staticmethod
    def of_document(readings: Iterable[Reading]) -> Watch:
        return Watch([_Item(_CONTEXT, each.context, each) for each in readings], 0, False, {})

    def wants_attribute(self, name: str, namespace: str) -> bool:
        return self.wants_value or any(step.accepts(name, namespace) for step in self._leaves)

    def child(self, name: str, namespace: str) -> Watch:
        def enters(step: Step) -> bool:
            return step.accepts(name, namespace)

        items = [item for item in self._items if item.rest[0].deep]
        items += [item._replace(rest=item.rest[1:]) for item in self._items if enters(item.rest[0])]
        unique = dict.fromkeys(items)
        if not unique and not self.wants_value:
            return DEAD
        # Depth matters only to a context that is still to come.
        depth = self._depth + 1 if any(item.goal == _CONTEXT for item in unique) else 0
        key = (frozenset(unique), depth, self.wants_value)
        if key not in self._shared:
            self._shared[key] = Watch(unique, depth, self.wants_value, self._shared)
        return self._shared[key]


DEAD = Watch((), 0, False, {})
