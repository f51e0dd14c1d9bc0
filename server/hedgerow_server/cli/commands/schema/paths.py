from itertools import islice

import click

from hedgerow.evolution.comparing.survey import paths
from hedgerow.text.wording import printable
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.options import format_option, with_workspace
from hedgerow_server.cli.schemas import grammar_or_stop

_MOST_PATHS = 10_000
_DEEPEST = 30


@click.command("paths")
@click.argument("schema")
@click.option("--depth", type=click.IntRange(1), metavar="N", help=f"Default: as deep as {_MOST_PATHS:,} paths allow.")
@with_workspace("root")
@format_option()
def command(schema: str, depth: int | None, workspace: Workspace, output_format: str) -> None:
    """List the paths to elements and attributes that a schema allows.

    A path ends in /… where it repeats itself or goes deeper than asked.

    \b
    Example:
      hedgerow schema paths book.dtd --root book --depth 3
    """
    grammar = grammar_or_stop(workspace, schema)
    if depth is None:
        too_deep = (n for n in range(2, _DEEPEST) if any(islice(paths(grammar, n + 1), _MOST_PATHS, None)))
        depth = next(too_deep, _DEEPEST)
        if depth < _DEEPEST:
            output.note(f"Showing {depth} levels; --depth shows more.")
    if output_format == "json":
        return output.print_json({"paths": list(paths(grammar, depth)), "depth": depth})
    for path in paths(grammar, depth):
        click.echo(printable(path))
