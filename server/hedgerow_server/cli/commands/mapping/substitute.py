import sys

import click

from hedgerow.evolution.comparing.comparison import compare
from hedgerow.evolution.mappings.algebra import mapping_text
from hedgerow.evolution.mappings.operations import Mistake
from hedgerow.evolution.mappings.substitution import lifting_lines
from hedgerow.schema.rtg.compile import grammar_of
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.commands.mapping._files import Draft, output_option
from hedgerow_server.cli.frame import NO, UNDECIDED, CannotRun
from hedgerow_server.cli.options import with_workspace


@click.command("substitute")
@click.argument("old")
@click.argument("new")
@output_option
@with_workspace("catalogs", "root", "xsd_version", "download")
def command(old: str, new: str, path: str | None, workspace: Workspace) -> None:
    """Print a mapping that lifts documents into a richer schema, only adding and wrapping elements.

    Exits with 1 if the new schema has no room for some document of the old one.

    \b
    Example:
      hedgerow mapping substitute flat.dtd nested.dtd -o lift.xmap
    """
    draft, root = Draft(workspace, path), workspace.flags.root
    source, target = draft.way_to(old), draft.way_to(new)
    start = draft.tried(mapping_text(source, target, [], root, root))
    if start.source is None or start.target is None:
        raise CannotRun(start.problems[0].message)
    first, second = (grammar_of(each.rules, any_root=False) for each in (start.source, start.target))
    answer = compare(first, second, workspace.limits_for(old)).forward
    if not answer.weakly_included:
        if answer.weakly_included is None:
            output.note(f"Whether '{new}' has room for every document of '{old}' is undecided.")
            sys.exit(UNDECIDED)
        output.note(
            f"No added elements make room in '{new}' for this document:\n{answer.weak_witness or '(too large)'}"
        )
        sys.exit(NO)
    try:
        lines = lifting_lines(start.source.rules, start.target.rules, draft.budget)
    except Mistake as mistake:
        raise CannotRun(str(mistake)) from None
    draft.deliver(mapping_text(source, target, lines, root, root))
