import sys
from dataclasses import dataclass, field

import click

from hedgerow.expressions.model import ATTRIBUTE, Node, Paths
from hedgerow.history.archive import Archive
from hedgerow.history.snapshots import Snapshot
from hedgerow.text.wording import printable
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.streaming import Source
from hedgerow_server.cli import archives, output
from hedgerow_server.cli.frame import NO, OK, CannotRun, answering
from hedgerow_server.cli.inputs import limits_for, well_formed
from hedgerow_server.cli.options import format_option, namespaces_option, variables_option, with_workspace
from hedgerow_server.cli.progress import progress
from hedgerow_server.cli.scripts import Script


@dataclass(slots=True)
class _Trace:
    path: str = ""
    line: int = 0
    """Both as in the last version that has the node."""
    intervals: list[list[int]] = field(default_factory=list)


@click.command("when")
@archives.archive_argument
@click.argument("path")
@namespaces_option
@variables_option
@with_workspace("schemas")
@format_option()
@answering()
def command(
    archive: str,
    path: str,
    namespaces: dict[str, str],
    variables: dict[str, str],
    workspace: Workspace,
    output_format: str,
) -> None:
    """Tell in which versions a path selects each node, deleted ones included. Exits with 1 if it never selects one.

    \b
    Example:
      hedgerow history when shop.xml.xhist "//book[@id = 'b7']/price"
    """
    script = Script.given(
        workspace, path, namespaces, limits_for(workspace, archive), variables, output.Names([archive, path])
    )
    if script.program.is_update:
        raise CannotRun("This is an update: run it with 'hedgerow history update'")
    with archives.reading(archive) as opened, progress(f"Reading {archive}"):
        traces = _traces(opened, script, workspace)
    rows = [(each, [(first, end if end <= opened.now else None) for first, end in each.intervals]) for each in traces]
    if output_format == "json":
        nodes = [
            {"path": each.path, "line": each.line, "intervals": [{"from": first, "to": end} for first, end in spans]}
            for each, spans in rows
        ]
        output.print_json({"nodes": nodes})
    else:
        for each, spans in rows:
            click.echo(printable(f"{each.path}: {', '.join(_worded(*span) for span in spans)}"))
    if not rows:
        output.note("The path selects nothing in any version.")
    sys.exit(OK if rows else NO)


def _traces(archive: Archive, script: Script, workspace: Workspace) -> list[_Trace]:
    """A node is the same in two versions if it is stored at the same place."""
    traces: dict[tuple[int, str], _Trace] = {}
    for number in range(archive.now + 1):
        snapshot, paths = Snapshot(archive, number).check(), Paths()
        for item in script.run(well_formed(Source(workspace, snapshot.buffer), script.names), True, is_quiet=True):
            if not isinstance(item, Node) or item.source is None or (span := item.span) is None:
                raise CannotRun("The path must select nodes of the document. For values, use 'hedgerow query --at'")
            path = paths.of(item)
            # These share their place with others.
            within = f"@{item.name}" if item.kind is ATTRIBUTE else path if item.source.from_entity else ""
            place = snapshot.start_of(item.source.start) if item.parent else 0
            trace = traces.setdefault((place, within), _Trace())
            trace.path, trace.line = path, span.line
            if trace.intervals and trace.intervals[-1][1] >= number:
                trace.intervals[-1][1] = number + 1
            else:
                trace.intervals.append([number, number + 1])
    return [traces[key] for key in sorted(traces)]


def _worded(first: int, end: int | None) -> str:
    if end is None:
        return f"since version {first}"
    return f"version {first}" if end == first + 1 else f"versions {first} to {end - 1}"
