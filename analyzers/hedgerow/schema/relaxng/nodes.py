"""The located syntax tree that both syntaxes are read into. Prefixes and inherited attributes are resolved."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import Literal, NamedTuple

from hedgerow.schema.datatypes import ANY_TEXT, Datatype
from hedgerow.schema.names import NameClass
from hedgerow.syntax.names import is_local_name
from hedgerow.syntax.namespaces import Scope
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.wording import quoted

# The specification spells it without the final slash.
XMLNS = "http://www.w3.org/2000/xmlns"

Kind = Literal[
    "element", "attribute", "group", "interleave", "choice", "optional", "zeroOrMore", "oneOrMore", "mixed",
    "list", "data", "param", "value", "text", "empty", "notAllowed", "ref", "parentRef", "externalRef",
    "grammar", "start", "define", "div", "include", "name", "nsName", "anyName",
]  # fmt: skip

_ABSOLUTE_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:(?:[^%#]|%[0-9A-Fa-f]{2})+")


class Source(NamedTuple):
    """One reading of a file."""

    buffer: Buffer
    compact: bool
    namespace: str = ""
    """What it inherits from the place that names it."""
    includers: tuple[str, ...] = ()


class Node:
    """Several children of a pattern that takes one form a group; those of `data` and of a wildcard are exceptions."""

    name = ""
    """Of a definition, reference, datatype or parameter; an expanded name; or the address of a file."""
    text = ""
    """Of a value or a parameter."""
    namespace = ""
    """Of `nsName`, or for another file to inherit."""
    base = ""
    """What an address is relative to."""
    combine: Literal["choice", "interleave"] | None = None
    library = ""
    parameters: Sequence[Node] = ()
    scope: Scope | None = None
    """What the prefixes in a value mean."""
    name_class: Node | None = None

    # Filled in by `assembly`.
    names = NameClass()
    datatype: Datatype = ANY_TEXT
    target: Node | None = None
    """What a reference or a grammar stands for."""

    def __init__(self, kind: Kind, source: Source, start: int, end: int, children: Sequence[Node] = ()) -> None:
        self.kind = kind
        self.source = source
        self.start = start
        self.end = end
        self.children = children

    @property
    def span(self) -> Span:
        """Its name if it has one, or else its keyword or operator."""
        return Span(self.source.buffer, self.start, self.end)

    def beside(self, kind: Kind, children: Sequence[Node] = ()) -> Node:
        """A new node at the same place."""
        return Node(kind, self.source, self.start, self.end, children)


class Abandoned(Exception):
    """A limit was reached, so the schema is not read any further."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.message)
        self.problem = problem


def too_deep(span: Span, most: int) -> Abandoned:
    return Abandoned(limits.MODEL_DEPTH.at(span, f"Patterns are nested more than {most:,} deep"))


def is_schema_name(text: str) -> bool:
    """RELAX NG rests on an edition of XML in which no name starts with a combining mark or a digit of any script."""
    return is_local_name(text) and (text.isascii() or unicodedata.category(text[0]) not in ("Mn", "Mc", "Me", "Nd"))


def library_fault(uri: str) -> str | None:
    if uri and not _ABSOLUTE_URI.fullmatch(uri):
        return f"A datatype library is named by an absolute URI without '#', which {quoted(uri, 80)} is not"
    return None
