"""Which views and rules read a given element. It goes by the names on the way to the element, not by values."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from hedgerow.independence.change import settled
from hedgerow.independence.formulas import ANY_VALUE, FALSE, TRUE, Formula, Label, Op, negated
from hedgerow.independence.routes import Aspect, reach
from hedgerow.independence.subjects import Target


def reads(target: Target, path: Sequence[Label]) -> bool:
    """`path` leads from the document to the node."""

    @cache
    def looks_at(formula: Formula, depth: int) -> bool:
        op, is_there = formula.op, depth == len(path) - 1
        if op in (Op.EVERY, Op.NO_CHAIN):
            return looks_at(negated(formula), depth)
        if op is Op.CHAIN:
            return any(looks_at(formula.parts[1], below) for below in range(depth, len(path)))
        if settled(formula, path[depth]) is FALSE:
            return False
        if op is Op.FACT or (is_there and op is not Op.OR):
            return True
        return any(looks_at(part, depth + (op in (Op.SOME, Op.ORDERED))) for part in formula.parts)

    ends = ((read.route, bool(read.aspect & (Aspect.STRING | Aspect.CONTENT))) for read in target.footprint.reads)
    return any(looks_at(reach(route, ANY_VALUE if has_value else TRUE), 0) for route, has_value in ends)
