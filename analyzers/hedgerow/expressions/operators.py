"""Comparison and arithmetic on atomic values, with the W3C's promotions."""

from __future__ import annotations

import decimal
import math
import operator
from collections.abc import Callable, Hashable
from decimal import Decimal
from typing import Any

from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.tree import QName
from hedgerow.expressions.values import NUMBERS, Atomic, Number, Untyped, cast, described, double

Relation = Callable[[Any, Any], bool]

GENERAL: dict[str, Relation] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
OF_VALUES = dict(zip(("eq", "ne", "lt", "le", "gt", "ge"), GENERAL.values(), strict=True))
OF_NODES: dict[str, Relation] = {"is": operator.eq, "<<": operator.lt, ">>": operator.gt}
"""On the nodes' orders."""

DECIMALS = decimal.Context(prec=34)
_MOST_BITS = 1 << 16
_EXACT: dict[str, Callable[[Any, Any], Any]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_ON_DECIMALS = {
    "+": DECIMALS.add,
    "-": DECIMALS.subtract,
    "*": DECIMALS.multiply,
    "div": DECIMALS.divide,
    "idiv": DECIMALS.divide_int,
    "mod": DECIMALS.remainder,
}


def compare_values(relation: Relation, left: Atomic, right: Atomic) -> bool:
    if isinstance(left, str) and isinstance(right, str):
        return relation(left, right)
    first, second = type(left), type(right)
    if first is second and (first is not QName or relation in (operator.eq, operator.ne)):
        return relation(left, right)
    if first in NUMBERS and second in NUMBERS:
        return relation(double(left), double(right)) if float in (first, second) else relation(left, right)
    raise QueryError("XPTY0004", f"Cannot compare {described([left])} with {described([right])}")


def compare_generally(relation: Relation, left: list[Atomic], right: list[Atomic]) -> bool:
    """Whether some pair is related. The value of a node takes the type of the other side."""
    if relation is operator.eq and len(left) > 4 < len(right) and all(isinstance(v, str) for v in left + right):
        return not set(left).isdisjoint(right)
    for first in left:
        for second in right:
            if compare_values(relation, _suited(first, second), _suited(second, first)):
                return True
    return False


def _suited(value: Atomic, other: Atomic) -> Atomic:
    if type(value) is not Untyped or isinstance(other, str):
        return value
    return cast(value, "boolean") if isinstance(other, bool) else double(value)


def identity(value: Atomic) -> Hashable:
    """Equal for values that `distinct-values` and `deep-equal` take as the same."""
    if isinstance(value, bool):
        return "boolean", value
    if isinstance(value, str | QName):
        return value
    if value != value:
        return ("NaN",)
    near = double(value)
    return near if isinstance(value, Decimal) and Decimal(repr(near)) == value else value


def number(value: Atomic, role: str) -> Number:
    if isinstance(value, Untyped):
        return double(value)
    if isinstance(value, str | bool | QName):
        raise QueryError("XPTY0004", f"{role} must be a number, not {described([value])}")
    return value


def calculate(symbol: str, left: Number, right: Number) -> Number:
    if not right and (symbol == "idiv" or (symbol in ("div", "mod") and float not in (type(left), type(right)))):
        raise QueryError("FOAR0001", "Division by zero")
    try:
        if isinstance(left, float) or isinstance(right, float):
            return _on_doubles(symbol, float(left), float(right))
        if isinstance(left, int) and isinstance(right, int) and symbol != "div":
            return _on_integers(symbol, left, right)
        result = _ON_DECIMALS[symbol](left, right)
        return int(result) if symbol == "idiv" else result
    except (ArithmeticError, ValueError):
        raise QueryError("FOAR0002", f"The result of '{symbol}' is too large, or is not a number") from None


def _on_integers(symbol: str, left: int, right: int) -> int:
    if symbol in _EXACT:
        result: int = _EXACT[symbol](left, right)
        if result.bit_length() > _MOST_BITS:
            raise OverflowError
        return result
    # Python rounds down; XQuery rounds towards zero.
    quotient = abs(left) // abs(right) * (-1 if (left < 0) != (right < 0) else 1)
    return quotient if symbol == "idiv" else left - quotient * right


def _on_doubles(symbol: str, left: float, right: float) -> Number:
    if symbol in _EXACT:
        result: float = _EXACT[symbol](left, right)
        return result
    if symbol == "idiv":
        return int(left / right)
    if symbol == "mod":
        return math.fmod(left, right) if right and math.isfinite(left) else math.nan
    return left / right if right else left * math.copysign(math.inf, right)
