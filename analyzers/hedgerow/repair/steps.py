"""A correction as an alignment: what happens to each child in turn."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from hedgerow.repair.attributes import Change
from hedgerow.repair.items import Item
from hedgerow.repair.smallest import Filler, Sketch


class Keep(NamedTuple):
    item: Item
    name: str = ""
    changes: tuple[Change, ...] = ()
    is_moved: bool = False
    """It stands elsewhere, where it has a `Lift`."""
    is_emptied: bool = False
    """Its white space and comments must go."""
    is_guess: bool = False


class Drop(NamedTuple):
    item: Item


class Lift(NamedTuple):
    item: Item


class Unwrap(NamedTuple):
    """The steps for its children follow."""

    item: Item


class Insert(NamedTuple):
    sketch: Sketch


class Wrap(NamedTuple):
    """The steps up to the matching `EndWrap` are inside it."""

    sketch: Sketch
    holds_text: bool


class EndWrap(NamedTuple):
    pass


class SetValue(NamedTuple):
    """The text items, of which there may be none, together are the element's value. None keeps them."""

    items: tuple[Item, ...]
    value: Filler | None


Step = Keep | Drop | Lift | Unwrap | Insert | Wrap | EndWrap | SetValue


@dataclass(frozen=True, slots=True)
class Solution:
    """A step, the solution for the content of its element, and the solution for what follows."""

    cost: float = 0
    penalty: float = 0
    """Above 0 exactly if something changes."""
    key: int = 0
    """Equal for equal results."""
    step: Step | None = None
    inner: Solution | None = None
    rest: Solution | None = None

    def steps(self) -> Iterator[tuple[Step, Solution | None]]:
        at: Solution | None = self
        while at is not None and at.step is not None:
            yield at.step, at.inner
            at = at.rest


DONE = Solution()
