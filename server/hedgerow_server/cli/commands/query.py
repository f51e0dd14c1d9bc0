from __future__ import annotations

import re
import sys
from functools import lru_cache
from typing import Any

import click

from hedgerow.expressions.model import Node, Paths
from hedgerow.expressions.serialise import serialised
from hedgerow.expressions.values import Item, string_of
from hedgerow.text.wording import printable
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import ARCHIVE_EXTENSION
from hedgerow.workspace.streaming import Source
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import send
from hedgerow_server.cli.frame import OK, CannotRun, each_file
from hedgerow_server.cli.inputs import documents_of, failing_as, limits_for, open_source, well_formed
from hedgerow_server.cli.options import (
    explain_option,
    format_option,
    namespaces_option,
    variables_option,
    with_workspace,
)
from hedgerow_server.cli.progress import progress
from hedgerow_server.cli.scripts import QUERY_FILES, Script

# A name, a query with variables, a reference, a group, a colour, or a far-reaching axis in a predicate.
_GRAPH_SYNTAX = re.compile(r"\A[\w.-]+\Z|\A\s*query\b|=>|idref::|\)[*+?]|\{\s*\w|\[.*(?:ancestor|following|preceding)")


@click.command("query")
@click.argument("expression")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@namespaces_option
@variables_option
@click.option("-n", "--line-number", is_flag=True, help="Put the file and line before each item, as with many files.")
@click.option("--at", type=int, metavar="VERSION", help="Query this version of an .xhist archive. Default: the last.")
@explain_option
@with_workspace("schemas", "rules", "ignore")
@format_option()
def command(
    expression: str,
    paths: tuple[str, ...],
    namespaces: dict[str, str],
    variables: dict[str, str],
    line_number: bool,
    at: int | None,
    explain: bool,
    workspace: Workspace,
    output_format: str,
) -> None:
    """Run a path, an XQuery expression, an .xq file or a named query of the rules on each document.

    Exits with 0 if it ran, 1 if the query or a document has an error, 2 if it could not run, and 3 if it was cut short.

    \b
    Examples:
      hedgerow query '//book[price > 30]/title' shop.xml
      hedgerow query report.xq orders/ --var year=2024
    """
    found = documents_of(workspace, paths)
    if not found:
        output.note("There is no XML document among these paths.")
    names, bounds = output.Names([*found, expression]), limits_for(workspace, paths[0])
    is_json, placed = output_format == "json", line_number or len(found) > 1
    opened = lru_cache(1)(lambda file: _open(workspace, file, at, names))
    if found and not explain and _may_need_graph(expression, found[0]):
        from hedgerow_server.cli.graph_queries import GraphRun

        graph_run = GraphRun(expression, namespaces, workspace, bounds, names, opened, is_json, placed)
        if graph_run.applies(found):
            sys.exit(graph_run.run(found))
    script = Script.given(workspace, expression, namespaces, bounds, variables, names)
    if script.program.is_update:
        raise CannotRun("This is an update: put it in an .xqu file, and run it with 'hedgerow update'")
    rows: list[list[dict[str, Any]]] = []

    def run(file: str) -> int:
        with failing_as(file):
            if explain:
                script.explain_needs(opened(file))
                return OK
            source = opened(file)
            with progress(f"Querying {file}"):
                items = script.run(source, with_positions=is_json)
            if is_json:
                located = Paths()
                rows.extend([_cell(item, file, names, located)] for item in items)
            else:
                send(_line(item, file, names, placed) for item in items)
        return OK

    status = each_file(run, found)
    if is_json and not explain:
        output.print_json({"rows": rows, "complete": True})
    sys.exit(status)


def _may_need_graph(expression: str, file: str) -> bool:
    """A first look, which spares plain queries the imports. Other paths are quicker on a projection."""
    is_graphic = _GRAPH_SYNTAX.search(expression) and not expression.lower().endswith(QUERY_FILES)
    return bool(is_graphic) or file.endswith(".xrules")


def _open(workspace: Workspace, file: str, at: int | None, names: output.Names) -> Source:
    if at is None and not file.lower().endswith(ARCHIVE_EXTENSION):
        return open_source(workspace, file)[0]
    from hedgerow.history.archive import archive_path
    from hedgerow.history.snapshots import Snapshot
    from hedgerow_server.cli.archives import reading

    with reading(archive_path(file)) as archive, progress(f"Reading {file}"):
        snapshot = Snapshot(archive, archive.now if at is None else at).check()
        return well_formed(Source(workspace, snapshot.buffer), names)


def _place(item: Item, file: str, names: output.Names) -> tuple[str, int | None]:
    span = item.span if isinstance(item, Node) else None
    return (names(span.buffer.path), span.line) if span else (file, None)


def _line(item: Item, file: str, names: output.Names, placed: bool) -> str:
    if not placed:
        return serialised(item) + "\n"
    name, line = _place(item, file, names)
    return f"{printable(name)}:{f'{line}:' if line else ''} {serialised(item)}\n"


def _cell(item: Item, file: str, names: output.Names, paths: Paths) -> dict[str, Any]:
    name, line = _place(item, file, names)
    path = paths.of(item) if isinstance(item, Node) and item.source else None
    cell = {"file": name, "line": line, "path": path, "value": string_of(item)}
    return cell | {"xml": serialised(item)} if isinstance(item, Node) and not item.source else cell
