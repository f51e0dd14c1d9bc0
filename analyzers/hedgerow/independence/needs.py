"""What a formula asks of a node's children, once the node's label is known."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from hedgerow.independence.formulas import FALSE, TRUE, Formula, Label, Op, both, negated, unrolled
from hedgerow.text.work import Budget


class Need(NamedTuple):
    """One way to satisfy a formula."""

    wanted: tuple[Formula, ...] = ()
    """SOME and ORDERED formulas."""
    every: Formula = TRUE
    others: tuple[Formula, ...] = ()
    """FACT, FRESH and ELSEWHERE formulas."""

    def covers(self, other: Need) -> bool:
        """Whether it asks no more than the other."""
        return (
            all(each in other.wanted for each in self.wanted)
            and all(each in other.others for each in self.others)
            and (self.every in (TRUE, other.every) or set(_conjuncts(self.every)) <= set(_conjuncts(other.every)))
        )


def _conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if formula.op is Op.AND else (formula,)


class Needs:
    """If `is_rough`, what every child must do is left out: more documents fit, and far fewer cases arise."""

    def __init__(self, expand: Callable[[Formula, Label], Formula], budget: Budget, is_rough: bool) -> None:
        self._is_rough = is_rough
        self._expand = expand
        self._budget = budget
        self._known: dict[tuple[Formula, Label], list[Need]] = {}

    def of(self, formula: Formula, label: Label) -> list[Need]:
        """All the ways."""
        found = self._known.get((formula, label))
        if found is None:
            self._budget.spend(4)
            found = self._known[formula, label] = self._ways(formula, label)
        return found

    def _ways(self, formula: Formula, label: Label) -> list[Need]:
        op = formula.op
        if op is Op.TEST:
            return [Need()] if label.may(formula.data, formula.positive) else []
        if op is Op.OR:
            return self._fewest([need for part in formula.parts for need in self.of(part, label)])
        if op is Op.AND:
            options = []
            for part in sorted(formula.parts, key=lambda each: each.op is not Op.TEST):
                options.append(self.of(part, label))
                if not options[-1]:
                    return []
            needs = [Need()]
            for ways in sorted(options, key=len):
                self._budget.spend(len(needs) * len(ways))
                needs = self._fewest([joint for first in needs for second in ways if (joint := _joined(first, second))])
            return needs
        if op in (Op.CHAIN, Op.NO_CHAIN):
            return self.of(unrolled(formula), label)
        if op is Op.LATER:
            return self.of(self._expand(formula, label), label)
        if op is Op.EVERY:
            return [Need() if self._is_rough else Need(every=formula.parts[0])]
        if op in (Op.SOME, Op.ORDERED):
            return [Need((formula,))] if formula.positive else [Need()]
        return [] if formula is FALSE else [Need(others=(formula,))]

    def _fewest(self, needs: list[Need]) -> list[Need]:
        if len(needs) < 2:
            return needs
        kept: list[Need] = []
        for need in sorted(needs, key=lambda each: len(each.wanted) + len(each.others) + len(_conjuncts(each.every))):
            self._budget.spend(len(kept) // 4)
            if not any(each.covers(need) for each in kept):
                kept.append(need)
        return kept


def _joined(first: Need, second: Need) -> Need | None:
    others = tuple(dict.fromkeys(first.others + second.others))
    if first.others and second.others and _contradict([each for each in others if each.op is Op.FACT]):
        return None
    return Need(tuple(dict.fromkeys(first.wanted + second.wanted)), both(first.every, second.every), others)


def _contradict(facts: list[Formula]) -> bool:
    if any(negated(each) in facts for each in facts):
        return True
    texts = {f.data.operand for f in facts if f.positive and f.data.operator == "=" and isinstance(f.data.operand, str)}
    return len(texts) > 1
