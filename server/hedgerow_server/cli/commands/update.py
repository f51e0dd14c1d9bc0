import click

from hedgerow.expressions.parser import W3C
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit, edited_text
from hedgerow.text.wording import counted, printable
from hedgerow.workspace.document import Document, Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import Destination, with_destination
from hedgerow_server.cli.commands.query import (
    Script,
    limits_for,
    read_program,
    stop_with,
    syntax_errors,
    variables_option,
    well_formed,
)
from hedgerow_server.cli.frame import CannotRun
from hedgerow_server.cli.options import open_or_stop, with_workspace

_MOST_SHOWN = 10
_MOST_SEPARATE_EDITS = 100


@click.command("update")
@click.argument("updates", nargs=-1, required=True, metavar="UPDATE.xqu...")
@click.argument("file")
@click.option("--force", is_flag=True, help="Go on even if the result breaks the schema or the rules.")
@variables_option
@with_destination
@with_workspace()
def command(
    updates: tuple[str, ...],
    file: str,
    force: bool,
    variables: dict[str, str],
    destination: Destination,
    workspace: Workspace,
) -> None:
    """Run XQuery Update files on a document, one after the other.

    Only the text that an update names is changed. Exits with 1, and writes nothing, if an update has an error
    or would add errors to a document that had none.

    \b
    Example:
      hedgerow update raise-prices.xqu shop.xml --diff
    """
    names, bounds = output.Names([*updates, file]), limits_for(workspace, file)
    scripts = [Script.of(read_program(path, bounds), W3C, bounds, variables, names) for path in updates]
    for path, script in zip(updates, scripts, strict=True):
        if script.program.is_query:
            raise CannotRun(f"'{printable(path)}' updates nothing: run it with 'hedgerow query'.")
    opened, form = open_or_stop(workspace, file)
    document = well_formed(opened, names)
    original, before = document.buffer, [] if force else _errors(document)
    for script in scripts:
        with script.running(document) as (node, environment):
            edits = script.program.edits(node, environment, form.encoding)
        if not edits:
            output.note(f"{printable(names(script.buffer.path))} changes nothing.")
            script.explain_empty(node)
        _apply(document, edits)
        if broken := syntax_errors(document):
            _refuse(broken, "The result would not be well-formed, so nothing was changed.", names)
    if not force:
        _guard(before, _errors(document), names)
    destination.deliver(file, original, document.buffer.text, form)


def _apply(document: Document, edits: list[Edit]) -> None:
    if len(edits) > _MOST_SEPARATE_EDITS:
        # Scanning the whole stretch once is quicker than mending the tree after each edit.
        start, end = edits[0].start, edits[-1].end
        edits = [Edit(start, end, edited_text(document.buffer, edits, start, end))]
    document.apply(edits)


def _errors(document: Document) -> list[Problem]:
    return [each for each in document.check() if each.is_error]


def _guard(before: list[Problem], after: list[Problem], names: output.Names) -> None:
    # A schema that could not be read is no fault of the document: whatever else is bound still guards it.
    unread = [each for each in before if each.code.family == "schema"]
    for each in unread[:1]:
        output.note(f"Note: the result is not fully checked. {printable(each.message)}")
    known = {(each.code.name, each.message) for each in unread}
    old, new = len(before) - len(unread), [each for each in after if (each.code.name, each.message) not in known]
    if new and not old:
        why = f"The result would have {counted(len(new), 'error')}, so nothing was changed. Use --force to go on."
        _refuse(new, why, names)
    if len(new) > old:
        output.note(f"Note: the document had {counted(old, 'error')}, and the result has {len(new):,}.")


def _refuse(errors: list[Problem], why: str, names: output.Names) -> None:
    output.note(f"{why} Lines are those of the result:")
    stop_with(errors[:_MOST_SHOWN], names)
