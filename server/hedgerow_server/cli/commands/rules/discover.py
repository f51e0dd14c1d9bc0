import click

from hedgerow.constraints.discovery.proposals import discover, proposals_text
from hedgerow.constraints.statements import Statement
from hedgerow.graph import discovery
from hedgerow.text.limits import Limits
from hedgerow.text.wording import counted
from hedgerow.text.work import OutOfBudget
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.graphs import graph_of, rule_files
from hedgerow.workspace.languages import extension
from hedgerow.workspace.opening import NOT_DOCUMENTS, files_in
from hedgerow.workspace.xml_document import XmlDocument
from hedgerow_server.cli import output
from hedgerow_server.cli.commands.rules import _shared as shared
from hedgerow_server.cli.frame import CannotRun
from hedgerow_server.cli.options import format_option, open_or_stop, with_workspace


@click.command("discover")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--all", "is_all", is_flag=True, help="Of path rules, list all that hold, not only the telling ones.")
@with_workspace("schemas", "catalogs")
@format_option()
def command(paths: tuple[str, ...], is_all: bool, workspace: Workspace, output_format: str) -> None:
    """Propose keys, dependencies and path rules that hold, or nearly hold, in some documents.

    Prints a rules file, best supported first, with the exceptions under each rule. They are often errors in the data.

    \b
    Example:
      hedgerow rules discover shop.xml > shop.xrules
    """
    found = dict.fromkeys(file for path in paths for file in files_in(workspace, path))
    files = [each for each in found if extension(each) not in NOT_DOCUMENTS]
    views, graphs, bounds = [], [], Limits()
    declared: list[Statement] = []
    for file in files:
        document, _ = open_or_stop(workspace, file)
        if isinstance(document, XmlDocument):
            problems = document.check(quick=True)
            shared.stop_at_errors((each for each in problems if each.code.family in ("syntax", "limit")), file)
            views.append(document.view())
            graphs.append(graph_of(document))
            declared += [each for rules in rule_files(document) for each in rules.statements]
            bounds = document.limits
    if not views:
        raise CannotRun("There is no XML document among these paths")
    proposals = discover(views, bounds)
    taken = {each.rule.name for each in proposals}
    try:
        if is_all:
            on_paths, note = discovery.all_inclusions(graphs, bounds.summary_states, taken)
            output.note(note)
        else:
            on_paths = discovery.discover(graphs, declared, taken)
    except OutOfBudget:
        raise CannotRun("These documents have too many paths across references for --all") from None
    names = output.Names(files)
    if output_format == "json":
        rows = [(each.rule.name, str(each.rule), each.evidence, each.exceptions) for each in proposals]
        rows += [(each.name, each.statement, each.tokens, each.exceptions) for each in on_paths]
        rules = [
            {
                "name": name,
                "statement": statement,
                "evidence": evidence,
                "exceptions": [output.as_json(problem, names) for problem in exceptions],
            }
            for name, statement, evidence, exceptions in rows
        ]
        output.print_json({"rules": rules})
    else:
        texts = proposals_text(proposals, names.place), discovery.proposals_text(on_paths, len(views), names.place)
        shared.show("\n".join(filter(None, texts)))
        output.note(
            f"Proposed {counted(len(proposals) + len(on_paths), 'rule')} from {counted(len(views), 'document')}."
        )
