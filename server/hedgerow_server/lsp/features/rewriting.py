"""The commands that change a document: wrap, minify, and bind or generate a schema."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.assist.items import BIND, GENERATE, Refused
from hedgerow.schema.locations import is_url, locate
from hedgerow.text import files
from hedgerow.text.edits import Edit
from hedgerow.text.work import pulse
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument
from hedgerow_server.lsp.commands import Call, command
from hedgerow_server.lsp.session import Session

_LANGUAGES = {"DTD": "dtd", "XSD": "xsd", "RELAX NG": "rng", "RELAX NG compact": "rnc"}


def register(server: LanguageServer, session: Session) -> None:
    commands = {"hedgerow.wrap": _wrap, "hedgerow.minify": _minify, BIND: _bind, GENERATE: _generate}
    for name, handler in commands.items():
        command(session, name)(handler)

    def add_familiar_name() -> None:
        # In VS Code, the extension that this name comes from may own it.
        if not session.client_commands:
            command(session, "xml.command.bind.grammar")(_bind)

    session.on_initialize.append(add_familiar_name)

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


async def _wrap(call: Call) -> None:
    from hedgerow.assist.markup.wrapping import wrapped

    offsets, wrapper = call.session.translate.offsets, call.answer or "element"
    await _change(call, "Wrap", lambda it: wrapped(_xml(it), *offsets(it.buffer, call.range), wrapper))


async def _minify(call: Call) -> None:
    from hedgerow.assist.formatting import formatted

    style = replace(call.session.settings_for(call.uri).style(""), minifies=True)
    await _change(call, "Minify", lambda document: formatted(document, style))


async def _bind(call: Call) -> None:
    from hedgerow.assist.markup.binding import bound_to, schemas_near

    schema = call.answer
    if schema is None:
        found = await asyncio.to_thread(schemas_near, call.session.workspace, call.path)
        if not found:
            raise Refused("There is no schema in the workspace.")
        schema = found.get(await call.session.showing.ask("Bind which schema?", list(found)) or "")
    if schema is not None:
        location = locate(schema, call.path)
        await _change(call, "Bind a schema", lambda document: bound_to(_xml(document), location))


async def _generate(call: Call) -> None:
    from hedgerow.schema.infer import inferred
    from hedgerow.schema.infer.summary import CannotInfer

    if is_url(call.path):
        raise Refused("Save the document first: the schema goes next to it.")
    extension = call.answer
    if extension not in _LANGUAGES.values():
        extension = _LANGUAGES.get(await call.session.showing.ask("In which language?", list(_LANGUAGES)) or "")
    if extension is None:
        return

    def job(document: Document, _: int) -> str:
        root = _xml(document).view().root
        if root is None or any(each.spoils_tree for each in document.known_problems()):
            raise Refused("Mend the document's syntax errors first.")
        stem = os.path.splitext(call.path)[0]
        names = (f"{stem}{f'-{n}' * (n > 1)}.{extension}" for n in count(1))
        target = next(name for name in names if not os.path.lexists(name))
        files.write(target, inferred([root], extension).encode())
        return target

    try:
        target = await call.ask("Generating a schema", job)
    except (CannotInfer, files.FileError) as error:
        raise Refused(f"No schema was written: {error}.") from None
    if target is not None:
        await _bind(call._replace(answer=target))


async def _change(call: Call, label: str, edits_for: Callable[[Document], list[Edit]]) -> None:
    def job(document: Document, _: int) -> types.WorkspaceEdit | None:
        edits = edits_for(document)
        change = call.session.translate.workspace_edit(document.buffer, edits) if edits else None
        pulse()
        return change

    if (change := await call.ask(label, job)) is not None:
        await call.session.showing.apply(label, change)
