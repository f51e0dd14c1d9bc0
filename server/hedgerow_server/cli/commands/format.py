import os
import sys

import click

from hedgerow.assist.formatting import can_format, formatted
from hedgerow.assist.formatting.style import Style
from hedgerow.text.edits import edited_text
from hedgerow.text.wording import counted, printable
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import files_in
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import Destination, with_destination
from hedgerow_server.cli.frame import CANNOT_RUN, NO, OK, CannotRun
from hedgerow_server.cli.options import open_or_stop, with_workspace


@click.command("format")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--check", is_flag=True, help="Change nothing, and list the files that would change.")
@click.option(
    "--indent", type=click.Choice([*"012345678", "tab"]), metavar="N|tab", default="2", help="One level. Default: 2."
)
@click.option("--minify", is_flag=True, help="Remove the white space between elements instead.")
@with_destination
@with_workspace("schemas", "catalogs", "root")
def command(
    paths: tuple[str, ...], check: bool, indent: str, minify: bool, destination: Destination, workspace: Workspace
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
    files = list(dict.fromkeys(file for path in paths for file in files_in(workspace, path)))
    if not check:
        destination.check_many(len(files))
    if len(files) > 1 and destination.output is not None:
        raise click.UsageError("--output takes one file.")
    style = Style(indent="\t" if indent == "tab" else " " * int(indent), minifies=minify)
    status, changed = OK, 0
    for path in files:
        try:
            document, form = open_or_stop(workspace, path)
            if not can_format(document):
                if path in paths:
                    raise CannotRun(f"'{path}' is neither XML nor a DTD")
                continue
            edits = formatted(document, style)
            if not check or destination.diff:
                destination.deliver(path, document.buffer, edited_text(document.buffer, edits), form)
            elif edits:
                click.echo(printable(os.path.normpath(path)))
        except CannotRun as error:
            error.show()
            status = CANNOT_RUN
            continue
        changed += bool(edits)
        broken = (
            each for each in document.check(quick=True) if each.is_error and each.code.family in ("syntax", "limit")
        )
        if first := next(broken, None):
            output.note(printable(f"{path}:{first.span.line}: {first.message}. Broken parts are left as they are."))
        status = max(status, NO if first or (check and edits) else OK)
    if check or destination.write:
        output.note(f"{changed:,} of {counted(len(files), 'file')} {'would change' if check else 'changed'}.")
    sys.exit(status)
