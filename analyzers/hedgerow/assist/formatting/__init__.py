"""Lay out documents and DTDs by changing only white space that cannot matter."""

from __future__ import annotations

from hedgerow.assist.formatting.documents import document_edits
from hedgerow.assist.formatting.dtds import dtd_edits
from hedgerow.assist.formatting.style import Style
from hedgerow.text.edits import Edit
from hedgerow.workspace.document import Document
from hedgerow.workspace.schema_documents import DtdDocument
from hedgerow.workspace.xml_document import XmlDocument


def can_format(document: Document) -> bool:
    return isinstance(document, XmlDocument | DtdDocument)


def formatted(document: Document, style: Style, start: int = 0, end: int | None = None) -> list[Edit]:
    """The edits, in order, that touch a range. A second run finds nothing to change."""
    edits: list[Edit] = []
    if isinstance(document, XmlDocument):
        edits = document_edits(document, style, start, len(document.buffer) if end is None else end)
    elif isinstance(document, DtdDocument):
        edits = list(dtd_edits(document.buffer.text, 0, style, document.buffer.newline))
    return edits if end is None else [each for each in edits if start <= each.end and each.start < end]
