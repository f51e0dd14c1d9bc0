"""Make a migrated document name its new schema: in its DOCTYPE, its xsi: location or its xml-model."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from urllib.parse import quote

from hedgerow.evolution.mappings.mapping import Schema
from hedgerow.repair.placing import taken_out
from hedgerow.repair.spelling import attribute_text
from hedgerow.schema.catalogs import Entry
from hedgerow.schema.locations import is_url, locate
from hedgerow.schema.resources import Resolver
from hedgerow.syntax import tag_edits
from hedgerow.syntax.dtd import Address
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.syntax.namespaces import XSI
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.prolog import read_prolog
from hedgerow.syntax.tokens import Token, attributes_in
from hedgerow.text.edits import Edit
from hedgerow.workspace.languages import extension

_LITERAL = r"""(?:"[^"]*"|'[^']*')"""
_DOCTYPE = re.compile(
    rf"<!DOCTYPE\s+(?P<name>[^\s\[>]+)(?P<id>\s+(?:SYSTEM|PUBLIC\s+(?P<public>{_LITERAL}))\s+(?P<system>{_LITERAL}))?"
)
_MOST_CATALOGS = 200


class Hints:
    """What one document says about its schema. `root` is its root element."""

    def __init__(self, root: Element, resolver: Resolver) -> None:
        self.root = root
        self.buffer = root.view.buffer
        self.resolver = resolver
        self.prolog = read_prolog(root.view.tree)
        self.doctype = _DOCTYPE.match(self.prolog.doctype.text) if self.prolog.doctype else None
        self.locations = root.written(f"{{{XSI}}}schemaLocation") or root.written(f"{{{XSI}}}noNamespaceSchemaLocation")

    def _resolved(self, system: str, public: str | None = None) -> str:
        return self.resolver.mapped(Address(system, public, self.buffer.path)) or locate(system, self.buffer.path)

    def _models(self) -> Iterator[tuple[Token, str]]:
        for token in self.prolog.models:
            yield from ((token, each.raw) for each in attributes_in(token.text) if each.name == "href")

    def names(self, location: str) -> bool:
        given = [self._resolved(href) for _, href in self._models()]
        given += map(self._resolved, self.locations.raw.split() if self.locations else ())
        if self.doctype and self.doctype["id"]:
            given.append(self._resolved(self.doctype["system"][1:-1], (self.doctype["public"] or "")[1:-1] or None))
        return location in given

    def edits(self, old: Schema, new: Schema, namespaces: dict[str, str]) -> list[Edit]:
        """A document that names no schema goes on naming none."""
        edits = []
        if self.doctype and self.prolog.doctype and self.doctype["name"] != self.root.name:
            edits.append(self._in_doctype("name", self.root.name))
        if new.grammar is None or new.location == old.location:
            return edits
        models = [token for token, href in self._models() if self._is_like(self._resolved(href), old)]
        edits += (self._model(token, new.location) for token in models)
        has_dtd = old.dtd is not None and self.doctype is not None and bool(self.doctype["id"])
        has_xsd = extension(old.location) == ".xsd" and self.locations is not None
        if has_dtd:
            edits += self._doctype(new)
        if has_xsd:
            edits += self._schema_location(new, namespaces)
        is_carried = (has_dtd and new.dtd) or (has_xsd and extension(new.location) == ".xsd") or models
        if (has_dtd or has_xsd) and not is_carried:
            href = attribute_text("href", self._address(new.location))
            edits.append(Edit(self.root.start, self.root.start, f"<?xml-model{href}?>{self.buffer.newline}"))
        return edits

    @staticmethod
    def _is_like(location: str, schema: Schema) -> bool:
        return extension(location) == extension(schema.location)

    def _entries(self, kinds: tuple[str, ...], location: str) -> list[Entry]:
        """The catalog entries that lead to a file."""
        paths, found = list(self.resolver.policy.catalogs), []
        for path in paths:
            catalog = {} if is_url(path) else self.resolver.catalog(path)
            found += [each for kind in kinds for each in catalog.get(kind, ()) if _is_same(each.location, location)]
            further = (
                each.location for kind in catalog if kind.startswith(("next", "delegate")) for each in catalog[kind]
            )
            paths += [each for each in dict.fromkeys(further) if each not in paths and len(paths) < _MOST_CATALOGS]
            if found:
                break
        return found

    def _address(self, location: str) -> str:
        """The address that a catalog knows the file by, or else a path from the document."""
        if known := self._entries(("system", "uri"), location):
            return known[0].key
        if is_url(location) or is_url(self.buffer.path):
            return location
        return quote(os.path.relpath(location, os.path.dirname(self.buffer.path)).replace(os.sep, "/"))

    def _in_doctype(self, group: str, text: str) -> Edit:
        assert self.doctype and self.prolog.doctype
        start = self.prolog.doctype.start
        return Edit(start + self.doctype.start(group), start + self.doctype.end(group), text)

    def _doctype(self, new: Schema) -> list[Edit]:
        assert self.doctype and self.prolog.doctype
        token, match = self.prolog.doctype, self.doctype
        if new.dtd is None:
            return [self._in_doctype("id", "") if "[" in token.text else taken_out(self.buffer, token.start, token.end)]
        mark, address = match["system"][0], self._address(new.location)
        public = next((each.key for each in self._entries(("public",), new.location)), None)
        if not (public and match["public"]):
            return [self._in_doctype("id", f" SYSTEM {mark}{address}{mark}")]
        # Some vocabularies keep one address for all versions, and tell them apart by the public identifier.
        old = match["system"][1:-1]
        if is_url(old) and not is_url(address) and _is_same(self._resolved(old, public), new.location):
            address = old
        return [self._in_doctype("public", f'"{public}"'), self._in_doctype("system", f"{mark}{address}{mark}")]

    def _model(self, token: Token, location: str) -> Edit:
        """Its `type` and `schematypens` go if they would name another language."""
        href = next(each for each in attributes_in(token.text) if each.name == "href")
        if extension(href.raw) != extension(location):
            return Edit(token.start, token.end, f"<?xml-model{attribute_text('href', self._address(location))}?>")
        return tag_edits.set_value(token, href, self._address(location))

    def _schema_location(self, new: Schema, namespaces: dict[str, str]) -> list[Edit]:
        given, tag = self.locations, self.root.tag
        assert given is not None
        if extension(new.location) != ".xsd":
            return [tag_edits.remove_attribute(tag, given)]
        uri = namespace_of(self.root.expanded_name)
        mark, start = tag.text[given.end - 1], tag.start + given.value_start
        text = escaped(f"{uri} {self._address(new.location)}".lstrip(), mark)
        has_pairs = local_of(given.name) == "schemaLocation"
        for pair in re.finditer(r"(\S+)\s+\S+", given.raw) if has_pairs and uri else ():
            if namespaces.get(pair[1], pair[1]) == uri:
                return [Edit(start + pair.start(), start + pair.end(), text)]
        if has_pairs and uri:
            return [Edit(start, start, f"{text} ")]
        name = f"{given.name.partition(':')[0]}:{'schemaLocation' if uri else 'noNamespaceSchemaLocation'}"
        return [tag_edits.rename_attribute(tag, given, name), Edit(start, start + len(given.raw), text)]


def _is_same(first: str, second: str) -> bool:
    if first == second or os.path.basename(first) != os.path.basename(second):
        return first == second
    return os.path.realpath(first) == os.path.realpath(second)
