"""Where a rule's nodes stand in the text, and the edits that give them another value."""

from __future__ import annotations

import re
from typing import NamedTuple

from hedgerow.constraints.checking.nodes import MISSING, Node, is_structure
from hedgerow.constraints.checking.rows import Row, Starts
from hedgerow.constraints.paths import TEXT
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.layout import indentation
from hedgerow.syntax.names import BLANKS, NAME
from hedgerow.syntax.nodes import Element, View
from hedgerow.syntax.tokens import Kind, Lexer, Token
from hedgerow.text.diagnostics import Span
from hedgerow.text.edits import Edit

_OPENING = re.compile(rf"&{NAME};|<{NAME}")


class Site(NamedTuple):
    span: Span
    """The value, or else a name."""
    slot: Edit | None = None
    """The range that a new value replaces, if it can be given one. `text` has a NUL where the value goes."""
    quote: str = ""

    def edit(self, value: str) -> Edit | None:
        if self.slot is None or is_structure(value):
            return None
        return Edit(self.slot.start, self.slot.end, self.slot.text.replace("\0", escaped(value, self.quote)))


class Sites:
    """For one state of the document."""

    def __init__(self, view: View, starts: Starts) -> None:
        self.view = view
        self.starts = starts
        self._known: dict[Node, Site] = {}

    def offset(self, node: Node) -> int:
        return self.starts[node.block] + node.start

    def offsets(self, row: Row) -> list[int]:
        """Those of its unit and its cells, which tell it from the other rows of its side."""
        return [self.offset(node) for node in (row.unit, row.match[0], *row.cells) if node is not MISSING]

    def name(self, node: Node) -> Span:
        """The name in an element's start tag, or the reference that it comes from."""
        start = self.offset(node)
        found = _OPENING.match(self.view.buffer.slice(start, start + 200))
        first, end = (found[0][0] == "<", found.end()) if found else (0, 0)
        return Span(self.view.buffer, start + first, start + end)

    def cell(self, row: Row, column: int) -> Span:
        node, missing = row.nearest(column)
        is_element = node.label.name[0] != "@" and node.label.name != TEXT
        by_name = missing or (is_element and row.side.columns[column].by_node)
        return self.name(node) if by_name else self.of(node).span

    def of(self, node: Node) -> Site:
        if node not in self._known:
            is_plain = node.label.written or node.label.name == TEXT
            is_plain = is_plain and not (node.label.is_pinned or is_structure(node.value or ""))
            self._known[node] = (is_plain and self._value(node)) or Site(self.name(node))
        return self._known[node]

    def _value(self, node: Node) -> Site | None:
        buffer, start = self.view.buffer, self.offset(node)
        tag, text = self._tag(start)
        if node.label.name[0] == "@":
            written = next((each for each in tag.attributes if each.name == node.label.written), None)
            if written is None:
                return None
            span = Span(buffer, start + written.value_start, start + written.value_end)
            return Site(span, Edit(span.start, span.end, "\0"), text[written.value_start - 1])
        if tag.kind is Kind.EMPTY:
            return Site(self.name(node), Edit(tag.end - 2, tag.end, f">\0</{tag.name}>"))
        content, _, rest = text[len(tag.text) :].partition("<")
        if not rest.startswith("/"):
            element = self.view.element_at(start)
            if element.elements:
                return None
            content = buffer.slice(tag.end, element.end_tag.start)
        first = tag.end + len(content) - len(content.lstrip(BLANKS))
        span = Span(buffer, first, first + len(content.strip(BLANKS)))
        return Site(span if span.end > first else self.name(node), Edit(span.start, span.end, "\0"))

    def _tag(self, start: int) -> tuple[Token, str]:
        """The start tag, and the text from it to a little past the next `<`."""
        buffer, length = self.view.buffer, 200
        while (text := buffer.slice(start, start + length)).find("<", 1, -1) < 0 and start + length < len(buffer):
            length *= 8
        return Lexer(text, start).token(0), text

    def filling(self, row: Row, model: Row, column: int) -> Edit | None:
        """Give a row the cell that it lacks, written and placed as in another row."""
        holder, missing = row.nearest(column)
        value = model.cells[column].value
        way = _way(model, column)[-len(missing) :]
        if value is None or is_structure(value) or not all(step.is_simple for step in missing) or not missing:
            return None
        if not holder.label.written or any(node.label.is_pinned for node in (holder, *way)):
            return None
        attribute, content = "", escaped(value)
        for node in reversed(way):
            if node.label.name[0] == "@":
                attribute, content = f' {node.label.written}="{escaped(value, chr(34))}"', ""
            elif name := node.label.written:
                content = f"<{name}{attribute}>{content}</{name}>" if content else f"<{name}{attribute}/>"
                attribute = ""
        element = self.view.element_at(self.offset(holder))
        tag = element.tag
        if attribute:
            end = tag.start + (tag.attributes[-1].end if tag.attributes else 1 + len(tag.name))
            return Edit(end, end, attribute)
        if tag.kind is Kind.EMPTY:
            return Edit(tag.end - 2, tag.end, f">{content}</{tag.name}>")
        return self._inserted(element, content, self.view.element_at(self.offset(way[0])))

    def _inserted(self, parent: Element, markup: str, model: Element) -> Edit:
        """After the children whose names come before the model among its siblings."""
        earlier = {each.name for each in (model.parent.elements if model.parent else ()) if each.start < model.start}
        children = [each for each in parent.elements if not each.from_entity]
        if not children:
            return Edit(parent.tag.end, parent.tag.end, markup)
        before = [each for each in children if each.name in earlier]
        indent = indentation(self.view.buffer, (before[-1] if before else children[0]).start)
        space = "" if indent is None else self.view.buffer.newline + indent
        if before:
            return Edit(before[-1].end, before[-1].end, space + markup)
        return Edit(children[0].start, children[0].start, markup + space)


def _way(row: Row, column: int) -> list[Node]:
    """The nodes from below the unit down to a cell."""
    pattern = row.side.pattern
    position, nodes = pattern.positions[column], []
    while position > 1 and row.match[position] is not MISSING:
        nodes.append(row.match[position])
        position = pattern.vertices[position - 2][0]
    return nodes[::-1]
