"""The command behind "Run on…". A second argument, the URI of a document, spares the question."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.assist.items import Refused
from hedgerow.assist.queries import RUN
from hedgerow.schema.locations import short_name
from hedgerow.text.wording import counted
from hedgerow_server.lsp.session import Session
from hedgerow_server.lsp.showing import Choice, Showing, place_of
from hedgerow_server.lsp.translate import path_of

if TYPE_CHECKING:
    from hedgerow.assist.queries.running import Outcome


def register(server: LanguageServer, session: Session) -> None:
    showing = Showing(session)

    async def chosen(uri: str) -> str | None:
        from hedgerow.assist.queries.running import candidates

        paths = await session.ask_when_idle(uri, "Looking for documents", candidates)
        if not paths:
            raise Refused("There is no XML file to run this on. Open one first.")
        folder = os.path.dirname(path_of(uri))
        choices = [Choice(os.path.relpath(each, folder) if os.path.isabs(each) else each) for each in paths]
        number = await showing.pick("Run on which document?", choices)
        return None if number is None else paths[number]

    async def offer(outcome: Outcome, stamp: object) -> None:
        path, edits = outcome.buffer.path, outcome.edits or []
        name = short_name(path)
        showing.difference(f"{name} (updated)", outcome.buffer.text, outcome.text)
        if not session.supports("workspace.apply_edit"):
            return
        warning = f" The result has errors: {outcome.new_error}" if outcome.new_error else ""
        kind = types.MessageType.Warning if warning else types.MessageType.Info
        button = types.MessageActionItem("Apply anyway" if warning else "Apply")
        question = types.ShowMessageRequestParams(
            kind, f"Apply {counted(len(edits), 'change')} to {name}?{warning}", [button]
        )
        if await server.window_show_message_request_async(question) is None:
            return
        now = session.workspace.store.stamp(path)
        if now != stamp and getattr(now, "text", None) != outcome.buffer.text:
            raise Refused(f"{name} has changed since the preview. Run the update again.")
        change = {session.translate.uri(path): session.translate.text_edits(outcome.buffer, edits)}
        await server.workspace_apply_edit_async(types.ApplyWorkspaceEditParams(types.WorkspaceEdit(changes=change)))

    @server.command(RUN)
    async def run(*arguments: Any) -> str | None:
        from hedgerow.assist.queries.running import run_on

        try:
            uri, _ = place_of(arguments)
            path = path_of(str(arguments[1])) if len(arguments) > 1 else await chosen(uri)
            if path is None:
                return None
            stamp = session.workspace.store.stamp(path)
            outcome = await session.ask_when_idle(uri, "Running the query", lambda document: run_on(document, path))
            if outcome is None:
                return None
            if outcome.edits:
                await offer(outcome, stamp)
            elif outcome.edits is None and outcome.text:
                showing.text("result.txt", outcome.text)
            else:
                session.tell(f"This {'finds' if outcome.edits is None else 'changes'} nothing in {short_name(path)}.")
        except Refused as refusal:
            session.tell(str(refusal), types.MessageType.Error)
            return None
        return outcome.text
