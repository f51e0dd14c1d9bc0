import os

import click

from hedgerow.history.snapshots import Snapshot
from hedgerow.text.wording import counted
from hedgerow_server.cli import archives, output
from hedgerow_server.cli.options import format_option
from hedgerow_server.cli.progress import progress


@click.command("stats")
@archives.archive_argument
@format_option()
def command(archive: str, output_format: str) -> None:
    """Compare the size of an archive with that of its versions.

    \b
    Example:
      hedgerow history stats shop.xml.xhist
    """
    with archives.reading(archive) as opened, progress(f"Reading {archive}"):
        sizes = [sum(map(len, Snapshot(opened, each.number).data())) for each in opened.versions]
    size = os.path.getsize(archive)
    if output_format == "json":
        output.print_json({"archive_bytes": size, "version_bytes": sizes})
        return
    click.echo(f"{counted(len(sizes), 'version')}: {sum(sizes):,} bytes in all, {sizes[-1]:,} in the last")
    click.echo(f"archive: {size:,} bytes, {size / (sizes[-1] or 1):.2f} times the last version")
