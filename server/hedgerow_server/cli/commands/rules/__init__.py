import click

from hedgerow_server.cli.frame import Commands


@click.group("rules", cls=Commands, package=__name__)
def command() -> None:
    """Reason about rules, or find some.

    \b
    Example:
      hedgerow rules discover shop.xml -o shop.xrules
    """
