"""The ranges of lines that an editor can fold."""

from __future__ import annotations

from itertools import islice

from hedgerow.assist.items import Fold
from hedgerow.assist.markup.outline import element_folds
from hedgerow.assist.positions import positions
from hedgerow.assist.schemas.outline import bracket_folds, dtd_folds
from hedgerow.syntax.layout import indentation
from hedgerow.workspace.document import Document
from hedgerow.workspace.schema_documents import CompactSchemaDocument, DtdDocument
from hedgerow.workspace.xml_document import XmlDocument

MOST_FOLDS = 5_000


def folds(document: Document, most: int = MOST_FOLDS, hides_end: bool = False) -> list[Fold] | None:
    """None leaves it to the editor. Unless `hides_end`, an end tag that starts a line stays in view."""
    buffer = document.buffer
    if isinstance(document, XmlDocument):
        ranges = list(islice(element_folds(document.view()), most))
    elif isinstance(document, DtdDocument | CompactSchemaDocument):
        ranges = list((dtd_folds if isinstance(document, DtdDocument) else bracket_folds)(buffer))
    else:
        return None
    places = positions(buffer, (offset for start, end, _ in ranges for offset in (start, end)))
    starts = {places[start][0] for start, end, _ in ranges if places[start][0] < places[end][0]}
    found: dict[int, Fold] = {}
    for start, end, kind in ranges:
        first, last = places[start][0], places[end][0]
        last -= last in starts or (not hides_end and last > first and indentation(buffer, end) is not None)
        if last > first and len(found) < most:
            found.setdefault(first, Fold(first, last, kind))
    return [found[line] for line in sorted(found)]
