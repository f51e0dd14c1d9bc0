"""Statements about a node and what lies below it. Attributes count as children.

Formulas are built only through the functions here, which share equal ones, so `is` compares them.
Negation stands only at the leaves. A search may take a leaf that it cannot decide as true, and so errs only
towards "satisfiable".
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from decimal import Decimal
from enum import Enum, auto
from itertools import count
from threading import Lock
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from hedgerow.expressions.tree import NodeKind, NodeTest


class Op(Enum):
    AND = auto()
    OR = auto()
    TEST = auto()
    """The node passes the NodeTest in `data`."""
    FACT = auto()
    """The node's string value meets the Fact in `data`."""
    SOME = auto()
    EVERY = auto()
    ORDERED = auto()
    """Different children satisfy the parts, in that order."""
    CHAIN = auto()
    """The second part holds here, or the first does and the whole holds for some child."""
    NO_CHAIN = auto()
    """Its dual: the second part holds here, and so does the first or else the whole for every child."""
    FRESH = auto()
    """Some valid element that could stand in this one's place satisfies the part."""
    ELSEWHERE = auto()
    """Some valid document satisfies the part."""
    LATER = auto()
    """`data` is a function and its arguments, which give the formula once the node's label is known."""


class Fact(NamedTuple):
    operator: str
    """A general comparison, or the name of a function such as `contains`."""
    operand: str | int | float | Decimal


class Label(NamedTuple):
    kind: NodeKind
    local: str = ""
    namespace: str | None = ""
    """None if it is not known, as for a prefixed name in a DTD."""

    def may(self, test: NodeTest, positive: bool = True) -> bool:
        """Whether a node with this label may pass a test, or may fail it."""
        if test.kind not in (None, self.kind) or test.local not in (None, self.local):
            return not positive
        if test.namespace is not None and self.namespace is None:
            return True
        return (test.namespace in (None, self.namespace)) == positive

    def __str__(self) -> str:
        if self.kind is NodeKind.ELEMENT:
            return f"<{self.local}>"
        return f"@{self.local}" if self.kind is NodeKind.ATTRIBUTE else f"{self.kind}()"


class Formula:
    __slots__ = ("__weakref__", "data", "op", "parts", "positive", "serial")
    op: Op
    parts: tuple[Formula, ...]
    data: Any
    positive: bool
    """False for the negation of a TEST, a FACT or an ORDERED."""
    serial: int

    def walk(self, seen: set[Formula]) -> Iterator[Formula]:
        pending = [self]
        while pending:
            if (formula := pending.pop()) not in seen:
                seen.add(formula)
                yield formula
                pending += formula.parts


_serials = count()
_shared: WeakValueDictionary[Hashable, Formula] = WeakValueDictionary()
_sharing = Lock()


def make(op: Op, parts: tuple[Formula, ...] = (), data: Hashable = None, positive: bool = True) -> Formula:
    key = (op, parts if op not in (Op.AND, Op.OR) else frozenset(parts), data, positive)
    with _sharing:
        formula = _shared.get(key)
        if formula is None:
            formula = _shared[key] = Formula()
            formula.op, formula.parts, formula.data, formula.positive = op, parts, data, positive
            formula.serial = next(_serials)
        return formula


TRUE, FALSE = make(Op.AND), make(Op.OR)


def _joined(op: Op, formulas: Iterable[Formula], decisive: Formula) -> Formula:
    parts = {part: None for each in formulas for part in (each.parts if each.op is op else (each,))}
    if decisive in parts:
        return decisive
    return next(iter(parts)) if len(parts) == 1 else make(op, tuple(parts))


def both(*formulas: Formula) -> Formula:
    return _joined(Op.AND, formulas, FALSE)


def either(*formulas: Formula) -> Formula:
    return _joined(Op.OR, formulas, TRUE)


def passes(test: NodeTest) -> Formula:
    return TRUE if test == NodeTest() else make(Op.TEST, data=test)


def meets(fact: Fact) -> Formula:
    return make(Op.FACT, data=fact)


def some(formula: Formula) -> Formula:
    return FALSE if formula is FALSE else make(Op.SOME, (formula,))


def every(formula: Formula) -> Formula:
    return TRUE if formula is TRUE else make(Op.EVERY, (formula,))


def ordered(*formulas: Formula) -> Formula:
    if len(formulas) < 2 or FALSE in formulas:
        return both(*map(some, formulas))
    return make(Op.ORDERED, formulas)


def chain(through: Formula, end: Formula) -> Formula:
    return end if end in (TRUE, FALSE) or through is FALSE else make(Op.CHAIN, (through, end))


def fresh(formula: Formula) -> Formula:
    return FALSE if formula is FALSE else make(Op.FRESH, (formula,))


def elsewhere(formula: Formula) -> Formula:
    return FALSE if formula is FALSE else make(Op.ELSEWHERE, (formula,))


def unrolled(formula: Formula) -> Formula:
    """One turn of a CHAIN or a NO_CHAIN."""
    through, end = formula.parts
    if formula.op is Op.CHAIN:
        return either(end, both(through, some(formula)))
    return both(end, either(through, every(formula)))


_DUALS = {Op.SOME: Op.EVERY, Op.EVERY: Op.SOME, Op.CHAIN: Op.NO_CHAIN, Op.NO_CHAIN: Op.CHAIN}


def negated(formula: Formula) -> Formula:
    """For what a query can say; FRESH, ELSEWHERE and LATER have no negation."""
    op = formula.op
    if op in (Op.TEST, Op.FACT, Op.ORDERED):
        return make(op, formula.parts, formula.data, not formula.positive)
    parts = tuple(map(negated, formula.parts))
    if op in (Op.AND, Op.OR):
        return either(*parts) if op is Op.AND else both(*parts)
    return make(_DUALS[op], parts)


IS_ELEMENT = passes(NodeTest(NodeKind.ELEMENT))
IS_ATTRIBUTE = passes(NodeTest(NodeKind.ATTRIBUTE))
IS_TEXT = passes(NodeTest(NodeKind.TEXT))
IS_CHILD = negated(IS_ATTRIBUTE)
ANY_VALUE = meets(Fact("=", ""))
"""Stands where only the fact matters that a value is read."""
HAS_TEXT = chain(TRUE, IS_TEXT)
