"""Finish a tag as its writer types `>` or `/`."""

from __future__ import annotations

from hedgerow.assist.markup.cursor import Part, cursor_at, surplus, token_at
from hedgerow.assist.markup.guide import frame_at, guides
from hedgerow.assist.snippets import literal
from hedgerow.syntax.tokens import Kind
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument


def closing(document: Document, offset: int) -> str | None:
    """The snippet to insert at the cursor, if the character before it calls for one."""
    if not isinstance(document, XmlDocument):
        return None
    view, buffer = document.view(), document.buffer
    last = buffer.slice(offset - 1, offset)
    if last == ">":
        token = token_at(view.tree, offset - 1)
        if token and token.kind is Kind.START and token.end == offset and not token.problems:
            is_closed = buffer.slice(offset, offset + len(token.name) + 3) == f"</{token.name}>"
            nests = any(each.name == token.name for each in view.open_at(token.start)[:-1])
            if surplus(view.tree, token.name) > 0 and (nests or not is_closed):
                return f"$0</{literal(token.name)}>"
    elif last == "/":
        cursor = cursor_at(view.tree, offset)
        if cursor.part is Part.END_TAG and cursor.start == cursor.end:
            frame = next((frame_at(each, cursor.tag_start) for each in guides(document)), None)
            if frame and frame.depth and surplus(view.tree, frame.name) > 0:
                return literal(frame.name) + ("" if cursor.following(1) == ">" else ">") + "$0"
        elif (token := token_at(view.tree, offset - 1)) and token.kind is Kind.EMPTY and token.end == offset:
            return ">$0" if cursor.part is not Part.VALUE else None
    return None
