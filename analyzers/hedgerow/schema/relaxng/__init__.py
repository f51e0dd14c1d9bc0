"""RELAX NG, in both syntaxes.

A schema is read into one located tree (`nodes`), joined (`assembly`), reduced (`simplify`), checked
(`restrictions`, `ids`) and compiled to the grammar (`compile`). Bad input gives problems, never an exception.
"""

from __future__ import annotations

from hedgerow.schema.grammar import Compiled, Grammar
from hedgerow.schema.relaxng.assembly import Assembly
from hedgerow.schema.relaxng.compile import grammar_of
from hedgerow.schema.relaxng.ids import id_conflict
from hedgerow.schema.relaxng.nodes import Abandoned, Source
from hedgerow.schema.relaxng.restrictions import broken_restrictions
from hedgerow.schema.relaxng.simplify import reachable, simplify
from hedgerow.schema.resources import Resolver
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span


def compile_relaxng(buffer: Buffer, resolver: Resolver, *, compact: bool) -> Compiled:
    problems: list[Problem] = []
    grammar = None
    try:
        grammar = _compile(Source(buffer, compact), resolver, problems)
    except Abandoned as stop:
        problems.append(stop.problem)
    except RecursionError:
        # `model_depth` can be set higher than Python's stack allows.
        problems.append(limits.MODEL_DEPTH.at(Span(buffer, 0, 0), "Patterns are nested too deeply to be read"))
    # A file that is taken in twice has its faults twice.
    unique = {(each.span.buffer.path, each.span.start, each.message): each for each in problems}
    return Compiled(grammar, list(unique.values()))


def _compile(source: Source, resolver: Resolver, problems: list[Problem]) -> Grammar | None:
    assembly = Assembly(source, resolver, problems)
    if assembly.root is None:
        return None
    # Any element of a module may be used by the schema that includes it.
    root = assembly.root.beside("choice", [assembly.root, *assembly.elements]) if assembly.is_module else assembly.root
    start = simplify(root, resolver.policy.limits.model_depth, problems)
    nodes = list(reachable(start))
    problems += broken_restrictions(start, [node for node in nodes if node.kind == "element"])
    if any(problem.is_error for problem in problems):
        return None
    conflict = id_conflict(nodes)
    problems += filter(None, [conflict])
    return grammar_of(start, ids=conflict is None)
