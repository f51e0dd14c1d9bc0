"""Quick fixes for violations. Each chooses between a user's values, so none is applied in bulk."""

from __future__ import annotations

from hedgerow.constraints import codes
from hedgerow.constraints.checking.dependency_table import DependencyTable, is_known
from hedgerow.constraints.checking.rows import Row
from hedgerow.constraints.checking.sites import Sites
from hedgerow.constraints.checking.tables import InclusionTable, Table
from hedgerow.text.diagnostics import Code
from hedgerow.text.edits import Fix
from hedgerow.text.wording import likely_meant, quoted
from hedgerow.text.work import pulse

_MOST_CHOICES = 3
_MANY_KEYS = 2000


def fixes(code: Code, table: Table, row: Row, sites: Sites) -> list[Fix]:
    if isinstance(table, InclusionTable) and code is codes.DANGLING:
        return _near_keys(table, row, sites)
    if isinstance(table, DependencyTable) and code is codes.CONFLICT:
        return _agreements(table, row, table.leading(row.key, sites.starts)[0], sites)
    if isinstance(table, DependencyTable):
        return list(filter(None, [fill_in(table, row, sites)]))
    return []


def fill_in(table: DependencyTable, row: Row, sites: Sites) -> Fix | None:
    """For a row without its right side: the value that the others of its group have."""
    if is_known(row.value) or None in row.key or table.side.columns[-1].by_node:
        return None
    for model in table.leading(row.key, sites.starts)[:1]:
        if isinstance(model.value, str) and (edit := sites.filling(row, model, len(table.side.columns) - 1)):
            title = (
                f"Fill in {table.side.columns[-1].path[-1].name} {quoted(model.value)}, as {table.rule.name} determines"
            )
            return Fix(title, (edit,), invents_value=True)
    return None


def _agreements(table: DependencyTable, row: Row, other: Row, sites: Sites) -> list[Fix]:
    if not (isinstance(row.value, str) and isinstance(other.value, str)):
        return []
    found = []
    if edit := sites.of(row.cells[-1]).edit(other.value):
        line = sites.of(other.cells[-1]).span.line
        found.append(Fix(f"Change to {quoted(other.value)}, as on line {line}", (edit,), removes_text=True))
    nodes = dict.fromkeys(each.cells[-1] for each in table.group(row.key, sites.starts) if each.value != row.value)
    edits = [edit for node in nodes if (edit := sites.of(node).edit(row.value))]
    if len(edits) == len(nodes):
        others = "the other one" if len(edits) == 1 else f"the {len(edits):,} others"
        # With a step for each place it ranks behind the first fix, even where it mends more errors.
        steps = (f"Change to {quoted(row.value)}",) * len(edits)
        title = f"Change {others} to {quoted(row.value)}"
        found.append(Fix(title, tuple(edits), len(edits), removes_text=True, steps=steps))
    return found


def _near_keys(table: InclusionTable, row: Row, sites: Sites) -> list[Fix]:
    found = []
    for column, node in enumerate(row.cells):
        if node.value is None:
            continue
        pulse()
        choices = table.choices(row, column)
        if len(choices) > _MANY_KEYS:
            # One slip leaves one half of a word alone.
            half = len(node.value) // 2
            head, tail = node.value[:half], node.value[half + 1 :]
            choices = [each for each in choices if each.startswith(head) or each.endswith(tail)]
        for value in likely_meant(node.value, choices)[:_MOST_CHOICES]:
            if edit := sites.of(node).edit(value):
                found.append(Fix(f"Change {quoted(node.value)} to {quoted(value)}", (edit,), removes_text=True))
    return found
