"""Open an archive, and record versions in it. All of this raises FileError, HistoryError and Malformed."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from hedgerow.history.alignment import Alignment
from hedgerow.history.archive import Archive, HistoryError, Version, digest, document_path
from hedgerow.history.changes import Change
from hedgerow.history.locking import locked
from hedgerow.history.recording import created, extended, sealed
from hedgerow.history.snapshots import Snapshot
from hedgerow.syntax.dtd import Dtd
from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.files import Form
from hedgerow.text.streaming import STREAMED_FROM, TextFile, open_text, parts_of
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.streaming import Source, open_streamed


class Malformed(Exception):
    """Only well-formed XML can be recorded."""

    def __init__(self, problems: list[Problem]) -> None:
        super().__init__(problems[0].message)
        self.problems = problems


def open_archive(path: str) -> Archive:
    return Archive(open_text(os.path.abspath(path), 2 * STREAMED_FROM).buffer)


def digest_of(buffer: Buffer, form: Form) -> str:
    return digest(form.encode_parts(parts_of(buffer)))


def working_file(workspace: Workspace, last: Snapshot) -> TextFile | None:
    """The document beside an archive, if it is there. An update must not overwrite what is not recorded."""
    path = document_path(last.archive.buffer.path)
    if not os.path.exists(path):
        return None
    file = open_streamed(workspace, path)
    if digest_of(file.buffer, file.form) != last.version.sha256:
        name = os.path.basename(path)
        raise HistoryError(f"{name} is not its last version. Record that first, with 'hedgerow history add'")
    return file


def identifying_attributes(dtd: Dtd) -> dict[str, str]:
    declared = dtd.attributes.items()
    return {element: name for element, attributes in declared for name, each in attributes.items() if each.type == "ID"}


class Keeper:
    """An archive that no other process is writing. It may not exist yet, and its file changes only on `save`."""

    def __init__(self, path: str) -> None:
        self.path = os.path.abspath(path)
        self.draft = os.path.join(os.path.dirname(self.path), f".{os.path.basename(path)}.draft")
        self._is_changed = False
        self._mode = 0o600
        self.archive = open_archive(path) if os.path.lexists(path) else None
        if self.archive is not None:
            # A new checksum must not cover up old damage.
            self.archive.check_seal()

    def last(self) -> Snapshot:
        if self.archive is None:
            raise HistoryError("there is no such archive")
        if self._is_changed and self.archive.buffer.is_stored:
            # Each version that is not written yet is one more layer of edits to read through.
            files.write(self.draft, sealed(self.archive), 0o600)
            self.archive = open_archive(self.draft)
        return Snapshot(self.archive, self.archive.now)

    def add(
        self,
        source: Source,
        form: Form,
        message: str = "",
        keys: Mapping[str, str] | None = None,
        lockstep: bool = False,
    ) -> Version | None:
        """None if the text is that of the last version."""
        version = self._next_version(source, form, message, "")
        if version is None:
            return None
        if self.archive is None:
            # The past of a private file is private too.
            self._mode |= os.stat(source.buffer.path).st_mode & 0o066
            self._take(created(source.buffer, version, self.path))
        else:
            last = self.last()
            keys = identifying_attributes(source.head.view().entities.dtd) | dict(keys or {})
            changes = Alignment(last.buffer, source.buffer, keys, lockstep).changes()
            self._take(extended(last, source.buffer, changes, version))
        return version

    def add_changes(
        self, last: Snapshot, result: Source, changes: Iterable[Change], message: str, update: str
    ) -> Version | None:
        if version := self._next_version(result, last.version.form, message, update):
            self._take(extended(last, result.buffer, changes, version))
        return version

    def _next_version(self, source: Source, form: Form, message: str, update: str) -> Version | None:
        if source.syntax_errors:
            raise Malformed(source.syntax_errors)
        versions, sha256 = self.archive.versions if self.archive else [], digest_of(source.buffer, form)
        if versions and versions[-1].sha256 == sha256:
            return None
        return Version(len(versions), sha256, form, f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}", message, update)

    def _take(self, archive: Archive) -> None:
        self.archive, self._is_changed = archive, True

    def save(self) -> None:
        """The last thing to do: a stored text cannot be read once its file has been replaced."""
        if self.archive is not None and self._is_changed:
            files.write(self.path, sealed(self.archive), self._mode)


@contextmanager
def keeping(path: str) -> Iterator[Keeper]:
    with locked(path):
        keeper = Keeper(path)
        try:
            yield keeper
        finally:
            with suppress(OSError):
                os.unlink(keeper.draft)
