"""Lay out the inside of a start tag that begins a line."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hedgerow.assist.formatting.style import Style, has_break, respaced
from hedgerow.syntax.names import words
from hedgerow.syntax.tokens import Attribute, Kind, Token
from hedgerow.text.edits import Edit


def tag_edits(tag: Token, indent: str, style: Style, newline: str, is_empty: bool) -> Iterator[Edit]:
    """`is_empty` says whether it is to end in `/>`."""
    text, attributes = tag.text, tag.attributes
    splits = bool(style.split_attributes) and len(attributes) > 1 and not style.minifies
    is_aligned = splits and style.split_attributes == "alignWithFirstAttr"
    continued = indent + (" " * (len(tag.name) + 2) if is_aligned else style.indent * style.attribute_indent)
    at = 1 + len(tag.name)
    line = indent + text[:at]
    was_broken = False
    for number, each in enumerate(attributes):
        gap = text[at : each.start]
        quote = style.quote if style.quote and style.quote not in each.raw else text[each.value_start - 1]
        width = len(line.expandtabs(4)) + 1 + len(each.name) + 3 + len(_first_line(each, style))
        if style.minifies:
            breaks = False
        elif splits:
            breaks = bool(number) or not is_aligned
        else:
            breaks = (style.keeps_attribute_breaks and has_break(gap)) or (number > 0 and 0 < style.width < width)
        line = (continued if breaks else line + " ") + f"{each.name}={quote}"
        value = _value(each, re.sub(r"\S", " ", line), style, newline)
        line = re.split(r"[\r\n]", line + value + quote)[-1]
        was_broken = was_broken or breaks
        yield from respaced(tag.start + at, gap, newline + continued if breaks else " ")
        yield from respaced(tag.start + each.name_end, text[each.name_end : each.value_start], "=" + quote)
        yield from respaced(tag.start + each.value_start, text[each.value_start : each.end], value + quote)
        at = each.end
    gap = ""
    if style.bracket_on_new_line and was_broken:
        gap = newline + indent
    elif is_empty and not style.minifies:
        had_space = tag.kind is Kind.EMPTY and len(text) - at > 2
        gap = " " * (had_space if style.space_before_slash is None else style.space_before_slash)
    yield from respaced(tag.start + at, text[at:-1], gap + "/" * is_empty)


def _splits_locations(attribute: Attribute, style: Style) -> bool:
    return bool(style.schema_locations) and attribute.name == "xsi:schemaLocation" and not style.minifies


def _first_line(attribute: Attribute, style: Style) -> str:
    return re.split(r"[\r\n]", _value(attribute, "", style, "\n"), maxsplit=1)[0]


def _value(attribute: Attribute, margin: str, style: Style, newline: str) -> str:
    if not _splits_locations(attribute, style):
        return attribute.raw
    parts, step = words(attribute.raw), 2 if style.schema_locations == "onPair" else 1
    return (newline + margin).join(" ".join(parts[n : n + step]) for n in range(0, len(parts), step))
