"""Why a dependency follows: one case for each fork, with only the steps that close it."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from hedgerow.constraints.paths import Path, spell, starts_with
from hedgerow.constraints.reasoning.dependencies import Atom, Dependency, sort_key
from hedgerow.constraints.reasoning.forks import Agreement, Theory, forks_of
from hedgerow.text.wording import listing

GIVEN, SHARED, BELOW = "given", "shared", "below"


class Inference(NamedTuple):
    """The two rows agree on an atom."""

    atom: Atom
    reason: str | Dependency
    premises: tuple[Atom, ...] = ()


class Case(NamedTuple):
    fork: Path
    steps: list[Inference]


@dataclass(frozen=True, slots=True)
class Proof:
    goal: Dependency
    cases: list[Case]

    @property
    def used(self) -> list[Dependency]:
        reasons = (step.reason for case in self.cases for step in case.steps)
        return list(dict.fromkeys(each for each in reasons if isinstance(each, Dependency)))

    def as_data(self, namespaces: Mapping[str, str]) -> dict[str, object]:
        def step(each: Inference) -> dict[str, object]:
            reason = each.reason if isinstance(each.reason, str) else each.reason.name
            premises = [premise.spelt(namespaces) for premise in each.premises]
            return {"path": each.atom.spelt(namespaces), "reason": reason, "premises": premises}

        return {
            "left": [each.spelt(namespaces) for each in sorted(self.goal.left, key=sort_key)],
            "right": self.goal.right.spelt(namespaces),
            "cases": [{"fork": Atom(f).spelt(namespaces), "steps": list(map(step, steps))} for f, steps in self.cases],
        }

    def sentences(self, namespaces: Mapping[str, str]) -> Iterator[str]:
        """One for each place where two rows could part. Those that the left side rules out at once are left out."""
        cases = [case for case in self.cases if not (case.steps[-1].atom.by_node and case.steps[-1].reason == GIVEN)]
        if not cases:
            yield "Two rows that agree on the left side have the very same node on the right."
        for fork, steps in cases:
            start = f"One {fork[-2].name}, two" if len(fork) > 2 else "Two"
            clauses = _clauses(fork, steps, namespaces)
            yield f"{start} different {fork[-1].name}: {'; '.join(clauses)}."


def _clauses(fork: Path, steps: list[Inference], namespaces: Mapping[str, str]) -> Iterator[str]:
    def named(each: Atom) -> str:
        return spell(each.path[len(fork) :], namespaces) if each.path != fork else "their value"

    if given := [named(step.atom) for step in steps if step.reason == GIVEN]:
        yield f"they agree on {listing(given, 'and')} (given)"
    for each, reason, premises in steps:
        if reason == BELOW:
            yield f"so on {named(each)}, which is part of {named(premises[0])}"
        elif isinstance(reason, Dependency):
            is_free = not any(starts_with(premise.path, fork) for premise in premises)
            lead = f"they share the whole left side of {reason.name}, so" if is_free else f"so by {reason.name}"
            if each.by_node:
                yield f"{lead} they are one {fork[-1].name}, which is impossible"
            else:
                yield f"{lead} they agree on {named(each)}"


def prove(theory: Theory, goal: Dependency, without: Container[int] = ()) -> Proof | None:
    cases = []
    for fork in forks_of(goal.right.path):
        agreement = theory.agree(goal.left, fork, without)
        if not agreement.closes(goal.right):
            return None
        cases.append(Case(fork, _steps(agreement, fork, goal.right)))
    return Proof(goal, cases)


def _steps(agreement: Agreement, fork: Path, right: Atom) -> list[Inference]:
    def inference(each: Atom) -> Inference:
        if not starts_with(each.path, fork):
            return Inference(each, SHARED)
        cause = each if each.by_node else agreement.cause(each.path)
        assert cause is not None
        if cause != each:
            return Inference(each, BELOW, (cause,))
        reason = agreement.reasons[each]
        return Inference(each, reason, tuple(sorted(reason.left, key=sort_key))) if reason else Inference(each, GIVEN)

    # Premises first, without recursion: a chain of rules can be long.
    done: dict[Atom, Inference] = {}
    pending = [agreement.same_node or right]
    while pending:
        step = inference(pending[-1])
        if unproved := [premise for premise in step.premises if premise not in done]:
            pending += reversed(unproved)
        else:
            done.setdefault(pending.pop(), step)
    return list(done.values())
