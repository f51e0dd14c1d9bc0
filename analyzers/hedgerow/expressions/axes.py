"""The axes of the tree, and node tests. An axis gives its nodes nearest first."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from operator import attrgetter

from hedgerow.expressions.model import ATTRIBUTE, Node
from hedgerow.expressions.tree import Axis, NodeTest

Walk = Callable[[Node], Iterable[Node]]
Sieve = Callable[[Iterable[Node]], list[Node]]

_ORDER = attrgetter("order")


def in_document_order(nodes: Iterable[Node]) -> list[Node]:
    # A dict keeps the runs that are sorted already, which a set would shuffle.
    return sorted(dict.fromkeys(nodes), key=_ORDER)


def passes(node: Node, test: NodeTest) -> bool:
    return test.kind is None or (node.kind is test.kind and test.accepts_name(node.name))


def sieve(test: NodeTest) -> Sieve:
    """`passes` for many nodes, with the common tests spelt out for speed."""
    kind, local = test.kind, test.local
    if kind is None:
        return list
    if test.namespace is None:
        if local is None:
            return lambda nodes: [node for node in nodes if node.kind is kind]
        return lambda nodes: [node for node in nodes if node.local == local and node.kind is kind]
    if local is None:
        return lambda nodes: [node for node in nodes if passes(node, test)]
    name = f"{{{test.namespace}}}{local}" if test.namespace else local
    return lambda nodes: [node for node in nodes if node.name == name and node.kind is kind]


def _following_siblings(node: Node) -> Iterable[Node]:
    siblings = node.parent.children if node.parent and node.kind is not ATTRIBUTE else ()
    return map(siblings.__getitem__, range(node.rank + 1, len(siblings)))


def _preceding_siblings(node: Node) -> Iterable[Node]:
    if node.parent is None or node.kind is ATTRIBUTE:
        return ()
    return map(node.parent.children.__getitem__, range(node.rank - 1, -1, -1))


def _following(node: Node) -> Iterator[Node]:
    if node.kind is ATTRIBUTE and node.parent:
        yield from node.parent.descendants()
    for level in chain((node,), node.ancestors()):
        for sibling in _following_siblings(level):
            yield sibling
            yield from sibling.descendants()


def _preceding(node: Node) -> Iterator[Node]:
    for level in chain((node,), node.ancestors()):
        for sibling in _preceding_siblings(level):
            yield from reversed([sibling, *sibling.descendants()])


WALKS: dict[Axis, Walk] = {
    Axis.CHILD: attrgetter("children"),
    Axis.ATTRIBUTE: attrgetter("attributes"),
    Axis.SELF: lambda node: (node,),
    Axis.PARENT: lambda node: (node.parent,) if node.parent else (),
    Axis.DESCENDANT: Node.descendants,
    Axis.DESCENDANT_OR_SELF: lambda node: chain((node,), node.descendants()),
    Axis.ANCESTOR: Node.ancestors,
    Axis.ANCESTOR_OR_SELF: lambda node: chain((node,), node.ancestors()),
    Axis.FOLLOWING_SIBLING: _following_siblings,
    Axis.PRECEDING_SIBLING: _preceding_siblings,
    Axis.FOLLOWING: _following,
    Axis.PRECEDING: _preceding,
}


def image(axis: Axis, nodes: list[Node]) -> Iterator[Node]:
    """All that an axis reaches from nodes in document order, each once, in time linear in the result.

    Taken in the right order, a walk that meets a node found before has nothing new after it.
    """
    walk = WALKS[axis]
    if axis is Axis.CHILD or axis is Axis.ATTRIBUTE:
        return chain.from_iterable(map(walk, nodes))
    return _until_seen(walk, reversed(nodes) if axis is Axis.PRECEDING else nodes)


def _until_seen(walk: Walk, nodes: Iterable[Node]) -> Iterator[Node]:
    seen = set()
    for start in nodes:
        for node in walk(start):
            if node in seen:
                break
            seen.add(node)
            yield node
