"""Functions on numbers, and aggregates."""

from __future__ import annotations

import decimal
import math
import operator
from decimal import Decimal
from functools import partial, reduce

from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.functions.signatures import Table
from hedgerow.expressions.operators import Relation, calculate, compare_values
from hedgerow.expressions.tree import QName
from hedgerow.expressions.values import Atomic, Number, Untyped, described, double

TABLE = Table()
_EXACT = decimal.Context(prec=decimal.MAX_PREC)
_MOST_DIGITS = 10_000


@TABLE.add("number", "value?=.")
def _number(value: Atomic | None) -> float:
    try:
        return math.nan if value is None else double(value)
    except QueryError:
        return math.nan


@TABLE.add("abs", "numeric?")
def _abs(value: Number | None) -> Number | None:
    return None if value is None else value.copy_abs() if isinstance(value, Decimal) else abs(value)


def _rounded(mode: str, value: Number | None, digits: int = 0) -> Number | None:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return value
    unit = Decimal((0, (1,), -max(-_MOST_DIGITS, min(digits, _MOST_DIGITS))))
    return type(value)(Decimal(value).quantize(unit, mode, _EXACT))


@TABLE.add("round", "numeric? integer=")
def _round(value: Number | None, digits: int = 0) -> Number | None:
    """A half goes up, towards positive infinity."""
    return _rounded(decimal.ROUND_HALF_DOWN if value and value < 0 else decimal.ROUND_HALF_UP, value, digits)


TABLE.add("floor", "numeric?")(partial(_rounded, decimal.ROUND_FLOOR))
TABLE.add("ceiling", "numeric?")(partial(_rounded, decimal.ROUND_CEILING))
TABLE.add("round-half-to-even", "numeric? integer=")(partial(_rounded, decimal.ROUND_HALF_EVEN))


def _total(values: list[Atomic]) -> Number:
    numbers = []
    for value in values:
        value = double(value) if isinstance(value, Untyped) else value
        if isinstance(value, str | bool | QName):
            raise QueryError("FORG0006", f"Only numbers can be added up, not {described([value])}")
        numbers.append(value)
    return reduce(partial(calculate, "+"), numbers)


@TABLE.add("sum", "value* value?=")
def _sum(values: list[Atomic], zero: Atomic | None = 0) -> Atomic | None:
    return _total(values) if values else zero


@TABLE.add("avg", "value*")
def _avg(values: list[Atomic]) -> Number | None:
    return calculate("div", _total(values), len(values)) if values else None


def _extreme(beats: Relation, values: list[Atomic]) -> Atomic | None:
    values = [double(value) if isinstance(value, Untyped) else value for value in values]
    if not values:
        return None
    best = values[0]
    for value in values:
        try:
            if compare_values(beats, value, best) or value != value:
                best = value
        except QueryError:
            raise QueryError("FORG0006", f"Cannot compare {described([value])} with {described([best])}") from None
    return double(best) if any(isinstance(value, float) for value in values) else best


TABLE.add("min", "value*", "more")(partial(_extreme, operator.lt))
TABLE.add("max", "value*", "more")(partial(_extreme, operator.gt))
