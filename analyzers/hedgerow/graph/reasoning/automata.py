"""Automata for regular paths. A set of states is the bits of a number, and state 0 is the start.

They read all the words that a path stands for, to compare paths. `graph/paths.py` evaluates one path on one
document, with predicates and every axis, and needs no automaton.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from hedgerow.graph.reasoning.regular import Choice, Letter, Loop, Regular, Word
from hedgerow.text.work import pulse

_MOST_DETERMINISED = 400
Moves = list[dict[Letter, int]]


@dataclass(frozen=True, slots=True, eq=False)
class Automaton:
    """Every state can be reached, and leads to a final one."""

    moves: Moves
    final: int

    def words(self) -> Iterator[Word]:
        """Shortest first. There may be no end to them."""
        pending: deque[tuple[Word, int]] = deque([((), 1)])
        while pending and len(pending) < 10_000:
            word, states = pending.popleft()
            if states & self.final:
                yield word
            pending += [((*word, letter), after) for letter, after in exits(self.moves, states).items()]

    def accepts(self, word: Word) -> bool:
        states = 1
        for letter in word:
            states = step(self.moves, states, letter)
        return bool(states & self.final)


def members(states: int) -> Iterator[int]:
    while states:
        lowest = states & -states
        yield lowest.bit_length() - 1
        states ^= lowest


def step(moves: Moves, states: int, letter: Letter) -> int:
    after = 0
    for state in members(states):
        after |= moves[state].get(letter, 0)
    return after


def exits(moves: Moves, states: int) -> dict[Letter, int]:
    found: dict[Letter, int] = {}
    for state in members(states):
        for letter, after in moves[state].items():
            found[letter] = found.get(letter, 0) | after
    return found


def is_nullable(regular: Regular) -> bool:
    return all(
        any(map(is_nullable, part.options))
        if isinstance(part, Choice)
        else isinstance(part, Loop) and (not part.at_least_once or is_nullable(part.body))
        for part in regular
    )


def continuations(regular: Regular) -> Iterator[tuple[Letter, Regular]]:
    """Each way to read one letter, with what is left to read after it (Antimirov's derivatives)."""
    for at, part in enumerate(regular):
        rest = regular[at + 1 :]
        if isinstance(part, Letter):
            yield part, rest
        elif isinstance(part, Choice):
            yield from ((first, left + rest) for each in part.options for first, left in continuations(each))
        else:
            yield from ((first, (*left, Loop(part.body, False), *rest)) for first, left in continuations(part.body))
        if not is_nullable((part,)):
            return


@lru_cache(maxsize=2048)
def automaton_of(regular: Regular, alphabet: Word) -> Automaton:
    """At most one state for each letter in the expression, and a start that no move leads to."""
    terms, numbers = [regular], dict[Regular, int]()
    moves: Moves = []
    for term in terms:
        pulse()
        own: dict[Letter, int] = {}
        for test, rest in continuations(term):
            if numbers.setdefault(rest, len(terms)) == len(terms):
                terms.append(rest)
            for letter in filter(test.accepts, alphabet):
                own[letter] = own.get(letter, 0) | 1 << numbers[rest]
        moves.append({letter: own[letter] for letter in alphabet if letter in own})
    return Automaton(moves, sum(1 << number for number, term in enumerate(terms) if is_nullable(term)))


@lru_cache(maxsize=2048)
def small_automaton(regular: Regular, alphabet: Word) -> Automaton:
    """The minimal deterministic one, unless that is large."""
    automaton = automaton_of(regular, alphabet)
    if all(isinstance(part, Letter) for part in regular):
        return automaton
    subsets, numbers = [1], {1: 0}
    table = []
    for states in subsets:
        if len(subsets) > _MOST_DETERMINISED:
            return automaton
        row = {}
        for letter, after in exits(automaton.moves, states).items():
            if numbers.setdefault(after, len(subsets)) == len(subsets):
                subsets.append(after)
            row[letter] = numbers[after]
        table.append(row)
    classes = [int(bool(states & automaton.final)) for states in subsets]
    while True:
        pulse()
        names: dict[object, int] = {}
        keys = [
            (own, frozenset((x, classes[to]) for x, to in row.items())) for own, row in zip(classes, table, strict=True)
        ]
        count, classes = len(set(classes)), [names.setdefault(key, len(names)) for key in keys]
        if len(names) == count:
            break
    rows = {own: {x: 1 << classes[to] for x, to in row.items()} for own, row in zip(classes, table, strict=True)}
    final = {own for own, states in zip(classes, subsets, strict=True) if states & automaton.final}
    return Automaton([rows[own] for own in range(count)], sum(1 << own for own in final))
