"""The dependencies that are safe for the documents of several sources.

One is safe if some source implies it, and so does each source that has all its paths. Keeping the safe ones among
those written is not enough: two sources may reach one consequence by different routes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from hedgerow.constraints.paths import Column, Path, starts_with
from hedgerow.constraints.reasoning.correspondence import Correspondence, Line
from hedgerow.constraints.reasoning.dependencies import Atom, Dependency, dependencies_of, dependency, statement_of
from hedgerow.constraints.reasoning.forks import Agreement, Theory, forks_of, is_trivial
from hedgerow.constraints.reasoning.implication import Answer, Reasoner
from hedgerow.constraints.reasoning.left_sides import MOST_MEMBERS, Left, LeftSides
from hedgerow.constraints.statements import Fd, Key, Rule, Source, unique_name
from hedgerow.text.work import pulse

_MOST_WIDENINGS = 2000
"""Left sides to try for one atom of one source."""

# One dependency in the words of each source, or None where it does not apply.
_Versions = tuple[Dependency | None, ...]


class Dropped(NamedTuple):
    source: int
    rule: Rule
    breaker: int
    """A source whose documents may break it."""
    answer: Answer


@dataclass(frozen=True, slots=True)
class Integration:
    rules: list[Rule]
    namespaces: dict[str, str]
    dropped: list[Dropped]
    left_out: list[tuple[int, Rule]]
    """References, inclusions, and rules with `//` or `*` as such: they take no part."""
    private: list[list[Path]]
    """For each source, the paths that no other one has."""
    is_maximal: bool


def integrate(sources: Sequence[Reasoner], table: Sequence[Line] = (), most: int = MOST_MEMBERS) -> Integration:
    return _Integrator(sources, table, most).run()


class _Integrator:
    def __init__(self, sources: Sequence[Reasoner], table: Sequence[Line], most: int) -> None:
        self.sources = sources
        self.numbers = range(len(sources))
        self.words = Correspondence(sources, table)
        self.theories = [source.theory(paths) for source, paths in zip(sources, self.words.paths, strict=True)]
        self.lefts = [LeftSides(*pair, most) for pair in zip(self.theories, self.words.paths, strict=True)]
        self.is_cut = False
        self._agreements: list[dict[tuple[Left, Path], Agreement]] = [{} for _ in sources]

    def run(self) -> Integration:
        keys = [(n, rule) for n in self.numbers for rule in self.sources[n].rules if self._is_shared_key(rule, n)]
        fixed = [self._versions(each, n) for n, key in keys for each in dependencies_of(key)]
        own: dict[_Versions, Rule] = {}
        dropped, left_out = [], []
        for number, source in enumerate(self.sources):
            for rule in source.rules:
                parts = dependencies_of(rule)
                if not parts or not all(part.is_simple for part in parts):
                    left_out.append((number, rule))
                    continue
                unsafe = []
                for versions in (self._versions(part, number) for part in parts):
                    if (breaker := self._breaker(versions)) is None:
                        own.setdefault(versions, rule)
                    else:
                        unsafe.append(self._dropped(number, rule, breaker, versions))
                dropped += unsafe[:1]
        found = dict.fromkeys(each for number in self.numbers for each in self._safe(number))
        is_cut = self.is_cut or any(each.is_cut for each in self.lefts)
        # A written rule that the search did not meet has a left path to spare, and a better one stands for it.
        written = [each for each in reversed(own) if each in found or is_cut]
        kept = self._pruned([*sorted((each for each in found if each not in own), key=_generality), *written], fixed)
        namespaces = {
            p: uri for each in self.sources[::-1] for r in each.rules for p, uri in r.source.namespaces.items()
        }
        order = {each: number for number, each in enumerate(dict.fromkeys([*own, *found]))}
        rules = self._statements([key for _, key in keys], sorted(kept, key=order.__getitem__), own, namespaces)
        private = [[path for path in self.words.paths[n] if self.words.is_private(path, n)] for n in self.numbers]
        return Integration(rules, namespaces, dropped, left_out, private, not is_cut)

    def _versions(self, given: Dependency, source: int) -> _Versions:
        return tuple([self.words.dependency(given, source, target) for target in self.numbers])

    def _implies(self, source: int, goal: Dependency) -> bool:
        """Many goals share a left side, and with it the work for each fork."""
        known = self._agreements[source]
        for fork in forks_of(goal.right.path):
            if (agreement := known.get((goal.left, fork))) is None:
                agreement = known[goal.left, fork] = self.theories[source].agree(goal.left, fork)
            if not agreement.closes(goal.right):
                return False
        return True

    def _breaker(self, versions: _Versions) -> int | None:
        return next((n for n, each in enumerate(versions) if each and not self._implies(n, each)), None)

    def _dropped(self, source: int, rule: Rule, breaker: int, versions: _Versions) -> Dropped:
        there, reasoner = versions[breaker], self.sources[breaker]
        assert there is not None
        namespaces = reasoner.rules[0].source.namespaces if reasoner.rules else rule.source.namespaces
        return Dropped(source, rule, breaker, reasoner.ask(statement_of(there, Source(rule.source.name, namespaces))))

    def _is_shared_key(self, rule: Rule, source: int) -> bool:
        """A key also demands its fields, so each source that has its elements must have the key itself."""
        if not isinstance(rule, Key) or not all(each.is_simple for each in dependencies_of(rule)):
            return False
        main = dependencies_of(rule)[0]
        for other in self.numbers:
            keys = [dependencies_of(each)[0] for each in self.sources[other].rules if isinstance(each, Key)]
            if (
                self.words.path(main.right.path, source, other)
                and self.words.dependency(main, source, other) not in keys
            ):
                return False
        return all(self._breaker(self._versions(each, source)) is None for each in dependencies_of(rule))

    def _safe(self, source: int) -> Iterator[_Versions]:
        for path in self.words.paths[source]:
            for right in [Atom(path), Atom(path, True)][: 1 + path[-1].is_element]:
                pulse()
                goals = (dependency(left, right) for left in self.lefts[source].of(right))
                yield from self._widened([g for g in goals if not self._is_needless(g, source)], source)

    def _is_needless(self, goal: Dependency, source: int) -> bool:
        """Whether the parent of one of its `[node]` paths would do as well."""
        for each in (each for each in goal.left if each.by_node):
            wider = dependency([*(goal.left - {each}), Atom(each.path[:-1], True)], goal.right)
            if self._implies(source, wider):
                if self.words.is_private(each.path, source):
                    return True
                versions = zip(self._versions(goal, source), self._versions(wider, source), strict=True)
                # Where the wider one is safe and reaches as far, this one would only be pruned later.
                if all(
                    (ours is None and theirs is None)
                    or (ours and theirs and Theory([theirs]).implies(ours) and self._implies(n, theirs))
                    for n, (ours, theirs) in enumerate(versions)
                ):
                    return True
        return False

    def _widened(self, pending: list[Dependency], source: int) -> Iterator[_Versions]:
        """Add to each left side what the sources that do not imply it would need."""
        seen = set(pending)
        for goal in pending:
            if is_trivial(goal):
                continue
            versions = self._versions(goal, source)
            if (breaker := self._breaker(versions)) is None:
                yield versions
                continue
            there = versions[breaker]
            assert there is not None
            for left in self.lefts[breaker].of(there.right):
                atoms = self.words.atoms(list(left), breaker, source)
                if atoms is not None and (wider := dependency([*goal.left, *atoms], goal.right)) not in seen:
                    if len(seen) >= _MOST_WIDENINGS:
                        self.is_cut = True
                        break
                    seen.add(wider)
                    pending.append(wider)

    def _pruned(self, candidates: list[_Versions], fixed: list[_Versions]) -> list[_Versions]:
        """Drop one if, in each source that it applies to, the others that apply there imply it."""
        numbers: list[dict[int, int]] = []
        theories = []
        for source in self.numbers:
            applying = [(at, each) for at, versions in enumerate([*candidates, *fixed]) if (each := versions[source])]
            numbers.append({at: number for number, (at, _) in enumerate(applying)})
            theories.append(Theory(each for _, each in applying))
        gone: list[set[int]] = [set() for _ in self.numbers]
        kept = []
        for at, versions in enumerate(candidates):
            pulse()
            applying = [(source, each) for source, each in enumerate(versions) if each]
            for source, _ in applying:
                gone[source].add(numbers[source][at])
            if not all(theories[source].implies(each, gone[source]) for source, each in applying):
                kept.append(versions)
                for source, _ in applying:
                    gone[source].remove(numbers[source][at])
        return kept

    def _statements(
        self, keys: list[Rule], kept: list[_Versions], own: dict[_Versions, Rule], namespaces: dict[str, str]
    ) -> list[Rule]:
        """Each once in the words of each source, under its author's name and comment where it has them."""
        rules: dict[Rule, Source] = {key: key.source for key in dict.fromkeys(keys)}
        for versions in kept:
            author = _author(versions, own)
            for each in (each for each in versions if each and not is_trivial(each)):
                rule = statement_of(each, Source())
                if isinstance(author, Fd) and dependencies_of(author) == [each] and not _has_idle_context(author, rule):
                    rule = author
                rules.setdefault(rule, author.source if author else Source("derived"))
        names: set[str] = set()
        result = []
        for statement, source in rules.items():
            name = unique_name(source.name or "rule", names)
            result.append(replace(statement, source=Source(name, namespaces, source.comment)))
        return result


def _has_idle_context(written: Fd, tidy: Fd) -> bool:
    return len(tidy.context.path) > len(written.context.path) and tidy.left != (Column(()),)


def _author(versions: _Versions, own: dict[_Versions, Rule]) -> Rule | None:
    """The written rule that this is, or is a shorter form of."""

    def shortens(other: _Versions) -> bool:
        pairs = zip(versions, other, strict=True)
        return any(
            ours and theirs and ours.right == theirs.right and ours.left <= theirs.left for ours, theirs in pairs
        )

    return own.get(versions) or next((rule for other, rule in own.items() if shortens(other)), None)


def _generality(versions: _Versions) -> tuple[int, ...]:
    """The order of pruning: the narrowest and most roundabout statements go first."""
    each = next(each for each in versions if each)
    values = [left.path for left in each.left if not left.by_node]
    around = sum(starts_with(each.right.path, path) for path in values)
    node_depth = sum(len(left.path) for left in each.left if left.by_node)
    return -len(each.left), -versions.count(None), -around, -node_depth, sum(map(len, values))
