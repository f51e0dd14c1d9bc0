import sys

import click

from hedgerow.evolution.mappings.algebra import mapping_text, means_the_same
from hedgerow.evolution.mappings.differences import Comparer
from hedgerow.evolution.mappings.operations import Mistake
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import NO, CannotRun
from hedgerow_server.cli.mapping_files import Draft, sound_mapping
from hedgerow_server.cli.options import output_option, with_workspace


@click.command("compose")
@click.argument("first_path", metavar="FIRST")
@click.argument("second_path", metavar="SECOND")
@output_option
@with_workspace()
def command(first_path: str, second_path: str, target: str | None, workspace: Workspace) -> None:
    """Print one mapping that does what two do in turn.

    \b
    Example:
      hedgerow mapping compose 1-2.xmap 2-3.xmap -o 1-3.xmap
    """
    first, second = sound_mapping(workspace, first_path), sound_mapping(workspace, second_path)
    draft = Draft(workspace, target)
    try:
        differences = Comparer(first.after(), second.after(0), draft.budget).differences()
    except Mistake as mistake:
        raise CannotRun(str(mistake)) from None
    source, end = draft.named_by(first.header["from"]), draft.named_by(second.header.get("to"))
    lines = draft.body_of(first) + draft.body_of(second)
    text = mapping_text(source or "", end, lines, first.root("from"), second.root("to"))
    both = draft.tried(text)
    if differences or not means_the_same(both, second.after(0), len(first.lines)):
        errors = (each.message for each in both.problems if each.is_error)
        why = differences[0].message if differences else next(errors, "its positions count in other trees")
        output.note(f"'{second_path}' does not start where '{first_path}' ends: {why}")
        sys.exit(NO)
    draft.deliver(text)
