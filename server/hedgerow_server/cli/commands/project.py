import click

from hedgerow.text.wording import printable
from hedgerow.updates.projection import projected_text
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.streaming import Source, open_streamed
from hedgerow_server.cli import output
from hedgerow_server.cli.commands.query import Script, limits_for, namespaces_option, variables_option, well_formed
from hedgerow_server.cli.options import with_workspace
from hedgerow_server.cli.progress import progress
from hedgerow_server.cli.streaming import failing_as, send


@click.command("project")
@click.argument("query")
@click.argument("file")
@click.option("-o", "--output", "target", metavar="PATH", help="Write the result to this file.")
@namespaces_option
@variables_option
@with_workspace("schemas", "catalogs", "download")
def command(
    query: str,
    file: str,
    target: str | None,
    namespaces: dict[str, str],
    variables: dict[str, str],
    workspace: Workspace,
) -> None:
    """Prune a document to what a query needs. The query gives the same result on both.

    \b
    Example:
      hedgerow project '/shop/book[price > 30]/title' shop.xml -o small.xml
    """
    names = output.Names([query, file])
    needs = Script.given(query, namespaces, limits_for(workspace, file), variables, names).program.needs
    if needs.unbounded:
        output.note(f"Note: nothing can be left out, because {printable(needs.unbounded)}.")
    with failing_as(file):
        with progress(f"Reading {file}"):
            opened = open_streamed(workspace, file)
            projection = well_formed(Source(workspace, opened.buffer), names).projection([needs])
        send(projected_text(projection), opened.form, target)
