"""Which types can hold themselves: not at all (0), along one branch (1), or in two places side by side (2).

The kind belongs to a whole strongly connected component, and takes one pass over its content models.
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import NamedTuple

from hedgerow.evolution.comparing.shapes import Side
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.patterns import Choice, Pattern, Repeat, Sequence, Symbol, choice, symbols
from hedgerow.schema.reach import components


class Component(NamedTuple):
    members: list[ElementType]
    kind: int


def recursion_classes(side: Side) -> list[Component]:
    """Each comes after those that it may hold."""
    return [Component(members, kind_of(map(side.content, members), set(members))) for members in components(side.held)]


def kind_of(contents: Iterable[Pattern], members: Container[Pattern]) -> int:
    """Of a component, given its members' contents."""
    known: dict[Pattern, int] = {}
    return max(_most_of(each, members, known) for each in contents)


def _most_of(pattern: Pattern, members: Container[Pattern], known: dict[Pattern, int]) -> int:
    """How many members one word can have, up to 2."""
    if not pattern.items:
        return int(pattern in members)
    if pattern not in known:
        counts = [_most_of(item, members, known) for item in pattern.items]
        times = 2 if isinstance(pattern, Repeat) and pattern.most != 1 else 1
        known[pattern] = max(counts) if isinstance(pattern, Choice) else min(2, sum(counts) * times)
    return known[pattern]


def neighbours(contents: Iterable[Pattern], members: Container[Pattern]) -> tuple[list[Symbol], list[Symbol]]:
    """For a component of kind 1: what can stand before its one member in a word, and what after."""
    left: list[Pattern] = []
    right: list[Pattern] = []
    known: dict[Pattern, int] = {}
    pending = list(contents)
    for part in pending:
        for index, item in enumerate(part.items):
            if _most_of(item, members, known):
                pending.append(item)
                before, after = part.items[:index], part.items[index + 1 :]
                if not isinstance(part, Choice):
                    left += before if isinstance(part, Sequence) else before + after
                    right += after if isinstance(part, Sequence) else before + after
    return list(symbols(choice(*left), Symbol)), list(symbols(choice(*right), Symbol))
