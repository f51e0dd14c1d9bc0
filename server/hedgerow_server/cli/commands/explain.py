import click

from hedgerow.text.wording import likely_meant, quoted
from hedgerow.workspace.catalogue import all_codes
from hedgerow_server.cli.frame import CannotRun


def _codes(context: click.Context, argument: click.Parameter, typed: str) -> list[str]:
    return [each for each in all_codes() if each.startswith(typed)]


@click.command("explain")
@click.argument("code", required=False, shell_complete=_codes)
def command(code: str | None) -> None:
    """Say what a diagnostic's code means, or list all codes.

    \b
    Example:
      hedgerow explain valid/missing-child
    """
    codes = all_codes()
    if code is None:
        click.echo("\n".join(codes))
    elif code in codes:
        click.echo(f"{code} ({codes[code].severity})\n\n{click.wrap_text(codes[code].explanation)}")
    else:
        meant = [each for each in codes if each.endswith(f"/{code}")] or likely_meant(code, codes)
        advice = f"did you mean '{meant[0]}'?" if meant else "'hedgerow explain' lists them"
        raise CannotRun(f"There is no code {quoted(code)}; {advice}")
