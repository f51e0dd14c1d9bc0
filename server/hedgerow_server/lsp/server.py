"""Build the server: its life cycle and text synchronisation here, all else in `features/`."""

from __future__ import annotations

import asyncio
import inspect
import logging
import os
import pkgutil
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.metadata import version
from typing import Any, TypeVar

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow_server.lsp import features
from hedgerow_server.lsp.imports import serialise_imports
from hedgerow_server.lsp.protocol import Protocol
from hedgerow_server.lsp.session import Session
from hedgerow_server.lsp.translate import path_of

_WATCHED = "**/*.{xml,dtd,mod,ent,xsd,rng,rnc,sch,cat,toml,xrules,xq,xqu,xmap,rtg}"
_Handler = TypeVar("_Handler", bound=Callable[..., Any])


class _Server(LanguageServer):
    """Lets several features hear of a save; pygls allows one handler for each message."""

    def __init__(self) -> None:
        super().__init__("hedgerow", version("hedgerow"), protocol_cls=Protocol)
        self._on_save: list[Callable[..., Any]] = []

        @super().feature(types.TEXT_DOCUMENT_DID_SAVE)
        async def saved(params: types.DidSaveTextDocumentParams) -> None:
            await asyncio.gather(*filter(inspect.isawaitable, [each(params) for each in self._on_save]))

    def feature(self, feature_name: str, options: Any = None) -> Callable[[_Handler], _Handler]:
        def listen(handler: _Handler) -> _Handler:
            self._on_save.append(handler)
            return handler

        return listen if feature_name == types.TEXT_DOCUMENT_DID_SAVE else super().feature(feature_name, options)


def serve() -> None:
    # The message loop must not wait long for the interpreter while a file's thread is busy.
    sys.setswitchinterval(0.001)
    # Editors often cancel a request that was just answered, and pygls would warn of each.
    logging.getLogger("pygls.protocol.json_rpc").setLevel(logging.ERROR)
    serialise_imports()
    server = create_server()
    code = 1
    try:
        server.start_io()
        code = 0 if server.protocol._shutdown else 1
    finally:
        sys.stderr.flush()
        # A file's thread may be inside a long step, and has nothing to save.
        os._exit(code)


def create_server() -> LanguageServer:
    server = _Server()
    session = Session(server)
    _life_cycle(server, session)
    _synchronisation(server, session)
    for module in pkgutil.iter_modules(features.__path__):
        import_module(f"{features.__name__}.{module.name}").register(server, session)
    return server


def _life_cycle(server: LanguageServer, session: Session) -> None:
    @server.feature(types.INITIALIZE)
    def initialize(params: types.InitializeParams) -> None:
        session.initialize(params)

    @server.feature(types.INITIALIZED)
    async def initialized(params: types.InitializedParams) -> None:
        if session.supports("workspace.did_change_watched_files.dynamic_registration"):
            watchers = types.DidChangeWatchedFilesRegistrationOptions([types.FileSystemWatcher(_WATCHED)])
            registration = types.Registration("files", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, watchers)
            server.client_register_capability(types.RegistrationParams([registration]))
        await session.fetch_settings()

    @server.feature(types.SHUTDOWN)
    def shut_down(params: None) -> None:
        session.showing.close()

    @server.feature(types.WORKSPACE_DID_CHANGE_CONFIGURATION)
    async def settings_changed(params: types.DidChangeConfigurationParams) -> None:
        session.take_settings(params.settings)
        await session.fetch_settings(folders_only=bool(params.settings))

    @server.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
    async def folders_changed(params: types.DidChangeWorkspaceFoldersParams) -> None:
        session.take_settings(None)
        await session.fetch_settings(folders_only=True)


def _synchronisation(server: LanguageServer, session: Session) -> None:
    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: types.DidOpenTextDocumentParams) -> None:
        session.open(params.text_document)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: types.DidChangeTextDocumentParams) -> None:
        session.change(params)

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: types.DidCloseTextDocumentParams) -> None:
        session.close(params.text_document.uri)

    @server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def files_changed(params: types.DidChangeWatchedFilesParams) -> None:
        session.disk_changed([path_of(change.uri) for change in params.changes])

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    def saved(params: types.DidSaveTextDocumentParams) -> None:
        path = path_of(params.text_document.uri)
        session.disk_changed([path])
        # A schema is compared with its saved version, which has just changed.
        session.recheck(filter(None, [session.checkers.get(path)]))

    options = types.DiagnosticOptions(inter_file_dependencies=True, workspace_diagnostics=False)

    @server.feature(types.TEXT_DOCUMENT_DIAGNOSTIC, options)
    async def pulled(params: types.DocumentDiagnosticParams) -> types.DocumentDiagnosticReport:
        return types.RelatedFullDocumentDiagnosticReport(await session.pull(params.text_document.uri))
