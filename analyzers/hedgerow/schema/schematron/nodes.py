"""elementpath's nodes for an lxml tree, with its string values and axes put right."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import Any

from elementpath import XPathContext, get_node_tree
from elementpath.datatypes import UntypedAtomic
from elementpath.xpath_nodes import AttributeNode, EtreeElementNode, TextNode, XPathNode
from lxml import etree


class _Element(EtreeElementNode):
    """elementpath's own drops the text after a comment."""

    __slots__ = ()

    @property
    def string_value(self) -> str:
        return "".join([node.value for node in self.iter_descendants() if isinstance(node, TextNode)])

    @property
    def iter_typed_values(self) -> Iterator[Any]:
        yield UntypedAtomic(self.string_value)


def document_node(root: etree._Element) -> Any:
    tree: Any = root.getroottree()
    document = get_node_tree(tree, uri=tree.docinfo.URL)
    for node in document.iter_descendants():
        if type(node) is EtreeElementNode:
            node.__class__ = _Element
    return document


def with_descendants(node: Any) -> Iterable[Any]:
    return node.iter_descendants() if hasattr(node, "iter_descendants") else [node]


def lineage(node: XPathNode | None) -> Iterator[XPathNode]:
    while node is not None:
        yield node
        node = node.parent


def in_order(items: Iterable[Any]) -> list[Any]:
    """Nodes once each, in document order. Other items stay as they are."""
    found = list(items)
    if len(found) > 1 and all(isinstance(each, XPathNode) for each in found):
        return sorted(dict.fromkeys(found), key=lambda node: node.position)
    return found


class Context(XPathContext):
    """elementpath's own takes these axes wrongly from anything but an element."""

    item: Any
    current: XPathNode
    session: Any
    variables: dict[str, Any]

    def iter_attributes(self) -> Iterator[Any]:
        is_test = self.axis is not None
        return super().iter_attributes() if is_test or not isinstance(self.item, AttributeNode) else iter(())

    def iter_matching_nodes(self, name: str, default_namespace: str | None = None) -> Iterator[Any]:
        is_astray = isinstance(self.item, AttributeNode) and self.axis != "attribute"
        return iter(()) if is_astray else super().iter_matching_nodes(name, default_namespace)

    def iter_followings(self) -> Iterator[Any]:
        *_, last = with_descendants(self.item)
        nodes = with_descendants(self.item.root_node)
        return self._along("following", [node for node in nodes if node.position > last.position])

    def iter_preceding(self) -> Iterator[Any]:
        above, position = set(lineage(self.item)), self.item.position
        nodes = takewhile(lambda node: node.position < position, with_descendants(self.item.root_node))
        return self._along("preceding", [node for node in nodes if node not in above])

    def iter_siblings(self, axis: str | None = None) -> Iterator[Any]:
        return iter(()) if isinstance(self.item, AttributeNode) else super().iter_siblings(axis)

    def _along(self, axis: str, nodes: list[XPathNode]) -> Iterator[XPathNode]:
        before = self.item, self.axis
        self.axis = axis
        for node in nodes:
            self.item = node
            yield node
        self.item, self.axis = before
