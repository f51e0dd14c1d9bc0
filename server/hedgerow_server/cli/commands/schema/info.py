from dataclasses import asdict

import click

from hedgerow.evolution.comparing.survey import survey
from hedgerow.text.wording import listing, printable
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output
from hedgerow_server.cli.options import format_option, with_workspace
from hedgerow_server.cli.schemas import grammar_or_stop

_CLASSES = {
    "LTG": "local (LTG): each name has one type, as in a DTD",
    "STTG": "single-type (STTG): a name's type depends on its ancestors, as in an XSD",
    "RTG": "regular (RTG): a name's type can depend on its content or siblings, as in RELAX NG",
}


@click.command("info")
@click.argument("schema")
@with_workspace("root")
@format_option()
def command(schema: str, workspace: Workspace, output_format: str) -> None:
    """Describe a schema: its class, which elements nest, and which are of no use.

    \b
    Example:
      hedgerow schema info book.dtd --root book
    """
    grammar = grammar_or_stop(workspace, schema)
    facts = survey(grammar)
    if output_format == "json":
        output.print_json({"language": grammar.language, **asdict(facts)})
        return
    click.echo(f"{grammar.language} with {facts.types:,} usable element types\nClass: {_CLASSES[facts.grammar_class]}")
    for title, names in (
        ("Possible roots", facts.roots),
        ("Never inside themselves", facts.not_recursive),
        ("Inside themselves along one branch", facts.recursive_once),
        ("Inside themselves side by side", facts.recursive_twice),
        ("Can never be valid", facts.unusable),
        ("Not reachable from a root", facts.unreachable),
    ):
        if names:
            click.echo(f"{title} ({len(names):,}): {printable(listing(names, 'and', most=12))}")
