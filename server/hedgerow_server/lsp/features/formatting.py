from __future__ import annotations

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.workspace.document import Document
from hedgerow_server.lsp.bulk import text_edits
from hedgerow_server.lsp.session import Ready, Session

_WIDEST_INDENT = 16


def register(server: LanguageServer, session: Session) -> None:
    translate = session.translate

    async def edits(uri: str, options: types.FormattingOptions, range_: types.Range | None) -> Ready | None:
        settings = session.settings_for(uri)

        def job(document: Document) -> Ready:
            from hedgerow.assist.formatting import formatted

            style = settings.style(" " * min(options.tab_size, _WIDEST_INDENT) if options.insert_spaces else "\t")
            start, end = translate.offsets(document.buffer, range_) if range_ else (0, None)
            return Ready(text_edits(document.buffer, formatted(document, style, start, end), translate.unit))

        return await session.ask(uri, "Formatting", job) if settings.get("format.enabled", True) else None

    @server.feature(types.TEXT_DOCUMENT_FORMATTING)
    async def on_formatting(params: types.DocumentFormattingParams) -> Ready | None:
        return await edits(params.text_document.uri, params.options, None)

    @server.feature(types.TEXT_DOCUMENT_RANGE_FORMATTING)
    async def on_range_formatting(params: types.DocumentRangeFormattingParams) -> Ready | None:
        return await edits(params.text_document.uri, params.options, params.range)
