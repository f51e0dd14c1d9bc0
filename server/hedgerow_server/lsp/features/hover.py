from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.workspace.document import Document
from hedgerow_server.lsp.session import Session


def register(server: LanguageServer, session: Session) -> None:
    translate = session.translate

    @server.feature(types.TEXT_DOCUMENT_HOVER)
    async def on_hover(params: types.HoverParams) -> types.Hover | None:
        def job(document: Document) -> types.Hover | None:
            from hedgerow.assist.hover import hover

            preferences = session.settings_for(params.text_document.uri).preferences()
            found = hover(document, translate.offset(document.buffer, params.position), preferences)
            if found is None:
                return None
            content = types.MarkupContent(types.MarkupKind.Markdown, found.markdown)
            return types.Hover(content, translate.range(found.span))

        return await session.ask(params.text_document.uri, "Reading the file", job)
