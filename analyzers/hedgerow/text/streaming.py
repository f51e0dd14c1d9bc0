"""Texts that are too large to hold: a file that is read again on demand, and such a text with edits."""

from __future__ import annotations

import os
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import BinaryIO

from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit
from hedgerow.text.files import ENCODING, UNREADABLE, FileError, Form
from hedgerow.text.work import pulse

STREAMED_FROM = 16_000_000
"""A file of more bytes is not held in memory."""
PART = 1 << 18

_Parts = Iterator[tuple[str, Callable[[], str]]]


@dataclass(frozen=True, slots=True)
class TextFile:
    """A file as it was when it was opened. Reading a stored buffer raises FileError once the file has changed."""

    buffer: Buffer
    form: Form
    stamp: object

    def check_unchanged(self) -> None:
        with files.reading(self.buffer.path) as file:
            _check_stamp(file, self.stamp)

    def check_exact(self) -> None:
        """An encoding with two spellings of one character would alter untouched bytes."""
        if not self.form.encoding.startswith(("utf-8", "utf-16", "utf-32")):
            self.check_unchanged()
            with files.reading(self.buffer.path) as file:
                parts = self.form.encode_parts(self.buffer.parts())
                if any(file.read(len(data)) != data for data in parts) or file.read(1):
                    raise FileError(ENCODING, f"it cannot be written back exactly in {self.form.encoding}")

    def replace_with(self, new: Buffer) -> None:
        def data() -> Iterator[bytes]:
            yield from self.form.encode_parts(parts_of(new))
            self.check_unchanged()

        self.check_exact()
        files.write(self.buffer.path, data())


def is_large(path: str) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > STREAMED_FROM


def open_text(path: str, size_limit: int, may_stream: bool = True) -> TextFile:
    """`size_limit` concerns only a file that is held in memory. Raises FileError."""
    with files.reading(path) as file:
        stamp = _stamp(file)
        if not (may_stream and is_large(path)):
            return TextFile(*files.read(path, size_limit), stamp)
        form = files.decode(file.read(1 << 15), is_all=False)[1]
        try:
            return TextFile(Buffer.stored(_file_parts(file, path, form, stamp), path), form, stamp)
        except UnicodeError:
            raise FileError(ENCODING, f"it is not valid {form.encoding.upper()}, or is cut short") from None


def _stamp(file: BinaryIO) -> object:
    status = os.fstat(file.fileno())
    return status.st_ino, status.st_size, status.st_mtime_ns


def _check_stamp(file: BinaryIO, stamp: object) -> None:
    if _stamp(file) != stamp:
        raise FileError(UNREADABLE, "it changed on disk in the meantime")


def _file_parts(file: BinaryIO, path: str, form: Form, stamp: object) -> _Parts:
    size = os.fstat(file.fileno()).st_size

    def read(start: int, state: tuple[bytes, int]) -> str:
        with files.reading(path) as again:
            again.seek(start)
            data = again.read(PART)
            _check_stamp(again, stamp)
        resumed = form.decoder()
        resumed.setstate(state)
        return resumed.decode(data, start + PART >= size)

    decoder = form.decoder()
    for start in range(file.seek(len(form.mark)), size, PART):
        pulse(start / size)
        state = decoder.getstate()
        yield decoder.decode(file.read(PART), start + PART >= size), partial(read, start, state)


def parts_of(buffer: Buffer) -> Iterator[str]:
    """`Buffer.parts`, with progress."""
    done = 0
    for part in buffer.parts():
        pulse(done / (len(buffer) or 1))
        done += len(part)
        yield part


def edited(buffer: Buffer, edits: Sequence[Edit], path: str | None = None) -> Buffer:
    """The text after edits that are sorted and disjoint. It is stored if `buffer` is."""
    parts = _edited_parts(buffer, edits)
    path = buffer.path if path is None else path
    return Buffer.stored(parts, path) if buffer.is_stored else Buffer("".join([text for text, _ in parts]), path)


def _edited_parts(buffer: Buffer, edits: Sequence[Edit]) -> _Parts:
    def read(start: int, end: int, first: int, last: int) -> str:
        text = buffer.slice(start, end)
        pieces: list[str] = []
        at = 0
        for edit in edits[first:last]:
            pieces += text[at : edit.start - start], edit.text
            at = edit.end - start
        return "".join([*pieces, text[at:]])

    start = first = 0
    while start < len(buffer) or first < len(edits):
        pulse(start / (len(buffer) or 1))
        end = start + PART
        last = bisect_left(edits, end, first, key=lambda edit: edit.start)
        part = partial(read, start, end, first, last)
        yield part(), part
        start, first = max(end, edits[last - 1].end) if last else end, last
