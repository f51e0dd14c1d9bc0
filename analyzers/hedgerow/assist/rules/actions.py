"""Code actions for rules that belong to no diagnostic."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.assist.actions import QUICK_FIX, Action, Change
from hedgerow.assist.rules import CLOSURE, COMPARE, EXPLAIN, INTEGRATE, RULES
from hedgerow.assist.rules.reports import left_closure, neighbours, statement_at
from hedgerow.assist.rules.values import checked
from hedgerow.constraints.checking.dependency_table import DependencyTable
from hedgerow.constraints.checking.fixes import fill_in
from hedgerow.constraints.checking.nodes import MISSING
from hedgerow.constraints.reasoning.cover import excesses, removal
from hedgerow.constraints.statements import Fd
from hedgerow.text.edits import Edit
from hedgerow.workspace.document import Document
from hedgerow.workspace.rule_files import RulesDocument

_MOST_FILLINGS = 5


def fillings(document: Document, start: int, end: int) -> Iterator[Action]:
    """Under weak checking a gap is no violation, but a dependency may know what belongs there."""
    state = checked(document)
    if state is None or document.settings.missing == "strong":
        return
    around = {tag.start for tag in state.sites.view.open_at(start)}
    found: dict[tuple[Edit, ...], str] = {}
    for table, row in state.checker.rows_near(start):
        if isinstance(table, DependencyTable) and row.cells[-1] is MISSING and len(found) < _MOST_FILLINGS:
            holder, _ = row.nearest(-1)
            if state.sites.offset(holder) in around and (fix := fill_in(table, row, state.sites)):
                found[fix.edits] = fix.title
    yield from (Action(title, QUICK_FIX, change=Change(document.buffer, edits)) for edits, title in found.items())


def questions(document: Document, start: int, end: int) -> Iterator[Action]:
    if not isinstance(document, RulesDocument):
        return
    if (rule := statement_at(document, start)) is not None:
        yield Action(f"Explain whether {rule.name} follows from the other rules", RULES, command=EXPLAIN)
        if isinstance(rule, Fd) and left_closure(document, rule):
            yield Action("List what this left side determines", RULES, command=CLOSURE)
    if found := excesses(document.reasoner()):
        caveat = "" if all(each.is_always for each in found) else " where no path is missing"
        yield Action(
            f"Remove all that is redundant{caveat}", RULES, change=Change(document.buffer, tuple(removal(found)))
        )
    if neighbours(document):
        yield Action("Compare with another rules file…", RULES, command=COMPARE)
        yield Action("Integrate with another rules file…", RULES, command=INTEGRATE)
