"""Turn a tree into closures. This is the frame: scopes, functions, and hoisting out of loops.

The rule for each kind of expression is in a `compile_*` module, and `updates` adds its own.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from hedgerow.expressions import codes, tree
from hedgerow.expressions.context import Context, Eval
from hedgerow.expressions.dependencies import Focus, focus_use, free_variables, is_repeatable
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import Node
from hedgerow.expressions.tree import Expr, Module, Syntax
from hedgerow.expressions.values import Items, checked, converted
from hedgerow.syntax.names import local_of

Rules = Mapping[type, Callable[["Compiler", Any], Eval]]

_WORTH_KEEPING = (tree.Path, tree.Filter, tree.Flwor, tree.Call, tree.SetOperation, tree.Range, tree.Repeat)
_UNDER_WAY: Items = []


@dataclass(frozen=True, slots=True)
class Loop:
    """What changes from one turn of the innermost loop to the next."""

    first_slot: int
    moves_focus: bool


class Compiler:
    def __init__(self, module: Module, rules: Rules) -> None:
        self._rules = rules
        self.scope: list[str] = []
        """The local variables. A variable's slot is its last index here."""
        self.loop: Loop | None = None
        self._bodies: dict[tuple[str, int], Eval] = {}
        self._values: dict[str, Eval] = {}
        self._functions = {(each.name, len(each.parameters)): each for each in module.functions}
        self._globals = {each.name: each for each in module.variables}
        for variable in module.variables:
            if variable.value is not None:
                self._values[variable.name] = self.compile(variable.value)
        for signature, function in self._functions.items():
            with self.nested(Loop(0, moves_focus=True)):
                self.scope += [each.name for each in function.parameters]
                self._bodies[signature] = self.compile(function.body)

    def compile(self, expr: Expr) -> Eval:
        rule = self._rules.get(type(expr))
        if rule is None:
            raise QueryError("XUST0001", "Updates cannot be used here", code=codes.MISPLACED_UPDATE).at(expr)
        if not (isinstance(expr, _WORTH_KEEPING) and self.is_invariant(expr)):
            return rule(self, expr)
        with self.nested(None):
            return self.kept(expr, rule(self, expr))

    def per_item(self, expr: Expr) -> Eval:
        """For an expression that runs once for each item of a sequence, with that item as its focus."""
        with self.nested(Loop(len(self.scope), moves_focus=True)):
            return self.compile(expr)

    @contextmanager
    def nested(self, loop: Loop | None) -> Iterator[None]:
        """Afterwards, the scope and the loop are as before."""
        size, outer, self.loop = len(self.scope), self.loop, loop
        try:
            yield
        finally:
            del self.scope[size:]
            self.loop = outer

    def bind(self, name: str) -> int:
        self.scope.append(name)
        return len(self.scope) - 1

    def slots_of(self, names: set[str]) -> list[int]:
        """Global variables have none."""
        return [len(self.scope) - 1 - self.scope[::-1].index(name) for name in names if name in self.scope]

    # Hoisting

    def is_invariant(self, expr: Expr) -> bool:
        loop = self.loop
        if loop is None or any(slot >= loop.first_slot for slot in self.slots_of(free_variables(expr))):
            return False
        varying = Focus.ITEM | Focus.POSITION if loop.moves_focus else Focus.POSITION
        return not focus_use(expr) & varying and is_repeatable(expr)

    def kept(self, expr: Expr, evaluate: Eval) -> Eval:
        """Gives the very same list for as long as the inputs are the very same objects."""
        slots, use = self.slots_of(free_variables(expr)), focus_use(expr)
        reads_item, reads_root = Focus.ITEM in use, Focus.ROOT in use

        def run(context: Context) -> Items:
            inputs: list[object] = [context.slots[slot] for slot in slots]
            item = context.item
            if reads_item or reads_root:
                inputs.append(item.root if not reads_item and isinstance(item, Node) else item)
            entry: tuple[list[object], Items] | None = context.memory.get(run)
            if entry is None or not all(map(operator.is_, inputs, entry[0])):
                entry = context.memory[run] = inputs, evaluate(context)
            return entry[1]

        return run

    # Variables and functions

    def variable(self, use: tree.Variable) -> Eval:
        if use.name in self.scope:
            (slot,) = self.slots_of({use.name})
            return lambda context: context.slots[slot]
        declaration = self._globals.get(use.name) or tree.VariableDeclaration(use.name, external=True)

        def run(context: Context) -> Items:
            value: Items | None = context.memory.get(use.name)
            if value is None:
                context.memory[use.name] = _UNDER_WAY
                try:
                    value = self._global_value(declaration, context)
                finally:
                    context.memory[use.name] = value
            elif value is _UNDER_WAY:
                raise QueryError("XQDY0054", f"${local_of(use.name)} depends on itself")
            return value

        return located(use, run)

    def _global_value(self, declaration: tree.VariableDeclaration, context: Context) -> Items:
        name, role = declaration.name, f"${local_of(declaration.name)}"
        if declaration.external and name in context.environment.variables:
            return converted(context.environment.variables[name], declaration.type, role)
        if name not in self._values:
            raise QueryError("XPDY0002", f"The external variable {role} was given no value")
        return checked(self._values[name](context.fresh(context.initial)), declaration.type, role)

    def declared_call(self, call: tree.Call) -> Eval:
        signature = (call.name, len(call.arguments))
        function, bodies, name = self._functions[signature], self._bodies, local_of(call.name)
        arguments = [
            (self.compile(argument), parameter.type, f"${local_of(parameter.name)} of {name}()")
            for argument, parameter in zip(call.arguments, function.parameters, strict=True)
        ]

        def run(context: Context) -> Items:
            context.spend()
            inner = context.fresh(None)
            try:
                for slot, (argument, wanted, role) in enumerate(arguments):
                    inner.slots[slot] = converted(argument(context), wanted, role)
                return converted(bodies[signature](inner), function.type, f"The result of {name}()")
            except QueryError as error:
                error.at(call)
                raise
            except RecursionError:
                raise QueryError("", f"{name}() calls itself too deeply", code=codes.RECURSION).at(call) from None

        return run


def located(place: Syntax, evaluate: Eval) -> Eval:
    def run(context: Context) -> Items:
        try:
            return evaluate(context)
        except QueryError as error:
            error.at(place)
            raise

    return run
