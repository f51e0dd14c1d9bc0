"""Show the progress of a job in the editor, but only once it has taken a while."""

from __future__ import annotations

import asyncio
import time
from itertools import count

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

_QUIET_SECONDS = 0.5
_tokens = count()


class Progress:
    """Its methods are called from the job's thread. Without a server it does nothing."""

    def __init__(self, server: LanguageServer | None, loop: asyncio.AbstractEventLoop, title: str) -> None:
        self._server = server
        self._loop = loop
        self._title = title
        self._due = time.monotonic() + _QUIET_SECONDS
        self._updates: asyncio.Queue[int | None] | None = None

    def report(self, done: float | None) -> None:
        if self._server is None or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _QUIET_SECONDS / 2
        if self._updates is None:
            self._updates = asyncio.Queue()
            asyncio.run_coroutine_threadsafe(self._show(self._server, self._updates), self._loop)
        if done is not None:
            self._loop.call_soon_threadsafe(self._updates.put_nowait, int(100 * done))

    def end(self) -> None:
        if self._updates is not None:
            self._loop.call_soon_threadsafe(self._updates.put_nowait, None)

    async def _show(self, server: LanguageServer, updates: asyncio.Queue[int | None]) -> None:
        token = f"hedgerow-{next(_tokens)}"
        try:
            await server.window_work_done_progress_create_async(types.WorkDoneProgressCreateParams(token))
        except JsonRpcException:
            return
        server.progress(types.ProgressParams(token, types.WorkDoneProgressBegin(self._title, percentage=0)))
        while (percentage := await updates.get()) is not None:
            server.progress(types.ProgressParams(token, types.WorkDoneProgressReport(percentage=percentage)))
        server.progress(types.ProgressParams(token, types.WorkDoneProgressEnd()))
