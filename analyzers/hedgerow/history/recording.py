"""Make an archive, or give one a new version. Nothing is ever taken out: what goes is closed, what comes is opened."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator

from hedgerow.history.archive import Archive, Damaged, HistoryError, Version, Wrapper, ending
from hedgerow.history.changes import Change, Retag, with_runs_joined
from hedgerow.history.snapshots import Role, Snapshot
from hedgerow.history.spelling import Markup, bare_tag, free_prefix, uses_of
from hedgerow.syntax.tokens import Kind
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit, edited_text, in_order
from hedgerow.text.files import Form
from hedgerow.text.streaming import edited


def created(text: Buffer, version: Version, path: str) -> Archive:
    markup = Markup(free_prefix(text))
    trailer = f"{markup.end('body')}\n{version.written(markup)}\n{ending(markup, '')}"
    edits = [Edit(0, 0, markup.header(0)), *markup.escapes(text), Edit(len(text), len(text), trailer)]
    return _proved(edited(text, edits, path))


def extended(last: Snapshot, text: Buffer, changes: Iterable[Change], version: Version) -> Archive:
    """`changes` turn the last version into `text`. The result has no valid seal until it is `sealed`."""
    archive = last.archive
    if next(uses_of(archive.markup.prefix, text), None) is not None:
        archive = _with_prefix(archive, free_prefix(archive.buffer, text))
        last = Snapshot(archive, archive.now)
    encoder = _Encoder(last)
    edits = [Edit(0, archive.body_start, archive.markup.header(version.number))]
    for change in with_runs_joined(changes):
        edits += encoder.retag(change) if isinstance(change, Retag) else encoder.splice(change)
    edits.append(Edit(archive.seal_start, archive.seal_start, version.written(archive.markup) + "\n"))
    return _proved(edited(archive.buffer, in_order(edits)))


def sealed(archive: Archive) -> Iterator[bytes]:
    """The bytes of the file."""
    checksum = hashlib.sha256()
    for data in Form().encode_parts(archive.sealed_parts()):
        checksum.update(data)
        yield data
    yield ending(archive.markup, checksum.hexdigest()).encode()


def _proved(buffer: Buffer) -> Archive:
    """The archive may be the only copy of the past, so the new version and the one before are read back first."""
    try:
        archive = Archive(buffer)
        for number in range(max(0, archive.now - 1), archive.now + 1):
            Snapshot(archive, number).check()
    except Damaged:
        raise HistoryError("the new version would not come back byte for byte, so it was not recorded") from None
    return archive


def _with_prefix(archive: Archive, prefix: str) -> Archive:
    old = archive.markup.prefix
    # A message or an update may speak of the prefix, so the records are written anew.
    places = (at for at in uses_of(old, archive.buffer) if at < archive.body_end)
    markup = Markup(prefix)
    records = "".join(f"{each.written(markup)}\n" for each in archive.versions)
    trailer = Edit(archive.body_end, len(archive.buffer), f"{markup.end('body')}\n{records}{ending(markup, '')}")
    return Archive(edited(archive.buffer, [*(Edit(at, at + len(old), prefix) for at in places), trailer]))


class _Encoder:
    def __init__(self, last: Snapshot) -> None:
        self.last = last
        self.markup = last.archive.markup
        self.number = last.version.number + 1

    def opened(self, text: str) -> str:
        if not text:
            return ""
        if "&" in text or "<?xml" in text or "<!DOCTYPE" in text:
            buffer = Buffer(text)
            text = edited_text(buffer, self.markup.escapes(buffer))
        return self.markup.start("t", since=self.number) + text + self.markup.end("t")

    def retag(self, change: Retag) -> Iterator[Edit]:
        tag, markup, content = change.tag, self.markup, self.opened(change.content)
        start = self.last.start_of(tag.start)
        new = markup.tag(change.spelling, since=self.number)
        if (mark := self.last.respelt_at(start)) is None:
            rest = f"{content}</{tag.name}>" if tag.kind is Kind.EMPTY else ""
            old = markup.tag(tag.text, until=self.number)
            yield Edit(start, start + len(tag.text), bare_tag(tag) + old + new + rest)
        else:
            living = mark.spellings[-1]
            old = markup.tag(living.text, living.own.since or None, self.number)
            yield Edit(living.start, mark.inner_start, old + new)
            yield Edit(mark.inner_end, mark.inner_end, content)

    def splice(self, edit: Edit) -> Iterator[Edit]:
        last = self.last
        end = last.end_of(edit.end)
        if edit.end > edit.start:
            for first, final in self._balanced(last.start_of(edit.start), end):
                yield from self._closed(first, final)
        # New nodes go after the dead ones, and outside as many wrappers as possible.
        index = last.first_from(end)
        while last.edits[index].start == end and last.roles[index] in (Role.DEAD, Role.CLOSING):
            end, index = last.edits[index].end, index + 1
        yield Edit(end, end, self.opened(edit.text))

    def _balanced(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """Cut a range of the archive at the wrappers that reach out of it."""
        last = self.last
        for index in range(last.first_from(start), last.first_from(end)):
            mark = last.marks[index]
            if isinstance(mark, Wrapper) and (mark.start < start or mark.end > end):
                yield start, last.edits[index].start
                start = last.edits[index].end
        yield start, end

    def _closed(self, start: int, end: int) -> Iterator[Edit]:
        last = self.last
        if last.offset_of(start) == last.offset_of(end):
            return
        mark = last.marks[last.first_from(start) - 1]
        if isinstance(mark, Wrapper) and (mark.inner_start, mark.inner_end) == (start, end):
            yield Edit(mark.start, start, self.markup.start("t", since=mark.own.since or None, until=self.number))
        else:
            yield Edit(start, start, self.markup.start("t", until=self.number))
            yield Edit(end, end, self.markup.end("t"))
