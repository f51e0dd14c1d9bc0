"""OASIS XML Catalogs 1.1: map public identifiers, system identifiers and URIs to other locations."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import NamedTuple

from hedgerow.schema.locations import is_url, locate
from hedgerow.syntax.names import local_of, words
from hedgerow.syntax.nodes import Element

SYSTEM_CATALOG = "/etc/xml/catalog"

# For each kind of entry: the attribute that is matched, and the one that says where to go.
_ATTRIBUTES = {
    "public": ("publicId", "uri"),
    "system": ("systemId", "uri"),
    "uri": ("name", "uri"),
    "rewriteSystem": ("systemIdStartString", "rewritePrefix"),
    "rewriteURI": ("uriStartString", "rewritePrefix"),
    "systemSuffix": ("systemIdSuffix", "uri"),
    "uriSuffix": ("uriSuffix", "uri"),
    "delegatePublic": ("publicIdStartString", "catalog"),
    "delegateSystem": ("systemIdStartString", "catalog"),
    "delegateURI": ("uriStartString", "catalog"),
    "nextCatalog": ("", "catalog"),
}
_SYSTEM_KINDS = ("system", "rewriteSystem", "systemSuffix", "delegateSystem")
_URI_KINDS = ("uri", "rewriteURI", "uriSuffix", "delegateURI")


class Entry(NamedTuple):
    key: str
    target: str
    base: str
    prefers_public: bool

    @property
    def location(self) -> str:
        return locate(self.target, self.base)


Catalog = dict[str, list[Entry]]


def default_catalogs() -> list[str]:
    """Those of XML_CATALOG_FILES, as libxml2 reads it, or else the system's."""
    named = os.environ.get("XML_CATALOG_FILES")
    if named is None:
        return [SYSTEM_CATALOG] if os.path.exists(SYSTEM_CATALOG) else []
    return [locate(each) for each in ([named] if os.path.isfile(named) else named.split())]


def entries_of(root: Element, path: str) -> Catalog:
    catalog: Catalog = {kind: [] for kind in _ATTRIBUTES}
    pending = [(root, path, True)]
    while pending:
        element, base, prefers_public = pending.pop()
        values = element.values
        base = locate(values["xml:base"], base) if "xml:base" in values else base
        prefers_public = values.get("prefer", "public" if prefers_public else "system") == "public"
        kind = local_of(element.name)
        if kind in ("catalog", "group"):
            pending += [(child, base, prefers_public) for child in reversed(element.elements)]
        elif kind in _ATTRIBUTES and _ATTRIBUTES[kind][1] in values:
            key, target = (values.get(name, "") for name in _ATTRIBUTES[kind])
            catalog[kind].append(Entry(" ".join(words(key)), target, base, prefers_public))
    return catalog


class Catalogs:
    """A list of catalogs, each read when a look-up first reaches it. One that is broken is passed over."""

    def __init__(self, paths: Iterable[str], read: Callable[[str], Catalog]) -> None:
        self._paths = list(paths)
        self._read = read

    def external_id(self, public_id: str | None, system_id: str) -> str | None:
        return self._search(self._paths, _SYSTEM_KINDS, system_id, public_id, set()) or None

    def uri(self, uri: str) -> str | None:
        return self._search(self._paths, _URI_KINDS, uri, None, set()) or None

    def _search(
        self, paths: list[str], kinds: tuple[str, ...], name: str, public_id: str | None, seen: set[object]
    ) -> str | None:
        for path in paths:
            # The system's catalog is slow to read, and has nothing to say about a plain file name.
            if path == SYSTEM_CATALOG and not (public_id or is_url(name)):
                continue
            if (path, name, public_id) not in seen and not is_url(path):
                seen.add((path, name, public_id))
                if found := self._search_one(self._read(path), kinds, name, public_id, seen):
                    return found
        return None

    def _search_one(
        self, catalog: Catalog, kinds: tuple[str, ...], name: str, public_id: str | None, seen: set[object]
    ) -> str | None:
        def matching(kind: str, test: Callable[[str], bool]) -> list[Entry]:
            return sorted((e for e in catalog.get(kind, ()) if e.key and test(e.key)), key=lambda e: -len(e.key))

        def follow(entries: list[Entry], name: str, public_id: str | None) -> str | None:
            return self._search([entry.location for entry in entries], kinds, name, public_id, seen)

        exact, rewrite, suffix, delegate = kinds
        for entry in matching(exact, name.__eq__):
            return entry.location
        for entry in matching(rewrite, name.startswith):
            rest = name[len(entry.key) :]
            # A rewrite maps one folder to another; `..` would lead out of it.
            if ".." not in rest.lower().replace("%2e", ".").replace("%2f", "/").replace("\\", "/").split("/"):
                return locate(entry.target + rest, entry.base)
        for entry in matching(suffix, name.endswith):
            return entry.location
        if found := follow(matching(delegate, name.startswith), name, None):
            return found
        if public_id:
            for entry in matching("public", public_id.__eq__):
                if entry.prefers_public or not name:
                    return entry.location
            delegates = [e for e in matching("delegatePublic", public_id.startswith) if e.prefers_public or not name]
            if found := follow(delegates, "", public_id):
                return found
        return follow(catalog.get("nextCatalog", []), name, public_id)
