"""The state of one connection: the client's abilities, its settings and its open files."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from hedgerow.text.buffer import Buffer
from hedgerow.workspace.document import Document, Workspace
from hedgerow.workspace.languages import Language
from hedgerow.workspace.opening import document_for
from hedgerow_server.lsp.diagnostics import Checker
from hedgerow_server.lsp.editor_settings import SECTIONS, EditorSettings, flattened
from hedgerow_server.lsp.progress import Progress
from hedgerow_server.lsp.translate import Translator, path_of
from hedgerow_server.lsp.worker import OpenFile

_LANGUAGES = {"dtd": Language.DTD, "rnc": Language.COMPACT}
_SETTINGS_WAIT_SECONDS = 1.0
_Result = TypeVar("_Result")


class Session:
    loop: asyncio.AbstractEventLoop

    def __init__(self, server: LanguageServer) -> None:
        self.server = server
        self.workspace = Workspace()
        self.translate = Translator()
        self.checkers: dict[str, Checker] = {}
        self.client_commands: list[str] = []
        """The commands that the client runs itself. Only our own extension has some."""
        self.client_pulls = False
        self.editor = EditorSettings({}, ())
        self._values: dict[str, Any] = {}
        self._awaits_settings = False

    def initialize(self, params: types.InitializeParams) -> None:
        self.loop = asyncio.get_running_loop()
        options = params.initialization_options if isinstance(params.initialization_options, dict) else {}
        self.workspace.trusted = options.get("trusted") is not False
        commands = options.get("clientCommands")
        self.client_commands = commands if isinstance(commands, list) else []
        self.translate.use_encoding(self.server.workspace.position_encoding)
        self.take_settings(options.get("settings"))
        # Checking before the settings have come would flash errors that are none.
        self._awaits_settings = bool(self.supports("workspace.configuration")) and not self._values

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
        sections = {name.partition(".")[0] for name in given}
        self._values = {name: each for name, each in self._values.items() if name.partition(".")[0] not in sections}
        self._values |= given
        known = self.server.workspace
        uris = list(known.folders) or filter(None, [known.root_uri])
        folders = tuple(path_of(uri) for uri in uris if uri.startswith("file:"))
        self.editor = EditorSettings(self._values, folders)
        before = self.workspace.sources
        self.workspace.folders, self.workspace.editor = folders, self.editor.settings()
        if self.workspace.sources != before:
            self.recheck(self.checkers.values())

    async def fetch_settings(self) -> None:
        if not self.supports("workspace.configuration"):
            return
        self.loop.call_later(_SETTINGS_WAIT_SECONDS, self._stop_waiting)
        try:
            items = [types.ConfigurationItem(section=section) for section in SECTIONS]
            values = await self.server.workspace_configuration_async(types.ConfigurationParams(items))
            self.take_settings(dict(zip(SECTIONS, values or (), strict=False)))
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
        self._changed(path)

    def change(self, params: types.DidChangeTextDocumentParams) -> None:
        if (file := self.file(params.text_document.uri)) is not None:
            for change in params.content_changes:
                file.edit(self.translate.edit(file.buffer, change))
            file.version = params.text_document.version
            self._changed(file.buffer.path)

    def _changed(self, path: str) -> None:
        self.workspace.store.unsaved[path] = self.checkers[path].file.buffer
        self.recheck([self.checkers[path]])
        self.files_changed([path])

    def close(self, uri: str) -> None:
        path = path_of(uri)
        if (checker := self.checkers.pop(path, None)) is not None:
            checker.file.close()
            del self.workspace.store.unsaved[path], self.translate.open_uris[path]
            self.publish(uri, [])
            self.files_changed([path])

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
        return await checker.pull() if checker else []

    def file(self, uri: str) -> OpenFile | None:
        checker = self.checkers.get(path_of(uri))
        return checker.file if checker else None

    async def ask(self, uri: str, title: str, job: Callable[[Document], _Result]) -> _Result | None:
        """Run a request's job on a file's document; None if the file is not open."""
        file = self.file(uri)
        return await file.ask(title, job) if file else None

    def progress(self, title: str) -> Progress:
        return Progress(self.server if self.supports("window.work_done_progress") else None, self.loop, title)

    def tell(self, message: str, kind: types.MessageType = types.MessageType.Info) -> None:
        self.server.window_show_message(types.ShowMessageParams(kind, message))
