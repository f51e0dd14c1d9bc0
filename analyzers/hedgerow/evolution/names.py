"""Names between a DTD, which has prefixes, and the other languages, which have namespaces."""

from __future__ import annotations

from collections.abc import Mapping

from hedgerow.schema.names import NameClass
from hedgerow.syntax.names import expanded, local_of, namespace_of
from hedgerow.syntax.namespaces import XML


def label(names: NameClass) -> str:
    return "*" if names.is_wildcard else "|".join(map(short, names.listed))


def short(name: str) -> str:
    """As messages and mappings write it: without its namespace, but with a DTD's prefix."""
    return f"xml:{local_of(name)}" if namespace_of(name) == XML else name.rpartition("}")[2]


def expanded_in_dtd(name: str, default: str, prefixes: Mapping[str, str]) -> str:
    """A DTD's name, in the namespaces that its defaults declare. One with another prefix stays as it is."""
    prefix, colon, local = name.partition(":")
    if not colon:
        return expanded(default, name)
    uri = XML if prefix == "xml" else prefixes.get(prefix)
    return expanded(uri, local) if uri else name
