"""The state of one connection: the client's abilities, its settings and its open files."""

from __future__ import annotations

import asyncio
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified, JsonRpcException
from pygls.lsp.server import LanguageServer

from hedgerow.schema.resources import NEW_FILES
from hedgerow.text.buffer import Buffer
from hedgerow.text.work import Cancelled
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import Language
from hedgerow.workspace.opening import document_for
from hedgerow_server.lsp.diagnostics import Checker
from hedgerow_server.lsp.editor_settings import SECTIONS, EditorSettings, EditorWorkspace, flattened
from hedgerow_server.lsp.memory import Sweeper
from hedgerow_server.lsp.progress import Progress
from hedgerow_server.lsp.showing import Showing
from hedgerow_server.lsp.translate import Translator, path_of
from hedgerow_server.lsp.worker import OpenFile

_LANGUAGES = {"dtd": Language.DTD, "rnc": Language.COMPACT}
_SETTINGS_WAIT_SECONDS = 1.0
# In a file above this size, work on the whole file waits for a pause in the typing.
_LARGE_FILE = 100_000
_PAUSE_SECONDS = 0.3
_Result = TypeVar("_Result")


class Ready(NamedTuple):
    """A result that is plain JSON already. Converting thousands of LSP objects would stall the message loop."""

    data: object


class Session:
    loop: asyncio.AbstractEventLoop

    def __init__(self, server: LanguageServer) -> None:
        self.server = server
        self.workspace = EditorWorkspace()
        self.translate = Translator()
        self.showing = Showing(self)
        self.checkers: dict[str, Checker] = {}
        self.client_commands: list[str] = []
        """The commands that the client runs itself. Only our own extension has some."""
        self.client_pulls = False
        self.editor = EditorSettings({}, ())
        self.on_initialize: list[Callable[[], None]] = []
        self.on_disk: list[Callable[[list[str]], None]] = []
        """Told of the files that were changed outside the editor, or closed."""
        self._values: dict[str, Any] = {}
        self._folder_values: dict[str, dict[str, Any]] = {}
        self._by_folder: dict[str, EditorSettings] = {}
        self._urgent: Counter[str] = Counter()
        """By path, the requests that someone is waiting for."""
        self._awaits_settings = False
        self._sweeper = Sweeper()
        self._pauses: dict[str, asyncio.TimerHandle] = {}
        """By large file: what depends on it would read it all again, so that waits until the typing stops."""

    def initialize(self, params: types.InitializeParams) -> None:
        self.loop = asyncio.get_running_loop()
        options = params.initialization_options if isinstance(params.initialization_options, dict) else {}
        self.workspace.trusted = options.get("trusted") is not False
        commands = options.get("clientCommands")
        self.client_commands = commands if isinstance(commands, list) else []
        self.translate.use_encoding(self.server.workspace.position_encoding)
        self.take_settings(options.get("settings"))
        # Checking before the settings have come would flash errors that are none.
        self._awaits_settings = bool(self.supports("workspace.configuration")) and (
            not self._values or len(self.workspace.folders) > 1
        )
        for hook in self.on_initialize:
            hook()

    def supports(self, path: str) -> Any:
        """A client capability, by its dotted name."""
        part: Any = self.server.client_capabilities
        for name in path.split("."):
            part = getattr(part, name, None)
        return part

    @property
    def can_refresh(self) -> bool:
        return bool(self.supports("workspace.diagnostics.refresh_support"))

    def take_settings(self, settings: object) -> None:
        """Each section that is given replaces the old one."""
        given = flattened(settings)
        emptied = [name for name, each in settings.items() if each in ({}, [])] if isinstance(settings, dict) else []
        sections = {name.partition(".")[0] for name in (*given, *emptied)}
        self._values = {name: each for name, each in self._values.items() if name.partition(".")[0] not in sections}
        self._values |= given
        known = self.server.workspace
        uris = list(known.folders) or filter(None, [known.root_uri])
        folders = tuple(path_of(uri) for uri in uris if uri.startswith("file:"))
        self.editor = EditorSettings(self._values, folders)
        before = self.workspace.sources
        # A folder's own paths start from that folder.
        self._by_folder = {
            each: EditorSettings(self._values | self._folder_values.get(each, {}), (each, *folders))
            for each in (folders if len(folders) > 1 else ())
        }
        self.workspace.folders, self.workspace.editor = folders, self.editor.settings()
        self.workspace.by_folder = {folder: each.settings() for folder, each in self._by_folder.items()}
        if self.workspace.sources != before:
            self.recheck(self.checkers.values())

    def settings_for(self, uri: str) -> EditorSettings:
        return self._by_folder.get(self.workspace.folder_of(path_of(uri)), self.editor)

    async def fetch_settings(self, folders_only: bool = False) -> None:
        uris = list(self.server.workspace.folders) if len(self.workspace.folders) > 1 else []
        if not self.supports("workspace.configuration") or (folders_only and not uris):
            return
        self.loop.call_later(_SETTINGS_WAIT_SECONDS, self._stop_waiting)
        try:
            items = [types.ConfigurationItem(uri, section) for uri in (None, *uris) for section in SECTIONS]
            values = iter(await self.server.workspace_configuration_async(types.ConfigurationParams(items)) or ())
            common, *own = ({section: next(values, None) for section in SECTIONS} for _ in (None, *uris))
            self._folder_values = {path_of(uri): flattened(each) for uri, each in zip(uris, own, strict=True)}
            self.take_settings(None if folders_only else common)
        except JsonRpcException:
            pass
        self._stop_waiting()

    def _stop_waiting(self) -> None:
        if self._awaits_settings:
            self._awaits_settings = False
            self.recheck(self.checkers.values())

    def open(self, item: types.TextDocumentItem) -> None:
        path = path_of(item.uri)
        if path in self.checkers:
            self.checkers[path].file.close()
        language = _LANGUAGES.get(item.language_id)
        file = OpenFile(
            item.uri,
            item.version,
            Buffer(item.text, path),
            lambda buffer: document_for(self.workspace, buffer, language),
            self.progress,
        )
        self.checkers[path] = Checker(self, file)
        self.translate.open_uris[path] = item.uri
        if self.client_pulls:
            # What a check of the workspace pushed would show twice.
            self.publish(item.uri, [])
        self._changed(path)
        self._files_may_have_come()

    def change(self, params: types.DidChangeTextDocumentParams) -> None:
        if (file := self.file(params.text_document.uri)) is not None:
            for change in params.content_changes:
                file.edit(self.translate.edit(file.buffer, change))
            file.version = params.text_document.version
            self._changed(file.buffer.path)

    def _changed(self, path: str) -> None:
        self.workspace.store.unsaved[path] = self.checkers[path].file.buffer
        self.recheck([self.checkers[path]])
        if (waiting := self._pauses.pop(path, None)) is not None:
            waiting.cancel()
        if len(self.checkers[path].file.buffer) > _LARGE_FILE:
            self._pauses[path] = self.loop.call_later(_PAUSE_SECONDS, self.files_changed, [path])
        else:
            self.files_changed([path])
        self._sweeper.edited()

    def close(self, uri: str) -> None:
        path = path_of(uri)
        if (checker := self.checkers.pop(path, None)) is not None:
            checker.file.close()
            del self.workspace.store.unsaved[path], self.translate.open_uris[path]
            self._pauses.pop(path, None)
            self.publish(uri, [])
            self.disk_changed([path])
            self._sweeper.closed(is_large=len(checker.file.buffer) > _LARGE_FILE)

    def disk_changed(self, paths: list[str]) -> None:
        self.files_changed(paths)
        self._files_may_have_come()
        for listener in self.on_disk:
            listener(paths)

    def _files_may_have_come(self) -> None:
        self.workspace.store.events[NEW_FILES] += 1
        self.files_changed([NEW_FILES])

    def files_changed(self, paths: list[str]) -> None:
        documents = ((each, each.file.document) for path, each in self.checkers.items() if paths != [path])
        self.recheck(each for each, document in documents if document and any(map(document.depends_on, paths)))

    def recheck(self, checkers: Iterable[Checker]) -> None:
        for checker in () if self._awaits_settings else checkers:
            checker.schedule()

    def publish(self, uri: str, diagnostics: list[types.Diagnostic], version: int | None = None) -> None:
        self.server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, diagnostics, version))

    async def pull(self, uri: str) -> list[types.Diagnostic]:
        if self.supports("text_document.diagnostic") and not self.client_pulls:
            # Being able to pull is no promise to do so, hence the pushes until now. They would show twice.
            self.client_pulls = True
            for each in self.checkers.values():
                self.publish(each.file.uri, [], each.file.version)
        while self._awaits_settings:
            await asyncio.sleep(0.01)
        checker = self.checkers.get(path_of(uri))
        with self._urgently(uri):
            return await checker.pull() if checker else []

    def file(self, uri: str) -> OpenFile | None:
        checker = self.checkers.get(path_of(uri))
        return checker.file if checker else None

    async def ask(self, uri: str, title: str, job: Callable[[Document], _Result]) -> _Result | None:
        """Run a request's job on a file's document; None if the file is not open."""
        file = self.file(uri)
        with self._urgently(uri):
            return await file.ask(title, job) if file else None

    async def ask_when_idle(
        self, uri: str, title: str, job: Callable[[Document], _Result], pauses: bool = True
    ) -> _Result | None:
        """The same for what editors ask after every edit, such as the outline. It gives way to all other requests."""
        if (file := self.file(uri)) is None:
            return None
        buffer, dropped = file.buffer, False
        await asyncio.sleep(_PAUSE_SECONDS if pauses and len(buffer) > _LARGE_FILE else 0)
        try:
            while file.buffer is buffer and not file.is_closed:
                if self._urgent[buffer.path]:
                    await asyncio.sleep(0.01)
                    continue
                with suppress(Cancelled):
                    future = file.submit(title, job, lambda: dropped or self._urgent[buffer.path] > 0)
                    return await asyncio.wrap_future(future)
        finally:
            dropped = True
        raise JsonRpcContentModified

    @contextmanager
    def _urgently(self, uri: str) -> Iterator[None]:
        self._urgent[path_of(uri)] += 1
        try:
            yield
        finally:
            self._urgent[path_of(uri)] -= 1

    def progress(self, title: str) -> Progress:
        return Progress(self.server if self.supports("window.work_done_progress") else None, self.loop, title)

    def tell(self, message: str, kind: types.MessageType = types.MessageType.Info) -> None:
        self.server.window_show_message(types.ShowMessageParams(kind, message))
