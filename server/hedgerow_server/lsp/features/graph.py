"""Queries and references as tables of places, match counts, and the structure map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.assist.graph import ADD_RULE, REFERRERS, RUN
from hedgerow.text.wording import printable
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.bulk import ranges
from hedgerow_server.lsp.commands import Call, command
from hedgerow_server.lsp.session import Ready, Session

if TYPE_CHECKING:
    from hedgerow.assist.graph.tables import Table

_SHOW_MAP = "hedgerow.showMap"
"""A client that lists this command also shows `hedgerow/table`."""


def register(server: LanguageServer, session: Session) -> None:
    translate, showing = session.translate, session.showing

    async def shown(table: Table | None) -> dict[str, Any] | None:
        if table is None:
            return None
        found = iter(ranges([span for row in table.rows for _, span in row], translate.unit))
        rows = [
            [{"text": text, "uri": translate.uri(span.buffer.path), "range": next(found)} for text, span in row]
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
            await showing.text("rows.txt", "\n".join([table.note, *lines]))
        return data

    @command(session, RUN)
    async def run(call: Call) -> dict[str, Any] | None:
        from hedgerow.assist.graph.tables import query_table

        return await shown(await call.ask("Running the query", query_table))

    @command(session, REFERRERS)
    async def referrers(call: Call) -> dict[str, Any] | None:
        from hedgerow.assist.graph.tables import referrers_table

        return await shown(await call.ask("Reading the file", referrers_table))

    @command(session, ADD_RULE)
    async def add_rule(call: Call) -> None:
        def job(document: Document, offset: int) -> types.WorkspaceEdit:
            from hedgerow.assist.graph.adding import first_rules_file

            return translate.workspace_edit(document.buffer, first_rules_file(document, offset))

        if (change := await call.ask("Adding a rule", job)) is not None:
            await showing.apply("Add a rule", change)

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

        svg = await session.ask_when_idle(params.textDocument.uri, "Drawing the map", structure_map)
        return None if svg is None else {"svg": svg}

    @server.feature("hedgerow/extent")
    async def on_extent(params: Any) -> Ready | None:
        def job(document: Document) -> Ready:
            from hedgerow.assist.graph.tables import extent_of

            spans, total = extent_of(document, str(params.path))
            return Ready({"ranges": ranges(spans, translate.unit), "total": total})

        return await session.ask(params.textDocument.uri, "Reading the file", job)
