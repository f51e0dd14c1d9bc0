"""Definitions, references, highlights and renaming."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.text.diagnostics import Span
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.bulk import ranges
from hedgerow_server.lsp.session import Ready, Session

_Result = TypeVar("_Result")


def register(server: LanguageServer, session: Session) -> None:
    translate = session.translate

    async def at(params: Any, title: str, job: Callable[[Document, int], _Result]) -> _Result | None:
        def run(document: Document) -> _Result:
            return job(document, translate.offset(document.buffer, params.position))

        return await session.ask(params.text_document.uri, title, run)

    def locations(spans: list[Span]) -> Ready:
        pairs = zip(spans, ranges(spans, translate.unit), strict=True)
        return Ready([{"uri": translate.uri(span.buffer.path), "range": range_} for span, range_ in pairs])

    @server.feature(types.TEXT_DOCUMENT_DEFINITION)
    async def on_definition(params: types.DefinitionParams) -> Ready | None:
        def job(document: Document, offset: int) -> Ready:
            from hedgerow.assist.navigation import definitions

            return locations(definitions(document, offset))

        return await at(params, "Looking for the definition", job)

    @server.feature(types.TEXT_DOCUMENT_TYPE_DEFINITION)
    async def on_type_definition(params: types.TypeDefinitionParams) -> Ready | None:
        def job(document: Document, offset: int) -> Ready:
            from hedgerow.assist.navigation import type_definitions

            return locations(type_definitions(document, offset))

        return await at(params, "Looking for the definition", job)

    @server.feature(types.TEXT_DOCUMENT_REFERENCES)
    async def on_references(params: types.ReferenceParams) -> Ready | None:
        def job(document: Document, offset: int) -> Ready:
            from hedgerow.assist.navigation import references

            return locations(references(document, offset, params.context.include_declaration))

        return await at(params, "Looking for references", job)

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
    async def on_highlight(params: types.DocumentHighlightParams) -> Ready | None:
        def job(document: Document) -> Ready:
            from hedgerow.assist.navigation import highlights

            found = highlights(document, translate.offset(document.buffer, params.position))
            return Ready([{"range": each} for each in ranges(found, translate.unit)])

        return await session.ask_when_idle(params.text_document.uri, "Reading the file", job, pauses=False)

    @server.feature(types.TEXT_DOCUMENT_PREPARE_RENAME)
    async def on_prepare_rename(params: types.PrepareRenameParams) -> types.Range | None:
        def job(document: Document, offset: int) -> types.Range | None:
            from hedgerow.assist.navigation import renamable

            span = renamable(document, offset)
            return translate.range(span) if span else None

        return await at(params, "Reading the file", job)

    @server.feature(types.TEXT_DOCUMENT_RENAME)
    async def on_rename(params: types.RenameParams) -> Ready | None:
        def job(document: Document, offset: int) -> Ready:
            from hedgerow.assist.navigation import rename

            found = sorted(rename(document, offset, params.new_name), key=lambda each: each.span.start)
            changes = defaultdict(list)
            for each, range_ in zip(found, ranges([each.span for each in found], translate.unit), strict=True):
                changes[translate.uri(each.span.buffer.path)].append({"range": range_, "newText": each.text})
            return Ready({"changes": changes})

        return await at(params, "Renaming", job)
