import os

import click

from hedgerow.history.archive import archive_path
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import archives
from hedgerow_server.cli.options import with_workspace


@click.command("import")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("-o", "--output", "target", required=True, metavar="ARCHIVE", help="The archive to make or extend.")
@archives.alignment_options
@with_workspace("schemas")
def command(files: tuple[str, ...], target: str, keys: dict[str, str], lockstep: bool, workspace: Workspace) -> None:
    """Record files as versions, in the order given: all of them, or none.

    \b
    Example:
      hedgerow history import exports/*.xml -o shop.xml.xhist
    """
    archive = archive_path(target)
    with archives.writing(archive) as keeper:
        versions = [
            archives.add_file(keeper, workspace, each, os.path.basename(each), keys, lockstep) for each in files
        ]
        keeper.save()
    for version, file in zip(versions, files, strict=True):
        archives.announce(version, file, archive)
