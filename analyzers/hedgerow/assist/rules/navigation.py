"""From a reference to its key and back, in a document; and between the names in a rules file."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hedgerow.assist.items import Category, Link, Refused, Replacement, Subject, Symbol
from hedgerow.assist.rules.values import Cell, Checked, cells_at, cells_in_tag, checked
from hedgerow.constraints.checking.nodes import Node
from hedgerow.constraints.statements import Ref, Source
from hedgerow.syntax.names import BLANKS, FORBIDDEN_CHARACTERS
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import quoted
from hedgerow.text.work import pulse
from hedgerow.workspace.document import Document
from hedgerow.workspace.rule_files import RulesDocument


def rule_subjects(document: Document, offset: int) -> Iterator[Subject]:
    if isinstance(document, RulesDocument):
        yield from _rule_names(document, offset)
    elif (state := checked(document)) is not None and (cells := list(cells_at(state, offset))):
        yield _value(state, cells)


def _value(state: Checked, cells: list[Cell]) -> Subject:
    sites = state.sites

    def spans(nodes: list[Node]) -> list[Span]:
        return sorted((sites.of(node).span for node in nodes), key=lambda span: span.start)

    def definitions() -> list[Span]:
        targets = [other for cell in cells if cell.refers for other in _partners(state, cell, False)]
        return spans([each.node for each in targets or cells if not each.refers])

    def rename(name: str) -> Iterator[Replacement]:
        if not name.strip(BLANKS) or FORBIDDEN_CHARACTERS.search(name):
            raise Refused(f"{quoted(name)} cannot be the value of a key.")
        linked = _linked(state, cells)
        for cell in (cell for cell in linked if not cell.refers and name != cell.node.value):
            if name.strip(BLANKS) in cell.table.choices(cell.row, cell.column):
                raise Refused(f"{quoted(name)} is already in use.")
        for node in dict.fromkeys(cell.node for cell in linked):
            if (edit := sites.of(node).edit(name)) is None:
                raise Refused(
                    f"The value on line {sites.of(node).span.line} is not written there, so it cannot be changed."
                )
            yield Replacement(Span(sites.view.buffer, edit.start, edit.end), edit.text)

    def occurrences() -> list[Span]:
        return spans([cell.node for cell in _linked(state, cells)])

    return Subject(sites.of(cells[0].node).span, definitions, occurrences, rename)


def _partners(state: Checked, cell: Cell, referring: bool) -> list[Cell]:
    table = cell.table
    side = table.left if referring else table.right
    return [Cell(table, row, cell.column) for row in table.partners(cell.row, side, state.sites.starts)]


def _linked(state: Checked, cells: list[Cell]) -> list[Cell]:
    """All that must change together: a key can be referred to by several rules, and be a reference itself."""
    found = list(cells)
    seen = {cell.node for cell in cells}
    groups = set()
    for cell in found:
        if (group := (cell.table, cell.row.key, cell.column)) in groups:
            continue
        groups.add(group)
        for other in (*_partners(state, cell, False), *_partners(state, cell, True)):
            if other.node not in seen:
                pulse()
                seen.add(other.node)
                found += [
                    each for each in cells_in_tag(state, state.sites.offset(other.node)) if each.node is other.node
                ]
    return found


def _rule_names(document: RulesDocument, offset: int) -> Iterator[Subject]:
    statements = document.file.statements
    written: list[tuple[Span, Source]] = [(s.source.name_span, s.source) for s in statements if s.source.name]
    written += [(each.key_span, each.key.source) for each in statements if isinstance(each, Ref)]
    under_cursor = next((pair for pair in written if pair[0].start <= offset <= pair[0].end), None)
    if under_cursor is None:
        return
    span, source = under_cursor
    places = [place for place, named in written if named is source]

    def rename(name: str) -> list[Replacement]:
        if not re.fullmatch(r"\w[\w.-]*", name) or name == "in":
            raise Refused(f"{quoted(name)} cannot be the name of a rule.")
        if name != source.name and any(each.source.name == name for each in statements):
            raise Refused(f"There is already a rule {quoted(name)}.")
        return [Replacement(place, name) for place in places]

    yield Subject(span, lambda: [source.name_span], lambda: places, rename)


def rule_symbols(document: Document) -> Iterator[Symbol]:
    for rule in document.file.rules if isinstance(document, RulesDocument) else ():
        yield Symbol(rule.name, Category.RULE, rule.source.span, rule.source.name_span, rule.keyword)


def rule_links(document: Document) -> Iterator[Link]:
    if isinstance(document, RulesDocument) and (schema := document.file.schema):
        yield from (Link(schema.span, each.location) for each in document.schemas[:1])
