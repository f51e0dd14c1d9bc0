"""The 1-index and the perfect index: the coarsest bisimulations, by Paige and Tarjan's method, in O(m log n).

A node *sees* another through a letter: backwards along an edge, and for the perfect index forwards too.
Blocks are split until all nodes of each see the same blocks through the same letters.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import chain

from hedgerow.graph.summaries.edges import Edges, Grouped
from hedgerow.text.work import paced, pulse


def one_index(edges: Edges) -> Sequence[int]:
    """The class of each node."""
    return _coarsest(edges.size, edges.roots, edges.end, edges.letter, edges.start)


def perfect_index(edges: Edges) -> Sequence[int]:
    forwards = array("i", (~letter for letter in edges.letter))
    return _coarsest(edges.size, edges.roots, edges.end + edges.start, edges.letter + forwards, edges.start + edges.end)


class _Partition:
    """The nodes in one array, in which each block is a range."""

    def __init__(self, block: array[int]) -> None:
        self.block = block
        grouped = Grouped(block, max(block) + 1)
        self.nodes, self.first, self.end = grouped.places, grouped.first[:-1], grouped.first[1:]
        self._place = place = array("i", [0]) * len(block)
        for at, node in enumerate(paced(self.nodes)):
            place[node] = at

    def size(self, block: int) -> int:
        return self.end[block] - self.first[block]

    def split(self, old: int, moving: Collection[int]) -> int:
        """Make some nodes of a block into a new one, in time linear in their number."""
        nodes, place, block = self.nodes, self._place, self.block
        new, at = len(self.first), self.first[old]
        self.first.append(at)
        for node in moving:
            other, vacated = nodes[at], place[node]
            nodes[vacated], place[other] = other, vacated
            nodes[at], place[node], block[node] = node, at, new
            at += 1
        self.end.append(at)
        self.first[old] = at
        return new


class _Counts:
    """A record for each node, letter and coarse block: how many of the block's nodes it sees through that letter."""

    def __init__(self, size: int, roots: Collection[int], seers: Sequence[int], letters: Sequence[int]) -> None:
        self.node, self.letter, self.count = array("i"), array("i"), array("i")
        self.of_edge = array("i", [0]) * len(seers)
        self.classes = array("i")
        """By what a node sees at all, which is where the splitting starts."""
        names: dict[Hashable, int] = {}
        grouped = Grouped(seers, size)
        for node in paced(range(size)):
            own: dict[int, int] = {}
            for edge in grouped[node]:
                if (record := own.get(letters[edge])) is None:
                    record = own[letters[edge]] = self.add(node, letters[edge], 0)
                self.count[record] += 1
                self.of_edge[edge] = record
            self.classes.append(names.setdefault((node in roots, frozenset(own)), len(names)))

    def add(self, node: int, letter: int, count: int) -> int:
        self.node.append(node)
        self.letter.append(letter)
        self.count.append(count)
        return len(self.count) - 1

    def detach(self, edges: Sequence[int]) -> dict[int, tuple[int, ...]]:
        """Give the edges into one block records of their own.

        Returns, for each node that sees the block, the letters, and whether each also leads to the rest.
        """
        of_edge, counts, letters, nodes = self.of_edge, self.count, self.letter, self.node
        marks: dict[int, tuple[int, ...]] = {}
        moved = {}
        for record, count in paced(Counter(map(of_edge.__getitem__, edges)).items()):
            node, is_shared = nodes[record], count < counts[record]
            if is_shared:
                counts[record] -= count
                moved[record] = self.add(node, letters[record], count)
            marks[node] = (*marks.get(node, ()), 2 * letters[record] + is_shared)
        for edge in edges if moved else ():
            of_edge[edge] = moved.get(of_edge[edge], of_edge[edge])
        return marks


def _coarsest(
    size: int, roots: Iterable[int], seers: Sequence[int], letters: Sequence[int], seen: Sequence[int]
) -> Sequence[int]:
    counts = _Counts(size, set(roots), seers, letters)
    fine, into = _Partition(counts.classes), Grouped(seen, size)
    # Only the coarse blocks that hold several fine ones are kept.
    coarse = {block: group for group in [list(range(len(fine.first)))] if group[1:] for block in group}
    pending = list({id(group): group for group in coarse.values()}.values())
    while pending:
        pulse()
        group = pending[-1]
        # The smaller of any two is at most half of the whole.
        splitter = group.pop(-1 if fine.size(group[-1]) <= fine.size(group[-2]) else -2)
        del coarse[splitter]
        if len(group) == 1:
            del coarse[pending.pop()[0]]
        members = fine.nodes[fine.first[splitter] : fine.end[splitter]]
        parts: dict[tuple[int, tuple[int, ...]], list[int]] = {}
        for node, marks in paced(
            counts.detach(array("i", chain.from_iterable(map(into.__getitem__, members)))).items()
        ):
            parts.setdefault((fine.block[node], tuple(sorted(marks)) if marks[1:] else marks), []).append(node)
        for (old, _), nodes in parts.items():
            if len(nodes) < fine.size(old):
                if old not in coarse:
                    pending.append(coarse.setdefault(old, [old]))
                new = fine.split(old, nodes)
                coarse[new] = coarse[old]
                coarse[old].append(new)
    return fine.block
