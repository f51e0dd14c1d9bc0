"""What a line of a mapping does, shown as the rules before and after it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import unified_diff
from functools import lru_cache
from itertools import islice

from hedgerow.assist import markdown
from hedgerow.assist.items import Hover
from hedgerow.evolution.comparing.recursion import recursion_classes
from hedgerow.evolution.comparing.shapes import Side
from hedgerow.evolution.mappings.dtd_text import schema_text
from hedgerow.evolution.mappings.mapping import Done, Mapping
from hedgerow.evolution.mappings.operations import Operation
from hedgerow.evolution.names import label
from hedgerow.schema.grammar import ElementType, Grammar
from hedgerow.schema.locations import short_name
from hedgerow.schema.rtg.syntax import rule_text
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import printable
from hedgerow.workspace.document import Document
from hedgerow.workspace.mapping_files import MappingDocument
from hedgerow.workspace.schema_documents import SchemaDocument

_MOST_LINES = 16
_LONGEST_LINE = 300
_RECURSION = {1: "can hold itself, along one branch", 2: "can hold itself in several places side by side"}


def hovers(document: Document, offset: int) -> Iterator[Hover]:
    if isinstance(document, MappingDocument):
        for done in document.mapping.done:
            if done.line.span.start <= offset <= done.line.span.end:
                yield Hover(done.line.span, _description(done))
    elif isinstance(document, SchemaDocument) and document.slow_checks_are_done and (grammar := document.grammar):
        for kind, recursion in _recursive(grammar):
            span = kind.declaration
            if span and span.buffer.path == document.buffer.path and span.start <= offset <= span.end:
                text = f"{markdown.code(label(kind.names))} {_RECURSION[recursion]}."
                yield Hover(Span(document.buffer, span.start, span.end), text)


@lru_cache(maxsize=2)
def _recursive(grammar: Grammar) -> list[tuple[ElementType, int]]:
    return [(each, kind) for members, kind in recursion_classes(Side(grammar)) if kind for each in members]


def _description(done: Done) -> str:
    parsed = done.parsed
    summary = "Allow all that the other schema allows. Documents stay as they are." if parsed is None else ""
    if parsed is not None and not isinstance(parsed, Operation):
        summary = parsed[0].summary
    lines = [printable(each[:_LONGEST_LINE]) for each in islice(_changed_rules(done), _MOST_LINES + 1)]
    block = "\n".join(lines[:_MOST_LINES] + ["…"] * (len(lines) > _MOST_LINES))
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", block))])
    text = f"{markdown.plain(summary)} Cost: {sum(step.cost() for step in done.steps):,}.".lstrip()
    return f"{text}\n\n{fence}diff\n{block}\n{fence}" if lines else text


def _changed_rules(done: Done) -> Iterator[str]:
    before, after = done.before, done.after
    if set(before.starts) != set(after.starts):
        yield from (f"- start {' '.join(before.starts)}", f"+ start {' '.join(after.starts)}")
    if before.namespace != after.namespace:
        yield from (f'- namespace "{before.namespace}"', f'+ namespace "{after.namespace}"')
    for name in {**before.rules, **after.rules}:
        if before.rules.get(name) is not after.rules.get(name):
            old, new = (rule_text(rules, name) if name in rules.rules else "" for rules in (before, after))
            yield from (f"{sign} {text}" for sign, text in (("-", old), ("+", new)) if text and old != new)


def schema_changes(mapping: Mapping, offset: int) -> str:
    """The difference between the source and the schema after the line at an offset."""
    assert mapping.source is not None
    count = sum(done.line.span.start <= offset for done in mapping.done)
    old, new = (schema_text(mapping.after(each), mapping.source.dtd).splitlines(True) for each in (0, count))
    title = f"after line {mapping.done[count - 1].line.span.line}" if count else "before the first operation"
    return "".join(unified_diff(old, new, short_name(mapping.source.location), title))
