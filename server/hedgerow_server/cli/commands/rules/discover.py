import click

from hedgerow.constraints.discovery.proposals import discover, proposals_text
from hedgerow.text.limits import Limits
from hedgerow.text.wording import counted
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.languages import BY_EXTENSION, RULES_EXTENSION, extension
from hedgerow.workspace.opening import files_in
from hedgerow.workspace.xml_document import XmlDocument
from hedgerow_server.cli import output
from hedgerow_server.cli.commands.rules import _shared as shared
from hedgerow_server.cli.frame import CannotRun
from hedgerow_server.cli.options import format_option, open_or_stop, with_workspace


@click.command("discover")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@with_workspace("schemas", "catalogs")
@format_option()
def command(paths: tuple[str, ...], workspace: Workspace, output_format: str) -> None:
    """Propose keys and dependencies that hold, or nearly hold, in some documents.

    Prints a rules file, best supported first, with the exceptions under each rule. They are often errors in the data.

    \b
    Example:
      hedgerow rules discover shop.xml > shop.xrules
    """
    found = dict.fromkeys(file for path in paths for file in files_in(workspace, path))
    files = [each for each in found if extension(each) not in (*BY_EXTENSION, RULES_EXTENSION)]
    views, bounds = [], Limits()
    for file in files:
        document, _ = open_or_stop(workspace, file)
        if isinstance(document, XmlDocument):
            problems = document.check(quick=True)
            shared.stop_at_errors((each for each in problems if each.code.family in ("syntax", "limit")), file)
            views.append(document.view())
            bounds = document.limits
    if not views:
        raise CannotRun("There is no XML document among these paths")
    proposals = discover(views, bounds)
    names = output.Names(files)
    if output_format == "json":
        rules = [
            {
                "name": each.rule.name,
                "statement": str(each.rule),
                "evidence": each.evidence,
                "exceptions": [output.as_json(problem, names) for problem in each.exceptions],
            }
            for each in proposals
        ]
        output.print_json({"rules": rules})
    else:
        shared.show(proposals_text(proposals, names.place))
        output.note(f"Proposed {counted(len(proposals), 'rule')} from {counted(len(views), 'document')}.")
