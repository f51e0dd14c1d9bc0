"""What the editor's history commands do. Each takes the document's path, and may raise Refused."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager

from hedgerow.assist.history.keeping import Malformed, keeping, open_archive, working_file
from hedgerow.assist.items import Refused
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import document_node
from hedgerow.history.archive import Archive, HistoryError, archive_path, is_archive
from hedgerow.history.changes import changes_of_update
from hedgerow.history.snapshots import Snapshot
from hedgerow.schema.downloads import cache_folder
from hedgerow.schema.locations import is_url
from hedgerow.syntax.names import unix_lines
from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit, difference
from hedgerow.text.files import FileError
from hedgerow.updates.program import Program
from hedgerow.updates.text_edits import text_edits
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.query_runs import environment_for
from hedgerow.workspace.streaming import Source, open_streamed

_SAVE_FIRST = "Save the file first: a version is what is on disk."


@contextmanager
def _refusing(what: str) -> Iterator[None]:
    try:
        yield
    except Malformed as error:
        raise Refused(f"{what}: line {error.problems[0].span.line} is not well-formed. {error}") from None
    except (FileError, HistoryError, OSError) as error:
        raise Refused(f"{what}: {error}.") from None


@contextmanager
def _archive_of(path: str) -> Iterator[Archive]:
    if not os.path.exists(archive_path(path)):
        raise Refused("No version of this file has been recorded.")
    with _refusing(f"{os.path.basename(archive_path(path))} cannot be read"):
        yield open_archive(archive_path(path))


def record(workspace: Workspace, path: str, shown: Buffer | None, message: str) -> str:
    """Only the file knows its exact bytes, so the text that is `shown` must be saved. Returns what to tell."""
    if is_archive(path):
        raise Refused("This is an archive. Record the document that it belongs to.")
    with _refusing("No version was recorded"):
        if is_url(path) or not os.path.exists(path):
            raise Refused(_SAVE_FIRST)
        file = open_streamed(workspace, path)
        _check_saved(shown, file.buffer)
        file.check_exact()
        with keeping(archive_path(path)) as keeper:
            version = keeper.add(Source(workspace, file.buffer), file.form, message)
            keeper.save()
    return f"Recorded version {version.number}." if version else "The file is the same as its last version."


def run_and_record(workspace: Workspace, path: str, shown: Buffer | None, program: Program, text: Buffer) -> str:
    """Run an update, given with its text, on the last version and the file. Returns what to tell."""
    with _refusing("No version was recorded"), keeping(archive_path(path)) as keeper:
        last = keeper.last()
        working = working_file(workspace, last)
        source = Source(workspace, working.buffer if working else last.buffer)
        _check_saved(shown, source.buffer)
        if source.syntax_errors:
            raise Malformed(source.syntax_errors)
        node = document_node(source.view([program.needs]))
        try:
            pending = program.pending(node, environment_for(program, text.path, source, node))
            edits = text_edits(pending, node, last.version.form.encoding)
        except QueryError as error:
            raise Refused(f"Line {error.problem(text).span.line} of the update: {error}") from None
        result = source.edited(edits)
        changes = changes_of_update(source.buffer, edits, pending.changes)
        version = keeper.add_changes(last, result, changes, "", text.text)
        keeper.save()
        if version and working:
            with _refusing(f"Version {version.number} is recorded, but the file was not changed"):
                working.replace_with(result.buffer)
    return f"Recorded version {version.number}." if version else "This update changes nothing."


def _check_saved(shown: Buffer | None, saved: Buffer) -> None:
    # An editor may show other line ends than the file has.
    if shown is not None and unix_lines(shown.text) != unix_lines(saved.text):
        raise Refused(_SAVE_FIRST)


def labels(path: str) -> dict[str, int]:
    """A line for each version, newest first."""
    with _archive_of(path) as archive:
        rows = ((each.number, each.date[:16].replace("T", " ") + " UTC", each.summary) for each in archive.versions)
        return {" · ".join(filter(None, map(str, row))): row[0] for row in reversed(list(rows))}


def exported(path: str, number: int) -> str:
    """The path of a read-only copy of a version."""
    with _archive_of(path) as archive:
        snapshot = Snapshot(archive, number).check()
        stem, extension = os.path.splitext(os.path.basename(path))
        folder = os.path.join(cache_folder(), "versions", snapshot.version.sha256[:16])
        target = os.path.join(folder, f"{stem}.v{number}{extension}")
        if not os.path.exists(target):
            os.makedirs(folder, mode=0o700, exist_ok=True)
            files.write(target, snapshot.data())
            os.chmod(target, 0o400)
        return target


def restoring(buffer: Buffer, number: int) -> Edit:
    """The edit that gives an open file the text of a version."""
    with _archive_of(buffer.path) as archive:
        old, new = buffer.text, Snapshot(archive, number).check().buffer.text
    edit = difference(old, new)
    # An editor has no position between CR and LF.
    start, end = (buffer.slice(at - 1, at + 1) == "\r\n" for at in (edit.start, edit.end))
    return Edit(edit.start - start, edit.end + end, "\r" * start + edit.text + "\n" * end)
