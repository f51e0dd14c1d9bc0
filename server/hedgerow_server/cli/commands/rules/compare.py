import sys

import click

from hedgerow.constraints.reasoning.explaining import comparison_text
from hedgerow.constraints.reasoning.implication import overall
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.graph_comparison import compare_files
from hedgerow_server.cli import output
from hedgerow_server.cli.commands.rules import _shared as shared
from hedgerow_server.cli.options import format_option


@click.command("compare")
@click.argument("first")
@click.argument("second")
@shared.with_schema_options
@shared.trust_option
@format_option()
def command(first: str, second: str, workspace: Workspace, trust_schema: bool, output_format: str) -> None:
    """Say whether two rules files are equivalent, or show documents that tell them apart.

    Exits with 0 if they are equivalent, 1 if they are not, and 3 if that is undecided.

    \b
    Example:
      hedgerow rules compare old.xrules new.xrules
    """
    old, new = (shared.open_rules(workspace, each, trust_schema)[0] for each in (first, second))
    result = compare_files(old, new, trust_schema)
    if output_format == "json":
        forward, backward = ([shared.answer_data(each) for each in side] for side in (result.forward, result.backward))
        output.print_json({"relation": result.relation, "forward": forward, "backward": backward})
    else:
        shared.show(comparison_text(result, first, second))
    sys.exit(shared.EXITS[overall(result.forward + result.backward)])
