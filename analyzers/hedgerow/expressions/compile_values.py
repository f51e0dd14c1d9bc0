"""Literals, operators, conditionals, calls and constructors."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hedgerow.expressions import construction, tree
from hedgerow.expressions.compiler import Compiler, Rules, located
from hedgerow.expressions.context import Context, Eval
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.functions import LIBRARY
from hedgerow.expressions.model import DOCUMENT, ELEMENT, TEXT, Node, numbered
from hedgerow.expressions.operators import (
    GENERAL,
    OF_NODES,
    OF_VALUES,
    calculate,
    compare_generally,
    compare_values,
    number,
)
from hedgerow.expressions.tree import NodeTest, QName, SequenceType
from hedgerow.expressions.values import Items, atoms, cast, checked, converted, matches, optional_atom, truth


def _literal(compiler: Compiler, expr: tree.Literal) -> Eval:
    value: Items = [expr.value]
    return lambda context: value


def _sequence(compiler: Compiler, expr: tree.Sequence) -> Eval:
    parts = [compiler.compile(each) for each in expr.items]

    def run(context: Context) -> Items:
        result: Items = []
        for part in parts:
            result += part(context)
            context.allow(len(result))
        return result

    return located(expr, run)


def _if(compiler: Compiler, expr: tree.If) -> Eval:
    condition, then, otherwise = map(compiler.compile, (expr.condition, expr.then, expr.otherwise))
    return located(expr, lambda context: then(context) if truth(condition(context)) else otherwise(context))


def _logical(compiler: Compiler, expr: tree.Logical) -> Eval:
    operands = [compiler.compile(each) for each in expr.operands]
    decisive = expr.operator == "or"

    def run(context: Context) -> Items:
        for operand in operands:
            if truth(operand(context)) is decisive:
                return [decisive]
        return [not decisive]

    return located(expr, run)


def _comparison(compiler: Compiler, expr: tree.Comparison) -> Eval:
    left, right = compiler.compile(expr.left), compiler.compile(expr.right)
    relation = (GENERAL | OF_VALUES | OF_NODES)[expr.operator]
    role, one_node = f"Each side of '{expr.operator}'", SequenceType(NodeTest(), "?")

    def generally(context: Context) -> Items:
        first, second = atoms(left(context)), atoms(right(context))
        if len(first) > 1 or len(second) > 1:
            context.spend(len(first) + len(second))
        return [compare_generally(relation, first, second)]

    def values(context: Context) -> Items:
        first, second = optional_atom(left(context), role), optional_atom(right(context), role)
        return [] if first is None or second is None else [compare_values(relation, first, second)]

    def nodes(context: Context) -> Items:
        pair: list[Any] = checked(left(context), one_node, role) + checked(right(context), one_node, role)
        return [relation(pair[0].order, pair[1].order)] if len(pair) == 2 else []

    return located(expr, generally if expr.operator in GENERAL else values if expr.operator in OF_VALUES else nodes)


def _arithmetic(compiler: Compiler, expr: tree.Arithmetic) -> Eval:
    left, right = compiler.compile(expr.left), compiler.compile(expr.right)
    symbol, role = expr.operator, f"Each side of '{expr.operator}'"

    def run(context: Context) -> Items:
        first, second = optional_atom(left(context), role), optional_atom(right(context), role)
        if first is None or second is None:
            return []
        return [calculate(symbol, number(first, role), number(second, role))]

    return located(expr, run)


def _signed(compiler: Compiler, expr: tree.Signed) -> Eval:
    operand, role = compiler.compile(expr.operand), "What follows a sign"

    def run(context: Context) -> Items:
        value = optional_atom(operand(context), role)
        return [] if value is None else [calculate("*", number(value, role), -1 if expr.negative else 1)]

    return located(expr, run)


def _range(compiler: Compiler, expr: tree.Range) -> Eval:
    sides, wanted = (compiler.compile(expr.first), compiler.compile(expr.last)), SequenceType("integer", "?")

    def run(context: Context) -> Items:
        ends: list[Any] = [end for side in sides for end in converted(side(context), wanted, "Each side of 'to'")]
        if len(ends) < 2 or ends[0] > ends[1]:
            return []
        context.allow(ends[1] - ends[0] + 1)
        context.spend(ends[1] - ends[0])
        return list(range(ends[0], ends[1] + 1))

    return located(expr, run)


def _type_operation(compiler: Compiler, expr: tree.TypeOperation) -> Eval:
    operand, wanted = compiler.compile(expr.operand), expr.type
    one_value = SequenceType("anyAtomicType", wanted.occurs)

    def casting(items: Items) -> Items:
        return [cast(value, str(wanted.item)) for value in atoms(converted(items, one_value, "What is cast"))]

    def castable(items: Items) -> Items:
        try:
            casting(items)
        except QueryError:
            return [False]
        return [True]

    operations: dict[str, Callable[[Items], Items]] = {
        "instance": lambda items: [matches(items, wanted)],
        "treat": lambda items: checked(items, wanted, "The value", "XPDY0050"),
        "cast": casting,
        "castable": castable,
    }
    operation = operations[expr.operator]
    return located(expr, lambda context: operation(operand(context)))


def _call(compiler: Compiler, call: tree.Call) -> Eval:
    function = LIBRARY.get(call.name)
    if function is None:
        return compiler.declared_call(call)
    given = call.arguments
    if function.implies_focus(len(given)):
        focus = tree.ContextItem(start=call.start, end=call.end)
        given += (tree.Call("string", (focus,)) if function.parameters[len(given)].is_text else focus,)
    last = len(function.parameters) - 1
    arguments = [
        (compiler.compile(each), function.parameters[min(at, last)].receive, f"Argument {at + 1} of {call.name}()")
        for at, each in enumerate(given)
    ]
    body, takes_context = function.body, "context" in function.flags

    def run(context: Context) -> Items:
        values = [receive(argument(context), role) for argument, receive, role in arguments]
        result = body(context, *values) if takes_context else body(*values)
        return result if isinstance(result, list) else [] if result is None else [result]

    return located(call, run) if call.end else run


def _constructor(compiler: Compiler, expr: tree.Constructor) -> Eval:
    make = _maker(compiler, expr)
    return lambda context: [numbered(node) for node in make(context)]


def _maker(compiler: Compiler, expr: tree.Constructor) -> Callable[[Context], list[Node]]:
    """Its nodes have no order yet and nobody else has seen them, so a parent can take them without copying."""
    kind, name_in = expr.kind, _name(compiler, expr)
    is_parent = kind is ELEMENT or kind is DOCUMENT
    contents = [_content(compiler, part) for part in expr.content if is_parent]
    values = [compiler.compile(part) for part in expr.content if not is_parent]

    def make(context: Context) -> list[Node]:
        context.spend()
        try:
            name = name_in(context)
            if is_parent:
                content = [node for part in contents for node in part(context)]
                if kind is DOCUMENT:
                    return [construction.new_document(content)]
                return [construction.new_element(name, content, expr.declared)]
            parts = [value(context) for value in values]
            text = construction.leaf_value(kind, "".join(map(construction.joined, parts)))
            return [] if kind is TEXT and not any(parts) else [Node(kind, name.expanded, str(name), text)]
        except QueryError as error:
            error.at(expr)
            raise

    return make


def _content(compiler: Compiler, part: tree.Expr) -> Callable[[Context], list[Node]]:
    if isinstance(part, tree.Constructor) and part.kind is not DOCUMENT:
        return _maker(compiler, part)
    evaluate = compiler.compile(part)
    return lambda context: construction.content_of(evaluate(context))


def _name(compiler: Compiler, expr: tree.Constructor) -> Callable[[Context], QName]:
    if isinstance(expr.name, tree.ComputedName):
        evaluate, namespaces = compiler.compile(expr.name.value), dict(expr.name.namespaces)
        return lambda context: construction.computed_name(evaluate(context), expr.kind, namespaces)
    try:
        name = construction.allowed_name(expr.name, expr.kind) if expr.name else QName("", "")
    except QueryError as error:
        error.at(expr)
        raise
    return lambda context: name


RULES: Rules = {
    tree.Literal: _literal,
    tree.Variable: Compiler.variable,
    tree.Sequence: _sequence,
    tree.If: _if,
    tree.Logical: _logical,
    tree.Comparison: _comparison,
    tree.Arithmetic: _arithmetic,
    tree.Signed: _signed,
    tree.Range: _range,
    tree.TypeOperation: _type_operation,
    tree.Call: _call,
    tree.Constructor: _constructor,
}
