"""Make an element's attributes fit a type. They are a set, so each is mended by itself."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from hedgerow.repair import ranking
from hedgerow.repair.smallest import Filler, filler_for, sample_name
from hedgerow.repair.values import guesses
from hedgerow.schema.automaton import State, start_of
from hedgerow.schema.datatypes import Context
from hedgerow.schema.grammar import AttributeType, ElementType
from hedgerow.syntax.names import local_of
from hedgerow.text.wording import likely_meant

_MOST_WAYS = 12


class Present(NamedTuple):
    written: str
    name: str
    """As the grammar knows it."""
    value: str


class Change(NamedTuple):
    kind: Literal["add", "remove", "rename", "set"]
    old: Present | None
    name: str
    value: Filler
    penalty: float

    @property
    def removes_text(self) -> bool:
        loses = self.kind == "remove" or (self.kind == "set" and self.value.is_invented)
        return loses and self.old is not None and bool(self.old.value.strip())


class Way(NamedTuple):
    changes: tuple[Change, ...]
    state: State

    @property
    def penalty(self) -> float:
        return sum(change.penalty for change in self.changes)


def ways_to_fit(kind: ElementType, present: list[Present], context: Context, only: str | None = None) -> list[Way]:
    """The ways to get past the start tag, the best first.

    With `only`, just that attribute is mended ('' for the missing ones), and other faults are passed over.
    """
    start = start_of([kind])
    taken = {each.name for each in present}
    ways = [Way((), start)]
    # The unknown ones come last, so that they are renamed to what is still lacking.
    for each in sorted(present, key=lambda each: not start.attributes_named(each.name)):
        matters = only in (None, each.written)
        ways = _best([after for way in ways for after in _take(way, each, taken, context, matters)])
    if only:
        return [Way(way.changes, way.state.forgiven) for way in ways]
    return _best([complete for way in ways for complete in _complete(way)])


def _best(ways: list[Way]) -> list[Way]:
    return sorted((way for way in ways if not way.state.is_dead), key=lambda way: way.penalty)[:_MOST_WAYS]


def _fitting(candidates: list[AttributeType], value: str, context: Context) -> list[AttributeType]:
    return [each for each in candidates if each.datatype.value(value, context) is not None]


def _take(way: Way, old: Present, taken: set[str], context: Context, matters: bool) -> Iterator[Way]:
    state = way.state
    candidates = state.attributes_named(old.name)
    if fitting := _fitting(candidates, old.value, context):
        yield Way(way.changes, state.after(fitting))
        return
    if not matters:
        yield Way(way.changes, state.after(candidates) if candidates else state)
        return

    def changed(change: Change, matched: list[AttributeType]) -> Way:
        return Way((*way.changes, change), state.after(matched) if matched else state)

    for number, guess in enumerate(guesses(old.value, [each.datatype for each in candidates], context)):
        penalty = (ranking.TYPO if guess.is_near else ranking.INVENTED_VALUE) + number / 10
        change = Change("set", old, old.name, Filler(guess.text, not guess.is_near), penalty)
        yield changed(change, _fitting(candidates, guess.text, context))
    if not candidates:
        for name, penalty in _other_names(state, old, taken):
            if fitting := _fitting(state.attributes_named(name), old.value, context):
                yield changed(Change("rename", old, name, Filler(old.value, False), penalty), fitting)
    if not any(each in group for group in state.missing_attributes for each in candidates):
        penalty = ranking.LOSS if old.value.strip() else ranking.REMOVE_UNKNOWN
        yield changed(Change("remove", old, old.name, Filler("", False), penalty), [])


def _other_names(state: State, old: Present, taken: set[str]) -> list[tuple[str, float]]:
    free = [name for each in state.attributes for name in each.names.listed if name not in taken]
    near = likely_meant(local_of(old.name), [local_of(name) for name in free])
    found = {name: ranking.TYPO for name in free if local_of(name) == local_of(old.name)}
    found |= {name: ranking.TYPO + 1 + near.index(local_of(name)) for name in free if local_of(name) in near}
    lacking = (name for group in state.missing_attributes for each in group for name in each.names.listed)
    return list(({name: ranking.RENAME_UNKNOWN for name in lacking if name not in taken} | found).items())


def _complete(way: Way) -> Iterator[Way]:
    if not way.state.opened.is_dead:
        yield Way(way.changes, way.state.opened)
    for group in way.state.missing_attributes[:1]:
        for attribute in group[:3]:
            filler = filler_for(attribute.datatype, is_attribute=True)
            change = Change("add", None, sample_name(attribute.names), filler, ranking.INSERT + filler.is_invented)
            yield from _complete(Way((*way.changes, change), way.state.after([attribute])))
