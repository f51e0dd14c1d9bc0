"""Sets of nodes as ways down from the document, and what a query reads or an update writes there."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, Flag, auto
from itertools import pairwise
from typing import NamedTuple

from hedgerow.expressions.tree import Axis, NodeKind, NodeTest
from hedgerow.independence.formulas import (
    FALSE,
    IS_ATTRIBUTE,
    IS_CHILD,
    IS_ELEMENT,
    TRUE,
    Formula,
    Label,
    Op,
    both,
    chain,
    negated,
    ordered,
    passes,
    some,
)


class Hop(NamedTuple):
    guard: Formula
    loops: bool = False
    """Whether it stands for any number of nested nodes, none included. A route's last hop does not."""
    before: tuple[Formula, ...] = ()
    after: tuple[Formula, ...] = ()
    """Siblings that it has on either side. Unlike the guard, these are not watched for changes."""

    def among_children(self, formula: Formula) -> Formula:
        """That a node has this hop as a child, and the formula holds for it."""
        return ordered(*self.before, formula, *self.after)


Route = tuple[Hop, ...]
"""The first hop is the document node; each further one is a child or an attribute of the one before."""

DOCUMENT: Route = (Hop(passes(NodeTest(NodeKind.DOCUMENT))),)
DOWN = Hop(IS_ELEMENT, loops=True)
ANYWHERE: tuple[Route, ...] = (DOCUMENT, (*DOCUMENT, DOWN, Hop(TRUE)))


class Aspect(Flag):
    """What matters about the nodes of a route."""

    ARRIVAL = auto()
    DEPARTURE = auto()
    NAME = auto()
    STRING = auto()
    CONTENT = auto()
    PRESENCE = ARRIVAL | DEPARTURE
    TREE = PRESENCE | NAME | CONTENT


class Read(NamedTuple):
    route: Route
    aspect: Aspect
    anchor: int = 0
    """The number of leading hops whose nodes may go away without harm, as a key's target may."""


@dataclass(frozen=True, slots=True)
class Made:
    """A node that an update constructs. With no label, it may be any node with anything inside."""

    label: Label | None
    children: tuple[Shape, ...] = ()
    """Each may occur any number of times."""
    sure: tuple[Made, ...] = ()
    """Those of the children that do occur."""
    text: str | None = None
    """Its string value, if that is known."""


Shape = Made | Route
"""A route stands for a copy of one of its nodes."""

ANYTHING = Made(None)
SOME_TEXT = Made(Label(NodeKind.TEXT))


class Action(Enum):
    REMOVE = auto()
    INSERT = auto()
    """The route leads to the parent."""
    RENAME = auto()
    SET = auto()
    """Give an attribute, a comment or an instruction another value."""
    REWRITE = auto()
    """Give a node any valid attributes and content."""


class Write(NamedTuple):
    route: Route
    action: Action
    shapes: tuple[Shape, ...] = ()
    """What is inserted; for RENAME and SET, a node with the new label or value."""
    is_merging: bool = False
    """Whether it only stands for neighbouring texts that become one node."""


@dataclass(slots=True)
class Footprint:
    reads: dict[Read, None] = field(default_factory=dict)
    writes: dict[Write, None] = field(default_factory=dict)
    premise: Formula = TRUE
    """It holds for every document that meets the rule."""
    outcome: Formula = TRUE
    """It holds for every document that breaks the rule."""

    def read(self, routes: Iterable[Route], aspect: Aspect, anchor: int = 0) -> None:
        self.reads.update((Read(route, aspect, anchor), None) for route in routes)

    def write(self, routes: Iterable[Route], action: Action, *shapes: Shape, is_merging: bool = False) -> None:
        self.writes.update((Write(route, action, shapes, is_merging), None) for route in routes)


def reach(hops: Route, end: Formula = TRUE) -> Formula:
    """That these hops, starting with this node, lead to a node where `end` holds."""
    formula = both(hops[-1].guard, end)
    for hop, following in reversed(list(pairwise(hops))):
        formula = chain(hop.guard, formula) if hop.loops else both(hop.guard, following.among_children(formula))
    return formula


def narrowed(routes: Iterable[Route], guard: Formula) -> list[Route]:
    found = ((*route[:-1], route[-1]._replace(guard=both(route[-1].guard, guard))) for route in routes)
    return [route for route in found if kinds_of(route[-1].guard)]


def kinds_of(guard: Formula) -> frozenset[NodeKind]:
    """The kinds of node for which it may hold."""
    if guard.op is Op.AND:
        return frozenset(NodeKind).intersection(*map(kinds_of, guard.parts))
    if guard.op is Op.OR:
        return frozenset().union(*map(kinds_of, guard.parts))
    if guard.op is Op.CHAIN:
        return kinds_of(guard.parts[1]) | {NodeKind.DOCUMENT, NodeKind.ELEMENT}
    if guard.op is Op.TEST and guard.data.kind and guard.positive:
        return frozenset([guard.data.kind])
    if guard.op is Op.TEST and guard.data == NodeTest(guard.data.kind):
        return frozenset(NodeKind) - {guard.data.kind}
    return frozenset((NodeKind.DOCUMENT, NodeKind.ELEMENT) if guard.op is Op.SOME else NodeKind)


def sees_text(route: Route) -> bool:
    """Whether it leads to text nodes, or has a condition on some."""
    seen: set[Formula] = set()
    children = [each for hop in route[1:] for each in (hop.guard, *hop.before, *hop.after)]
    for formula in [part for guard in (route[0].guard, *children) for part in guard.walk(seen)]:
        if formula.op in (Op.SOME, Op.ORDERED, Op.EVERY):
            children += map(negated, formula.parts) if formula.op is Op.EVERY else formula.parts
    return any(NodeKind.TEXT in kinds_of(each) for each in children)


def child_guard(axis: Axis, test: NodeTest) -> Formula:
    """For a step that goes down at least one level."""
    if axis is Axis.ATTRIBUTE:
        return passes(test) if test.kind is NodeKind.ATTRIBUTE else both(passes(test), IS_ATTRIBUTE)
    return FALSE if test.kind is NodeKind.ATTRIBUTE else IS_CHILD if test.kind is None else passes(test)


def extended(routes: Iterable[Route], *hops: Hop) -> list[Route]:
    holders = (route for route in routes if kinds_of(route[-1].guard) & {NodeKind.DOCUMENT, NodeKind.ELEMENT})
    return [(*route, *hops) for route in holders if hops[-1].guard is not FALSE]


def parents(route: Route, condition: Formula | None = None) -> list[Route]:
    """`condition` is what holds for the parent; by default, that it has the route's node."""
    routes, front = [], route[:-1]
    while front and front[-1].loops:
        routes.append((*front, Hop(front[-1].guard)))
        front = front[:-1]
    return narrowed([front, *routes] if front else routes, some(route[-1].guard) if condition is None else condition)


def ancestors(route: Route) -> list[Route]:
    return [
        (*route[: at + hop.loops], Hop(both(hop.guard, some(reach(route[at + (not hop.loops) :])))))
        for at, hop in enumerate(route[:-1])
    ]


def along(routes: list[Route], axis: Axis, test: NodeTest) -> list[Route]:
    """A step on one of XPath's axes. Sideways it gives more nodes than the step does; otherwise it is exact."""
    guard = child_guard(axis, test)
    own = narrowed(routes, passes(test)) if "self" in axis else []
    if axis in (Axis.CHILD, Axis.ATTRIBUTE):
        return extended(routes, Hop(guard))
    if axis in (Axis.DESCENDANT, Axis.DESCENDANT_OR_SELF):
        return own + extended(routes, DOWN, Hop(guard))
    if axis is Axis.PARENT:
        return narrowed([parent for route in routes for parent in parents(route)], passes(test))
    if axis in (Axis.ANCESTOR, Axis.ANCESTOR_OR_SELF):
        return own + narrowed([each for route in routes for each in ancestors(route)], passes(test))
    if axis in (Axis.FOLLOWING_SIBLING, Axis.PRECEDING_SIBLING):
        found = []
        for route in narrowed(routes, IS_CHILD):
            hop = Hop(guard, after=(route[-1].guard,)) if axis.is_reverse else Hop(guard, before=(route[-1].guard,))
            found += extended(parents(route, hop.among_children(guard)), hop)
        return found
    return own if axis is Axis.SELF or not routes else extended([DOCUMENT], DOWN, Hop(guard))
