from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.assist.items import Lens
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.session import Session


def register(server: LanguageServer, session: Session) -> None:
    def translated(lens: Lens, uri: str) -> types.CodeLens:
        range_ = session.translate.range(lens.span)
        if lens.command not in (*server.protocol.fm.commands, *session.client_commands):
            # A command with no name makes the lens plain text.
            return types.CodeLens(range_, types.Command(lens.title, ""))
        position = {"line": range_.start.line, "character": range_.start.character}
        arguments = [{"textDocument": {"uri": uri}, "position": position}, *lens.arguments]
        return types.CodeLens(range_, types.Command(lens.title, lens.command or "", arguments=arguments))

    @server.feature(types.TEXT_DOCUMENT_CODE_LENS)
    async def on_code_lens(params: types.CodeLensParams) -> list[types.CodeLens] | None:
        uri = params.text_document.uri
        is_wanted = session.settings_for(uri).switch("codeLens.enabled")

        def job(document: Document) -> list[types.CodeLens]:
            from hedgerow.assist.lenses import lenses

            return [translated(each, uri) for each in lenses(document, counts_uses=bool(is_wanted))]

        return None if is_wanted is False else await session.ask_when_idle(uri, "Reading the file", job)
