"""Options that mean the same in every command, and opening files with them."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from hedgerow.schema.locations import is_url
from hedgerow.text.files import FileError, Form
from hedgerow.workspace.document import Document, Workspace
from hedgerow.workspace.opening import open_file
from hedgerow.workspace.settings import Settings, locations
from hedgerow_server.cli.frame import CannotRun

Command = Callable[..., None]


def _existing(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> tuple[str, ...]:
    for name, location in zip(given, locations(given), strict=True):
        if not is_url(location) and not os.path.isfile(location):
            raise click.BadParameter(f"there is no file '{name}'")
    return locations(given)


def _files(flag: str, name: str, purpose: str) -> Callable[[Command], Command]:
    return click.option(flag, name, multiple=True, metavar="FILE", callback=_existing, help=f"{purpose} Repeatable.")


_OPTIONS = {
    "schemas": _files("--schema", "schemas", "Use this schema instead of the document's own."),
    "rules": _files("--rules", "rules", "Check these rules as well."),
    "catalogs": _files("--catalog", "catalogs", "Look up identifiers in this XML catalog."),
    "root": click.option("--root", metavar="NAME", help="The root element."),
    "xsd_version": click.option("--xsd-version", type=click.Choice(["1.0", "1.1"]), help="Default: detected."),
    "require_schema": click.option("--require-schema", is_flag=True, help="A document with no schema is an error."),
    "id_check": click.option("--no-id-check", "id_check", is_flag=True, help="Do not check IDs and references."),
    "missing": click.option(
        "--missing",
        type=click.Choice(["weak", "strong"]),
        help="A rule must hold for some way of filling missing values (weak, the default), or for every way.",
    ),
    "xinclude": click.option("--xinclude", is_flag=True, help="Expand XInclude before checking."),
    "download": click.option("--download", is_flag=True, help="Download and cache remote schemas."),
}


def with_workspace(*names: str) -> Callable[[Command], Command]:
    """Add the named options (default: all), and hand the command a `workspace` that follows them."""
    names = names or tuple(_OPTIONS)

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**options: Any) -> None:
            given = {name: value for name in names if (value := options.pop(name))}
            if "id_check" in given:
                given["id_check"] = False
            command(workspace=Workspace(Settings(**given), folders=(os.getcwd(),)), **options)

        result: Command = run
        for name in reversed(names):
            result = _OPTIONS[name](result)
        return result

    return decorate


def format_option(*more: str) -> Callable[[Command], Command]:
    return click.option("--format", "output_format", type=click.Choice(["text", "json", *more]), default="text")


def open_or_stop(workspace: Workspace, path: str) -> tuple[Document, Form]:
    try:
        return open_file(workspace, path)
    except FileError as error:
        raise CannotRun(f"'{path}' cannot be read: {error}") from None
