"""What the schema allows at each step of a query: for warnings about dead paths, and for completion."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from hedgerow.constraints.views import Template
from hedgerow.expressions import tree
from hedgerow.expressions.tree import Axis, Module, NodeKind, NodeTest, Step
from hedgerow.independence import codes
from hedgerow.independence.overlap import TypeSets
from hedgerow.independence.patterns import trace_pattern
from hedgerow.independence.routes import Route, along
from hedgerow.independence.tracing import TRACING_STEPS, Tracer
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.edits import Edit
from hedgerow.text.wording import likely_meant, listing, quoted
from hedgerow.text.work import Budget, OutOfBudget
from hedgerow.updates.program import Program

Body = Module | Template


class Visit(NamedTuple):
    step: Step
    starts: list[Route]
    ends: list[Route]


def visits(body: Body) -> list[Visit]:
    """The steps that are taken only in the document, with all the places from which they are."""
    tracer = Tracer(body if isinstance(body, Module) else Module(tree.Sequence()), Budget(TRACING_STEPS), False)
    with suppress(OutOfBudget, RecursionError):
        trace_pattern(body, tracer) if isinstance(body, Template) else tracer.trace()
        taken = defaultdict(list)
        for step, start, end in tracer.steps:
            taken[step, step.start].append((start, end))
        return [
            Visit(step, [r for start, _ in times for r in start.routes], [r for _, end in times for r in end.routes])
            for (step, _), times in taken.items()
            if not any(start.made for start, _ in times)
        ]
    return []


def names_at(visit: Visit, types: TypeSets, axis: Axis | None = None) -> list[str]:
    """The local names that the step could have, on its own axis or on another."""
    axis = axis or visit.step.axis
    found = types.at(
        along(visit.starts, axis, NodeTest(NodeKind.ATTRIBUTE if axis is Axis.ATTRIBUTE else NodeKind.ELEMENT))
    )
    return sorted({name for symbol in found for name in types.schema.listed_names(symbol)})


def dead_paths(body: Program | Template, buffer: Buffer, types: TypeSets) -> list[Problem]:
    """The first impossible step of each path."""
    problems = []
    for visit in visits(body.module if isinstance(body, Program) else body) if types.schema.is_given else ():
        step, local = visit.step, visit.step.test.local
        if local is None or types.at(visit.ends) or not (starts := types.at(visit.starts)):
            continue
        text = buffer.slice(step.start, step.predicates[0].start if step.predicates else step.end)
        start = step.start + max(0, text.rfind(local))
        span, names = Span(buffer, start, start + len(local)), names_at(visit, types)
        what = f"attribute {quoted(local)}" if step.axis is Axis.ATTRIBUTE else f"<{local}>"
        origins = sorted({str(label) for label in types.labels(starts) if label.local})
        where = f"in {listing(origins)}" if 0 < len(origins) < 4 and step.axis is Axis.CHILD else "here"
        advice = " in this namespace; declare the schema's namespace, or write '*:' before the name" * (local in names)
        problem = codes.DEAD_PATH.at(span, f"The schema allows no {what} {where}{advice}")
        for meant in likely_meant(local, names)[:3]:
            problem = problem.suggest(f"Change to '{meant}'", Edit(span.start, span.end, meant))
        problems.append(problem)
    return problems
