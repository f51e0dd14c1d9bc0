"""Translate many spans or edits at once, straight to JSON."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from lsprotocol.types import SymbolKind

from hedgerow.assist.items import Category
from hedgerow.assist.positions import positions
from hedgerow.text.buffer import Buffer, Unit
from hedgerow.text.diagnostics import Span
from hedgerow.text.edits import Edit, edited_text
from hedgerow.text.work import pulse

Json = dict[str, Any]
SYMBOL_KINDS = dict.fromkeys(Category, SymbolKind.Constant.value) | {
    Category.ELEMENT: SymbolKind.Field.value,
    Category.ATTRIBUTE: SymbolKind.Property.value,
    Category.REFERENCE: SymbolKind.Key.value,
    Category.NAMESPACE: SymbolKind.Namespace.value,
    Category.TYPE: SymbolKind.Class.value,
    Category.RULE: SymbolKind.Event.value,
    Category.FUNCTION: SymbolKind.Function.value,
    Category.VARIABLE: SymbolKind.Variable.value,
}
# Editors slow down badly on more.
_MOST_EDITS = 5_000


def ranges(spans: Sequence[Span], unit: Unit) -> list[Json]:
    offsets: dict[Buffer, list[int]] = defaultdict(list)
    for span in spans:
        offsets[span.buffer] += (span.start, span.end)
    places = {buffer: positions(buffer, each, unit) for buffer, each in offsets.items()}

    def position(span: Span, offset: int) -> Json:
        pulse()
        line, character = places[span.buffer][offset]
        return {"line": line, "character": character}

    return [{"start": position(span, span.start), "end": position(span, span.end)} for span in spans]


def text_edits(buffer: Buffer, edits: list[Edit], unit: Unit) -> list[Json]:
    """`edits` are in order. Clients disagree about those that touch, so they are joined, as are very many."""
    size = 1 + len(edits) // _MOST_EDITS
    groups: list[list[Edit]] = []
    for edit in edits:
        if groups and (len(groups[-1]) < size or groups[-1][-1].end == edit.start):
            groups[-1].append(edit)
        else:
            groups.append([edit])
    spans = [Span(buffer, each[0].start, each[-1].end) for each in groups]
    return [
        {"range": range_, "newText": edited_text(buffer, group, span.start, span.end)}
        for group, span, range_ in zip(groups, spans, ranges(spans, unit), strict=True)
    ]
