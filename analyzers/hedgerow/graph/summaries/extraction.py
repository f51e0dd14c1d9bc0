"""Read all the inclusions that hold in a graph off its dataguide. There can be exponentially many."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.graph.summaries.dataguide import Dataguide
from hedgerow.text.work import Budget

Word = tuple[str, ...]


class Fact(NamedTuple):
    """`left == right[0]`, or `left <=` the union of `right`."""

    left: Word
    sign: str
    right: tuple[Word, ...]


def facts(guide: Dataguide, widest: int, budget: Budget) -> Iterator[Fact]:
    """With the words that reach nothing, these imply every true inclusion, if no cover is wider. Raises OutOfBudget."""
    for state, moves in enumerate(guide.moves):
        for letter, end in moves.items():
            if guide.entries[end] != (state, letter):
                yield Fact((*guide.name(state), letter), "==", (guide.name(end),))
    extents = [frozenset(each) for each in guide.extents]
    holding: dict[int, list[int]] = {}
    for state, extent in enumerate(extents):
        for node in extent:
            holding.setdefault(node, []).append(state)

    def covers(state: int, left: frozenset[int], chosen: tuple[int, ...], width: int) -> Iterator[frozenset[int]]:
        if not left:
            yield frozenset(chosen)
        elif len(chosen) < width:
            for other in holding[min(left, key=lambda node: len(holding[node]))]:
                if other != state:
                    budget.spend(len(left))
                    yield from covers(state, left - extents[other], (*chosen, other), width)

    found: list[list[frozenset[int]]] = [[] for _ in extents]
    # Narrow covers come first, so that a list that is cut short has the best ones, and a wider one is minimal.
    for width in range(1, widest + 1):
        for state, extent in enumerate(extents):
            for cover in covers(state, extent, (), width):
                budget.spend(len(found[state]))
                if not any(each <= cover for each in found[state]):
                    found[state].append(cover)
                    yield Fact(guide.name(state), "<=", tuple(guide.name(each) for each in sorted(cover)))
