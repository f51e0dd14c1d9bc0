"""Evaluate paths on a graph, a whole set of nodes at a time.

Steps, groups, and predicates made of paths, `and`, `or` and `not` take time linear in the document. Whatever needs
text, values or positions is handed to the expression evaluator, one node at a time. Both raise QueryError.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, partial

from hedgerow.expressions import tree
from hedgerow.expressions.context import Environment
from hedgerow.expressions.dependencies import focus_use, free_variables, is_positional
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import Node
from hedgerow.expressions.query import Query
from hedgerow.expressions.tree import Axis, Expr, NodeKind, NodeTest, Step, steps_of
from hedgerow.expressions.values import Items, truth
from hedgerow.graph.axes import Nodes
from hedgerow.graph.bridge import GraphReferences
from hedgerow.graph.document import Graph
from hedgerow.graph.forest import Forest, Tree
from hedgerow.text.limits import Limits
from hedgerow.text.work import paced, pulse

# From a part of a path's result, to the nodes that it started from and that lead there.
Back = Callable[[Nodes], Nodes]
Trace = tuple[Nodes, Back]
# Inside a repeated group: for each step, the nodes that have gone through it already.
_Seen = dict[int, Nodes] | None

ANYWHERE = Step(Axis.DESCENDANT_OR_SELF, NodeTest())
_LIMITS = Limits()
_IN_GRAPH = (NodeKind.ELEMENT, NodeKind.ATTRIBUTE, NodeKind.DOCUMENT)
_NEVER_TO_TEXT = (Axis.PARENT, Axis.ANCESTOR, Axis.ANCESTOR_OR_SELF, Axis.SELF, Axis.ATTRIBUTE, Axis.REFERENCE)
_NEVER_FROM_TEXT = (Axis.CHILD, Axis.ATTRIBUTE, Axis.DESCENDANT, Axis.IDREF, Axis.REVERSE_IDREF)
_GENERAL = ("=", "!=", "<", "<=", ">", ">=")


class Evaluator:
    def __init__(self, forest: Forest, bounds: Limits = _LIMITS) -> None:
        self.forest = forest
        self.variables: Mapping[str, int] = {}
        self.bounds = bounds
        self.steps = 0
        """How much work it has done: about one for each node that a step started from or reached."""
        self._compiled: dict[Expr, Query] = {}
        self._references: dict[Tree, GraphReferences] = {}
        self._is_structural = cache(is_structural)
        self._shortened = cache(_shortened)

    @staticmethod
    def of(graph: Graph, bounds: Limits = _LIMITS) -> Evaluator:
        return Evaluator(Forest([graph]), bounds)

    def select(self, path: Expr, nodes: Nodes | None = None) -> Nodes:
        """From the roots, by default. The result may be a set that was given, so leave it as it is."""
        return self.trace(path, self.forest.roots if nodes is None else nodes)[0]

    def trace(self, path: Expr, nodes: Nodes, seen: _Seen = None) -> Trace:
        pulse()
        if not nodes:
            return nodes, _nothing
        match path:
            case Step() if not any(map(is_positional, path.predicates)):
                return self._step(path, (), nodes, seen)
            case tree.Coloured() if not any(map(is_positional, path.step.predicates)):
                return self._step(path.step, path.colours, nodes, seen)
            case tree.Path():
                return self._sequence(path, nodes, seen)
            case tree.ContextItem():
                return nodes, _same
            case tree.Root():
                return self.forest.roots, partial(_all_if_any, nodes)
            case tree.Variable(name=name) if name in self.variables:
                return {self.variables[name]}, partial(_all_if_any, nodes)
            case tree.SetOperation(operator="union"):
                traces = [self.trace(each, nodes, seen) for each in path.operands]
                found = set().union(*(each for each, _ in traces))
                return found, lambda reached: set().union(*(back(reached & own) for own, back in traces))
            case tree.Repeat():
                return self._repeat(path, nodes, seen)
            case tree.Filter() if not any(map(is_positional, path.predicates)):
                found, back = self.trace(path.base, nodes, seen)
                return self._filtered(path.predicates, found), back
        return self._by_node(path, nodes)

    def holding(self, condition: Expr, nodes: Nodes) -> Nodes:
        """The nodes at which a predicate holds that does not count positions."""
        match condition:
            case tree.Logical(operator="and"):
                return self._filtered(condition.operands, nodes)
            case tree.Logical():
                found: Nodes = set()
                for each in condition.operands:
                    found |= self.holding(each, nodes - found)
                return found
            case tree.Call(name="not", arguments=(inner,)):
                return nodes - self.holding(inner, nodes)
            case tree.Comparison(sign, left, right) if sign in _GENERAL and not focus_use(right):
                if self._is_structural(left):
                    found, back = self.trace(left, nodes)
                    return back(self._comparing(condition, found))
        if self._is_structural(condition):
            found, back = self.trace(condition, nodes)
            return back(found)
        return self._true_at(condition, nodes)

    def _filtered(self, predicates: tuple[Expr, ...], nodes: Nodes) -> Nodes:
        for predicate in predicates:
            nodes = nodes and self.holding(predicate, nodes)
        return nodes

    def _step(self, step: Step, colours: tuple[str, ...], nodes: Nodes, seen: _Seen) -> Trace:
        forest = self.forest
        if seen is not None:
            earlier = seen.setdefault(id(step), set())
            nodes = nodes - earlier
            earlier |= nodes
        parts = []
        for each in forest.coloured(colours):
            sources = forest.lowered(each, nodes)
            parts.append((each, sources, each.axes.image(step.axis, step.test, sources)))
            self.steps += len(sources) + len(parts[-1][2])

        def back(reached: Nodes) -> Nodes:
            return _united(
                [
                    forest.lifted(each, each.axes.back(step.axis, sources, forest.lowered(each, reached) & image))
                    for each, sources, image in parts
                ]
            )

        return self._filtered(step.predicates, _united([forest.lifted(each, image) for each, _, image in parts])), back

    def _sequence(self, path: tree.Path, nodes: Nodes, seen: _Seen) -> Trace:
        backs = []
        # Equal paths share their shortened steps, but `seen` must tell them apart.
        for step in self._shortened(path) if seen is None else path.steps:
            nodes, back = self.trace(step, nodes, seen)
            backs.append(back)

        def all_back(reached: Nodes) -> Nodes:
            for back in reversed(backs):
                reached = back(reached)
            return reached

        return nodes, all_back

    def _repeat(self, group: tree.Repeat, nodes: Nodes, seen: _Seen) -> Trace:
        """With `seen`, this is the search through pairs of a node and a position in the path."""
        is_once, may_stay = group.occurs == "?", group.occurs != "+"
        found = set(nodes) if may_stay else set()
        frontier, seen = nodes, {} if seen is None else seen
        while frontier:
            frontier = self.trace(group.body, frontier, seen)[0] - found
            found |= frontier
            frontier = set() if is_once else frontier

        @cache
        def one_round() -> Trace:
            return self.trace(group.body, nodes if is_once else nodes | found)

        def back(reached: Nodes) -> Nodes:
            image, round_back = one_round()
            leading, frontier = set(reached) if may_stay else set(), reached
            while frontier:
                frontier = round_back(frontier & image) - leading
                leading |= frontier
                frontier = set() if is_once else frontier
            return leading & nodes

        return found, back

    # With the expression evaluator

    def _by_node(self, path: Expr, nodes: Nodes) -> Trace:
        forest = self.forest
        sources: dict[int, list[int]] = {}
        step, colours = (path.step, path.colours) if isinstance(path, tree.Coloured) else (path, ())
        for each in forest.coloured(colours):
            for number in paced(forest.lowered(each, nodes), 16):
                found = [each.bridge.number(n) if isinstance(n, Node) else None for n in self._run(step, each, number)]
                if None in found:
                    raise QueryError("", "This path must lead to elements or attributes").at(path)
                for target in forest.lifted(each, (n for n in found if n is not None)):
                    sources.setdefault(target, []).extend(forest.lifted(each, [number]))
        return set(sources), lambda reached: {source for node in reached for source in sources[node]}

    def _comparing(self, comparison: tree.Comparison, nodes: Nodes) -> Nodes:
        value = comparison.right.value if isinstance(comparison.right, tree.Literal) else None
        graph = self.forest.trees[0].graph
        is_direct = isinstance(value, str) and comparison.operator == "=" and max(nodes, default=0) < len(graph)
        if is_direct and all(route.is_attribute for route in set(map(graph.route.__getitem__, nodes))):
            return {node for node in paced(nodes) if graph.values[node] == value}
        start, end = comparison.start, comparison.end
        own = tree.Comparison(comparison.operator, tree.ContextItem(), comparison.right, start=start, end=end)
        return self._true_at(own, nodes)

    def _true_at(self, condition: Expr, nodes: Nodes) -> Nodes:
        forest = self.forest
        found: Nodes = set()
        for each in forest.trees:
            own = paced(forest.lowered(each, nodes), 16)
            try:
                found |= forest.lifted(each, [number for number in own if truth(self._run(condition, each, number))])
            except QueryError as error:
                raise error.at(condition) from None
        return found

    def _run(self, expr: Expr, where: Tree, number: int) -> Items:
        if expr not in self._compiled:
            self._compiled[expr] = Query(expr)
        if where not in self._references:
            self._references[where] = GraphReferences(where.bridge.document, lambda: where.bridge)
        names = free_variables(expr) if self.variables else ()
        variables: dict[str, Items] = {name: [self.node(self.variables[name])] for name in names}
        environment = Environment(variables, self._references[where], limits=self.bounds)
        return self._compiled[expr].run(where.bridge.node(number), environment)

    def node(self, number: int) -> Node:
        home, own = self.forest.home(number)
        return home.bridge.node(own)


def is_structural(path: Expr) -> bool:
    """Whether this is a path on which a graph, which has no text, agrees with XPath. Predicates may be anything."""
    match path:
        case Step(axis, test):
            return test.kind in _IN_GRAPH or (test.kind is None and axis in _NEVER_TO_TEXT)
        case tree.Path(steps):
            pairs = zip(steps, (*steps[1:], None), strict=True)
            return all(is_structural(step) or (step == ANYWHERE and _skips_text(after)) for step, after in pairs)
        case tree.SetOperation("union", operands):
            return all(map(is_structural, operands))
        case tree.Repeat(body=inner) | tree.Filter(base=inner) | tree.Coloured(step=inner):
            return is_structural(inner)
    return isinstance(path, tree.Root | tree.ContextItem)


def _skips_text(step: Expr | None) -> bool:
    step = step.step if isinstance(step, tree.Coloured) else step
    if isinstance(step, tree.SetOperation):
        return all(_skips_text(steps_of(each)[0]) for each in step.operands)
    return isinstance(step, Step) and step.axis in _NEVER_FROM_TEXT


def _shortened(path: tree.Path) -> list[Expr]:
    """`//a` is `descendant::a`, which need not list every element first."""
    steps: list[Expr] = []
    for step in path.steps:
        is_child = isinstance(step, Step) and step.axis is Axis.CHILD and not any(map(is_positional, step.predicates))
        if isinstance(step, Step) and is_child and steps[-1:] == [ANYWHERE]:
            steps[-1] = Step(Axis.DESCENDANT, step.test, step.predicates, start=step.start, end=step.end)
        else:
            steps.append(step)
    return steps


def _united(sets: list[Nodes]) -> Nodes:
    return sets[0] if len(sets) == 1 else set().union(*sets)


def _nothing(_: Nodes) -> Nodes:
    return set()


def _same(nodes: Nodes) -> Nodes:
    return nodes


def _all_if_any(nodes: Nodes, reached: Nodes) -> Nodes:
    return nodes if reached else set()
