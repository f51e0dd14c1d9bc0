import click

from hedgerow.evolution.mappings.algebra import expanded_lines, mapping_text
from hedgerow.evolution.mappings.operations import FORMS
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli.commands.mapping._files import Draft, output_option, sound_mapping, with_schema_options


def _costs(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, int]:
    pairs = [each.partition("=")[::2] for each in given]
    for name, number in pairs:
        if name not in FORMS or not (number.isascii() and number.isdigit() and len(number) < 10):
            raise click.BadParameter("expected a positional operation and a whole number, such as inv_tree=1")
    return {name: int(number) for name, number in pairs}


@click.command("expand")
@click.argument("mapping_path", metavar="MAPPING")
@click.option("--cost", "costs", multiple=True, metavar="OPERATION=N", callback=_costs, help="Repeatable.")
@output_option
@with_schema_options
def command(mapping_path: str, costs: dict[str, int], path: str | None, workspace: Workspace) -> None:
    """Print a mapping in positional operations, with its cost.

    \b
    Example:
      hedgerow mapping expand book.xmap
    """
    mapping, draft = sound_mapping(workspace, mapping_path, needs_target=False), Draft(workspace, path)
    source, target = (draft.named_by(mapping.header.get(word)) for word in ("from", "to"))
    lines = [*expanded_lines(mapping), f"# cost: {sum(step.cost(costs) for step in mapping.steps)}"]
    draft.deliver(mapping_text(source or "", target, lines, mapping.root))
