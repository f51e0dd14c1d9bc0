from __future__ import annotations

import json
import sys
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import click

from hedgerow.assist import mending
from hedgerow.assist.corrections import DEFAULT_LIMIT, Corrections, corrections
from hedgerow.repair.costs import FORBIDDEN, OPERATIONS, Costs
from hedgerow.text.diagnostics import Span
from hedgerow.text.edits import Fix, edited_text
from hedgerow.text.streaming import TextFile
from hedgerow.text.wording import counted, printable
from hedgerow.workspace.document import Document, Workspace
from hedgerow.workspace.opening import document_for
from hedgerow_server.cli import output
from hedgerow_server.cli.batch import Batch, with_batch
from hedgerow_server.cli.changes import Destination, with_destination
from hedgerow_server.cli.frame import CANNOT_RUN, NO, OK, UNDECIDED, CannotRun, worst
from hedgerow_server.cli.inputs import files_of, open_input
from hedgerow_server.cli.options import CHECKING, cost_pairs, format_option, with_workspace

_MOST_LISTED = 30


@dataclass(frozen=True, slots=True)
class _Request:
    costs: Costs
    threshold: int | None
    limit: int | None
    pick: int | None
    choose: mending.Chooser
    is_json: bool
    destination: Destination

    @property
    def lists(self) -> bool:
        """Whether the corrections are listed instead of one being applied."""
        wants_result = self.pick or self.destination != Destination(False, None, False)
        return self.is_json or (not wants_result and (self.threshold is not None or self.limit is not None))


@click.command("fix")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@with_destination
@click.option("--unsafe", is_flag=True, help="Also apply fixes that remove text, invent a value or are a guess.")
@click.option("--threshold", type=click.IntRange(0), metavar="N", help="List every correction that costs at most N.")
@click.option("--limit", type=click.IntRange(1), metavar="K", help=f"List at most K (default: {DEFAULT_LIMIT}).")
@click.option("--pick", type=click.IntRange(1), metavar="N", help="Apply the Nth correction of the list.")
@click.option(
    "--operations", type=click.Choice(["basic", "all"]), default="all", help="basic: only add, delete and relabel."
)
@click.option("--cost", multiple=True, metavar="OPERATION=N,...", help=f"Set costs of: {', '.join(OPERATIONS)}.")
@click.option("--forbid", multiple=True, metavar="OPERATION,...", help="Do not use these operations.")
@click.option("--replay", metavar="REPORT", help="Repeat the first correction of a JSON report wherever it fits.")
@with_workspace(*CHECKING, "ignore")
@with_batch
@format_option()
def command(paths: tuple[str, ...], batch: Batch, destination: Destination, **options: Any) -> None:
    """Mend documents with the smallest change, and print the result.

    A fix that removes text or invents a value is only named, unless you ask for it. Exits with 0 if no error is
    left, 1 if one is, and 3 if a search stopped at its budget.

    \b
    Examples:
      hedgerow fix article.xml --diff
      hedgerow fix articles/ --write
      hedgerow fix article.xml --threshold 2
    """
    costs = _costs(options["operations"], options["cost"], options["forbid"])
    choose: mending.Chooser = mending.best if options["unsafe"] else mending.best_if_safe
    pick = options["pick"]
    if options["replay"]:
        choose, pick = mending.titled(_recorded_steps(options["replay"], pick or 1)), None
    is_json = options["output_format"] == "json"
    request = _Request(costs, options["threshold"], options["limit"], pick, choose, is_json, destination)
    files = files_of(batch.workspace, paths)
    if len(files) > 1 and request.lists:
        raise click.UsageError("A list of corrections takes one file.")
    if is_json and destination.diff:
        raise click.UsageError("Use either --diff or --format json.")
    destination.check_files(files)
    results = list(batch.run(partial(_fix, request), files, (CANNOT_RUN, False)))
    if files != list(paths) or len(files) > 1:
        changed, faulty = sum(differs for _, differs in results), sum(status != OK for status, _ in results)
        verb = "changed" if destination.write else "would change"
        output.note(f"{changed:,} of {counted(len(files), 'file')} {verb}; {faulty:,} with errors left.")
    sys.exit(worst(status for status, _ in results))


def _costs(operations: str, given: tuple[str, ...], forbidden: tuple[str, ...]) -> Costs:
    barred = tuple(f"{name}=1" for value in forbidden for name in value.split(","))
    settings: dict[str, Any] = cost_pairs(given, OPERATIONS, 1)
    settings |= dict.fromkeys(cost_pairs(barred, OPERATIONS, 1), FORBIDDEN)
    costs = replace(Costs(), **settings)
    return costs.basic() if operations == "basic" else costs


def _recorded_steps(path: str, number: int) -> set[str]:
    try:
        with open(path, "rb") as file:
            return set(json.load(file)["corrections"][number - 1]["steps"])
    except OSError as error:
        raise CannotRun(f"'{path}' cannot be read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise CannotRun(f"'{path}' is no report of 'hedgerow fix --format json' with a correction {number}") from None


def _fix(request: _Request, workspace: Workspace, path: str) -> tuple[int, bool]:
    """The exit code, and whether the text was changed."""
    file = open_input(workspace, path)
    document = document_for(workspace, file.buffer, block_size=mending.BLOCK_SIZE)
    is_searched = request.costs.is_basic or request.pick or request.threshold is not None
    is_priced = request.costs != Costs() and request.costs.in_steps(True) == Costs().in_steps(True)
    return (_search if request.lists or is_searched or is_priced else _mend)(document, file, path, request)


def _mend(document: Document, file: TextFile, path: str, request: _Request) -> tuple[int, bool]:
    names = output.Names([path])
    done = mending.mend(document, request.choose, request.costs)
    request.destination.deliver(path, file, document.buffer)
    for fix in done.applied[:_MOST_LISTED]:
        output.note(f"{path}: {fix.title}")
    if len(done.applied) > _MOST_LISTED:
        output.note(f"{path}: and {len(done.applied) - _MOST_LISTED:,} more fixes")
    left = [each for each in document.check() if each.is_error]
    for problem in left:
        output.print_problem(problem, names, err=True)
        if fixes := done.declined.get((problem.span.start, problem.code.name)):
            output.note(f"    Left to you, as {_reason(fixes[0])}: {'; or '.join(f.title for f in fixes[:3])}")
    if left:
        output.note(f"{path}: {counted(len(left), 'error')} left.")
    return OK if not left else NO if done.is_complete else UNDECIDED, bool(done.applied)


def _reason(fix: Fix) -> str:
    if fix.invents_value:
        return "only you know the value"
    return "it removes text" if fix.removes_text else "it is a guess" if fix.is_guess else "it was not asked for"


def _search(document: Document, file: TextFile, path: str, request: _Request) -> tuple[int, bool]:
    original, pick = document.buffer, request.pick or 1
    limit = request.limit or (DEFAULT_LIMIT if request.lists else pick)
    found = corrections(document, request.costs, request.threshold, limit)
    if request.is_json:
        listed = [
            {"cost": f.cost, "title": f.title, "steps": f.steps or [f.title], "text": edited_text(original, f.edits)}
            for f in found.fixes
        ]
        output.print_json({"distance": found.distance, "complete": found.is_complete, "corrections": listed})
    elif request.lists:
        for number, fix in enumerate(found.fixes, 1):
            where = f"line {Span(original, fix.edits[0].start, 0).line}: " if fix.edits else ""
            click.echo(printable(f"{number}. cost {fix.cost}, {where}{fix.title}"))
    if request.lists or not found.fixes:
        output.note(f"{path}: {_summary(found, request.threshold)}")
    if not found.fixes:
        return NO if found.is_decided else UNDECIDED, False
    if pick > len(found.fixes):
        raise CannotRun(f"There is no correction {pick}: '{path}' has {len(found.fixes)}")
    destination, fix = request.destination, found.fixes[pick - 1]
    if not request.lists or destination.write or destination.output:
        if not (fix.is_safe or request.pick or request.costs.is_basic or request.choose is mending.best):
            output.note(f"{path}: left to you, as {_reason(fix)}: {fix.title}. --pick 1 applies it.")
            return NO, False
        destination.apply(path, file, fix.edits)
        output.note(f"{path}: {fix.title}")
    return OK, bool(fix.edits)


def _summary(found: Corrections, threshold: int | None) -> str:
    if found.distance is None:
        return (
            "no correction exists with these operations." if found.is_decided else "undecided: the search ended early."
        )
    distance = f"{'at most ' * (not found.is_decided)}{counted(found.distance, 'edit')} from valid"
    within = f"; none costs {threshold} or less" if not found.fixes and found.is_decided else ""
    return f"{distance if found.distance else 'valid'}{within}{'' if found.is_complete else '; the list is cut short'}."
