import click

from hedgerow.history.snapshots import Snapshot
from hedgerow.text.streaming import parts_of
from hedgerow_server.cli.commands.history import _shared as shared
from hedgerow_server.cli.progress import progress
from hedgerow_server.cli.streaming import send


@click.command("show")
@shared.archive_argument
@click.argument("version", type=int, required=False)
@click.option("-o", "--output", "target", metavar="PATH", help="Write the version to this file.")
def command(archive: str, version: int | None, target: str | None) -> None:
    """Print a version, byte for byte. Versions count from 0; the default is the last.

    \b
    Example:
      hedgerow history show shop.xml.xhist 3 -o shop.xml
    """
    if target is not None and target.endswith(".xhist"):
        raise click.UsageError("A version cannot be written over an archive.")
    with shared.reading(archive) as opened:
        with progress(f"Reading {archive}"):
            snapshot = Snapshot(opened, opened.now if version is None else version).check()
        send(parts_of(snapshot.buffer), snapshot.version.form, target)
