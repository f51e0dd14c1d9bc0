"""Find a name anywhere in the workspace: what its schemas and rules declare, and the IDs of an open document."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from hedgerow.assist.items import Category, Symbol
from hedgerow.assist.markup.guide import guides
from hedgerow.assist.markup.keys import defined
from hedgerow.assist.schemas.family import load, workspace_files
from hedgerow.assist.schemas.outline import declared_symbols
from hedgerow.assist.symbols import symbols
from hedgerow.schema.datatypes import Link
from hedgerow.schema.resources import Policy, Resolver
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.text.work import pulse
from hedgerow.validation.links import occurrences
from hedgerow.workspace.document import Document, Workspace
from hedgerow.workspace.languages import BY_EXTENSION, extension
from hedgerow.workspace.opening import document_for
from hedgerow.workspace.xml_document import XmlDocument

_MOST_DECLARED = 500
_MOST_IDS = 50
_OWN_LANGUAGES = (".xrules", ".xq", ".xqu", ".xmap")


def declarations(workspace: Workspace, query: str) -> list[Symbol]:
    """Those whose names hold the query, whatever the case."""
    return list(islice((each for each in _declared(workspace) if query.lower() in each.name.lower()), _MOST_DECLARED))


def _declared(workspace: Workspace) -> Iterator[Symbol]:
    resolver = Resolver(workspace.store, Policy())
    for path in workspace_files(workspace):
        pulse()
        if extension(path) in BY_EXTENSION and (module := load(Address(path), resolver)):
            yield from declared_symbols(module)
        elif extension(path) in _OWN_LANGUAGES:
            with suppress(Unavailable):
                yield from symbols(document_for(workspace, resolver.read(path)))


def identifiers(document: Document, query: str) -> Iterator[Symbol]:
    if not isinstance(document, XmlDocument):
        return
    for guide in guides(document)[:1]:
        names = {fact[1]: text for _, fact, text in islice(defined(guide, query), _MOST_IDS) if text.strip()}
        for each in occurrences(document.view(), guide.index, guide.outcomes, Link.DEFINES, set(names), _MOST_IDS):
            yield Symbol(names[each.key].replace("\t", ", "), Category.REFERENCE, each.span, each.span, "ID")
