"""A content model for some sequences of names: a chain of choices, in which each name occurs once.

Names that follow each other both ways round form one repeated choice. The choices are put in an
order that all sequences keep to. Such a model is deterministic, as DTDs and XSD demand.
"""

from __future__ import annotations

from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple


class Factor(NamedTuple):
    """One of some names."""

    names: tuple[str, ...]
    is_optional: bool
    repeats: bool

    @property
    def mark(self) -> str:
        return ("", "+", "?", "*")[2 * self.is_optional + self.repeats]


def chain(sequences: Collection[tuple[str, ...]]) -> list[Factor]:
    later: dict[str, set[str]] = {name: set() for sequence in sequences for name in sequence}
    for first, second in {pair for sequence in sequences for pair in pairwise(sequence)}:
        later[first].add(second)
    for middle, beyond in later.items():
        for following in later.values():
            following.update(beyond if middle in following else ())
    earlier = {name: frozenset(other for other in later if name in later[other]) for name in later}
    # Names with the same names before and after them are a cycle, or else alternatives.
    groups: dict[tuple[frozenset[str], frozenset[str]], list[str]] = {}
    for name in later:
        groups.setdefault((earlier[name], frozenset(later[name])), []).append(name)
    factors = []
    for (before, _), names in sorted(groups.items(), key=lambda group: len(group[0][0] - set(group[1]))):
        counts = [sum(name in names for name in sequence) for sequence in sequences]
        factors.append(Factor(tuple(names), min(counts) == 0, names[0] in before))
    return factors
