import click

from hedgerow.text.wording import printable
from hedgerow_server.cli import archives, output
from hedgerow_server.cli.options import format_option


@click.command("log")
@archives.archive_argument
@format_option()
def command(archive: str, output_format: str) -> None:
    """List the versions, oldest first.

    \b
    Example:
      hedgerow history log shop.xml.xhist
    """
    with archives.reading(archive) as opened:
        versions = opened.versions
    if output_format == "json":
        fields = ("date", "message", "update", "sha256")
        rows = [{"version": each.number} | {name: getattr(each, name) for name in fields} for each in versions]
        output.print_json({"versions": rows})
        return
    for each in versions:
        click.echo(printable(f"{each.number:>{len(str(len(versions)))}}  {each.date}  {each.summary}".rstrip()))
