"""Regular expressions over symbols, and their derivatives.

A symbol is an element type, an attribute, a value or an end marker (see `grammar.py`). Patterns are
built only through the functions here, which share equal ones, so `is` compares them and a
derivative is worked out once. Repeats are counted, never unrolled.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import count
from threading import Lock
from typing import TypeVar
from weakref import WeakValueDictionary

_serials = count()
# Keyed by serial numbers, so that the table keeps no grammar alive.
_shared: WeakValueDictionary[Hashable, Pattern] = WeakValueDictionary()
_sharing = Lock()


class Pattern:
    items: tuple[Pattern, ...] = ()
    nullable = False
    """Whether it matches nothing at all: no attribute, no child and no value."""
    has_attributes = False
    is_counted = False
    state: object = None
    """Its `automaton.State`, once one was asked for."""

    def __init__(self) -> None:
        self.serial = next(_serials)
        self._first: dict[Symbol, None] | None = None

    @property
    def first(self) -> dict[Symbol, None]:
        """The symbols that can come first, in the schema's order. Any attribute can."""
        if self._first is None:
            self._first = {symbol: None for item in self._leading() for symbol in item.first}
        return self._first

    def _leading(self) -> Iterable[Pattern]:
        return self.items

    def with_items(self, items: Iterable[Pattern]) -> Pattern:
        return self


class Symbol(Pattern):
    @property
    def first(self) -> dict[Symbol, None]:
        return {self: None}


class Choice(Pattern):
    def with_items(self, items: Iterable[Pattern]) -> Pattern:
        return choice(*items)


class Sequence(Pattern):
    def _leading(self) -> Iterator[Pattern]:
        reachable = True
        for item in self.items:
            if reachable:
                yield item
            elif item.has_attributes:
                yield from (symbol for symbol in item.first if symbol.has_attributes)
            reachable = reachable and item.nullable

    def with_items(self, items: Iterable[Pattern]) -> Pattern:
        return sequence(*items)


class Interleave(Pattern):
    def with_items(self, items: Iterable[Pattern]) -> Pattern:
        return interleave(*items)


class Repeat(Pattern):
    least = 0
    most: int | None = None

    def with_items(self, items: Iterable[Pattern]) -> Pattern:
        return repeat(next(iter(items)), self.least, self.most)


NOTHING = Pattern()
"""Matches no content."""
EMPTY = Pattern()
EMPTY.nullable = True
TEXT = Symbol()
"""Any text, any number of times."""
TEXT.nullable = True


def _share(kind: type[Pattern], items: tuple[Pattern, ...], nullable: bool, *bounds: int | None) -> Pattern:
    key = (kind, bounds, *[item.serial for item in items])
    with _sharing:
        pattern = _shared.get(key)
        if pattern is None:
            pattern = _shared[key] = kind()
            pattern.items = items
            pattern.nullable = nullable
            pattern.has_attributes = any(item.has_attributes for item in items)
            pattern.is_counted = any(item.is_counted for item in items)
            if isinstance(pattern, Repeat):
                pattern.least, pattern.most = bounds[0] or 0, bounds[1]
                pattern.is_counted |= pattern.least > 1 or (pattern.most or 0) > 1
        return pattern


def _flat(kind: type[Pattern], patterns: Iterable[Pattern], neutral: Pattern) -> Iterator[Pattern]:
    for pattern in patterns:
        if type(pattern) is kind:
            yield from pattern.items
        elif pattern is not neutral:
            yield pattern


def choice(*patterns: Pattern) -> Pattern:
    items = tuple(dict.fromkeys(_flat(Choice, patterns, NOTHING)))
    if sum(item.is_counted for item in items) > 1:
        items = _merge_counts(items)
    if len(items) < 2:
        return items[0] if items else NOTHING
    return _share(Choice, items, any(item.nullable for item in items))


def _all_of(kind: type[Pattern], items: tuple[Pattern, ...]) -> Pattern:
    if NOTHING in items:
        return NOTHING
    if len(items) < 2:
        return items[0] if items else EMPTY
    return _share(kind, items, all(item.nullable for item in items))


def sequence(*patterns: Pattern) -> Pattern:
    return _all_of(Sequence, tuple(_flat(Sequence, patterns, EMPTY)))


def interleave(*patterns: Pattern) -> Pattern:
    return _all_of(Interleave, tuple(_flat(Interleave, patterns, EMPTY)))


def repeat(pattern: Pattern, least: int = 0, most: int | None = None) -> Pattern:
    least = 0 if pattern.nullable else least
    if most == 0 or pattern is EMPTY or pattern is NOTHING:
        return NOTHING if least else EMPTY
    is_star = isinstance(pattern, Repeat) and pattern.least == 0 and pattern.most is None
    if is_star or pattern is TEXT or (most == 1 and (least == 1 or pattern.nullable)):
        return pattern
    return _share(Repeat, (pattern,), least == 0, least, most)


def optional(pattern: Pattern) -> Pattern:
    return repeat(pattern, 0, 1)


def _merge_counts(items: tuple[Pattern, ...]) -> tuple[Pattern, ...]:
    """Join alternatives that differ in one count only. Nested counts would otherwise multiply."""
    kept: list[Pattern] = []
    for item in items:
        for index, other in enumerate(kept if item.is_counted else ()):
            if (joined := _joined(other, item)) is not None:
                kept[index] = joined
                break
        else:
            kept.append(item)
    return tuple(kept)


def _joined(first: Pattern, second: Pattern) -> Pattern | None:
    if type(first) is not type(second) or not first.items or len(first.items) != len(second.items):
        return None
    if isinstance(first, Repeat) and isinstance(second, Repeat):
        low, high = sorted((first, second), key=lambda each: each.least)
        if first.items != second.items or (low.most is not None and low.most + 1 < high.least):
            return None
        return repeat(first.items[0], low.least, low.most and high.most and max(low.most, high.most))
    differing = [i for i, (a, b) in enumerate(zip(first.items, second.items, strict=True)) if a is not b]
    if len(differing) != 1 or isinstance(first, Choice):
        return None
    index = differing[0]
    joined = _joined(first.items[index], second.items[index])
    return joined and first.with_items((*first.items[:index], joined, *first.items[index + 1 :]))


def derive(pattern: Pattern, matched: frozenset[Symbol]) -> Pattern:
    """What may follow one of the `matched` symbols. Attributes may be taken in any order."""
    unordered = any(symbol.has_attributes for symbol in matched)
    done: dict[Pattern, Pattern] = {}

    def rest(part: Pattern) -> Pattern:
        if isinstance(part, Symbol):
            return NOTHING if part not in matched else TEXT if part is TEXT else EMPTY
        if part.first.keys().isdisjoint(matched):
            return NOTHING
        if part not in done:
            done[part] = compound(part)
        return done[part]

    def compound(part: Pattern) -> Pattern:
        items = part.items
        if isinstance(part, Choice):
            return choice(*map(rest, items))
        if isinstance(part, Repeat):
            return sequence(rest(items[0]), repeat(items[0], max(0, part.least - 1), part.most and part.most - 1))
        ordered = isinstance(part, Sequence) and not unordered
        options = []
        for index, item in enumerate(items):
            if (after := rest(item)) is not NOTHING:
                options.append(part.with_items((*(() if ordered else items[:index]), after, *items[index + 1 :])))
            if ordered and not item.nullable:
                break
        return choice(*options)

    return rest(pattern)


def substitute(pattern: Pattern, change: Callable[[Symbol], Pattern], only_attributes: bool = False) -> Pattern:
    """The pattern with each symbol replaced."""
    done: dict[Pattern, Pattern] = {}

    def visit(part: Pattern) -> Pattern:
        if only_attributes and not part.has_attributes:
            return part
        if part not in done:
            done[part] = change(part) if isinstance(part, Symbol) else part.with_items(map(visit, part.items))
        return done[part]

    return visit(pattern)


_Kind = TypeVar("_Kind", bound=Symbol)


def symbols(pattern: Pattern, kind: type[_Kind], seen: set[Pattern] | None = None) -> Iterator[_Kind]:
    """Each symbol of a kind once, in the schema's order, passing over the parts in `seen`."""
    seen = set() if seen is None else seen
    pending = [pattern]
    while pending:
        part = pending.pop()
        if part not in seen:
            seen.add(part)
            if isinstance(part, kind):
                yield part
            pending.extend(reversed(part.items))
