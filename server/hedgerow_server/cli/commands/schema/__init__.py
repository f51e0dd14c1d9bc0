import click

from hedgerow_server.cli.frame import Commands


@click.group("schema", cls=Commands, package=__name__)
def command() -> None:
    """Work on schemas.

    \b
    Example:
      hedgerow schema skeleton book.dtd --root book
    """
