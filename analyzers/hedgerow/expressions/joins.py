"""Joins: a hash table for `=`, a sorted list for `<` and `>` on numbers.

A table only narrows a loop to the items that may pass. The condition itself still decides.
"""

from __future__ import annotations

import math
import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from hedgerow.expressions import tree
from hedgerow.expressions.context import Context, Eval
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.tree import Expr
from hedgerow.expressions.values import NUMBERS, Atomic, Item, Items, atoms, double

Narrow = Callable[[Context, Items], Sequence[int]]
"""The indexes of the items that are worth trying, in order."""

_FEWEST = 8
_SIGNS = {"=": 0, "eq": 0, "<": -1, "<=": -1, "lt": -1, "le": -1, ">": 1, ">=": 1, "gt": 1, "ge": 1}


class Join(NamedTuple):
    key: Expr
    sign: int
    """0 if the key equals the probe, -1 if it is at most the probe, 1 if at least."""
    probe: Expr


def joins_in(condition: Expr) -> list[Join]:
    """What follows from the condition, each comparison both ways round, equalities first."""
    return sorted(_conjuncts(condition), key=lambda join: abs(join.sign))


def _conjuncts(condition: Expr) -> Iterator[Join]:
    if isinstance(condition, tree.Logical) and condition.operator == "and":
        for operand in condition.operands:
            yield from _conjuncts(operand)
    elif isinstance(condition, tree.Comparison) and condition.operator in _SIGNS:
        yield Join(condition.left, _SIGNS[condition.operator], condition.right)
        yield Join(condition.right, -_SIGNS[condition.operator], condition.left)


def everything(context: Context, items: Items) -> Sequence[int]:
    return range(len(items))


def narrowing(key: Callable[[Context, Item], Items], key_slots: list[int], sign: int, probe: Eval) -> Narrow:
    """`key` reads an item and the variables in `key_slots`; `probe` does not read the item."""

    def narrow(context: Context, items: Items) -> Sequence[int]:
        if len(items) < _FEWEST:
            return range(len(items))
        inputs = [items, *(context.slots[slot] for slot in key_slots)]
        entry = context.memory.get(narrow)
        if entry is None or not all(map(operator.is_, inputs, entry[0])):
            # A table pays only for items that come a second time.
            context.memory[narrow] = [inputs, None]
            return range(len(items))
        try:
            if entry[1] is None:
                entry[1] = False
                context.spend(len(items))
                entry[1] = _Table([(value, at) for at, item in enumerate(items) for value in atoms(key(context, item))])
            found = entry[1].find(sign, atoms(probe(context))) if entry[1] else None
        except QueryError:
            # Another part of the condition may guard against this; if not, the loop raises it again.
            found = None
        return range(len(items)) if found is None else found

    return narrow


class _Table:
    def __init__(self, keys: list[tuple[Atomic, int]]) -> None:
        self._keys = keys
        self._all_strings = all(isinstance(key, str) for key, _ in keys)
        self._all_numbers = all(type(key) in NUMBERS for key, _ in keys)

    def find(self, sign: int, probes: list[Atomic]) -> list[int] | None:
        """None if the types are too mixed for a table to tell."""
        found: set[int] = set()
        for probe in probes:
            if isinstance(probe, str) and self._all_strings and not sign:
                found.update(self._by_text.get(probe, ()))
            elif (type(probe) in NUMBERS or (isinstance(probe, str) and self._all_numbers)) and self._by_number:
                found.update(self._near(sign, double(probe), *self._by_number))
            else:
                return None
        return sorted(found)

    @staticmethod
    def _near(sign: int, probe: float, numbers: list[float], indexes: list[int]) -> Iterable[int]:
        if math.isnan(probe):
            return ()
        return indexes[
            0 if sign < 0 else bisect_left(numbers, probe) : None if sign > 0 else bisect_right(numbers, probe)
        ]

    @cached_property
    def _by_text(self) -> dict[Atomic, list[int]]:
        table: dict[Atomic, list[int]] = {}
        for key, index in self._keys:
            table.setdefault(key, []).append(index)
        return table

    @cached_property
    def _by_number(self) -> tuple[list[float], list[int]] | None:
        if any(isinstance(key, bool) for key, _ in self._keys):
            return None
        try:
            pairs = sorted((number, index) for key, index in self._keys if not math.isnan(number := double(key)))
        except QueryError:
            return None
        return [number for number, _ in pairs], [index for _, index in pairs]
