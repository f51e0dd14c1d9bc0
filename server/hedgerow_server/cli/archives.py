"""Open and extend archives, for `history` and `query --at`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from hedgerow.assist.history.keeping import Keeper, Malformed, keeping, open_archive
from hedgerow.history.archive import Archive, HistoryError, Version, archive_path
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.streaming import Source
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import STANDARD_INPUT, CannotRun, HasErrors
from hedgerow_server.cli.inputs import failing_as, open_input
from hedgerow_server.cli.progress import progress

Command = Callable[..., None]

archive_argument = click.argument("archive", callback=lambda context, argument, given: archive_path(given))
message_option = click.option("-m", "--message", default="", metavar="TEXT", help="Describe the version.")


def _keys(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs = [each.split("=@") for each in given]
    if not all(len(pair) == 2 and all(pair) for pair in pairs):
        raise click.BadParameter("write ELEMENT=@ATTRIBUTE, such as item=@sku")
    return {element: attribute for element, attribute in pairs}  # noqa: C416


def alignment_options(command: Command) -> Command:
    purpose = "The attribute that identifies an element, if not an ID, xml:id or id. Repeatable."
    command = click.option("--lockstep", is_flag=True, help="Pair children by position alone.")(command)
    return click.option("--key", "keys", multiple=True, metavar="NAME=@ATTR", callback=_keys, help=purpose)(command)


@contextmanager
def reading(path: str) -> Iterator[Archive]:
    with failing_as(path, "read", HistoryError):
        with progress(f"Reading {path}"):
            archive = open_archive(path)
        yield archive


@contextmanager
def writing(path: str) -> Iterator[Keeper]:
    with failing_as(path, "written", HistoryError), progress(f"Recording in {path}"), keeping(path) as keeper:
        yield keeper


def add_file(
    keeper: Keeper, workspace: Workspace, file: str, message: str, keys: dict[str, str], lockstep: bool
) -> Version | None:
    if os.path.realpath(file) == os.path.realpath(keeper.path):
        raise CannotRun(f"'{file}' is the archive itself")
    if file == STANDARD_INPUT:
        raise click.UsageError("A version is recorded from a file, not from standard input.")
    with failing_as(file):
        opened = open_input(workspace, file, may_stream=True)
        opened.check_exact()
    try:
        return keeper.add(Source(workspace, opened.buffer), opened.form, message, keys, lockstep)
    except Malformed as error:
        consequence = f"'{file}' is not well-formed, so nothing was recorded"
        raise HasErrors(error.problems, output.Names([file]), consequence) from None


def announce(version: Version | None, file: str, archive: str) -> None:
    if version is None:
        output.note(f"{file} is the same as the last version: nothing was recorded.")
    else:
        output.note(f"Recorded version {version.number} in {archive}.")
