"""Ranges that belong together: ever larger selections, and the two tags of an element."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.assist.markup.cursor import surplus, token_at, word_at
from hedgerow.assist.markup.spot import spot_at, tag_names
from hedgerow.syntax.nodes import View
from hedgerow.syntax.tokens import Kind
from hedgerow.text.diagnostics import Span
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument


def selections(document: Document, offset: int) -> list[Span]:
    """Each holds the one before it."""
    ranges = [word_at(document.buffer, offset)]
    ranges += _enclosing(document.view(), offset) if isinstance(document, XmlDocument) else ()
    found: list[tuple[int, int]] = []
    for start, end in ranges:
        inner = found[-1] if found else (offset, offset)
        if start <= inner[0] and inner[1] <= end and (start, end) != inner:
            found.append((start, end))
    return [Span(document.buffer, *each) for each in found or [(offset, offset)]]


def _enclosing(view: View, offset: int) -> Iterator[tuple[int, int]]:
    if token := token_at(view.tree, offset):
        for each in token.attributes if token.kind in (Kind.START, Kind.EMPTY) else ():
            yield token.start + each.value_start, token.start + each.value_end
            yield token.start + each.start, token.start + each.end
        yield token.start, token.end
    inner = view.element_at(offset)
    for element in (inner, *inner.ancestors()):
        yield element.tag.end, element.end_tag.start
        yield element.start, element.end


def linked_names(document: Document, offset: int) -> list[Span]:
    """The names in both tags of an element, if the cursor is in one and they agree."""
    spot = spot_at(document.view(), offset) if isinstance(document, XmlDocument) else None
    if spot is None or spot.attribute or spot.is_value or spot.reference:
        return []
    element = spot.element
    is_sure = not element.tag.problems and not surplus(element.view.tree, element.name)
    return tag_names(element) if is_sure and element.end_tag.name == element.name else []


def matching_tag(document: Document, offset: int) -> int | None:
    """The same place in the name of the other tag."""
    names = linked_names(document, offset)
    pairs = zip(names, reversed(names), strict=True)
    return next((other.start + offset - own.start for own, other in pairs if own.start <= offset <= own.end), None)
