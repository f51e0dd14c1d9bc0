"""The validator's stack, and what it leaves behind for each block.

A frame holds no offsets but `place`, and is never changed once its block is done. So the stack at
the end of a block is a saved state: when a new one equals it, the later blocks need no new check.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from hedgerow.schema.automaton import State
from hedgerow.schema.datatypes import Context
from hedgerow.schema.grammar import ElementType
from hedgerow.syntax.top_level import Seen
from hedgerow.text.diagnostics import Problem
from hedgerow.validation.identity import Hit, KeyScope, Watch
from hedgerow.validation.index import Fact, Place

if TYPE_CHECKING:
    from hedgerow.validation.moves import Move


class Surroundings:
    """What an element passes down to its children. Equal ones are shared, and remember the moves made in them."""

    __slots__ = ("context", "inherited", "moves", "scope", "watch")

    def __init__(self, context: Context, watch: Watch, inherited: dict[str, str]) -> None:
        self.context = context
        self.scope = context.scope
        self.watch = watch
        self.inherited = inherited
        self.moves: dict[tuple[Hashable, ...], Move] = {}


@dataclass(eq=False, slots=True)
class Frame:
    """An open element, or the document at depth 0."""

    parent: Frame | None
    depth: int
    place: Place
    name: str
    type: ElementType | None
    state: State
    around: Surroundings
    candidates: tuple[ElementType, ...]
    """The possible types, if only the content can tell which one moves the parent on."""
    picky: bool
    """Whether even white space must be looked at."""
    key_scopes: tuple[KeyScope, ...]
    hits: tuple[Hit, ...] = ()
    text: str | None = None
    """The text so far, while the content may be a value."""
    tag_length: int = 0
    seen: Seen = Seen.NOTHING

    @property
    def must_be_empty(self) -> bool:
        return self.type is not None and not self.type.allows_blanks

    def _meaning(self) -> tuple[object, ...]:
        return (
            *(self.name, self.type, self.state, self.around, self.candidates, self.picky),
            *(self.key_scopes, self.hits, self.text, self.tag_length, self.seen),
        )

    def resumed(self) -> Frame:
        """A copy for a later block to work on."""
        return Frame(self.parent, self.depth, -self.depth, *self._meaning())  # type: ignore[arg-type]


def same_stack(first: Frame | None, second: Frame | None) -> bool:
    while first is not second:
        if first is None or second is None or first._meaning() != second._meaning():
            return False
        first, second = first.parent, second.parent
    return True


class Finding(NamedTuple):
    problem: Problem
    place: Place
    """What the problem's offsets count from."""
    parent: Place | None = None
    """For a problem with the order of children: their parent."""
    end: int | None = None
    """For a problem with a value: where in this block the value ends."""


@dataclass(slots=True)
class Outcome:
    """The check of one block. A stack of None means that checking stopped at a limit."""

    entry: Frame | None
    exit: Frame | None = None
    findings: list[Finding] = field(default_factory=list)
    facts: list[Fact] = field(default_factory=list)
    assertions: list[tuple[Place, int, ElementType]] = field(default_factory=list)
    """The elements to test; one from an entity is given by its number among the entity's elements."""
    spans: dict[Fact, tuple[int, int, str]] = field(default_factory=dict)
    """Where the facts that were reported stand in the block, and their text."""
    recheck: Callable[[], Outcome] | None = None
    """Set in place of `facts` where the text is too large to keep them."""

    def all_facts(self) -> list[Fact]:
        return self.recheck().facts if self.recheck else self.facts
