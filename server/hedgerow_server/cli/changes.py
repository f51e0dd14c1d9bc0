"""Deliver a changed document: print it, show the difference, or write it."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import wraps
from typing import Any

import click

from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.files import FileError, Form
from hedgerow.text.wording import printable
from hedgerow_server.cli.frame import STANDARD_INPUT, CannotRun

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


@dataclass(frozen=True, slots=True)
class Destination:
    diff: bool
    output: str | None
    write: bool

    def check_many(self, count: int) -> None:
        if count > 1 and not (self.diff or self.write):
            raise click.UsageError("With more than one file, use --diff or --write.")

    def check_files(self, paths: list[str]) -> None:
        self.check_many(len(paths))
        if self.write and STANDARD_INPUT in paths:
            raise click.UsageError("Standard input cannot be written; leave out --write.")

    def deliver(self, path: str, old: Buffer, text: str, form: Form) -> None:
        """`old` is the buffer that was read from the file, and `text` what it should become."""
        try:
            if self.diff:
                emit("".join(_difference(path, old.text, text)), Form())
            if self.output is not None:
                files.write(self.output, form.encode(text))
            elif self.write and text != old.text:
                files.write(old.path, files.encode_changed(old, text, form))
            elif not (self.diff or self.write):
                emit(text, form)
        except FileError as error:
            raise CannotRun(f"'{self.output or path}' cannot be written: {error}") from None


def with_destination(command: Callable[..., None]) -> Callable[..., None]:
    """Add --diff, -o and --write, and hand the command a `destination`."""

    @click.option("--diff", is_flag=True, help="Print the changes instead of the result.")
    @click.option("-o", "--output", metavar="PATH", help="Write the result to this file.")
    @click.option("--write", is_flag=True, help="Change the file itself.")
    @wraps(command)
    def run(diff: bool, output: str | None, write: bool, **options: Any) -> None:
        if write and output is not None:
            raise click.UsageError("Use either --write or --output.")
        command(destination=Destination(diff, output, write), **options)

    return run


def emit(text: str, form: Form) -> None:
    """A pipe gets the exact bytes. A terminal gets text that cannot control it."""
    if sys.stdout.isatty():
        click.echo(re.sub(r"[^\t\r\n]+", lambda match: printable(match[0]), text), nl=False)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(form.encode(text))
        sys.stdout.buffer.flush()


def _difference(path: str, old: str, new: str) -> Iterator[str]:
    from hedgerow.text.diffs import unified

    for line in unified(_LINE.findall(old), _LINE.findall(new), path):
        yield (
            line
            if line.endswith("\n")
            else line + ("\n" if line.endswith("\r") else "\n\\ No newline at end of file\n")
        )
