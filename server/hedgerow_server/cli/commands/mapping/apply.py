import click

from hedgerow.evolution.mappings.dtd_text import schema_text
from hedgerow.schema.rtg.syntax import rules_text
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.languages import extension
from hedgerow_server.cli.commands.mapping._files import (
    Draft,
    open_mapping,
    output_option,
    stop_with,
    with_schema_options,
)


@click.command("apply")
@click.argument("mapping_path", metavar="MAPPING")
@click.option("--step", type=click.IntRange(0), metavar="N", help="Stop after N operations.")
@click.option("--rtg", is_flag=True, help="Print rules with their nesting, which positions count in, even for a DTD.")
@output_option
@with_schema_options
def command(mapping_path: str, step: int | None, rtg: bool, path: str | None, workspace: Workspace) -> None:
    """Print the schema that a mapping yields: a DTD for a DTD, else a tree grammar (.rtg).

    \b
    Example:
      hedgerow mapping apply book.xmap --step 2
    """
    mapping = open_mapping(workspace, mapping_path).mapping
    if step is not None and step > len(mapping.lines):
        raise click.BadParameter(f"the mapping has only {len(mapping.lines)}", param_hint="--step")
    if mapping.source is None or len(mapping.done) < (len(mapping.lines) if step is None else step):
        stop_with(mapping, mapping_path)
    assert mapping.source is not None
    rules, dtd = mapping.after(step), mapping.source.dtd
    as_rules = rtg or extension(path or "") == ".rtg"
    Draft(workspace, path).deliver(rules_text(rules) if as_rules else schema_text(rules, dtd))
