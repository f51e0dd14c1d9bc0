"""The formatter's choices, and the white space that follows from them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from hedgerow.text.edits import Edit


@dataclass(frozen=True, slots=True)
class Style:
    """An empty string or None keeps that part as it is written."""

    indent: str = "  "
    minifies: bool = False
    """Remove the white space between elements instead."""
    width: int = 100
    """Attributes past this column go to the next line. 0 sets no limit."""
    blank_lines: int = 2
    split_attributes: str = ""
    """'splitNewLine' or 'alignWithFirstAttr'."""
    attribute_indent: int = 2
    keeps_attribute_breaks: bool = True
    bracket_on_new_line: bool = False
    space_before_slash: bool | None = None
    empty_elements: str = ""
    """'collapse' or 'expand'."""
    quote: str = ""
    schema_locations: str = ""
    """'onPair' or 'onElement'."""
    preserved: frozenset[str] = frozenset()
    """Elements that count as `xml:space="preserve"`."""
    uses_grammar: bool = True

    def line_breaks(self, gap: str, newline: str) -> str:
        """At least one, and the blank lines that a gap has, up to the limit."""
        return newline * min(max(1, gap.count("\n") or gap.count("\r")), self.blank_lines + 1)


def has_break(gap: str) -> bool:
    return "\n" in gap or "\r" in gap


def respaced(start: int, old: str, new: str) -> Iterator[Edit]:
    """An edit that leaves the common start alone, so that cursors and marks stay where they are."""
    if old != new:
        same = next((n for n, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), min(len(old), len(new)))
        same = len(old[:same].rstrip("\r"))
        yield Edit(start + same, start + len(old), new[same:])
