import click

from hedgerow.constraints.reasoning.cover import excesses, removal
from hedgerow.constraints.reasoning.explaining import excess_text
from hedgerow.graph.reasoning import lint
from hedgerow.text.wording import listing
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output, rule_files
from hedgerow_server.cli.changes import Destination, with_destination
from hedgerow_server.cli.options import with_workspace


@click.command("cover")
@click.argument("file")
@with_workspace("schemas", "root")
@rule_files.trust_option
@with_destination
def command(file: str, workspace: Workspace, trust_schema: bool, destination: Destination) -> None:
    """Shorten a rules file to one that is equivalent on complete documents.

    Trivial and redundant dependencies go, and so do paths that a left side does not need. Do not use it on the
    result of `integrate`, whose rules are meant for documents that lack some paths.

    \b
    Example:
      hedgerow rules cover shop.xrules --diff
    """
    document, opened = rule_files.open_rules(workspace, file, trust_schema)
    found = excesses(document.reasoner(trust_schema))
    for each in sorted(found, key=lambda each: each.rule.source.span.start):
        output.note(excess_text(each))
    edits = list(removal(found))
    for rule, needed in lint.redundant(document.file.statements, document.limits.path_states):
        reason = f"follows from {listing(needed.names, 'and')}" if needed.rules else "holds in every document"
        output.note(f"{rule.name}: the rule {reason}")
        edits.append(rule.source.removal())
    destination.apply(file, opened, edits)
