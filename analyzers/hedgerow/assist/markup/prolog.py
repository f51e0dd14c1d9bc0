"""Complete what is no element: the XML declaration, the DOCTYPE, `xml-model`, comments and CDATA sections."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress

from hedgerow.assist.items import Category, Completion
from hedgerow.assist.markup.cursor import Part
from hedgerow.assist.markup.request import Request
from hedgerow.assist.paths import as_reference, file_paths
from hedgerow.assist.schemas.completion import dtd_completions
from hedgerow.assist.schemas.family import quiet_resolver
from hedgerow.assist.snippets import literal
from hedgerow.schema.catalogs import SYSTEM_CATALOG
from hedgerow.schema.locations import short_name
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.dtd import Address, Dtd, Unavailable
from hedgerow.syntax.dtd_parser import parse_dtd
from hedgerow.syntax.prolog import read_prolog
from hedgerow.syntax.top_level import Seen
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import BY_MEDIA_TYPE, BY_NAMESPACE

MODEL_EXTENSIONS = (".xsd", ".rng", ".rnc", ".sch", ".dtd", ".xrules")
_PSEUDO_ATTRIBUTES: dict[str, dict[str, tuple[str, ...]]] = {
    "xml": {"version": ("1.0",), "encoding": ("UTF-8", "UTF-16", "ISO-8859-1"), "standalone": ("yes", "no")},
    "xml-model": {"href": (), "schematypens": tuple(BY_NAMESPACE), "type": tuple(BY_MEDIA_TYPE), "phase": ()},
    "xml-stylesheet": {"href": (), "type": ("text/xsl", "text/css"), "media": (), "title": ()},
}
_EXTERNAL = re.compile(r"""\s*(?:SYSTEM|PUBLIC\s+(["'])(.*?)\1)\s+(["'])(.*?)\3""", re.DOTALL)
_MOST_CATALOGS = 30


def declarations(request: Request) -> Iterator[Completion]:
    cursor, q = request.cursor, request.preferences.quote
    opening = "<" if cursor.part is Part.CONTENT else ""
    paired = re.match(r"\??>", cursor.buffer.slice(cursor.offset, cursor.offset + 2)) if not opening else None
    end = cursor.offset + (paired.end() if paired else 0)

    def completion(label: str, snippet: str, detail: str = "", asks_again: bool = False) -> Completion:
        return Completion(label, Category.SNIPPET, cursor.start, end, opening + snippet, detail, asks_again=asks_again)

    for _, frame in request.frames[:1]:
        if frame.depth == 0 and frame.seen < Seen.ROOT:
            if cursor.start == (not opening) and not cursor.following().startswith((" version", "<?xml ")):
                yield completion("?xml", f"?xml version={q}1.0{q} encoding={q}UTF-8{q}?>", "XML declaration")
            doctype = read_prolog(request.document.tree).doctype
            if doctype is None or (doctype.start == cursor.tag_start and doctype.end <= end):
                root = request.document.view().root
                name = literal(root.name) if root and not root.tag.problems else "$0"
                for label, identifier in _doctypes(request.document):
                    yield completion(f"!DOCTYPE {label}", f"!DOCTYPE {name} {literal(identifier)}>", "", name == "$0")
                first = "$1" if name == "$0" else name
                yield completion("!DOCTYPE", f"!DOCTYPE {first} SYSTEM {q}$2{q}>", "Name a DTD")
            yield completion("?xml-model", f"?xml-model href={q}$1{q}?>", "Name a schema or rules", True)
            yield completion("?xml-stylesheet", f"?xml-stylesheet href={q}$1{q} type={q}text/xsl{q}?>", "", True)
        yield completion("!--", "!-- $0 -->", "Comment")
        if frame.depth and (frame.state.values or not frame.state.after_text.is_dead):
            yield completion("![CDATA[", "![CDATA[$0]]>", "Text in which < and & need no escape")


def _doctypes(document: Document) -> Iterator[tuple[str, str]]:
    """The DTDs beside the file and in the user's catalogs, each with its external identifier."""
    for each in file_paths(document.buffer, 0, 0, (".dtd",)):
        if each.category is Category.FILE:
            yield each.label, f'SYSTEM "{as_reference(each.label)}"'
    resolver = quiet_resolver(document)
    paths = [path for path in resolver.policy.catalogs if path != SYSTEM_CATALOG]
    for path in paths:
        catalog = resolver.catalog(path)
        more = (each.location for each in catalog.get("nextCatalog", ()))
        paths += [each for each in more if each not in paths and len(paths) < _MOST_CATALOGS]
        addresses = {each.location: each.key for each in catalog.get("system", ())}
        for entry in catalog.get("public", ()):
            system_id = addresses.get(entry.location) or short_name(entry.target)
            if os.path.splitext(entry.target)[1] == ".dtd" and '"' not in entry.key + system_id:
                yield entry.key, f'PUBLIC "{entry.key}" "{system_id}"'


def in_instruction(request: Request) -> Iterator[Completion]:
    cursor, quote = request.cursor, request.preferences.quote
    known = _PSEUDO_ATTRIBUTES.get(cursor.name, {})
    if cursor.quote and cursor.attribute == "href":
        yield from file_paths(
            cursor.buffer, cursor.start, cursor.offset, MODEL_EXTENSIONS * (cursor.name == "xml-model")
        )
    elif cursor.quote:
        yield from (
            Completion(each, Category.VALUE, cursor.start, cursor.end) for each in known.get(cursor.attribute, ())
        )
    elif not cursor.attribute and cursor.buffer.slice(cursor.start - 1, cursor.start).isspace():
        taken = {each.name for each in cursor.attributes}
        for name in (each for each in known if each not in taken):
            snippet = f"{name}={quote}$1{quote}"
            yield Completion(name, Category.ATTRIBUTE, cursor.start, cursor.end, snippet, asks_again=True)


def in_doctype(request: Request) -> Iterator[Completion]:
    cursor = request.cursor
    buffer = cursor.buffer
    if not re.fullmatch(r"<!DOCTYPE\s+", buffer.slice(cursor.tag_start, min(cursor.start, cursor.tag_start + 200))):
        yield from dtd_completions(request.document, cursor.offset)
        return
    dtd = request.document.entities.dtd
    if external := _EXTERNAL.match(cursor.following(1_000)):
        dtd = dtd_at(Address(external[4], external[2], buffer.path), quiet_resolver(request.document)) or dtd
    root = request.document.view().root
    for name in dict.fromkeys([*([root.name] if root else []), *likely_roots(dtd)]):
        yield Completion(name, Category.ELEMENT, cursor.start, cursor.end)


def dtd_at(address: Address, resolver: Resolver) -> Dtd | None:
    with suppress(Unavailable):
        key = ("declarations", resolver.mapped(address), address)
        return resolver.cached(key, lambda inner: parse_dtd(inner.load(address), inner, inner.policy.limits))
    return None


def likely_roots(dtd: Dtd) -> list[str]:
    """All elements. Those that no other holds come first, and of those the ones that hold the most."""
    children = {name: {child.name for child in each.model.names()} - {name} for name, each in dtd.elements.items()}
    held = {child for each in children.values() for child in each}

    def reach(name: str) -> int:
        found, pending = {name}, [name]
        while pending:
            new = children.get(pending.pop(), set()) - found
            found |= new
            pending += new
        return len(found)

    free = [name for name in children if name not in held]
    return sorted(free, key=lambda name: -reach(name)) + [name for name in children if name in held]
