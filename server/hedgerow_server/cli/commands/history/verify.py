import sys
from collections.abc import Iterator

import click

from hedgerow.assist.history.keeping import open_archive
from hedgerow.history.archive import Damaged, HistoryError
from hedgerow.history.snapshots import Snapshot
from hedgerow.text.files import UNREADABLE, FileError
from hedgerow.text.wording import printable
from hedgerow_server.cli import archives, output
from hedgerow_server.cli.frame import NO, OK, CannotRun
from hedgerow_server.cli.options import format_option
from hedgerow_server.cli.progress import progress


@click.command("verify")
@archives.archive_argument
@format_option()
def command(archive: str, output_format: str) -> None:
    """Check the archive's checksum, and that every version comes back as it was recorded.

    Exits with 0 if the archive is intact, and with 1 if it is damaged.

    \b
    Example:
      hedgerow history verify shop.xml.xhist
    """
    try:
        with progress(f"Verifying {archive}"):
            faults = list(_faults(archive))
    except (FileError, HistoryError) as error:
        if not isinstance(error, Damaged) and getattr(error, "code", UNREADABLE) is UNREADABLE:
            raise CannotRun(f"'{archive}' cannot be read: {error}") from None
        faults = [str(error)]
    if output_format == "json":
        output.print_json({"intact": not faults, "faults": faults})
    else:
        click.echo("\n".join(printable(f"{archive}: {each}") for each in faults or ["intact"]))
    sys.exit(NO if faults else OK)


def _faults(path: str) -> Iterator[str]:
    archive = open_archive(path)
    try:
        archive.check_seal()
    except Damaged as error:
        yield str(error)
    for version in archive.versions:
        try:
            Snapshot(archive, version.number).check()
        except Damaged as error:
            yield str(error)
