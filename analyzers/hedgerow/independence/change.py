"""Say, of the document before an update, that the update may change something that is read.

The formulas follow the writes' routes down the tree, so each node knows what may happen to it. Every
write is only possible, never certain: the formulas hold whenever there is a change, and sometimes without.
Since the state afterwards is derived from the state before, an update may well destroy its own filters.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from hedgerow.expressions.tree import NodeKind
from hedgerow.independence.formulas import (
    FALSE,
    HAS_TEXT,
    IS_CHILD,
    TRUE,
    Fact,
    Formula,
    Label,
    Op,
    both,
    either,
    elsewhere,
    every,
    fresh,
    make,
    negated,
    ordered,
    some,
    unrolled,
)
from hedgerow.independence.routes import Action, Aspect, Made, Read, Route, Shape, Write, reach

# With more conditions than this at one node, all are taken to hold.
_MOST_CONDITIONS = 3

Marks = frozenset[tuple[int, int]]
"""The hops that a node may be: each is the number of a write, and a place in its route."""


class Site(NamedTuple):
    """What may happen at one node."""

    label: Label
    below: Marks = frozenset()
    is_removed: bool = False
    is_merged: bool = False
    is_rewritten: bool = False
    names: tuple[Label | None, ...] = ()
    values: tuple[str | None, ...] = ()
    inserted: tuple[Shape, ...] = ()
    merged: tuple[Shape, ...] = ()

    @property
    def vanishes(self) -> Formula:
        return _truth(self.is_removed or self.is_merged)


_Rule = Callable[["Change", Site, Any], Formula]


class Change:
    def __init__(self, writes: Sequence[Write]) -> None:
        self._writes = writes
        self._start = frozenset((number, 0) for number in range(len(writes)))
        self._sites: dict[tuple[Marks, Label], list[tuple[Formula, Site]]] = {}

    def touches(self, read: Read) -> Formula:
        """For the document node."""
        rules = [Change._arrives] * (Aspect.ARRIVAL in read.aspect) + [Change._departs]
        return either(*(self._later(rule, self._start, read) for rule in rules))

    def afterwards(self, formula: Formula) -> Formula:
        """That the formula may hold for the document once it is updated."""
        return TRUE if formula is TRUE else self._later(Change._stays, self._start, formula)

    def expand(self, formula: Formula, label: Label) -> Formula:
        """What a LATER formula says of a node with this label."""
        rule, marks, argument = formula.data
        if (marks, label) not in self._sites:
            self._sites[marks, label] = list(self._cases(marks, label))
        return either(*(both(condition, rule(self, site, argument)) for condition, site in self._sites[marks, label]))

    def _later(self, rule: _Rule, marks: Marks, argument: Hashable = None) -> Formula:
        """For a child. Where nothing is written, nothing changes."""
        if not marks:
            return argument if rule is Change._stays and isinstance(argument, Formula) else FALSE
        return make(Op.LATER, data=(rule, marks, argument))

    def _cases(self, marks: Marks, label: Label) -> Iterator[tuple[Formula, Site]]:
        by_condition: dict[Formula, list[tuple[int, int]]] = {}
        for number, place in sorted(marks):
            by_condition.setdefault(settled(self._writes[number].route[place].guard, label), []).append((number, place))
        by_condition.pop(FALSE, None)
        certain = by_condition.pop(TRUE, [])
        for size in range(len(by_condition) + 1) if len(by_condition) <= _MOST_CONDITIONS else ():
            for chosen in combinations(by_condition, size):
                yield both(*chosen), self._site(label, certain + [m for each in chosen for m in by_condition[each]])
        if len(by_condition) > _MOST_CONDITIONS:
            yield TRUE, self._site(label, certain)
            everything = certain + [mark for each in by_condition.values() for mark in each]
            yield either(*by_condition), self._site(label, everything)

    def _site(self, label: Label, marks: list[tuple[int, int]]) -> Site:
        below, here = set(), []
        for number, place in marks:
            route = self._writes[number].route
            place += not route[place].loops
            here += [self._writes[number]] * (place == len(route))
            while place < len(route):
                below.add((number, place))
                place = place + 1 if route[place].loops else len(route)

        def of(action: Action, is_merging: bool = False) -> list[Write]:
            return [each for each in here if each.action is action and each.is_merging == is_merging]

        def shapes(action: Action, is_merging: bool = False) -> tuple[Shape, ...]:
            return tuple(dict.fromkeys(shape for each in of(action, is_merging) for shape in each.shapes))

        holds = label.kind in (NodeKind.ELEMENT, NodeKind.DOCUMENT)
        is_rewritten = bool(of(Action.REWRITE))
        values = [each.text for each in shapes(Action.SET) if isinstance(each, Made)]
        return Site(
            label,
            frozenset(below if holds else ()),
            bool(of(Action.REMOVE)) or (is_rewritten and label.kind is NodeKind.TEXT),
            bool(of(Action.REMOVE, True)),
            is_rewritten and holds,
            tuple(each.label for each in shapes(Action.RENAME) if isinstance(each, Made)),
            (*values, *[None] * (is_rewritten and not holds)),
            shapes(Action.INSERT) if holds else (),
            shapes(Action.INSERT, True) if holds else (),
        )

    # Reads

    def _arrives(self, site: Site, read: Read) -> Formula:
        """Afterwards, a way that starts with this node and was not there before leads to the route's end."""
        route = read.route
        guard, loops = route[0][:2]
        rest = read._replace(route=route if loops else route[1:])
        skipped = self._arrives(site, read._replace(route=route[1:])) if loops else FALSE
        if not rest.route:
            return self._gains(site, guard)
        if settled(guard, site.label) is FALSE and not site.names:
            return skipped
        onward = reach(rest.route)
        if site.is_rewritten:
            return either(skipped, fresh(both(guard, some(onward))))
        deeper = either(some(self._later(Change._arrives, site.below, rest)), self._inserts(site, onward))
        opened = both(self._gains(site, guard), self._stays(site, some(onward)))
        return either(skipped, both(self._stays(site, guard), deeper), opened)

    def _departs(self, site: Site, read: Read) -> Formula:
        """A way that starts with this node is lost, or what is read at its end changes."""
        route, aspect, anchor = read
        guard, loops = route[0][:2]
        shorter = Read(route[1:], aspect, max(0, anchor - 1))
        rest = read if loops else shorter
        skipped = self._departs(site, shorter) if loops else FALSE
        if settled(guard, site.label) is FALSE:
            return skipped
        lost = FALSE
        if Aspect.DEPARTURE in aspect and not anchor:
            lost = either(site.vanishes, self._gains(site, negated(guard)))
        if not rest.route:
            named = _truth(Aspect.NAME in aspect and _is_renamed(site))
            string = self._string(site) if Aspect.STRING in aspect else FALSE
            return both(guard, either(lost, named, string, self._content(site) if Aspect.CONTENT in aspect else FALSE))
        lost = either(lost, _truth(site.is_rewritten and bool(aspect & ~(Aspect.ARRIVAL | Aspect.NAME))))
        child = rest.route[0].among_children
        deeper = child(self._later(Change._departs, site.below, rest))
        return either(skipped, both(guard, either(both(lost, child(reach(rest.route))), deeper)))

    def _content(self, site: Site) -> Formula:
        if site.is_rewritten:
            return either(some(TRUE), fresh(some(TRUE)))
        inner = some(self._later(Change._alters, site.below))
        return either(_truth(bool(site.values)), *(may_hold(each, TRUE) for each in site.inserted), inner)

    def _alters(self, site: Site, _: None) -> Formula:
        return either(_truth(site.is_removed or _is_renamed(site)), self._content(site))

    def _string(self, site: Site) -> Formula:
        if site.is_rewritten:
            return either(HAS_TEXT, fresh(HAS_TEXT))
        inner = some(both(IS_CHILD, self._later(Change._alters_string, site.below)))
        return either(_truth(bool(site.values)), *(may_hold(each, HAS_TEXT) for each in site.inserted), inner)

    def _alters_string(self, site: Site, _: None) -> Formula:
        if site.label.kind not in (NodeKind.ELEMENT, NodeKind.TEXT):
            return FALSE
        return either(HAS_TEXT if site.is_removed else FALSE, self._string(site))

    # Conditions

    def _inserts(self, site: Site, formula: Formula) -> Formula:
        return either(*(may_hold(each, formula) for each in (*site.inserted, *site.merged)))

    def _stays(self, site: Site, formula: Formula) -> Formula:
        """The formula holds afterwards."""
        op, parts = formula.op, formula.parts
        if site == Site(site.label):
            return formula
        if site.is_rewritten:
            return fresh(formula)
        if op in (Op.AND, Op.OR):
            return (both if op is Op.AND else either)(*(self._stays(site, part) for part in parts))
        if op in (Op.CHAIN, Op.NO_CHAIN):
            return self._stays(site, unrolled(formula))
        if op in (Op.TEST, Op.FACT):
            return either(formula, self._gains(site, formula))
        if op is Op.EVERY:
            return every(
                either(self._later(Change._goes, site.below), self._later(Change._stays, site.below, parts[0]))
            )
        if not formula.positive:
            return TRUE
        old = [self._later(Change._stays, site.below, part) for part in parts]
        new = [self._inserts(site, part) for part in parts]
        return either(ordered(*old), both(either(*new), *(either(some(o), n) for o, n in zip(old, new, strict=True))))

    def _goes(self, site: Site, _: None) -> Formula:
        return site.vanishes

    def _gains(self, site: Site, formula: Formula) -> Formula:
        """The formula holds afterwards, but not before."""
        op, parts = formula.op, formula.parts
        if site == Site(site.label) or formula in (TRUE, FALSE):
            return FALSE
        if op is Op.TEST:
            is_met = any(name is None or name.may(formula.data, formula.positive) for name in site.names)
            return negated(formula) if is_met else FALSE
        if site.is_rewritten:
            return both(negated(formula), fresh(formula))
        if op is Op.AND:
            return either(*(self._gains_one(site, part, parts) for part in parts))
        if op is Op.OR:
            return both(either(*(self._gains(site, part) for part in parts)), negated(formula))
        if op in (Op.CHAIN, Op.NO_CHAIN):
            return self._gains(site, unrolled(formula))
        if op is Op.FACT:
            refused = site.values and all(
                _decided(formula.data, each) is (not formula.positive) for each in site.values
            )
            return FALSE if refused else both(negated(formula), self._string(site))
        if op is Op.EVERY or not formula.positive:
            leaving = [negated(parts[0])] if op is Op.EVERY else parts
            lost = either(*(some(self._later(Change._loses, site.below, part)) for part in leaving))
            return both(lost, self._stays(site, formula), TRUE if op is Op.EVERY else negated(formula))
        won = (either(some(self._later(Change._gains, site.below, part)), self._inserts(site, part)) for part in parts)
        return both(either(*won), negated(formula), TRUE if op is Op.SOME else self._stays(site, formula))

    def _gains_one(self, site: Site, part: Formula, parts: tuple[Formula, ...]) -> Formula:
        gained = self._gains(site, part)
        return FALSE if gained is FALSE else both(gained, *(self._stays(site, p) for p in parts if p is not part))

    def _loses(self, site: Site, formula: Formula) -> Formula:
        return either(both(formula, site.vanishes), self._gains(site, negated(formula)))


def _truth(value: bool) -> Formula:
    return TRUE if value else FALSE


def _is_renamed(site: Site) -> bool:
    # In a namespace, the same name may come with another prefix.
    return any(name != site.label or site.label.namespace != "" for name in site.names)


def settled(formula: Formula, label: Label) -> Formula:
    """The formula, with the tests on the node itself answered."""
    if formula.op is Op.TEST:
        return _truth(label.may(formula.data, formula.positive))
    if formula.op in (Op.AND, Op.OR) and formula.parts:
        return (both if formula.op is Op.AND else either)(*[settled(part, label) for part in formula.parts])
    return formula


def _decided(fact: Fact, text: str | None) -> bool | None:
    if text is None or not isinstance(fact.operand, str) or fact.operator not in ("=", "!=", "contains"):
        return None
    return fact.operand in text if fact.operator == "contains" else (text == fact.operand) == (fact.operator == "=")


def may_hold(shape: Shape, formula: Formula) -> Formula:
    """For a new node. The result is the same at every node of the document."""
    op, parts = formula.op, formula.parts
    if not isinstance(shape, Made):
        route: Route = shape
        return elsewhere(reach(route, formula))
    if op in (Op.AND, Op.OR):
        return (both if op is Op.AND else either)(*(may_hold(shape, part) for part in parts))
    if shape.label is None:
        return TRUE
    if op in (Op.CHAIN, Op.NO_CHAIN):
        return may_hold(shape, unrolled(formula))
    if op is Op.TEST:
        return settled(formula, shape.label)
    if op is Op.FACT:
        return _truth(_decided(formula.data, shape.text) is not (not formula.positive))
    if op is Op.EVERY:
        return both(*(may_hold(child, parts[0]) for child in shape.sure))
    if not formula.positive:
        return TRUE
    return both(*(either(*(may_hold(child, part) for child in shape.children)) for part in parts))
