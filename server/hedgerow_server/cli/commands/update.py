from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import click

from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit, composed
from hedgerow.text.wording import counted, printable
from hedgerow.updates.reports import primitives, tally
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.streamed_updates import Pass
from hedgerow.workspace.streaming import Source
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import Destination, send, with_destination
from hedgerow_server.cli.inputs import failing_as, open_source
from hedgerow_server.cli.options import CHECKING, explain_option, variables_option, with_workspace
from hedgerow_server.cli.progress import progress
from hedgerow_server.cli.scripts import Script
from hedgerow_server.cli.updating import refusal, refuse_malformed, run_passes, update_script


@click.command("update")
@click.argument("updates", nargs=-1, required=True, metavar="UPDATE.xqu...")
@click.argument("file")
@click.option("--force", is_flag=True, help="Go on even if the result breaks the schema or the rules.")
@click.option("--dry-run", is_flag=True, help="List each change with its line, and write nothing.")
@explain_option
@variables_option
@with_destination
@with_workspace(*CHECKING)
def command(
    updates: tuple[str, ...],
    file: str,
    force: bool,
    dry_run: bool,
    explain: bool,
    variables: dict[str, str],
    destination: Destination,
    workspace: Workspace,
) -> None:
    """Run XQuery Update files on a document, one after the other.

    Only the text that an update names is changed, and only what it reads is loaded. Exits with 1, and writes
    nothing, if an update has an error or would add errors to a document that had none.

    \b
    Example:
      hedgerow update raise-prices.xqu shop.xml --diff
    """
    destination.check_files([file])
    names = output.Names([*updates, file])
    scripts = [update_script(path, workspace, file, variables, names) for path in updates]
    original, opened = open_source(workspace, file)
    result = original
    with failing_as(file):
        if explain:
            for script in scripts:
                script.explain_needs(original)
            return
        edits: list[Edit] = []
        verbs: Counter[str] = Counter()
        report: list[str] = []
        with progress(f"Updating {file}"):
            for done in run_passes(scripts, original, opened.form):
                result = done.result
                if destination.diff:
                    edits = composed(edits, done.edits, done.source.buffer) if edits else done.edits
                report += _listed(done, verbs, names) if dry_run else ()
        if dry_run:
            send(report)
            output.note(f"Dry run: {tally(verbs)}.")
        with progress("Checking the result"):
            if not force:
                _skip_kept_rules(scripts, original, result)
            errors = [] if force else _errors(result)
            refuse_malformed(result, names)
            if errors:
                _guard(_errors(original), errors, names)
        if not dry_run:
            destination.deliver(file, opened, result.buffer, edits)


def _listed(done: Pass, verbs: Counter[str], names: output.Names) -> Iterator[str]:
    for outcome in done.outcomes:
        for span, verb, description in primitives(outcome.pending):
            verbs[verb] += 1
            yield f"{names.place(span)}: {verb} {printable(description)}\n"


def _skip_kept_rules(scripts: list[Script], original: Source, result: Source) -> None:
    """A result is refused only if the original had no error, and then the rules that the updates keep still hold."""
    if result is not original and original.head.binding.rules:
        from hedgerow.workspace.impact_studies import kept_rules

        result.document.skipped_rules = kept_rules(original.head, [script.program for script in scripts])


def _errors(source: Source) -> list[Problem]:
    return [each for each in source.document.check() if each.is_error]


def _guard(before: list[Problem], after: list[Problem], names: output.Names) -> None:
    # A schema that could not be read is no fault of the document: whatever else is bound still guards it.
    unread = [each for each in before if each.code.family == "schema"]
    for each in unread[:1]:
        output.note(f"Note: the result is not fully checked. {each.message}")
    known = {(each.code.name, each.message) for each in unread}
    old, new = len(before) - len(unread), [each for each in after if (each.code.name, each.message) not in known]
    if new and not old:
        why = f"The result would have {counted(len(new), 'error')}, so nothing was changed. Use --force to go on."
        raise refusal(new, why, names)
    if len(new) > old:
        output.note(f"Note: the document had {counted(old, 'error')}, and the result has {len(new):,}.")
