"""The names that a schema file declares and uses."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from hedgerow.assist.items import Category
from hedgerow.syntax.dtd import Address
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span


class Sort(StrEnum):
    """Names of different sorts never clash."""

    ELEMENT = "element"
    ATTRIBUTE = "attribute"
    TYPE = "type"
    GROUP = "group"
    ATTRIBUTE_GROUP = "attribute group"
    KEY = "key"
    PATTERN = "pattern"
    ENTITY = "entity"
    PARAMETER = "parameter entity"
    NOTATION = "notation"

    @property
    def category(self) -> Category:
        if self in (Sort.ENTITY, Sort.PARAMETER):
            return Category.ENTITY
        named = {Sort.ELEMENT: Category.ELEMENT, Sort.ATTRIBUTE: Category.ATTRIBUTE, Sort.KEY: Category.RULE}
        return named.get(self, Category.TYPE)


class Mention(NamedTuple):
    sort: Sort
    name: str
    span: Span
    """Of the name without its prefix, except in a DTD."""
    is_definition: bool = False
    namespace: str = ""
    is_local: bool = False
    """A declaration that nothing can refer to by name."""
    is_tied: bool = False
    """It must be spelt like local declarations elsewhere: it is a step of a path, or repeats a base type's part."""
    holder: str | None = None
    """The parameter entity in whose value it stands, and on whose use its sort depends."""

    def agrees_with(self, other: Mention) -> bool:
        # A module with no namespace takes that of the schema that includes it.
        namespaces = {self.namespace, other.namespace} - {""}
        return self.sort is other.sort and self.name == other.name and len(namespaces) < 2


class Import(NamedTuple):
    span: Span
    address: Address
    is_schema: bool = True
    """False for a general entity, whose file is a part of a document."""


@dataclass(slots=True)
class Module:
    buffer: Buffer
    mentions: list[Mention] = field(default_factory=list)
    imports: list[Import] = field(default_factory=list)
    uses: list[tuple[str, Sort | str]] = field(default_factory=list)
    """Each parameter entity with the sort of name due where it is used, or else the entity that holds the use."""
