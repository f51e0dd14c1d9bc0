"""FLWOR and quantified expressions."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from hedgerow.expressions import tree
from hedgerow.expressions.compiler import Compiler, Loop, Rules, located
from hedgerow.expressions.context import Context, Eval
from hedgerow.expressions.dependencies import bound_by, focus_use, free_variables
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.joins import Join, Narrow, everything, joins_in, narrowing
from hedgerow.expressions.operators import compare_values
from hedgerow.expressions.values import Atomic, Item, Items, checked, double, optional_atom, truth
from hedgerow.syntax.names import local_of

# A stream pauses once for each tuple of variables, with the context's slots set to that tuple.
_Stream = Iterator[None]
_Clause = Callable[[Context, _Stream], _Stream]


def _flwor(compiler: Compiler, expr: tree.Flwor) -> Eval:
    with compiler.nested(compiler.loop):
        tuples = _tuples(compiler, expr.clauses)
        evaluate = compiler.compile(expr.result)

    def run(context: Context) -> Items:
        result: Items = []
        for _ in tuples(context):
            result += evaluate(context)
            context.allow(len(result))
        return result

    return located(expr, run)


def _quantified(compiler: Compiler, expr: tree.Quantified) -> Eval:
    condition = tree.Call("not", (expr.condition,)) if expr.every else expr.condition
    where = tree.Where(condition, start=expr.condition.start, end=expr.condition.end)
    with compiler.nested(compiler.loop):
        tuples = _tuples(compiler, (*expr.clauses, where))
    return located(expr, lambda context: [any(True for _ in tuples(context)) != expr.every])


def _tuples(compiler: Compiler, clauses: Sequence[tree.Clause]) -> Callable[[Context], _Stream]:
    first_slot = len(compiler.scope)
    compiled: list[_Clause] = []
    for at, clause in enumerate(clauses):
        if isinstance(clause, tree.For):
            compiled.append(_for(compiler, clause, clauses[at + 1 :]))
        elif isinstance(clause, tree.Let):
            compiled.append(_let(compiler, clause))
        elif isinstance(clause, tree.Where):
            compiled.append(_where(compiler, clause))
        else:
            compiled.append(_order_by(compiler, clause, range(first_slot, len(compiler.scope))))

    def run(context: Context) -> _Stream:
        stream: _Stream = iter((None,))
        for each in compiled:
            stream = each(context, stream)
        return stream

    return run


def _for(compiler: Compiler, clause: tree.For, later: Sequence[tree.Clause]) -> _Clause:
    source, role = compiler.compile(clause.source), f"${local_of(clause.variable)}"
    narrow = _join(compiler, clause, later)
    slot = compiler.bind(clause.variable)
    position = None if clause.position is None else compiler.bind(clause.position)
    compiler.loop = Loop(slot, moves_focus=False)

    def run(context: Context, stream: _Stream) -> _Stream:
        slots = context.slots
        for _ in stream:
            items = source(context)
            for index in narrow(context, items):
                context.spend()
                slots[slot] = checked([items[index]], clause.type, role)
                if position is not None:
                    slots[position] = [index + 1]
                yield

    return run


def _join(compiler: Compiler, clause: tree.For, later: Sequence[tree.Clause]) -> Narrow:
    """Looks for the likes of `where key = probe`, with the loop's variable in the key alone."""
    unknown = {clause.position} if clause.position else set()
    for other in later if compiler.loop else ():
        unknown |= bound_by(other)
        for join in joins_in(other.condition) if isinstance(other, tree.Where) else ():
            in_key, in_probe = free_variables(join.key), free_variables(join.probe)
            if clause.variable in in_key - in_probe and not unknown & (in_key | in_probe) and not focus_use(join.key):
                return _narrowing(compiler, clause.variable, join)
    return everything


def _narrowing(compiler: Compiler, variable: str, join: Join) -> Narrow:
    with compiler.nested(None):
        slot = compiler.bind(variable)
        evaluate = compiler.compile(join.key)

    def key_of(context: Context, item: Item) -> Items:
        context.slots[slot] = [item]
        return evaluate(context)

    slots = compiler.slots_of(free_variables(join.key) - {variable})
    return narrowing(key_of, slots, join.sign, compiler.compile(join.probe))


def _let(compiler: Compiler, clause: tree.Let) -> _Clause:
    source, role = compiler.compile(clause.source), f"${local_of(clause.variable)}"
    value = located(clause, lambda context: checked(source(context), clause.type, role)) if clause.type else source
    slot = compiler.bind(clause.variable)

    def run(context: Context, stream: _Stream) -> _Stream:
        for _ in stream:
            context.slots[slot] = value(context)
            yield

    return run


def _where(compiler: Compiler, clause: tree.Where) -> _Clause:
    condition = compiler.compile(clause.condition)

    def run(context: Context, stream: _Stream) -> _Stream:
        for _ in stream:
            try:
                holds = truth(condition(context))
            except QueryError as error:
                error.at(clause)
                raise
            if holds:
                yield

    return run


def _order_by(compiler: Compiler, clause: tree.OrderBy, slots: range) -> _Clause:
    keys = [compiler.compile(key.value) for key in clause.keys]

    def run(context: Context, stream: _Stream) -> _Stream:
        rows = []
        for _ in stream:
            rows.append(([context.slots[slot] for slot in slots], [key(context) for key in keys]))
            context.allow(len(rows))
        order = list(range(len(rows)))
        # The sort is stable, so the last key goes first.
        for column, key in reversed(list(enumerate(clause.keys))):
            try:
                ranks = _ranks([optional_atom(row[1][column], "A sort key") for row in rows], key)
            except QueryError as error:
                error.at(key)
                raise
            order.sort(key=ranks.__getitem__, reverse=key.descending)
        for index in order:
            context.slots.update(zip(slots, rows[index][0], strict=True))
            yield

    return run


def _ranks(values: list[Atomic | None], key: tree.SortKey) -> list[tuple[int, Any]]:
    present = [value for value in values if value is not None]
    for value in present:
        compare_values(operator.lt, present[0], value)
    as_doubles = any(isinstance(value, float) for value in present)
    empty, not_a_number = (2, 1) if key.empty_greatest else (-2, -1)
    return [
        (empty, 0)
        if value is None
        else (not_a_number, 0)
        if value != value
        else (0, double(value) if as_doubles else value)
        for value in values
    ]


RULES: Rules = {tree.Flwor: _flwor, tree.Quantified: _quantified}
