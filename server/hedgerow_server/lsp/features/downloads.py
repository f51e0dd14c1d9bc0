"""The two commands that use the network. Running one is the user's consent."""

from __future__ import annotations

import asyncio
from dataclasses import replace
from typing import Any

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.assist.actions import DOWNLOAD
from hedgerow.text.wording import counted
from hedgerow.workspace.fetching import download_for, refresh_downloads
from hedgerow_server.lsp.commands import call_of
from hedgerow_server.lsp.session import Session


def register(server: LanguageServer, session: Session) -> None:
    def finish(failures: list[str], success: str | None) -> None:
        session.recheck(session.checkers.values())
        if failures:
            session.tell(failures[0], types.MessageType.Error)
        elif success:
            session.tell(success)

    @server.command(DOWNLOAD)
    async def download(*places: Any) -> None:
        files = [session.file(call_of(session, [place]).uri) for place in places] or [
            each.file for each in session.checkers.values()
        ]
        workspace = replace(session.workspace, flags=replace(session.workspace.flags, download=True))
        for file in filter(None, files):
            finish(await asyncio.to_thread(download_for, workspace, file.buffer), None)

    @server.command("hedgerow.refreshSchemas")
    async def refresh(*_: Any) -> None:
        count, failures = await asyncio.to_thread(refresh_downloads, session.workspace)
        finish(failures, f"Downloaded {counted(count, 'schema file')} again.")
