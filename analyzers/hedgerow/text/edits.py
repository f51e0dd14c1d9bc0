"""The one way to change a user's text: replace ranges of the original."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from hedgerow.text.buffer import Buffer


@dataclass(frozen=True, slots=True)
class Edit:
    start: int
    end: int
    text: str = ""

    @property
    def growth(self) -> int:
        return len(self.text) - (self.end - self.start)


@dataclass(frozen=True, slots=True)
class Fix:
    """Edits that mend something, with a title that says what they do."""

    title: str
    edits: tuple[Edit, ...]
    cost: int = 1
    removes_text: bool = False
    invents_value: bool = False

    @property
    def is_safe(self) -> bool:
        """Whether it may be applied in bulk, unseen."""
        return not (self.removes_text or self.invents_value)

    def shifted(self, by: int) -> Fix:
        return replace(self, edits=tuple(Edit(e.start + by, e.end + by, e.text) for e in self.edits))


def in_order(edits: Iterable[Edit]) -> list[Edit]:
    """The edits by position. Insertions at one place keep their order and precede a replacement there."""
    ordered = sorted(edits, key=lambda edit: (edit.start, edit.end))
    for previous, edit in pairwise(ordered):
        if edit.start < previous.end:
            raise ValueError(f"edits overlap at offset {edit.start}")
    return ordered


def edited_text(buffer: Buffer, edits: Iterable[Edit], start: int = 0, end: int | None = None) -> str:
    """The text from `start` to `end` as the edits, which lie in that range, leave it."""
    pieces = []
    for edit in in_order(edits):
        pieces += [buffer.slice(start, edit.start), edit.text]
        start = edit.end
    pieces.append(buffer.slice(start, len(buffer) if end is None else end))
    return "".join(pieces)


def moved(offset: int, edits: Iterable[Edit]) -> int:
    """Where the character at `offset` is after the edits; if it was replaced, where its replacement starts."""
    shift = 0
    for edit in in_order(edits):
        if edit.end <= offset:
            shift += edit.growth
        elif edit.start <= offset:
            return edit.start + shift
    return offset + shift


def difference(old: str, new: str) -> Edit:
    """The one smallest range of `old` to replace to get `new`."""
    start = _common_length(old, new, min(len(old), len(new)))
    end = _common_length(old[::-1], new[::-1], min(len(old), len(new)) - start)
    return Edit(start, len(old) - end, new[start : len(new) - end])


def _common_length(first: str, second: str, most: int) -> int:
    length = 0
    step = 1 << 16
    while step:
        if length + step <= most and first[length : length + step] == second[length : length + step]:
            length += step
        else:
            step >>= 1
    return length
