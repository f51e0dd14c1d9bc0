import click

from hedgerow.history.archive import is_archive
from hedgerow.history.snapshots import Snapshot
from hedgerow.text.streaming import parts_of
from hedgerow_server.cli import archives
from hedgerow_server.cli.changes import send
from hedgerow_server.cli.options import output_option
from hedgerow_server.cli.progress import progress


@click.command("show")
@archives.archive_argument
@click.argument("version", type=int, required=False)
@output_option
def command(archive: str, version: int | None, target: str | None) -> None:
    """Print a version, byte for byte. Versions count from 0; the default is the last.

    \b
    Example:
      hedgerow history show shop.xml.xhist 3 -o shop.xml
    """
    if target is not None and is_archive(target):
        raise click.UsageError("A version cannot be written over an archive.")
    with archives.reading(archive) as opened:
        with progress(f"Reading {archive}"):
            snapshot = Snapshot(opened, opened.now if version is None else version).check()
        send(parts_of(snapshot.buffer), target, snapshot.version.form)
