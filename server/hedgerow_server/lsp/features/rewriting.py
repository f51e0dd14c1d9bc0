"""The commands that change a document: wrap, minify, and bind or generate a schema.

Each takes a place first: `textDocument`, and for wrapping a `range`. What is not given is asked for.
"""

from __future__ import annotations

import asyncio
import os
from collections.abc import Awaitable, Callable
from dataclasses import replace
from itertools import count
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams
from pygls.lsp.server import LanguageServer

from hedgerow.assist.items import BIND, GENERATE, Refused
from hedgerow.schema.locations import is_url, locate
from hedgerow.text import files
from hedgerow.text.edits import Edit
from hedgerow.text.work import pulse
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument
from hedgerow_server.lsp.bulk import text_edits
from hedgerow_server.lsp.session import Session
from hedgerow_server.lsp.translate import path_of

_LANGUAGES = {"DTD": "dtd", "XSD": "xsd", "RELAX NG": "rng", "RELAX NG compact": "rnc"}
_MOST_CHOICES = 12


def register(server: LanguageServer, session: Session) -> None:
    commands = _Commands(server, session)
    commands.add("hedgerow.wrap", commands.wrap)
    commands.add("hedgerow.minify", commands.minify)
    commands.add(BIND, commands.bind)
    commands.add(GENERATE, commands.generate)
    # In VS Code, the extension that this name comes from may own it.
    session.on_initialize.append(
        lambda: None if session.client_commands else commands.add("xml.command.bind.grammar", commands.bind)
    )

    @server.feature("hedgerow/wrappers")
    async def on_wrappers(params: Any) -> list[str] | None:
        def job(document: Document) -> list[str]:
            from hedgerow.assist.markup.wrapping import wrappers

            return wrappers(_xml(document), *session.translate.offsets(document.buffer, params.range))

        try:
            return await session.ask(params.textDocument.uri, "Reading the file", job)
        except Refused:
            return []


def _xml(document: Document) -> XmlDocument:
    if not isinstance(document, XmlDocument):
        raise Refused("This works in XML documents only.")
    return document


class _Commands:
    def __init__(self, server: LanguageServer, session: Session) -> None:
        self.server = server
        self.session = session

    def add(self, name: str, run: Callable[[str, dict[str, Any], str | None], Awaitable[None]]) -> None:
        @self.server.command(name)
        async def command(*arguments: Any) -> None:
            first, second = (*arguments, None, None)[:2]
            place: dict[str, Any] = first if isinstance(first, dict) else {"textDocument": {"uri": first}}
            match place:
                case {"textDocument": {"uri": str(uri)}}:
                    argument = second if isinstance(second, str) else None
                case _:
                    raise JsonRpcInvalidParams(f"{name} needs a document as its first argument")
            try:
                await run(uri, place, argument)
            except Refused as refusal:
                self.session.tell(str(refusal), types.MessageType.Warning)

    async def wrap(self, uri: str, place: dict[str, Any], wrapper: str | None) -> None:
        from hedgerow.assist.markup.wrapping import wrapped

        try:
            range_ = types.Range(*(types.Position(**place["range"][side]) for side in ("start", "end")))
        except (KeyError, TypeError, ValueError):
            raise JsonRpcInvalidParams("Wrapping needs a range") from None
        offsets = self.session.translate.offsets
        await self._change(uri, "Wrap", lambda it: wrapped(_xml(it), *offsets(it.buffer, range_), wrapper or "element"))

    async def minify(self, uri: str, place: dict[str, Any], _: str | None) -> None:
        from hedgerow.assist.formatting import formatted

        style = replace(self.session.settings_for(uri).style(""), minifies=True)
        await self._change(uri, "Minify", lambda document: formatted(document, style))

    async def bind(self, uri: str, place: dict[str, Any], schema: str | None) -> None:
        from hedgerow.assist.markup.binding import bound_to, schemas_near

        path = path_of(uri)
        if schema is None:
            found = await asyncio.to_thread(schemas_near, self.session.workspace, path)
            if not found:
                raise Refused("There is no schema in the workspace.")
            schema = await self._choose("Bind which schema?", dict(list(found.items())[:_MOST_CHOICES]))
        if schema is not None:
            location = locate(schema, path)
            await self._change(uri, "Bind a schema", lambda document: bound_to(_xml(document), location))

    async def generate(self, uri: str, place: dict[str, Any], language: str | None) -> None:
        from hedgerow.schema.infer import inferred
        from hedgerow.schema.infer.summary import CannotInfer

        if is_url(path := path_of(uri)):
            raise Refused("Save the document first: the schema goes next to it.")
        extension = (
            language if language in _LANGUAGES.values() else await self._choose("In which language?", _LANGUAGES)
        )
        if extension is None:
            return

        def job(document: Document) -> str:
            root = _xml(document).view().root
            if root is None or any(
                each.is_error and each.code.family == "syntax" for each in document.known_problems()
            ):
                raise Refused("Mend the document's syntax errors first.")
            stem = os.path.splitext(path)[0]
            names = (f"{stem}{f'-{n}' * (n > 1)}.{extension}" for n in count(1))
            target = next(name for name in names if not os.path.lexists(name))
            files.write(target, inferred([root], extension).encode())
            return target

        try:
            target = await self.session.ask(uri, "Generating a schema", job)
        except (CannotInfer, files.FileError) as error:
            raise Refused(f"No schema was written: {error}.") from None
        if target is not None:
            await self.bind(uri, place, target)

    async def _choose(self, question: str, options: dict[str, str]) -> str | None:
        params = types.ShowMessageRequestParams(
            types.MessageType.Info, question, [*map(types.MessageActionItem, options)]
        )
        chosen = await self.server.window_show_message_request_async(params)
        return options.get(chosen.title) if chosen else None

    async def _change(self, uri: str, label: str, edit: Callable[[Document], list[Edit]]) -> None:
        def job(document: Document) -> list[types.TextEdit]:
            edits = text_edits(document.buffer, edit(document), self.session.translate.unit)
            pulse()
            ends = ((types.Position(**each["range"][side]) for side in ("start", "end")) for each in edits)
            return [types.TextEdit(types.Range(*at), each["newText"]) for at, each in zip(ends, edits, strict=True)]

        if edits := await self.session.ask(uri, label, job):
            params = types.ApplyWorkspaceEditParams(types.WorkspaceEdit(changes={uri: edits}), label)
            await self.server.workspace_apply_edit_async(params)
