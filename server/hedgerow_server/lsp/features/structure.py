"""What editors ask about a whole file after every edit: its outline, folds, links and colours."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.assist.items import Symbol
from hedgerow.schema.locations import is_url
from hedgerow.text.work import pulse
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.bulk import SYMBOL_KINDS, Json, ranges
from hedgerow_server.lsp.session import Ready, Session

_TITLE = "Reading the file"


def register(server: LanguageServer, session: Session) -> None:
    translate = session.translate

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    async def on_symbols(params: types.DocumentSymbolParams) -> Ready | None:
        uri = params.text_document.uri
        settings = session.settings_for(uri)

        def job(document: Document) -> Ready:
            from hedgerow.assist.symbols import MOST_SYMBOLS, symbols

            most = max(0, settings.get("symbols.maxItemsComputed", MOST_SYMBOLS))
            top = symbols(document, most) if settings.has_outline(document.buffer.path) else []
            spans = [span for each in _flat(top) for span in (each.span, each.name_span)]
            places = iter(ranges(spans, translate.unit))
            if session.supports("text_document.document_symbol.hierarchical_document_symbol_support"):
                return Ready([_nested(each, places) for each in top])
            return Ready([_listed(each, uri, places) for each in _flat(top)])

        return await session.ask_when_idle(uri, _TITLE, job)

    @server.feature(types.TEXT_DOCUMENT_FOLDING_RANGE)
    async def on_folding(params: types.FoldingRangeParams) -> Ready | None:
        uri = params.text_document.uri

        def job(document: Document) -> Ready | None:
            from hedgerow.assist.folding import MOST_FOLDS, folds

            most = min(MOST_FOLDS, session.supports("text_document.folding_range.range_limit") or MOST_FOLDS)
            found = folds(document, most, session.settings_for(uri).get("foldings.includeClosingTagInFold", False))
            if found is None:
                return None
            return Ready([{"startLine": a, "endLine": b} | ({"kind": kind} if kind else {}) for a, b, kind in found])

        return await session.ask_when_idle(uri, _TITLE, job)

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_LINK)
    async def on_links(params: types.DocumentLinkParams) -> Ready | None:
        def job(document: Document) -> Ready:
            from hedgerow.assist.links import links

            found = links(document)
            targets = [each.location if is_url(each.location) else translate.uri(each.location) for each in found]
            places = ranges([each.span for each in found], translate.unit)
            return Ready([{"range": place, "target": target} for place, target in zip(places, targets, strict=True)])

        return await session.ask_when_idle(params.text_document.uri, _TITLE, job)

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_COLOR)
    async def on_colours(params: types.DocumentColorParams) -> Ready:
        def job(document: Document) -> list[Json]:
            from hedgerow.assist.markup.colours import colours

            found = dict(colours(document))
            pairs = zip(ranges(list(found), translate.unit), found.values(), strict=True)
            return [{"range": at, "color": {"red": r, "green": g, "blue": b, "alpha": 1}} for at, (r, g, b) in pairs]

        return Ready(await session.ask_when_idle(params.text_document.uri, _TITLE, job) or [])

    @server.feature(types.TEXT_DOCUMENT_COLOR_PRESENTATION)
    def on_colour_presentation(params: types.ColorPresentationParams) -> list[types.ColorPresentation]:
        parts = (params.color.red, params.color.green, params.color.blue)
        return [types.ColorPresentation("#" + "".join(f"{round(255 * each):02x}" for each in parts))]


def _flat(symbols: list[Symbol]) -> Iterator[Symbol]:
    for each in symbols:
        yield each
        yield from _flat(each.children) if each.children else ()


def _nested(symbol: Symbol, places: Iterator[Json]) -> Json:
    pulse()
    return {
        "name": symbol.name,
        "detail": symbol.detail,
        "kind": SYMBOL_KINDS[symbol.category],
        "range": next(places),
        "selectionRange": next(places),
        "children": [_nested(each, places) for each in symbol.children],
    }


def _listed(symbol: Symbol, uri: str, places: Iterator[Json]) -> Json:
    whole, _ = next(places), next(places)
    return {"name": symbol.name, "kind": SYMBOL_KINDS[symbol.category], "location": {"uri": uri, "range": whole}}
