"""A graph as nothing but roots and edges with letters. Several documents are laid side by side."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate

from hedgerow.graph.document import Graph
from hedgerow.syntax.names import local_of
from hedgerow.text.work import paced

REFERENCE = "=>"


class Edges:
    def __init__(self, size: int, roots: Iterable[int], edges: Iterable[tuple[int, str, int]] = ()) -> None:
        self.size = size
        self.roots = list(roots)
        self.letters: list[str] = []
        """With expanded names."""
        self.start, self.letter, self.end = array("i"), array("i"), array("i")
        self._numbers: dict[str, int] = {}
        for start, letter, end in edges:
            self.add(start, letter, end)

    def number(self, letter: str) -> int:
        if self._numbers.setdefault(letter, len(self.letters)) == len(self.letters):
            self.letters.append(letter)
        return self._numbers[letter]

    def add(self, start: int, letter: str, end: int) -> None:
        self.start.append(start)
        self.letter.append(self.number(letter))
        self.end.append(end)

    @cached_property
    def leaving(self) -> Grouped:
        return Grouped(self.start, self.size)

    def home(self, node: int) -> tuple[int, int]:
        """The number of a node's document, and its own number there."""
        document = bisect_right(self.roots, node) - 1
        return document, node - self.roots[document]


class Grouped:
    """For each node, the places where it stands in a list."""

    def __init__(self, nodes: Sequence[int], size: int) -> None:
        counts = array("i", [0]) * size
        for node in paced(nodes):
            counts[node] += 1
        self.first = array("i", accumulate(counts, initial=0))
        self.places = places = array("i", [0]) * len(nodes)
        free = self.first[:-1]
        for place, node in enumerate(paced(nodes)):
            places[free[node]] = place
            free[node] += 1

    def __getitem__(self, node: int) -> Sequence[int]:
        return self.places[self.first[node] : self.first[node + 1]]


def edges_of(graphs: Sequence[Graph]) -> Edges:
    *bases, size = accumulate(map(len, graphs), initial=0)
    edges = Edges(size, bases)
    for base, graph in zip(bases, graphs, strict=True):
        numbers = {route: edges.number(route.letter) for route in graph.routes[1:]}
        edges.start.extend([base + parent for parent in graph.parent[1:]] if base else graph.parent[1:])
        edges.letter.extend(map(numbers.__getitem__, graph.route[1:]))
        edges.end.extend(range(base + 1, base + len(graph)))
        for attribute, targets in paced(graph.targets.items()):
            for target in targets:
                edges.add(base + attribute, REFERENCE + graph.route[target].name, base + target)
    return edges


def step_of(letter: str) -> str:
    """A letter without its namespace."""
    kind = next((each for each in ("@", REFERENCE) if letter.startswith(each)), "")
    return kind + local_of(letter[len(kind) :])


def spelt(word: Iterable[str]) -> str:
    return "".join(step if step.startswith(REFERENCE) else f"/{step}" for step in map(step_of, word)) or "/"
