"""Take a schema set through its stages: files, references, components, their rules, the grammar.

Each stage reports all that it finds. The next one runs only if there was no error, as it would repeat them.
"""

from __future__ import annotations

from hedgerow.schema.grammar import Compiled, Grammar
from hedgerow.schema.resources import Resolver
from hedgerow.schema.xsd.compile import Compiler
from hedgerow.schema.xsd.constraints import Constraints
from hedgerow.schema.xsd.keys import Keys
from hedgerow.schema.xsd.library import Library
from hedgerow.schema.xsd.models import Models
from hedgerow.schema.xsd.modules import Parsed, SchemaSet
from hedgerow.schema.xsd.references import reference_problems
from hedgerow.schema.xsd.values import Values
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span


def read_set(buffers: list[Buffer], resolver: Resolver, version: str | None) -> Compiled:
    try:
        return _detected(buffers, resolver, version)
    except RecursionError:
        message = "This schema nests or chains its definitions too deeply"
        return Compiled(None, [limits.MODEL_DEPTH.at(Span(buffers[0], 0, 0), message)])


def _detected(buffers: list[Buffer], resolver: Resolver, version: str | None) -> Compiled:
    parsed: Parsed = {}
    schemas = SchemaSet(buffers, resolver, version or "1.0", parsed)
    if version or (schemas.reader.refuses_1_1 and not schemas.reader.wants_1_1):
        return _compiled(schemas, resolver)
    older = None if schemas.reader.wants_1_1 else _compiled(schemas, resolver)
    if older and older.grammar:
        return older
    newer = _compiled(SchemaSet(buffers, resolver, "1.1", parsed), resolver)
    return newer if newer.grammar or not older else older


def _compiled(schemas: SchemaSet, resolver: Resolver) -> Compiled:
    grammar = _grammar(schemas, resolver)
    unique = {(each.span.buffer.path, each.span.start, each.message): each for each in schemas.problems}
    files = list(dict.fromkeys(path for path, _, _ in unique))
    return Compiled(grammar, [unique[key] for key in sorted(unique, key=lambda k: (files.index(k[0]), k[1]))])


def _has_error(problems: list[Problem]) -> bool:
    return any(each.is_error for each in problems)


def _grammar(schemas: SchemaSet, resolver: Resolver) -> Grammar | None:
    problems = schemas.problems
    problems += reference_problems(schemas)
    if _has_error(problems):
        return None
    keys, known = Keys(schemas), len(problems)
    library = Library(schemas)
    if len(problems) > known:
        return None
    models, values = Models(library), Values(library)
    problems += list(Constraints(schemas, models, values, keys, resolver.policy.limits.model_depth).problems())
    if _has_error(problems):
        return None
    grammar = Compiler(models, values, keys).grammar()
    grammar.namespaces = frozenset(namespace for _, namespace in schemas.roots)
    return grammar
