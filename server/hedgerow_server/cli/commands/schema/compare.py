import sys
from textwrap import indent
from typing import Any

import click

from hedgerow.evolution.changes import Change
from hedgerow.evolution.comparison import Comparison, Direction, compare, loose_note
from hedgerow.evolution.shapes import Side
from hedgerow.text.wording import counted, printable
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.evolution_schemas import limits_for, rooted_alike
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import NO, OK, UNDECIDED, CannotRun
from hedgerow_server.cli.options import format_option, with_workspace
from hedgerow_server.cli.schemas import grammar_or_stop

_VERDICTS = {
    "equivalent": "{new} accepts the same documents as {old}.",
    "wider": "{new} is wider than {old}: it accepts all its documents, and more.",
    "narrower": "{new} is narrower than {old}.",
    "incomparable": "{old} and {new} each accept documents that the other rejects.",
    "undecided": "How {old} and {new} relate is partly undecided.",
}
_ANSWERS = {True: "yes", False: "no", None: "undecided"}


@click.command("compare")
@click.argument("old")
@click.argument("new")
@click.option("--weak", is_flag=True, help="Exit with 0 if adding elements can make every document fit.")
@with_workspace("catalogs", "root", "xsd_version", "download")
@format_option()
def command(old: str, new: str, weak: bool, workspace: Workspace, output_format: str) -> None:
    """Tell whether a new schema accepts all documents of an old one, and list what changed.

    Exits with 0 if it does, 1 if it does not, and 3 if that is undecided.

    \b
    Example:
      hedgerow schema compare book-1.dtd book-2.xsd --root book
    """
    first, second = rooted_alike(grammar_or_stop(workspace, old), grammar_or_stop(workspace, new))
    if first.root and not first.start.first:
        raise CannotRun(f"'{old}' has no element '{first.root}'")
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
        _print(result, printable(old), printable(new), names)
    answer = result.forward.weakly_included if weak else result.forward.included
    sys.exit(UNDECIDED if answer is None else OK if answer else NO)


def _direction_json(direction: Direction) -> dict[str, Any]:
    return {name: getattr(direction, name) for name in ("included", "weakly_included", "witness", "weak_witness")}


def _change_json(change: Change, names: output.Names) -> dict[str, Any]:
    span = change.span
    place = {"file": span and names(span.buffer.path), "line": span and span.line}
    return {"breaking": change.is_breaking, "message": change.message, "elements": change.elements, **place}


def _print(result: Comparison, old: str, new: str, names: output.Names) -> None:
    click.echo(_VERDICTS[result.verdict].format(old=old, new=new))
    for direction, first, second in ((result.forward, old, new), (result.backward, new, old)):
        click.echo(f"\nIs every document of {first} valid for {second}? {_ANSWERS[direction.included]}")
        _show(direction.witness)
        if not direction.included:
            click.echo(f"Can adding elements make room for each one's elements? {_ANSWERS[direction.weakly_included]}")
            _show(direction.weak_witness if direction.weak_witness != direction.witness else None)
            _show(loose_note(direction) if direction.loose else None)
    if result.changes:
        breaking = sum(each.is_breaking for each in result.changes)
        click.echo(f"\n{counted(len(result.changes), 'change')}, {breaking:,} breaking:")
    for change in result.changes:
        place = f" ({names.place(change.span)})" if change.span and change.is_breaking else ""
        click.echo(f"  {'breaking' if change.is_breaking else 'safe':<8}  {printable(change.message)}{place}")
    if result.not_compared:
        click.echo("\nNot compared:")
        _show("\n".join(result.not_compared))


def _show(text: str | None) -> None:
    if text:
        click.echo(indent("\n".join(map(printable, text.split("\n"))), "  "))
