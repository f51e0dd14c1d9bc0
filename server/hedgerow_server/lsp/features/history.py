"""Record a version of a file, list its versions, and open or restore one.

The second argument is a message, a version's number, or the document to run an update on.
"""

from __future__ import annotations

import asyncio
import os
from contextlib import suppress
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams
from pygls.lsp.server import LanguageServer

from hedgerow.assist.history import OPEN, RECORD, RESTORE, RUN_AND_RECORD, VERSIONS
from hedgerow.assist.items import Refused
from hedgerow_server.lsp.commands import Call, command
from hedgerow_server.lsp.session import Session
from hedgerow_server.lsp.translate import path_of


def register(server: LanguageServer, session: Session) -> None:
    commands = {RECORD: _record, VERSIONS: _choose, RUN_AND_RECORD: _run_and_record, OPEN: _open, RESTORE: _restore}
    for name, handler in commands.items():
        command(session, name)(handler)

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


async def _record(call: Call) -> None:
    from hedgerow.assist.history.commands import record

    session = call.session
    shown = file.buffer if (file := session.file(call.uri)) else None
    session.tell(await asyncio.to_thread(record, session.workspace, call.path, shown, call.answer or ""))


async def _run_and_record(call: Call) -> None:
    from hedgerow.assist.history.commands import run_and_record
    from hedgerow.assist.history.lenses import archived_documents

    session = call.session
    found = await call.ask(
        "Reading the update", lambda it, _: (getattr(it, "program", None), it.buffer, archived_documents(it))
    )
    if found is None:
        return
    program, text, paths = found
    if program is None or program.is_query:
        raise Refused("This is no update that Hedgerow can run.")
    if not (call.answer or paths):
        raise Refused("Record a version of the document first, and open it.")
    title = "Change and record which document?"
    path = path_of(call.answer) if call.answer else await session.showing.pick_file(title, paths, call.path)
    if path is not None:
        shown = session.workspace.store.unsaved.get(path)
        session.tell(await asyncio.to_thread(run_and_record, session.workspace, path, shown, program, text))


async def _choose(call: Call) -> None:
    if (number := await _number(call)) is not None:
        chosen = await call.session.showing.ask(
            f"Version {number} of {os.path.basename(call.path)}", ["Open", "Restore"]
        )
        if chosen is not None:
            await (_open if chosen == "Open" else _restore)(call._replace(answer=str(number)))


async def _open(call: Call) -> None:
    from hedgerow.assist.history.commands import exported

    if (number := await _number(call)) is not None:
        path = await asyncio.to_thread(exported, call.path, number)
        if not await call.session.showing.open(path):
            call.session.tell(f"Version {number} is in {path}")


async def _restore(call: Call) -> None:
    from hedgerow.assist.history.commands import restoring

    if (number := await _number(call)) is None:
        return
    if (file := call.session.file(call.uri)) is None:
        raise Refused("Open the file first.")
    buffer, showing = file.buffer, call.session.showing
    change = await showing.translated(buffer, [await asyncio.to_thread(restoring, buffer, number)])
    if file.buffer is not buffer:
        raise Refused("The text has changed in the meantime, so nothing was restored.")
    await showing.apply(f"Restore version {number}", change)


async def _number(call: Call) -> int | None:
    from hedgerow.assist.history.commands import labels

    if call.answer is None:
        found = await asyncio.to_thread(labels, call.path)
        return found.get(await call.session.showing.ask("Which version?", list(found)) or "")
    if not (call.answer.isascii() and call.answer.isdigit() and len(call.answer) < 10):
        raise JsonRpcInvalidParams("A version is a number")
    return int(call.answer)
