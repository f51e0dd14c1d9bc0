"""Deliver a result: print it, show the difference, or write it."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any

import click

from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit, difference, in_order
from hedgerow.text.files import Form
from hedgerow.text.streaming import TextFile, edited, parts_of
from hedgerow.text.wording import printable
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import STANDARD_INPUT
from hedgerow_server.cli.inputs import failing_as
from hedgerow_server.cli.options import output_option
from hedgerow_server.cli.progress import progress

_UTF8 = Form()


@dataclass(frozen=True, slots=True)
class Destination:
    diff: bool
    output: str | None
    write: bool

    def check_files(self, paths: Sequence[str], prints_result: bool = True) -> None:
        if len(paths) > 1 and self.output is not None:
            raise click.UsageError("--output takes one file.")
        if len(paths) > 1 and prints_result and not (self.diff or self.write):
            raise click.UsageError("With more than one file, use --diff or --write.")
        if self.write and STANDARD_INPUT in paths:
            raise click.UsageError("Standard input cannot be written; leave out --write.")

    def deliver(self, path: str, file: TextFile, result: Buffer, edits: Sequence[Edit] | None = None) -> None:
        """`edits` turn the file's text into `result`. A diff needs them if the texts are too large to hold."""
        if edits is None:
            old, new = file.buffer.text, result.text
            result = file.buffer if new == old else result
            edits = [difference(old, new)] if self.diff and result is not file.buffer else []
        if self.diff:
            from hedgerow.text.diffs import unified

            send(unified(file.buffer, edits, path))
        if self.write and result is not file.buffer:
            with failing_as(path, "written"), progress(f"Writing {path}"):
                file.replace_with(result)
        elif self.output is not None or not (self.diff or self.write):
            send(parts_of(result), self.output, file.form)

    def apply(self, path: str, file: TextFile, edits: Iterable[Edit]) -> None:
        edits = in_order(edits)
        self.deliver(path, file, edited(file.buffer, edits) if edits else file.buffer, edits)


def with_destination(command: Callable[..., None]) -> Callable[..., None]:
    """Add --diff, -o and --write, and hand the command a `destination`."""

    @click.option("--diff", is_flag=True, help="Print the changes instead of the result.")
    @output_option
    @click.option("--write", is_flag=True, help="Change the file itself.")
    @wraps(command)
    def run(diff: bool, target: str | None, write: bool, **options: Any) -> None:
        if write and target is not None:
            raise click.UsageError("Use either --write or --output.")
        command(destination=Destination(diff, target, write), **options)

    return run


def send(parts: Iterable[str], target: str | None = None, form: Form = _UTF8) -> None:
    """To a file, or else to standard output. A pipe gets the exact bytes, a terminal text that cannot control it."""
    if target is not None:
        with failing_as(target, "written"), progress(f"Writing {target}"):
            files.write(target, form.encode_parts(parts))
    elif sys.stdout.isatty():
        for part in parts:
            click.echo(re.sub(r"[^\t\r\n]+", lambda match: printable(match[0]), part), nl=False)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.writelines(form.encode_parts(parts))
        sys.stdout.buffer.flush()


def send_lines(lines: Iterable[str], target: str | None = None) -> None:
    send((line if line.endswith("\n") else f"{line}\n" for line in lines), target)


def send_report(report: dict[str, Any], target: str | None) -> None:
    send_lines([output.json_text(report)], target)
