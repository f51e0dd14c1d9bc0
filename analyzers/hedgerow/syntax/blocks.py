"""The blocks of a document, in a balanced tree.

A block is a few thousand characters that start with a tag and hold whole tokens. It stores its
length, not its offset, and the tags that do not pair off inside it. Each branch caches the same
for all below it, so one edit updates one path, and "which elements are open here?" reads one path.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

_FANOUT = 16


class Role(Enum):
    OPEN = auto()
    CLOSE = auto()
    BROKEN = auto()
    """A faulty start tag. It may be no tag at all, so only recovery gives it an end tag."""


class Tag(NamedTuple):
    """A tag in a block. An end tag that recovery supplied has no name and no length."""

    block: Block
    offset: int
    length: int
    name: str
    role: Role

    @property
    def start(self) -> int:
        return self.block.start + self.offset


class Mend(Enum):
    """How recovery reads broken nesting at an offset."""

    CLOSE = auto()
    SKIP = auto()


def _joined(parts: Iterable[list[Tag]], by_name: bool) -> list[Tag]:
    """What is left of several lists in which no tags cancel any more: only those at the seams still can."""
    left: list[Tag] = []
    close, opening = Role.CLOSE, Role.OPEN
    for part in parts:
        used = 0
        for tag in part:
            if tag.role is not close or not left or (last := left[-1]).role is close:
                break
            if by_name and (last.role is not opening or last.name != tag.name):
                break
            left.pop()
            used += 1
        left += part[used:]
    return left


def pair_by_depth(tags: Iterable[Tag]) -> list[Tag]:
    """What is left when each start tag cancels the end tag next to it: some end tags, then some start tags."""
    left: list[Tag] = []
    close = Role.CLOSE
    for tag in tags:
        if tag.role is close and left and left[-1].role is not close:
            left.pop()
        else:
            left.append(tag)
    return left


class Block:
    __slots__ = ("awaits", "entities", "length", "mends", "outline", "parent", "unpaired")

    def __init__(self, length: int = 0) -> None:
        self.parent: _Branch | None = None
        self.length = length
        self.unpaired: list[Tag] = []
        """The tags without a partner in this block, as written."""
        self.outline: list[Tag] = []
        """The same once the mends are applied."""
        self.mends: tuple[tuple[int, Mend], ...] = ()
        self.awaits: frozenset[str] = frozenset()
        self.entities: dict[str, int] = {}

    @property
    def start(self) -> int:
        return sum([node.length for node in self._before()])

    def open_before(self) -> list[Tag]:
        """The start tags of the elements that are open where the block starts, outermost first."""
        return _joined([node.outline for node in self._before()], by_name=False)

    def closed_after(self) -> list[Tag]:
        """The end tags of the elements that are open where the block ends, innermost first."""
        return _joined([node.outline for node in self._after()], by_name=False)

    def following(self) -> Block | None:
        node = next(self._after(), None)
        while isinstance(node, _Branch):
            node = node.children[0]
        return node

    def preceding(self) -> Block | None:
        before = self._before()
        node = before[-1] if before else None
        while isinstance(node, _Branch):
            node = node.children[-1]
        return node

    def changed(self) -> None:
        if self.parent is not None:
            self.parent.forget()

    def _before(self) -> list[Block | _Branch]:
        nodes: list[Block | _Branch] = []
        node: Block | _Branch = self
        while node.parent is not None:
            siblings = node.parent.children
            nodes[:0] = siblings[: siblings.index(node)]
            node = node.parent
        return nodes

    def _after(self) -> Iterator[Block | _Branch]:
        node: Block | _Branch = self
        while node.parent is not None:
            siblings = node.parent.children
            yield from siblings[siblings.index(node) + 1 :]
            node = node.parent


class _Branch:
    __slots__ = ("_length", "_outline", "_unpaired", "children", "parent")

    def __init__(self, children: list[Block | _Branch]) -> None:
        self.parent: _Branch | None = None
        self.children = children
        self._length: int | None = None
        self._unpaired: list[Tag] | None = None
        self._outline: list[Tag] | None = None
        for child in children:
            child.parent = self

    @property
    def length(self) -> int:
        if self._length is None:
            self._length = sum([child.length for child in self.children])
        return self._length

    @property
    def unpaired(self) -> list[Tag]:
        if self._unpaired is None:
            self._unpaired = _joined([child.unpaired for child in self.children], by_name=True)
        return self._unpaired

    @property
    def outline(self) -> list[Tag]:
        if self._outline is None:
            self._outline = _joined([child.outline for child in self.children], by_name=False)
        return self._outline

    def forget(self) -> None:
        branch: _Branch | None = self
        while branch is not None:
            branch._length = branch._unpaired = branch._outline = None
            branch = branch.parent


class Blocks:
    """A sequence of at least one block."""

    def __init__(self, first: Block) -> None:
        self._root = _Branch([first])

    @property
    def unpaired(self) -> list[Tag]:
        """Empty exactly when all tags nest properly."""
        return self._root.unpaired

    def at(self, offset: int) -> tuple[Block, int]:
        """The block that holds an offset (the last one, for the end of the text), and its start."""
        node: Block | _Branch = self._root
        start = 0
        while isinstance(node, _Branch):
            *others, node = node.children
            for child in others:
                if offset < start + child.length:
                    node = child
                    break
                start += child.length
        return node, start

    def insert_after(self, anchor: Block, block: Block) -> None:
        old: Block | _Branch = anchor
        new: Block | _Branch = block
        while (branch := old.parent) is not None:
            branch.children.insert(branch.children.index(old) + 1, new)
            new.parent = branch
            branch.forget()
            if len(branch.children) <= _FANOUT:
                return
            old, new = branch, _Branch(branch.children[_FANOUT // 2 :])
            del branch.children[_FANOUT // 2 :]
        self._root = _Branch([old, new])

    def remove(self, block: Block) -> None:
        node: Block | _Branch = block
        while (branch := node.parent) is not None:
            branch.children.remove(node)
            branch.forget()
            node.parent = None
            if branch.children:
                return
            node = branch
