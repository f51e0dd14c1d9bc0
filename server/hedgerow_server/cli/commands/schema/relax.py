import click

from hedgerow.evolution.comparing.comparison import budget_of
from hedgerow.evolution.comparing.relaxed_text import RelaxedText
from hedgerow.evolution.comparing.relaxing import Relaxed
from hedgerow.evolution.comparing.shapes import Side
from hedgerow.text.files import Form
from hedgerow.text.work import OutOfBudget
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import emit
from hedgerow_server.cli.frame import CannotRun
from hedgerow_server.cli.options import with_workspace
from hedgerow_server.cli.schemas import grammar_or_stop


@click.command("relax")
@click.argument("schema")
@with_workspace("catalogs", "root", "xsd_version", "download")
def command(schema: str, workspace: Workspace) -> None:
    """Print a RELAX NG schema that accepts a schema's documents with any tags but the root's left out.

    \b
    Example:
      hedgerow schema relax book.dtd --root book > draft.rng
    """
    grammar = grammar_or_stop(workspace, schema)
    if grammar.root and not grammar.start.first:
        raise CannotRun(f"'{schema}' has no element '{grammar.root}'")
    relaxed = Relaxed(Side(grammar, expands=True), with_text=True)
    writer = RelaxedText(relaxed, budget_of(workspace.limits_for(schema)))
    try:
        emit(writer.text(), Form())
    except OutOfBudget:
        raise CannotRun("the schema's unordered groups are too large to relax") from None
    if not writer.is_exact:
        output.note("Large unordered groups and counts became any sequence of their members, which accepts more.")
