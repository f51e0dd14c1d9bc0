import os
import sys

import click

from hedgerow.constraints.paths import spell
from hedgerow.constraints.reasoning.correspondence import Line, parse_table
from hedgerow.constraints.reasoning.explaining import integration_text
from hedgerow.constraints.reasoning.integration import integrate
from hedgerow.text import files as storage
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.commands.rules import _shared as shared
from hedgerow_server.cli.frame import OK, UNDECIDED, CannotRun
from hedgerow_server.cli.options import format_option, with_workspace


@click.command("integrate")
@click.argument("files", nargs=-1, required=True, metavar="FILE FILE...")
@click.option("--paths", "table", metavar="TABLE", help="Lines such as `/a/b == /c/d`, with a path for each file.")
@with_workspace("catalogs")
@format_option()
def command(files: tuple[str, ...], table: str | None, workspace: Workspace, output_format: str) -> None:
    """Print the rules that are safe for the documents of every source, and why the others are not.

    Exits with 3 if the search was cut short: the rules are then safe, but there may be more.

    \b
    Example:
      hedgerow rules integrate north.xrules south.xrules --paths pairs.txt > both.xrules
    """
    if len(files) < 2:
        raise click.UsageError("Name at least two rules files.")
    documents = [shared.open_rules(workspace, each)[0] for each in files]
    lines: list[Line] = []
    if table is not None:
        try:
            buffer, _ = storage.read(os.path.abspath(table), documents[0].limits.file_size)
        except storage.FileError as error:
            raise CannotRun(f"'{table}' cannot be read: {error}") from None
        lines, problems = parse_table(buffer, [each.file for each in documents])
        shared.stop_at_errors(problems, table)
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
        report = {"rules": list(map(str, result.rules)), "maximal": result.is_maximal}
        output.print_json(report | {"dropped": dropped, "left_out": left_out, "private": private})
    else:
        shared.show(integration_text(result, files))
    sys.exit(OK if result.is_maximal else UNDECIDED)
