"""Choose among the candidates, and have the checker find their exceptions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

from hedgerow.constraints.checking.checker import Checker
from hedgerow.constraints.checking.report import rule_problems
from hedgerow.constraints.discovery.candidates import Candidate, candidates
from hedgerow.constraints.discovery.records import Record, kinds, read_records
from hedgerow.constraints.reasoning.dependencies import dependencies_of
from hedgerow.constraints.reasoning.forks import Theory
from hedgerow.constraints.statements import Fd, unique_name
from hedgerow.syntax.nodes import View
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.limits import Limits
from hedgerow.text.wording import counted, printable

_EXCEPTIONS_SHOWN = 5


@dataclass(frozen=True, slots=True)
class Proposal:
    """Also of a `link` or a `path` rule, which `graph/discovery.py` finds."""

    name: str
    statement: str
    evidence: int
    """The elements or references that could have broken the rule, and do not."""
    counting: str
    """'element' or 'reference'."""
    exceptions: list[Problem]


def discover(views: Sequence[View], bounds: Limits) -> list[Proposal]:
    """The best supported first. Each document is its own scope, as in checking."""
    found = [each for kind in kinds(read_records(views)) for each in candidates(kind)]
    names: set[str] = set()
    proposals: dict[object, Proposal] = {}
    rules = []
    for each in _without_repeats(found):
        rule = replace(each.rule, source=replace(each.rule.source, name=unique_name(each.rule.source.name, names)))
        proposals[rule.name] = Proposal(rule.name, str(rule), each.evidence, "element", [])
        rules.append(rule)
    for view in views:
        checker = Checker(view.tree, view.entities, rules, bounds)
        try:
            for problem in sorted(rule_problems(checker, view, bounds.diagnostics), key=lambda p: p.span.start):
                proposals[problem.details["rule"]].exceptions.append(problem)
        finally:
            checker.close()
    return list(proposals.values())


def _without_repeats(found: list[Candidate]) -> list[Candidate]:
    """Leave out what a better rule says about the same elements, and what follows from better ones."""
    covered: dict[Hashable, set[Record]] = defaultdict(set)
    kept: list[Candidate] = []
    for each in sorted(found, key=lambda each: (-each.evidence, len(str(each.rule.context.path)), _has_wildcard(each))):
        if 10 * len(covered[each.meaning].intersection(each.records)) > 9 * len(each.records):
            continue
        covered[each.meaning].update(each.records)
        kept.append(each)
    for each in reversed(kept):
        parts = dependencies_of(each.rule)
        if isinstance(each.rule, Fd) and parts[0].is_simple:
            others = (part for other in kept if other is not each for part in dependencies_of(other.rule))
            if Theory(part for part in others if part.is_simple).implies(parts[0]):
                kept = [other for other in kept if other is not each]
    return kept


def _has_wildcard(candidate: Candidate) -> bool:
    return any(step.name == "*" for _, column in candidate.rule.columns() for step in column.path)


def proposals_text(proposals: Sequence[Proposal], place: Callable[[Span], str]) -> str:
    """A rules file. The exceptions stand apart from a rule's comment, which its users will see in hovers."""
    parts = []
    for each in proposals:
        exceptions = f", with {counted(len(each.exceptions), 'exception')}" if each.exceptions else ""
        lines = [f"# Borne out by {counted(each.evidence, each.counting)}{exceptions}."] if each.evidence else []
        lines.append(each.statement)
        for problem in each.exceptions[:_EXCEPTIONS_SHOWN]:
            lines.append(printable(f"  # {place(problem.span)}: {problem.message.removeprefix(f'{each.name}: ')}"))
        if len(each.exceptions) > _EXCEPTIONS_SHOWN:
            lines.append(f"  # and {len(each.exceptions) - _EXCEPTIONS_SHOWN:,} more")
        parts.append("".join(f"{line}\n" for line in lines))
    return "\n".join(parts)
