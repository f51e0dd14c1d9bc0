"""The written thing under the pointer: a name, a value or a reference."""

from __future__ import annotations

from typing import NamedTuple

from hedgerow.assist.markup.cursor import token_at
from hedgerow.syntax.entities import REFERENCE
from hedgerow.syntax.nodes import Element, View
from hedgerow.syntax.tokens import Attribute, Kind, Token
from hedgerow.text.diagnostics import Span

_TAGS = (Kind.START, Kind.EMPTY, Kind.END)
_LONGEST_REFERENCE = 100


class Spot(NamedTuple):
    span: Span
    element: Element
    attribute: Attribute | None = None
    is_value: bool = False
    """Of the attribute, or else the element's text. If False, the spot is the name."""
    reference: str | None = None
    """An entity or character reference, from `&` to `;`."""


def spot_at(view: View, offset: int) -> Spot | None:
    """A cursor just after a name or a value counts as on it."""
    for at in (offset, offset - 1):
        token = token_at(view.tree, at)
        if token is not None and (spot := _in_token(view, token, offset)):
            return spot
    return None


def _in_token(view: View, token: Token, offset: int) -> Spot | None:
    if token.kind not in (*_TAGS, Kind.TEXT) or (element := view.element_at(token.start)).parent is None:
        return None
    buffer, at = view.buffer, offset - token.start
    for match in REFERENCE.finditer(token.text, max(0, at - _LONGEST_REFERENCE), at + _LONGEST_REFERENCE):
        if match.start() <= at < match.end() and match[0].endswith(";"):
            span = Span(buffer, token.start + match.start(), token.start + match.end())
            return Spot(span, element, reference=match[0])
    if token.kind is Kind.TEXT:
        return Spot(Span(buffer, token.start, token.end), element, is_value=True)
    if token.name_start <= offset <= token.name_end:
        return Spot(Span(buffer, token.name_start, token.name_end), element)
    for each in token.attributes if token.kind is not Kind.END else ():
        for start, end, is_value in ((each.start, each.name_end, False), (each.value_start, each.value_end, True)):
            if start <= at <= end:
                return Spot(Span(buffer, token.start + start, token.start + end), element, each, is_value)
    return None


def tag_names(element: Element) -> list[Span]:
    """The name in the start tag, and in the end tag if there is one."""
    end = element.end_tag
    return [element.name_span] + ([Span(element.view.buffer, end.name_start, end.name_end)] if end.text else [])
