"""Complete the steps of a path from the schema, and the names of variables and functions.

The text is usually unfinished, so a stand-in is put at the cursor, and endings are tried until it parses.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from hedgerow.assist.items import Category, Completion
from hedgerow.constraints.cursor import extents
from hedgerow.constraints.parser import parse_rules
from hedgerow.constraints.views import Definition
from hedgerow.expressions.functions import LIBRARY
from hedgerow.expressions.parser import parse_module
from hedgerow.expressions.tree import Axis, Expr, Module
from hedgerow.independence.dead_paths import Body, names_at, visits
from hedgerow.independence.subjects import Update
from hedgerow.text.buffer import Buffer
from hedgerow.workspace.document import Document
from hedgerow.workspace.query_documents import QueryDocument
from hedgerow.workspace.rule_files import RulesDocument

_STAND_IN = "the-cursor-is-here"
_TYPED = re.compile(r"(?:[^\W\d][\w.-]*)?\Z")
_REST = re.compile(r"[\w.-]*")
_BRACKET = re.compile(
    r""""[^"{]*"|'[^'{]*'|\(:.*?:\)|<([\w.:-]+)(?:\s[^<>]*)?(?<!/)>|</[\w.:-]+>|[][(){}]""", re.DOTALL
)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_ENDINGS = ("", " return ()", " satisfies 1", " then () else ()", " else ()", " with 1", " as 'a'", " into .")
_LONGEST_NAME = 200


def completions(document: Document, offset: int) -> Iterator[Completion]:
    text, first, last = document.buffer.text, 0, len(document.buffer)
    if isinstance(document, RulesDocument):
        extent = max(
            (each for each in extents(text[:offset] + "x" + text[offset:]) if each.start <= offset), default=None
        )
        if extent is None or offset >= extent.end:
            return
        first, last = extent.start, extent.end - 1
    elif not isinstance(document, QueryDocument):
        return
    typed, rest = _TYPED.search(text, max(first, offset - _LONGEST_NAME), offset), _REST.match(text, offset)
    start, end = typed.start() if typed else offset, rest.end() if rest else offset
    before = text[first:start]
    if isinstance(document, RulesDocument) and not re.match(r"(?:view|update)\s[^:]*:", before):
        for subject in document.study.statements if re.match(r"assert\s", before) else ():
            if isinstance(subject, Update) != ("keeps" in before.split()[2:3]):
                yield Completion(subject.name, Category.RULE, start, end)
    elif before.endswith("$"):
        for name in dict.fromkeys(reversed(re.findall(r"\$([^\W\d][\w.:-]*?)(?=[^\w.-])", before))):
            yield Completion(name, Category.VARIABLE, start, end)
    else:
        yield from _steps(document, before, text[end:last], start, end)


def _steps(
    document: QueryDocument | RulesDocument, before: str, after: str, start: int, end: int
) -> Iterator[Completion]:
    body = next(filter(None, (_parsed(document, before + _STAND_IN + each) for each in _endings(before, after))), None)
    visit = next((each for each in visits(body) if each.step.test.local == _STAND_IN), None) if body else None
    if visit is None:
        return
    types, is_attribute = document.study.analysis.types, visit.step.axis is Axis.ATTRIBUTE
    for name in names_at(visit, types):
        yield Completion(name, Category.ATTRIBUTE if is_attribute else Category.ELEMENT, start, end)
    if visit.step.axis is Axis.CHILD and not before.endswith(":"):
        for name in names_at(visit, types, Axis.ATTRIBUTE):
            yield Completion(f"@{name}", Category.ATTRIBUTE, start, end, filter_text=name)
        for name in ["text", *(() if before.endswith("/") else sorted(LIBRARY))]:
            takes_arguments = name in LIBRARY and bool(LIBRARY[name].parameters)
            yield Completion(f"{name}()", Category.FUNCTION, start, end, f"{name}($0)" if takes_arguments else None)


def _endings(before: str, after: str) -> Iterator[str]:
    closers: list[str] = []
    for found in _BRACKET.finditer(before):
        if found[1] or found[0] in _CLOSERS:
            closers.insert(0, f"</{found[1]}>" if found[1] else _CLOSERS[found[0]])
        elif found[0] in closers:
            del closers[: closers.index(found[0]) + 1]
    yield after
    for ending in _ENDINGS:
        yield ending + after
        yield from ("".join([*closers[:at], ending, *closers[at:]]) for at in range(min(len(closers), 4) + 1))


def _parsed(document: QueryDocument | RulesDocument, text: str) -> Body | None:
    if isinstance(document, QueryDocument):
        return parse_module(Buffer(text), bounds=document.limits).tree
    statements = parse_rules(Buffer(text), document.limits, within=document.file).statements
    body = next((each.body for each in statements if isinstance(each, Definition)), None)
    return Module(body) if isinstance(body, Expr) else body if isinstance(body, Body) else None
