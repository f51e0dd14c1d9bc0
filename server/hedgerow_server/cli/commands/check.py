import sys
from collections import Counter

import click

from hedgerow.text.diagnostics import Severity
from hedgerow.text.files import UNREADABLE
from hedgerow.workspace.codes import SETTINGS
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import check_file, files_in
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import CANNOT_RUN, NO, OK
from hedgerow_server.cli.options import format_option, with_workspace


@click.command("check")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--draft", is_flag=True, help="Allow whatever adding elements and attributes can mend.")
@with_workspace()
@format_option()
def command(paths: tuple[str, ...], draft: bool, workspace: Workspace, output_format: str) -> None:
    """Check documents, schemas or folders.

    Exits with 0 if there is no error, 1 if there is one, and 2 if a file or the settings cannot be read.

    \b
    Example:
      hedgerow check articles/ --catalog catalog.xml
    """
    files = list(dict.fromkeys(file for path in paths for file in files_in(workspace, path)))
    names = output.Names(files)
    severities: Counter[Severity] = Counter()
    listed = []
    could_run = True
    check = check_file
    if draft:
        from hedgerow.workspace.evolution_drafts import check_draft as check
    for file in files:
        for problem in check(workspace, file):
            severities[problem.severity] += 1
            could_run = could_run and problem.code not in (UNREADABLE, SETTINGS)
            if output_format == "json":
                listed.append(output.as_json(problem, names))
            else:
                output.print_problem(problem, names)
    if output_format == "json":
        output.print_json({"diagnostics": listed})
    else:
        output.note(output.summary(len(files), severities))
    sys.exit(CANNOT_RUN if not could_run else NO if severities[Severity.ERROR] else OK)
