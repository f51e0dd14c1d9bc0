"""Turn units into rows: one node, or a gap, for each step of a rule's paths.

Steps that are written once are one node, and steps that part ways combine in all ways. With `//` or `*`,
two steps can meet the same name, and must then take the same element (closeness).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from hedgerow.constraints.checking.nodes import MISSING, Node
from hedgerow.constraints.paths import Path, Step
from hedgerow.text.work import pulse

Match = tuple[Node, ...]
"""The context, the unit, then a node for each vertex."""
CONTEXT, UNIT = 0, 1
_GAP = (MISSING,)


class _TooMany(Exception):
    pass


class Pattern:
    """The paths from a unit, merged into a tree of steps."""

    def __init__(self, paths: Iterable[Path]) -> None:
        positions: dict[Path, int] = {(): UNIT}
        self.vertices: list[tuple[int, Step]] = []
        """Each after the position of its parent in a match."""
        self.positions: list[int] = []
        """Where a match has the node of each path."""
        for path in paths:
            for length in range(1, len(path) + 1):
                if path[:length] not in positions:
                    positions[path[:length]] = len(positions) + 1
                    self.vertices.append((positions[path[: length - 1]], path[length - 1]))
            self.positions.append(positions[path])
        distinct = {(parent, step.name) for parent, step in self.vertices}
        self.is_simple = len(distinct) == len(self.vertices) and all(step.is_simple for _, step in self.vertices)

    def matches(self, units: list[tuple[Node, Node]], most: int, retry: bool = True) -> tuple[list[Match], list[Node]]:
        """The matches of all units but those with more than `most`, which are listed instead."""
        try:
            return (self._joined(units, most) if self.is_simple else self._searched(units, most)), []
        except _TooMany:
            if len(units) == 1 or not retry:
                return [], [unit[UNIT] for unit in units]
        parts = [self.matches([unit], most) for unit in units]
        return [match for found, _ in parts for match in found], [unit for _, over in parts for unit in over]

    def last_present(self, match: Match, position: int) -> tuple[Node, Path]:
        """The deepest node on the way to a gap, and the steps that are missing below it."""
        rest: Path = ()
        while match[position] is MISSING:
            position, step = self.vertices[position - 2]
            rest = (step, *rest)
        return match[position], rest

    def _joined(self, units: list[tuple[Node, Node]], most: int) -> list[Match]:
        rows: list[Match] = list(units)
        for parent, step in self.vertices:
            rows = list(islice(_extended(rows, parent, step), most + 1))
            if len(rows) > most:
                raise _TooMany
        return rows

    def _searched(self, units: list[tuple[Node, Node]], most: int) -> list[Match]:
        found: list[Match] = []
        tries = 0
        for unit in units:
            for match in self._completions(unit, {}):
                tries += 1
                if match:
                    found.append(match)
                if len(found) > most or tries > 4 * most:
                    raise _TooMany
                if not tries % 1024:
                    pulse()
        return found

    def _completions(self, begun: Match, taken: _Taken) -> Iterator[Match]:
        """Gives an empty match for each attempt that left a gap which could be filled."""
        if len(begun) == len(self.vertices) + 2:
            gaps = (vertex for vertex, node in zip(self.vertices, begun[2:], strict=True) if node is MISSING)
            yield () if any(next(_ways(begun[parent], step, taken), None) for parent, step in gaps) else begun
            return
        parent, step = self.vertices[len(begun) - 2]
        for node, way in _ways(begun[parent], step, taken):
            yield from self._completions((*begun, node), taken | way)
        yield from self._completions((*begun, MISSING), taken)


def _extended(rows: list[Match], parent: int, step: Step) -> Iterator[Match]:
    name = step.name
    if step.namespace is None:
        return (row + (node,) for row in rows for node in row[parent].children.get(name, _GAP))  # noqa: RUF005
    return ((*row, node) for row in rows for node in _children(row[parent], step) or _GAP)


def _children(parent: Node, step: Step) -> list[Node]:
    if step.name == "*":
        nodes = [node for each in parent.children.values() for node in each]
    else:
        nodes = parent.children.get(step.name, [])
        if step.namespace is None:
            return nodes
    return [node for node in nodes if step.accepts(node.label.name, node.label.namespace)]


# The one child of each name that a match has gone through, by parent, name and namespace.
_Taken = dict[tuple[Node, str, str], Node]


def _ways(start: Node, step: Step, taken: _Taken) -> Iterator[tuple[Node, _Taken]]:
    """The nodes that a step can reach without leaving the children already taken, each with those it takes."""
    pending: list[tuple[Node, _Taken]] = [(start, {})]
    while pending:
        parent, way = pending.pop()
        for name, nodes in parent.children.items():
            if not step.deep and step.name not in (name, "*"):
                continue
            for node in nodes:
                slot = (parent, name, node.label.namespace)
                if taken.get(slot, node) is node:
                    if step.accepts(name, node.label.namespace):
                        yield node, way | {slot: node}
                    if step.deep and node.children:
                        pending.append((node, way | {slot: node}))


def selected(start: Node, path: Path) -> list[Node]:
    """All nodes that a path reaches, each once."""
    nodes = [start]
    for step in path:
        if step.deep:
            nodes = list(nodes)
            seen = set(nodes)
            for node in nodes:
                below = [child for each in node.children.values() for child in each if child not in seen]
                seen.update(below)
                nodes += below
        nodes = _children(nodes[0], step) if len(nodes) == 1 else [c for n in nodes for c in _children(n, step)]
    return nodes
