import click

from hedgerow.evolution.mappings.algebra import inverse_lines, mapping_text, means_the_same
from hedgerow.evolution.names import short
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli.frame import CannotRun
from hedgerow_server.cli.mapping_files import Draft, sound_mapping
from hedgerow_server.cli.options import output_option, with_workspace


@click.command("invert")
@click.argument("mapping_path", metavar="MAPPING")
@output_option
@with_workspace()
def command(mapping_path: str, target: str | None, workspace: Workspace) -> None:
    """Print the mapping that leads back. It restores the schema, not data that was deleted.

    \b
    Example:
      hedgerow mapping invert book.xmap -o back.xmap
    """
    mapping, draft = sound_mapping(workspace, mapping_path), Draft(workspace, target)
    source, end = (draft.named_by(mapping.header.get(word)) for word in ("from", "to"))
    lines = list(inverse_lines(mapping))
    # Without a root, a DTD's are only guessed, and the guess need not be what the mapping started from.
    starts, root = mapping.after().starts, mapping.root("from")
    end_root = mapping.root("to") or (short(mapping.after()[starts[0]].element) if root and len(starts) == 1 else None)
    text = mapping_text(end or "", source, lines, end_root, root)
    if not (end and means_the_same(draft.tried(text), mapping.after())):
        # Positions count in the rules as the mapping leaves them, which the target need not nest alike.
        if draft.location == mapping.buffer.path:
            raise CannotRun("The inverse starts from this mapping's result, so it cannot replace the mapping")
        text = mapping_text(draft.way_to(mapping_path), source, lines, None, root)
    draft.deliver(text)
