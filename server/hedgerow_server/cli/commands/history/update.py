import click

from hedgerow.assist.history.keeping import working_file
from hedgerow.history.archive import document_path
from hedgerow.history.changes import changes_of_update
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.streaming import Source
from hedgerow_server.cli import archives, output
from hedgerow_server.cli.inputs import failing_as, well_formed
from hedgerow_server.cli.options import variables_option, with_workspace
from hedgerow_server.cli.updating import refuse_malformed, run_passes, update_script


@click.command("update")
@archives.archive_argument
@click.argument("update", metavar="UPDATE.xqu")
@archives.message_option
@variables_option
@with_workspace("schemas")
def command(archive: str, update: str, message: str, variables: dict[str, str], workspace: Workspace) -> None:
    """Run an update on the last version, and record the result.

    If the document is beside the archive, it is changed too. The result must be well-formed, but need not be valid.

    \b
    Example:
      hedgerow history update shop.xml.xhist raise-prices.xqu
    """
    file = document_path(archive)
    names = output.Names([update, file])
    script = update_script(update, workspace, file, variables, names)
    with archives.writing(archive) as keeper:
        last = keeper.last()
        working = working_file(workspace, last)
        source = well_formed(Source(workspace, working.buffer if working else last.buffer), names)
        done = next(run_passes([script], source, last.version.form))
        refuse_malformed(done.result, names)
        changes = changes_of_update(source.buffer, done.edits, done.outcomes[0].pending.changes)
        version = keeper.add_changes(last, done.result, changes, message, script.buffer.text)
        keeper.save()
        if version is not None and working is not None:
            with failing_as(file, f"set to version {version.number}, which is recorded"):
                working.replace_with(done.result.buffer)
    archives.announce(version, "The result", archive)
