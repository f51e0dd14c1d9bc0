import click

from hedgerow.evolution.mappings.dtd_text import schema_text
from hedgerow.schema.rtg.syntax import rules_text
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.languages import extension
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import HasErrors
from hedgerow_server.cli.mapping_files import Draft, open_mapping
from hedgerow_server.cli.options import output_option, with_workspace


@click.command("apply")
@click.argument("mapping_path", metavar="MAPPING")
@click.option("--step", type=click.IntRange(0), metavar="N", help="Stop after N operations.")
@click.option("--rtg", is_flag=True, help="Print rules with their nesting, which positions count in, even for a DTD.")
@output_option
@with_workspace()
def command(mapping_path: str, step: int | None, rtg: bool, target: str | None, workspace: Workspace) -> None:
    """Print the schema that a mapping yields: a DTD for a DTD, else a tree grammar (.rtg).

    \b
    Example:
      hedgerow mapping apply book.xmap --step 2
    """
    mapping = open_mapping(workspace, mapping_path).mapping
    if step is not None and step > len(mapping.lines):
        raise click.BadParameter(f"the mapping has only {len(mapping.lines)}", param_hint="--step")
    if mapping.source is None or len(mapping.done) < (len(mapping.lines) if step is None else step):
        raise HasErrors(mapping.problems, output.Names([mapping_path]))
    rules, dtd = mapping.after(step), mapping.source.dtd
    as_rules = rtg or extension(target or "") == ".rtg"
    Draft(workspace, target).deliver(rules_text(rules) if as_rules else schema_text(rules, dtd))
