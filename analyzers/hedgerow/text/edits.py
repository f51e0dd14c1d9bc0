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
    is_guess: bool = False
    """It is one of several readings that mean different things, with nothing to choose between them."""
    steps: tuple[str, ...] = ()
    """The titles of its parts, if it has several."""

    @property
    def is_safe(self) -> bool:
        """Whether it may be applied in bulk, unseen."""
        return not (self.removes_text or self.invents_value or self.is_guess)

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


def inverse(edits: Iterable[Edit], original: Buffer) -> list[Edit]:
    """The edits that turn the result back into the original."""
    undo, shift = [], 0
    for edit in in_order(edits):
        start = edit.start + shift
        undo.append(Edit(start, start + len(edit.text), original.slice(edit.start, edit.end)))
        shift += edit.growth
    return undo


def composed(first: list[Edit], second: list[Edit], between: Buffer) -> list[Edit]:
    """Edits of the original that do `first` and then `second`. `between` is the text after `first`."""
    # All ranges in the middle text, each with the growth that it stands for, or its edit if it is still to come.
    ranges: list[tuple[int, int, int, Edit | None]] = [(edit.start, edit.end, 0, edit) for edit in in_order(second)]
    shift = 0
    for edit in in_order(first):
        ranges.append((edit.start + shift, edit.start + shift + len(edit.text), edit.growth, None))
        shift += edit.growth
    ranges.sort(key=lambda each: each[:2])
    result, shift, index = [], 0, 0
    while index < len(ranges):
        start, end, growth = ranges[index][0], ranges[index][1], 0
        inside: list[Edit] = []
        while index < len(ranges) and ranges[index][0] <= end:
            end, growth = max(end, ranges[index][1]), growth + ranges[index][2]
            inside += filter(None, [ranges[index][3]])
            index += 1
        result.append(Edit(start - shift, end - shift - growth, edited_text(between, inside, start, end)))
        shift += growth
    return result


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
