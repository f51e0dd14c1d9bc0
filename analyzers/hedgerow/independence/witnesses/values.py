"""Give the leaves of a draft values that fit their types and the conditions on them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from itertools import chain, count
from random import Random
from typing import Any

from hedgerow.expressions.operators import GENERAL
from hedgerow.independence.formulas import Fact
from hedgerow.independence.schemas import BLANK
from hedgerow.independence.witnesses.drafts import Draft
from hedgerow.repair.smallest import filler_for
from hedgerow.schema.datatypes import ANY_TEXT, NO_CONTEXT, Datatype, Link
from hedgerow.schema.grammar import AttributeType, Value
from hedgerow.schema.patterns import Symbol
from hedgerow.syntax.names import local_of

_TESTS: dict[str, Callable[[Any, Any], bool]] = {
    **GENERAL,
    "contains": operator.contains,
    "starts-with": str.startswith,
    "ends-with": str.endswith,
}
_LARGE = "1000000"
_OF_OTHER_TYPES = (
    "true",
    "false",
    "2001-01-01",
    "2002-02-02",
    "2001-01-01T00:00:00Z",
    "2002-02-02T00:00:00Z",
    "a",
    "b",
)


class Spread(Enum):
    DISTINCT = auto()
    SAME = auto()
    FEW = auto()
    """Each value is one of two."""
    WRITTEN = auto()
    """Values come from the update and the view."""


class Filling:
    def __init__(self, random: Random, spread: Spread, literals: Sequence[str], document: Draft) -> None:
        self.spread = spread
        self._random = random
        self._literals = literals
        pairs = document.pairs()
        taken = {node.text for _, node in pairs}
        self._numbers = (number for number in count(1) if str(number) not in taken)
        self._ids = {node.text: local_of(parent.name) for parent, node in pairs if node.text and is_id(node)}
        """Each with the local name of its element."""

    def fill(self, top: Draft) -> None:
        """Leaves that have a value keep it."""
        for node in top.walk():
            if not node.is_leaf and node.facts and (text := next((e for e in node.walk() if e.is_text), None)):
                text.facts += node.facts
        pairs = [(top, top)] if top.is_leaf else top.pairs()
        leaves = [(parent, node) for parent, node in pairs if node.is_leaf and node.text is None]
        links = {link: [(p, n) for p, n in leaves if _datatype(n).link is link] for link in (Link.DEFINES, Link.USES)}
        asked = [
            str(f.operand) for _, node in links[Link.USES] for f, holds in node.facts if holds and f.operator == "="
        ]
        for parent, node in links[Link.DEFINES]:
            numbered = (f"{local_of(parent.name)}{number}" for number in range(1, len(self._ids) + 2))
            node.text = self._pick(
                node, [each for each in chain(_suggested(node), asked, numbered) if each not in self._ids]
            )
            self._ids[node.text] = local_of(parent.name)
        for _, node in links[Link.USES]:
            ids = self._random.sample(list(self._ids), len(self._ids))
            if self._random.random() < 0.7:
                ids.sort(key=lambda each: self._ids[each] != local_of(node.name))
            node.text = self._pick(node, ids)
        for _, node in leaves:
            if node.text is None:
                node.text = " " if node.symbol is BLANK else self._pick(node, self._options(node))

    def _options(self, node: Draft) -> list[str]:
        few = ["1", "2"] if self.spread is not Spread.WRITTEN else ["1", _LARGE]
        first = {
            Spread.DISTINCT: [str(next(self._numbers))],
            Spread.SAME: ["1"],
            Spread.FEW: [self._random.choice(few)],
            Spread.WRITTEN: [self._random.choice([*few, *few, "a", *self._literals])],
        }[self.spread]
        others = [list(_datatype(node).choices), list(_OF_OTHER_TYPES)]
        for each in others if self.spread is not Spread.SAME else ():
            self._random.shuffle(each)
        return [*first, *_suggested(node), *others[0], *few, *others[1]]

    def _pick(self, node: Draft, options: Sequence[str]) -> str:
        datatype = _datatype(node)
        valid = (text for text in options if datatype.value(text, NO_CONTEXT) is not None)
        first = next(valid, None)
        if first is None:
            return filler_for(datatype, is_attribute=True).text
        fitting = (text for text in chain([first], valid) if all(_holds(f, text) == holds for f, holds in node.facts))
        return next(fitting, first)


def is_id(node: Draft) -> bool:
    return link_of(node.symbol) is Link.DEFINES


def link_of(symbol: Symbol) -> Link | None:
    return symbol.datatype.link if isinstance(symbol, AttributeType | Value) else None


def _datatype(node: Draft) -> Datatype:
    return node.symbol.datatype if isinstance(node.symbol, AttributeType | Value) else ANY_TEXT


def _suggested(node: Draft) -> Iterator[str]:
    for (_, operand), _ in node.facts:
        if isinstance(operand, str):
            yield from (operand, operand + "x")
        elif -1e15 < operand < 1e15:
            whole = int(operand)
            yield from map(str, (whole if whole == operand else operand, whole + 1, whole - 1))


def _holds(fact: Fact, text: str) -> bool | None:
    """None if the comparison would fail."""
    if isinstance(fact.operand, str):
        return _TESTS[fact.operator](text, fact.operand)
    try:
        return _TESTS[fact.operator](float(text), float(fact.operand))
    except (ValueError, OverflowError):
        return None
