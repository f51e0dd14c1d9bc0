from itertools import islice

import click

from hedgerow.evolution.comparing.survey import paths
from hedgerow.text.wording import printable
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import CannotRun
from hedgerow_server.cli.options import with_workspace
from hedgerow_server.cli.schemas import grammar_or_stop

_MOST_PATHS = 10_000
_DEEPEST = 30


@click.command("paths")
@click.argument("schema")
@click.option("--depth", type=click.IntRange(1), help=f"Default: as deep as {_MOST_PATHS:,} paths allow.")
@with_workspace("catalogs", "root", "xsd_version", "download")
def command(schema: str, depth: int | None, workspace: Workspace) -> None:
    """List the paths to elements and attributes that a schema allows.

    A path ends in /… where it repeats itself or goes deeper than asked.

    \b
    Example:
      hedgerow schema paths book.dtd --root book --depth 3
    """
    grammar = grammar_or_stop(workspace, schema)
    if grammar.root and not grammar.start.first:
        raise CannotRun(f"'{schema}' has no element '{grammar.root}'")
    if depth is None:
        too_deep = (n for n in range(2, _DEEPEST) if any(islice(paths(grammar, n + 1), _MOST_PATHS, None)))
        depth = next(too_deep, _DEEPEST)
        if depth < _DEEPEST:
            output.note(f"Showing {depth} levels; --depth shows more.")
    for path in paths(grammar, depth):
        click.echo(printable(path))
