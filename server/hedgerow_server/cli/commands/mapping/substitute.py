import sys

import click

from hedgerow.evolution.comparing.comparison import compare
from hedgerow.evolution.mappings.algebra import mapping_text
from hedgerow.evolution.mappings.operations import Mistake
from hedgerow.evolution.mappings.substitution import lifting_lines
from hedgerow.schema.rtg.compile import grammar_of
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import NO, CannotRun, Undecided, answering
from hedgerow_server.cli.inputs import limits_for
from hedgerow_server.cli.mapping_files import Draft
from hedgerow_server.cli.options import output_option, with_workspace


@click.command("substitute")
@click.argument("old")
@click.argument("new")
@output_option
@with_workspace("root")
@answering()
def command(old: str, new: str, target: str | None, workspace: Workspace) -> None:
    """Print a mapping that lifts documents into a richer schema, only adding and wrapping elements.

    Exits with 1 if the new schema has no room for some document of the old one.

    \b
    Example:
      hedgerow mapping substitute flat.dtd nested.dtd -o lift.xmap
    """
    draft, root = Draft(workspace, target), workspace.flags.root
    source, end = draft.way_to(old), draft.way_to(new)
    before, after = draft.between(old, new, root, root)
    first, second = (grammar_of(each.rules, any_root=False) for each in (before, after))
    answer = compare(first, second, limits_for(workspace, old)).forward
    if not answer.weakly_included:
        if answer.weakly_included is None:
            raise Undecided(f"'{new}' may or may not have room for every document of '{old}'")
        output.note(
            f"No added elements make room in '{new}' for this document:\n{answer.weak_witness or '(too large)'}"
        )
        sys.exit(NO)
    try:
        lines = lifting_lines(before.rules, after.rules, draft.budget)
    except Mistake as mistake:
        raise CannotRun(str(mistake)) from None
    draft.deliver(mapping_text(source, end, lines, root, root))
