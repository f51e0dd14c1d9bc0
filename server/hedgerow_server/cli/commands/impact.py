from __future__ import annotations

import shutil
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from hedgerow.text.diagnostics import Problem
from hedgerow.text.wording import printable
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import NO, CannotRun, HasErrors
from hedgerow_server.cli.inputs import open_document
from hedgerow_server.cli.options import format_option, with_workspace

if TYPE_CHECKING:
    from hedgerow.independence.analysis import Impact
    from hedgerow.independence.study import Study

_MARKS = {"independent": (".", "green"), "conflict": ("X", "red"), "unknown": ("?", "yellow")}


@click.command("impact")
@click.argument("rules_file", metavar="RULES")
@click.argument("updates", nargs=-1, metavar="[UPDATE.xqu]...")
@click.option("--explain", is_flag=True, help="Give the reason for each verdict, and the witness of each conflict.")
@format_option()
@with_workspace("schemas", "root", "missing")
def command(rules_file: str, updates: tuple[str, ...], explain: bool, output_format: str, workspace: Workspace) -> None:
    """Say which updates can change which views, or break which rules, in any valid document.

    The updates are those of the rules file, and any that are given. Exits with 1 if an `assert` fails or a
    statement has an error; a conflict that no `assert` forbids is no error.

    \b
    Example:
      hedgerow impact bibliography.xrules purge.xqu --explain
    """
    from hedgerow.independence.reports import explained, worst_first
    from hedgerow.workspace.rule_files import RulesDocument

    names, document = output.Names([rules_file, *updates]), open_document(workspace, rules_file)[0]
    if not isinstance(document, RulesDocument):
        raise CannotRun(f"'{rules_file}' is not a rules file: its name must end with .xrules")
    problems = [each for each in document.check() if each.code.family != "rule" or each.is_error]
    if document.lacks_its_schema:
        raise HasErrors(problems, names)
    study = document.study
    for path in updates:
        problems += _take(study, workspace, path, names)
    if not study.pairs() and not any(each.is_error for each in problems):
        missing = "a 'view' or a rule" if study.updates else "an 'update', or name a .xqu file"
        _print_problems(problems, names)
        raise CannotRun(f"There is nothing to compare: give '{rules_file}' {missing}")
    impacts = list(study.impacts())
    if output_format == "json":
        output.print_json(
            {"pairs": list(map(_as_json, impacts)), "diagnostics": [output.as_json(p, names) for p in problems]}
        )
    else:
        lines = list(_table(study, impacts)) if impacts else []
        for impact in worst_first(impacts) if explain else ():
            lines += ["", *explained(impact)]
        for line in lines:
            output.echo(line)
        _print_problems(problems, names)
        counts = Counter(str(each.verdict) for each in impacts)
        advice = " Add --explain for reasons and witnesses." * (not explain and bool(impacts))
        output.note(", ".join(f"{counts[verdict]} {verdict}" for verdict in _MARKS) + "." + advice)
    if any(each.is_error for each in problems):
        raise click.exceptions.Exit(NO)


def _take(study: Study, workspace: Workspace, path: str, names: output.Names) -> list[Problem]:
    """Add an update file to the study, and give its warnings."""
    from hedgerow.independence.dead_paths import dead_paths
    from hedgerow.independence.subjects import Update
    from hedgerow.workspace.query_documents import QueryDocument

    document = open_document(workspace, path)[0]
    if not isinstance(document, QueryDocument):
        raise CannotRun(f"'{path}' is not a .xqu file")
    if (program := document.program) is None:
        raise HasErrors(document.check(quick=True), names)
    if not program.is_update:
        raise CannotRun(f"'{path}' updates nothing: name it in a 'view' statement")
    update = Update(path, program)
    study.take(update)
    dead = dead_paths(program, document.buffer, study.analysis.types)
    return dead + study.update_warnings(update, document.heading, bool(dead))


def _print_problems(problems: list[Problem], names: output.Names) -> None:
    for problem in problems:
        output.print_problem(problem, names, err=True)


def _as_json(impact: Impact) -> dict[str, object]:
    witness = impact.witness
    return {
        "update": impact.update.name,
        "target": impact.target.name,
        "verdict": impact.verdict,
        "reason": impact.reason,
        "before": witness and witness.before,
        "after": witness and witness.after,
    }


def _table(study: Study, impacts: list[Impact]) -> Iterator[str]:
    """A row for each view or rule, and a column for each update. Where words do not fit, marks and numbers stand in."""
    verdicts = {(each.update, each.target): str(each.verdict) for each in impacts}
    heads, sides = ([printable(each.name) for each in group] for group in (study.updates, study.targets))
    margin, widths = max(map(len, sides)), [max(len(head), len("independent")) for head in heads]
    is_short = margin + sum(widths) + 2 * len(widths) > shutil.get_terminal_size((120, 0)).columns
    legend = [f"{number:>3}  {head}" for number, head in enumerate(heads, 1)]
    if is_short:
        heads = [str(number) for number in range(1, len(heads) + 1)]
        widths = [len(heads[-1])] * len(heads)
    gap = " " if is_short else "  "
    yield gap.join([" " * margin, *(head.ljust(width) for head, width in zip(heads, widths, strict=True))]).rstrip()
    for side, target in zip(sides, study.targets, strict=True):
        cells = [side.ljust(margin)]
        for update, width in zip(study.updates, widths, strict=True):
            mark, colour = _MARKS[verdict := verdicts[update, target]]
            text = mark if is_short else verdict
            cells.append(click.style(text, fg=colour) + " " * (width - len(text)))
        yield gap.join(cells).rstrip()
    if is_short:
        yield from ["", "   ".join(f"{mark} {verdict}" for verdict, (mark, _) in _MARKS.items()), *legend]
