import click

from hedgerow.evolution.comparing.comparison import budget_of
from hedgerow.evolution.comparing.relaxed_text import RelaxedText
from hedgerow.evolution.comparing.relaxing import Relaxed
from hedgerow.evolution.comparing.shapes import Side
from hedgerow.text.work import OutOfBudget
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import send
from hedgerow_server.cli.frame import Undecided
from hedgerow_server.cli.inputs import limits_for
from hedgerow_server.cli.options import output_option, with_workspace
from hedgerow_server.cli.schemas import grammar_or_stop


@click.command("relax")
@click.argument("schema")
@output_option
@with_workspace("root")
def command(schema: str, target: str | None, workspace: Workspace) -> None:
    """Print a RELAX NG schema that accepts a schema's documents with any tags but the root's left out.

    \b
    Example:
      hedgerow schema relax book.dtd --root book -o draft.rng
    """
    grammar = grammar_or_stop(workspace, schema)
    relaxed = Relaxed(Side(grammar, expands=True), with_text=True)
    writer = RelaxedText(relaxed, budget_of(limits_for(workspace, schema)))
    try:
        send([writer.text()], target)
    except OutOfBudget:
        raise Undecided("the schema's unordered groups are too large to relax") from None
    if not writer.is_exact:
        output.note("Large unordered groups and counts became any sequence of their members, which accepts more.")
