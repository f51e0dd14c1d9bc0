"""Regular tree patterns: what they select in a document, and what they read in any."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.constraints.views import Template
from hedgerow.expressions.context import Environment
from hedgerow.expressions.model import Node
from hedgerow.expressions.query import Query
from hedgerow.expressions.tree import Axis, Expr, Step, steps_of
from hedgerow.independence.conditions import selects
from hedgerow.independence.formulas import TRUE, Formula, Op, both, ordered
from hedgerow.independence.routes import DOCUMENT, Aspect, Route, narrowed
from hedgerow.independence.tracing import Tracer

Row = tuple[Node, ...]


class Matcher:
    """Sibling edges map in order, to paths that share no first step."""

    def __init__(self, template: Template) -> None:
        self._path = Query(template.path)
        self._selects = bool(template.variable)
        self._branches = [Matcher(each) for each in template.branches]

    def rows(self, document: Node, environment: Environment | None = None) -> list[Row]:
        """The selected nodes of each embedding, without repeats. Raises QueryError."""
        return list(dict.fromkeys(row for _, row in self._from(document, environment or Environment())))

    def _from(self, start: Node, environment: Environment) -> Iterator[tuple[int, Row]]:
        """Each row comes with the place of the edge's first step."""
        for node in self._path.run(start, environment):
            if isinstance(node, Node) and (node is not start or start.parent is None):
                first = next((each for each in (node, *node.ancestors()) if each.parent is start), node)
                yield from ((first.order, row) for row in self._at(node, environment))

    def _at(self, node: Node, environment: Environment) -> list[Row]:
        # For each row so far, only its earliest end matters to the branches that follow.
        ends: dict[Row, int] = {(node,) if self._selects else (): -1}
        for branch in self._branches:
            options = sorted(branch._from(node, environment), key=lambda each: each[0])
            longer: dict[Row, int] = {}
            for row, end in ends.items():
                environment.budget.spend(len(options))
                for place, more in options:
                    if place > end:
                        longer.setdefault(row + more, place)
            ends = longer
        return list(ends)


def trace_pattern(template: Template, tracer: Tracer, start: tuple[Route, ...] = (DOCUMENT,)) -> list[Route]:
    """Note what it reads, and give the selected nodes."""
    routes = narrowed(tracer.trace(template.path, start).routes, _has_branches(template))
    tracer.footprint.read(routes, Aspect.PRESENCE)
    below = [route for branch in template.branches for route in trace_pattern(branch, tracer, tuple(routes))]
    return routes + below if template.variable else below


def _has_branches(template: Template) -> Formula:
    needs = [selects(each.path, None, _has_branches(each)).formula for each in template.branches]
    if all(need.op is Op.SOME and _starts_down(each.path) for need, each in zip(needs, template.branches, strict=True)):
        return ordered(*(need.parts[0] for need in needs))
    return both(TRUE, *needs)


def _starts_down(path: Expr) -> bool:
    first = steps_of(path)[0]
    return isinstance(first, Step) and first.axis in (Axis.CHILD, Axis.ATTRIBUTE, Axis.DESCENDANT)
