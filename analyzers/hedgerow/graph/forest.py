"""What a query runs on: one document, or a coloured document, which is several trees that share nodes.

Elements with the same name and ID in different trees are one node, and so are their equal attributes.
The nodes of each tree are numbered after those of the one before. A shared node has its first number.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from hedgerow.graph.axes import Axes, Nodes
from hedgerow.graph.bridge import Bridge
from hedgerow.graph.document import ROOT, Graph
from hedgerow.syntax.names import BLANKS


class Tree:
    def __init__(self, graph: Graph, colour: str, base: int) -> None:
        self.graph = graph
        self.colour = colour
        self.axes = Axes(graph)
        self.base = base
        self.shared: dict[int, int] = {}
        """For its nodes that an earlier tree has too, their numbers in the forest."""
        self.own: dict[int, int] = {}
        """The reverse."""
        self._bridge: Bridge | None = None

    @property
    def bridge(self) -> Bridge:
        self._bridge = self._bridge or Bridge(self.graph)
        return self._bridge


class Forest:
    def __init__(self, graphs: Sequence[Graph], colours: Sequence[str] = ("",)) -> None:
        self._bases = [0, *accumulate(map(len, graphs))]
        self.trees = [Tree(*each) for each in zip(graphs, colours, self._bases[:-1], strict=True)]
        self.roots = {tree.base + ROOT for tree in self.trees}
        first: dict[tuple[str, ...], int] = {}
        for tree in self.trees if len(self.trees) > 1 else ():
            for key, node in _identities(tree.graph):
                if (known := first.setdefault(key, tree.base + node)) < tree.base and known not in tree.own:
                    tree.shared[node], tree.own[known] = known, node

    def everything(self) -> Nodes:
        return set().union(*(self.lifted(tree, range(len(tree.graph))) for tree in self.trees))

    def coloured(self, colours: Sequence[str]) -> list[Tree]:
        return [tree for tree in self.trees if not colours or tree.colour in colours]

    def lowered(self, tree: Tree, nodes: Nodes) -> Nodes:
        """Those that are in a tree, by their numbers there."""
        if len(self.trees) == 1:
            return nodes
        base, end, own = tree.base, tree.base + len(tree.graph), tree.own
        return {own.get(node, node - base) for node in nodes if base <= node < end or node in own}

    def lifted(self, tree: Tree, nodes: Iterable[int]) -> Nodes:
        if not tree.base:
            return nodes if isinstance(nodes, set) else set(nodes)
        return {tree.shared.get(node, tree.base + node) for node in nodes}

    def home(self, node: int) -> tuple[Tree, int]:
        """The first tree that has a node, and its number there."""
        tree = self.trees[bisect_right(self._bases, node) - 1]
        return tree, node - tree.base


def _identities(graph: Graph) -> Iterator[tuple[tuple[str, ...], int]]:
    declared = graph.view.entities.dtd.attributes
    named = {node for each in graph.linkages for node in each.holders.values()}
    for node in sorted(node for route in graph.routes if route.is_attribute for node in route.extent):
        route, element = graph.route[node], graph.parent[node]
        declaration = declared.get(graph.route[element].written, {}).get(route.written)
        if route.local == "id" or node in named or (declaration and declaration.type == "ID"):
            key = (graph.route[element].name, graph.values[node].strip(BLANKS))
            yield key, element
            yield from (
                ((*key, graph.route[each].name, graph.values[each]), each) for each in graph.attributes(element)
            )
