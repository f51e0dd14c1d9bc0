"""ISO Schematron, in a file of its own or inside an XSD or RELAX NG grammar.

Rules either all run, or give exactly one warning that says why they did not. lxml is imported only once there
are rules to compile.
"""

from __future__ import annotations

from hedgerow.schema.grammar import Compiled
from hedgerow.schema.resources import Resolver
from hedgerow.schema.schematron.sources import (
    CannotRun,
    Includes,
    is_grammar,
    kind_of,
    modules_with_rules,
    root_of,
    top_level,
)
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span


def compile_schematron(buffer: Buffer, resolver: Resolver) -> Compiled:
    try:
        return _compile(buffer, resolver)
    except CannotRun as error:
        return Compiled(None, [error.problem])
    except RecursionError:
        # `model_depth` can be set higher than Python's stack allows.
        return Compiled(None, [CannotRun(Span(buffer, 0, 0), "they are nested too deeply").problem])


def _compile(buffer: Buffer, resolver: Resolver) -> Compiled:
    # A grammar that is too broken to be recognised has its own diagnostic.
    holds_rules = is_grammar(buffer) or buffer.path.endswith((".xsd", ".rng"))
    files = modules_with_rules(buffer, resolver) if holds_rules else [buffer]
    roots = [root_of(each, resolver) for each in files]
    parts = [element for root in roots for element in top_level(root)]
    first = next((each for each in parts if kind_of(each) not in ("", "ns", "title", "p")), None)
    if first is None:
        return Compiled(None, [])
    span = roots[0].name_span if kind_of(roots[0]) else first.name_span
    if not resolver.policy.trusted:
        raise CannotRun(span, "the workspace is not trusted")

    from hedgerow.schema.schematron.rules import PlainSchema
    from hedgerow.schema.schematron.runner import Rules

    schema = PlainSchema(parts, roots[0], Includes(resolver))
    return Compiled(None, [], (Rules(schema, span, resolver),) if schema.assertions else ())
