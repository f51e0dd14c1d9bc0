"""Lay out a DTD: a declaration a line, and an attribute a line. Literals and comments stay as they are."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from hedgerow.assist.formatting.style import Style, has_break, respaced
from hedgerow.assist.schemas.dtd_text import Piece, pieces, words
from hedgerow.text.edits import Edit

_KEYWORDS = ("ELEMENT", "ATTLIST", "ENTITY", "NOTATION")
_DEFAULTS = ("#REQUIRED", "#IMPLIED")


def dtd_edits(text: str, base: int, style: Style, newline: str, is_subset: bool = False) -> Iterator[Edit]:
    """`text` is a whole file, or what stands between the brackets of a DOCTYPE."""
    found = [each for each in pieces(text, base) if each.kind != "blank"]
    indent = style.indent * is_subset
    previous = None
    for piece in found:
        at = previous.end if previous else base
        gap = text[at - base : piece.start - base]
        if _is_sound(piece) and (_is_sound(previous) if previous else is_subset):
            stays = previous is not None and piece.kind == "comment" and not has_break(gap)
            new = "" if style.minifies else gap if stays else style.line_breaks(gap, newline) + indent
            yield from respaced(at, gap, new)
        if piece.kind == "declaration" and _is_sound(piece):
            yield from _declaration(piece, newline + indent + style.indent, style)
        previous = piece
    if previous is not None and _is_sound(previous):
        gap = text[previous.end - base :]
        yield from respaced(previous.end, gap, newline * (not style.minifies and (is_subset or has_break(gap))))


def _is_sound(piece: Piece) -> bool:
    if piece.kind != "declaration":
        return piece.kind not in ("junk", "open")
    parts = [each.text for each in words(piece.text[2:])]
    is_closed = piece.text.endswith(">") and parts.count("(") == parts.count(")")
    return is_closed and parts[0] in _KEYWORDS and piece.text[2:].startswith(parts[0])


def _declaration(piece: Piece, continued: str, style: Style) -> Iterator[Edit]:
    parts = words(piece.text[2:], piece.start + 2)
    starts = _attribute_starts(parts) if parts[0].text == "ATTLIST" else []
    for number, (before, word) in enumerate(pairwise(parts), 1):
        gap = piece.text[before.end - piece.start : word.start - piece.start]
        if word.text in (">", ")", ",") or before.text == "(":
            new = ""
        elif gap and not style.minifies and (has_break(gap) or (len(starts) > 1 and number in starts)):
            new = continued if number > 1 + (before.text == "%") else " "
        elif word.text == "|" or before.text in ("|", ","):
            new = "" if style.minifies else " "
        else:
            # Adding or removing a space elsewhere could mend or break the declaration.
            new = " " * bool(gap)
        yield from respaced(before.end, gap, new)


def _attribute_starts(parts: list[Piece]) -> list[int]:
    """The words that begin an attribute, or a reference to some."""
    starts = []
    is_due = True
    for number, word in enumerate(parts[2:-1], 2):
        starts += [number] * is_due
        is_due = word.kind == "literal" or word.text in _DEFAULTS or (is_due and word.kind == "reference")
    return starts
