"""Set the rules of two schemas side by side, and say where they differ.

Content models are compared as languages over element names. Values are not compared.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.evolution.mappings.operations import Mistake
from hedgerow.evolution.names import short
from hedgerow.evolution.words import Letter, Letters, Steps
from hedgerow.schema.patterns import Pattern
from hedgerow.schema.rtg.expressions import NOTHING, Expression
from hedgerow.schema.rtg.rules import ANY, Rules
from hedgerow.syntax.names import namespace_of
from hedgerow.text.work import Budget, OutOfBudget


class Difference(NamedTuple):
    rule: str
    message: str
    is_widening: bool
    """The target accepts more."""


class Comparer:
    """`own` may change between calls. Its methods raise Mistake if the budget runs out."""

    def __init__(self, own: Rules, target: Rules, budget: Budget) -> None:
        self.own = own
        self.target = target
        self._steps = Steps(budget)
        self._letters = Letters()
        self._target_patterns: dict[str, Pattern] = {}

    def pattern(self, rules: Rules, content: Expression) -> Pattern:
        def leaf(name: str) -> Pattern:
            rule = rules[name]
            return NOTHING.pattern(leaf) if rule.content == NOTHING else self._letters[rule.element]

        return content.pattern(leaf)

    def _patterns(self, rule: str, other: str) -> tuple[Pattern, Pattern]:
        if other not in self._target_patterns:
            self._target_patterns[other] = self.pattern(self.target, self.target[other].content)
        return self.pattern(self.own, self.own[rule].content), self._target_patterns[other]

    def outside(self, first: Pattern, second: Pattern) -> list[str] | None:
        try:
            word = self._steps.outside(first, second)
        except OutOfBudget:
            raise Mistake("Undecided: comparing the content models stopped at its limit, `search_steps`") from None
        return None if word is None else [s.name if isinstance(s, Letter) else "text" for s in word]

    def lost(self, rule: str, other: str) -> list[str] | None:
        """Children that the rule accepts and the target's does not."""
        return self.outside(*self._patterns(rule, other))

    def gained(self, rule: str, other: str) -> list[str] | None:
        return self.outside(*reversed(self._patterns(rule, other)))

    def partner(self, rule: str, candidates: list[str]) -> str | None:
        """Among rules of the target with the same element, the one that stands for this rule."""
        if len(candidates) < 2:
            return candidates[0] if candidates else None
        attributes = self.own[rule].outline[2]
        ranked = sorted(candidates, key=lambda each: (self.target[each].outline[2] != attributes, each != rule))
        fitting = [each for each in ranked if self.lost(rule, each) is None]
        return next((each for each in fitting if self.gained(rule, each) is None), (fitting or ranked)[0])

    def partners(self, names: list[str], others: list[str]) -> Iterator[tuple[str, str]]:
        theirs = by_element(self.target, others)
        for name in names:
            if other := self.partner(name, theirs.get(self.own[name].element, [])):
                yield name, other

    def roots(self) -> list[tuple[str, str]]:
        others = self.target.rules if self.target.is_dtd else self.target.starts
        return list(self.partners(list(self.own.starts), list(others)))

    def pairs(self) -> Iterator[tuple[str, str]]:
        """From the roots down. The children of a pair are looked at only after it has been handed out."""
        pending = self.roots()
        seen = set(pending)
        for rule, other in pending:
            if rule in self.own.rules:
                yield rule, other
            if rule in self.own.rules and self.own[rule].element != ANY:
                inner = self.partners(self.own[rule].content.names, self.target[other].content.names)
                new = [pair for pair in inner if pair not in seen]
                seen.update(new)
                pending += new

    def differences(self) -> list[Difference]:
        own, target, roots = self.own, self.target, self.roots()
        found = []
        for name in own.starts:
            if name not in dict(roots):
                uri = namespace_of(own[name].element)
                where = f" in the namespace {uri}" if uri else ""
                found.append(Difference(name, f"<{short(own[name].element)}>{where} is no root of the target", False))
        known = by_element(own, list(own.rules if own.is_dtd else own.starts))
        for name in () if target.is_dtd else target.starts:
            if target[name].element not in known:
                found.append(Difference("", f"<{short(target[name].element)}> is a root of the target", True))
        for pair in self.pairs():
            found += self.between(*pair)
        return found

    def between(self, rule: str, other: str) -> Iterator[Difference]:
        mine, theirs = self.own[rule], self.target[other]
        if mine.element == ANY:
            return
        name = f"<{short(mine.element)}>"
        for word, verb in ((self.lost(rule, other), "cannot"), (self.gained(rule, other), "can also")):
            if word is not None:
                children = f"the children ({', '.join(map(short, word[:12]))})" if word else "no children"
                yield Difference(rule, f"in the target, {name} {verb} have {children}", verb != "cannot")
        for key in {**mine.attributes, **theirs.attributes}:
            old, new = mine.attributes.get(key), theirs.attributes.get(key)
            what = "attributes of any name" if key == ANY else f"the attribute '{short(key)}'"
            if new is None:
                yield Difference(rule, f"in the target, {name} does not have {what}", ANY in theirs.attributes)
            elif old is None or old.is_required != new.is_required:
                verb = "needs" if new.is_required else "may have" if old is None else "does not need"
                yield Difference(rule, f"in the target, {name} {verb} {what}", not new.is_required)


def by_element(rules: Rules, names: list[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name in names:
        if rules[name].content != NOTHING:
            found.setdefault(rules[name].element, []).append(name)
    return found


def unfinishable(rules: Rules) -> list[str]:
    """The rules that have no finite tree."""
    good: set[str] = set()

    def can_finish(part: Expression) -> bool:
        if part.nullable or not part.items:
            return part.nullable or part.label in good
        return (any if part.label == "|" else all)(map(can_finish, part.items))

    while more := [name for name, rule in rules.rules.items() if name not in good and can_finish(rule.content)]:
        good.update(more)
    return [name for name in rules.rules if name not in good]
