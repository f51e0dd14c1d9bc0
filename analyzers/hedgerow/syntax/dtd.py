"""The declarations of a DTD, as data. `dtd_parser.py` fills them in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Code, Problem, Span


@dataclass(frozen=True, slots=True)
class Address:
    """Where an external file is said to be."""

    system_id: str
    public_id: str | None = None
    base: str = ""
    """The file that the identifier is relative to."""
    derived: bool = False
    """The identifier was assembled from the text of another file, so it must never leave the machine."""


class Unavailable(Exception):
    """An external file cannot or may not be read. The message says which and why."""

    def __init__(self, code: Code, message: str, url: str | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.url = url
        """What to download, if that would help."""

    def at(self, span: Span) -> Problem:
        return self.code.at(span, str(self), url=self.url)


class Loader(Protocol):
    def load(self, address: Address, *, content: bool = False) -> Buffer:
        """Read a schema module, or, with stricter trust, `content` for a document. Raises Unavailable."""


@dataclass(frozen=True, slots=True)
class Model:
    """A content model: a name, `#PCDATA`, `EMPTY`, `ANY`, or a group whose `name` is `,` or `|`."""

    name: str
    span: Span
    items: tuple[Model, ...] = ()
    occurs: str = ""
    is_keyword: bool = False

    @property
    def is_empty(self) -> bool:
        return self.is_keyword and self.name == "EMPTY"

    @property
    def is_mixed(self) -> bool:
        return bool(self.items) and self.items[0].is_keyword

    def names(self) -> Iterator[Model]:
        if not (self.items or self.is_keyword):
            yield self
        for item in self.items:
            yield from item.names()


@dataclass(frozen=True, slots=True)
class ElementDeclaration:
    name: str
    span: Span
    model: Model
    external: bool
    """Declared outside the document's own text, which matters to a standalone document."""
    end: Span


@dataclass(frozen=True, slots=True)
class AttributeDeclaration:
    element: str
    name: str
    span: Span
    type: str
    """A keyword such as CDATA or ID, or '' for an enumeration."""
    choices: tuple[str, ...]
    type_span: Span
    presence: str
    """#REQUIRED, #IMPLIED, #FIXED, or '' for a plain default."""
    presence_span: Span
    default: str | None
    external: bool

    def normalised(self, value: str) -> str:
        return value if self.type == "CDATA" else collapsed(value)


def collapsed(value: str) -> str:
    """An attribute value as every type but CDATA reads it."""
    return " ".join(filter(None, value.split(" "))) if " " in value else value


@dataclass(frozen=True, slots=True)
class Entity:
    name: str
    span: Span
    value: str | None
    address: Address | None
    notation: str | None
    external: bool
    derived: bool = False


@dataclass(eq=False, slots=True)
class Dtd:
    root: str | None = None
    address: Address | None = None
    span: Span | None = None
    """Where the DOCTYPE names the external subset, or else the root."""
    elements: dict[str, ElementDeclaration] = field(default_factory=dict)
    attributes: dict[str, dict[str, AttributeDeclaration]] = field(default_factory=dict)
    entities: dict[str, Entity] = field(default_factory=dict)
    parameters: dict[str, Entity] = field(default_factory=dict)
    notations: dict[str, Span] = field(default_factory=dict)
    file: Buffer | None = None
    """The external subset."""
    problems: list[Problem] = field(default_factory=list)
    complete: bool = True
    """False if a declaration may be missing, because of a fault or a file that was not read."""
    self_contained: bool = True
    """No external subset and no parameter entity references: an undeclared entity is then a syntax error."""
