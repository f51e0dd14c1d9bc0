"""The minimal left sides that determine an atom: the fork test, run backwards."""

from __future__ import annotations

from collections.abc import Iterable

from hedgerow.constraints.paths import Path
from hedgerow.constraints.reasoning.dependencies import Atom, sort_key
from hedgerow.constraints.reasoning.forks import Theory, forks_of
from hedgerow.text.work import pulse

Left = frozenset[Atom]
Family = frozenset[Left]
NEUTRAL: Family = frozenset([frozenset()])
MOST_MEMBERS = 300


def minimal(members: Iterable[Left]) -> list[Left]:
    """Smallest first."""
    kept: list[Left] = []
    for member in sorted(set(members), key=len):
        if not any(other <= member for other in kept):
            kept.append(member)
    return kept


def in_order(family: Iterable[Left]) -> list[Left]:
    return sorted(family, key=lambda left: (len(left), sorted(map(sort_key, left))))


class LeftSides:
    def __init__(self, theory: Theory, paths: Iterable[Path], most: int = MOST_MEMBERS) -> None:
        self._theory = theory
        self._most = most
        self._inside: dict[Path, list[Path]] = {}
        for path in paths:
            for fork in forks_of(path):
                self._inside.setdefault(fork, []).append(path)
        self._labels: dict[Path, dict[Path | None, Family]] = {}
        self._found: dict[Atom, list[Left]] = {}
        self.is_cut = False
        """Whether some family was too large to keep whole."""

    def of(self, right: Atom) -> list[Left]:
        if right not in self._found:
            family = NEUTRAL
            for fork in forks_of(right.path):
                labels = self._labelled(fork)
                closing = labels[None] if right.by_node else self._reduced(labels[None] | labels[right.path])
                family = self.distributed(family, closing)
            self._found[right] = in_order(family)
        return self._found[right]

    def distributed(self, first: Family, second: Family) -> Family:
        """All unions of a member of each."""
        # One that already holds a member of the other family needs nothing more.
        whole = {a for a in first if any(b <= a for b in second)} | {b for b in second if any(a <= b for a in first)}
        return self._reduced([*whole, *(a | b for a in first - whole for b in second - whole)])

    def _reduced(self, members: Iterable[Left]) -> Family:
        pulse()
        members = set(members)
        if len(members) > 10 * self._most:
            self.is_cut, members = True, in_order(members)[: 10 * self._most]
        kept = minimal(members)
        if len(kept) > self._most:
            self.is_cut, kept = True, in_order(kept)[: self._most]
        return frozenset(kept)

    def _labelled(self, fork: Path) -> dict[Path | None, Family]:
        """What makes two copies of a fork agree on each path; under None, what makes them one."""
        if fork in self._labels:
            return self._labels[fork]
        inside = self._inside[fork]
        labels: dict[Path | None, Family] = {
            path: frozenset(frozenset([Atom(path[:length])]) for length in range(len(fork), len(path) + 1))
            for path in inside
        }
        labels[None] = frozenset(frozenset([Atom(path, True)]) for path in inside if path[-1].is_element)
        live = self._theory.live.get(fork, [])
        pending = dict.fromkeys(live)
        while pending:
            each = next(iter(pending))
            del pending[each]
            family = NEUTRAL
            for path in sorted(each.needs, key=str):
                family = self.distributed(family, labels[path])
            right = each.dependency.right
            goals = [None] if right.by_node else [path for path in inside if path[: len(right.path)] == right.path]
            for goal in goals:
                if (merged := self._reduced(labels[goal] | family)) != labels[goal]:
                    labels[goal] = merged
                    pending |= dict.fromkeys(other for other in live if goal in other.needs)
        self._labels[fork] = labels
        return labels
