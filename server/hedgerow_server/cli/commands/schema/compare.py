import sys
from typing import Any

import click

from hedgerow.evolution.comparing.changes import Change
from hedgerow.evolution.comparing.comparison import Direction, compare, rooted_alike
from hedgerow.evolution.comparing.report import report
from hedgerow.evolution.comparing.shapes import Side
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import NO, OK, UNDECIDED, answering
from hedgerow_server.cli.inputs import limits_for
from hedgerow_server.cli.options import format_option, with_workspace
from hedgerow_server.cli.schemas import grammar_or_stop


@click.command("compare")
@click.argument("old")
@click.argument("new")
@click.option("--weak", is_flag=True, help="Exit with 0 if adding elements can make every document fit.")
@with_workspace("root")
@format_option()
@answering()
def command(old: str, new: str, weak: bool, workspace: Workspace, output_format: str) -> None:
    """Tell whether a new schema accepts all documents of an old one, and list what changed.

    Exits with 0 if it does, 1 if it does not, and 3 if that is undecided.

    \b
    Example:
      hedgerow schema compare book-1.dtd book-2.xsd --root book
    """
    first, second = rooted_alike(grammar_or_stop(workspace, old), grammar_or_stop(workspace, new, needs_root=False))
    if not Side(first).starts:
        output.note(f"'{old}' accepts no document at all.")
    result = compare(first, second, limits_for(workspace, old))
    names = output.Names([old, new])
    if output_format == "json":
        output.print_json(
            {
                "verdict": result.verdict,
                "forward": _direction_json(result.forward),
                "backward": _direction_json(result.backward),
                "changes": [_change_json(each, names) for each in result.changes],
                "not_compared": result.not_compared,
            }
        )
    else:
        click.echo(report(result, old, new, names.place), nl=False)
    answer = result.forward.weakly_included if weak else result.forward.included
    sys.exit(UNDECIDED if answer is None else OK if answer else NO)


def _direction_json(direction: Direction) -> dict[str, Any]:
    return {name: getattr(direction, name) for name in ("included", "weakly_included", "witness", "weak_witness")}


def _change_json(change: Change, names: output.Names) -> dict[str, Any]:
    place = output.place_json(change.span, names) if change.span else dict.fromkeys(("file", "line", "column"))
    return {"breaking": change.is_breaking, "message": change.message, "elements": change.elements, **place}
