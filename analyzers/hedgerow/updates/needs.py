"""What a query or an update can look at: absolute paths without predicates, each with a level.

This is the path extraction of Baazizi's thesis (2012). The consumer of a value picks the level.
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from hedgerow.expressions import tree
from hedgerow.expressions.functions import LIBRARY
from hedgerow.expressions.tree import Axis, Expr, Module, NodeKind, NodeTest, Place
from hedgerow.syntax.names import local_of

ANY_NODE = NodeTest()
ANY_ELEMENT = NodeTest(NodeKind.ELEMENT)
_MOST_ROUTES = 200
_MOST_VISITS = 20_000

# Functions that look at nodes but not into them, and those that hand their nodes on.
_SHALLOW = frozenset(
    "boolean not empty exists count name local-name namespace-uri node-name lang "  # noqa: SIM905
    "in-scope-prefixes namespace-uri-for-prefix".split()
)
_PASSING = frozenset(
    "head tail reverse unordered subsequence insert-before remove zero-or-one one-or-more exactly-one "  # noqa: SIM905
    "outermost innermost".split()
)


class Level(IntEnum):
    NODE = 1
    """Node only."""
    CHILDREN = 2
    """One level below."""
    SUBTREE = 3
    """Everything below."""


class Move(NamedTuple):
    axis: Axis
    test: NodeTest


Route = tuple[Move, ...]
_Routes = frozenset[Route]
_NONE: _Routes = frozenset()
_DOCUMENT: _Routes = frozenset({()})


class Needs(NamedTuple):
    reads: frozenset[tuple[Route, Level]]
    """Enough for a projection whose nodes know where they stand in the text."""
    surroundings: frozenset[tuple[Route, Level]]
    """What a projection that is written out needs as well, to tell where new nodes go."""
    writes: frozenset[Route]
    unbounded: str = ""
    """Why the whole document is needed, if no paths could be found."""


class _Unbounded(Exception):
    pass


def needs_of(module: Module) -> Needs:
    extraction = _Extraction(module)
    try:
        extraction.use(module.body, _DOCUMENT, {}, Level.SUBTREE)
    except (_Unbounded, RecursionError) as error:
        why = str(error) if isinstance(error, _Unbounded) else "it is nested too deeply"
        return Needs(frozenset({((), Level.SUBTREE)}), frozenset(), frozenset(), why)
    return Needs(frozenset(extraction.reads), frozenset(extraction.surroundings), frozenset(extraction.writes))


def _then(routes: _Routes, axis: Axis, test: NodeTest) -> _Routes:
    return frozenset([(*route, Move(axis, test)) for route in routes])


class _Extraction:
    def __init__(self, module: Module) -> None:
        self.reads: set[tuple[Route, Level]] = set()
        self.surroundings: set[tuple[Route, Level]] = set()
        self.writes: set[Route] = set()
        self._globals = {each.name: each for each in module.variables}
        self._functions = {(each.name, len(each.parameters)): each for each in module.functions}
        self._under_way: set[object] = set()
        self._visits = 0

    def need(self, routes: _Routes, level: Level = Level.NODE) -> _Routes:
        self.reads.update((route, level) for route in routes)
        return routes

    def use(self, expr: Expr, focus: _Routes, scope: dict[str, _Routes], level: Level = Level.NODE) -> _Routes:
        return self.need(self.routes(expr, focus, scope), level)

    def routes(self, expr: Expr, focus: _Routes, scope: dict[str, _Routes]) -> _Routes:
        """Where the nodes of the document are that an expression may yield."""
        self._visits += 1
        found = self._routes(expr, focus, scope)
        if len(found) > _MOST_ROUTES or self._visits > _MOST_VISITS:
            raise _Unbounded("it has too many paths")
        return found

    def _routes(self, expr: Expr, focus: _Routes, scope: dict[str, _Routes]) -> _Routes:
        match expr:
            case tree.Root():
                return _DOCUMENT
            case tree.ContextItem():
                return focus
            case tree.Variable(name=name):
                return scope[name] if name in scope else self._global(name)
            case tree.Step(axis=axis, test=test, predicates=predicates):
                if axis in (Axis.REFERENCE, Axis.IDREF, Axis.REVERSE_IDREF):
                    raise _Unbounded("it follows references")
                return self._filtered(_then(focus, axis, test), predicates, scope)
            case tree.Filter(base=base, predicates=predicates):
                return self._filtered(self.routes(base, focus, scope), predicates, scope)
            case tree.Path(steps=(first, *steps)):
                focus = self.routes(first, focus, scope)
                for step in steps:
                    # Any other kind of step may give something for each node, whatever is in it.
                    focus = self.routes(step, focus if isinstance(step, tree.Step) else self.need(focus), scope)
                return focus
            case tree.SimpleMap(source=source, body=body):
                return self.routes(body, self.use(source, focus, scope), scope)
            case tree.Repeat():
                raise _Unbounded("it repeats a path")
            case tree.Sequence(items=parts) | tree.SetOperation(operator="union", operands=parts):
                return _NONE.union(*[self.routes(part, focus, scope) for part in parts])
            case tree.SetOperation(operands=parts):
                return _NONE.union(*[self.use(part, focus, scope) for part in parts])
            case tree.If():
                self.use(expr.condition, focus, scope)
                return self.routes(expr.then, focus, scope) | self.routes(expr.otherwise, focus, scope)
            case tree.Flwor(clauses=clauses, result=result):
                return self.routes(result, focus, self._bound(clauses, focus, scope))
            case tree.Quantified(clauses=clauses, condition=condition):
                self.use(condition, focus, self._bound(clauses, focus, scope))
            case tree.Transform():
                for clause in expr.clauses:
                    self.use(clause.source, focus, scope, Level.SUBTREE)
                    scope = scope | {clause.variable: _NONE}
                self.routes(expr.modify, focus, scope)
                return self.routes(expr.result, focus, scope)
            case tree.TypeOperation(operator="treat", operand=operand):
                return self.use(operand, focus, scope)
            case tree.Call():
                return self._call(expr, focus, scope)
            case tree.Update():
                self._update(expr, focus, scope)
            case tree.Logical() | tree.Comparison(operator="is" | "<<" | ">>") | tree.TypeOperation("instance"):
                self._operands(expr, focus, scope, Level.NODE)
            case _:
                self._operands(expr, focus, scope, Level.SUBTREE)
        return _NONE

    def _operands(self, node: tree.Syntax, focus: _Routes, scope: dict[str, _Routes], level: Level) -> None:
        for part in node.parts():
            if isinstance(part, Expr):
                self.use(part, focus, scope, level)
            else:
                self._operands(part, focus, scope, level)

    def _filtered(self, routes: _Routes, predicates: tuple[Expr, ...], scope: dict[str, _Routes]) -> _Routes:
        # Every candidate stays: it may count for a position, or make the predicate fail with an error.
        for predicate in predicates:
            self.use(predicate, self.need(routes), scope)
        return routes

    def _bound(self, clauses: tuple[tree.Clause, ...], focus: _Routes, scope: dict[str, _Routes]) -> dict[str, _Routes]:
        for clause in clauses:
            if isinstance(clause, tree.For | tree.Let):
                scope = scope | {clause.variable: self.use(clause.source, focus, scope)}
                if isinstance(clause, tree.For) and clause.position:
                    scope[clause.position] = _NONE
            else:
                self._operands(clause, focus, scope, Level.NODE if isinstance(clause, tree.Where) else Level.SUBTREE)
        return scope

    def _global(self, name: str) -> _Routes:
        declaration = self._globals.get(name)
        if declaration is None or declaration.value is None:
            return _NONE
        return self.need(self._inlined(f"${local_of(name)}", declaration.value, _DOCUMENT, {}))

    def _inlined(self, label: str, body: Expr, focus: _Routes, scope: dict[str, _Routes]) -> _Routes:
        if id(body) in self._under_way:
            raise _Unbounded(f"{label} is recursive")
        self._under_way.add(id(body))
        routes = self.routes(body, focus, scope)
        self._under_way.remove(id(body))
        return routes

    def _typed(self, routes: _Routes, wanted: tree.SequenceType | None) -> _Routes:
        return self.need(routes, Level.SUBTREE if wanted and isinstance(wanted.item, str) else Level.NODE)

    def _call(self, call: tree.Call, focus: _Routes, scope: dict[str, _Routes]) -> _Routes:
        name = call.name
        arguments = [self.routes(each, focus, scope) for each in call.arguments]
        if function := self._functions.get((name, len(arguments))):
            pairs = zip(function.parameters, arguments, strict=True)
            inner = {parameter.name: self._typed(routes, parameter.type) for parameter, routes in pairs}
            return self._typed(self._inlined(f"{local_of(name)}()", function.body, _NONE, inner), function.type)
        # doc() may name the document itself.
        if name in ("id", "idref", "doc") or name not in LIBRARY:
            raise _Unbounded(f"it calls {local_of(name)}()")
        parameters = LIBRARY[name].parameters
        arguments += [focus] * LIBRARY[name].implies_focus(len(arguments))
        passed = _NONE
        for parameter, routes in zip([*parameters, *parameters[-1:] * len(arguments)], arguments, strict=False):
            takes_nodes = name in _SHALLOW or name in _PASSING or name in ("root", "has-children")
            if takes_nodes and not isinstance(parameter.type.item, str):
                passed |= self.need(routes)
            else:
                self.need(routes, Level.SUBTREE)
        if name == "has-children":
            self.need(_then(passed, Axis.CHILD, ANY_NODE))
        return _DOCUMENT if name == "root" else passed if name in _PASSING else _NONE

    def _update(self, update: tree.Update, focus: _Routes, scope: dict[str, _Routes]) -> None:
        targets = self.use(update.target, focus, scope)
        self.writes |= targets
        around = _NONE
        if isinstance(update, tree.Insert | tree.Replace | tree.ReplaceValue):
            self.use(update.source, focus, scope, Level.SUBTREE)
            is_beside = isinstance(update, tree.Insert) and update.place in (Place.BEFORE, Place.AFTER)
            around = _then(targets, Axis.PARENT, ANY_NODE) if is_beside or isinstance(update, tree.Replace) else targets
        elif isinstance(update, tree.Rename):
            name = update.name.value
            self.use(name, focus, scope, Level.SUBTREE)
            is_text = isinstance(name, tree.Literal) and isinstance(name.value, str)
            if not is_text or dict(update.name.namespaces).get(""):
                # The element may get a default namespace, which its children must then undeclare.
                self.need(_then(targets, Axis.CHILD, ANY_ELEMENT))
        self.surroundings.update((route, Level.CHILDREN) for route in around)
