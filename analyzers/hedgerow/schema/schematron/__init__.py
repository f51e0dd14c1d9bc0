"""Schematron, in a file of its own or inside an XSD or RELAX NG grammar.

Rules that do not compile give exactly one warning that says why. lxml is imported only once there are rules, and
elementpath only for those that need more than XPath 1.0.
"""

from __future__ import annotations

from dataclasses import replace

from hedgerow.schema.grammar import Compiled
from hedgerow.schema.resources import Resolver
from hedgerow.schema.schematron.model import CannotRun
from hedgerow.schema.schematron.sources import (
    SCHEMATRON,
    Includes,
    files_of,
    grammar_root,
    is_grammar,
    kind_of,
    older_rule,
    root_of,
    top_level,
)
from hedgerow.syntax.nodes import Element
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Severity, Span
from hedgerow.text.wording import quoted

# XPath 3.1 stands in for 2.0, as it does in XSLT processors.
_BINDINGS = {
    **dict.fromkeys(("xslt", "xslt1", "xslt1.1", "exslt", "xpath"), 1),
    **dict.fromkeys(("xslt2", "xslt3", "xpath2", "xpath3", "xpath31"), 3),
}


def compile_schematron(buffer: Buffer, resolver: Resolver) -> Compiled:
    """The rules of a file that is bound as Schematron, which may be a grammar."""
    try:
        if not is_grammar(buffer):
            return _compile([root_of(buffer, resolver)], resolver)
        files = [each for each in files_of(buffer, resolver) if SCHEMATRON in each.text or older_rule(each)]
        return _compile([grammar_root(each, resolver) for each in files], resolver)
    except CannotRun as error:
        return Compiled(None, [error.problem])
    except RecursionError:
        # `model_depth` can be set higher than Python's stack allows.
        return Compiled(None, [CannotRun(Span(buffer, 0, 0), "they are nested too deeply").problem])


def compile_embedded(grammar: Buffer, resolver: Resolver) -> Compiled:
    """The rules that come with a grammar unasked.

    Those of Schematron 1.5 only get a hint. Their main user is DocBook 5.0, where they are written for whole
    books and fail on a chapter with a link to another.
    """
    files = files_of(grammar, resolver)
    if any(SCHEMATRON in each.text for each in files):
        return compile_schematron(grammar, resolver)
    why = "they are Schematron 1.5, which runs only if it is bound as Schematron"
    rules = filter(None, map(older_rule, files))
    return Compiled(None, [replace(CannotRun(span, why).problem, severity=Severity.HINT) for span in rules])


def _compile(roots: list[Element], resolver: Resolver) -> Compiled:
    parts = [element for root in roots for element in top_level(root)]
    first = next((each for each in parts if kind_of(each) not in ("", "ns", "title", "p")), None)
    if first is None:
        return Compiled(None, [])
    holder = next((each for each in first.ancestors() if kind_of(each) == "schema"), None)
    span = (holder or first).name_span
    if not resolver.policy.trusted:
        raise CannotRun(span, "the workspace is not trusted")

    from hedgerow.schema.schematron.rules import plain_schema
    from hedgerow.schema.schematron.runner import Rules

    schema = plain_schema(parts, holder or roots[0], Includes(resolver))
    return Compiled(None, [], (Rules(schema, _version(holder), span, resolver),) if schema.assertions else ())


def _version(schema: Element | None) -> int | None:
    """Rules without a <schema> around them have no place to name their query language."""
    if schema is None:
        return None
    binding = schema.values.get("queryBinding", "xslt").strip().lower()
    if binding not in _BINDINGS:
        raise CannotRun(schema.value_span("queryBinding"), f"the query language {quoted(binding)} is not supported")
    return _BINDINGS[binding]
