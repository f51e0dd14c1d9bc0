import click

from hedgerow.constraints.discovery.proposals import discover, proposals_text
from hedgerow.graph import discovery
from hedgerow.text.wording import counted
from hedgerow.text.work import OutOfBudget
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.graphs import graph_of, rule_files
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import send, send_report
from hedgerow_server.cli.frame import Undecided
from hedgerow_server.cli.inputs import open_samples
from hedgerow_server.cli.options import format_option, output_option, with_workspace


@click.command("discover")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--all", "is_all", is_flag=True, help="Of path rules, list all that hold, not only the telling ones.")
@with_workspace("schemas", "ignore")
@output_option
@format_option()
def command(paths: tuple[str, ...], is_all: bool, target: str | None, workspace: Workspace, output_format: str) -> None:
    """Propose keys, dependencies and path rules that hold, or nearly hold, in some documents.

    Prints a rules file, best supported first, with the exceptions under each rule. They are often errors in the data.

    \b
    Example:
      hedgerow rules discover shop.xml -o shop.xrules
    """
    documents = list(open_samples(workspace, paths))
    views, graphs = [each.view() for each in documents], list(map(graph_of, documents))
    declared = [each for document in documents for rules in rule_files(document) for each in rules.statements]
    bounds = documents[0].limits
    proposals = discover(views, bounds)
    taken = {each.name for each in proposals}
    try:
        if is_all:
            on_paths, note = discovery.all_inclusions(graphs, bounds.summary_states, taken)
            output.note(note)
        else:
            on_paths = discovery.discover(graphs, declared, taken)
    except OutOfBudget:
        raise Undecided("these documents have too many paths across references for --all") from None
    names = output.Names(paths)
    proposals += on_paths
    if output_format == "json":
        rules = [
            {
                "name": each.name,
                "statement": each.statement,
                "evidence": each.evidence,
                "exceptions": [output.as_json(problem, names) for problem in each.exceptions],
            }
            for each in proposals
        ]
        send_report({"rules": rules}, target)
    else:
        send([proposals_text(proposals, names.place)], target)
        output.note(f"Proposed {counted(len(proposals), 'rule')} from {counted(len(views), 'document')}.")
