"""Functions on sequences, truth and the focus."""

from __future__ import annotations

import math
from collections.abc import Hashable

from hedgerow.expressions.context import Context
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.functions.signatures import Table
from hedgerow.expressions.model import ELEMENT, TEXT, Node
from hedgerow.expressions.operators import identity
from hedgerow.expressions.tree import QName
from hedgerow.expressions.values import Atomic, Item, Items, atoms, described, truth
from hedgerow.text.wording import printable

TABLE = Table()

TABLE.add("true", "", "boolean")(lambda: True)
TABLE.add("false", "", "boolean")(lambda: False)
TABLE.add("boolean", "item*", "boolean")(truth)
TABLE.add("not", "item*", "boolean")(lambda items: not truth(items))
TABLE.add("empty", "item*", "boolean")(lambda items: not items)
TABLE.add("exists", "item*", "boolean")(bool)
TABLE.add("count", "item*")(len)
TABLE.add("data", "item*=.")(atoms)
TABLE.add("head", "item*")(lambda items: items[:1])
TABLE.add("tail", "item*")(lambda items: items[1:])
TABLE.add("reverse", "item*")(lambda items: items[::-1])
TABLE.add("unordered", "item*")(lambda items: items)


@TABLE.add("position", "", "context")
def _position(context: Context) -> int:
    context.focus()
    return context.position


@TABLE.add("last", "", "context")
def _last(context: Context) -> int:
    context.focus()
    return context.size


def window(size: int, start: float, length: float | None) -> slice:
    """The positions from `start`, counted from 1 and rounded."""
    first = _nearest(start)
    end = math.inf if length is None else first + _nearest(length)
    if math.isnan(first) or math.isnan(end):
        return slice(0)
    return slice(*(int(max(0, min(position - 1, size))) for position in (first, end)))


def _nearest(number: float) -> float:
    return float(math.floor(number + 0.5)) if math.isfinite(number) else number


@TABLE.add("subsequence", "item* double double=")
def _subsequence(items: Items, start: float, length: float | None = None) -> Items:
    return items[window(len(items), start, length)]


@TABLE.add("insert-before", "item* integer item*")
def _insert_before(items: Items, position: int, new: Items) -> Items:
    at = max(position - 1, 0)
    return items[:at] + new + items[at:]


@TABLE.add("remove", "item* integer")
def _remove(items: Items, position: int) -> Items:
    return items[: position - 1] + items[position:] if position > 0 else items


@TABLE.add("distinct-values", "value*", "more")
def _distinct_values(values: list[Atomic]) -> list[Atomic]:
    first: dict[Hashable, Atomic] = {}
    for value in values:
        first.setdefault(identity(value), value)
    return list(first.values())


@TABLE.add("index-of", "value* value", "more")
def _index_of(values: list[Atomic], wanted: Atomic) -> list[int]:
    key = identity(wanted)
    return [at for at, value in enumerate(values, 1) if identity(value) == key and value == value]


def _cardinality(name: str, least: int, most: float, w3c: str) -> None:
    @TABLE.add(name, "item*")
    def check(items: Items) -> Items:
        if not least <= len(items) <= most:
            raise QueryError(w3c, f"{name}() got {described(items)}")
        return items


_cardinality("zero-or-one", 0, 1, "FORG0003")
_cardinality("one-or-more", 1, math.inf, "FORG0004")
_cardinality("exactly-one", 1, 1, "FORG0005")


@TABLE.add("deep-equal", "item* item*", "boolean more")
def _deep_equal(first: Items, second: Items) -> bool:
    pending = [(first, second)]
    while pending:
        left, right = pending.pop()
        if list(map(_outside, left)) != list(map(_outside, right)):
            return False
        pairs = zip(left, right, strict=True)
        pending += [(_inside(a), _inside(b)) for a, b in pairs if isinstance(a, Node) and isinstance(b, Node)]
    return True


def _outside(item: Item) -> object:
    if not isinstance(item, Node):
        return identity(item)
    return item.kind, item.name, item.value, {each.name: each.value for each in item.attributes}


def _inside(node: Node) -> Items:
    return [child for child in node.children if child.kind is ELEMENT or child.kind is TEXT]


@TABLE.add("error", "QName?= string= item*=")
def _error(name: QName | None = None, message: str = "The query called error()", _: object = None) -> None:
    raise QueryError(name.local if name else "FOER0000", printable(message))
