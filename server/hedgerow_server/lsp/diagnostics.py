"""Check one open file and hand the result to the client."""

from __future__ import annotations

import asyncio
import logging
import time
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified

from hedgerow.schema.locations import short_name
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.edits import Edit, moved
from hedgerow.text.work import Cancelled, pulse
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.worker import OpenFile

if TYPE_CHECKING:
    from hedgerow_server.lsp.session import Session

_log = logging.getLogger(__name__)
# Whole-document checks that are this quick are waited for, which spares the client a second round.
_QUICK_SECONDS = 0.03
_SMALL_FILE = 50_000


class Checker:
    """What takes a document runs in the file's thread; the rest runs in the message loop."""

    def __init__(self, session: Session, file: OpenFile) -> None:
        self.session = session
        self.file = file
        self.title = f"Checking {short_name(file.buffer.path)}"
        self._slow: list[Problem] = []
        """What the whole-document checks last found. It moves with the text and shows until they have run again."""
        self._slow_seconds = 0.0
        self._status: object = None
        self._resolver: object = None
        self._round: asyncio.Task[None] | None = None
        self._sent: tuple[int | None, list[Problem]] = (None, [])
        self._published: int | None = None
        file.on_edit = self._move

    def schedule(self) -> None:
        if not self.file.is_closed:
            version = self.file.version
            future = self.file.submit(self.title, lambda document: self._check(document, version))
            future.add_done_callback(_log_failure)

    async def pull(self) -> list[types.Diagnostic]:
        def job(document: Document) -> list[types.Diagnostic]:
            problems = self._first_round(document) if self.session.can_refresh else document.check()
            return list(map(self.session.translate.diagnostic, problems))

        return await self.file.ask(self.title, job)

    def _check(self, document: Document, version: int) -> None:
        shown = self._first_round(document)
        # A request may have had the document read a changed schema before this check came to it.
        is_news, self._resolver = self._resolver not in (None, document.resolver), document.resolver
        self._send(document, shown, version, is_news)
        if document.has_slow_checks and not self._can_wait(document):
            self.session.loop.call_soon_threadsafe(self._schedule_second_round, version, document.slow_checks_resume)
        if document.is_stale:
            # A schema changed while it was being read, before the file was known to depend on it.
            self.session.loop.call_soon_threadsafe(self.schedule)

    def _schedule_second_round(self, version: int, gives_way: bool) -> None:
        if self.file.version != version or self.file.is_closed:
            return
        job = partial(self._second_round, version=version)
        if gives_way:
            self._round = self.session.loop.create_task(
                self.session.ask_when_idle(self.file.uri, self.title, job, pauses=False)
            )
            self._round.add_done_callback(_log_failure)
        else:
            self.file.submit(self.title, job).add_done_callback(_log_failure)

    def _can_wait(self, document: Document) -> bool:
        return (
            not document.slow_checks_resume
            and len(document.buffer) < _SMALL_FILE
            and self._slow_seconds < _QUICK_SECONDS
        )

    def _first_round(self, document: Document) -> list[Problem]:
        problems = document.known_problems()
        if not document.has_slow_checks:
            return problems
        if self._can_wait(document) or document.slow_checks_are_done:
            return self._whole(document)
        return problems + [each.placed(document.buffer, 0) for each in self._slow]

    def _second_round(self, document: Document, version: int) -> None:
        problems = self._whole(document)
        pulse()
        self._send(document, problems, version, is_news=False)
        if document.is_stale:
            self.session.loop.call_soon_threadsafe(self.schedule)

    def _whole(self, document: Document) -> list[Problem]:
        quick = set(document.check(quick=True))
        started, was_done = time.monotonic(), document.slow_checks_are_done
        problems = document.check()
        if not was_done:
            self._slow_seconds = time.monotonic() - started
        self._slow = [each for each in problems if each not in quick]
        return problems

    def _move(self, edit: Edit) -> None:
        def follow(span: Span) -> Span:
            return Span(span.buffer, moved(span.start, [edit]), moved(span.end, [edit]))

        self._slow = [replace(each, span=follow(each.span)) for each in self._slow]

    def _send(self, document: Document, problems: list[Problem], version: int, is_news: bool) -> None:
        # Rounds for one version can overtake each other, so the last one sent is what to compare with.
        is_news = is_news or (self._sent[0] == version and self._sent[1] != problems)
        self._sent = version, problems
        translate = self.session.translate
        diagnostics = [] if self.session.client_pulls else list(map(translate.diagnostic, problems))
        schemas = [
            {
                "name": short_name(each.location),
                "language": each.language.removesuffix(" compact"),
                "uri": translate.uri(each.location),
            }
            for each in document.schemas
        ]
        self.session.loop.call_soon_threadsafe(self._deliver, diagnostics, schemas, version, is_news)

    def _deliver(self, diagnostics: list[types.Diagnostic], schemas: object, version: int, is_news: bool) -> None:
        file, session = self.file, self.session
        if file.is_closed or file.version != version:
            return
        if not session.client_pulls and (is_news or version != self._published):
            self._published = version
            session.publish(file.uri, diagnostics, version)
        elif is_news and session.can_refresh:
            session.server.workspace_diagnostic_refresh(None)
        if schemas != self._status and session.client_commands:
            self._status = schemas
            session.server.protocol.notify("hedgerow/status", {"uri": file.uri, "schemas": schemas})


def _log_failure(future: Future[None] | asyncio.Task[None]) -> None:
    error = None if future.cancelled() else future.exception()
    if error is not None and not isinstance(error, Cancelled | JsonRpcContentModified):
        _log.error("A check failed", exc_info=error)
