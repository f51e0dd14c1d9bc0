"""The command behind "Run on…". A second argument, the URI of a document, spares the question."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pygls.lsp.server import LanguageServer

from hedgerow.assist.items import Refused
from hedgerow.assist.queries import RUN
from hedgerow.schema.locations import short_name
from hedgerow.text.wording import counted
from hedgerow_server.lsp.commands import Call, command
from hedgerow_server.lsp.session import Session
from hedgerow_server.lsp.translate import path_of

if TYPE_CHECKING:
    from hedgerow.assist.queries.running import Outcome


def register(server: LanguageServer, session: Session) -> None:
    showing = session.showing

    async def chosen(call: Call) -> str | None:
        from hedgerow.assist.queries.running import candidates

        paths = await session.ask_when_idle(call.uri, "Looking for documents", candidates)
        if not paths:
            raise Refused("There is no XML file to run this on. Open one first.")
        return await showing.pick_file("Run on which document?", paths, call.path)

    async def offer(outcome: Outcome, stamp: object) -> None:
        path, edits = outcome.buffer.path, outcome.edits or []
        name = short_name(path)
        await showing.difference(f"{name} (updated)", outcome.buffer.text, outcome.text)
        if not session.supports("workspace.apply_edit"):
            return
        warning = f" The result has errors: {outcome.new_error}" if outcome.new_error else ""
        question = f"Apply {counted(len(edits), 'change')} to {name}?{warning}"
        if await showing.ask(question, ["Apply anyway" if warning else "Apply"], bool(warning)) is None:
            return
        change = await showing.translated(outcome.buffer, edits)
        now = session.workspace.store.stamp(path)
        if now != stamp and getattr(now, "text", None) != outcome.buffer.text:
            raise Refused(f"{name} has changed since the preview. Run the update again.")
        await showing.apply("Update", change)

    @command(session, RUN)
    async def run(call: Call) -> str | None:
        from hedgerow.assist.queries.running import run_on

        path = path_of(call.answer) if call.answer else await chosen(call)
        if path is None:
            return None
        stamp = session.workspace.store.stamp(path)
        outcome = await session.ask_when_idle(call.uri, "Running the query", lambda document: run_on(document, path))
        if outcome is None:
            return None
        if outcome.edits:
            await offer(outcome, stamp)
        elif outcome.edits is None and outcome.text:
            await showing.text("result.txt", outcome.text)
        else:
            session.tell(f"This {'finds' if outcome.edits is None else 'changes'} nothing in {short_name(path)}.")
        return outcome.text
