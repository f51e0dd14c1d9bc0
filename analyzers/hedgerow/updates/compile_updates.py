"""Update expressions. They have no value: each adds to the list that is being collected."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache

from hedgerow.expressions import construction, tree
from hedgerow.expressions.compiler import Compiler, Rules, located
from hedgerow.expressions.context import Context, Eval
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import ATTRIBUTE, COMMENT, DOCUMENT, ELEMENT, INSTRUCTION, TEXT, Node, numbered
from hedgerow.expressions.tree import NodeKind, Place, QName
from hedgerow.expressions.values import Items, described
from hedgerow.updates import codes
from hedgerow.updates.copies import apply_to_copies
from hedgerow.updates.pending import PendingUpdates

_CHILDREN = (ELEMENT, TEXT, COMMENT, INSTRUCTION)
_pending: ContextVar[PendingUpdates] = ContextVar("pending")


@contextmanager
def collecting() -> Iterator[PendingUpdates]:
    """The list is checked as a whole on the way out."""
    pending = PendingUpdates()
    token = _pending.set(pending)
    try:
        yield pending
    finally:
        _pending.reset(token)
    pending.check()


def _update(expr: tree.Update, act: Callable[[Context, PendingUpdates], None]) -> Eval:
    def run(context: Context) -> Items:
        act(context, _pending.get())
        return []

    return located(expr, run)


def _target(
    compiler: Compiler, expr: tree.Update, verb: str, w3c: str, kinds: tuple[NodeKind, ...]
) -> Callable[[Context], Node]:
    evaluate = compiler.compile(expr.target)

    def run(context: Context) -> Node:
        items = evaluate(context)
        if len(items) == 1 and isinstance(items[0], Node) and items[0].kind in kinds:
            return items[0]
        if not items:
            error = QueryError("XUDY0027", f"There is nothing to {verb}: this selects no node", code=codes.TARGET)
        else:
            notes = [item.note("It selects this") for item in items[:3] if isinstance(item, Node)]
            hint = " at once; loop over them with 'for'" if len(items) > 1 else ""
            error = QueryError(w3c, f"Cannot {verb} {described(items)}{hint}", *notes, code=codes.TARGET)
        raise error.at(expr.target)

    return run


def _parent(target: Node, w3c: str) -> Node:
    if target.parent is None:
        raise QueryError(w3c, f"The target, {target}, has no parent", code=codes.TARGET)
    return target.parent


def _insert(compiler: Compiler, expr: tree.Insert) -> Eval:
    source, beside = compiler.compile(expr.source), expr.place in (Place.BEFORE, Place.AFTER)
    if beside:
        target_in = _target(compiler, expr, f"insert {expr.place}", "XUTY0006", _CHILDREN)
    else:
        target_in = _target(compiler, expr, "insert into", "XUTY0005", (ELEMENT, DOCUMENT))

    def act(context: Context, pending: PendingUpdates) -> None:
        attributes, nodes = construction.split_attributes(construction.content_of(source(context)), "XUTY0004")
        target = target_in(context)
        holder = _parent(target, "XUDY0029") if beside else target
        if attributes and holder.kind is DOCUMENT:
            raise QueryError("XUDY0030" if beside else "XUTY0022", "A document has no attributes", code=codes.TARGET)
        pending.insert_attributes(holder, attributes, expr)
        pending.insert(target, expr.place, nodes, expr)

    return _update(expr, act)


def _delete(compiler: Compiler, expr: tree.Delete) -> Eval:
    targets = compiler.compile(expr.target)

    def act(context: Context, pending: PendingUpdates) -> None:
        for item in targets(context):
            if not isinstance(item, Node):
                raise QueryError("XUTY0007", f"Cannot delete {described([item])}", code=codes.TARGET).at(expr.target)
            context.spend()
            pending.delete(item, expr)

    return _update(expr, act)


def _replace(compiler: Compiler, expr: tree.Replace) -> Eval:
    source = compiler.compile(expr.source)
    target_in = _target(compiler, expr, "replace", "XUTY0008", (*_CHILDREN, ATTRIBUTE))

    def act(context: Context, pending: PendingUpdates) -> None:
        nodes, target = construction.merged(construction.content_of(source(context))), target_in(context)
        _parent(target, "XUDY0009")
        for node in nodes:
            if (node.kind is ATTRIBUTE) != (target.kind is ATTRIBUTE):
                w3c = "XUTY0011" if target.kind is ATTRIBUTE else "XUTY0010"
                hint = "; to set its value, write 'replace value of node'" if node.kind is TEXT else ""
                raise QueryError(w3c, f"Cannot replace {target} with {node}{hint}", code=codes.TARGET)
        pending.replace(target, nodes, expr)

    return _update(expr, act)


def _replace_value(compiler: Compiler, expr: tree.ReplaceValue) -> Eval:
    source = compiler.compile(expr.source)
    target_in = _target(compiler, expr, "set the value of", "XUTY0008", (*_CHILDREN, ATTRIBUTE))

    def act(context: Context, pending: PendingUpdates) -> None:
        value, target = construction.joined(source(context)), target_in(context)
        pending.replace_value(target, construction.leaf_value(target.kind, value), expr)

    return _update(expr, act)


def _rename(compiler: Compiler, expr: tree.Rename) -> Eval:
    name, namespaces = compiler.compile(expr.name.value), dict(expr.name.namespaces)
    target_in = _target(compiler, expr, "rename", "XUTY0012", (ELEMENT, ATTRIBUTE, INSTRUCTION))

    # The name is nearly always the same string, and a million targets can then share one QName.
    @lru_cache(maxsize=64)
    def spelt(text: str, kind: NodeKind) -> QName:
        return construction.computed_name([text], kind, namespaces)

    def act(context: Context, pending: PendingUpdates) -> None:
        target, items = target_in(context), name(context)
        if len(items) == 1 and isinstance(items[0], str):
            pending.rename(target, spelt(items[0], target.kind), expr)
        else:
            pending.rename(target, construction.computed_name(items, target.kind, namespaces), expr)

    return _update(expr, act)


def _transform(compiler: Compiler, expr: tree.Transform) -> Eval:
    with compiler.nested(compiler.loop):
        sources = [(each, compiler.compile(each.source), compiler.bind(each.variable)) for each in expr.clauses]
        modify, result = compiler.compile(expr.modify), compiler.compile(expr.result)

    def run(context: Context) -> Items:
        copies = []
        for clause, source, slot in sources:
            items = source(context)
            if len(items) != 1 or not isinstance(items[0], Node):
                raise QueryError("XUTY0013", f"'copy' needs one node, not {described(items)}").at(clause)
            copies.append(numbered(construction.copied(items[0])))
            context.slots[slot] = [copies[-1]]
        with collecting() as pending:
            modify(context)
        for target, changes in pending.changes.items():
            if target.root not in copies:
                message = f"'modify' can change only the copies, and {target} is not in one"
                raise QueryError("XUDY0014", message, code=codes.TARGET).at(changes.cause)
        apply_to_copies(pending)
        # New nodes, because results that were kept during 'modify' are looked up by the identity of the old ones.
        for (_, _, slot), copy in zip(sources, copies, strict=True):
            context.slots[slot] = [numbered(construction.copied(copy))]
        return result(context)

    return located(expr, run)


RULES: Rules = {
    tree.Insert: _insert,
    tree.Delete: _delete,
    tree.Replace: _replace,
    tree.ReplaceValue: _replace_value,
    tree.Rename: _rename,
    tree.Transform: _transform,
}
