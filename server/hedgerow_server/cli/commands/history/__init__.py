import click

from hedgerow_server.cli.frame import Commands


@click.group("history", cls=Commands, package=__name__)
def command() -> None:
    """Keep all versions of a document in one .xhist file.

    Wherever an ARCHIVE is asked for, the document's name will do: shop.xml stands for shop.xml.xhist.

    \b
    Example:
      hedgerow history add shop.xml -m 'Spring prices'
    """
