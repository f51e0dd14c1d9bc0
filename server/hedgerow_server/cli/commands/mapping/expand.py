import click

from hedgerow.evolution.mappings.algebra import expanded_lines, mapping_text
from hedgerow.evolution.mappings.operations import FORMS
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli.mapping_files import Draft, sound_mapping
from hedgerow_server.cli.options import cost_pairs, output_option, with_workspace


@click.command("expand")
@click.argument("mapping_path", metavar="MAPPING")
@click.option("--cost", multiple=True, metavar="OPERATION=N,...", help="Set costs of positional operations.")
@output_option
@with_workspace()
def command(mapping_path: str, cost: tuple[str, ...], target: str | None, workspace: Workspace) -> None:
    """Print a mapping in positional operations, with its cost.

    \b
    Example:
      hedgerow mapping expand book.xmap
    """
    costs = cost_pairs(cost, FORMS, 0)
    mapping, draft = sound_mapping(workspace, mapping_path, needs_target=False), Draft(workspace, target)
    source, end = (draft.named_by(mapping.header.get(word)) for word in ("from", "to"))
    lines = [*expanded_lines(mapping), f"# cost: {sum(step.cost(costs) for step in mapping.steps)}"]
    draft.deliver(mapping_text(source or "", end, lines, mapping.root("from"), mapping.root("to")))
