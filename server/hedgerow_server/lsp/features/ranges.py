"""Selection ranges, and the two tags of an element."""

from __future__ import annotations

from typing import Any

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.workspace.document import Document
from hedgerow_server.lsp.session import Session

_TITLE = "Reading the file"
# Encoders follow the chain of parents by recursion.
_MOST_STEPS = 60
_NAME_PATTERN = r"""[^\s<>/="'&]+"""


def register(server: LanguageServer, session: Session) -> None:
    translate = session.translate

    @server.feature(types.TEXT_DOCUMENT_SELECTION_RANGE)
    async def on_selection(params: types.SelectionRangeParams) -> list[types.SelectionRange] | None:
        def chain(document: Document, position: types.Position) -> types.SelectionRange:
            from hedgerow.assist.markup.ranges import selections

            *inner, outermost = selections(document, translate.offset(document.buffer, position))[:_MOST_STEPS]
            found = types.SelectionRange(translate.range(outermost))
            for span in reversed(inner):
                found = types.SelectionRange(translate.range(span), found)
            return found

        uri = params.text_document.uri
        return await session.ask(uri, _TITLE, lambda document: [chain(document, each) for each in params.positions])

    @server.feature(types.TEXT_DOCUMENT_LINKED_EDITING_RANGE)
    async def on_linked_editing(params: types.LinkedEditingRangeParams) -> types.LinkedEditingRanges | None:
        def job(document: Document) -> types.LinkedEditingRanges | None:
            from hedgerow.assist.markup.ranges import linked_names

            names = linked_names(document, translate.offset(document.buffer, params.position))
            return types.LinkedEditingRanges(list(map(translate.range, names)), _NAME_PATTERN) if names else None

        return await session.ask(params.text_document.uri, _TITLE, job)

    @server.feature("xml/matchingTagPosition")
    async def on_matching_tag(params: Any) -> types.Position | None:
        def job(document: Document) -> types.Position | None:
            from hedgerow.assist.markup.ranges import matching_tag

            offset = matching_tag(document, translate.offset(document.buffer, params.position))
            return None if offset is None else translate.position(document.buffer, offset)

        return await session.ask(params.textDocument.uri, _TITLE, job)
