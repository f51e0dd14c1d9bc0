"""Does a rule follow from others? Yes only with a proof, and no only with a document that the checker confirms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import chain, islice

from hedgerow.constraints.checking.checker import Checker
from hedgerow.constraints.paths import Path, is_simple, starts_with
from hedgerow.constraints.reasoning.conforming import conforming
from hedgerow.constraints.reasoning.dependencies import (
    Atom,
    Dependency,
    atom,
    dependencies_of,
    dependency,
    prefixes,
    written_paths,
)
from hedgerow.constraints.reasoning.drafts import Draft, forked, plain_markup, written
from hedgerow.constraints.reasoning.forks import Theory, forks_of
from hedgerow.constraints.reasoning.proofs import Proof, prove
from hedgerow.constraints.reasoning.wildcards import Expander, invented
from hedgerow.constraints.schema_paths import SchemaPaths
from hedgerow.constraints.statements import Fd, Key, Rule, Statement
from hedgerow.validation.samples import Sample

SCHEMA = "the schema"
_MOST_TRIES = 12


class Verdict(StrEnum):
    IMPLIED = "implied"
    NOT_IMPLIED = "not implied"
    UNDECIDED = "undecided"


@dataclass(frozen=True, slots=True)
class Answer:
    goal: Statement
    verdict: Verdict
    proofs: tuple[Proof, ...] = ()
    repeats: str = ""
    """The name of a rule that says the same, if that is the proof."""
    counterexample: str = ""
    ignores_schema: bool = False
    reasons: tuple[str, ...] = ()
    """For a statement about paths: the lines that explain the verdict."""


class Reasoner:
    """With `trust_schema`, a child that the schema does not let repeat counts as a dependency."""

    def __init__(self, rules: Iterable[Rule], schema: SchemaPaths | None = None, trust_schema: bool = False) -> None:
        self.rules = list(rules)
        self.schema = schema
        self._trust_schema = trust_schema
        self._written = [each for rule in self.rules for each in dependencies_of(rule)]
        self._is_plain = not trust_schema and all(each.is_simple for each in self._written)
        self._namespaces: Mapping[str, str] = self.rules[0].source.namespaces if self.rules else {}

    @cached_property
    def paths(self) -> list[Path]:
        return [path for path in written_paths(self.rules) if is_simple(path)]

    @cached_property
    def _plain_theory(self) -> Theory:
        return Theory(self._written)

    def theory(self, more_paths: Iterable[Path] = ()) -> Theory:
        """The premises, as far as they can be put in simple paths."""
        if self._is_plain:
            return self._plain_theory
        known = prefixes([*self.paths, *more_paths])
        expander = Expander(self.schema, known, self._namespaces)
        premises = [each for premise in self._written for each in expander.expand(premise)[0]]
        if self._trust_schema and self.schema is not None:
            for path in prefixes(chain(known, *(each.paths for each in premises))):
                if len(path) > 1 and path[-1].is_element and self.schema.occurrences(path)[1] == 1:
                    premises.append(dependency([Atom(path[:-1], True)], Atom(path, True), SCHEMA))
        return Theory(premises)

    def closure(self, context: Path, left: Iterable[Atom]) -> list[Atom]:
        """What simple paths determine within a context, among the paths that are mentioned."""
        atoms = [Atom(context, True), *(atom(each.path, each.by_node) for each in left)]
        theory = self.theory(each.path for each in atoms)
        paths = prefixes(chain(self.paths, *(each.paths for each in theory.dependencies), (a.path for a in atoms)))
        root = max((each.path for each in atoms), key=len)[:1]
        inside = [path for path in paths if starts_with(path, context or root)]
        return theory.closure(frozenset(atoms), inside)

    def ask(self, goal: Rule) -> Answer:
        if same := next((rule for rule in self.rules if rule == goal), None):
            return Answer(goal, Verdict.IMPLIED, repeats=same.name)
        proofs: list[Proof] = []
        repeated = []
        is_proved = isinstance(goal, Fd | Key)
        expander = Expander(self.schema, [*self.paths, *written_paths([goal])], goal.source.namespaces)
        for part in dependencies_of(goal):
            if not part.is_simple and part in self._written:
                repeated.append(self._written[self._written.index(part)].name)
                continue
            expansions, is_whole = expander.expand(part)
            proof = None
            if is_whole and len(expansions) == 1:
                proof = prove(self.theory(expansions[0].paths), expansions[0])
            if proof is not None:
                proofs.append(proof)
                continue
            is_proved = False
            for each in islice(chain(expansions, () if part.is_simple else invented(part)), _MOST_TRIES):
                if answer := self._refutation(goal, each):
                    return answer
        if not is_proved:
            return Answer(goal, Verdict.UNDECIDED)
        return Answer(goal, Verdict.IMPLIED, tuple(proofs), ", ".join(dict.fromkeys(repeated)))

    def _drafts(self, goal: Rule, part: Dependency) -> Iterator[Draft]:
        theory = self.theory(part.paths)
        own = [*(path for path in written_paths([goal]) if is_simple(path)), *part.paths]
        expanded = [] if theory is self._plain_theory else [each.paths for each in theory.dependencies]
        paths = [*self.paths, *own, *(path for each in expanded for path in sorted(each, key=str))]
        for fork in forks_of(part.right.path):
            agreement = theory.agree(part.left, fork)
            if agreement.closes(part.right):
                continue
            if theory is self._plain_theory and all(each.is_simple for each in dependencies_of(goal)):
                # The fork test has decided, so the other branches of the root would only make the document longer.
                branches = {path[:2] for path in own} | {p[:2] for e in theory.live[fork] for p in e.dependency.paths}
                yield forked([path for path in paths if path[:2] in branches], fork[0], fork, agreement)
            yield forked(paths, fork[0], fork, agreement)

    def _refutation(self, goal: Rule, part: Dependency) -> Answer | None:
        for draft in self._drafts(goal, part):
            for markup in conforming(draft, self.schema) if self.schema else ():
                if self._confirms(text := written(markup), goal, must_be_valid=True):
                    return Answer(goal, Verdict.NOT_IMPLIED, counterexample=text)
        for draft in self._drafts(goal, part):
            if self._confirms(text := written(plain_markup(draft)), goal, must_be_valid=False):
                return Answer(goal, Verdict.NOT_IMPLIED, counterexample=text, ignores_schema=self.schema is not None)
        return None

    def _confirms(self, text: str, goal: Rule, must_be_valid: bool) -> bool:
        """Whether a document satisfies the keys and dependencies, and breaks the goal."""
        sample = Sample(text)
        if must_be_valid and self.schema is not None and sample.errors(self.schema.grammar):
            return False
        # A rule whose context names an element that is not in the text has nothing to check.
        rules = (each for each in self.rules if isinstance(each, Fd | Key))
        present = [each for each in rules if all(step.name in text or step.name == "*" for step in each.context.path)]
        checker = Checker(sample.tree, sample.entities, [goal, *present], sample.limits)
        checker.update()
        broken = [table.rule for table in checker.tables if table.is_violated]
        is_decided = not any(table.is_given_up for table in checker.tables)
        return is_decided and bool(broken) and all(rule is goal for rule in broken)


@dataclass(frozen=True, slots=True)
class Comparison:
    forward: list[Answer]
    """For each rule of the second file, whether the first file implies it."""
    backward: list[Answer]

    @property
    def relation(self) -> str:
        """How the first file stands to the second."""
        forward, backward = overall(self.forward), overall(self.backward)
        if Verdict.UNDECIDED in (forward, backward):
            return "different" if Verdict.NOT_IMPLIED in (forward, backward) else "undecided"
        if forward is Verdict.IMPLIED:
            return "equivalent" if backward is Verdict.IMPLIED else "stronger"
        return "weaker" if backward is Verdict.IMPLIED else "incomparable"


def compare(first: Reasoner, second: Reasoner) -> Comparison:
    return Comparison([first.ask(rule) for rule in second.rules], [second.ask(rule) for rule in first.rules])


def overall(answers: Iterable[Answer]) -> Verdict:
    verdicts = {answer.verdict for answer in answers}
    return next((each for each in (Verdict.NOT_IMPLIED, Verdict.UNDECIDED) if each in verdicts), Verdict.IMPLIED)
