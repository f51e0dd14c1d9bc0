import click

from hedgerow.updates.projection import projected_text
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import send
from hedgerow_server.cli.inputs import failing_as, limits_for, open_source
from hedgerow_server.cli.options import namespaces_option, output_option, variables_option, with_workspace
from hedgerow_server.cli.progress import progress
from hedgerow_server.cli.scripts import Script


@click.command("project")
@click.argument("query")
@click.argument("file")
@output_option
@namespaces_option
@variables_option
@with_workspace("schemas")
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
    needs = Script.given(workspace, query, namespaces, limits_for(workspace, file), variables, names).program.needs
    if needs.unbounded:
        output.note(f"Note: nothing can be left out, because {needs.unbounded}.")
    source, opened = open_source(workspace, file)
    with failing_as(file):
        with progress(f"Reading {file}"):
            projection = source.projection([needs])
        send(projected_text(projection), target, opened.form)
