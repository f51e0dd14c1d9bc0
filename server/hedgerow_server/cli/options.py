"""Options that mean the same in every command."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection
from functools import wraps
from typing import Any

import click

from hedgerow.schema.locations import is_url
from hedgerow.syntax.names import FORBIDDEN_CHARACTERS, is_local_name
from hedgerow.text.wording import listing, printable, quoted
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.settings import Settings, anchored, locations

Command = Callable[..., None]


def _existing(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> tuple[str, ...]:
    for name, location in zip(given, locations(given), strict=True):
        if not is_url(location) and not os.path.isfile(location):
            raise click.BadParameter(f"there is no file '{name}'")
    return locations(given)


def _patterns(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(anchored(each, os.getcwd()) if "/" in each.rstrip("/") else f"**/{each}" for each in given)


def _files(flag: str, name: str, purpose: str) -> Callable[[Command], Command]:
    return click.option(flag, name, multiple=True, metavar="FILE", callback=_existing, help=f"{purpose} Repeatable.")


_OPTIONS = {
    "schemas": _files("--schema", "schemas", "Use this schema instead of the document's own."),
    "rules": _files("--rules", "rules", "Use these rules as well."),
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
    "ignore": click.option(
        "--ignore",
        multiple=True,
        metavar="PATTERN",
        callback=_patterns,
        help="Pass over these files in folders. Repeatable.",
    ),
}
# Whatever reads a schema needs these.
_ALWAYS = ("catalogs", "xsd_version", "download")
CHECKING = ("schemas", "rules", "root", "require_schema", "id_check", "missing", "xinclude")
"""All options that decide what is wrong with a document."""


def with_workspace(*names: str) -> Callable[[Command], Command]:
    """Add the named options and those for finding schemas, and hand the command a `workspace` that follows them."""
    names = tuple(name for name in _OPTIONS if name in names or name in _ALWAYS)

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
    choices = click.Choice(["text", "json", *more])
    return click.option("--format", "output_format", type=choices, default="text", help="Default: text.")


def cost_pairs(given: tuple[str, ...], operations: Collection[str], least: int) -> dict[str, int]:
    """The values of --cost."""
    costs = {}
    for name, _, number in (each.strip().partition("=") for value in given for each in value.split(",")):
        if not (number.isascii() and number.isdigit() and len(number) < 10 and int(number) >= least):
            raise click.BadParameter(f"write OPERATION=N, with a whole number from {least} up", param_hint="--cost")
        if name not in operations:
            raise click.UsageError(f"There is no operation {quoted(name)}; expected {listing(operations, most=20)}.")
        costs[name] = int(number)
    return costs


def _pairs(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs = {}
    for each in given:
        name, equals, value = each.partition("=")
        is_default_namespace = not name and option.name == "namespaces"
        if not (equals and (is_local_name(name) or is_default_namespace)) or FORBIDDEN_CHARACTERS.search(value):
            raise click.BadParameter(f"write {option.metavar}, not '{printable(each)}'")
        pairs[name] = value
    return pairs


variables_option = click.option(
    "--var", "variables", multiple=True, metavar="NAME=VALUE", callback=_pairs, help="Set $NAME. Repeatable."
)
namespaces_option = click.option(
    "--namespace",
    "namespaces",
    multiple=True,
    metavar="PREFIX=URI",
    callback=_pairs,
    help="Declare a prefix. Repeatable.",
)
explain_option = click.option("--explain", is_flag=True, help="Do not run; show what is read, written and loaded.")
output_option = click.option("-o", "--output", "target", metavar="PATH", help="Write the result to this file.")
