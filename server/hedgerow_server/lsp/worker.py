"""One thread for each open file, which alone touches its document.

The message loop only applies edits to the buffer and queues jobs, so it never waits. A job is for
one version of the text, and is cancelled at its next `pulse` once there is a newer one.
"""

from __future__ import annotations

import asyncio
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from pygls.exceptions import JsonRpcContentModified

from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit
from hedgerow.text.work import Cancelled, watching
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.progress import Progress

_Result = TypeVar("_Result")


class OpenFile:
    def __init__(
        self,
        uri: str,
        version: int,
        buffer: Buffer,
        open_document: Callable[[Buffer], Document],
        progress: Callable[[str], Progress],
    ) -> None:
        self.uri = uri
        self.version = version
        self.buffer = buffer
        self.document: Document | None = None
        self.is_closed = False
        self.on_edit: Callable[[Edit], None] = lambda _: None
        """Called in the file's thread as each edit reaches the document."""
        self._first = buffer
        self._open_document = open_document
        self._progress = progress
        self._edits: deque[tuple[Edit, Buffer]] = deque()
        self._thread = ThreadPoolExecutor(1, "hedgerow")

    def edit(self, edit: Edit) -> None:
        buffer = self.buffer.replace(edit.start, edit.end, edit.text)
        self._edits.append((edit, buffer))
        self.buffer = buffer

    def close(self) -> None:
        self.is_closed = True
        self._thread.shutdown(wait=False)

    def submit(
        self, title: str, job: Callable[[Document], _Result], is_dropped: Callable[[], bool] = lambda: False
    ) -> Future[_Result]:
        """Run a job on the text as it is now. The future fails with Cancelled if that is overtaken."""
        buffer = self.buffer

        def run() -> _Result:
            progress = self._progress(title)

            def watcher(done: float | None) -> None:
                progress.report(done)
                if self.buffer is not buffer or self.is_closed or is_dropped():
                    raise Cancelled

            try:
                with watching(watcher):
                    watcher(None)
                    document = self._caught_up()
                    watcher(None)
                    return job(document)
            finally:
                progress.end()

        return self._thread.submit(run)

    async def ask(self, title: str, job: Callable[[Document], _Result]) -> _Result:
        """Run a job for a request, which the client may cancel."""
        dropped = False
        future = self.submit(title, job, lambda: dropped)
        try:
            return await asyncio.wrap_future(future)
        except Cancelled:
            raise JsonRpcContentModified from None
        finally:
            dropped = True

    def _caught_up(self) -> Document:
        if self.document is None:
            self.document = self._open_document(self._first)
            del self._first
        while self._edits:
            edit, buffer = self._edits.popleft()
            self.document.edit(edit, buffer)
            self.on_edit(edit)
        return self.document
