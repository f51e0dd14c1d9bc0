"""Items and the conversions between them. A sequence is a list, which nobody changes once it is returned."""

from __future__ import annotations

import math
import re
from decimal import Decimal

from hedgerow.expressions.axes import passes
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import COMMENT, INSTRUCTION, Node
from hedgerow.expressions.tree import NodeTest, QName, SequenceType
from hedgerow.syntax.names import BLANKS
from hedgerow.text.wording import counted, quoted


class Untyped(str):
    """The value of a node: it becomes a number, a string or a boolean to suit what it meets."""

    __slots__ = ()


Number = int | Decimal | float
Atomic = str | bool | Number | QName
Item = Node | Atomic
Items = list[Item]

NUMBERS = (int, Decimal, float)
"""For `type(value) in NUMBERS`: `isinstance` would take a boolean for an integer."""
_TYPE_NAMES: dict[type, str] = {
    Untyped: "untypedAtomic",
    str: "string",
    bool: "boolean",
    int: "integer",
    Decimal: "decimal",
    float: "double",
    QName: "QName",
}
_MEMBERS: dict[str, tuple[type, ...]] = {name: (kind,) for kind, name in _TYPE_NAMES.items()} | {
    "decimal": (int, Decimal),
    "numeric": NUMBERS,
    "anyAtomicType": tuple(_TYPE_NAMES),
}
_DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_SPELLINGS = {
    "integer": re.compile(r"[+-]?[0-9]+"),
    "decimal": re.compile(_DECIMAL),
    "double": re.compile(rf"{_DECIMAL}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN"),
    "boolean": re.compile("true|false|1|0"),
}
_COUNTS = {"": (1, 1), "?": (0, 1), "*": (0, math.inf), "+": (1, math.inf), "0": (0, 0)}


def atom(item: Item) -> Atomic:
    if not isinstance(item, Node):
        return item
    return item.value if item.kind is COMMENT or item.kind is INSTRUCTION else Untyped(item.string)


def atoms(items: Items) -> list[Atomic]:
    return [atom(item) for item in items]


def optional_atom(items: Items, role: str) -> Atomic | None:
    if len(items) > 1:
        raise QueryError("XPTY0004", f"{role} must be one value, not {described(items)}")
    return atom(items[0]) if items else None


def truth(items: Items) -> bool:
    """The effective boolean value."""
    if not items:
        return False
    first = items[0]
    if isinstance(first, Node):
        return True
    if len(items) > 1 or isinstance(first, QName):
        raise QueryError("FORG0006", f"A condition cannot be {described(items)}")
    return bool(first) and first == first


def string_of(item: Item) -> str:
    if isinstance(item, Node):
        return item.string
    if isinstance(item, bool):
        return "true" if item else "false"
    if isinstance(item, float):
        return _double_text(item)
    if isinstance(item, int | Decimal):
        text = format(Decimal(item), "f") if item else "0"
        return text.rstrip("0").rstrip(".") if "." in text else text
    return str(item)


def _double_text(number: float) -> str:
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "INF" if number > 0 else "-INF"
    if not number:
        return "-0" if math.copysign(1, number) < 0 else "0"
    shortest = Decimal(repr(number))
    if 1e-6 <= abs(number) < 1e6:
        return string_of(shortest)
    digits, _, exponent = format(shortest.normalize(), "E").partition("E")
    return f"{digits}{'' if '.' in digits else '.0'}E{int(exponent)}"


def described(items: Items) -> str:
    if len(items) != 1:
        return counted(len(items), "item") if items else "an empty sequence"
    item = items[0]
    if isinstance(item, Node):
        return str(item)
    kind = "text" if isinstance(item, Untyped) else _TYPE_NAMES[type(item)]
    return f"the {kind} {quoted(string_of(item))}"


def double(value: Atomic) -> float:
    if isinstance(value, str):
        return float(_spelt(value, "double"))
    if isinstance(value, QName):
        raise QueryError("XPTY0004", f"Cannot make a number of {described([value])}")
    # Through Decimal, a huge integer becomes INF instead of an OverflowError.
    return float(Decimal(value)) if isinstance(value, int) and value.bit_length() > 1000 else float(value)


def _spelt(value: str, target: str) -> str:
    text = value.strip(BLANKS)
    if not _SPELLINGS[target].fullmatch(text):
        wanted = {"integer": "an integer", "boolean": "true or false"}.get(target, "a number")
        raise QueryError("FORG0001", f"{quoted(value)} is not {wanted}")
    return text


def cast(value: Atomic, target: str) -> Atomic:
    if target == "string":
        return string_of(value)
    if target == "untypedAtomic":
        return Untyped(string_of(value))
    if isinstance(value, QName) or target == "QName":
        raise QueryError("XPTY0004", f"Cannot make an xs:{target} of {described([value])}")
    if target in ("double", "numeric"):
        return double(value)
    if target == "boolean":
        return _spelt(value, target) in ("true", "1") if isinstance(value, str) else truth([value])
    if isinstance(value, float) and not math.isfinite(value):
        raise QueryError("FOCA0002", f"Cannot make an xs:{target} of {string_of(value)}")
    if isinstance(value, str):
        value = Decimal(_spelt(value, target))
    if target == "integer":
        return int(value)
    return Decimal(repr(value) if isinstance(value, float) else value)


def matches(items: Items, wanted: SequenceType) -> bool:
    least, most = _COUNTS[wanted.occurs]
    kind = wanted.item
    if not least <= len(items) <= most:
        return False
    if isinstance(kind, NodeTest):
        return all(isinstance(item, Node) and passes(item, kind) for item in items)
    return kind is None or all(type(item) in _MEMBERS[kind] for item in items)


def checked(items: Items, wanted: SequenceType | None, role: str, w3c: str = "XPTY0004") -> Items:
    if wanted is not None and not matches(items, wanted):
        raise QueryError(w3c, f"{role} must be {_type_text(wanted)}, not {described(items)}")
    return items


def converted(items: Items, wanted: SequenceType | None, role: str) -> Items:
    """As for the argument of a function: nodes give their values, and text and numbers are promoted."""
    if wanted is not None and isinstance(target := wanted.item, str):
        items = [_promoted(atom(item), target) for item in items]
    return checked(items, wanted, role)


def _promoted(value: Atomic, target: str) -> Atomic:
    if type(value) is Untyped:
        return value if target == "anyAtomicType" else cast(value, target)
    return double(value) if target == "double" and type(value) in NUMBERS else value


def _type_text(wanted: SequenceType) -> str:
    item = wanted.item
    if wanted.occurs == "0":
        return "empty"
    if isinstance(item, NodeTest):
        name = f"{item.kind or 'node'}({item.local or ''})"
    else:
        name = {None: "item", "anyAtomicType": "value", "numeric": "number"}.get(item, f"xs:{item}")
    return {"": "one ", "?": "at most one ", "+": "one or more of ", "*": "a sequence of "}[wanted.occurs] + name
