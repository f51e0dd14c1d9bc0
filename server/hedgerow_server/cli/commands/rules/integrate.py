import sys

import click

from hedgerow.constraints.paths import spell
from hedgerow.constraints.reasoning.correspondence import Line, parse_table
from hedgerow.constraints.reasoning.explaining import integration_text
from hedgerow.constraints.reasoning.integration import integrate
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output, rule_files
from hedgerow_server.cli.changes import send_lines, send_report
from hedgerow_server.cli.frame import OK, UNDECIDED, stop_at_errors
from hedgerow_server.cli.inputs import open_input
from hedgerow_server.cli.options import format_option, output_option, with_workspace


@click.command("integrate")
@click.argument("files", nargs=-1, required=True, metavar="FILE FILE...")
@click.option("--paths", "table", metavar="TABLE", help="Lines such as `/a/b == /c/d`, with a path for each file.")
@with_workspace()
@output_option
@format_option()
def command(
    files: tuple[str, ...], table: str | None, target: str | None, workspace: Workspace, output_format: str
) -> None:
    """Print the rules that are safe for the documents of every source, and why the others are not.

    Exits with 3 if the search was cut short: the rules are then safe, but there may be more.

    \b
    Example:
      hedgerow rules integrate north.xrules south.xrules --paths pairs.txt -o both.xrules
    """
    if len(files) < 2:
        raise click.UsageError("Name at least two rules files.")
    documents = [rule_files.open_rules(workspace, each)[0] for each in files]
    lines: list[Line] = []
    if table is not None:
        lines, problems = parse_table(open_input(workspace, table).buffer, [each.file for each in documents])
        stop_at_errors(problems, output.Names([table]))
    result = integrate([each.reasoner() for each in documents], lines)
    if output_format == "json":
        dropped = [
            {"file": files[n], "name": rule.name, "broken_by": files[by], "counterexample": why.counterexample or None}
            for n, rule, by, why in result.dropped
        ]
        private = {
            file: [spell(path, result.namespaces, absolute=True) for path in paths]
            for file, paths in zip(files, result.private, strict=True)
        }
        left_out = [{"file": files[n], "name": rule.name} for n, rule in result.left_out]
        report = {"rules": list(map(str, result.rules)), "complete": result.is_maximal}
        send_report(report | {"dropped": dropped, "left_out": left_out, "private": private}, target)
    else:
        send_lines([integration_text(result, files)], target)
    sys.exit(OK if result.is_maximal else UNDECIDED)
