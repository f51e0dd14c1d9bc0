"""One version of an archive. It is the archive's text with edits, which also map offsets between the two."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from enum import Enum, auto
from functools import cached_property

from hedgerow.history.archive import Archive, Damaged, Escape, Mark, Respelt, Wrapper, digest, document_path
from hedgerow.syntax.tokens import Lexer
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit
from hedgerow.text.files import FileError
from hedgerow.text.streaming import edited, parts_of


class Role(Enum):
    """What an edit takes out of the archive."""

    OPENING = auto()
    CLOSING = auto()
    DEAD = auto()
    OTHER = auto()


class Snapshot:
    def __init__(self, archive: Archive, number: int) -> None:
        self.archive = archive
        self.version = archive.version(number)
        steps = sorted(self._steps(), key=lambda step: step[0].start)
        self.edits = [edit for edit, _, _ in steps]
        self.roles = [role for _, role, _ in steps]
        self.marks = [mark for _, _, mark in steps]
        self._starts = []
        shift = 0
        for edit in self.edits:
            self._starts.append(edit.start + shift)
            shift += edit.growth

    def _steps(self) -> Iterator[tuple[Edit, Role, Mark | None]]:
        archive, number = self.archive, self.version.number
        yield Edit(0, archive.body_start), Role.OTHER, None
        hidden = 0
        for mark in archive.marks:
            if mark.start < hidden:
                continue
            if isinstance(mark, Escape):
                yield Edit(mark.start, mark.end, mark.text), Role.OTHER, mark
            elif isinstance(mark, Wrapper) and mark.own.covers(number):
                yield Edit(mark.start, mark.inner_start), Role.OPENING, mark
                yield Edit(mark.inner_end, mark.end), Role.CLOSING, mark
            elif isinstance(mark, Wrapper):
                yield Edit(mark.start, hidden := mark.end), Role.DEAD, mark
            elif (tag := mark.spelling(number)).endswith("/>"):
                yield Edit(mark.start, hidden := mark.end, tag), Role.OTHER, mark
            else:
                yield Edit(mark.start, mark.inner_start, tag), Role.OTHER, mark
                name = Lexer(tag or "<").token(0).name
                yield Edit(mark.inner_end, mark.end, f"</{name}{mark.end_blanks}>"), Role.OTHER, None
        yield Edit(archive.body_end, len(archive.buffer)), Role.OTHER, None

    @cached_property
    def buffer(self) -> Buffer:
        """It has the path of the archived file, so that it finds the same DTD and settings."""
        return edited(self.archive.buffer, self.edits, document_path(self.archive.buffer.path))

    def data(self) -> Iterator[bytes]:
        return self.version.form.encode_parts(parts_of(self.buffer))

    def check(self) -> Snapshot:
        try:
            is_intact = digest(self.data()) == self.version.sha256
        except FileError as error:
            raise Damaged(f"version {self.version.number} cannot be read: {error}") from None
        if not is_intact:
            number = self.version.number
            raise self.archive.altered(f"version {number} is damaged: its bytes are not those that were recorded")
        return self

    def start_of(self, offset: int) -> int:
        """Where the character at an offset of the version starts in the archive."""
        index = bisect_right(self._starts, offset) - 1
        edit = self.edits[index]
        past = offset - self._starts[index] - len(edit.text)
        return edit.start if past < 0 else edit.end + past

    def end_of(self, offset: int) -> int:
        """Where the character before an offset of the version ends in the archive."""
        index = max(0, bisect_left(self._starts, offset) - 1)
        return self.edits[index].end + max(0, offset - self._starts[index] - len(self.edits[index].text))

    def offset_of(self, place: int) -> int:
        """The offset in the version of a place in the archive; for a place in dead text, where that would be."""
        index = self.first_from(place + 1) - 1
        edit = self.edits[index]
        return self._starts[index] + (len(edit.text) + place - edit.end if place >= edit.end else 0)

    def first_from(self, place: int) -> int:
        """The index of the first edit that starts at or after a place in the archive."""
        return bisect_left(self.edits, place, key=lambda edit: edit.start)

    def respelt_at(self, place: int) -> Respelt | None:
        mark = self.marks[self.first_from(place)]
        return mark if isinstance(mark, Respelt) and mark.start == place else None
