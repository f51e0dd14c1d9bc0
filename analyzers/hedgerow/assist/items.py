"""What the editor features answer with. All of it is plain data over offsets."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from hedgerow.text.diagnostics import Span

BIND = "hedgerow.bindSchema"
GENERATE = "hedgerow.generateSchema"


class Category(Enum):
    """What a completion or a symbol stands for. It picks the icon."""

    ELEMENT = auto()
    ATTRIBUTE = auto()
    VALUE = auto()
    REFERENCE = auto()
    ENTITY = auto()
    NAMESPACE = auto()
    TYPE = auto()
    RULE = auto()
    FUNCTION = auto()
    VARIABLE = auto()
    KEYWORD = auto()
    SNIPPET = auto()
    FILE = auto()
    FOLDER = auto()


class Hover(NamedTuple):
    span: Span
    markdown: str


@dataclass(frozen=True, slots=True)
class Completion:
    """Editors list completions in the order given, and filter them by the text from `start` to the cursor."""

    label: str
    category: Category
    start: int
    end: int
    """The range to replace. It holds the cursor and lies on one line."""
    snippet: str | None = None
    """In LSP's snippet syntax, with a user's text put through `snippets.literal`. None inserts the label."""
    detail: str = ""
    documentation: str | Callable[[], str] = ""
    """Markdown. A function is called only for the item that the user looks at, where the client allows that."""
    filter_text: str | None = None
    """What the typed text is matched with, if not the label."""
    asks_again: bool = False
    """Whether the cursor ends up where there is more to offer, such as inside an attribute's quotes."""


class Replacement(NamedTuple):
    span: Span
    text: str


class Refused(Exception):
    """A request that cannot be met, such as a rename to something that is no name. The message is for the user."""


@dataclass(frozen=True, slots=True)
class Subject:
    """A name under the cursor. Each function is called only when its answer is asked for."""

    span: Span
    definitions: Callable[[], Iterable[Span]] = tuple
    occurrences: Callable[[], Iterable[Span]] = tuple
    """Where it is written, its definitions included. Other files are welcome."""
    rename: Callable[[str], Iterable[Replacement]] | None = None
    """Takes the new name, and may raise `Refused`."""
    type_definitions: Callable[[], Iterable[Span]] = tuple
    highlights: Callable[[], Iterable[Span]] | None = None
    """Asked at each move of the cursor. Give it where `occurrences` is costly."""


@dataclass(slots=True)
class Symbol:
    name: str
    category: Category
    span: Span
    name_span: Span
    """Lies inside `span`."""
    detail: str = ""
    children: list[Symbol] = field(default_factory=list)


class Lens(NamedTuple):
    """A line of text that the editor shows above `span`."""

    span: Span
    title: str
    command: str | None = None
    """It gets the document and the position as its argument, followed by `arguments`."""
    arguments: tuple[object, ...] = ()


class Link(NamedTuple):
    span: Span
    location: str
    """A path or a URL."""


class Fold(NamedTuple):
    first_line: int
    last_line: int
    kind: str | None = None
    """'comment' or 'region'."""
