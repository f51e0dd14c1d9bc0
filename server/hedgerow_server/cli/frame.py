"""What all commands share: how they are found, and how they end."""

from __future__ import annotations

import os
from collections.abc import Iterable
from importlib import import_module
from typing import Any

import click

OK = 0
NO = 1
CANNOT_RUN = 2
UNDECIDED = 3

STANDARD_INPUT = "-"


def worst(exits: Iterable[int]) -> int:
    """The exit code for several files."""
    return max(exits, default=OK, key=[OK, UNDECIDED, NO, CANNOT_RUN].index)


class CannotRun(click.ClickException):
    exit_code = CANNOT_RUN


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
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"{self.package}.{cmd_name}").command
        return command
