"""Commands that answer a question about a rules file. The answer opens as a file, and is also the result."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.assist.items import Refused
from hedgerow.assist.rules import CLOSURE, COMPARE, EXPLAIN, INTEGRATE
from hedgerow.schema.downloads import cache_folder
from hedgerow.text import files
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.session import Session

if TYPE_CHECKING:
    from hedgerow.workspace.rule_files import RulesDocument

_Result = TypeVar("_Result")


def register(server: LanguageServer, session: Session) -> None:
    async def ask(place: Any, question: Callable[[RulesDocument, int], _Result]) -> _Result | None:
        def job(document: Document) -> _Result:
            from hedgerow.workspace.rule_files import RulesDocument

            if not isinstance(document, RulesDocument):
                raise Refused("This command works on a .xrules file.")
            position = types.Position(**place.get("position", {"line": 0, "character": 0}))
            return question(document, session.translate.offset(document.buffer, position))

        try:
            return await session.ask(place["textDocument"]["uri"], "Reasoning about rules", job)
        except Refused as refusal:
            session.tell(str(refusal), types.MessageType.Error)
            return None

    def show(name: str, text: str | None) -> str | None:
        if text is not None and not (session.supports("window.show_document.support") and opened(name, text)):
            session.tell(text)
        return text

    def opened(name: str, text: str) -> bool:
        path = os.path.join(cache_folder(), "answers", name)
        try:
            os.makedirs(os.path.dirname(path), exist_ok=True)
            files.write(path, files.Form().encode(text.rstrip() + "\n"))
        except (OSError, files.FileError):
            return False
        server.window_show_document(types.ShowDocumentParams(session.translate.uri(path), take_focus=True))
        return True

    async def other_file(place: Any, message: str) -> str | None:
        from hedgerow.assist.rules.reports import neighbours

        found = await ask(place, lambda document, _: neighbours(document)) or []
        if len(found) < 2:
            return next(iter(found), None)
        folder = os.path.commonpath(found)
        paths = {os.path.relpath(each, folder): each for each in found}
        choices = [types.MessageActionItem(title) for title in paths]
        request = types.ShowMessageRequestParams(types.MessageType.Info, message, choices)
        chosen = await server.window_show_message_request_async(request)
        return paths.get(chosen.title) if chosen else None

    @server.command(EXPLAIN)
    async def explain(place: Any) -> str | None:
        from hedgerow.assist.rules.reports import explanation_at

        return show("explanation.txt", await ask(place, explanation_at))

    @server.command(CLOSURE)
    async def closure(place: Any) -> str | None:
        from hedgerow.assist.rules.reports import closure_at

        return show("closure.txt", await ask(place, closure_at))

    @server.command(COMPARE)
    async def compare(place: Any) -> str | None:
        from hedgerow.assist.rules.reports import comparison

        other = await other_file(place, "Compare with which rules file?")
        return other and show("comparison.txt", await ask(place, lambda document, _: comparison(document, other)))

    @server.command(INTEGRATE)
    async def integrate(place: Any) -> str | None:
        from hedgerow.assist.rules.reports import integration

        other = await other_file(place, "Integrate with which rules file?")
        return other and show("integrated.xrules", await ask(place, lambda document, _: integration(document, other)))
