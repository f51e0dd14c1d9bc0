"""Find a small valid document that satisfies a formula, or prove that there is none.

The product of the automata is never built. A cell stands for a type and a formula; it is made when a cell above
asks for it, and is worked out again when one below it is solved, until nothing changes: a least fixed point.
A content model hands the obligations to its children by its own structure, so counts and interleaving cost little.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from hedgerow.expressions.tree import NodeKind
from hedgerow.independence.formulas import TRUE, Fact, Formula, Label, Op, both
from hedgerow.independence.needs import Need, Needs
from hedgerow.independence.schemas import DOCUMENT, INSTRUCTION, Alphabet, Body, Schema
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.patterns import TEXT, Choice, Interleave, Pattern, Repeat, Symbol
from hedgerow.text.work import Budget

# Further obligations of one node are dropped, which can only make more documents fit.
_MOST_WANTED = 9
_WIDE = 12
_MOST_REPEATED = 200


class Found(NamedTuple):
    """A node of a valid document, without its values."""

    size: int
    symbol: Symbol
    name: str
    label: Label | None
    body: Body
    children: tuple[Found, ...]
    facts: tuple[tuple[Fact, bool], ...] = ()
    rewritten: Found | None = None
    """What an update might make of it."""


_Children = tuple[tuple[int, Found], ...]
"""Each with the obligations that it meets."""
_Row = tuple[int, _Children]
_Table = dict[int, _Row]
"""For each set of obligations, as bits, the smallest children that meet them, after their size."""
_NOTHING_MET: _Table = {0: (0, ())}
_Order = tuple[tuple[int, int], ...]
"""Pairs of bits: the first must go to an earlier child than the second."""


class _Demand(NamedTuple):
    parts: tuple[Formula, ...]
    every: Formula
    order: _Order
    fitting: frozenset[tuple[NodeKind, str]]
    """A content model can meet a part only if its `Schema.outline` has one of these."""


class _Cell:
    __slots__ = ("arguments", "readers", "value", "work")

    def __init__(self, work: Callable[..., Any], arguments: tuple[Hashable, ...]) -> None:
        self.work = work
        self.arguments = arguments
        self.value: Any = None
        self.readers: dict[_Cell, None] = {}


class Search:
    """Raises OutOfBudget."""

    def __init__(
        self,
        schema: Schema,
        alphabet: Alphabet,
        expand: Callable[[Formula, Label], Formula],
        budget: Budget,
        is_rough: bool = False,
    ) -> None:
        self.schema = schema
        self.alphabet = alphabet
        self.clashes: dict[tuple[Symbol, Label, Label], None] = {}
        """Types in which two children were wanted, and at that time could be had only one by one."""
        self._needs = Needs(expand, budget, is_rough)
        self._budget = budget
        self._cells: dict[tuple[Hashable, ...], _Cell] = {}
        self._labels: dict[Symbol, list[tuple[str, Label | None, Label | None]]] = {}
        self._misfits: set[tuple[Hashable, ...]] = set()
        """Those that need no cell, as the label alone rules them out."""
        self._demands: dict[Need, _Demand] = {}
        self._fits: dict[Formula, set[tuple[NodeKind, str]]] = {}
        self._new: list[_Cell] = []
        self._dirty: dict[_Cell, None] = {}
        self._reader = self._caller = _Cell(lambda _: None, ())

    def find(self, formula: Formula, symbol: Symbol = DOCUMENT, name: str | None = None) -> Found | None:
        self._reader = self._caller
        self._node(symbol, formula, name)
        goal = self._cells.get((symbol, formula, name))
        while goal and goal.value is None and (self._dirty or self._new):
            # Level by level, so that the first document found is a shallow one.
            batch = list(self._dirty) if self._dirty else self._new
            self._new, self._dirty = (self._new if self._dirty else []), {}
            for cell in batch:
                self._reader = cell
                if (value := cell.work(*cell.arguments, cell.value)) is not cell.value:
                    cell.value = value
                    self._dirty.update(cell.readers)
        found: Found | None = goal.value if goal else None
        return found

    def _read(self, work: Callable[..., Any], *key: Hashable) -> Any:
        cell = self._cells.get(key)
        if cell is None:
            cell = self._cells[key] = _Cell(work, key)
            self._new.append(cell)
        cell.readers[self._reader] = None
        return cell.value

    def _node(self, symbol: Symbol, formula: Formula, name: str | None = None) -> Found | None:
        key = (symbol, formula, name)
        if key not in self._cells:
            if key in self._misfits or not any(self._ways(formula, each[2]) for each in self._names(symbol, name)):
                self._misfits.add(key)
                return None
            if not isinstance(symbol, ElementType) and symbol is not DOCUMENT:
                # A leaf waits for nothing below it.
                reader = self._reader
                self._reader = cell = self._cells[key] = _Cell(self._solve, key)
                cell.value, self._reader = self._solve(symbol, formula, name, None), reader
        found: Found | None = self._read(self._solve, *key)
        return found

    def _names(self, symbol: Symbol, only: str | None) -> list[tuple[str, Label | None, Label | None]]:
        if symbol not in self._labels:
            # Unless a test tells them apart, a comment stands for an instruction too.
            is_moot = symbol is INSTRUCTION and not self.alphabet.has_markup
            labels = [] if is_moot else self.schema.labels(symbol, self.alphabet)
            self._labels[symbol] = [(name, label, label and self.alphabet.blurred(label)) for name, label in labels]
        return self._labels[symbol] if only is None else [each for each in self._labels[symbol] if each[0] == only]

    def _ways(self, formula: Formula, label: Label | None) -> list[Need]:
        return [Need()] if label is None else self._needs.of(formula, label)

    def _solve(self, symbol: Symbol, formula: Formula, only: str | None, best: Found | None) -> Found | None:
        if best is not None:
            return best
        for name, label, blurred in self._names(symbol, only):
            for need in self._ways(formula, blurred):
                self._budget.spend(2)
                others = [self._other(each, symbol, name) for each in need.others if each.op is not Op.FACT]
                if not all(others):
                    continue
                demand = self._demand(need)
                for body in self.schema.bodies(symbol):
                    table = self._cover(body.pattern, demand, True)
                    row = table.get((1 << len(demand.parts)) - 1)
                    if row is None:
                        self._note_clash(symbol, table, len(demand.parts))
                        continue
                    size = row[0] + (3 if self.schema.is_unmentioned(symbol) else 1) + 2 * len(body.steering)
                    if best is None or size < best.size:
                        facts = tuple((each.data, each.positive) for each in need.others if each.op is Op.FACT)
                        after = next((each for each in others if each and each.name == name), None)
                        best = Found(size, symbol, name, label, body, tuple(child for _, child in row[1]), facts, after)
        return best

    def _other(self, formula: Formula, symbol: Symbol, name: str) -> Found | None:
        if formula.op is Op.ELSEWHERE:
            return self._node(DOCUMENT, formula.parts[0])
        # A wildcard's name may stand for others, so between a wildcard and another type any name will do.
        is_open = self.schema.is_open
        found = (
            self._node(
                peer, formula.parts[0], None if peer is not symbol and (is_open(peer) or is_open(symbol)) else name
            )
            for peer in self.schema.peers(symbol)
        )
        return next(filter(None, found), None)

    def _note_clash(self, symbol: Symbol, table: _Table, count: int) -> None:
        for first in range(count):
            for second in range(first):
                if 1 << first in table and 1 << second in table and (1 << first | 1 << second) not in table:
                    one, other = ({each.label for _, each in table[1 << bit][1]} for bit in (second, first))
                    self.clashes.update(((symbol, a, b), None) for a in one - other for b in other - one if a and b)

    # Content models

    def _demand(self, need: Need) -> _Demand:
        if need not in self._demands:
            parts: list[Formula] = []
            order = []
            for wanted in need.wanted:
                start = len(parts)
                parts += wanted.parts[: _MOST_WANTED - start]
                order += [
                    (1 << first, 1 << later) for later in range(start, len(parts)) for first in range(start, later)
                ]
            fitting = frozenset().union(*map(self._fitting, parts))
            self._demands[need] = _Demand(tuple(parts), need.every, tuple(order), fitting)
        return self._demands[need]

    def _fitting(self, formula: Formula) -> set[tuple[NodeKind, str]]:
        if formula not in self._fits:
            found = self._fits[formula] = {
                (kind, "") for kind in (NodeKind.TEXT, NodeKind.COMMENT) if self._needs.of(formula, Label(kind))
            }
            kinds = [NodeKind.ELEMENT, NodeKind.ATTRIBUTE, *[NodeKind.INSTRUCTION] * self.alphabet.has_markup]
            for label in self.alphabet.labels(kinds):
                if self._needs.of(formula, label):
                    found |= {
                        (label.kind, "*"),
                        (label.kind, "" if label.local == self.alphabet.other else label.local),
                    }
        return self._fits[formula]

    def _cover(self, pattern: Pattern, demand: _Demand, needs_plain: bool) -> _Table:
        """Unless `needs_plain`, nobody asks for children that meet no obligation."""
        if demand.fitting.isdisjoint(self.schema.outline(pattern)):
            if pattern.nullable:
                return _NOTHING_MET
            if not needs_plain:
                return {}
            demand = _Demand((), demand.every, (), frozenset())
        self._budget.spend()
        if pattern is TEXT:
            return self._repeated(self._symbol(TEXT, demand, False), 0, None, demand)
        if isinstance(pattern, Symbol):
            return self._symbol(pattern, demand, needs_plain)
        if isinstance(pattern, Choice):
            if len(pattern.items) > _WIDE:
                return self._read(self._choice, pattern, demand, needs_plain, Choice) or {}
            return self._choice(pattern, demand, needs_plain, Choice, None) or {}
        if isinstance(pattern, Repeat):
            once = self._cover(pattern.items[0], demand, pattern.least > 0)
            return self._repeated(once, pattern.least, pattern.most, demand)
        table = _NOTHING_MET if pattern.items else {}
        # The sides of an interleave can be woven into any order, and attributes come first in any case.
        is_woven = isinstance(pattern, Interleave) or pattern.has_attributes
        for item in pattern.items:
            if (met := self._cover(item, demand, True)) is not _NOTHING_MET:
                table = self._product(table, met, demand.order, is_woven)
        return table

    def _choice(
        self, pattern: Pattern, demand: _Demand, needs_plain: bool, _: type, old: _Table | None
    ) -> _Table | None:
        if old and len(old) + (0 not in old and not needs_plain) == 1 << len(demand.parts):
            return old
        table = dict(old or {})
        for item in pattern.items:
            for bits, row in self._cover(item, demand, needs_plain and not pattern.nullable).items():
                if bits not in table or row[0] < table[bits][0]:
                    table[bits] = row
        return table if len(table) > len(old or ()) else old

    def _symbol(self, symbol: Symbol, demand: _Demand, needs_plain: bool) -> _Table:
        table: _Table = {}
        if needs_plain and (found := self._node(symbol, demand.every)):
            table[0] = (found.size, ((0, found),))
        if self._names(symbol, None)[:1] and self._names(symbol, None)[0][1] is None:
            return table
        # A child is asked for more only once it can do less.
        solved: list[tuple[int, Formula]] = []
        for at, part in enumerate(demand.parts):
            for bits, formula in [(0, demand.every), *solved]:
                bits |= 1 << at
                if (bits != 1 << at and 1 << at not in table) or any(bits & a and bits & b for a, b in demand.order):
                    continue
                formula = part if formula is TRUE else both(formula, part)
                if found := self._node(symbol, formula):
                    table[bits] = (found.size, ((bits, found),))
                    solved.append((bits, formula))
        return table

    def _repeated(self, once: _Table, least: int, most: int | None, demand: _Demand) -> _Table:
        table: _Table = {0: (0, ())}
        useful = len(demand.parts)
        for _ in range(min(least, useful + 1)):
            table = self._product(table, once, demand.order)
        if least > useful + 1 and 0 in once:
            size, children = once[0]
            more = min(least - useful - 1, _MOST_REPEATED)
            table = self._product(table, {0: (size * more, children * more)}, ())
        optional = once | {0: (0, ())}
        for _ in range(min(useful, useful if most is None else most - least) if len(optional) > 1 else 0):
            table, earlier = self._product(table, optional, demand.order), table
            if len(table) == len(earlier):
                break
        return table

    def _product(self, first: _Table, second: _Table, order: _Order, is_woven: bool = False) -> _Table:
        if len(second) == 1 and second.get(0) == (0, ()):
            return first
        if len(first) == 1 and first.get(0) == (0, ()):
            return second
        self._budget.spend(len(first) * len(second) // 8)
        table: _Table = {}
        for left, (size, children) in first.items():
            earlier = _before(left, order)
            barred = left if is_woven else left | earlier
            for right, (more, others) in second.items():
                if not barred & right and (left | right not in table or size + more < table[left | right][0]):
                    table[left | right] = (
                        size + more,
                        _woven(children, others, order) if earlier & right else children + others,
                    )
        return table


def _before(bits: int, order: _Order) -> int:
    """The obligations that must be met earlier than some of these."""
    found = 0
    for earlier, later in order:
        found |= earlier if bits & later else 0
    return found


def _woven(first: _Children, second: _Children, order: _Order) -> _Children:
    woven = []
    for child in first:
        while any(bits & _before(child[0], order) for bits, _ in second):
            woven.append(second[0])
            second = second[1:]
        woven.append(child)
    return (*woven, *second)
