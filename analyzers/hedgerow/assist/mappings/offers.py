"""The code actions of mappings, and the mappings that apply to a document."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from hedgerow.assist.actions import QUICK_FIX, REWRITE, Action, Change, problems_at
from hedgerow.assist.mappings import MIGRATE, SHOW_CHANGES, is_mapping
from hedgerow.schema.locations import is_url, locate
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.dtd import Unavailable
from hedgerow.syntax.prolog import read_prolog
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument


class Way(NamedTuple):
    mapping: str
    is_reverse: bool


def fixes(document: Document, start: int, end: int) -> Iterator[Action]:
    for problem in problems_at(document, start, end) if is_mapping(document) else ():
        if problem.code.name == "mapping/misses-target":
            title = "Append what is missing to reach the target"
            yield Action(title, QUICK_FIX, problem, partial(_completed, document), is_preferred=True)


def _completed(document: Document) -> Change:
    from hedgerow.evolution.comparing.comparison import budget_of
    from hedgerow.evolution.mappings.inferring import infer
    from hedgerow.evolution.mappings.mapping import path_in
    from hedgerow.evolution.mappings.operations import Mistake
    from hedgerow.workspace.mapping_files import MappingDocument

    assert isinstance(document, MappingDocument)
    mapping, buffer = document.mapping, document.buffer
    assert mapping.target is not None
    try:
        path = path_in(mapping.header["to"]) or ""
        lines = infer(mapping.after(), mapping.target.rules, path, budget_of(document.limits), mapping.after(0))
    except Mistake as mistake:
        lines = [f"# {mistake}"]
    lines = [""] * (not buffer.text.endswith(("\n", "\r"))) + [""] * (not mapping.lines) + lines
    return Change(buffer, (Edit(len(buffer), len(buffer), "".join(each + buffer.newline for each in lines)),))


def commands(document: Document, start: int, end: int) -> Iterator[Action]:
    if is_mapping(document):
        yield Action("Show the schema's changes up to this line", REWRITE, command=SHOW_CHANGES)
    is_at_top = isinstance(document, XmlDocument) and document.schemas and start <= read_prolog(document.tree).end
    if is_at_top and any(not way.is_reverse for way in ways_for(document, _beside(document))):
        yield Action("Migrate this document…", REWRITE, command=MIGRATE)


def _beside(document: Document) -> Iterator[str]:
    """The mappings near a document and its schemas. This is asked as the cursor moves, so it searches no further."""
    paths = [
        each for each in (document.buffer.path, *(bound.location for bound in document.schemas)) if not is_url(each)
    ]
    folders = [*map(os.path.dirname, paths), *document.workspace.folders]
    for folder in dict.fromkeys(folders):
        with suppress(OSError):
            yield from sorted(os.path.join(folder, name) for name in os.listdir(folder) if name.endswith(".xmap"))


def ways_for(document: Document, paths: Iterable[str]) -> list[Way]:
    """Those of the mappings that start from, or end at, one of the document's schemas."""
    locations = {bound.location for bound in document.schemas}
    resolver = Resolver(document.workspace.store, document.resolver.policy)
    ways: list[Way] = []
    for path in dict.fromkeys(paths):
        with suppress(Unavailable):
            named = _schemas_named(resolver.read(path))
            ways += (Way(path, word == "to") for word, name in named if locate(name, path) in locations)
    return ways


def _schemas_named(buffer: Buffer) -> Iterator[tuple[str, str]]:
    from hedgerow.evolution.mappings.mapping import lines_of, path_in

    for line in lines_of(buffer):
        if (word := line.text.split()[0]) in ("from", "to") and (name := path_in(line)):
            yield word, name


def all_ways(document: Document) -> list[Way]:
    from hedgerow.workspace.opening import files_in

    workspace = document.workspace
    found = (path for folder in workspace.folders for path in files_in(workspace, folder) if path.endswith(".xmap"))
    return sorted(ways_for(document, [*_beside(document), *found]), key=lambda way: way.is_reverse)
