import click

from hedgerow_server.cli.frame import Commands


@click.group("mapping", cls=Commands, package=__name__)
def command() -> None:
    """Work on mappings, the .xmap files that say how one schema becomes another.

    \b
    Example:
      hedgerow mapping infer book-1.dtd book-2.dtd -o book.xmap
    """
