"""Open and deliver documents of any size."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit, edited_text
from hedgerow.text.files import FileError, Form
from hedgerow.text.streaming import TextFile, parts_of
from hedgerow.text.wording import printable
from hedgerow_server.cli.changes import Destination, emit
from hedgerow_server.cli.frame import CannotRun
from hedgerow_server.cli.progress import progress

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_HUNK = re.compile(r"([-+])([0-9]+)")
_CONTEXT = 3


@contextmanager
def failing_as(path: str, verb: str = "read") -> Iterator[None]:
    """A large file is read again and again, so that can fail at any point."""
    try:
        yield
    except FileError as error:
        raise CannotRun(f"'{printable(path)}' cannot be {verb}: {error}") from None


def send(parts: Iterable[str], form: Form, output: str | None) -> None:
    """To a file, or else to standard output."""
    if output is not None:
        with failing_as(output, "written"), progress(f"Writing {output}"):
            files.write(output, form.encode_parts(parts))
    elif sys.stdout.isatty():
        for part in parts:
            emit(part, form)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.writelines(form.encode_parts(parts))
        sys.stdout.buffer.flush()


def deliver(destination: Destination, path: str, file: TextFile, result: Buffer, edits: Sequence[Edit]) -> None:
    """`edits` turn the file's text into `result`. They are needed only for a diff."""
    if destination.diff:
        send(_difference(path, file.buffer, edits), Form(), None)
    if destination.write and result is not file.buffer:
        with failing_as(path, "written"), progress(f"Writing {path}"):
            file.replace_with(result)
    elif destination.output is not None or not (destination.diff or destination.write):
        send(parts_of(result), file.form, destination.output)


def _difference(path: str, old: Buffer, edits: Sequence[Edit]) -> Iterator[str]:
    """Compares only the lines around the edits."""
    from hedgerow.text.diffs import unified

    header, growth = [f"--- {path}\n", f"+++ {path}\n"], 0
    for first, last, near in _neighbourhoods(old, edits):
        start, end = old.line_start(first), old.line_start(last + 1)
        before, after = _LINE.findall(old.slice(start, end)), _LINE.findall(edited_text(old, near, start, end))
        shifts = {"-": first, "+": first + growth}
        growth += len(after) - len(before)
        for line in list(unified(before, after, path))[2:]:
            yield from header
            header = []
            if line.startswith("@@"):
                yield _HUNK.sub(lambda found: f"{found[1]}{int(found[2]) + shifts[found[1]]}", line)  # noqa: B023
            else:
                yield line if line[-1] == "\n" else line + "\n" + "\\ No newline at end of file\n" * (line[-1] != "\r")


def _neighbourhoods(old: Buffer, edits: Sequence[Edit]) -> Iterator[tuple[int, int, list[Edit]]]:
    """Ranges of lines that do not overlap, each with its edits."""
    # Among equal lines, a diff may place a change a little away from its edit.
    margin = 4 * _CONTEXT
    first = last = 0
    near: list[Edit] = []
    for edit in edits:
        line = max(0, old.position(edit.start)[0] - margin)
        if near and line > last:
            yield first, last, near
            near = []
        first, last = first if near else line, old.position(edit.end)[0] + margin
        near.append(edit)
    if near:
        yield first, last, near
