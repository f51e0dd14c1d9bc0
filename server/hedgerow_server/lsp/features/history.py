"""Record a version of a file, list its versions, and open or restore one.

Each command takes a place first, and then a message or a version's number. A version that is not given is asked for.
"""

from __future__ import annotations

import asyncio
import os
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams
from pygls.lsp.server import LanguageServer

from hedgerow.assist.history import OPEN, RECORD, RESTORE, RUN_AND_RECORD, VERSIONS
from hedgerow.assist.items import Refused
from hedgerow_server.lsp.session import Session
from hedgerow_server.lsp.showing import Choice, Showing
from hedgerow_server.lsp.translate import path_of

_MOST_CHOICES = 8


def register(server: LanguageServer, session: Session) -> None:
    commands = _Commands(server, session)
    commands.add(RECORD, commands.record)
    commands.add(VERSIONS, commands.choose)
    commands.add(RUN_AND_RECORD, commands.run_and_record)
    commands.add(OPEN, commands.open)
    commands.add(RESTORE, commands.restore)

    @server.feature("hedgerow/versions")
    async def on_versions(params: Any) -> list[dict[str, object]]:
        from hedgerow.assist.history.commands import labels

        with suppress(Refused):
            found = await asyncio.to_thread(labels, path_of(params.textDocument.uri))
            return [{"version": number, "label": label} for label, number in found.items()]
        return []

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    async def on_save(params: types.DidSaveTextDocumentParams) -> None:
        uri = params.text_document.uri
        is_wanted = session.workspace.trusted and session.settings_for(uri).switch("history.recordOnSave")
        if is_wanted and os.path.isfile(path_of(uri) + ".xhist"):
            from hedgerow.assist.history.commands import record

            try:
                await asyncio.to_thread(record, session.workspace, path_of(uri), None, "")
            except Refused as refusal:
                session.tell(str(refusal), types.MessageType.Warning)


class _Commands:
    def __init__(self, server: LanguageServer, session: Session) -> None:
        self.server = server
        self.session = session

    def add(self, name: str, run: Callable[[str, str], Awaitable[None]]) -> None:
        @self.server.command(name)
        async def command(*arguments: Any) -> None:
            match arguments:
                case ({"textDocument": {"uri": str(uri)}} | str(uri), *rest):
                    answer = str(rest[0]) if rest and rest[0] is not None else ""
                case _:
                    raise JsonRpcInvalidParams(f"{name} needs a document as its first argument")
            try:
                await run(uri, answer)
            except Refused as refusal:
                self.session.tell(str(refusal), types.MessageType.Warning)

    async def record(self, uri: str, message: str) -> None:
        from hedgerow.assist.history.commands import record

        shown = file.buffer if (file := self.session.file(uri)) else None
        said = await asyncio.to_thread(record, self.session.workspace, path_of(uri), shown, message)
        self.session.tell(said)

    async def run_and_record(self, uri: str, target: str) -> None:
        """`uri` is the update, and `target` the document's URI."""
        from hedgerow.assist.history.commands import run_and_record
        from hedgerow.assist.history.lenses import archived_documents

        session = self.session
        found = await session.ask(
            uri, "Reading the update", lambda it: (getattr(it, "program", None), it.buffer, archived_documents(it))
        )
        if found is None:
            return
        program, text, paths = found
        if program is None or program.is_query:
            raise Refused("This is no update that Hedgerow can run.")
        if not target:
            if not paths:
                raise Refused("Record a version of the document first, and open it.")
            choices = [Choice(os.path.relpath(each, os.path.dirname(text.path))) for each in paths]
            if (number := await Showing(session).pick("Change and record which document?", choices)) is None:
                return
            target = session.translate.uri(paths[number])
        shown = file.buffer if (file := session.file(target)) else None
        session.tell(await asyncio.to_thread(run_and_record, session.workspace, path_of(target), shown, program, text))

    async def choose(self, uri: str, answer: str) -> None:
        if (number := await self._number(uri, answer)) is not None:
            chosen = await self._ask(f"Version {number} of {os.path.basename(path_of(uri))}", ["Open", "Restore"])
            if chosen is not None:
                await (self.open if chosen == "Open" else self.restore)(uri, str(number))

    async def open(self, uri: str, answer: str) -> None:
        from hedgerow.assist.history.commands import exported

        if (number := await self._number(uri, answer)) is None:
            return
        path = await asyncio.to_thread(exported, path_of(uri), number)
        if self.session.supports("window.show_document.support"):
            self.server.window_show_document(
                types.ShowDocumentParams(self.session.translate.uri(path), take_focus=True)
            )
        else:
            self.session.tell(f"Version {number} is in {path}")

    async def restore(self, uri: str, answer: str) -> None:
        from hedgerow.assist.history.commands import restoring

        if (number := await self._number(uri, answer)) is None:
            return
        if (file := self.session.file(uri)) is None:
            raise Refused("Open the file first.")
        buffer = file.buffer
        edit = await asyncio.to_thread(restoring, buffer, number)
        if file.buffer is not buffer:
            raise Refused("The text has changed in the meantime, so nothing was restored.")
        change = types.WorkspaceEdit({uri: self.session.translate.text_edits(buffer, [edit])})
        await self.server.workspace_apply_edit_async(
            types.ApplyWorkspaceEditParams(change, f"Restore version {number}")
        )

    async def _number(self, uri: str, answer: str) -> int | None:
        from hedgerow.assist.history.commands import labels

        if answer:
            if not (answer.isascii() and answer.isdigit() and len(answer) < 10):
                raise JsonRpcInvalidParams("A version is a number")
            return int(answer)
        found = await asyncio.to_thread(labels, path_of(uri))
        left = list(found)
        while True:
            page, left = left[:_MOST_CHOICES], left[_MOST_CHOICES:]
            chosen = await self._ask("Which version?", page + ["Older…"] * bool(left))
            if chosen != "Older…":
                return found.get(chosen or "")

    async def _ask(self, question: str, titles: list[str]) -> str | None:
        choices = [types.MessageActionItem(title) for title in titles]
        request = types.ShowMessageRequestParams(types.MessageType.Info, question, choices)
        chosen = await self.server.window_show_message_request_async(request)
        return chosen.title if chosen else None
