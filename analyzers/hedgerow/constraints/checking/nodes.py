"""The few nodes that rules read, and their values.

They are much lighter than `syntax.nodes`, and outlive edits elsewhere: an offset counts from the node's block.
Attributes and text() are children like any other.
"""

from __future__ import annotations

from dataclasses import dataclass
from hashlib import blake2b

from hedgerow.constraints.paths import TEXT
from hedgerow.syntax.blocks import Block
from hedgerow.syntax.names import BLANKS

# XML allows none of these characters, so no text can pass for a structure.
CHILD = "\0"
"""Stands for a child element among the pieces of an element's text."""
_OPEN, _BETWEEN, _CLOSE, _DIGEST = "\1", "\2", "\3", "\4"
_LONGEST_VALUE = 120


@dataclass(frozen=True, slots=True)
class Label:
    name: str
    """As in a step: a local name, `@` and a local name, or `text()`."""
    namespace: str
    written: str
    """With its prefix."""
    prefix: str
    """Goes before the node's value in the value of its parent."""
    is_pinned: bool
    """Whether it comes from an entity or an included file, and so has only the place of the reference."""


def label(name: str, namespace: str = "", written: str = "", is_pinned: bool = False) -> Label:
    return Label(name, namespace, written, f"{namespace} {name}{CHILD}", is_pinned)


Children = list["Node"]
NO_CHILDREN: Children = []


class Node:
    """`start` is that of the element's tag, also for its attributes and text. `value` is set where a rule reads it."""

    __slots__ = ("block", "children", "label", "start", "value")

    def __init__(self, label: Label, block: Block, start: int, value: str | None, children: Children) -> None:
        self.label = label
        self.block = block
        self.start = start
        self.value = value
        self.children = children


MISSING = Node(label("?"), Block(), 0, None, NO_CHILDREN)
_TEXT_LABELS = {pinned: label(TEXT, is_pinned=pinned) for pinned in (False, True)}


def is_structure(value: str) -> bool:
    """Whether it is the value of an element with attributes or child elements."""
    return value.startswith((_OPEN, _DIGEST))


def finish(node: Node, pieces: list[str], wants_value: bool, wants_text: bool) -> None:
    """Work out an element's value and text(), once all its children are there."""
    text = "".join(pieces) if pieces else ""
    if wants_value and not node.children:
        node.value = text.strip(BLANKS)
    elif wants_value:
        parts = [child.label.prefix + child.value for child in node.children]  # type: ignore[operator]
        if text:
            parts += filter(None, [run.strip(BLANKS) for run in text.split(CHILD)])
        parts.sort()
        value = f"{_OPEN}{_BETWEEN.join(parts)}{_CLOSE}"
        if len(value) > _LONGEST_VALUE:
            value = _DIGEST + blake2b(value.encode("utf-8", "surrogatepass"), digest_size=16).hexdigest()
        node.value = value
    if wants_text and (own := text.replace(CHILD, "").strip(BLANKS)):
        node.children.append(Node(_TEXT_LABELS[node.label.is_pinned], node.block, node.start, own, NO_CHILDREN))
