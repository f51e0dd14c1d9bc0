"""Nodes as XQuery sees them: a view of `syntax.nodes`, made on demand, and the nodes that queries construct.

The view adds what the W3C's data model has and the text has not: attributes are nodes, neighbouring text
and CDATA are one node, and every node has a place in one order, even if it comes from an entity.
Within one `document_node`, a node is always the same object.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from sys import intern

from hedgerow.expressions.tree import NodeKind, QName
from hedgerow.syntax.names import namespace_of
from hedgerow.syntax.namespaces import is_declaration
from hedgerow.syntax.nodes import Element, Leaf, View
from hedgerow.syntax.tokens import Kind
from hedgerow.text.diagnostics import Note, Span

DOCUMENT, ELEMENT, ATTRIBUTE, TEXT, COMMENT, INSTRUCTION = NodeKind

# An order is a tree's number, then an offset, then a count of the nodes that share that offset.
_OFFSET_SHIFT = 28
_TREE_SHIFT = 68
_trees = count(1)
_LEAVES = {Kind.TEXT: TEXT, Kind.CDATA: TEXT, Kind.COMMENT: COMMENT, Kind.INSTRUCTION: INSTRUCTION}
_NO_BINDINGS: Mapping[str, str] = {}


class Node:
    __slots__ = (
        "_attributes",
        "_children",
        "bindings",
        "kind",
        "local",
        "name",
        "order",
        "origin",
        "parent",
        "rank",
        "source",
        "value",
        "written",
    )

    def __init__(self, kind: NodeKind, name: str = "", written: str = "", value: str = "") -> None:
        self.kind = kind
        self.name = name
        """Expanded; '' for a node without a name."""
        self.written = written
        self.local = intern(written.rpartition(":")[2]) if ":" in written else written
        self.value = value
        """Of a node that cannot have children. See `string`."""
        self.parent: Node | None = None
        self.rank = 0
        """Among the parent's children, or among its attributes."""
        self.order = 0
        self.bindings = _NO_BINDINGS
        """Of an element: prefixes and their namespaces. A constructed one also has those of its ancestors."""
        self.source: Element | Leaf | None = None
        """Its place in a file: for an attribute the element, for a text the first piece. None if constructed."""
        self.origin: Element | None = None
        """The element in a file of which this is an unchanged copy."""
        self._children: Sequence[Node] | None = ()
        self._attributes: Sequence[Node] | None = ()

    @property
    def children(self) -> Sequence[Node]:
        if self._children is None:
            self._children = _children_of(self)
        return self._children

    @property
    def attributes(self) -> Sequence[Node]:
        if self._attributes is None:
            self._attributes = _attributes_of(self)
        return self._attributes

    def hold(self, children: Sequence[Node], attributes: Sequence[Node] = ()) -> None:
        """Become the parent of constructed nodes."""
        self._children, self._attributes = children, attributes
        for nodes in (children, attributes):
            for rank, node in enumerate(nodes):
                node.parent, node.rank = self, rank

    def rename(self, name: QName) -> None:
        self.name, self.written, self.local = name.expanded, str(name), name.local

    @property
    def qname(self) -> QName:
        return QName(namespace_of(self.name), self.local, self.written.rpartition(":")[0])

    @property
    def string(self) -> str:
        if self.kind is not ELEMENT and self.kind is not DOCUMENT:
            return self.value
        children = self.children
        if len(children) == 1 and children[0].kind is TEXT:
            return children[0].value
        return "".join([node.value for node in self.descendants() if node.kind is TEXT])

    @property
    def root(self) -> Node:
        node = self
        while node.parent is not None:
            node = node.parent
        return node

    def shares_tree_with(self, other: Node) -> bool:
        """Both must have their place in the order."""
        return self.order >> _TREE_SHIFT == other.order >> _TREE_SHIFT

    def ancestors(self) -> Iterator[Node]:
        """Innermost first, with the document."""
        node = self.parent
        while node is not None:
            yield node
            node = node.parent

    def descendants(self) -> Iterator[Node]:
        pending = [iter(self.children)]
        while pending:
            for node in pending[-1]:
                yield node
                if node._children != ():
                    pending.append(iter(node.children))
                    break
            else:
                pending.pop()

    def in_scope(self) -> Mapping[str, str]:
        if self.source is not None or self.parent is None:
            return self.bindings
        return {
            prefix: namespace
            for node in reversed([self, *self.ancestors()])
            for prefix, namespace in node.bindings.items()
        }

    # The place in a file

    @property
    def pieces(self) -> list[Element | Leaf]:
        """What the node is made of: several leaves for a text, else its source alone."""
        source = self.source
        if not isinstance(source, Leaf) or self.kind is not TEXT or source.value == self.value:
            return [source] if source else []
        siblings = source.parent.children
        first = last = siblings.index(source, self.rank)
        while last < len(siblings) and isinstance(leaf := siblings[last], Leaf) and leaf.is_text:
            last += 1
        return siblings[first:last]

    @property
    def span(self) -> Span | None:
        """None for a constructed node. A defaulted attribute has the name of its element."""
        source = self.source
        if source is None:
            return None
        buffer = (source if isinstance(source, Element) else source.parent).view.buffer
        if isinstance(source, Element) and self.kind is ATTRIBUTE:
            written = None if source.from_entity else source.written(self.written)
            if written is None:
                return source.name_span
            return Span(buffer, source.start + written.start, source.start + written.end)
        return Span(buffer, source.start, self.pieces[-1].end)

    def note(self, message: str) -> Note | None:
        span = self.span
        return Note(span, message) if span else None

    def __str__(self) -> str:
        """For messages."""
        if self.kind is ELEMENT:
            return f"<{self.written}>"
        if self.kind is ATTRIBUTE:
            return f"the attribute '{self.written}'"
        return {DOCUMENT: "the document", TEXT: "a text node", COMMENT: "a comment"}.get(
            self.kind, "a processing instruction"
        )


def document_node(view: View) -> Node:
    node = Node(DOCUMENT)
    node.source, node.order, node._children = view.document, next(_trees) << _TREE_SHIFT, None
    return node


def element_node(element: Element) -> Node:
    """A node without a parent or a place in the order, for showing an element of a large document."""
    node = Node(ELEMENT, element.expanded_name, element.name)
    node.source, node.bindings, node._children, node._attributes = element, element.scope.bindings, None, None
    return node


def numbered(root: Node) -> Node:
    """Give a finished, constructed tree its document order."""
    _number(root, next(_trees) << _TREE_SHIFT)
    return root


def _number(top: Node, order: int) -> int:
    for node in (top, *top.descendants()):
        node.order = order
        for attribute in node.attributes:
            attribute.order = order + 1 + attribute.rank
        order += 1 + len(node.attributes)
    return order


def _children_of(parent: Node) -> Sequence[Node]:
    element = parent.source
    assert isinstance(element, Element)
    tree = parent.order >> _TREE_SHIFT << _TREE_SHIFT
    children: list[Node] = []
    following = 0
    for source in element.children:
        if isinstance(source, Element):
            # This runs for each element, so what is known already is taken without a call.
            scope, written = source._scope or source.scope, source.tag.name
            is_plain = ":" not in written and "" not in scope.bindings
            node = Node(ELEMENT, written if is_plain else intern(scope.expand(written) or written), written)
            node.bindings, node._attributes = scope.bindings, None
            node._children = () if source._children == [] else None
        else:
            kind = _LEAVES.get(source.kind)
            if kind is None or source.name == "xml" or (kind is TEXT and (parent.kind is DOCUMENT or not source.value)):
                continue
            if kind is TEXT and children and children[-1].kind is TEXT:
                children[-1].value += source.value
                continue
            node = Node(kind, source.name, source.name, source.value)
        node.parent, node.rank, node.source = parent, len(children), source
        node.order = tree | (source.start + 1) << _OFFSET_SHIFT
        if source.from_entity and not element.from_entity:
            following = _number(node, max(node.order, following))
        children.append(node)
    return tuple(children)


def _attributes_of(parent: Node) -> list[Node]:
    element = parent.source
    assert isinstance(element, Element)
    attributes: list[Node] = []
    for written, value in element.values.items():
        if not is_declaration(written):
            node = Node(ATTRIBUTE, element.scope.expand(written, attribute=True) or written, written, value)
            node.parent, node.rank, node.source = parent, len(attributes), element
            node.order = parent.order + 1 + node.rank
            attributes.append(node)
    return attributes


class Paths:
    """Names nodes by paths such as `/a/b[2]/@c`. It counts the children of each parent once."""

    def __init__(self) -> None:
        self._steps: dict[Node, list[str]] = {}

    def of(self, node: Node) -> str:
        steps = []
        while (parent := node.parent) is not None:
            steps.append(f"@{node.written}" if node.kind is ATTRIBUTE else self._steps_in(parent)[node.rank])
            node = parent
        return "/" + "/".join(reversed(steps))

    def _steps_in(self, parent: Node) -> list[str]:
        if parent not in self._steps:
            counts: dict[str, int] = {}
            placed = []
            for child in parent.children:
                test = child.written if child.kind is ELEMENT else f"{child.kind}()"
                counts[test] = counts.get(test, 0) + 1
                placed.append((test, counts[test]))
            self._steps[parent] = [f"{test}[{place}]" if counts[test] > 1 else test for test, place in placed]
        return self._steps[parent]
