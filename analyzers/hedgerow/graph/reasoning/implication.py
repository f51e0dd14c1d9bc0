"""Does a `path` rule follow from others? Yes only with a proof, and at a budget undecided."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from hedgerow.constraints.graph_statements import PathRule
from hedgerow.constraints.reasoning.implication import Answer, Verdict
from hedgerow.constraints.statements import Statement
from hedgerow.graph.reasoning.automata import small_automaton
from hedgerow.graph.reasoning.counterexamples import SmallGraph, by_repairs, by_types, shrunk
from hedgerow.graph.reasoning.regular import Regular, Word, alphabet_of, regular_of, spell, spell_letter, word_of
from hedgerow.graph.reasoning.rewriting import Ancestors, Inclusion, derivation
from hedgerow.text.wording import listing
from hedgerow.text.work import Budget, OutOfBudget


@dataclass(frozen=True, slots=True)
class Decision:
    verdict: Verdict
    witness: Word | None = None
    """A route that the left side allows, and that the rules do not bring into the right side."""
    counterexample: SmallGraph | None = None
    obstacle: str = ""
    """Why it is undecided."""


def inclusions_of(rule: PathRule) -> list[Inclusion]:
    """None for a rule that is checked, but not reasoned with."""
    left, right = regular_of(rule.left), regular_of(rule.right)
    if rule.context is not None or rule.sign == "back" or left is None or right is None:
        return []
    return [Inclusion(left, right, rule.name), *[Inclusion(right, left, rule.name)] * (rule.sign == "==")]


class Theory:
    """Some inclusions, and the states that each question about them may take."""

    def __init__(self, rules: Iterable[Inclusion], states: int, is_in_all: bool = False) -> None:
        """With `is_in_all`, the states are for all questions together."""
        self.rules = list(rules)
        self.states = states
        self._shared = Budget(states) if is_in_all else None

    @property
    def budget(self) -> Budget:
        return self._shared or Budget(self.states)

    @staticmethod
    def of(statements: Iterable[Statement], states: int) -> Theory:
        return Theory(
            (each for rule in statements if isinstance(rule, PathRule) for each in inclusions_of(rule)), states
        )

    def alphabet(self, *others: Regular) -> Word:
        return alphabet_of([*(side for rule in self.rules for side in rule[:2]), *others])

    def unbounded(self, alphabet: Word) -> list[Inclusion]:
        return [rule for rule in self.rules if word_of(rule.right, alphabet) is None]

    def witness(self, goal: Inclusion) -> Word | None:
        """None proves the goal. Raises OutOfBudget."""
        alphabet = self.alphabet(goal.left, goal.right)
        ancestors = Ancestors(self.rules, goal.right, alphabet, self.budget)
        return ancestors.witness(small_automaton(goal.left, alphabet))

    def proves(self, *goals: Inclusion) -> bool:
        """By rewriting alone, so False is no disproof."""
        try:
            return all(self.witness(goal) is None for goal in goals)
        except OutOfBudget:
            return False

    def decide(self, goal: Inclusion) -> Decision:
        try:
            witness = self.witness(goal)
        except OutOfBudget:
            obstacle = f"stopped after {self.states:,} states. The rule is still checked on documents"
            return Decision(Verdict.UNDECIDED, obstacle=obstacle)
        if witness is None:
            return Decision(Verdict.IMPLIED)
        alphabet = self.alphabet(goal.left, goal.right)
        unbounded = self.unbounded(alphabet)
        try:
            graph = by_repairs(self.rules, goal, witness, alphabet) or by_types(self.rules, goal, alphabet)
        except OutOfBudget:
            if not unbounded:
                return Decision(Verdict.NOT_IMPLIED, witness)
            obstacle = (
                f"rule {unbounded[0].name} has several paths on its right side, "
                "and the question is too large for the complete method"
            )
            return Decision(Verdict.UNDECIDED, obstacle=obstacle)
        if graph is None:
            return Decision(Verdict.IMPLIED)
        return Decision(Verdict.NOT_IMPLIED, None if unbounded else witness, shrunk(graph, self.rules, goal, alphabet))

    def needed_for(self, *goals: Inclusion) -> Theory:
        """Rules that prove the goals, with none to spare. The goals must follow."""
        by_rewriting = self.proves(*goals)

        def suffice(rules: list[Inclusion]) -> bool:
            theory = Theory(rules, self.states)
            if by_rewriting:
                return theory.proves(*goals)
            return all(theory.decide(goal).verdict is Verdict.IMPLIED for goal in goals)

        # Most rules play no part, so they are dropped in runs that get shorter.
        rules, run = self.rules, len(self.rules)
        while run:
            for at in reversed(range(0, len(rules), run)):
                fewer = rules[:at] + rules[at + run :]
                rules = fewer if suffice(fewer) else rules
            run //= 2
        return Theory(rules, self.states)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(rule.name for rule in self.rules))

    def example(self, goal: Inclusion, namespaces: Mapping[str, str]) -> list[str]:
        """How one short route of the left side rewrites into the right side."""
        alphabet = self.alphabet(goal.left, goal.right)
        right = small_automaton(goal.right, alphabet)
        words = (each for each in islice(small_automaton(goal.left, alphabet).words(), 50) if not right.accepts(each))
        for word in islice(words, 1):
            if steps := derivation(self.rules, word, right, alphabet):
                return [spell(word, namespaces), *(f"<= {spell(each, namespaces)}  by {name}" for each, name in steps)]
        return []


def ask(premises: Sequence[Statement], goal: PathRule, states: int) -> Answer:
    goals = inclusions_of(goal)
    if not goals:
        if (same := next((each for each in premises if each == goal), None)) is not None:
            return Answer(goal, Verdict.IMPLIED, repeats=same.name)
        reason = "Rules with 'in', 'back', predicates, colours or other axes are checked, but not reasoned about."
        return Answer(goal, Verdict.UNDECIDED, reasons=(reason,))
    theory, namespaces = Theory.of(premises, states), goal.source.namespaces
    decisions = [theory.decide(each) for each in goals]
    for each, decision in zip(goals, decisions, strict=True):
        if decision.verdict is Verdict.NOT_IMPLIED:
            ignored = [rule.name for rule in premises if isinstance(rule, PathRule) and not inclusions_of(rule)]
            lines = _disproof(theory, each, decision, ignored, namespaces)
            return Answer(goal, Verdict.NOT_IMPLIED, reasons=tuple(lines))
    for obstacle in (each.obstacle for each in decisions if each.obstacle):
        return Answer(goal, Verdict.UNDECIDED, reasons=(f"{obstacle[0].upper()}{obstacle[1:]}.",))
    return Answer(goal, Verdict.IMPLIED, reasons=tuple(proof(theory.needed_for(*goals), goals, namespaces)))


def proof(needed: Theory, goals: Sequence[Inclusion], namespaces: Mapping[str, str]) -> Iterator[str]:
    yield f"It follows from {listing(needed.names, 'and')}." if needed.rules else "It holds in every document."
    for lines in filter(None, (needed.example(goal, namespaces) for goal in goals)):
        yield from ["For example:", *(f"  {line}" for line in lines)]


def _disproof(
    theory: Theory, goal: Inclusion, decision: Decision, ignored: list[str], namespaces: Mapping[str, str]
) -> Iterator[str]:
    left_out = f", leaving out {listing(ignored, 'and')}" if ignored else ""
    yield f"It does not follow from the path rules alone{left_out}."
    if decision.witness is not None:
        yield f"Nothing brings the route {spell(decision.witness, namespaces)} into {spell(goal.right, namespaces)}."
    if (graph := decision.counterexample) is not None:
        node = min(graph.breaking(goal, theory.alphabet(goal.left, goal.right)))
        yield f"This graph satisfies the rules, but node {node} breaks it. It need not be that of any XML document."
        yield f"  roots: {', '.join(map(str, sorted(graph.roots)))}"
        edges = sorted((start, spell_letter(letter, namespaces), end) for start, letter, end in graph.edges)
        yield from (f"  {start} to {end} by {letter}" for start, letter, end in edges)
