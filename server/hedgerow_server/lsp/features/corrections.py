"""The list behind "More corrections…", which the extension shows with a preview."""

from __future__ import annotations

from typing import Any

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.assist.actions import problems_at
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.session import Session


def register(server: LanguageServer, session: Session) -> None:
    translate = session.translate

    @server.feature("hedgerow/corrections")
    async def on_corrections(params: Any) -> dict[str, object] | None:
        from hedgerow.assist.corrections import more_corrections

        file = session.file(params.textDocument.uri)
        version = file.version if file else None

        def job(document: Document) -> dict[str, object]:
            buffer = document.buffer
            offset = translate.offset(buffer, types.Position(params.position.line, params.position.character))
            found = more_corrections(
                document, [each for each in problems_at(document, offset, offset) if each.is_error]
            )
            listed = [
                {"title": fix.title, "cost": fix.cost, "edits": translate.text_edits(buffer, fix.edits)}
                for fix in found.fixes
            ]
            return {"version": version, "complete": found.is_complete, "corrections": listed}

        return await session.ask(params.textDocument.uri, "Looking for corrections", job)
