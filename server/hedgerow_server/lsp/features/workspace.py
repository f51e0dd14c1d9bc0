"""Work on the files that are not open: checking them all, and searching them for a name."""

from __future__ import annotations

import asyncio
import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified
from pygls.lsp.server import LanguageServer

from hedgerow.assist.items import Symbol
from hedgerow.text.diagnostics import Severity
from hedgerow.text.wording import counted
from hedgerow.text.work import Cancelled, pulse, watching
from hedgerow.workspace.document import Document
from hedgerow.workspace.opening import check_file, document_for, files_in
from hedgerow_server.lsp.bulk import SYMBOL_KINDS, ranges
from hedgerow_server.lsp.session import Ready, Session

_Result = TypeVar("_Result")


def register(server: LanguageServer, session: Session) -> None:
    checker = _FolderChecker(session)
    session.on_disk.append(checker.follow)

    @server.command("hedgerow.checkWorkspace")
    async def check_workspace(*_: Any) -> dict[str, int] | None:
        return await checker.check_all()

    def add_familiar_names() -> None:
        # In VS Code, the extension that these names come from may own them.
        for name in () if session.client_commands else ("xml.validation.current.file", "xml.validation.all.files"):

            @server.command(name)
            def recheck(*_: Any) -> None:
                session.recheck(session.checkers.values())

    session.on_initialize.append(add_familiar_names)

    @server.feature(types.WORKSPACE_SYMBOL)
    async def on_symbols(params: types.WorkspaceSymbolParams) -> Ready:
        from hedgerow.assist.search import declarations, identifiers

        def job(document: Document) -> list[Symbol]:
            return list(identifiers(document, params.query))

        found = await _in_thread(partial(declarations, session.workspace, params.query), threading.Event())
        for checker in list(session.checkers.values()) if params.query else ():
            with suppress(JsonRpcContentModified):
                found += await session.ask(checker.file.uri, "Searching", job) or ()
        places = ranges([each.name_span for each in found], session.translate.unit)
        return Ready(
            [
                {
                    "name": each.name,
                    "kind": SYMBOL_KINDS[each.category],
                    "containerName": each.detail,
                    "location": {"uri": session.translate.uri(each.span.buffer.path), "range": place},
                }
                for each, place in zip(found, places, strict=True)
            ]
        )


async def _in_thread(work: Callable[[], _Result], stop: threading.Event) -> _Result:
    """The work ends at its next pulse if `stop` is set, or the request is cancelled."""

    def watcher(_: float | None) -> None:
        if stop.is_set():
            raise Cancelled

    def run() -> _Result:
        with watching(watcher):
            return work()

    try:
        return await asyncio.to_thread(run)
    finally:
        stop.set()


class _FolderChecker:
    def __init__(self, session: Session) -> None:
        self.session = session
        self._shown: set[str] = set()
        """The files that had problems. They are checked again as they change on disk."""
        self._stop = threading.Event()
        self._follower = ThreadPoolExecutor(1, "hedgerow")

    async def check_all(self) -> dict[str, int] | None:
        self._stop.set()
        self._stop = threading.Event()
        try:
            checked, faulty = await _in_thread(self._run, self._stop)
        except Cancelled:
            return None
        verdict = f"{faulty:,} {'has' if faulty == 1 else 'have'} errors" if faulty else "no errors"
        self.session.tell(f"Checked {counted(checked, 'file')}: {verdict}.")
        return {"files": checked, "faulty": faulty}

    def follow(self, paths: list[str]) -> None:
        # A changed schema may have mended any of them.
        is_shared = any(not path.endswith(".xml") for path in paths)
        for path in [each for each in self._shown if is_shared or each in paths]:
            if path not in self.session.checkers:
                self._follower.submit(self._check, path)

    def _run(self) -> tuple[int, int]:
        workspace = self.session.workspace
        progress = self.session.progress("Checking the workspace")
        try:
            paths = list(dict.fromkeys(path for folder in workspace.folders for path in files_in(workspace, folder)))
            faulty = 0
            for number, path in enumerate(paths):
                pulse()
                progress.report(number / len(paths))
                faulty += self._check(path)
            return len(paths), faulty
        finally:
            progress.end()

    def _check(self, path: str) -> bool:
        """Whether the file has an error."""
        session = self.session
        if (unsaved := session.workspace.store.unsaved.get(path)) is not None:
            problems = document_for(session.workspace, unsaved).check()
        else:
            problems = check_file(session.workspace, path) if os.path.lexists(path) else []
        diagnostics = [session.translate.diagnostic(each) for each in problems if each.severity is not Severity.HINT]
        session.loop.call_soon_threadsafe(self._show, path, diagnostics)
        return any(each.is_error for each in problems)

    def _show(self, path: str, diagnostics: list[types.Diagnostic]) -> None:
        if path not in self.session.checkers and (diagnostics or path in self._shown):
            self.session.publish(self.session.translate.uri(path), diagnostics)
        if diagnostics:
            self._shown.add(path)
        else:
            self._shown.discard(path)
