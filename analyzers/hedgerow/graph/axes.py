"""The axes of one graph, from sets to sets. A step costs what it is given and what it finds, or one sweep."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from hedgerow.expressions.tree import Axis, NodeKind, NodeTest
from hedgerow.graph.document import ROOT, Graph, Route
from hedgerow.text.work import paced

Nodes = set[int]
_UP = (Axis.ANCESTOR, Axis.ANCESTOR_OR_SELF)
_DOWN = (Axis.DESCENDANT, Axis.DESCENDANT_OR_SELF)
_WITH_SELF = (Axis.SELF, Axis.ANCESTOR_OR_SELF, Axis.DESCENDANT_OR_SELF)


class Axes:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._passing: dict[NodeTest, set[Route]] = {}
        self._elements: dict[NodeTest, Sequence[int]] = {}
        self._children: dict[tuple[NodeTest, bool], dict[Route | None, list[Route]]] = {}

    def image(self, axis: Axis, test: NodeTest, nodes: Nodes) -> Nodes:
        graph, last = self.graph, self.graph.last
        if not nodes:
            return set()
        if axis is Axis.CHILD or axis is Axis.ATTRIBUTE:
            return self._below(test, axis is Axis.ATTRIBUTE, nodes)
        if axis is Axis.FOLLOWING:
            elements = self.elements(test)
            return set(elements[bisect_right(elements, min(map(last.__getitem__, nodes))) :])
        if axis is Axis.PRECEDING:
            elements, start = self.elements(test), max(nodes)
            return {node for node in paced(elements[: bisect_left(elements, start)]) if last[node] < start}
        found: Nodes = set()
        if axis in _DOWN:
            elements = self.elements(test)
            for node in self._outermost(nodes):
                found.update(elements[bisect_right(elements, node) : bisect_right(elements, last[node])])
        passing, route = self.passing(test), graph.route
        others = chain(nodes if axis in _WITH_SELF else (), self._reached(axis, nodes))
        found.update([node for node in paced(others) if route[node] in passing])
        return found

    def back(self, axis: Axis, sources: Nodes, reached: Nodes) -> Nodes:
        """The sources from which the axis leads to one of `reached`, which is a part of their image."""
        graph = self.graph
        parent, last, route = graph.parent, graph.last, graph.route
        if not reached:
            return set()
        found: Iterable[int] = ()
        if axis is Axis.CHILD or axis is Axis.ATTRIBUTE:
            found = map(parent.__getitem__, reached)
        elif axis is Axis.PARENT:
            found = chain.from_iterable(map(graph.below, reached)) if len(reached) * 8 < len(sources) else sources
            found = (node for node in found if parent[node] in reached)
        elif axis in _DOWN:
            found = self._ancestors(node for node in reached if not route[node].is_attribute)
        elif axis in _UP:
            tops = list(self._outermost(reached))
            found = (n for n in sources if (at := bisect_left(tops, n)) and n <= last[tops[at - 1]])
        elif axis is Axis.FOLLOWING:
            latest = max(reached)
            found = (node for node in sources if last[node] < latest)
        elif axis is Axis.PRECEDING:
            earliest = min(map(last.__getitem__, reached))
            found = (node for node in sources if earliest < node)
        elif axis is Axis.FOLLOWING_SIBLING:
            ends = self._per_parent(reached, max)
            found = (node for node in sources if node < ends.get(parent[node], node) and not route[node].is_attribute)
        elif axis is Axis.PRECEDING_SIBLING:
            ends = self._per_parent(reached, min)
            found = (node for node in sources if node > ends.get(parent[node], node))
        elif axis is Axis.REFERENCE:
            found = self._referring(reached)
        elif axis is not Axis.SELF:
            found = self._reached(Axis.REVERSE_IDREF if axis is Axis.IDREF else Axis.IDREF, reached)
        return sources.intersection(paced(chain(found, reached if axis in _WITH_SELF else ())))

    def passing(self, test: NodeTest) -> set[Route]:
        if test not in self._passing:
            self._passing[test] = {route for route in self.graph.routes if _passes(route, test)}
        return self._passing[test]

    def elements(self, test: NodeTest) -> Sequence[int]:
        """All that pass, in order."""
        if test not in self._elements:
            extents = [route.extent for route in self.passing(test) if route.parent and not route.is_attribute]
            self._elements[test] = extents[0] if len(extents) == 1 else sorted(paced(chain.from_iterable(extents)))
        return self._elements[test]

    def _below(self, test: NodeTest, attributes: bool, nodes: Nodes) -> Nodes:
        route, last = self.graph.route, self.graph.last
        if (children := self._children.get((test, attributes))) is None:
            children = self._children[test, attributes] = {}
            for each in self.passing(test):
                if each.is_attribute is attributes:
                    children.setdefault(each.parent, []).append(each)
        groups: dict[Route, list[int]] = {}
        for node in paced(nodes):
            if route[node] in children:
                groups.setdefault(route[node], []).append(node)
        found: Nodes = set()
        for above, group in groups.items():
            if len(group) == len(above.extent):
                found.update(paced(chain.from_iterable(each.extent for each in children[above])))
            elif len(children[above]) == 1:
                extent = children[above][0].extent
                for node in paced(group):
                    found.update(extent[bisect_right(extent, node) : bisect_right(extent, last[node])])
            else:
                passing = self.passing(test)
                below = paced(chain.from_iterable(map(self.graph.below, group)))
                found.update([n for n in below if route[n] in passing and route[n].is_attribute is attributes])
        return found

    def _reached(self, axis: Axis, nodes: Nodes) -> Iterable[int]:
        """For the axes that are walked. Nodes may repeat."""
        graph = self.graph
        parent, targets = graph.parent, graph.targets
        if axis is Axis.PARENT:
            return (parent[node] for node in nodes if node != ROOT)
        if axis in _UP:
            return self._ancestors(nodes)
        if axis is Axis.FOLLOWING_SIBLING:
            return chain.from_iterable(map(self._following_siblings, self._per_parent(nodes, min).values()))
        if axis is Axis.PRECEDING_SIBLING:
            return chain.from_iterable(map(self._preceding_siblings, self._per_parent(nodes, max).values()))
        if axis is Axis.REFERENCE:
            return (target for node in nodes for target in targets.get(node, ()))
        if axis is Axis.IDREF:
            return (target for node in nodes for each in graph.attributes(node) for target in targets.get(each, ()))
        return map(parent.__getitem__, self._referring(nodes)) if axis is Axis.REVERSE_IDREF else ()

    def _referring(self, nodes: Nodes) -> Iterator[int]:
        sources = self.graph.sources
        return (each for node in nodes for each in sources.get(node, ()))

    def _ancestors(self, nodes: Iterable[int]) -> Nodes:
        found: Nodes = set()
        parent = self.graph.parent
        for node in paced(nodes):
            while node != ROOT and (node := parent[node]) not in found:
                found.add(node)
        return found

    def _outermost(self, nodes: Nodes) -> Iterator[int]:
        end = -1
        for node in paced(sorted(nodes)):
            if node > end:
                end = self.graph.last[node]
                yield node

    def _per_parent(self, nodes: Nodes, choose: Callable[[int, int], int]) -> dict[int, int]:
        """The first or the last element under each parent."""
        chosen: dict[int, int] = {}
        parent, route = self.graph.parent, self.graph.route
        for node in paced(nodes):
            if node != ROOT and not route[node].is_attribute:
                chosen[parent[node]] = choose(node, chosen.get(parent[node], node))
        return chosen

    def _following_siblings(self, node: int) -> Iterator[int]:
        last = self.graph.last
        end = last[self.graph.parent[node]]
        while (node := last[node] + 1) <= end:
            yield node

    def _preceding_siblings(self, node: int) -> Iterator[int]:
        for sibling in self.graph.below(self.graph.parent[node]):
            if sibling == node:
                return
            if not self.graph.is_attribute(sibling):
                yield sibling


def _passes(route: Route, test: NodeTest) -> bool:
    if route.parent is None:
        return test.kind in (None, NodeKind.DOCUMENT)
    kind = NodeKind.ATTRIBUTE if route.is_attribute else NodeKind.ELEMENT
    return test.kind is None or (test.kind is kind and test.accepts_name(route.name))
