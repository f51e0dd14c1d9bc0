import os
from pathlib import Path

import click

from hedgerow.evolution.mappings.algebra import mapping_text
from hedgerow.evolution.mappings.dtd_text import dtd_text, fits_dtd
from hedgerow.evolution.mappings.mapping import path_text
from hedgerow.evolution.mappings.merging import keeps_links, merged, union
from hedgerow.evolution.mappings.operations import Mistake
from hedgerow.evolution.mappings.sources import with_namespaces
from hedgerow.schema.rtg.syntax import rules_text
from hedgerow.text.buffer import Buffer
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.languages import extension
from hedgerow.workspace.opening import document_for
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import CannotRun
from hedgerow_server.cli.mapping_files import Draft, schema_or_stop
from hedgerow_server.cli.options import output_option, with_workspace


@click.command("merge")
@click.argument("paths", nargs=-1, required=True, metavar="SCHEMA...")
@click.option("--union", "is_union", is_flag=True, help="Accept exactly the sources' documents, as a tree grammar.")
@output_option
@with_workspace("root")
def command(paths: tuple[str, ...], is_union: bool, target: str | None, workspace: Workspace) -> None:
    """Print the tightest DTD that accepts the documents of all the schemas.

    With -o, a mapping from each source is written beside the result. With namespaces or wildcards, or if
    the file's name ends in .rtg, the result is a tree grammar.

    \b
    Example:
      hedgerow schema merge patients.dtd billing.dtd -o hospital.dtd
    """
    schemas = [schema_or_stop(workspace, each) for each in paths]
    sources, draft = [each.rules for each in schemas], Draft(workspace, target)
    if not all(map(fits_dtd, (merged([each], draft.budget) for each in sources if each.has_namespaces))):
        sources = list(map(with_namespaces, sources))
    try:
        rules = union(sources) if is_union else merged(sources, draft.budget)
    except Mistake as mistake:
        raise CannotRun(str(mistake)) from None
    if not rules.starts:
        raise CannotRun("The schemas accept no document")
    as_dtd = not is_union and fits_dtd(rules) and extension(target or "") != ".rtg"
    if target is not None and not as_dtd and extension(target) != ".rtg":
        raise CannotRun("No DTD can express the result; name a file that ends in .rtg")
    entities = {name: each for s in reversed(schemas) if s.dtd for name, each in s.dtd.entities.items()}
    text = dtd_text(rules, entities.values(), keeps_links(sources, rules)) if as_dtd else rules_text(rules)
    mappings = _mappings(draft, paths) if target is not None and not is_union else {}
    draft.deliver(text)
    for problem in (
        document_for(workspace, Buffer(text, os.path.abspath(target or "merged.dtd"))).check() if as_dtd else ()
    ):
        output.print_problem(problem, output.Names(), err=True)
    for name, mapping in mappings.items():
        Draft(workspace, name).deliver(mapping)
        output.note(f"Wrote {name}")


def _mappings(draft: Draft, sources: tuple[str, ...]) -> dict[str, str]:
    """Each only widens its source. `migrate --reverse` takes a merged document back to that source."""
    assert draft.path is not None
    if draft.location in map(os.path.abspath, sources):
        raise CannotRun("The result cannot replace one of its sources")
    stems = [os.path.splitext(os.path.basename(each))[0] for each in sources]
    target, found = draft.way_to(draft.path), {}
    for number, (source, stem) in enumerate(zip(sources, stems, strict=True), 1):
        name = f"{stem if stems.count(stem) == 1 else f'{stem}-{number}'}-to-{os.path.splitext(target)[0]}.xmap"
        text = mapping_text(draft.way_to(source), target, [f"widen to {path_text(target)}"], draft.workspace.flags.root)
        file = Path(draft.path).with_name(name)
        if file.exists() and file.read_bytes() != text.encode():
            raise CannotRun(f"'{file}' exists and says something else; move it away first")
        found[str(file)] = text
    return found
