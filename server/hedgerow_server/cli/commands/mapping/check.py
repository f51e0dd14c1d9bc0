import sys

import click

from hedgerow.text.wording import counted
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import NO, OK, UNDECIDED
from hedgerow_server.cli.mapping_files import open_mapping
from hedgerow_server.cli.options import format_option, with_workspace


@click.command("check")
@click.argument("path", metavar="MAPPING")
@with_workspace()
@format_option()
def command(path: str, workspace: Workspace, output_format: str) -> None:
    """Check that each line of a mapping applies, and that the last one reaches the target.

    \b
    Example:
      hedgerow mapping check book.xmap
    """
    document, names = open_mapping(workspace, path), output.Names([path])
    problems, mapping = document.check(), document.mapping
    errors = [each for each in problems if each.is_error]
    cost = sum(step.cost() for step in mapping.steps)
    if output_format == "json":
        output.print_json({"diagnostics": [output.as_json(each, names) for each in problems], "cost": cost})
    else:
        for problem in problems:
            output.print_problem(problem, names)
        if not errors:
            output.note(f"{path} applies: {counted(len(mapping.lines), 'line')}, at a cost of {cost:,}.")
    sys.exit(OK if not errors else UNDECIDED if all(each.message.startswith("Undecided") for each in errors) else NO)
