"""Where `=>`, `idref::`, `ridref::`, `id()` and `idref()` get their links from."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.expressions.model import ATTRIBUTE, Node
from hedgerow.syntax.names import BLANKS, expanded, words
from hedgerow.syntax.namespaces import XML
from hedgerow.syntax.nodes import Element
from hedgerow.text.work import pulse

_XML_ID = expanded(XML, "id")


class References:
    """IDs and references as the DTD declares them, and `xml:id`. Links stay within their tree.

    For another source of links, override `is_id` and `tokens`, or else `targets`.
    """

    def __init__(self) -> None:
        self._holders: dict[Node, dict[str, Node]] = {}
        self._sources: dict[Node, dict[Node, list[Node]]] = {}

    def is_id(self, attribute: Node) -> bool:
        return attribute.name == _XML_ID or _declared_type(attribute) == "ID"

    def tokens(self, attribute: Node) -> list[str]:
        """The IDs that an attribute refers to."""
        return words(attribute.value) if _declared_type(attribute) in ("IDREF", "IDREFS") else []

    def targets(self, attribute: Node) -> list[Node]:
        """A dangling token leads nowhere."""
        tokens = self.tokens(attribute) if attribute.kind is ATTRIBUTE else []
        holders = self.holders(attribute.root) if tokens else {}
        return [holders[token] for token in tokens if token in holders]

    def holders(self, root: Node) -> dict[str, Node]:
        """The first element with each ID."""
        if root not in self._holders:
            holders: dict[str, Node] = {}
            for attribute in attributes_in(root):
                if attribute.parent and self.is_id(attribute):
                    holders.setdefault(attribute.value.strip(BLANKS), attribute.parent)
            self._holders[root] = holders
        return self._holders[root]

    def sources(self, element: Node) -> list[Node]:
        """The attributes that refer to an element, in document order."""
        root = element.root
        if root not in self._sources:
            sources: dict[Node, list[Node]] = {}
            for attribute in attributes_in(root):
                for target in dict.fromkeys(self.targets(attribute)):
                    sources.setdefault(target, []).append(attribute)
            self._sources[root] = sources
        return self._sources[root].get(element, [])


def attributes_in(root: Node) -> Iterator[Node]:
    yield from root.attributes
    for count, node in enumerate(root.descendants()):
        if not count & 1023:
            pulse()
        yield from node.attributes


def _declared_type(attribute: Node) -> str:
    element = attribute.source
    if not isinstance(element, Element):
        return ""
    declaration = element.view.entities.dtd.attributes.get(element.name, {}).get(attribute.written)
    return declaration.type if declaration else ""
