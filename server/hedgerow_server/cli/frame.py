"""What all commands share: how they are found, and how they end."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import IO, Any

import click

from hedgerow.text.diagnostics import Problem
from hedgerow.text.wording import likely_meant, printable, quoted
from hedgerow_server.cli import output

OK = 0
NO = 1
CANNOT_RUN = 2
UNDECIDED = 3

STANDARD_INPUT = "-"
_MOST_SHOWN = 10
_FILE_VALUES = ("FILE", "PATH", "ARCHIVE", "REPORT", "TABLE")


def worst(exits: Iterable[int]) -> int:
    """The exit code for several files."""
    return max(exits, default=OK, key=[OK, UNDECIDED, NO, CANNOT_RUN].index)


class Stop(click.ClickException):
    """Ends a command, or its work on one file. The message is a sentence, and may hold a user's text."""

    def format_message(self) -> str:
        return printable(self.message) + "." * (self.message[-1:] not in ".?")


class CannotRun(Stop):
    exit_code = CANNOT_RUN


class Undecided(Stop):
    exit_code = UNDECIDED

    def show(self, file: IO[Any] | None = None) -> None:
        output.note(f"Undecided: {self.format_message()}")


class HasErrors(Stop):
    """An input has errors, or uses what Hedgerow does not support. Its diagnostics are shown."""

    def __init__(self, problems: Iterable[Problem], names: output.Names, consequence: str = "") -> None:
        super().__init__(consequence)
        self._problems, self._names = list(problems), names
        self.exit_code = NO if any(each.is_error for each in self._problems) else CANNOT_RUN  # type: ignore[misc]

    def show(self, file: IO[Any] | None = None) -> None:
        for problem in self._problems[:_MOST_SHOWN]:
            output.print_problem(problem, self._names, err=True)
        if len(self._problems) > _MOST_SHOWN:
            output.note(f"and {len(self._problems) - _MOST_SHOWN:,} more")
        if self.message:
            output.note(self.format_message())


def cause(error: Exception) -> str:
    """An error that nothing foresaw, in words."""
    if isinstance(error, RecursionError):
        return "the input is nested too deeply"
    return f"{type(error).__name__}: {error}"


def stop_at_errors(problems: Iterable[Problem], names: output.Names) -> None:
    if errors := [each for each in problems if each.is_error]:
        raise HasErrors(errors, names)


@contextmanager
def answering() -> Iterator[None]:
    """For a command whose exit code 1 means no. An input with errors must not pass for that answer."""
    try:
        yield
    except HasErrors as error:
        error.show()
        raise click.exceptions.Exit(CANNOT_RUN) from None


def each_file(job: Callable[[str], int], paths: Iterable[str]) -> int:
    """Run a job on one file after the other, whatever happens to some, and give the exit code."""
    exits = []
    for path in paths:
        try:
            exits.append(job(path))
        except Stop as error:
            error.show()
            exits.append(error.exit_code)
    return worst(exits)


class Commands(click.Group):
    """The modules of a package, each with a `command`. One is imported only when it is run."""

    def __init__(self, *args: Any, package: str, **options: Any) -> None:
        super().__init__(*args, **options)
        self.context_settings["help_option_names"] = ["-h", "--help"]
        self.package = package

    def list_commands(self, ctx: click.Context) -> list[str]:
        names = os.listdir(import_module(self.package).__path__[0])
        return sorted(name.removesuffix(".py") for name in names if name[0] not in "_.")

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in (names := self.list_commands(ctx)):
            if not ctx.resilient_parsing and (meant := likely_meant(cmd_name, names)):
                ctx.fail(f"There is no command {quoted(cmd_name)}; did you mean '{meant[0]}'?")
            return None
        command: click.Command = import_module(f"{self.package}.{cmd_name}").command
        for each in command.params:
            # Nearly every argument can be a file, and a shell completes only those that say so.
            if each.type is click.STRING and (isinstance(each, click.Argument) or each.metavar in _FILE_VALUES):
                each.type = click.Path(readable=False)
        return command
