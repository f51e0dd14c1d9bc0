"""The document as the search sees it: elements and non-blank text, with what a correction may assume of each."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from hedgerow.repair.attributes import Present
from hedgerow.schema.datatypes import Context
from hedgerow.schema.grammar import ElementType, Grammar
from hedgerow.syntax.namespaces import is_declaration
from hedgerow.syntax.nodes import Element, Leaf, Node

# An element longer than this is not read just to learn that it has text or a twin.
LARGE = 50_000
_FEW_SIBLINGS = 8


class Item:
    is_trusted = False
    """Kept under its own name, it counts as valid: its faults, if any, are another diagnostic's."""
    own_type: ElementType | None = None
    """The same, for this type only."""
    is_suspect = True
    only_attribute: str | None = None
    """While it keeps its name: the one attribute to mend, as in `ways_to_fit`."""
    trusts_content = False
    is_open_ended = False
    """Its `children` are only the first few."""
    is_movable = False
    before: Item | None = None
    after: Item | None = None

    def __init__(self, node: Node, grammar: Grammar) -> None:
        self.node = node
        self.grammar = grammar
        self.element = node if isinstance(node, Element) else None
        self.name = (node.expanded_name if grammar.has_namespaces else node.name) if isinstance(node, Element) else ""

    @cached_property
    def children(self) -> list[Item]:
        items = items_of(self.element.children, self.grammar) if self.element else []
        for item in items if len(items) <= _FEW_SIBLINGS else ():
            item.is_movable = item.element is not None
        return items

    @cached_property
    def context(self) -> Context:
        element = self.element or self.node.parent
        assert element is not None
        return Context(element.scope, element.view.entities.dtd)

    @cached_property
    def attributes(self) -> list[Present]:
        assert self.element is not None
        values, scope, grammar = self.element.values, self.element.scope, self.grammar
        written = [each.name for each in self.element.tag.attributes]
        if not grammar.has_namespaces:
            return [Present(name, name, values[name]) for name in written]
        named = ((name, scope.expand(name, attribute=True) or name) for name in written if not is_declaration(name))
        return [Present(name, full, values[name]) for name, full in named]

    @property
    def text(self) -> str:
        return self.node.value if isinstance(self.node, Leaf) else ""

    @property
    def is_large(self) -> bool:
        return self.node.end - self.node.start > LARGE

    @cached_property
    def _counts(self) -> tuple[int, int, int]:
        nodes = [self.node, *(self.element.descendants() if self.element else ())]
        elements = [node for node in nodes if isinstance(node, Element)]
        texts = sum(1 for node in nodes if isinstance(node, Leaf) and node.is_text and not node.is_blank)
        return len(elements), texts, sum(1 for each in elements if each.tag.attributes)

    @property
    def size(self) -> int:
        """Its elements."""
        return self._counts[0]

    @property
    def texts(self) -> int:
        return self._counts[1]

    @cached_property
    def holds_data(self) -> bool:
        """Whether removing it loses text or attribute values that are not there twice."""
        return self.is_large or (self.twin is None and any(self._counts[1:]))

    @cached_property
    def twin(self) -> Item | None:
        """A neighbour that is written the same."""
        alike = (each for each in (self.before, self.after) if each and each.element and each.name == self.name)
        return next((each for each in alike if not self.is_large and each._words == self._words), None)

    @cached_property
    def _words(self) -> list[str]:
        assert self.element is not None
        return [] if self.is_large else self.element.view.buffer.slice(self.node.start, self.node.end).split()


def items_of(nodes: Iterable[Node], grammar: Grammar) -> list[Item]:
    items = [Item(node, grammar) for node in nodes if is_item(node)]
    for before, after in zip(items, items[1:], strict=False):  # noqa: RUF007
        before.after, after.before = after, before
    return items


def is_item(node: Node) -> bool:
    return isinstance(node, Element) or (node.is_text and not node.is_blank)
