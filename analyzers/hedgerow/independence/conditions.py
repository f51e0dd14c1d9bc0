"""Predicates and `where` clauses as formulas about one node: the focus, or the value of one variable."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from hedgerow.expressions import tree
from hedgerow.expressions.dependencies import bound_by, is_positional
from hedgerow.expressions.tree import Axis, Expr, QName
from hedgerow.independence.formulas import (
    FALSE,
    IS_ELEMENT,
    TRUE,
    Fact,
    Formula,
    both,
    chain,
    either,
    meets,
    negated,
    ordered,
    passes,
    some,
)
from hedgerow.independence.routes import child_guard

Subject = str | None
"""The name of a variable, ROOT, or None for the focus."""
ROOT = "/"
MOST_COUNTED = 4

TRANSPARENT = ("exactly-one", "zero-or-one", "one-or-more", "unordered")
"""Functions that give their argument back, or fail."""
_SIGNS = {"eq": "=", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_MIRRORED = {"=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_SEARCHES = ("contains", "starts-with", "ends-with")


class Condition(NamedTuple):
    formula: Formula
    """It holds wherever the expression is true."""
    is_exact: bool
    """Whether it holds only there."""


_UNKNOWN = Condition(TRUE, False)


def condition(expr: Expr, subject: Subject) -> Condition:
    """For an expression's truth."""
    match expr:
        case tree.Logical(operator=operator, operands=operands):
            return _combined([condition(each, subject) for each in operands], operator == "and")
        case tree.Call(name="not" | "empty" as name, arguments=(argument,)):
            inner = condition(argument, subject) if name == "not" else selects(argument, subject)
            return Condition(negated(inner.formula), True) if inner.is_exact else _UNKNOWN
        case tree.Call(name="boolean", arguments=(argument,)):
            return condition(argument, subject)
        case tree.Call(name="exists", arguments=(argument,)):
            return selects(argument, subject)
        case tree.Call(name="true" | "false" as name):
            return Condition(TRUE if name == "true" else FALSE, True)
        case tree.Call(name=name, arguments=(text, tree.Literal(value=str(part)))) if name in _SEARCHES and part:
            if isinstance(text, tree.Call) and text.name == "string" and text.arguments:
                text = text.arguments[0]
            return selects(text, subject, meets(Fact(name, part)))
        case tree.Comparison():
            return _comparison(expr, subject)
        case tree.Quantified(every=False, clauses=(first, *_)):
            return Condition(selects(first.source, subject).formula, False)
    return selects(expr, subject)


def _combined(parts: list[Condition], all_of: bool) -> Condition:
    return Condition((both if all_of else either)(*(each.formula for each in parts)), all(c.is_exact for c in parts))


def _comparison(expr: tree.Comparison, subject: Subject) -> Condition:
    sign, left, right = _SIGNS.get(expr.operator, expr.operator), expr.left, expr.right
    if isinstance(left, tree.Literal) and sign in _MIRRORED:
        sign, left, right = _MIRRORED[sign], right, left
    match left, right:
        case tree.Call(name="count", arguments=(tree.Step(axis=Axis.CHILD) as step,)), tree.Literal(value=int(number)):
            children, least = selects(step, subject), number + (sign in (">", "<="))
            if (
                sign in ("<", "<=", ">", ">=")
                and children.is_exact
                and children.formula.parts
                and least <= MOST_COUNTED
            ):
                enough = ordered(*children.formula.parts * least)
                return Condition(enough if sign[0] == ">" else negated(enough), True)
    if isinstance(right, tree.Literal) and not isinstance(right.value, QName) and sign in _MIRRORED:
        return selects(left, subject, meets(Fact(sign, right.value)))
    # No comparison is true of an empty sequence.
    return Condition(both(selects(left, subject).formula, selects(right, subject).formula), False)


def selects(expr: Expr, subject: Subject, end: Formula = TRUE) -> Condition:
    """That the expression gives a node for which `end` holds. Nothing is known of one that may give other items."""
    match expr:
        case tree.Variable(name=name) if name == subject:
            return Condition(end, True)
        case tree.ContextItem() if subject is None:
            return Condition(end, True)
        case tree.Root() if subject == ROOT:
            return Condition(end, True)
        case tree.Call(name=name, arguments=(argument,)) if name in TRANSPARENT:
            return selects(argument, subject, end)
        case tree.SetOperation(operator="union", operands=operands):
            return _combined([selects(each, subject, end) for each in operands], all_of=False)
        case tree.Path(steps=(*front, last)):
            inner = selects(last, None, end)
            outer = selects(front[0] if len(front) == 1 else tree.Path(tuple(front)), subject, inner.formula)
            return Condition(outer.formula, outer.is_exact and inner.is_exact)
        case tree.Filter(base=base, predicates=predicates):
            inner = _filtered(predicates, end)
            outer = selects(base, subject, inner.formula)
            return Condition(outer.formula, outer.is_exact and inner.is_exact)
        case tree.Step() if subject is None:
            return _step(expr, end)
    return _UNKNOWN


def _filtered(predicates: Sequence[Expr], end: Formula) -> Condition:
    parts = [_UNKNOWN if is_positional(each) else condition(each, None) for each in predicates]
    return _combined([*parts, Condition(end, True)], all_of=True)


def _step(step: tree.Step, end: Formula) -> Condition:
    inner, is_exact = _filtered(step.predicates, end)
    own, child = both(passes(step.test), inner), both(child_guard(step.axis, step.test), inner)
    below = some(chain(IS_ELEMENT, child))
    formulas = {
        Axis.SELF: own,
        Axis.CHILD: some(child),
        Axis.ATTRIBUTE: some(child),
        Axis.DESCENDANT: below,
        Axis.DESCENDANT_OR_SELF: either(own, below),
    }
    return Condition(formulas[step.axis], is_exact) if step.axis in formulas else _UNKNOWN


def contributes(expr: Expr, variable: str) -> Formula:
    """What holds for a variable's node whenever the expression gives an item or changes something."""
    match expr:
        case tree.Sequence(items=items):
            return either(*(contributes(each, variable) for each in items))
        case tree.Delete(target=target):
            return contributes(target, variable)
        case tree.Insert(source=source):
            return contributes(source, variable)
        case tree.If(condition=test, then=then, otherwise=otherwise):
            yes, no = condition(test, variable), condition(tree.Call("not", (test,)), variable)
            return either(
                both(yes.formula, contributes(then, variable)), both(no.formula, contributes(otherwise, variable))
            )
        case tree.Flwor(clauses=clauses, result=result):
            return survives(clauses, result, variable)
    return selects(expr, variable).formula


def survives(clauses: Sequence[tree.Clause], result: Expr, variable: str) -> Formula:
    """The same for the rest of a FLWOR expression."""
    needs = []
    for clause in clauses:
        if isinstance(clause, tree.Where):
            needs.append(condition(clause.condition, variable).formula)
        elif isinstance(clause, tree.For) and clause.position:
            # From here on, a turn that gives nothing still counts.
            return both(*needs)
        elif isinstance(clause, tree.For):
            needs.append(contributes(clause.source, variable))
        if variable in bound_by(clause):
            return both(*needs)
    return both(*needs, contributes(result, variable))


def conjuncts(expr: Expr) -> list[Expr]:
    if isinstance(expr, tree.Logical) and expr.operator == "and":
        return [part for operand in expr.operands for part in conjuncts(operand)]
    return [expr]
