from __future__ import annotations

import sys
from collections.abc import Sequence
from itertools import chain, islice

import click

from hedgerow.graph.document import Graph
from hedgerow.graph.shapes import shapes
from hedgerow.graph.summaries import formats
from hedgerow.graph.summaries.summary import KINDS, by_path, summary_of
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import counted, printable
from hedgerow.text.work import OutOfBudget
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.graph_checks import hints
from hedgerow.workspace.graphs import graph_of
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import send_lines
from hedgerow_server.cli.frame import NO, OK, Undecided, answering
from hedgerow_server.cli.inputs import limits_for, open_samples
from hedgerow_server.cli.options import format_option, with_workspace
from hedgerow_server.cli.pictures import PICTURES, print_picture
from hedgerow_server.cli.progress import progress

_MOST_LISTED = 20


@click.command("structure")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option(
    "--by",
    type=click.Choice([*KINDS, "shape"]),
    default="path",
    help="What one box stands for. 'shape' lists elements that look alike, rarest first.",
)
@click.option("--diff", is_flag=True, help="Compare two files or folders: list what only one of them has.")
@click.option("--depth", type=click.IntRange(1), metavar="N", help="Fold an SVG below this level. Default: what fits.")
@with_workspace("schemas", "rules", "ignore")
@format_option(*PICTURES)
def command(
    paths: tuple[str, ...], by: str, diff: bool, depth: int | None, workspace: Workspace, output_format: str
) -> None:
    """Show the paths, shapes and references of some documents. They need no schema.

    With --diff, exits with 0 if both sides have the same paths and references, and with 1 if not.

    \b
    Examples:
      hedgerow structure library.xml
      hedgerow structure orders/ --format svg > map.svg
    """
    if (diff or by == "shape") and output_format not in ("text", "json"):
        raise click.UsageError("--diff and --by shape give text or JSON, not pictures.")
    if diff and (len(paths) != 2 or by != "path"):
        raise click.UsageError("--diff compares the paths of exactly two files or folders.")
    if diff:
        with answering():
            first, second = (_graphs(workspace, (each,)) for each in paths)
        sys.exit(_compare(first, second, paths, output_format))
    graphs, bounds = _graphs(workspace, paths), limits_for(workspace, paths[0])
    names = output.Names(paths)
    if by == "shape":
        return _list_shapes(graphs, names, output_format)
    try:
        with progress("Summarising"):
            summary = summary_of(graphs, by, bounds.summary_states)
    except OutOfBudget:
        raise Undecided("even the paths across one reference are too many. Try --by path or --by 1-index") from None
    for note in summary.notes:
        output.note(note)
    if output_format not in ("text", "json"):
        return print_picture(summary, output_format, depth)
    odd = list(islice(chain.from_iterable(map(hints, graphs)), bounds.diagnostics))
    references = _references(graphs)
    if output_format == "json":
        rows = [
            {"path": path, "origin": origin, "tokens": count, "dangling": [output.place_json(s, names) for s in lost]}
            for path, origin, count, lost in references
        ]
        extra = {"references": rows, "diagnostics": [output.as_json(each, names) for each in odd]}
        return output.print_json(formats.as_data(summary) | extra)
    send_lines(formats.text_lines(summary, numbered=by != "path"))
    lines = [
        f"{path}: from {origin}, {count:,} resolved"
        + (f", {len(lost):,} dangling, first at {names.place(lost[0])}" if lost else "")
        for path, origin, count, lost in references
    ]
    _section("References", lines, len(lines))
    _section("Odd ones out", [f"{names.place(each.span)}: {each.message}" for each in odd], _MOST_LISTED)


def _graphs(workspace: Workspace, paths: tuple[str, ...]) -> list[Graph]:
    graphs = []
    for document in open_samples(workspace, paths):
        with progress("Following references"):
            graphs.append(graph_of(document))
    return graphs


def _section(title: str, lines: list[str], most: int) -> None:
    if lines:
        more = [f"and {len(lines) - most:,} more"] * (len(lines) > most)
        send_lines(["", f"{title}:", *(f"  {printable(each)}" for each in [*lines[:most], *more])])


def _references(graphs: Sequence[Graph]) -> list[tuple[str, str, int, list[Span]]]:
    """For each path and origin of references, how many are resolved and which dangle."""
    tokens: dict[tuple[str, str], int] = {}
    dangling: dict[tuple[str, str], list[Span]] = {}
    for graph in graphs:
        paths = {route: str(route) for route in set(map(graph.route.__getitem__, graph.linkage))}
        for node, linkage in graph.linkage.items():
            key = paths[graph.route[node]], linkage.origin.value
            tokens[key] = tokens.get(key, 0) + len(graph.targets[node])
        for node in graph.dangling:
            key = paths[graph.route[node]], graph.linkage[node].origin.value
            dangling.setdefault(key, []).append(graph.span(node))
    return [(*key, count, dangling.get(key, [])) for key, count in tokens.items()]


def _list_shapes(graphs: Sequence[Graph], names: output.Names, output_format: str) -> None:
    found = shapes(graphs)
    if output_format == "json":
        rows = [
            {"path": path, "has": steps, "count": count, "of": peers, "example": output.place_json(example, names)}
            for path, steps, count, peers, example in found
        ]
        return output.print_json({"shapes": rows})
    send_lines(
        printable(f"{count:,} of {peers:,} {path}: {', '.join(steps) or 'nothing'}  ({names.place(example)})")
        for path, steps, count, peers, example in found
    )
    if not found:
        output.note("At each path, all elements have the same attributes and children.")


def _compare(first: Sequence[Graph], second: Sequence[Graph], names: Sequence[str], output_format: str) -> int:
    old, new = _features(first), _features(second)
    removed, added = (
        {path: n for (_, path), n in a.items() if (_, path) not in b} for a, b in ((old, new), (new, old))
    )
    if output_format == "json":
        sides = [[{"path": path, "count": count} for path, count in side.items()] for side in (removed, added)]
        output.print_json({"only_first": sides[0], "only_second": sides[1]})
    else:
        for sign, side in (("-", removed), ("+", added)):
            send_lines(printable(f"{sign} {path} ({count:,})") for path, count in side.items())
        output.note(f"{counted(len(removed), 'path')} only in {names[0]}, {len(added):,} only in {names[1]}.")
    return NO if removed or added else OK


def _features(graphs: Sequence[Graph]) -> dict[tuple[str, str], int]:
    """Each path and each kind of reference with its count. The first of a key tells namespaces apart."""
    summary, boxes = by_path(graphs)
    exact = {box: "/".join(each.letter for each in route.way()) for route, box in boxes.items()}
    found = {}
    for box, _ in islice(summary.boxes[0].walk(), 1, None):
        found[exact[box], box.path] = box.count or 0
        found |= {(exact[box], f"{box.path} => {arrow.end.path}"): arrow.count or 0 for arrow in box.arrows}
    return found
