"""Queries and references as tables of places, match counts, and the structure map."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from hedgerow.assist.graph import ADD_RULE, REFERRERS, RUN
from hedgerow.assist.items import Refused
from hedgerow.assist.positions import positions
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import printable
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.session import Ready, Session
from hedgerow_server.lsp.showing import Showing, place_of

if TYPE_CHECKING:
    from hedgerow.assist.graph.tables import Table

_SHOW_MAP = "hedgerow.showMap"
"""A client that lists this command also shows `hedgerow/table`."""
_REQUEST_FAILED = -32803
_Result = TypeVar("_Result")


def register(server: LanguageServer, session: Session) -> None:
    translate, showing = session.translate, Showing(session)

    def range_of(span: Span, known: dict[int, tuple[int, int]] | None = None) -> dict[str, Any]:
        known = known or positions(span.buffer, (span.start, span.end), translate.unit)
        ends = {"start": known[span.start], "end": known[span.end]}
        return {name: {"line": line, "character": column} for name, (line, column) in ends.items()}

    async def at_place(arguments: Any, title: str, job: Callable[[Document, int], _Result]) -> _Result | None:
        try:
            uri, position = place_of(arguments)
            return await session.ask(uri, title, lambda each: job(each, translate.offset(each.buffer, position)))
        except Refused as refusal:
            session.tell(str(refusal), types.MessageType.Error)
            return None

    def shown(table: Table | None) -> dict[str, Any] | None:
        if table is None:
            return None
        rows = [
            [{"text": text, "uri": translate.uri(span.buffer.path), "range": range_of(span)} for text, span in row]
            for row in table.rows
        ]
        data = {"title": table.title, "columns": table.columns, "rows": rows, "note": table.note}
        if _SHOW_MAP in session.client_commands:
            server.protocol.notify("hedgerow/table", data)
        else:
            # Most editors can jump to a `file:line:` in a text.
            places = (f"{printable(row[0].span.buffer.path)}:{row[0].span.line}: " for row in table.rows)
            lines = (
                place + "\t".join(each.text for each in row) for place, row in zip(places, table.rows, strict=True)
            )
            showing.text("rows.txt", "\n".join([table.note, *lines]))
        return data

    @server.command(RUN)
    async def run(*arguments: Any) -> dict[str, Any] | None:
        from hedgerow.assist.graph.tables import query_table

        return shown(await at_place(arguments, "Running the query", query_table))

    @server.command(REFERRERS)
    async def referrers(*arguments: Any) -> dict[str, Any] | None:
        from hedgerow.assist.graph.tables import referrers_table

        return shown(await at_place(arguments, "Reading the file", referrers_table))

    @server.command(ADD_RULE)
    async def add_rule(*arguments: Any) -> None:
        def job(document: Document, offset: int) -> types.WorkspaceEdit:
            from hedgerow.assist.graph.adding import first_rules_file

            edits = translate.text_edits(document.buffer, first_rules_file(document, offset))
            return types.WorkspaceEdit(changes={translate.uri(document.buffer.path): edits})

        if (edit := await at_place(arguments, "Adding a rule", job)) is not None:
            await server.workspace_apply_edit_async(types.ApplyWorkspaceEditParams(edit))

    @server.feature(types.TEXT_DOCUMENT_INLAY_HINT)
    async def on_inlay_hints(params: types.InlayHintParams) -> list[types.InlayHint] | None:
        def job(document: Document) -> list[types.InlayHint]:
            from hedgerow.assist.graph.writing import match_counts

            start, end = translate.offsets(document.buffer, params.range)
            found = (each for each in match_counts(document) if start <= each.offset <= end)
            return [
                types.InlayHint(translate.position(document.buffer, at), text, padding_left=True) for at, text in found
            ]

        uri = params.text_document.uri
        return await session.ask_when_idle(uri, "Counting matches", job) if uri.endswith(".xrules") else None

    @server.feature("hedgerow/map")
    async def on_map(params: Any) -> dict[str, str] | None:
        from hedgerow.assist.graph.tables import structure_map

        try:
            svg = await session.ask_when_idle(params.textDocument.uri, "Drawing the map", structure_map)
        except Refused as refusal:
            raise JsonRpcException(str(refusal), _REQUEST_FAILED) from None
        return None if svg is None else {"svg": svg}

    @server.feature("hedgerow/extent")
    async def on_extent(params: Any) -> Ready | None:
        def job(document: Document) -> Ready:
            from hedgerow.assist.graph.tables import extent_of

            spans, total = extent_of(document, str(params.path))
            known = positions(document.buffer, (at for span in spans for at in (span.start, span.end)), translate.unit)
            return Ready({"ranges": [range_of(span, known) for span in spans], "total": total})

        try:
            return await session.ask(params.textDocument.uri, "Reading the file", job)
        except Refused as refusal:
            raise JsonRpcException(str(refusal), _REQUEST_FAILED) from None
