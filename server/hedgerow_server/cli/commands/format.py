import os
import sys
from functools import partial
from typing import NamedTuple

import click

from hedgerow.assist.formatting import can_format, formatted
from hedgerow.assist.formatting.style import Style
from hedgerow.text.wording import counted, printable
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.streaming import syntax_errors
from hedgerow_server.cli import output
from hedgerow_server.cli.batch import Batch, with_batch
from hedgerow_server.cli.changes import Destination, with_destination
from hedgerow_server.cli.frame import CANNOT_RUN, NO, OK, CannotRun, worst
from hedgerow_server.cli.inputs import files_of, open_document
from hedgerow_server.cli.options import with_workspace


class _Request(NamedTuple):
    style: Style
    check: bool
    destination: Destination
    named: tuple[str, ...]
    """The paths as given. A file that cannot be formatted is an error only if it is one of them."""


@click.command("format")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--check", is_flag=True, help="Change nothing, and list the files that would change.")
@click.option(
    "--indent", type=click.Choice([*"012345678", "tab"]), metavar="N|tab", default="2", help="One level. Default: 2."
)
@click.option("--minify", is_flag=True, help="Remove the white space between elements instead.")
@with_destination
@with_workspace("schemas", "root", "ignore")
@with_batch
def command(
    paths: tuple[str, ...], check: bool, indent: str, minify: bool, destination: Destination, batch: Batch
) -> None:
    """Lay out documents and DTDs.

    Only white space that cannot matter is changed: text, mixed content and broken parts stay as they are.
    Exits with 1 if a file has a syntax error or, with --check, would change.

    \b
    Example:
      hedgerow format chapters/ --write
    """
    if check and (destination.write or destination.output is not None):
        raise click.UsageError("--check changes nothing, so it does not go with --write or --output.")
    files = files_of(batch.workspace, paths)
    destination.check_files(files, prints_result=not check)
    style = Style(indent="\t" if indent == "tab" else " " * int(indent), minifies=minify)
    results = list(batch.run(partial(_format, _Request(style, check, destination, paths)), files, (CANNOT_RUN, False)))
    if check or destination.write:
        changed = sum(differs for _, differs in results)
        output.note(f"{changed:,} of {counted(len(files), 'file')} {'would change' if check else 'changed'}.")
    sys.exit(worst(status for status, _ in results))


def _format(request: _Request, workspace: Workspace, path: str) -> tuple[int, bool]:
    """The exit code, and whether the layout differs."""
    document, file = open_document(workspace, path)
    if not can_format(document):
        if path in request.named:
            raise CannotRun(f"'{path}' is neither XML nor a DTD")
        return OK, False
    edits = formatted(document, request.style)
    if not request.check or request.destination.diff:
        request.destination.apply(path, file, edits)
    elif edits:
        click.echo(printable(os.path.normpath(path)))
    if broken := syntax_errors(document):
        output.print_problem(broken[0], output.Names([path]), err=True)
        output.note(f"{path}: broken parts are left as they are.")
    return NO if broken or (request.check and edits) else OK, bool(edits)
