import sys
from collections import Counter
from dataclasses import asdict
from functools import partial

import click

from hedgerow.text.diagnostics import Diagnostic, Problem, Severity
from hedgerow.text.files import UNREADABLE, FileError
from hedgerow.text.wording import printable
from hedgerow.workspace.codes import SETTINGS
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import check_file, document_for, unreadable
from hedgerow_server.cli import output
from hedgerow_server.cli.batch import Batch, with_batch
from hedgerow_server.cli.frame import CANNOT_RUN, NO, OK, STANDARD_INPUT
from hedgerow_server.cli.inputs import files_of, standard_input
from hedgerow_server.cli.options import CHECKING, format_option, with_workspace


@click.command("check")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--draft", is_flag=True, help="Allow whatever adding elements and attributes can mend.")
@click.option("--summary", type=click.Choice(["file", "rule"]), help="Count errors and warnings instead of listing.")
@with_workspace(*CHECKING, "ignore")
@with_batch
@format_option("sarif", "github")
def command(paths: tuple[str, ...], draft: bool, summary: str | None, batch: Batch, output_format: str) -> None:
    """Check documents, schemas, rules or folders; - is standard input.

    Exits with 0 if there is no error, 1 if there is one, and 2 if a file or the settings cannot be read.

    \b
    Example:
      hedgerow check articles/ --catalog catalog.xml
    """
    if summary and output_format != "text":
        raise click.UsageError("--summary goes with the text format only.")
    if draft and STANDARD_INPUT in paths:
        raise click.UsageError("--draft needs a file, not standard input.")
    files = files_of(batch.workspace, paths)
    job = partial(_check, draft, output_format == "text" and not summary)
    results = list(batch.run(job, files, None))
    diagnostics = [each for result in results for each in result or ()]
    if output_format == "json":
        output.print_json({"diagnostics": list(map(asdict, diagnostics))})
    elif output_format != "text":
        _print_for_ci(output_format, diagnostics)
    else:
        if summary:
            _print_summary(summary, diagnostics)
        output.note(output.summary(len(files), Counter(Severity(each.severity) for each in diagnostics)))
    if None in results or any(each.code in (UNREADABLE.name, SETTINGS.name) for each in diagnostics):
        sys.exit(CANNOT_RUN)
    sys.exit(NO if any(each.severity == Severity.ERROR for each in diagnostics) else OK)


def _check(draft: bool, prints: bool, workspace: Workspace, path: str) -> list[Diagnostic] | None:
    names = output.Names([path])
    problems = _problems(draft, workspace, path)
    for problem in problems if prints else ():
        output.print_problem(problem, names)
    return [problem.diagnostic(names) for problem in problems]


def _problems(draft: bool, workspace: Workspace, path: str) -> list[Problem]:
    if draft:
        from hedgerow.workspace.draft_checks import check_draft

        return check_draft(workspace, path)
    if path != STANDARD_INPUT:
        return check_file(workspace, path)
    try:
        return document_for(workspace, standard_input(workspace.limits_for(path).file_size).buffer).check()
    except FileError as error:
        return [unreadable(path, error)]


def _print_for_ci(output_format: str, diagnostics: list[Diagnostic]) -> None:
    from hedgerow_server.cli import reports

    if output_format == "sarif":
        output.print_json(reports.sarif(diagnostics))
    else:
        for diagnostic in diagnostics:
            click.echo(reports.github(diagnostic))


def _print_summary(by: str, diagnostics: list[Diagnostic]) -> None:
    def rule(diagnostic: Diagnostic) -> str:
        """A user's rule starts its messages with its name."""
        name, colon, _ = diagnostic.message.partition(": ")
        return (
            f"{diagnostic.code} {name}"
            if diagnostic.code.startswith("rule/") and colon and " " not in name
            else diagnostic.code
        )

    counted = (each for each in diagnostics if each.severity in (Severity.ERROR, Severity.WARNING))
    for label, count in Counter(each.file if by == "file" else rule(each) for each in counted).most_common():
        click.echo(f"{count:>7,}  {printable(label)}")
