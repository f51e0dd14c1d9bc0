"""The fork test, which decides implication for simple paths in complete documents.

If some document breaks `X -> y`, then one with two rows does: it has one node for each path, except that the
subtree at one element on the way to y, the *fork*, occurs twice. So it is enough to find, for each fork,
what the two copies must share once they agree on X. The fork is closed if that includes y, or the copies themselves.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from hedgerow.constraints.paths import Path, element_part, starts_with
from hedgerow.constraints.reasoning.dependencies import Atom, Dependency, sort_key


class Live(NamedTuple):
    """A dependency that can tell the two copies of a fork to agree."""

    number: int
    dependency: Dependency
    needs: frozenset[Path]
    """Its left paths inside the fork. The others are shared."""


@dataclass(slots=True)
class Agreement:
    """What two copies of a fork must share, and why: by a dependency, or (None) because it is given."""

    reasons: dict[Atom, Dependency | None] = field(default_factory=dict)
    same_node: Atom | None = None
    """If set, there cannot be two copies."""

    def cause(self, path: Path) -> Atom | None:
        """The path or an ancestor, whichever was first known to be equal in both copies."""
        known = {Atom(path[:length]) for length in range(1, len(path) + 1)}
        return next((each for each in self.reasons if each in known), None)

    def is_equal(self, path: Path) -> bool:
        return any((path[:length], False) in self.reasons for length in range(1, len(path) + 1))

    def closes(self, right: Atom) -> bool:
        return self.same_node is not None or (not right.by_node and self.is_equal(right.path))


def forks_of(path: Path) -> list[Path]:
    """From the top. The root cannot occur twice."""
    return [path[:length] for length in range(2, len(element_part(path)) + 1)]


class Theory:
    def __init__(self, dependencies: Iterable[Dependency]) -> None:
        self.dependencies = list(dependencies)
        self.live: dict[Path, list[Live]] = defaultdict(list)
        self._waiting: dict[Path, dict[Path, list[tuple[Path, Live]]]] = {}
        for number, each in enumerate(self.dependencies):
            # Paths under different roots never meet in one document.
            if len({path[:1] for path in each.paths}) > 1:
                continue
            for fork in forks_of(each.right.path):
                inside = [left for left in each.left if starts_with(left.path, fork)]
                if not any(left.by_node for left in inside):
                    self.live[fork].append(Live(number, each, frozenset(left.path for left in inside)))

    def implies(self, goal: Dependency, without: Container[int] = ()) -> bool:
        """`without` holds the numbers of dependencies to leave out."""
        return all(self.agree(goal.left, fork, without).closes(goal.right) for fork in forks_of(goal.right.path))

    def closure(self, left: frozenset[Atom], paths: Iterable[Path]) -> list[Atom]:
        """The atoms on these paths that `left` determines."""
        agreements: dict[Path, Agreement] = {}
        found = []
        for path in paths:
            forks = forks_of(path)
            agreements |= {fork: self.agree(left, fork) for fork in forks if fork not in agreements}
            atoms = [Atom(path), Atom(path, True)] if path[-1].is_element else [Atom(path)]
            found += [each for each in atoms if all(agreements[fork].closes(each) for fork in forks)]
        return found

    def agree(self, left: Iterable[Atom], fork: Path, without: Container[int] = ()) -> Agreement:
        given = sorted((each for each in left if starts_with(each.path, fork)), key=sort_key)
        result = Agreement()
        waiting = self._waiting_in(fork)
        pending: list[tuple[Atom, Dependency | None]] = [(each, None) for each in given]
        pending.sort(key=lambda pair: not pair[0].by_node)
        pending += [(each.dependency.right, each.dependency) for _, each in waiting[()] if each.number not in without]
        unmet: dict[int, set[Path]] = {}
        for found, reason in pending:
            if found in result.reasons:
                continue
            result.reasons[found] = reason
            if found.by_node:
                result.same_node = found
                break
            for path, (number, each, needs) in waiting.get(found.path, ()):
                rest = unmet.setdefault(number, set(needs))
                if path in rest and number not in without:
                    rest.remove(path)
                    if not rest:
                        pending.append((each.right, each))
        return result

    def _waiting_in(self, fork: Path) -> dict[Path, list[tuple[Path, Live]]]:
        """For each path, the needs that its equality meets. Under the empty path, those who need nothing."""
        if fork not in self._waiting:
            waiting: dict[Path, list[tuple[Path, Live]]] = {(): []}
            for each in self.live.get(fork, ()):
                if not each.needs:
                    waiting[()].append(((), each))
                for path in each.needs:
                    for length in range(len(fork), len(path) + 1):
                        waiting.setdefault(path[:length], []).append((path, each))
            self._waiting[fork] = waiting
        return self._waiting[fork]


def is_trivial(goal: Dependency) -> bool:
    return Theory(()).implies(goal)
