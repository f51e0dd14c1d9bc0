"""Hovers: a violation with its rows, the rules that read a node, and what a statement means."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.assist.items import Hover
from hedgerow.assist.markdown import code, plain
from hedgerow.assist.rules.reports import explanation, left_closure, match_counts, statement_at
from hedgerow.assist.rules.values import checked
from hedgerow.assist.rules.wording import description, link
from hedgerow.constraints import codes
from hedgerow.constraints.checking.nodes import MISSING, is_structure
from hedgerow.constraints.checking.report import short_name
from hedgerow.constraints.checking.rows import Row
from hedgerow.constraints.checking.sites import Sites
from hedgerow.constraints.checking.tables import Violation
from hedgerow.constraints.paths import TEXT, Path, reaches
from hedgerow.constraints.statements import Fd, Rule, Selection
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.syntax.nodes import View
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import listing
from hedgerow.workspace.document import Document
from hedgerow.workspace.rule_files import RulesDocument

_MOST_RULES = 8
_WIDEST_CELL = 40
_Names = list[tuple[str, str]]


def rule_hovers(document: Document, offset: int) -> Iterator[Hover]:
    if isinstance(document, RulesDocument):
        yield from _statement_hovers(document, offset)
    elif (state := checked(document)) is not None:
        violated = []
        for problem in document.known_problems():
            violation = problem.details.get("violation")
            if isinstance(violation, Violation) and problem.span.start <= offset <= problem.span.end:
                violated.append(violation.table.rule)
                yield Hover(problem.span, description(violation.table.rule) + _table(violation, state.sites))
        rules = [rule for rule in {id(t.rule): t.rule for t in state.checker.tables}.values() if rule not in violated]
        yield from _readers(state.sites.view, offset, rules)


def _table(violation: Violation, sites: Sites) -> str:
    if not violation.others:
        return ""
    columns = violation.row.side.columns

    def line(row: Row) -> str:
        span = sites.cell(row, violation.column)
        place = link(f"line {span.line}", span) + " (here)" * (row is violation.row)
        return " | ".join([place, *(cell(row, number) for number in range(len(columns)))])

    def cell(row: Row, number: int) -> str:
        node = row.cells[number]
        if node is MISSING:
            return "*missing*"
        if columns[number].by_node or node.value is None or is_structure(node.value):
            span = sites.name(node)
            return link(f"<{node.label.written}> on line {span.line}", span)
        text = plain(node.value if len(node.value) <= _WIDEST_CELL else node.value[: _WIDEST_CELL - 1] + "…")
        return f"**{text}**" if text and row is violation.row and number == violation.column else text

    rows = sorted([violation.row, *violation.others], key=lambda row: row.order(sites.starts))
    head = " | ".join(["", *(plain(short_name(each.path)) for each in columns)])
    return "\n\n" + "\n".join(
        f"| {each} |" for each in [head, " | ".join(["---"] * (len(columns) + 1)), *map(line, rows)]
    )


def _readers(view: View, offset: int, rules: list[Rule]) -> Iterator[Hover]:
    element = view.element_at(offset)
    if element.parent is None:
        return
    way = [*reversed(list(element.ancestors())), element]
    names = [(local_of(each.name), namespace_of(each.expanded_name)) for each in way]
    span, nodes = element.name_span, [names]
    at = offset - element.start
    if attribute := next((each for each in element.tag.attributes if each.start <= at < each.end), None):
        namespace = namespace_of(element.scope.expand(attribute.name, attribute=True) or "")
        span = Span(view.buffer, element.start + attribute.start, element.start + attribute.end)
        nodes = [[*names, ("@" + local_of(attribute.name), namespace)]]
    elif offset >= element.tag.end:
        if view.buffer.slice(offset, offset + 1).isspace() or offset >= element.end_tag.start:
            return
        span, nodes = Span(view.buffer, offset, offset + 1), [names, [*names, (TEXT, "")]]
    readers = [rule for rule in rules if any(_reads(rule, each) for each in nodes)]
    if readers:
        more = [f"And {len(readers) - _MOST_RULES} more rules."] * (len(readers) > _MOST_RULES)
        yield Hover(span, "\n\n".join([*map(description, readers[:_MOST_RULES]), *more]))


def _reads(rule: Rule, names: _Names) -> bool:
    """Whether the node is a cell or a target, or part of a value that is compared."""
    paths: list[tuple[Path, bool]] = [
        (base + column.path, column.by_node or (isinstance(rule, Selection) and column is rule.target))
        for base, column in rule.columns()[1:]
        if column.path or isinstance(rule, Selection)
    ]
    inside = (names[:length] for length in range(len(names)))
    return any(reaches(path, names) for path, _ in paths) or any(
        reaches(path, above) for above in inside for path, by_node in paths if not by_node
    )


def _statement_hovers(document: RulesDocument, offset: int) -> Iterator[Hover]:
    rule = statement_at(document, offset)
    if rule is None:
        return
    source = rule.source
    if offset <= source.name_span.end:
        counts = "".join(f"\n\n{plain(each)}" for each in match_counts(document, rule))
        yield Hover(source.name_span, description(rule) + counts)
    elif isinstance(rule, Fd):
        span = Span(document.buffer, rule.left[0].start, rule.left[-1].end)
        if span.start <= offset <= span.end and (paths := left_closure(document, rule)):
            yield Hover(span, f"Where no path is missing, this side determines {listing(map(code, paths), 'and', 30)}.")
    for problem in document.known_problems():
        if problem.code in (codes.REDUNDANT, codes.TRIVIAL) and problem.span == source.span:
            yield Hover(source.span, "\n\n".join(map(plain, explanation(document, rule).splitlines()[1:])))
