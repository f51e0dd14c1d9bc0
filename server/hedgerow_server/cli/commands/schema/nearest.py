import sys
from math import inf

import click

from hedgerow.assist.corrections import corrections
from hedgerow.repair.costs import Costs
from hedgerow.text.wording import counted, printable
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.grammars import with_schema
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import NO, OK, UNDECIDED, answering
from hedgerow_server.cli.inputs import open_document
from hedgerow_server.cli.options import format_option, with_workspace
from hedgerow_server.cli.schemas import grammar_or_stop


@click.command("nearest")
@click.argument("path", metavar="FILE")
@with_workspace("schemas", "root", "id_check")
@format_option()
@answering()
def command(path: str, workspace: Workspace, output_format: str) -> None:
    """List schemas by the cost of making a document fit them, nearest first.

    Exits with 1 if it can be made to fit none, and with 3 if that is undecided.

    \b
    Example:
      hedgerow schema nearest track.gpx --schema gpx-1.0.xsd --schema gpx-1.1.xsd
    """
    if not workspace.flags.schemas:
        raise click.UsageError("Name the schemas to compare with --schema.")
    names = output.Names()
    found = []
    for schema in workspace.flags.schemas:
        grammar_or_stop(workspace, schema, needs_root=False)
        document, _ = open_document(with_schema(workspace, schema), path)
        found.append((names(schema), corrections(document, Costs(), limit=1)))
    found.sort(key=lambda each: inf if each[1].distance is None else each[1].distance)
    if output_format == "json":
        rows = [{"schema": name, "distance": each.distance, "complete": each.is_decided} for name, each in found]
        output.print_json({"schemas": rows})
    for name, each in found if output_format == "text" else ():
        if each.distance is None:
            verdict = "no correction" if each.is_decided else "undecided"
        else:
            verdict = (
                f"{'at most ' * (not each.is_decided)}{counted(each.distance, 'edit')}" if each.distance else "valid"
            )
        click.echo(f"{printable(name)}: {verdict}")
    sys.exit(OK if found[0][1].distance is not None else NO if all(e.is_decided for _, e in found) else UNDECIDED)
