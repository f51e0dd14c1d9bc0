import sys

import click

from hedgerow.evolution.mappings.algebra import mapping_text
from hedgerow.evolution.mappings.inferring import infer
from hedgerow.evolution.mappings.operations import Mistake
from hedgerow.text.wording import counted
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import NO, Undecided
from hedgerow_server.cli.mapping_files import Draft
from hedgerow_server.cli.options import output_option, with_workspace


@click.command("infer")
@click.argument("old")
@click.argument("new")
@output_option
@with_workspace("root")
def command(old: str, new: str, target: str | None, workspace: Workspace) -> None:
    """Draft the mapping from one schema to another. Read the lines that are marked as guesses.

    Exits with 1 if the draft does not reach the new schema.

    \b
    Example:
      hedgerow mapping infer book-1.dtd book-2.dtd -o book.xmap
    """
    draft, root = Draft(workspace, target), workspace.flags.root
    source, end = draft.way_to(old), draft.way_to(new)
    before, after = draft.between(old, new, root)
    try:
        lines = infer(before.rules, after.rules, end, draft.budget)
    except Mistake as mistake:
        raise Undecided(str(mistake)) from None
    text = mapping_text(source, end, lines, root)
    draft.deliver(text)
    if guesses := sum("# guess" in line for line in lines):
        output.note(f"Read {counted(guesses, 'line')} marked as a guess before you migrate.")
    if errors := [each for each in draft.tried(text).problems if each.is_error]:
        output.note("The draft needs editing:")
        output.print_problem(errors[0], output.Names(), err=True)
        sys.exit(NO)
