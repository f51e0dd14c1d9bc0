"""Take an element out of the text, or find room for one, in the layout of its neighbours."""

from __future__ import annotations

import re

from hedgerow.repair.spelling import attribute_text
from hedgerow.syntax.layout import indentation
from hedgerow.syntax.names import BLANKS
from hedgerow.syntax.nodes import Element, Leaf, Node
from hedgerow.syntax.tokens import Kind
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit

_REACH = 400


def blanks_before(buffer: Buffer, offset: int) -> str:
    before = buffer.slice(offset - _REACH, offset)
    return before[len(before.rstrip(BLANKS)) :]


def blanks_after(buffer: Buffer, offset: int) -> str:
    after = buffer.slice(offset, offset + _REACH)
    return after[: len(after) - len(after.lstrip(BLANKS))]


def breaks_line(text: str) -> bool:
    return "\n" in text or "\r" in text


def line_gap(buffer: Buffer, offset: int) -> str:
    """The line break and indentation before something that starts its line; else ''."""
    found = re.search(r"(?:\r\n|\r|\n)[ \t]*\Z", blanks_before(buffer, offset))
    return found[0] if found else ""


def indent_step(element: Element) -> str:
    """One level of indentation, as the text around an element has it."""
    buffer = element.view.buffer
    for inner in (element, *element.ancestors()):
        outer = indentation(buffer, inner.parent.start) if inner.parent and inner.parent.parent else None
        own = indentation(buffer, inner.start)
        if own is not None and outer is not None and own.startswith(outer):
            return own[len(outer) :]
    return "  "


def taken_out(buffer: Buffer, start: int, end: int, left: str = "") -> Edit:
    """Remove a range, and its line if nothing else is on it and nothing is `left` in its place."""
    gap = "" if left or not breaks_line(blanks_after(buffer, end)) else line_gap(buffer, start)
    return Edit(start - len(gap), end, left)


def removal(element: Element) -> Edit:
    """Comments inside the element stay."""
    buffer = element.view.buffer
    comments = [node for node in element.descendants() if _is_comment(node)]
    gap = line_gap(buffer, element.start)
    return taken_out(buffer, element.start, element.end, gap.join(buffer.slice(c.start, c.end) for c in comments))


def _is_comment(node: Node) -> bool:
    return isinstance(node, Leaf) and node.kind is Kind.COMMENT and not node.from_entity


def trimmed_range(node: Node) -> tuple[int, int]:
    """A text's range without the white space around it."""
    if isinstance(node, Element) or node.parent is None:
        return node.start, node.end
    text = node.parent.view.buffer.slice(node.start, node.end)
    start = node.start + len(text) - len(text.lstrip(BLANKS))
    return start, start + len(text.strip(BLANKS))


def carried_declarations(element: Element, to: Element) -> str:
    """The namespace declarations that an element needs to mean the same as a child of `to`."""
    assert element.parent is not None
    here, there = {"": ""} | element.parent.scope.bindings, {"": ""} | to.scope.bindings
    text = element.view.buffer.slice(element.start, element.end) if here != there else ""
    names = {f"xmlns:{prefix}" if prefix else "xmlns": (prefix, uri) for prefix, uri in here.items()}
    needed = {
        n: uri for n, (prefix, uri) in names.items() if there.get(prefix) != uri and prefix and f"{prefix}:" in text
    }
    if here[""] != there[""]:
        needed["xmlns"] = here[""]
    return "".join(attribute_text(name, uri) for name, uri in needed.items() if name not in element.values)
