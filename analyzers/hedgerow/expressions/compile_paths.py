"""Paths. A step works on the whole set of its context nodes at once, unless a predicate counts positions."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from hedgerow.expressions import tree
from hedgerow.expressions.axes import WALKS, image, in_document_order, passes, sieve
from hedgerow.expressions.compiler import Compiler, Rules, located
from hedgerow.expressions.context import Context, Eval
from hedgerow.expressions.dependencies import Focus, focus_use, free_variables, is_positional, is_repeatable
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.joins import Narrow, everything, joins_in, narrowing
from hedgerow.expressions.model import DOCUMENT, Node
from hedgerow.expressions.references import References
from hedgerow.expressions.tree import Axis, Expr, NodeTest, Step, steps_of
from hedgerow.expressions.values import NUMBERS, Item, Items, described, truth

# Lists of nodes and lists of items pass through the same stages.
_Stage = Callable[[Context, list[Any]], list[Any]]

_ANYWHERE = Step(Axis.DESCENDANT_OR_SELF, NodeTest())
_LINKS: dict[Axis, Callable[[References, Node], Iterable[Node]]] = {
    Axis.REFERENCE: lambda links, node: links.targets(node),
    Axis.IDREF: lambda links, node: chain.from_iterable(map(links.targets, node.attributes)),
    Axis.REVERSE_IDREF: lambda links, node: [each.parent for each in links.sources(node) if each.parent],
}


def _root(compiler: Compiler, root: tree.Root) -> Eval:
    def run(context: Context) -> Items:
        top = context.node().root
        if top.kind is not DOCUMENT:
            raise QueryError("XPDY0050", f"'/' needs a document, but this tree starts at {top}")
        return [top]

    return located(root, run)


def _context_item(compiler: Compiler, item: tree.ContextItem) -> Eval:
    return located(item, lambda context: [context.focus()])


def _path(compiler: Compiler, path: Expr) -> Eval:
    steps = _shortened(steps_of(path))
    steps = _hoisted(compiler, steps) or steps
    relative = isinstance(steps[0], Step | tree.Repeat)
    head = None if relative else compiler.compile(steps[0])
    rest = steps if relative else steps[1:]
    stages = [_stage(compiler, step) for step in rest]
    # After an axis step there are only nodes, and they are in order.
    unsure = [at == 0 or not isinstance(rest[at - 1], Step) for at in range(len(rest))]
    plan = list(zip(stages, unsure, strict=True))

    def run(context: Context) -> Items:
        try:
            items: Items = head(context) if head else [context.node()]
            for stage, check in plan:
                if not items:
                    break
                if check and (len(items) > 1 or not isinstance(items[0], Node)):
                    _nodes(items, "XPTY0019", "A path can go on only from nodes")
                items = stage(context, items)
            return items
        except QueryError as error:
            error.at(path)
            raise

    return run


def _nodes(items: Items, w3c: str, rule: str) -> list[Node]:
    nodes = [item for item in items if isinstance(item, Node)]
    if len(nodes) < len(items):
        other = next(item for item in items if not isinstance(item, Node))
        raise QueryError(w3c, f"{rule}, not {described([other])}")
    return nodes


def _shortened(steps: tuple[Expr, ...]) -> list[Expr]:
    """`//a` is `descendant::a`, unless positions count."""
    result: list[Expr] = []
    for step in steps:
        if result[-1:] == [_ANYWHERE] and isinstance(step, Step) and step.axis is Axis.CHILD and not _counts(step):
            result[-1] = replace(step, axis=Axis.DESCENDANT)
        else:
            result.append(step)
    return result


def _counts(step: Step) -> bool:
    return any(map(is_positional, step.predicates))


def _hoisted(compiler: Compiler, steps: list[Expr]) -> list[Expr] | None:
    """In a loop, `/a/b[@id = $x]/c` becomes `(/a/b)[@id = $x]/c`: the start is then found once, and hashed."""
    if compiler.loop is None:
        return None
    at = next((at for at in range(len(steps)) if not compiler.is_invariant(tree.Path(tuple(steps[: at + 1])))), 0)
    step = steps[at]
    if not at:
        return None
    if isinstance(step, Step) and step.predicates and not _counts(step):
        start = tree.Path((*steps[:at], replace(step, predicates=())), start=steps[0].start, end=step.end)
        return [tree.Filter(start, step.predicates), *steps[at + 1 :]]
    return [tree.Path(tuple(steps[:at]), start=steps[0].start, end=step.start), *steps[at:]] if at > 1 else None


def _stage(compiler: Compiler, step: Expr) -> _Stage:
    if isinstance(step, Step):
        return _by_position(compiler, step) if _counts(step) else _by_set(compiler, step)
    return _closure(compiler, step) if isinstance(step, tree.Repeat) else _any_step(compiler, step)


def _by_set(compiler: Compiler, step: Step) -> _Stage:
    axis, keep, walk = step.axis, sieve(step.test), WALKS.get(step.axis)
    predicates = [_predicate(compiler, each) for each in step.predicates]
    backwards = axis.is_reverse
    is_near = axis in (Axis.CHILD, Axis.ATTRIBUTE, Axis.SELF, Axis.PARENT)

    def run(context: Context, nodes: list[Node]) -> list[Node]:
        if walk is None:
            links = context.environment.references
            found = in_document_order(keep(chain.from_iterable(_LINKS[axis](links, node) for node in nodes)))
        elif len(nodes) > 1:
            found = in_document_order(keep(_paid(context, image(axis, in_document_order(nodes)))))
        else:
            found = keep(walk(nodes[0]) if is_near else _paid(context, walk(nodes[0])))
            if backwards:
                found.reverse()
        for predicate in predicates:
            found = predicate(context, found)
        return found

    return run


def _paid(context: Context, nodes: Iterable[Node]) -> Iterable[Node]:
    """Spends the budget in batches, so that a long walk can be cancelled at little cost."""
    rest = iter(nodes)

    def batch() -> list[Node]:
        some = list(islice(rest, 1024))
        context.spend(len(some))
        return some

    return chain.from_iterable(iter(batch, []))


def _by_position(compiler: Compiler, step: Step) -> _Stage:
    axis, test, walk = step.axis, step.test, WALKS.get(step.axis)
    candidates = _by_set(compiler, replace(step, predicates=()))
    predicates = [_predicate(compiler, each) for each in step.predicates]
    place = _fixed_position(step.predicates[0])

    def run(context: Context, nodes: list[Node]) -> list[Node]:
        result = []
        for node in nodes:
            context.spend()
            if walk is not None and place is not None:
                # `following-sibling::a[1]` need not look past the first.
                found = list(islice((each for each in walk(node) if passes(each, test)), place))
            else:
                found = candidates(context, [node])[:: -1 if axis.is_reverse else 1]
            for predicate in predicates:
                found = predicate(context, found)
            result += found
        return in_document_order(result)

    return run


def _fixed_position(predicate: Expr) -> int | None:
    value = predicate.value if isinstance(predicate, tree.Literal) else None
    return value if isinstance(value, int) and 0 < value < 1 << 31 else None


def _predicate(compiler: Compiler, predicate: Expr, narrow: Narrow = everything) -> _Stage:
    if (place := _fixed_position(predicate)) is not None:
        return lambda context, items: items[place - 1 : place]
    evaluate = compiler.per_item(predicate)
    is_constant = not focus_use(predicate) and is_repeatable(predicate)

    def run(context: Context, items: Items) -> Items:
        focus = context.item, context.position, context.size
        context.size = len(items)
        kept = []
        try:
            for index in narrow(context, items):
                context.spend()
                context.item, context.position = items[index], index + 1
                value = evaluate(context)
                if len(value) == 1 and type(number := value[0]) in NUMBERS:
                    if is_constant:
                        return _at(items, number)
                    if number == index + 1:
                        kept.append(items[index])
                elif truth(value):
                    kept.append(items[index])
            return kept
        except QueryError as error:
            error.at(predicate)
            raise
        finally:
            context.item, context.position, context.size = focus

    return run


def _at(items: Items, position: Any) -> Items:
    return [items[int(position) - 1]] if 1 <= position <= len(items) and position == int(position) else []


def _filter(compiler: Compiler, expr: tree.Filter) -> Eval:
    base = compiler.compile(expr.base)
    first = _predicate(compiler, expr.predicates[0], _join(compiler, expr.predicates[0]))
    predicates = [first, *(_predicate(compiler, each) for each in expr.predicates[1:])]

    def run(context: Context) -> Items:
        items = base(context)
        for predicate in predicates:
            items = predicate(context, items)
        return items

    return run


def _join(compiler: Compiler, predicate: Expr) -> Narrow:
    joins = joins_in(predicate) if compiler.loop else ()
    join = next((each for each in joins if focus_use(each.key) == Focus.ITEM and not focus_use(each.probe)), None)
    if join is None:
        return everything
    key = compiler.per_item(join.key)

    def key_of(context: Context, item: Item) -> Items:
        context.item = item
        return key(context)

    return narrowing(key_of, compiler.slots_of(free_variables(join.key)), join.sign, compiler.compile(join.probe))


def _mapping(compiler: Compiler, body: Expr) -> _Stage:
    evaluate = compiler.per_item(body)

    def run(context: Context, items: Items) -> Items:
        focus = context.item, context.position, context.size
        context.size = len(items)
        result: Items = []
        try:
            for position, item in enumerate(items, 1):
                context.spend()
                context.item, context.position = item, position
                result += evaluate(context)
                context.allow(len(result))
            return result
        finally:
            context.item, context.position, context.size = focus

    return run


def _any_step(compiler: Compiler, step: Expr) -> _Stage:
    each = _mapping(compiler, step)

    def run(context: Context, nodes: Items) -> list[Any]:
        items = each(context, nodes)
        if not any(isinstance(item, Node) for item in items):
            return items
        return in_document_order(_nodes(items, "XPTY0018", "A step that gives nodes must give only nodes"))

    return run


def _simple_map(compiler: Compiler, expr: tree.SimpleMap) -> Eval:
    source, each = compiler.compile(expr.source), _mapping(compiler, expr.body)
    return located(expr, lambda context: each(context, source(context)))


def _closure(compiler: Compiler, group: tree.Repeat) -> _Stage:
    stages = [_stage(compiler, step) for step in _shortened(steps_of(group.body))]

    def run(context: Context, nodes: list[Node]) -> list[Node]:
        reached = dict.fromkeys(() if group.occurs == "+" else nodes)
        while nodes:
            context.spend(len(nodes))
            for stage in stages:
                nodes = nodes and _nodes(stage(context, nodes), "XPTY0019", "A repeated group must give nodes")
            # Only what is new goes round again, so cycles end.
            nodes = [node for node in nodes if node not in reached]
            reached.update(dict.fromkeys(nodes))
            if group.occurs == "?":
                break
        return in_document_order(reached)

    return run


def _set_operation(compiler: Compiler, expr: tree.SetOperation) -> Eval:
    operands = [compiler.compile(each) for each in expr.operands]
    rule = f"'{expr.operator}' works on nodes"

    def run(context: Context) -> list[Any]:
        nodes, *others = [_nodes(operand(context), "XPTY0004", rule) for operand in operands]
        if expr.operator == "union":
            return in_document_order(chain(nodes, *others))
        for other in map(set, others):
            nodes = [node for node in nodes if (node in other) == (expr.operator == "intersect")]
        return in_document_order(nodes)

    return located(expr, run)


def _coloured(compiler: Compiler, step: tree.Coloured) -> Eval:
    raise QueryError("", "A colour cannot be used inside a function, a count of positions or a sum").at(step)


RULES: Rules = {
    tree.Coloured: _coloured,
    tree.Root: _root,
    tree.ContextItem: _context_item,
    tree.Step: _path,
    tree.Repeat: _path,
    tree.Path: _path,
    tree.Filter: _filter,
    tree.SimpleMap: _simple_map,
    tree.SetOperation: _set_operation,
}
