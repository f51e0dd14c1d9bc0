"""Help in writing paths in a rules file, from the documents that it checks, and from its `path` rules."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from hedgerow.assist.actions import REWRITE, Action, Change
from hedgerow.assist.graph.references import described
from hedgerow.assist.items import Category, Completion, Hover, Symbol
from hedgerow.assist.markdown import code, plain
from hedgerow.constraints.cursor import extents
from hedgerow.constraints.graph_statements import Colour, LinkStatement, NamedQuery, PathRule, paths_of
from hedgerow.constraints.statements import Statement
from hedgerow.constraints.views import ViewDefinition
from hedgerow.expressions.checks import static_problems
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.parser import Dialect, parse_path
from hedgerow.expressions.tree import Axis, Expr, Module
from hedgerow.graph.guidance import names_after
from hedgerow.graph.paths import Evaluator
from hedgerow.graph.reasoning.bounds import finite_bound
from hedgerow.graph.reasoning.implication import Theory, inclusions_of, proof
from hedgerow.graph.reasoning.regular import Regular, spell, union
from hedgerow.graph.reasoning.simplifying import regular_parts, simplified, weight
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span
from hedgerow.text.edits import Edit
from hedgerow.text.wording import counted, listing
from hedgerow.text.work import OutOfBudget
from hedgerow.workspace import graphs
from hedgerow.workspace.document import Document
from hedgerow.workspace.graph_checks import GUIDING_ROOM, all_reaches, editor_states, is_violated
from hedgerow.workspace.rule_files import RulesDocument

_KEYWORDS = {LinkStatement: "link", Colour: "colour", PathRule: "path", NamedQuery: "query"}
_PARTIAL_STEP = re.compile(r"(=>|@|)([\w.:-]*)\Z")
_CONTEXT = re.compile(r"path\s+(?:[\w.-]+\s+)?in\s+(\S+?)\s*:\s")
_MOST_HOPS = 8


class Remark(NamedTuple):
    offset: int
    text: str


def _subjects(document: RulesDocument) -> list[tuple[str, Evaluator]]:
    try:
        return graphs.subjects_of(document, document.file, GUIDING_ROOM)
    except graphs.Unusable:
        return []


def statement_symbols(document: Document) -> Iterator[Symbol]:
    for each in document.file.statements if isinstance(document, RulesDocument) else ():
        if keyword := _KEYWORDS.get(type(each)):
            yield Symbol(each.name, Category.RULE, each.source.span, each.source.name_span, keyword)


def match_counts(document: Document) -> Iterator[Remark]:
    """After each path, how many nodes it selects."""
    if isinstance(document, RulesDocument) and document.has_graph_statements:
        for same in all_reaches(document.file, _subjects(document)):
            yield Remark(same[0].written.end, counted(sum(len(each.found) for each in same), "node"))


def step_completions(document: Document, offset: int) -> Iterator[Completion]:
    if not isinstance(document, RulesDocument):
        return
    buffer = document.buffer
    start = max((each.start for each in extents(buffer.slice(0, offset))), default=offset)
    statement = buffer.slice(start, offset)
    partial = _PARTIAL_STEP.search(statement)
    if partial is None or not re.match(r"(?:link|path|query|view)\s", statement) or re.search(r"#\s.*\Z", statement):
        return
    prefix = _prefix(statement, partial.start(), partial[1] == "=>", _MOST_HOPS)
    path = prefix and _parsed(document, prefix)
    axes = {"=>": [Axis.REFERENCE], "@": [Axis.ATTRIBUTE], "": [Axis.CHILD, Axis.ATTRIBUTE]}[partial[1]]
    subjects = _subjects(document) if path else []
    rest = re.match(r"[\w.-]*", buffer.slice(offset, offset + 100))
    first, end = start + partial.start(2), offset + (rest.end() if rest else 0)
    for axis in axes:
        counts: Counter[str] = Counter()
        for _, evaluator in subjects:
            with suppress(QueryError):
                counts += names_after(evaluator, evaluator.select(path), axis) if path else Counter()
        mark = "@" * (axis is Axis.ATTRIBUTE and not partial[1])
        category = Category.ATTRIBUTE if axis is Axis.ATTRIBUTE else Category.ELEMENT
        for name, count in counts.most_common():
            yield Completion(mark + name, category, first, end, detail=counted(count, "node"))


def _prefix(statement: str, end: int, is_reference: bool, hops: int) -> str | None:
    """The path that is typed before a place, from the root. Inside a group or predicate, that is two paths in a row."""
    start, depth = end, 0
    while start and (depth or statement[start - 1] not in " \t\r\n([|,"):
        start -= 1
        depth += (statement[start] in ")]") - (statement[start] in "([")
    text = statement[start:end]
    if text and not is_reference:
        if not text.endswith("/"):
            return None
        text = f"{text}." if text.endswith("//") else text[:-1] or "/"
    if text.startswith("/"):
        return text
    if variable := re.match(r"\$[\w.-]+", text):
        source = re.search(rf"{re.escape(variable[0])}\s+in\s+(\S+?),?\s", statement[:start])
        base = _prefix(statement, source.end(1), True, hops - 1) if source and hops else None
        return base and base + text[variable.end() :]
    if (opening := _opening(statement, start)) is not None:
        base = _prefix(statement, opening, statement[opening] == "[", hops - 1) if hops else None
    else:
        base = context[1] if (context := _CONTEXT.match(statement)) else None
        if back := re.search(r":\s+(\S+)\s+back\s", statement[:start]):
            base = f"{base}/{back[1]}" if base else back[1]
    return base and f"{base.rstrip('/')}/{text or '.'}"


def _opening(statement: str, end: int) -> int | None:
    """The innermost bracket that is still open."""
    depth = 0
    for at in reversed(range(end)):
        depth += (statement[at] in ")]") - (statement[at] in "([")
        if depth < 0:
            return at
    return None


def _parsed(document: RulesDocument, text: str) -> Expr | None:
    buffer, dialect = Buffer(text), replace(Dialect.of_rules(document.file.namespaces), colours=True)
    path = parse_path(buffer, 0, None, dialect, document.limits).tree
    return None if path is None or static_problems(Module(path), buffer) else path


def _statement_at(document: RulesDocument, offset: int) -> Statement | None:
    return next((s for s in document.file.statements if s.source.span.start <= offset <= s.source.span.end), None)


def _regular_paths(document: RulesDocument, statement: Statement | None) -> list[tuple[int, int, Regular]]:
    """Those of a query or a view."""
    bodies = paths_of(statement) if isinstance(statement, NamedQuery) else []
    if isinstance(statement, ViewDefinition) and isinstance(statement.body, Expr):
        bodies = [statement.body]
    return [each for body in bodies for each in regular_parts(body, document.buffer.text, document.file.namespaces)]


def statement_hovers(document: Document, offset: int) -> Iterator[Hover]:
    if not isinstance(document, RulesDocument) or (statement := _statement_at(document, offset)) is None:
        return
    source, statements = statement.source, document.file.statements
    theory = Theory.of((each for each in statements if each is not statement), editor_states(document))
    if isinstance(statement, PathRule | LinkStatement) and offset <= source.name_span.end:
        yield Hover(source.name_span, described(statement))
    if isinstance(statement, PathRule) and (goals := inclusions_of(statement)) and theory.proves(*goals):
        lines = proof(theory.needed_for(*goals), goals, source.namespaces)
        yield Hover(source.span, "\n\n".join(code(each) if each[0] == " " else plain(each) for each in lines))
    for start, end, path in _regular_paths(document, statement):
        with suppress(OutOfBudget):
            if start <= offset <= end and weight(path)[0] and (words := finite_bound(theory, path)):
                bound = code(spell(union(words), source.namespaces))
                yield Hover(Span(document.buffer, start, end), f"Where the path rules hold, always within {bound}.")


def simplifications(document: Document, start: int, end: int) -> Iterator[Action]:
    """None is offered while a document at hand breaks a rule that it rests on."""
    if not isinstance(document, RulesDocument):
        return
    file = document.file
    for first, last, path in _regular_paths(document, _statement_at(document, start)):
        simpler = simplified(Theory.of(file.statements, editor_states(document)), path, file.namespaces)
        if simpler is None:
            continue
        names = simpler.needed.names
        rules = [each for each in file.statements if isinstance(each, PathRule) and each.name in names]
        if not any(is_violated(rule, evaluator) for rule in rules for _, evaluator in _subjects(document)):
            title = f"Given {listing(names, 'and')}, simplify" if names else "Simplify"
            change = Change(document.buffer, (Edit(first, last, simpler.text),))
            yield Action(f"{title} to {simpler.text}", REWRITE, change=change)
