"""Run a query on routes instead of nodes, to learn what it reads and writes in any document.

If no update changes what is read, the query gives the same result or fails. A value is read only where it
is used, so `a/b` does not depend on an `a` without a `b`. What is not modelled reads the whole document.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from hedgerow.expressions import tree
from hedgerow.expressions.dependencies import bound_by, is_positional
from hedgerow.expressions.functions import LIBRARY
from hedgerow.expressions.tree import Axis, Expr, Module, NodeKind, NodeTest, Place
from hedgerow.independence.conditions import MOST_COUNTED, ROOT, TRANSPARENT, Subject, condition, conjuncts, survives
from hedgerow.independence.formulas import IS_ELEMENT, TRUE, Formula, ordered
from hedgerow.independence.routes import (
    ANYTHING,
    ANYWHERE,
    DOCUMENT,
    DOWN,
    SOME_TEXT,
    Action,
    Aspect,
    Footprint,
    Hop,
    Made,
    Route,
    Shape,
    along,
    child_guard,
    extended,
    narrowed,
    parents,
)
from hedgerow.independence.writes import as_content, constructed, label_of, set_value
from hedgerow.text.work import Budget

TRACING_STEPS = 50_000
_MOST_ROUTES = 48
_ANY_DEPTH = tree.Step(Axis.DESCENDANT_OR_SELF, NodeTest())
_DOWNWARD = (Axis.CHILD, Axis.ATTRIBUTE, Axis.DESCENDANT, Axis.DESCENDANT_OR_SELF, Axis.SELF)
_LINKS = (Axis.REFERENCE, Axis.IDREF, Axis.REVERSE_IDREF)
_VALUE = Aspect.PRESENCE | Aspect.STRING
_ASPECTS = {
    "count": Aspect.PRESENCE,
    **dict.fromkeys(("name", "local-name", "namespace-uri", "node-name"), Aspect.PRESENCE | Aspect.NAME),
    **dict.fromkeys(("string", "data"), _VALUE),
    **dict.fromkeys(("deep-equal", "has-children", "serialize"), Aspect.TREE),
}
_PICKING = ("head", "tail", "subsequence", "remove", "outermost", "innermost")


class Value(NamedTuple):
    routes: tuple[Route, ...] = ()
    """Nodes of the document."""
    made: tuple[Made, ...] = ()
    """Constructed nodes, and atomic values as the texts that they would become. All in them is read already."""

    @property
    def shapes(self) -> tuple[Shape, ...]:
        return (*self.routes, *self.made)


_ATOMIC = Value(made=(SOME_TEXT,))


@dataclass(frozen=True, slots=True)
class _Scope:
    focus: Value
    variables: Mapping[str, Value]
    singles: frozenset[str] = frozenset()
    """The variables that hold one item: only for these does a condition tell about all their nodes."""

    def on(self, focus: Value) -> _Scope:
        return _Scope(focus, self.variables, self.singles)

    def bind(self, name: str, value: Value, is_single: bool = False) -> _Scope:
        singles = self.singles | {name} if is_single else self.singles - {name}
        return _Scope(self.focus, {**self.variables, name: value}, singles)


class Tracer:
    def __init__(self, module: Module, budget: Budget, follows_conditions: bool = True) -> None:
        self.footprint = Footprint()
        self.steps: list[tuple[tree.Step, Value, Value]] = []
        """Each time that a step was taken: from where, and to where."""
        self._module = module
        self._budget = budget
        self._follows_conditions = follows_conditions
        self._functions = {(each.name, len(each.parameters)): each for each in module.functions}
        self._globals = {each.name: each for each in module.variables}
        self._under_way: list[object] = []

    def trace(self, expr: Expr | None = None, focus: Iterable[Route] = (DOCUMENT,)) -> Value:
        """The value is not read yet."""
        return self._value(expr or self._module.body, _Scope(Value(tuple(focus)), {}))

    def _use(self, value: Value, aspect: Aspect) -> Value:
        self.footprint.read(value.routes, aspect)
        return value

    def _everything(self) -> Value:
        self.footprint.read([DOCUMENT], Aspect.TREE)
        return Value(ANYWHERE, (ANYTHING,))

    def _merged(self, values: Iterable[Value]) -> Value:
        parts = list(values)
        routes = tuple(dict.fromkeys(route for each in parts for route in each.routes))
        if len(routes) > _MOST_ROUTES:
            self.footprint.read(routes, Aspect.PRESENCE)
            routes = ANYWHERE
        return Value(routes, tuple(dict.fromkeys(made for each in parts for made in each.made)))

    def _value(self, expr: Expr, scope: _Scope) -> Value:
        self._budget.spend(1 + len(scope.focus.routes))
        match expr:
            case tree.Root():
                return Value((DOCUMENT,), (ANYTHING,) if scope.focus.made else ())
            case tree.ContextItem():
                return scope.focus
            case tree.Step() | tree.Path() | tree.Repeat():
                return self._path(tree.steps_of(expr), scope)
            case tree.Filter(base=base, predicates=predicates):
                return self._filter(self._value(base, scope), predicates, scope)
            case tree.Literal(value=value):
                return Value(made=(replace(SOME_TEXT, text=value if isinstance(value, str) else None),))
            case tree.Variable(name=name):
                return scope.variables[name] if name in scope.variables else self._global(name)
            case tree.Sequence(items=parts) | tree.SetOperation(operator="union", operands=parts):
                return self._merged(self._value(each, scope) for each in parts)
            case tree.SetOperation(operands=parts):
                return [self._use(self._value(each, scope), Aspect.PRESENCE) for each in parts][0]  # noqa: RUF015
            case tree.SimpleMap(source=source, body=body):
                return self._value(body, scope.on(self._use(self._value(source, scope), Aspect.PRESENCE)))
            case tree.Logical() | tree.Call(name="not" | "boolean" | "exists" | "empty", arguments=(_,)):
                return self._test(expr, scope)
            case tree.Call():
                return self._call(expr, scope)
            case tree.If():
                return self._choice(expr, scope)
            case tree.Flwor(clauses=clauses, result=result):
                return self._value(result, self._clauses(clauses, result, scope))
            case tree.Quantified(every=every, clauses=clauses, condition=test):
                decisive = tree.Where(tree.Call("not", (test,)) if every else test)
                self._clauses((*clauses, decisive), tree.Literal(1), scope)
                return _ATOMIC
            case tree.Constructor():
                return self._construct(expr, scope)
            case tree.Update():
                self._update(expr, scope)
                return Value()
            case tree.Transform(clauses=clauses, modify=modify, result=result):
                for clause in clauses:
                    self._use(self._value(clause.source, scope), Aspect.TREE)
                    scope = scope.bind(clause.variable, Value(made=(ANYTHING,)))
                self._value(modify, scope)
                return self._value(result, scope)
            case tree.Comparison(operator="is" | "<<" | ">>"):
                return self._operation(expr, scope, Aspect.PRESENCE)
            case tree.TypeOperation(operator="treat" | "instance" as operator, operand=operand):
                found = self._use(self._value(operand, scope), Aspect.TREE)
                return found if operator == "treat" else _ATOMIC
            case tree.Comparison() | tree.Arithmetic() | tree.Signed() | tree.Range() | tree.TypeOperation():
                return self._operation(expr, scope, _VALUE)
        return self._everything()

    def _operation(self, expr: tree.Syntax, scope: _Scope, aspect: Aspect) -> Value:
        for part in expr.parts():
            assert isinstance(part, Expr)
            self._use(self._value(part, scope), aspect)
        return _ATOMIC

    # Paths

    def _path(self, steps: Sequence[Expr], scope: _Scope) -> Value:
        value, came_down, is_deep = scope.focus, False, False
        for at, step in enumerate(steps):
            following = steps[at + 1] if at + 1 < len(steps) else None
            if step == _ANY_DEPTH and isinstance(following, tree.Step) and following.axis in _DOWNWARD[:2]:
                is_deep = True
                continue
            # A step down keeps its start in the route, and so does the step back up.
            goes_back = came_down and isinstance(step, tree.Step) and step.axis is Axis.PARENT
            is_relative = isinstance(step, tree.Step | tree.Repeat)
            if (at or is_relative) and not (goes_back or _goes_down(step)):
                self._use(value, Aspect.PRESENCE)
            if isinstance(step, tree.Step):
                value = self._step(value, step, scope, is_deep)
            elif isinstance(step, tree.Repeat):
                value = self._repeat(value, step, scope)
            else:
                value = self._value(step, scope.on(value))
            came_down, is_deep = isinstance(step, tree.Step) and step.axis in _DOWNWARD[:3], False
        return value

    def _step(self, start: Value, step: tree.Step, scope: _Scope, is_deep: bool) -> Value:
        if step.axis in _LINKS:
            self._everything()
            routes = along([DOCUMENT], Axis.DESCENDANT, step.test)
        elif is_deep:
            routes = extended(start.routes, DOWN, Hop(child_guard(step.axis, step.test)))
        else:
            routes = along(list(start.routes), step.axis, step.test)
        found = self._merged([Value(tuple(routes), (ANYTHING,) if start.made else ())])
        inner = extended(start.routes, DOWN, Hop(IS_ELEMENT)) if is_deep else []
        self.steps.append((step, Value((*start.routes, *inner), start.made), found))
        return self._filter(found, step.predicates, scope, among_siblings=step.axis is Axis.CHILD)

    def _filter(self, value: Value, predicates: Sequence[Expr], scope: _Scope, among_siblings: bool = False) -> Value:
        for predicate in predicates:
            if is_positional(predicate):
                number = predicate.value if among_siblings and isinstance(predicate, tree.Literal) else None
                place = min(number, MOST_COUNTED) if isinstance(number, int) and self._follows_conditions else 1
                self._use(self._counted(value, place, 0), Aspect.PRESENCE)
                self._use(self._value(predicate, scope.on(value)), Aspect.PRESENCE)
                value, among_siblings = self._counted(value, place, place - 1), False
                continue
            value = self._narrowed(value, condition(predicate, None).formula)
            for part in conjuncts(predicate):
                if not (self._follows_conditions and condition(part, None).is_exact):
                    self._test(part, scope.on(value))
        return value

    def _counted(self, value: Value, siblings: int, earlier: int) -> Value:
        """The nodes whose parent has at least so many like them, `earlier` of those before them."""
        if siblings < 2:
            return value
        routes = []
        for route in value.routes:
            guard = route[-1].guard
            routes += extended(parents(route, ordered(*[guard] * siblings)), Hop(guard, before=(guard,) * earlier))
        return self._merged([Value(tuple(routes), value.made)])

    def _narrowed(self, value: Value, guard: Formula) -> Value:
        return Value(tuple(narrowed(value.routes, guard)), value.made) if self._follows_conditions else value

    def _repeat(self, start: Value, group: tree.Repeat, scope: _Scope) -> Value:
        body, turns = group.body, start
        if group.occurs != "?":
            if isinstance(body, tree.Step) and body.axis is Axis.CHILD:
                guard = child_guard(body.axis, body.test)
                further = extended(start.routes, Hop(guard, loops=True), Hop(guard))
            elif _goes_down(body):
                further = extended(start.routes, DOWN, Hop(TRUE))
            else:
                further = list(self._everything().routes)
            turns = self._merged([start, Value(tuple(further))])
        found = self._value(body, scope.on(turns))
        if group.occurs != "?":
            # Each turn leads to the next, whatever is done with the last.
            self._use(found, Aspect.PRESENCE)
        return found if group.occurs == "+" else self._merged([start, found])

    # Control

    def _test(self, expr: Expr, scope: _Scope) -> Value:
        """Read an expression's truth. If a formula says it, nodes may come and go as long as that stays."""
        subjects: dict[Subject, Value] = {
            None: scope.focus,
            ROOT: Value((DOCUMENT,)),
            **{n: scope.variables[n] for n in sorted(scope.singles)},
        }
        for subject, value in subjects.items() if self._follows_conditions else ():
            formula, is_exact = condition(expr, subject)
            if is_exact:
                self._use(self._narrowed(value, formula), Aspect.PRESENCE)
                return _ATOMIC
        match expr:
            case tree.Logical(operands=parts) | tree.Call(name="not" | "boolean", arguments=parts):
                for part in parts:
                    self._test(part, scope)
            case tree.Call(name="exists" | "empty", arguments=(part,)) | part:
                self._use(self._value(part, scope), Aspect.PRESENCE)
        return _ATOMIC

    def _choice(self, expr: tree.If, scope: _Scope) -> Value:
        self._test(expr.condition, scope)
        results = []
        for test, branch in ((expr.condition, expr.then), (tree.Call("not", (expr.condition,)), expr.otherwise)):
            inner = scope
            for name in scope.singles:
                inner = inner.bind(name, self._narrowed(scope.variables[name], condition(test, name).formula), True)
            results.append(self._value(branch, inner))
        return self._merged(results)

    def _clauses(self, clauses: Sequence[tree.Clause], result: Expr, scope: _Scope) -> _Scope:
        guarded: set[str] = set()
        for at, clause in enumerate(clauses):
            guarded -= bound_by(clause)
            if isinstance(clause, tree.Where):
                for part in conjuncts(clause.condition):
                    if not any(condition(part, name).is_exact for name in guarded):
                        self._test(part, scope)
            elif isinstance(clause, tree.OrderBy):
                for key in clause.keys:
                    self._use(self._value(key.value, scope), _VALUE)
            elif isinstance(clause, tree.Let):
                scope = scope.bind(clause.variable, self._typed(self._value(clause.source, scope), clause.type))
            else:
                value = self._value(clause.source, scope)
                if clause.position:
                    guarded.clear()
                    scope = scope.bind(clause.position, _ATOMIC)
                elif self._follows_conditions:
                    value = self._narrowed(value, survives(clauses[at + 1 :], result, clause.variable))
                    guarded.add(clause.variable)
                scope = scope.bind(clause.variable, self._use(value, Aspect.PRESENCE), is_single=True)
        return scope

    def _typed(self, value: Value, declared: tree.SequenceType | None) -> Value:
        """A node that is passed as an atomic type becomes its value."""
        if declared and isinstance(declared.item, str):
            self._use(value, _VALUE)
            return _ATOMIC
        return value

    def _global(self, name: str) -> Value:
        declaration = self._globals.get(name)
        if declaration is None or declaration.value is None:
            return _ATOMIC
        value = self._inside(declaration, declaration.value, _Scope(Value((DOCUMENT,)), {}))
        return self._merged([value, _ATOMIC]) if declaration.external else value

    def _inside(self, declaration: tree.Syntax, body: Expr, scope: _Scope) -> Value:
        if any(each is declaration for each in self._under_way):
            # A recursive call may do what the body does, on any node.
            if (declaration, "again") in self._under_way:
                return self._everything()
            everything = self._everything()
            scope = _Scope(scope.focus, dict.fromkeys(scope.variables, everything))
            self._under_way.append((declaration, "again"))
        else:
            self._under_way.append(declaration)
        value = self._value(body, scope)
        self._under_way.pop()
        return value

    def _call(self, call: tree.Call, scope: _Scope) -> Value:
        name, arguments = call.name, [self._value(each, scope) for each in call.arguments]
        if (function := self._functions.get((name, len(arguments)))) is not None:
            given = {p.name: self._typed(a, p.type) for p, a in zip(function.parameters, arguments, strict=True)}
            return self._typed(self._inside(function, function.body, _Scope(Value(), given)), function.type)
        standard = LIBRARY.get(name)
        if standard is None or not standard.accepts(len(arguments)):
            return self._everything()
        arguments += [scope.focus] * standard.implies_focus(len(arguments))
        if name in (*TRANSPARENT, "reverse"):
            return arguments[0]
        if name in _PICKING:
            for argument in arguments[1:]:
                self._use(argument, _VALUE)
            return self._use(arguments[0], Aspect.PRESENCE)
        if name in ("root", "doc"):
            self._use(arguments[0], _VALUE if name == "doc" else Aspect.PRESENCE)
            # The file that `doc` names may be this document, or any other.
            return Value((DOCUMENT,), (ANYTHING,) if arguments[0].made or name == "doc" else ())
        takes_values = all(isinstance(each.type.item, str) for each in standard.parameters)
        if name not in _ASPECTS and (not takes_values or name in ("id", "idref")):
            return self._everything()
        for argument in arguments:
            self._use(argument, _ASPECTS.get(name, _VALUE))
        return _ATOMIC

    # Constructors and updates

    def _construct(self, expr: tree.Constructor, scope: _Scope) -> Value:
        holds_nodes = expr.kind in (NodeKind.ELEMENT, NodeKind.DOCUMENT)
        parts = [self._use(self._value(each, scope), Aspect.TREE if holds_nodes else _VALUE) for each in expr.content]
        if isinstance(expr.name, tree.ComputedName):
            self._operation(expr.name, scope, _VALUE)
        return Value(made=(constructed(expr, [part.shapes for part in parts]),))

    def _update(self, expr: tree.Update, scope: _Scope) -> None:
        targets, write = self._use(self._value(expr.target, scope), Aspect.PRESENCE).routes, self.footprint.write
        if isinstance(expr, tree.Rename):
            self._operation(expr.name, scope, _VALUE)
            for kind in (NodeKind.ELEMENT, NodeKind.ATTRIBUTE, NodeKind.INSTRUCTION):
                write(along(list(targets), Axis.SELF, NodeTest(kind)), Action.RENAME, Made(label_of(kind, expr.name)))
        if isinstance(expr, tree.Delete | tree.Replace):
            write([route for route in targets if len(route) > 1], Action.REMOVE)
        if isinstance(expr, tree.ReplaceValue):
            self._use(self._value(expr.source, scope), _VALUE)
            set_value(self.footprint, list(targets), expr.source)
        if isinstance(expr, tree.Insert | tree.Replace):
            shapes = as_content(self._use(self._value(expr.source, scope), Aspect.TREE).shapes, None)
            is_beside = isinstance(expr, tree.Replace) or expr.place in (Place.BEFORE, Place.AFTER)
            holders = [parent for route in targets for parent in parents(route)] if is_beside else targets
            write(holders if shapes else (), Action.INSERT, *shapes)


def _goes_down(expr: tree.Syntax) -> bool:
    if isinstance(expr, tree.Path | tree.Repeat) or (isinstance(expr, tree.SetOperation) and expr.operator == "union"):
        return all(map(_goes_down, expr.parts()))
    return isinstance(expr, tree.ContextItem) or (isinstance(expr, tree.Step) and expr.axis in _DOWNWARD)
