"""What can break a rule that holds. Unlike a view, a rule survives many changes to what it reads."""

from __future__ import annotations

from collections.abc import Sequence

from hedgerow.constraints.paths import TEXT, Column, Path, Step, common_prefix, is_simple
from hedgerow.constraints.statements import Fd, Inclusion, Key, Ref, Rule
from hedgerow.expressions.tree import NodeKind, NodeTest
from hedgerow.independence.formulas import (
    FALSE,
    IS_ATTRIBUTE,
    IS_ELEMENT,
    IS_TEXT,
    TRUE,
    Formula,
    both,
    chain,
    either,
    negated,
    ordered,
    passes,
    some,
)
from hedgerow.independence.routes import DOCUMENT, DOWN, Aspect, Footprint, Hop, Route, reach

_VALUE = Aspect.CONTENT
_SHAPES = (some(IS_ELEMENT), some(IS_ATTRIBUTE), negated(some(either(IS_ELEMENT, IS_ATTRIBUTE))))
"""Two nodes with the same value agree on each of these, and every node has at least one."""


def rule_footprint(rule: Rule, strong: bool) -> Footprint:
    footprint, context = Footprint(), rule.context.path
    if isinstance(rule, Key):
        _key(rule, footprint)
        footprint.outcome = reach(_route(context + rule.target.path))
    elif isinstance(rule, Fd):
        for column in rule.right:
            _rows(footprint, context, (*rule.left, column), Aspect.ARRIVAL, strong, must_be_whole=True)
        if not strong:
            ways = [_guarded(_route(context), each.path, [left.path for left in rule.left]) for each in rule.right]
            footprint.outcome = either(*map(_twice, ways))
    elif isinstance(rule, Ref):
        _key(rule.key, footprint)
        _rows(footprint, context, rule.field_columns, Aspect.ARRIVAL, strong)
        _rows(footprint, rule.key.context.path, rule.key.field_columns, Aspect.DEPARTURE, strong)
    elif isinstance(rule, Inclusion):
        sides = [(rule.left, rule.right), (rule.right, rule.left)][: 1 + rule.both_ways]
        if not strong:
            footprint.outcome = either(*(reach(_route(context + each.path)) for left, _ in sides for each in left))
        for left, right in sides:
            for one, other in zip(left, right, strict=True):
                # Blank text is a node, but no value.
                if not (one.path and one.path[-1].name == TEXT):
                    for shape in _SHAPES:
                        _require(footprint, context, either(negated(_has(one.path, shape)), _has(other.path, shape)))
            _rows(footprint, context, left, Aspect.ARRIVAL, strong)
            _rows(footprint, context, right, Aspect.DEPARTURE, strong)
    else:
        footprint.read([DOCUMENT], Aspect.TREE)
    return footprint


def _key(key: Key, footprint: Footprint) -> None:
    """A target may go; a field may not, unless with its target."""
    target = _route(key.context.path + key.target.path)
    footprint.read([target], Aspect.ARRIVAL)
    for column in key.fields:
        footprint.read([(*target, *_hops(column.path))], Aspect.PRESENCE | _VALUE, len(target))
        _require(footprint, key.context.path + key.target.path, _has(column.path))


def _require(footprint: Footprint, path: Path, formula: Formula) -> None:
    footprint.premise = both(footprint.premise, negated(reach(_route(path), negated(formula))))


def _has(path: Path, end: Formula = TRUE) -> Formula:
    return some(reach(_hops(path), end)) if path else end


def _twice(route: Route) -> Formula:
    """That the route leads to two nodes, as it must for two values to differ."""
    if len(route) == 1:
        return FALSE
    guard, rest = route[0].guard, route[1:]
    if not route[0].loops:
        return both(guard, either(some(_twice(rest)), ordered(reach(rest), reach(rest))))
    below = reach(route)
    return chain(
        guard, either(_twice(rest), both(guard, either(ordered(below, below), both(reach(rest), some(below)))))
    )


def _rows(
    footprint: Footprint,
    context: Path,
    columns: Sequence[Column],
    harm: Aspect,
    strong: bool,
    must_be_whole: bool = False,
) -> None:
    """`harm` is what breaks the rule: a row that comes, or one that goes while its context stays."""
    start = _route(context)
    for column in columns:
        path = column.path
        others = [each.path for each in columns if each is not column and must_be_whole and not strong]
        route = (*start, *_hops(path)) if not others else _guarded(start, path, others)
        aspect = harm if column.by_node else harm | _VALUE
        if path and path[-1].name == TEXT:
            # text() is all of an element's own text, so a piece that comes or goes changes its value.
            footprint.read([route], Aspect.PRESENCE | _VALUE, len(route) - 1)
        footprint.read([route], aspect, len(start))
        for length in range(len(path) + 1) if strong else ():
            footprint.read([(*start, *_hops(path[:length]))], Aspect.PRESENCE, len(start))
    shared = common_prefix(each.path for each in columns)
    if not all(is_simple(each.path[len(shared) :]) for each in columns):
        # Which nodes make a row together then depends on the names above them.
        footprint.read([(*_route(context + shared), DOWN, Hop(IS_ELEMENT))], Aspect.NAME)


def _guarded(start: Route, path: Path, others: Sequence[Path]) -> Route:
    """The way to one cell of a row that has all its other cells too."""
    route = start
    for length in range(len(path) + 1):
        route = (*route, *_hops(path[length - 1 : length])) if length else route
        rests = [each[length:] for each in others if len(common_prefix([path, each])) == length]
        route = (*route[:-1], Hop(both(route[-1].guard, *map(_has, rests))))
    return route


def _route(path: Path) -> Route:
    return (*DOCUMENT, *_hops(path))


def _hops(path: Path) -> Route:
    return tuple(hop for step in path for hop in (*[DOWN] * step.deep, Hop(_test(step))))


def _test(step: Step) -> Formula:
    if step.name == TEXT:
        return IS_TEXT
    kind = NodeKind.ELEMENT if step.is_element else NodeKind.ATTRIBUTE
    return passes(NodeTest(kind, step.namespace, None if step.name == "*" else step.name.removeprefix("@")))
