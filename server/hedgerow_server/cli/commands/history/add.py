import click

from hedgerow.history.archive import EXTENSION, is_archive
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import archives
from hedgerow_server.cli.options import with_workspace


@click.command("add")
@click.argument("file")
@archives.message_option
@archives.alignment_options
@with_workspace("schemas")
def command(file: str, message: str, keys: dict[str, str], lockstep: bool, workspace: Workspace) -> None:
    """Record a file as the next version in FILE.xhist, which is made if need be.

    \b
    Example:
      hedgerow history add shop.xml -m 'Spring prices'
    """
    if is_archive(file):
        raise click.UsageError("Name the document, not its archive.")
    with archives.writing(file + EXTENSION) as keeper:
        version = archives.add_file(keeper, workspace, file, message, keys, lockstep)
        keeper.save()
    archives.announce(version, file, file + EXTENSION)
