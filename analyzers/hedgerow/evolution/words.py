"""Content models as languages of words: all steps from a pattern at once, and inclusion of two patterns.

The patterns are the grammar's own. `schema/automaton.py` asks where one child leads, and keeps the answer as long as
the schema lives. A comparison asks where every child leads, in states that no document may ever reach. So here one
pass over a pattern gives all its derivatives, is paid from a budget, and is forgotten with the comparison.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable

from hedgerow.repair.smallest import size_of
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.patterns import (
    EMPTY,
    NOTHING,
    TEXT,
    Choice,
    Interleave,
    Pattern,
    Repeat,
    Sequence,
    Symbol,
    choice,
    interleave,
    repeat,
    sequence,
    symbols,
)
from hedgerow.text.work import Budget

Moves = dict[Symbol, Pattern]


class Letter(Symbol):
    """A child known only by its name, so that models of two schemas can be the same pattern."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name


class Letters(dict[str, Letter]):
    def __missing__(self, name: str) -> Letter:
        letter = self[name] = Letter(name)
        return letter


class Unfolding(Pattern, ABC):
    """A pattern that is too large to build, and works out its own moves."""

    @abstractmethod
    def moves(self, steps: Steps) -> Moves: ...


class Steps:
    """With `closed`, every pattern accepts all subsequences of its words, so the earliest match is the best."""

    def __init__(self, budget: Budget, closed: bool = False) -> None:
        self.budget = budget
        self.closed = closed
        self._moves: dict[Pattern, Moves] = {}
        self._outside: dict[tuple[Pattern, Pattern], list[Symbol] | None] = {}

    def of(self, pattern: Pattern) -> Moves:
        moves = self._moves.get(pattern)
        if moves is None:
            moves = self._moves[pattern] = self._work_out(pattern)
            self.budget.spend(1 + len(moves) // 4)
        return moves

    def _work_out(self, pattern: Pattern) -> Moves:
        if isinstance(pattern, Symbol):
            return {pattern: TEXT if pattern is TEXT else EMPTY}
        if isinstance(pattern, Unfolding):
            return pattern.moves(self)
        moves: Moves = {}
        items = pattern.items
        for index, item in enumerate(items):
            before, after = items[:index], items[index + 1 :]
            if isinstance(pattern, Repeat):
                after = (repeat(item, max(0, pattern.least - 1), pattern.most and pattern.most - 1),)
            joined: dict[Pattern, Pattern] = {}
            for symbol, rest in self.of(item).items():
                if symbol in moves and self.closed and isinstance(pattern, Sequence):
                    continue
                if not isinstance(pattern, Choice):
                    if rest not in joined:
                        self.budget.spend(4 + len(items))
                        is_ordered = not isinstance(pattern, Interleave)
                        joined[rest] = sequence(rest, *after) if is_ordered else interleave(*before, rest, *after)
                    rest = joined[rest]
                known = moves.setdefault(symbol, rest)
                if known is not rest:
                    moves[symbol] = either(known, rest)
            if isinstance(pattern, Sequence) and not item.nullable:
                break
        return moves

    def outside(self, first: Pattern, second: Pattern) -> list[Symbol] | None:
        """A short word of the first pattern that the second rejects; None if there is none."""
        if first is second or first is NOTHING:
            return None
        if (first, second) not in self._outside:
            parts = _independent_parts(first, second)
            self._outside[first, second] = self._search(first, second) if parts is None else self._by_parts(parts)
        return self._outside[first, second]

    def _by_parts(self, parts: list[tuple[Pattern, Pattern]]) -> list[Symbol] | None:
        for index, part in enumerate(parts):
            if (word := self.outside(*part)) is not None:
                return [s for at, (own, _) in enumerate(parts) for s in (word if at == index else shortest(own))]
        return None

    def _search(self, first: Pattern, second: Pattern) -> list[Symbol] | None:
        Pair = tuple[Pattern, Pattern]
        came_from: dict[Pair, tuple[Pair, Symbol] | None] = {(first, second): None}
        pending = deque([(first, second)])
        while pending:
            pair = pending.popleft()
            own, other = pair
            if other is NOTHING or (own.nullable and not other.nullable):
                word = []
                while link := came_from[pair]:
                    pair, symbol = link
                    word.append(symbol)
                return word[::-1] + shortest(own)
            moves, others = self.of(own), self.of(other)
            self.budget.spend(1 + len(moves) // 8)
            for symbol, rest in moves.items():
                following = rest, others.get(symbol, NOTHING)
                if following not in came_from and rest is not following[1]:
                    came_from[following] = pair, symbol
                    pending.append(following)
        return None


def either(*patterns: Pattern) -> Pattern:
    """A choice in a fixed order, so that equal sets of alternatives are one state."""
    items = (item for each in patterns for item in (each.items if isinstance(each, Choice) else (each,)))
    return choice(*sorted(items, key=lambda item: item.serial))


def _independent_parts(first: Pattern, second: Pattern) -> list[tuple[Pattern, Pattern]] | None:
    """Unordered groups have 2^n states, but where their members share no name they compare one by one."""
    if not (isinstance(first, Interleave) and isinstance(second, Interleave)):
        return None
    owner: dict[Symbol, int] = {}
    for index, item in enumerate(second.items):
        if any(owner.setdefault(symbol, index) != index for symbol in symbols(item, Symbol)):
            return None
    groups: list[list[Pattern]] = [[] for _ in range(len(second.items) + 1)]
    for item in first.items:
        owners = {owner.get(symbol, -1) for symbol in symbols(item, Symbol)}
        if len(owners) != 1:
            return None
        groups[owners.pop()].append(item)
    return [(interleave(*group), other) for group, other in zip(groups, (*second.items, EMPTY), strict=True)]


def size_in_elements(symbol: Symbol) -> float:
    """A weight for `shortest`."""
    return size_of(symbol) if isinstance(symbol, ElementType) else 0


def shortest(pattern: Pattern, weigh: Callable[[Symbol], float] = lambda _: 1) -> list[Symbol]:
    """The lightest word of a pattern that has one."""
    if pattern.nullable:
        return []
    if isinstance(pattern, Symbol):
        return [pattern]
    parts = [shortest(item, weigh) for item in pattern.items]
    if isinstance(pattern, Choice):
        return min(parts, key=lambda word: sum(map(weigh, word)))
    return [symbol for part in parts for symbol in part] * _times(pattern)


def shortest_with(pattern: Pattern, wanted: Symbol, weigh: Callable[[Symbol], float]) -> list[Symbol] | None:
    """A light word that holds a symbol."""
    if isinstance(pattern, Symbol):
        return [pattern] if pattern is wanted else None
    options = []
    for index, item in enumerate(pattern.items):
        if (word := shortest_with(item, wanted, weigh)) is None:
            continue
        if isinstance(pattern, Repeat):
            word += shortest(item, weigh) * (_times(pattern) - 1)
        elif not isinstance(pattern, Choice):
            word = [
                s for at, each in enumerate(pattern.items) for s in (word if at == index else shortest(each, weigh))
            ]
        options.append(word)
    return min(options, key=lambda word: sum(map(weigh, word)), default=None)


def _times(pattern: Pattern) -> int:
    # A word that long is never written out, and a schema may ask for billions.
    return min(pattern.least, 10_000) if isinstance(pattern, Repeat) else 1
