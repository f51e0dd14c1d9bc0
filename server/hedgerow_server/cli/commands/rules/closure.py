import click

from hedgerow.constraints.parser import parse_left_side
from hedgerow.constraints.reasoning.dependencies import Atom
from hedgerow.constraints.reasoning.explaining import COMPLETE, closure_lines
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output, rule_files
from hedgerow_server.cli.changes import send_lines
from hedgerow_server.cli.frame import stop_at_errors
from hedgerow_server.cli.options import format_option, with_workspace


@click.command("closure")
@click.argument("file")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--in", "context", metavar="CONTEXT", help="The element that the paths start from.")
@with_workspace("schemas", "root")
@rule_files.trust_option
@format_option()
def command(
    file: str, paths: tuple[str, ...], context: str | None, workspace: Workspace, trust_schema: bool, output_format: str
) -> None:
    """List what some paths determine, among the paths in a file's rules.

    \b
    Example:
      hedgerow rules closure shop.xrules --in /shop order/line/sku
    """
    document, _ = rule_files.open_rules(workspace, file, trust_schema)
    base, left, problems = parse_left_side(context, paths, document.file, document.limits)
    stop_at_errors(problems, output.Names())
    atoms = document.reasoner(trust_schema).closure(base, [Atom(base + each.path, each.by_node) for each in left])
    lines = closure_lines(atoms, base, document.file.namespaces)
    if output_format == "json":
        output.print_json({"paths": lines})
    else:
        send_lines(lines)
        output.note(COMPLETE)
