"""What an expression depends on, read from its tree."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Flag, auto

from hedgerow.expressions import tree
from hedgerow.expressions.functions import LIBRARY
from hedgerow.expressions.tree import Expr, Syntax


class Focus(Flag):
    NOTHING = 0
    ROOT = auto()
    ITEM = auto()
    POSITION = auto()
    """The position or the size."""


def focus_use(node: Syntax) -> Focus:
    """Which parts of the focus around it an expression reads."""
    match node:
        case tree.Root():
            return Focus.ROOT
        case tree.ContextItem() | tree.Step() | tree.Repeat():
            return Focus.ITEM
        case tree.Path(steps=(first, *_)) | tree.Filter(base=first) | tree.SimpleMap(source=first):
            return focus_use(first)
    use = Focus.NOTHING
    if isinstance(node, tree.Call) and node.name in LIBRARY:
        if node.name in ("position", "last"):
            return Focus.POSITION
        if LIBRARY[node.name].implies_focus(len(node.arguments)):
            use = Focus.ITEM
    for part in node.parts():
        use |= focus_use(part)
    return use


def bound_by(node: Syntax) -> set[str]:
    """The variables that a clause binds for what follows it."""
    if isinstance(node, tree.For):
        return {node.variable, node.position or node.variable}
    return {node.variable} if isinstance(node, tree.Let) else set()


def free_uses(node: Syntax, bound: frozenset[str] = frozenset()) -> Iterator[tree.Variable]:
    if isinstance(node, tree.Variable) and node.name not in bound:
        yield node
    for part in node.parts():
        yield from free_uses(part, bound)
        if names := bound_by(part):
            bound |= names


def free_variables(node: Syntax) -> set[str]:
    return {use.name for use in free_uses(node)}


def is_repeatable(node: Syntax) -> bool:
    """Whether evaluating it again gives the very same items: it makes no nodes and no updates."""
    return not any(
        isinstance(part, tree.Constructor | tree.Update | tree.Transform)
        or (isinstance(part, tree.Call) and part.name not in LIBRARY)
        for part in node.walk()
    )


def is_positional(predicate: Expr) -> bool:
    """Whether a predicate may depend on the position: it may be a number, or it asks for it."""
    return Focus.POSITION in focus_use(predicate) or _may_be_number(predicate)


def _may_be_number(expr: Expr) -> bool:
    match expr:
        case tree.Comparison() | tree.Logical() | tree.Quantified() | tree.SetOperation():
            return False
        case tree.Step() | tree.Coloured() | tree.Repeat() | tree.Root():
            return False
        case tree.Path(steps=(*_, last)) | tree.Filter(base=last):
            return _may_be_number(last)
        case tree.Call(name=name):
            return name not in LIBRARY or "boolean" not in LIBRARY[name].flags
    return True
