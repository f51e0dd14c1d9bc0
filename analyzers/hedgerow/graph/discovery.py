"""Propose `link` and `path` statements that hold in some documents. They may hold by chance.

`constraints/discovery/` looks at values in tables of records; this looks only at where references lead.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice

from hedgerow.constraints.discovery.proposals import Proposal
from hedgerow.constraints.graph_statements import PathRule
from hedgerow.constraints.parser import parse_rules
from hedgerow.constraints.statements import Statement, unique_name
from hedgerow.graph.checking import RuleChecker, link_problems
from hedgerow.graph.document import Graph, Origin, Route
from hedgerow.graph.paths import Evaluator
from hedgerow.graph.reasoning.implication import Theory, inclusions_of
from hedgerow.graph.summaries.dataguide import dataguide
from hedgerow.graph.summaries.edges import edges_of, spelt
from hedgerow.graph.summaries.extraction import facts
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.work import Budget, OutOfBudget, paced

FEWEST_TOKENS = 5
_MOST_TARGET_PATHS = 3
_NEARLY_ALL = 0.95
_CHANCE = 1e-4
_MOST_EXCEPTIONS = 1_000
_STATES = 5_000
_MOST_FACTS = 10_000
_STEPS_PER_STATE = 500

# The number of a document, and a node there.
_Node = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Candidate:
    stem: str
    body: str
    """What follows the colon."""
    tokens: int
    is_chance: bool = False


@dataclass(slots=True)
class Usage:
    """What the references at one path point to."""

    path: str
    tokens: Counter[str] = field(default_factory=Counter)
    """By the path of the target."""
    targets: set[_Node] = field(default_factory=set)

    @property
    def stem(self) -> str:
        return _stem(self.path, ())

    def all_paths(self) -> str | None:
        """A short path that holds all targets."""
        paths = sorted(self.tokens)
        if len(paths) <= _MOST_TARGET_PATHS:
            return " | ".join(paths)
        columns = [set(each) for each in zip(*(path.split("/") for path in paths), strict=False)]
        varying = [at for at, each in enumerate(columns) if len(each) > 1]
        if len({path.count("/") for path in paths}) == 1 and len(varying) == 1 and varying[0] < len(columns) - 1:
            return "/".join("*" if len(each) > 1 else min(each) for each in columns)
        names = sorted(set(map(_last, paths)))
        return " | ".join(f"//{name}" for name in names) if len(names) <= _MOST_TARGET_PATHS else None

    def wanted(self) -> str | None:
        """A few targets with another name are likely to be mistakes. The same name at another path is not."""
        commonest = _last(self.tokens.most_common(1)[0][0])
        usual = Counter({path: count for path, count in self.tokens.items() if _last(path) == commonest})
        return (Usage(self.path, usual) if usual.total() >= _NEARLY_ALL * self.tokens.total() else self).all_paths()


def _last(path: str) -> str:
    return path.rpartition("/")[2]


def _stem(path: str, others: Sequence[str]) -> str:
    """A name from as many of a path's last steps as tell it from the others."""
    steps = path.split("/")[1:]
    ends = ("/" + "/".join(steps[-count:]) for count in range(2, len(steps)))
    end = next((each for each in ends if sum(other.endswith(each) for other in others) < 2), path)
    return end[1:].replace("@", "").replace("/", "-")


def usage_of(graph: Graph, route: Route, number: int = 0) -> Usage:
    ends = [end for node in paced(route.extent) for end in graph.targets.get(node, ())]
    usage = Usage(str(route) if ends else "", targets={(number, end) for end in ends})
    for target, count in Counter(map(graph.route.__getitem__, ends)).items():
        usage.tokens[str(target)] += count
    return usage


def usages(graphs: Sequence[Graph]) -> dict[str, Usage]:
    found: dict[str, Usage] = {}
    for number, graph in enumerate(graphs):
        for usage in (usage_of(graph, route, number) for route in graph.routes if route.is_attribute):
            if usage.targets and (earlier := found.setdefault(usage.path, usage)) is not usage:
                earlier.tokens += usage.tokens
                earlier.targets |= usage.targets
    return found


def candidates(graphs: Sequence[Graph], fewest: int = FEWEST_TOKENS) -> Iterator[Candidate]:
    """The types of references first, then what is always referred to, then references that go together."""
    everything = sorted(usages(graphs).values(), key=lambda each: -each.tokens.total())
    used = [each for each in everything if each.tokens.total() >= fewest]
    sizes: Counter[str] = Counter()
    for route in (route for graph in graphs for route in graph.routes if not route.is_attribute):
        sizes[str(route)] += len(route.extent)
    stems = {each.path: _stem(each.path, [other.path for other in used]) for each in used}
    alike: dict[str, list[Usage]] = {}
    for usage in everything:
        alike.setdefault(_pair(usage.path), []).append(usage)
    for usage in (each for same in alike.values() for each in _merged(same, fewest)):
        if wanted := usage.wanted():
            stem = stems.get(usage.path) or _stem(usage.path[1:], ())
            yield Candidate(stem, f"{usage.path}=>* <= {wanted}", usage.tokens.total())
    for usage in used:
        path, *others = usage.tokens
        if not others and len(usage.targets) == sizes[path]:
            # With many references to few elements, all are bound to be hit.
            is_chance = sizes[path] * (1 - 1 / sizes[path]) ** usage.tokens.total() < 0.5
            yield Candidate(f"each-{_last(path)}-used", f"{path} <= {usage.path}=>*", sizes[path], is_chance)
    for pair in combinations(used, 2):
        small, large = sorted(pair, key=lambda each: len(each.targets))
        if small.targets <= large.targets:
            share = len(large.targets) / sum(sizes[path] for path in large.tokens)
            sign = "==" if small.targets == large.targets else "<="
            body = f"{small.path}=>* {sign} {large.path}=>*"
            # Many unrelated references avoid the same elements. Those in one kind of record are telling.
            is_apart = sign == "<=" and small.path.split("/")[:3] != large.path.split("/")[:3]
            is_chance = is_apart or share ** len(small.targets) > _CHANCE
            yield Candidate(f"{stems[small.path]}-within", body, small.tokens.total(), is_chance)


def _merged(same: list[Usage], fewest: int) -> list[Usage]:
    """One attribute of one element gets one rule, if it has the same kind of target wherever the element stands."""
    if len(same) > 1 and len({frozenset(map(_last, each.tokens)) for each in same}) == 1:
        same = [Usage(f"//{_pair(same[0].path)}", sum((each.tokens for each in same), Counter()))]
    return [each for each in same if each.tokens.total() >= fewest]


def discover(graphs: Sequence[Graph], declared: Iterable[Statement], taken: set[str]) -> list[Proposal]:
    """Without what the declared rules, or better proposals, imply."""
    proposals = list(links_for(graphs, taken))
    theory = Theory.of(declared, _STATES)
    evaluators = [Evaluator.of(graph) for graph in graphs]
    for each in (each for each in candidates(graphs) if not each.is_chance):
        name = unique_name(each.stem, set(taken))
        statement = f"path {name}: {each.body}"
        for rule in parse_rules(Buffer(statement)).statements:
            if isinstance(rule, PathRule) and not theory.proves(*inclusions_of(rule)):
                found = (p for one in evaluators for p in RuleChecker(rule, one, one.forest.trees[0]).problems())
                proposals.append(
                    Proposal(name, statement, each.tokens, "reference", list(islice(found, _MOST_EXCEPTIONS)))
                )
                taken.add(name)
                theory.rules += [] if proposals[-1].exceptions else inclusions_of(rule)
    return proposals


def links_for(graphs: Sequence[Graph], taken: set[str], only: str | None = None) -> Iterator[Proposal]:
    """A `link` for each guessed reference, so that rules do not rest on a guess. `only` is an attribute's path."""
    tokens: Counter[str] = Counter()
    exceptions: dict[str, list[Problem]] = {}
    ids: set[str] = set()
    plain = set()
    for graph in graphs:
        for linkage in (each for each in graph.linkages if each.origin is Origin.GUESS):
            ids |= {route.step for route in set(map(graph.route.__getitem__, linkage.holders.values()))}
            for route in (each for each in graph.routes if each.is_attribute and only in (None, str(each))):
                own = [node for node in route.extent if graph.linkage.get(node) is linkage]
                tokens[_pair(str(route))] += sum(len(graph.targets[node]) for node in own)
                if any(not graph.values[node].startswith("#") for node in own):
                    plain.add(_pair(str(route)))
        for problem in islice(link_problems(graph, with_guesses=True), _MOST_EXCEPTIONS):
            if isinstance(node := problem.details.get("attribute"), int):
                exceptions.setdefault(_pair(str(graph.route[node])), []).append(problem)
    for pair, count in tokens.most_common():
        if count:
            name = unique_name(pair.replace("/@", "-") + "-link", taken)
            predicate = "[starts-with(., '#')]" * (pair not in plain)
            statement = f"link {name}: //{pair}{predicate} to {' | '.join(f'//{each}' for each in sorted(ids))}"
            yield Proposal(name, statement, count, "reference", exceptions.get(pair, []))


def _pair(path: str) -> str:
    return "/".join(path.split("/")[-2:])


def all_inclusions(graphs: Sequence[Graph], most_states: int, taken: set[str]) -> tuple[list[Proposal], str]:
    """Those that the dataguide shows, with a note on what is left out."""
    note = f"The list leaves out paths that select nothing, and unions of more than {_MOST_TARGET_PATHS} paths."
    edges, found = edges_of(graphs), list(links_for(graphs, taken))
    try:
        guide = dataguide(edges, most_states)
    except OutOfBudget:
        guide = dataguide(edges, most_states, most_references=1)
        note += f" The dataguide is too large (over {most_states:,} states), so paths cross at most one reference."
    try:
        for number, (left, sign, right) in enumerate(
            facts(guide, _MOST_TARGET_PATHS, Budget(most_states * _STEPS_PER_STATE)), 1
        ):
            if number > _MOST_FACTS:
                raise OutOfBudget
            name = unique_name(f"seen-{number}", taken)
            found.append(
                Proposal(name, f"path {name}: {spelt(left)} {sign} {' | '.join(map(spelt, right))}", 0, "reference", [])
            )
    except OutOfBudget:
        note += " The search stopped at its budget, so there are more."
    return found, note
