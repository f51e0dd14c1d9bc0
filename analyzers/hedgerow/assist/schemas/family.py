"""A schema file together with those that it takes in, and those that take it in."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from hedgerow.assist.schemas.dtd_mentions import dtd_module
from hedgerow.assist.schemas.mentions import Module
from hedgerow.assist.schemas.xml_mentions import xml_module
from hedgerow.schema.locations import is_remote, is_url, locate
from hedgerow.schema.resources import Policy, Resolver, Store
from hedgerow.syntax.dtd import Address, Dtd, Unavailable
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.namespaces import RELAX_NG, XSD
from hedgerow.syntax.nodes import View
from hedgerow.syntax.prolog import read_prolog
from hedgerow.syntax.tree import Tree
from hedgerow.text.buffer import Buffer
from hedgerow.text.limits import Limits
from hedgerow.text.work import pulse
from hedgerow.workspace.document import Document, Workspace
from hedgerow.workspace.languages import BY_EXTENSION, Language, extension
from hedgerow.workspace.opening import XML_EXTENSIONS, files_in
from hedgerow.workspace.schema_documents import CompactSchemaDocument, DtdDocument
from hedgerow.workspace.xml_document import XmlDocument

_SCHEMA_ROOTS = (f"{{{XSD}}}", f"{{{RELAX_NG}}}")
_KNOWN = XML_EXTENSIONS | BY_EXTENSION.keys()
_MOST_REMEMBERED = 1_000
_read: dict[str, tuple[object, Module]] = {}


def language_of(buffer: Buffer) -> Language:
    """For a file that is known to be a schema. XSD stands for all that is in XML syntax."""
    known = BY_EXTENSION.get(extension(buffer.path))
    if known is None and re.search("<!(?:ELEMENT|ENTITY|ATTLIST|DOCTYPE)", buffer.slice(0, 20_000)):
        return Language.DTD
    return known if known is Language.DTD or known is Language.COMPACT else Language.XSD


@lru_cache(maxsize=16)
def view_of(buffer: Buffer) -> View:
    tree = Tree(buffer)
    tree.mend(None, Limits().diagnostics)
    return View(tree, Entities(Dtd(), Resolver(Store(), Policy()), Limits()))


@lru_cache(maxsize=64)
def module_of(buffer: Buffer, language: Language) -> Module:
    if language is Language.COMPACT:
        from hedgerow.assist.schemas.compact_mentions import compact_module

        return compact_module(buffer)
    return dtd_module(buffer) if language is Language.DTD else xml_module(view_of(buffer))


def is_schema(document: Document) -> bool:
    if not isinstance(document, XmlDocument):
        return isinstance(document, DtdDocument | CompactSchemaDocument)
    root = document.view().root
    return root is not None and root.expanded_name.startswith(_SCHEMA_ROOTS)


def own_module(document: Document) -> Module | None:
    """A schema's names, or those in a document's DOCTYPE."""
    if isinstance(document, DtdDocument | CompactSchemaDocument):
        return module_of(document.buffer, Language.DTD if isinstance(document, DtdDocument) else Language.COMPACT)
    if not isinstance(document, XmlDocument):
        return None
    if is_schema(document):
        return module_of(document.buffer, Language.XSD)
    doctype = read_prolog(document.tree).doctype
    return dtd_module(document.buffer, doctype.start, doctype.end) if doctype else None


def quiet_resolver(document: Document) -> Resolver:
    """One that downloads nothing, and whose reading does not make the document depend on a file."""
    return Resolver(document.workspace.store, replace(document.resolver.policy, download=False))


def location_of(address: Address, resolver: Resolver) -> str:
    return resolver.mapped(address) or locate(address.system_id, address.base)


def load(address: Address, resolver: Resolver) -> Module | None:
    location = location_of(address, resolver)
    stamp = None if is_remote(location) else resolver.store.stamp(location)
    known = _read.get(location)
    if known is not None and stamp is not None and known[0] == stamp:
        return known[1]
    with suppress(Unavailable):
        buffer = resolver.load(address)
        if len(_read) > _MOST_REMEMBERED:
            _read.clear()
        module = module_of(buffer, language_of(buffer))
        _read[location] = stamp, module
        return module
    return None


def taken_in(module: Module, resolver: Resolver) -> list[Module]:
    """The module and all that it leads to."""
    found = {module.buffer.path: module}
    pending = [module]
    while pending and len(found) < resolver.policy.limits.schema_modules:
        pulse()
        current = pending.pop()
        for each in current.imports:
            location = location_of(each.address, resolver)
            if each.is_schema and location not in found and (other := load(each.address, resolver)):
                found[location] = other
                pending.append(other)
    return list(found.values())


def family(document: Document, module: Module) -> list[Module]:
    """All schema files that can see this one's names. This reads the workspace's schemas."""
    resolver = quiet_resolver(document)
    found = {each.buffer.path: each for each in taken_in(module, resolver)}
    own = set(found)
    for path in workspace_files(document.workspace, [document.buffer.path]):
        if extension(path) in BY_EXTENSION and path != module.buffer.path and (other := load(Address(path), resolver)):
            reached = {each.buffer.path: each for each in taken_in(other, resolver)}
            found = found if own.isdisjoint(reached) else reached | found
    return list(found.values())


def workspace_files(workspace: Workspace, beside: Iterable[str] = ()) -> Iterator[str]:
    """The files in the workspace's folders; with no folder, the files next to these. Then those that are open."""
    found = [path for folder in workspace.folders for path in files_in(workspace, folder)]
    for path in () if workspace.folders else beside:
        with suppress(OSError):
            folder = os.path.dirname(path)
            names = [] if is_url(path) else sorted(os.listdir(folder))
            found += [os.path.join(folder, name) for name in names if extension(name) in _KNOWN]
    return iter(dict.fromkeys([*found, *list(workspace.store.unsaved)]))
