"""What a document says about paths that someone is writing: what they select, and where they run dry."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from hedgerow.constraints.graph_statements import NamedQuery, PathRule, atoms_of, paths_of
from hedgerow.constraints.statements import Statement
from hedgerow.expressions import tree
from hedgerow.expressions.dependencies import free_variables
from hedgerow.expressions.tree import Axis, Expr, NodeTest, Step, steps_of
from hedgerow.graph import codes
from hedgerow.graph.axes import Nodes
from hedgerow.graph.document import Graph
from hedgerow.graph.paths import Evaluator, is_structural
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.edits import Edit
from hedgerow.text.wording import likely_meant, quoted
from hedgerow.text.work import paced


class Reach(NamedTuple):
    """A path of a statement, from all the nodes that it may start at."""

    written: Expr
    steps: tuple[Expr, ...]
    evaluator: Evaluator
    start: Nodes
    found: Nodes


def reaches(statement: Statement, evaluator: Evaluator) -> Iterator[Reach]:
    """A variable stands for all that its first path selects. Raises QueryError."""

    def reach(path: Expr, start: Nodes, skip: int = 0) -> Reach:
        steps = steps_of(path)[skip:]
        return Reach(path, steps, evaluator, start, evaluator.select(tree.Path(steps), start))

    roots = evaluator.forest.roots
    if isinstance(statement, NamedQuery):
        bound: dict[str, Nodes] = {}
        for atom in atoms_of(statement.body):
            first, *rest = steps_of(atom.path)
            start = bound.get(first.name) if isinstance(first, tree.Variable) else roots
            if start is not None and not free_variables(tree.Path(tuple(rest)) if start is not roots else atom.path):
                yield (found := reach(atom.path, start, skip=int(start is not roots)))
                bound.setdefault(atom.variable, set(found.found))
    elif isinstance(statement, PathRule):
        if statement.context is not None:
            yield (context := reach(statement.context, roots))
            roots = context.found
        yield (left := reach(statement.left, roots))
        yield reach(statement.right, left.found if statement.sign == "back" else roots)
    else:
        yield from (reach(path, roots) for path in paths_of(statement))


def names_after(evaluator: Evaluator, nodes: Nodes, axis: Axis) -> Counter[str]:
    """The local names that an axis leads to, with their numbers."""
    kind = tree.NodeKind.ATTRIBUTE if axis is Axis.ATTRIBUTE else tree.NodeKind.ELEMENT
    found, forest = evaluator.select(Step(axis, NodeTest(kind)), nodes), evaluator.forest
    return Counter(home.graph.route[node].local for home, node in map(forest.home, paced(sorted(found))))


def empty_path(same_path: Sequence[Reach], buffer: Buffer, where: str) -> Problem | None:
    """The first step that selects nothing in any of some documents, with the nearest spelling."""
    if any(each.found for each in same_path) or not any(each.start for each in same_path):
        return None
    sets = [each.start for each in same_path]
    for step in same_path[0].steps:
        after = [each.evaluator.select(step, nodes) for each, nodes in zip(same_path, sets, strict=True)]
        if not any(after):
            break
        sets = after
    span = Span(buffer, step.start, step.end)
    text = buffer.slice(span.start, span.end)
    message = f"The step {quoted(text)} selects nothing in {where}"
    if not (isinstance(step, Step) and step.test.local):
        return codes.EMPTY_PATH.at(span, message)
    names: Counter[str] = Counter()
    for each, nodes in zip(same_path, sets, strict=True):
        names += names_after(each.evaluator, nodes, step.axis)
    if not names and step.axis is Axis.REFERENCE:
        message += ": the attribute is no reference. A 'link' statement makes it one"
    meant = [] if step.test.local in names else likely_meant(step.test.local, (name for name, _ in names.most_common()))
    problem = codes.EMPTY_PATH.at(span, message + "".join(f"; did you mean {quoted(each)}?" for each in meant[:1]))
    start = span.start + text.partition("[")[0].rfind(step.test.local)
    for name in meant[:3]:
        problem = problem.suggest(f"Change to {quoted(name)}", Edit(start, start + len(step.test.local), name))
    return problem


def misspelt_step(path: Expr, graph: Callable[[], Graph], buffer: Buffer, where: str) -> Problem | None:
    """For any expression that gave nothing: if it is a path, a step before its first predicate that may be a slip."""
    steps = []
    for step in steps_of(path) if is_structural(path) else ():
        if isinstance(step, Step | tree.Root):
            steps.append(replace(step, predicates=()) if isinstance(step, Step) else step)
        if steps[-1:] != [step]:
            break
    if not steps:
        return None
    evaluator = Evaluator.of(graph())
    found = evaluator.select(tree.Path(tuple(steps)))
    problem = empty_path([Reach(path, tuple(steps), evaluator, evaluator.forest.roots, found)], buffer, where)
    return problem if problem and problem.fixes else None
