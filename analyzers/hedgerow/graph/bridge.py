"""Between a graph's numbers and the nodes of the expression evaluator, which sees text and values too."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

from hedgerow.expressions.model import ELEMENT, Node, document_node, element_node
from hedgerow.expressions.references import References
from hedgerow.graph.document import ROOT, Graph, Origin

_NODES_PER_SEARCH = 30


class Bridge:
    """Nodes are made where they are asked for, so the graph must be that of the current text."""

    def __init__(self, graph: Graph, document: Node | None = None) -> None:
        self.graph = graph
        self.document = document or document_node(graph.view)
        self._nodes = {ROOT: self.document}
        self._numbers = {self.document: ROOT}
        self._opened: set[int] = set()
        self._asked = 0

    def node(self, number: int) -> Node:
        way = [number]
        while way[-1] not in self._nodes:
            way.append(self.graph.parent[way[-1]])
        for each in reversed(way[1:]):
            self._open(each)
        return self._nodes[number]

    def alone(self, number: int) -> Node:
        """A node to print. It may lack its parent, which spares making all its siblings."""
        graph = self.graph
        self._asked += 1
        # Finding one element costs as much as making a few dozen.
        if number in self._nodes or graph.tag(number) is None or self._asked * _NODES_PER_SEARCH > len(graph):
            return self.node(number)
        node = element_node(graph.view.element_at(graph.offset[number]))
        return node.attributes[number - graph.parent[number] - 1] if graph.is_attribute(number) else node

    def number(self, node: Node) -> int | None:
        """None for what the graph leaves out, and for nodes of other documents."""
        if node not in self._numbers:
            for each in reversed(list(node.ancestors())):
                if each in self._numbers:
                    self._open(self._numbers[each])
        return self._numbers.get(node)

    def _open(self, number: int) -> None:
        if number not in self._opened:
            node = self._nodes[number]
            below = [*node.attributes, *(child for child in node.children if child.kind is ELEMENT)]
            for child, each in zip(self.graph.below(number), below, strict=True):
                self._nodes[child], self._numbers[each] = each, child
            self._opened.add(number)


class GraphReferences(References):
    """A graph's links, for the expression evaluator. The graph is made only if a query follows a reference."""

    def __init__(self, document: Node, bridge: Callable[[], Bridge]) -> None:
        super().__init__()
        self._document = document
        self._make_bridge = bridge

    @cached_property
    def _bridge(self) -> Bridge:
        return self._make_bridge()

    def is_id(self, attribute: Node) -> bool:
        return super().is_id(attribute) or (self._number(attribute) in self._schema_ids)

    @cached_property
    def _schema_ids(self) -> set[int]:
        linkages = self._bridge.graph.linkages
        return {node for each in linkages if each.origin is Origin.SCHEMA for node in each.holders.values()}

    def targets(self, attribute: Node) -> list[Node]:
        if (number := self._number(attribute)) is None:
            return super().targets(attribute)
        return [self._bridge.node(each) for each in self._bridge.graph.targets.get(number, ())]

    def sources(self, element: Node) -> list[Node]:
        if (number := self._number(element)) is None:
            return [] if element.root is self._document else super().sources(element)
        return [self._bridge.node(each) for each in self._bridge.graph.sources.get(number, ())]

    def _number(self, node: Node) -> int | None:
        return self._bridge.number(node) if node.root is self._document else None
