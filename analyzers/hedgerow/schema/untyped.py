"""Untyped values in elementpath's comparisons, for Schematron and for XSD's tests.

elementpath compares two of them as numbers, and finds none equal to a date. By the standard, they take their type from
the other side, and two of them are strings.
"""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from elementpath.datatypes import AnyURI, Duration, UntypedAtomic, builtin_atomic_types

from hedgerow.syntax.names import expanded
from hedgerow.syntax.namespaces import XSD
from hedgerow.text.wording import quoted


def comparable(left: Any, right: Any) -> tuple[Any, Any]:
    left, right = typed_like(left, right), typed_like(right, left)
    if _family(left) != _family(right):
        raise ValueError(f"{_family(left)} cannot be compared with {_family(right)}")
    return (float(left), float(right)) if isinstance(left, float) or isinstance(right, float) else (left, right)


def typed_like(value: Any, other: Any) -> Any:
    if not isinstance(value, UntypedAtomic | AnyURI):
        return value
    family = _family(other)
    if family == "a string" or isinstance(value, AnyURI):
        return value.value
    return cast(value, {"a number": "double", "a truth value": "boolean"}.get(family) or other.name)


def _family(value: Any) -> str:
    if isinstance(value, str | UntypedAtomic | AnyURI):
        return "a string"
    if isinstance(value, int | float | Decimal):
        return "a truth value" if isinstance(value, bool) else "a number"
    return "a duration" if isinstance(value, Duration) else f"an xs:{value.name}"


def cast(value: UntypedAtomic, kind: str) -> Any:
    if kind == "string":
        return value.value
    made: Any = builtin_atomic_types[expanded(XSD, kind)]
    try:
        return getattr(made, "fromstring", made)(value.value.strip())
    except (ArithmeticError, ValueError):
        raise ValueError(f"{quoted(value.value)} is not an xs:{kind}") from None
