"""An immutable text in chunks, with a line index.

`replace` shares all untouched chunks with the old buffer, so an edit is cheap at any size and a
buffer is a snapshot that another thread may read. Offsets count characters. Lines end at LF, CRLF
or CR only, and count from 0, as do columns.

A `stored` buffer keeps only the sizes of its text, and reads a part again when it is asked for.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import accumulate
from re import compile as regex

CHUNK = 4096
GROUP = 128
# The sizes of each chunk stay in memory, so a stored text has few chunks.
_STORED_CHUNK = 32_768
_LINE_END = regex(r"\r\n|\r|\n")
_LINES = 3

# The size of a piece of text in each Unit, then its number of line ends.
_Sizes = tuple[int, ...]


class Unit(IntEnum):
    """What a column counts."""

    CHARACTER = 0
    UTF16 = 1
    UTF8 = 2


def _measure(text: str) -> _Sizes:
    lines = text.count("\n")
    if "\r" in text:
        lines += text.count("\r") - text.count("\r\n")
    if text.isascii():
        return len(text), len(text), len(text), lines
    utf16 = len(text.encode("utf-16-le", "surrogatepass")) // 2
    return len(text), utf16, len(text.encode("utf-8", "surrogatepass")), lines


def _running_totals(sizes: Sequence[_Sizes]) -> list[list[int]]:
    return [list(accumulate(column, initial=0)) for column in zip(*sizes, strict=True)]


class _Group:
    __slots__ = ("_chunks", "size", "sizes", "starts")

    def __init__(self, chunks: list[str] | Callable[[], str], sizes: list[_Sizes]) -> None:
        self._chunks = chunks
        self.sizes = sizes
        self.starts = _running_totals(sizes)
        self.size = tuple(column[-1] for column in self.starts)

    @property
    def chunks(self) -> list[str]:
        return self._chunks if isinstance(self._chunks, list) else _read_again(self._chunks)


@lru_cache(maxsize=16)
def _read_again(read: Callable[[], str]) -> list[str]:
    return _cut(read(), _STORED_CHUNK)


def _stored_group(text: str, read: Callable[[], str], before: str) -> _Group:
    """`text` is `before` and then what `read` gives, perhaps without its last character."""
    length = len(text)
    return _Group(lambda: (before + read())[:length], [_measure(chunk) for chunk in _cut(text, _STORED_CHUNK)])


def _cut(text: str, size: int = 0) -> list[str]:
    """Even chunks. A CRLF is never cut, so each chunk can count its own line ends."""
    step = max(2, -(-len(text) // max(1, len(text) // (size or CHUNK))))
    chunks = []
    start = 0
    while start < len(text):
        end = start + step
        end += text[end - 1 : end + 1] == "\r\n"
        chunks.append(text[start:end])
        start = end
    return chunks


def _grouped(chunks: list[str], sizes: list[_Sizes]) -> list[_Group]:
    step = max(1, len(chunks)) if len(chunks) < 2 * GROUP else GROUP
    return [_Group(chunks[i : i + step], sizes[i : i + step]) for i in range(0, len(chunks), step)]


class Buffer:
    """The text of one file at one moment. `path` is a file's path, or a URL for anything else."""

    __slots__ = ("_groups", "_starts", "is_stored", "path")

    def __init__(self, text: str, path: str = "") -> None:
        chunks = _cut(text)
        self.path = path
        self.is_stored = False
        self._set_groups(_grouped(chunks, [_measure(chunk) for chunk in chunks]))

    @staticmethod
    def stored(parts: Iterable[tuple[str, Callable[[], str]]], path: str) -> Buffer:
        """Each part of the text comes with a function that gives it again."""
        groups = []
        held = ""
        for part, read in parts:
            text = held + part
            # A CR at the end goes to the next part, which may start with its LF.
            if kept := text.removesuffix("\r"):
                groups.append(_stored_group(kept, read, held))
            held = text[len(kept) :]
        result = Buffer("", path)
        result.is_stored = True
        result._set_groups(groups + [_Group([held], [_measure(held)])] * len(held))
        return result

    def _set_groups(self, groups: list[_Group]) -> None:
        self._groups = groups or [_Group([""], [_measure("")])]
        self._starts = _running_totals([group.size for group in self._groups])

    def __len__(self) -> int:
        return self._starts[0][-1]

    @property
    def text(self) -> str:
        """A copy of the whole text: not for the keystroke path."""
        return "".join(chunk for group in self._groups for chunk in group.chunks)

    def parts(self) -> Iterator[str]:
        """The whole text, a few hundred thousand characters at a time."""
        return ("".join(group.chunks) for group in self._groups)

    def slice(self, start: int, end: int) -> str:
        starts = self._starts[0]
        start, end = max(0, start), min(end, starts[-1])
        pieces = []
        while start < end:
            number = bisect_right(starts, start) - 1
            group = self._groups[number]
            inner, within = group.starts[0], start - starts[number]
            index = bisect_right(inner, within) - 1
            within -= inner[index]
            pieces.append(group.chunks[index][within : within + end - start])
            start += len(pieces[-1])
        return "".join(pieces)

    def replace(self, start: int, end: int, text: str) -> Buffer:
        # Taking in the neighbouring characters keeps a CRLF that the edit creates in one chunk.
        first_group, first, before = self._locate(0, max(0, start - 1))
        last_group, last, after = self._locate(0, end)
        head, tail = self._groups[first_group], self._groups[last_group]
        middle = _cut(head.chunks[first][: start - before[0]] + text + tail.chunks[last][end - after[0] :])
        groups = _grouped(
            head.chunks[:first] + middle + tail.chunks[last + 1 :],
            head.sizes[:first] + [_measure(chunk) for chunk in middle] + tail.sizes[last + 1 :],
        )
        result = Buffer.__new__(Buffer)
        result.path, result.is_stored = self.path, self.is_stored
        result._set_groups(self._groups[:first_group] + groups + self._groups[last_group + 1 :])
        return result

    def position(self, offset: int, unit: Unit = Unit.CHARACTER) -> tuple[int, int]:
        """The line and column of an offset."""
        sizes = self._sizes_before(min(offset, len(self)))
        line = sizes[_LINES]
        start = self.line_start(line)
        return line, sizes[unit] - (self._sizes_before(start)[unit] if unit else start)

    def offset(self, line: int, column: int, unit: Unit = Unit.CHARACTER) -> int:
        """The offset of a line and column. A column past the end of its line means that end."""
        start = self.line_start(line)
        target = self._sizes_before(start)[unit] + column
        group, index, before = self._locate(unit, target)
        chunk = self._groups[group].chunks[index]
        within = target - before[unit]
        if unit and not chunk.isascii():
            within = bisect_left(range(len(chunk)), within, key=lambda n: _measure(chunk[:n])[unit])
        return min(before[0] + within, self.line_end(line))

    def line_start(self, line: int) -> int:
        if line <= 0:
            return 0
        if line > self._starts[_LINES][-1]:
            return len(self)
        group, index, before = self._locate(_LINES, line - 1)
        chunk = self._groups[group].chunks[index]
        count = line - before[_LINES]
        rest = _LINE_END.split(chunk, count)[-1] if "\r" in chunk else chunk.split("\n", count)[-1]
        return before[0] + len(chunk) - len(rest)

    def line_end(self, line: int) -> int:
        """The offset of the line's line break, or of the end of the text."""
        if line >= self._starts[_LINES][-1]:
            return len(self)
        following = self.line_start(line + 1)
        return following - (2 if self.slice(following - 2, following) == "\r\n" else 1)

    @property
    def newline(self) -> str:
        """The line break that the first line uses."""
        return self.slice(self.line_end(0), self.line_start(1)) or "\n"

    def _locate(self, metric: int, value: int) -> tuple[int, int, _Sizes]:
        """The group and chunk in which `metric` passes `value`, and the sizes of all before that chunk."""
        number = min(bisect_right(self._starts[metric], value), len(self._groups)) - 1
        group = self._groups[number]
        within = value - self._starts[metric][number]
        index = min(bisect_right(group.starts[metric], within), len(group.chunks)) - 1
        pairs = zip(self._starts, group.starts, strict=True)
        return number, index, tuple([outer[number] + inner[index] for outer, inner in pairs])

    def _sizes_before(self, offset: int) -> _Sizes:
        group, index, before = self._locate(0, offset)
        chunk = self._groups[group].chunks[index]
        within = offset - before[0]
        sizes = [a + b for a, b in zip(before, _measure(chunk[:within]), strict=True)]
        sizes[_LINES] -= within > 0 and chunk[within - 1 : within + 1] == "\r\n"
        return tuple(sizes)
