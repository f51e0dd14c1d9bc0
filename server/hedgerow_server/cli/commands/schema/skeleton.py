import sys

import click

from hedgerow.repair.smallest import MOST_ELEMENTS, smallest_roots
from hedgerow.repair.spelling import Writer
from hedgerow.syntax.names import local_of
from hedgerow.syntax.namespaces import Scope
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import send_lines
from hedgerow_server.cli.frame import NO, answering
from hedgerow_server.cli.options import output_option, with_workspace
from hedgerow_server.cli.schemas import grammar_or_stop


@click.command("skeleton")
@click.argument("schema")
@output_option
@with_workspace("root")
@answering()
def command(schema: str, target: str | None, workspace: Workspace) -> None:
    """Print the smallest document that a schema accepts. Exits with 1 if there is none.

    \b
    Example:
      hedgerow schema skeleton book.dtd --root book
    """
    grammar = grammar_or_stop(workspace, schema)
    sketches = smallest_roots(grammar)
    if not sketches:
        output.note(f"The schema accepts no document of up to {MOST_ELEMENTS:,} elements.")
        sys.exit(NO)
    send_lines([Writer(grammar.has_namespaces).element(sketches[0], Scope(), "\n", "  ")], target)
    if len(sketches) > 1:
        output.note(f"The root is <{local_of(sketches[0].name)}>; --root chooses another.")
    if sketches[0].invents_value:
        output.note("Its values are placeholders.")
