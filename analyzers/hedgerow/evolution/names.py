"""Names as messages and mappings write them: without their namespace, but with a DTD's prefix."""

from __future__ import annotations

from hedgerow.schema.names import NameClass
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.syntax.namespaces import XML


def label(names: NameClass) -> str:
    return "*" if names.is_wildcard else "|".join(map(short, names.listed))


def short(name: str) -> str:
    return f"xml:{local_of(name)}" if namespace_of(name) == XML else name.rpartition("}")[2]
