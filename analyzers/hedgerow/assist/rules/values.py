"""The cells of rules under the cursor in an XML document."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.constraints.checking.checker import Checker
from hedgerow.constraints.checking.nodes import MISSING, Node
from hedgerow.constraints.checking.rows import Row
from hedgerow.constraints.checking.sites import Sites
from hedgerow.constraints.checking.tables import InclusionTable
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument


class Checked(NamedTuple):
    checker: Checker
    sites: Sites


class Cell(NamedTuple):
    table: InclusionTable
    row: Row
    column: int

    @property
    def node(self) -> Node:
        return self.row.cells[self.column]

    @property
    def refers(self) -> bool:
        return self.row.side is self.table.left


def checked(document: Document) -> Checked | None:
    """None unless it is an XML document with rules."""
    if not isinstance(document, XmlDocument):
        return None
    document.view()
    if not document.binding.rules:
        return None
    document.check(quick=True)
    checker = document.rules and document.rules.checker
    if not checker or document.settings.enabled is False:
        return None
    return Checked(checker, Sites(document.view(), checker.starts()))


def cells_in_tag(state: Checked, start: int) -> Iterator[Cell]:
    """The cells of references and inclusions that belong to the element that starts at an offset."""
    for table, row in state.checker.rows_near(start):
        if isinstance(table, InclusionTable):
            for column, node in enumerate(row.cells):
                if node is not MISSING and state.sites.offset(node) == start:
                    yield Cell(table, row, column)


def cells_at(state: Checked, offset: int) -> Iterator[Cell]:
    """Those whose value the cursor touches."""
    tags = state.sites.view.open_at(max(0, offset - 1))
    for cell in cells_in_tag(state, tags[-1].start) if tags else ():
        slot = state.sites.of(cell.node).slot
        if slot is not None and slot.text == "\0" and slot.start <= offset <= slot.end:
            yield cell
