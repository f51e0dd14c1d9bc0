"""Turn the rows that offend into problems: one for each offending node, never one for each pair."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial

from hedgerow.constraints import codes
from hedgerow.constraints.checking.checker import Checker
from hedgerow.constraints.checking.fixes import fixes
from hedgerow.constraints.checking.nodes import MISSING, Node, is_structure
from hedgerow.constraints.checking.rows import Row
from hedgerow.constraints.checking.sites import Sites
from hedgerow.constraints.checking.tables import InclusionTable, KeyTable, Table, Violation
from hedgerow.constraints.paths import TEXT, Path, spell
from hedgerow.constraints.statements import Ref
from hedgerow.syntax.entities import UNKNOWN
from hedgerow.syntax.nodes import View
from hedgerow.text.diagnostics import Note, Problem, Span
from hedgerow.text.edits import Fix
from hedgerow.text.wording import quoted
from hedgerow.text.work import pulse

_MOST_SLIPS = 200


def rule_problems(checker: Checker, view: View, most: int, slips: Iterable[int] = ()) -> list[Problem]:
    """Bring the check up to date. A unit that holds one of the `slips` of syntax is not judged."""
    checker.update()
    violated = [table for table in checker.tables if table.is_violated or table.is_given_up]
    slips = sorted(set(slips))
    if not violated or len(slips) > _MOST_SLIPS:
        return []
    sites = Sites(view, checker.starts())
    broken = {tag.start for offset in slips for tag in view.open_at(offset)}
    return [problem for table in violated for problem in _table_problems(checker, table, sites, broken, most)]


def _table_problems(checker: Checker, table: Table, sites: Sites, broken: set[int], most: int) -> Iterator[Problem]:
    declared = Note(table.rule.source.name_span, f"The rule {quoted(table.rule.name)}")
    if table.is_given_up:
        message = f"{table.rule.name}: not checked, as its paths can be matched in too many ways"
        yield codes.STEPS.at(_top(sites.view), message, declared, rule=table.rule.name)
        return
    for unit in table.unchecked(sites.starts):
        message = f"{table.rule.name}: not fully checked, as it has more than {table.most_rows:,} rows here"
        yield codes.ROWS.at(sites.name(unit), message, declared, rule=table.rule.name)
    blamed: dict[tuple[Node, Path], Violation] = {}
    for violation in table.violations(sites.starts):
        rows = (violation.row, *violation.others[:1])
        if broken and any(sites.offset(row.unit) in broken for row in rows):
            continue
        if any(UNKNOWN in (cell.value or "") for row in rows for cell in row.cells):
            continue
        # Of the rows that blame one node, the first speaks, however the text is cut into blocks.
        node = (violation.row.unit, ()) if isinstance(table, KeyTable) else violation.row.nearest(violation.column)
        earlier = blamed.setdefault(node, violation)
        if earlier is not violation and violation.row.order(sites.starts) < earlier.row.order(sites.starts):
            blamed[node] = violation
        if len(blamed) > most:
            break
    for violation in blamed.values():
        pulse()
        span, message, notes = _described(violation, sites)
        details = {
            "rule": table.rule.name,
            "violation": violation,
            "find_fixes": partial(_current_fixes, checker, violation, sites, sites.offsets(violation.row)),
        }
        yield violation.code.at(span, f"{table.rule.name}: {message}", *notes, declared, **details)


def _top(view: View) -> Span:
    return next((each.name_span for each in view.document.elements), Span(view.buffer, 0, 0))


def _current_fixes(checker: Checker, violation: Violation, old: Sites, offsets: list[int]) -> list[Fix]:
    """Trying another fix and taking it back leaves the same text in other nodes, so the row is looked up again."""
    if checker.tree.buffer is not old.view.buffer or checker not in checker.tree.observers:
        return []
    checker.update()
    sites = Sites(View(checker.tree, old.view.entities), checker.starts())
    for _, row in checker.rows_near(offsets[0]):
        if row.side is violation.row.side and sites.offsets(row) == offsets:
            return fixes(violation.code, violation.table, row, sites)
    return []


def shown(node: Node, by_node: bool = False) -> str:
    if node is MISSING:
        return "missing"
    if by_node or node.value is None or is_structure(node.value):
        return f"this <{node.label.written}>" if node.label.name[0] != "@" else f"this {node.label.name}"
    return quoted(node.value)


def _tuple(row: Row, count: int | None = None) -> str:
    cells = [shown(node, column.by_node) for node, column in zip(row.cells, row.side.columns, strict=True)][:count]
    return cells[0] if len(cells) == 1 else f"({', '.join(cells)})" if cells else "the context"


def short_name(path: Path) -> str:
    if not path:
        return "value"
    return f"{path[-2].name} text" if path[-1].name == TEXT and len(path) > 1 else path[-1].name


def _described(violation: Violation, sites: Sites) -> tuple[Span, str, list[Note]]:
    table, row, column, others = violation.table, violation.row, violation.column, violation.others
    namespaces = table.rule.source.namespaces
    if violation.code is codes.KEY_FIELD and isinstance(table, KeyTable):
        field = spell(row.side.reading.columns[column].path, namespaces)
        spans = sorted((sites.of(node).span for node in table.field_nodes(row.unit, column)), key=lambda s: s.start)
        if not spans:
            return sites.name(row.unit), f"<{row.unit.label.written}> has no {field}", []
        return spans[1], f"<{row.unit.label.written}> has more than one {field}", [Note(spans[0], "The first one")]
    span = sites.cell(row, column)
    if violation.code is codes.CONFLICT:
        return _conflict(violation, sites)
    if violation.code is codes.DUPLICATE_KEY:
        first = sites.cell(others[0], column)
        message = f"{_tuple(row)} already identifies the <{others[0].unit.label.written}> on line {first.line}"
        return span, message, [Note(first, "The first one")]
    if violation.code is codes.DANGLING and isinstance(table, InclusionTable):
        if isinstance(table.rule, Ref):
            message = f"{_tuple(row)} matches no value of the key {quoted(table.rule.key.name)}"
        else:
            message = f"{_tuple(row)} is not among the values of {table.rule.spelt(table.right.columns)}"
        if is_structure(row.cells[column].value or ""):
            message += "; to compare only its text, end the rule's path with /text()"
        return span, message, []
    holder, missing = row.nearest(column)
    message = f"<{holder.label.written}> has no {spell(missing, namespaces)}"
    notes = [Note(sites.cell(each, -1), f"It may conflict with {shown(each.cells[-1])}") for each in others]
    return span, message + (f", so it may conflict with line {notes[0].span.line}" if notes else ""), notes


def _conflict(violation: Violation, sites: Sites) -> tuple[Span, str, list[Note]]:
    row, others = violation.row, violation.others
    *left, right = row.side.columns
    subject, name = _tuple(row, -1), short_name(right.path)
    if right.by_node:
        # Nothing is wrong with the node: it is its value on the left that should be its own.
        column = max(range(len(left)), key=lambda n: (not left[n].by_node, len(left[n].path)), default=-1)
        is_own = left and not left[column].by_node and left[column].path[: len(right.path)] == right.path
        column = column if is_own else -1
        notes = [Note(sites.cell(each, column), f"The other {name}") for each in others[:1]]
        return sites.cell(row, column), f"{subject} already has another {name}, on line {notes[0].span.line}", notes
    notes = [Note(sites.cell(each, -1), f"Here it is {shown(each.cells[-1])}") for each in others]
    line = notes[0].span.line
    if is_structure(str(row.value)) or is_structure(str(others[0].value)):
        return sites.cell(row, -1), f"{subject} has a different {name} here than on line {line}", notes
    message = f"{subject} has {name} {shown(row.cells[-1])} here and {shown(others[0].cells[-1])} on line {line}"
    return sites.cell(row, -1), message, notes
