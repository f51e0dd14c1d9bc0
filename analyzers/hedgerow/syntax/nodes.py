"""The elements, text and comments of a tree, made where they are asked for.

Nodes describe one state of a mended tree: after an edit, start again from a new `View`.
An element whose end lies in another block is passed over without reading what it holds, so finding
one place in a huge file reads a few blocks. Nodes that come from an entity have the range of the
reference, and `from_entity` set: they cannot be edited.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice

from hedgerow.syntax.blocks import Block, Role, Tag
from hedgerow.syntax.entities import Entities, Markup
from hedgerow.syntax.names import BLANKS, unix_lines
from hedgerow.syntax.namespaces import Scope, is_declaration
from hedgerow.syntax.tokens import Attribute, Kind, Lexer, Token
from hedgerow.syntax.tree import Tree
from hedgerow.text.diagnostics import Span
from hedgerow.text.work import pulse


def _ignore(_: object) -> None:
    """Problems are the validator's business."""


class Leaf:
    """Text, CDATA, a comment, a processing instruction, the DOCTYPE or junk. References are expanded in `value`."""

    __slots__ = ("end", "from_entity", "kind", "name", "parent", "start", "value")

    def __init__(self, parent: Element, token: Token, value: str, start: int, end: int, from_entity: bool) -> None:
        self.parent = parent
        self.kind = token.kind
        self.name = token.name
        self.value = value
        self.start = start
        self.end = end
        self.from_entity = from_entity

    @property
    def is_text(self) -> bool:
        return self.kind is Kind.TEXT or self.kind is Kind.CDATA

    @property
    def is_blank(self) -> bool:
        return self.is_text and not self.value.strip(BLANKS)


class Element:
    """An element, or the document itself, which has no name, no parent and empty tags."""

    __slots__ = (
        "_children",
        "_end_tag",
        "_pinned_end",
        "_scope",
        "_values",
        "depth",
        "from_entity",
        "parent",
        "start",
        "tag",
        "view",
    )

    def __init__(self, view: View, parent: Element | None, tag: Token, pin: tuple[int, int] | None = None) -> None:
        self.parent = parent
        self.start = pin[0] if pin else tag.start
        self.from_entity = pin is not None
        self.view = view
        self.tag = tag
        self.depth: int = parent.depth + 1 if parent else 0
        self._pinned_end = pin[1] if pin else None
        self._end_tag: Token | None = None
        self._children: list[Node] | None = [] if tag.kind is Kind.EMPTY else None
        self._values = view._known_values.get(tag.text)
        # Worked out on the way down where that is free, so that a deep element need not climb.
        self._scope: Scope | None = parent._scope if parent and not view.may_declare(tag) else None
        if self._scope is None and self._values is not None and parent and parent._scope:
            self._scope = parent._scope.inside(self._values.items())

    @classmethod
    def standing_for(cls, start: int, end: int, parent: Element, name: str, values: dict[str, str]) -> Element:
        """An empty element for a range that says the same in another syntax. Like an entity's, it cannot be edited."""
        element = cls(parent.view, parent, Token(Kind.EMPTY, start, "", name), (start, end))
        element._values, element._scope = values, parent.scope.inside(values.items())
        return element

    @property
    def name(self) -> str:
        """As written, with its prefix."""
        return self.tag.name

    @property
    def expanded_name(self) -> str:
        return self.scope.expand(self.name) or self.name

    @property
    def end_tag(self) -> Token:
        """Its text is empty for `<a/>`, and where recovery supplied it."""
        if self._end_tag is None:
            is_empty = self.tag.kind is Kind.EMPTY
            self._end_tag = Token(Kind.END, self.tag.end, "") if is_empty else self.view.end_tag_of(self)
        return self._end_tag

    @property
    def end(self) -> int:
        return self.end_tag.end if self._pinned_end is None else self._pinned_end

    @property
    def name_span(self) -> Span:
        buffer = self.view.buffer
        if self.from_entity:
            return Span(buffer, self.start, self.end)
        return Span(buffer, self.tag.name_start, self.tag.name_end)

    @property
    def values(self) -> dict[str, str]:
        """Attribute values by written name, with the DTD's defaults and normalisation."""
        if self._values is None:
            self._values = attribute_values(self.tag, self.view.entities)
        return self._values

    @property
    def attributes(self) -> dict[str, str]:
        """Attribute values by expanded name, without namespace declarations."""
        scope = self.scope
        return {
            scope.expand(name, attribute=True) or name: value
            for name, value in self.values.items()
            if not is_declaration(name)
        }

    def written(self, name: str) -> Attribute | None:
        """The attribute with this written or expanded name, if the tag has it."""
        for attribute in self.tag.attributes:
            if name == attribute.name or name == self.scope.expand(attribute.name, attribute=True):
                return attribute
        return None

    def value_span(self, name: str) -> Span:
        """The value of an attribute, or else the element's name."""
        attribute = None if self.from_entity else self.written(name)
        if attribute is None:
            return self.name_span
        return Span(self.view.buffer, self.start + attribute.value_start, self.start + attribute.value_end)

    @property
    def scope(self) -> Scope:
        if self._scope is not None:
            return self._scope
        unknown = []
        element: Element | None = self
        while element is not None and element._scope is None:
            unknown.append(element)
            element = element.parent
        scope = element._scope if element and element._scope else Scope()
        for element in reversed(unknown):
            scope = element._scope = scope.inside(element.values.items())
        return scope

    @property
    def children(self) -> list[Node]:
        if self._children is not None:
            return self._children
        # Finding the end tag of a small element makes its children too.
        has_content = self.end_tag.start > self.tag.end
        made = self._children or (list(self.view.nodes_from(self, self.tag.end)) if has_content else [])
        self._children = made
        return made

    @property
    def elements(self) -> list[Element]:
        return [child for child in self.children if isinstance(child, Element)]

    def children_from(self, offset: int) -> Iterator[Node]:
        """The children that end after `offset`, without making those before."""
        if self._children is not None:
            return (child for child in self._children if child.end > offset)
        return self.view.nodes_from(self, self.view.child_start(self, offset))

    def descendants(self) -> Iterator[Node]:
        """In document order, without the element itself."""
        pending = [iter(self.children)]
        while pending:
            for node in pending[-1]:
                yield node
                if isinstance(node, Element):
                    pending.append(iter(node.children))
                    break
            else:
                pending.pop()

    def ancestors(self) -> Iterator[Element]:
        """Innermost first, without the document."""
        element = self.parent
        while element is not None and element.parent is not None:
            yield element
            element = element.parent

    @property
    def text(self) -> str:
        """All the text inside, at any depth."""
        return "".join([node.value for node in self.descendants() if isinstance(node, Leaf) and node.is_text])


Node = Element | Leaf


def attribute_values(tag: Token, entities: Entities) -> dict[str, str]:
    values = {attribute.name: entities.value(attribute.raw, _ignore) for attribute in tag.attributes}
    for name, declaration in entities.dtd.attributes.get(tag.name, {}).items():
        if name in values:
            values[name] = declaration.normalised(values[name])
        elif declaration.default is not None:
            values[name] = declaration.default
    return values


class View:
    """The nodes of one state of a tree."""

    def __init__(self, tree: Tree, entities: Entities) -> None:
        self.tree = tree
        self.buffer = tree.buffer
        self.entities = entities
        self._openers: dict[Block, dict[int, int]] = {}
        self._closers: dict[Block, list[Tag]] = {}
        self._known_values: dict[str, dict[str, str]] = {}

    @cached_property
    def document(self) -> Element:
        document = Element(self, None, Token(Kind.START, 0, ""))
        document._end_tag = Token(Kind.END, len(self.buffer), "")
        document._scope = Scope()
        return document

    @property
    def root(self) -> Element | None:
        return next((node for node in self.document.children_from(0) if isinstance(node, Element)), None)

    def take(self, tokens: list[Token], values: dict[str, dict[str, str]]) -> None:
        """Make all nodes at once, from the tokens of a faultless text and the attribute values of its tags."""
        self._known_values = values
        self.document._children = self._build(self.document, tokens, None)

    def may_declare(self, tag: Token) -> bool:
        return "xmlns" in tag.text or tag.name in self._declaring_by_default

    @cached_property
    def _declaring_by_default(self) -> set[str]:
        return {element for element, names in self.entities.dtd.attributes.items() if any(map(is_declaration, names))}

    def element_at(self, offset: int) -> Element:
        """The innermost element, tags included, that holds the character at `offset`; else the document."""
        element = self.document
        for tag in self.open_at(offset):
            element = Element(self, element, tag)
        return element

    def open_at(self, offset: int) -> list[Token]:
        """The start tags of the elements that hold the character at `offset`, outermost first."""
        return self._locate(offset)[0]

    def _locate(self, offset: int) -> tuple[list[Token], int]:
        tags, token = self.tree.locate(offset)
        path = [self._token(tag) for tag in tags]
        if token is not None and token.kind in (Kind.START, Kind.EMPTY):
            path.append(token)
        return path, token.start if token else offset

    def child_start(self, parent: Element, offset: int) -> int:
        """Where the child of `parent` that holds `offset` starts."""
        if offset <= parent.tag.end:
            return parent.tag.end
        path, start = self._locate(offset)
        return path[parent.depth].start if len(path) > parent.depth else start

    def end_tag_of(self, element: Element) -> Token:
        block, start = self.tree.blocks.at(element.start)
        at = element.start - start
        if (inside := self._spanning(block).get(at)) is not None:
            if block not in self._closers:
                self._closers[block] = block.closed_after()
            return self._token(self._closers[block][inside])
        # Reading up to the end tag makes the subtree as well, at little more cost.
        element._children = self._build(element, islice(self.tree.block_tokens(block, start, at), 1, None), None)
        return element.end_tag

    def nodes_from(self, parent: Element, offset: int) -> Iterator[Node]:
        """The children of `parent`, from the one that starts at `offset`."""
        while offset < parent.end_tag.start:
            pulse()
            block, start = self.tree.blocks.at(offset)
            spanning = self._spanning(block)
            tokens = self.tree.block_tokens(block, start, offset - start)
            for token in tokens:
                offset = token.end
                if token.kind is Kind.END:
                    return
                if token.kind is not Kind.START and token.kind is not Kind.EMPTY:
                    yield from self._leaves(parent, token, None)
                    continue
                child = Element(self, parent, token)
                if token.kind is Kind.START and token.start - start not in spanning:
                    child._children = self._build(child, tokens, None)
                yield child
                offset = child.end
                if token.start - start in spanning:
                    break

    def _spanning(self, block: Block) -> dict[int, int]:
        """For the offset of each element that ends in a later block: how many more of them start inside it."""
        if block not in self._openers:
            offsets = [tag.offset for tag in reversed(block.outline) if tag.role is not Role.CLOSE]
            self._openers[block] = {offset: number for number, offset in enumerate(offsets)}
        return self._openers[block]

    def _token(self, tag: Tag) -> Token:
        start = tag.start
        if not tag.length:
            return Token(Kind.END, start, "")
        return Lexer(self.buffer.slice(start, start + tag.length), start).token(0)

    def _build(self, parent: Element, tokens: Iterable[Token], pin: tuple[int, int] | None) -> list[Node]:
        """The whole subtrees that the tokens make, up to the end tag of `parent`."""
        top: list[Node] = []
        current, siblings = parent, top
        text, start, empty, end = Kind.TEXT, Kind.START, Kind.EMPTY, Kind.END
        for token in tokens:
            kind = token.kind
            if kind is text and pin is None and "&" not in (raw := token.text):
                siblings.append(Leaf(current, token, unix_lines(raw), token.start, token.start + len(raw), False))
            elif kind is start or kind is empty:
                element = Element(self, current, token, pin)
                siblings.append(element)
                if kind is start:
                    current = element
                    siblings = element._children = []
            elif kind is not end:
                siblings.extend(self._leaves(current, token, pin))
            elif current is parent or current.parent is None:
                parent._end_tag = parent._end_tag if pin else token
                break
            else:
                current._end_tag = token
                current = current.parent
                siblings = top if current is parent else current.children
        return top

    def _leaves(self, parent: Element, token: Token, pin: tuple[int, int] | None) -> Iterator[Node]:
        def leaf(value: str, start: int, end: int) -> Leaf:
            return Leaf(parent, token, value, *(pin or (start, end)), pin is not None)

        if token.kind is not Kind.TEXT or "&" not in token.text:
            raw = token.body if token.kind in (Kind.CDATA, Kind.COMMENT, Kind.INSTRUCTION) else token.text
            yield leaf(raw if pin else unix_lines(raw), token.start, token.end)
            return
        start = token.start
        pieces: list[str] = []
        for piece in self.entities.content(token.text, _ignore, nested=pin is not None):
            if isinstance(piece, Markup):
                reference = (token.start + piece.start, token.start + piece.end)
                if pieces:
                    yield leaf("".join(pieces), start, reference[0])
                yield from self._build(parent, Lexer(piece.text).tokens(), pin or reference)
                start, pieces = reference[1], []
            else:
                pieces.append(piece)
        if pieces:
            yield leaf("".join(pieces), start, token.end)
