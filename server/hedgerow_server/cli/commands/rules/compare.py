import sys

import click

from hedgerow.constraints.reasoning.explaining import comparison_text
from hedgerow.constraints.reasoning.implication import overall
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.graph_comparison import compare_files
from hedgerow_server.cli import output, rule_files
from hedgerow_server.cli.changes import send_lines
from hedgerow_server.cli.frame import answering
from hedgerow_server.cli.options import format_option, with_workspace


@click.command("compare")
@click.argument("first")
@click.argument("second")
@with_workspace("schemas", "root")
@rule_files.trust_option
@format_option()
@answering()
def command(first: str, second: str, workspace: Workspace, trust_schema: bool, output_format: str) -> None:
    """Say whether two rules files are equivalent, or show documents that tell them apart.

    Exits with 0 if they are equivalent, 1 if they are not, and 3 if that is undecided.

    \b
    Example:
      hedgerow rules compare old.xrules new.xrules
    """
    old, new = (rule_files.open_rules(workspace, each, trust_schema)[0] for each in (first, second))
    result = compare_files(old, new, trust_schema)
    if output_format == "json":
        forward, backward = (
            [rule_files.answer_data(each) for each in side] for side in (result.forward, result.backward)
        )
        output.print_json({"relation": result.relation, "forward": forward, "backward": backward})
    else:
        send_lines([comparison_text(result, first, second)])
    sys.exit(rule_files.EXITS[overall(result.forward + result.backward)])
