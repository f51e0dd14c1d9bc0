"""Turn units into rows: one node, or a gap, for each step of a rule's paths.

Steps that are written once are one node, and steps that part ways combine in all ways. With `//` or `*`,
two steps can meet the same name, and must then take the same element (closeness).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, repeat
from operator import attrgetter

from hedgerow.constraints.checking.nodes import MISSING, Node
from hedgerow.constraints.checking.reader import Units
from hedgerow.constraints.paths import Path, Step
from hedgerow.schema.reach import reached
from hedgerow.text.work import Budget

Match = tuple[Node, ...]
"""The context, the unit, then a node for each vertex."""
Matches = list[list[Node]]
"""Many of them, position by position. A tuple for each would take twice the memory, and longer to make."""
CONTEXT, UNIT = 0, 1
_ROW_STEPS = 2
Joins = dict[tuple[Step, tuple[Node, ...]], tuple[list[Node], list[int]]]
"""What a step found below some parents. Rules on the same elements mostly take the same steps."""


def paired(found: Iterable[tuple[Units, int]], budget: Budget) -> Matches:
    """Each unit with each of the contexts that its bits name."""
    contexts: list[Node] = []
    nodes: list[Node] = []
    for units, bits in found:
        budget.spend(len(units.nodes) * bits.bit_count())
        while bits:
            number = bits.bit_length() - 1
            bits ^= 1 << number
            contexts += [each[number] for each in units.contexts]
            nodes += units.nodes
    return [contexts, nodes]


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

    def matches(self, units: Matches, most: int, budget: Budget, known: Joins) -> tuple[Matches, list[Node]]:
        """The matches of all units but those with more than `most`, which are listed instead.

        The steps spent on a unit do not depend on which others come with it.
        """
        if self.is_simple and self.is_whole(found := self.joined(units, most, known)):
            budget.spend(_ROW_STEPS * len(found[UNIT]))
            return found, []
        parts, over = [], []
        for context, unit in zip(*units, strict=True):
            if self.is_simple:
                found = self.joined([[context], [unit]], most, {})
                budget.spend(_ROW_STEPS * len(found[UNIT]))
            else:
                found = self._searched(context, unit, most, budget)
            if self.is_whole(found):
                parts.append(found)
            else:
                over.append(unit)
        return [[node for part in parts for node in part[at]] for at in range(len(self.vertices) + 2)], over

    def is_whole(self, matches: Matches) -> bool:
        return len(matches) == len(self.vertices) + 2

    def by_position(self, matches: Sequence[Match]) -> Matches:
        return [[match[at] for match in matches] for at in range(len(self.vertices) + 2)]

    def last_present(self, match: Match, position: int) -> tuple[Node, Path]:
        """The deepest node on the way to a gap, and the steps that are missing below it."""
        rest: Path = ()
        while match[position] is MISSING:
            position, step = self.vertices[position - 2]
            rest = (step, *rest)
        return match[position], rest

    def joined(self, units: Matches, most: int, known: Joins) -> Matches:
        """For a simple pattern. It stops at the vertex that would make more than `most` matches."""
        matches = list(units)
        for parent, step in self.vertices:
            parents = matches[parent]
            key = step, tuple(parents)
            found, counts = known.get(key) or known.setdefault(key, _children(parents, step, most))
            if not found or len(found) > most:
                break
            if len(found) > len(parents):
                matches = [list(chain.from_iterable(map(repeat, nodes, counts))) for nodes in matches]
            matches.append(found)
        return matches

    def _searched(self, context: Node, unit: Node, most: int, budget: Budget) -> Matches:
        """Nothing, if there are more than `most`."""
        found = []
        for match in _Search(self.vertices, budget).completions((context, unit), {}):
            budget.spend(_ROW_STEPS)
            found.append(match)
            if len(found) > most:
                return []
        return self.by_position(found)


def _children(parents: list[Node], step: Step, most: int) -> tuple[list[Node], list[int]]:
    """Those that pass a step with a name, or a gap for a parent that has none; and how many each parent gave."""
    name, namespace, _ = step
    distinct = dict.fromkeys(parents)
    found, counts = [], []
    for parent in distinct:
        count = 0
        for node in parent.children:
            if node.label.name == name and (namespace is None or node.label.namespace == namespace):
                found.append(node)
                count += 1
        if not count:
            found.append(MISSING)
        counts.append(count or 1)
    if len(distinct) < len(parents):
        rest = iter(found)
        groups = {each: list(islice(rest, count)) for each, count in zip(distinct, counts, strict=True)}
        counts = [len(groups[each]) for each in parents]
        found = list(chain.from_iterable(map(groups.__getitem__, parents))) if sum(counts) <= most else []
    return found, counts


# A parent, a name and a namespace. A match goes through only one such child.
_Slot = tuple[Node, str, str]
_Taken = dict[_Slot, Node]


class _Search:
    def __init__(self, vertices: list[tuple[int, Step]], budget: Budget) -> None:
        self._vertices = vertices
        self._budget = budget
        self._slots: dict[Node, dict[_Slot, list[Node]]] = {}

    def completions(self, begun: Match, taken: _Taken) -> Iterator[Match]:
        """Those that leave no gap which could be filled."""
        self._budget.spend(2 + len(taken) // 16)
        if len(begun) == len(self._vertices) + 2:
            gaps = (vertex for vertex, node in zip(self._vertices, begun[2:], strict=True) if node is MISSING)
            if not any(next(self._ways(begun[parent], step, taken), None) for parent, step in gaps):
                yield begun
            return
        parent, step = self._vertices[len(begun) - 2]
        for node, way in self._ways(begun[parent], step, taken):
            yield from self.completions((*begun, node), taken | way)
        yield from self.completions((*begun, MISSING), taken)

    def _ways(self, start: Node, step: Step, taken: _Taken) -> Iterator[tuple[Node, _Taken]]:
        """The nodes that a step can reach without leaving the children already taken, each with those it takes."""
        pending: list[tuple[Node, _Taken]] = [(start, {})]
        while pending:
            parent, way = pending.pop()
            slots = self._slots_of(parent)
            self._budget.spend(len(slots))
            for slot, nodes in slots.items():
                passes = step.accepts(slot[1], slot[2])
                for node in () if not (passes or step.deep) else (taken[slot],) if slot in taken else nodes:
                    self._budget.spend(1 + len(way) // 16)
                    if passes:
                        yield node, way | {slot: node}
                    if step.deep and node.children:
                        pending.append((node, way | {slot: node}))

    def _slots_of(self, parent: Node) -> dict[_Slot, list[Node]]:
        if parent not in self._slots:
            self._budget.spend(len(parent.children))
            slots = self._slots[parent] = {}
            for node in parent.children:
                slots.setdefault((parent, node.label.name, node.label.namespace), []).append(node)
        return self._slots[parent]


def selected(start: Node, path: Path, budget: Budget | None = None) -> list[Node]:
    """All nodes that a path reaches, each once. Only `//` is paid for: it alone reads a node for many units."""
    nodes = [start]
    for step in path:
        if step.deep:
            nodes = list(reached(nodes, attrgetter("children")))
            if budget is not None:
                budget.spend(2 * len(nodes))
        nodes = [
            each for node in nodes for each in node.children if step.accepts(each.label.name, each.label.namespace)
        ]
    return nodes
