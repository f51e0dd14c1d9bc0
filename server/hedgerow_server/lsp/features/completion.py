"""Completion, and closing tags as they are typed."""

from __future__ import annotations

import asyncio
from functools import cache
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified
from pygls.lsp.server import LanguageServer

from hedgerow.assist.items import Category, Completion
from hedgerow.assist.snippets import expanded
from hedgerow.syntax.layout import line_indentation
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.session import Ready, Session

_Kind = types.CompletionItemKind
_KINDS = {
    Category.ELEMENT: _Kind.Property,
    Category.ATTRIBUTE: _Kind.Field,
    Category.VALUE: _Kind.EnumMember,
    Category.REFERENCE: _Kind.Reference,
    Category.ENTITY: _Kind.Constant,
    Category.NAMESPACE: _Kind.Module,
    Category.TYPE: _Kind.Class,
    Category.RULE: _Kind.Event,
    Category.FUNCTION: _Kind.Function,
    Category.VARIABLE: _Kind.Variable,
    Category.KEYWORD: _Kind.Keyword,
    Category.SNIPPET: _Kind.Snippet,
    Category.FILE: _Kind.File,
    Category.FOLDER: _Kind.Folder,
}
_TRIGGERS = list("<!?/ \"'&:%#@$")
_SUGGEST = "editor.action.triggerSuggest"
_ITEM = "text_document.completion.completion_item"
# For a client that cannot ask for documentation later, a longer list goes without.
_MOST_DOCUMENTED = 40
_NEAR = 200


def register(server: LanguageServer, session: Session) -> None:
    translate = session.translate
    # The last list, from which the client asks about single items, and its number.
    latest: tuple[int, list[Completion]] = (0, [])

    def translated(buffer: Buffer, found: list[Completion], number: int) -> list[dict[str, Any]]:
        has_snippets = session.supports(f"{_ITEM}.snippet_support")
        is_lazy = "documentation" in (session.supports(f"{_ITEM}.resolve_support.properties") or ())

        @cache
        def position(offset: int) -> dict[str, int]:
            return dict(zip(("line", "character"), buffer.position(offset, translate.unit), strict=True))

        items = []
        for index, each in enumerate(found):
            item: dict[str, Any] = {"label": each.label, "kind": _KINDS[each.category].value, "sortText": f"{index:05}"}
            text = each.label if each.snippet is None else each.snippet
            if each.snippet is not None and has_snippets:
                item["insertTextFormat"] = types.InsertTextFormat.Snippet.value
            elif each.snippet is not None:
                text = _as_text(text, buffer, each.start)
            item["textEdit"] = {"range": {"start": position(each.start), "end": position(each.end)}, "newText": text}
            item |= {
                name: value for name, value in (("detail", each.detail), ("filterText", each.filter_text)) if value
            }
            if each.asks_again and _SUGGEST in session.client_commands:
                item["command"] = {"title": "Suggest", "command": _SUGGEST}
            if callable(each.documentation) and (is_lazy or len(found) > _MOST_DOCUMENTED):
                item["data"] = [number, index]
            elif markdown := _documentation(each):
                item["documentation"] = {"kind": "markdown", "value": markdown}
            items.append(item)
        return items

    @server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(_TRIGGERS, resolve_provider=True))
    async def on_completion(params: types.CompletionParams) -> Ready | None:
        uri, context = params.text_document.uri, params.context
        is_triggered = context and context.trigger_kind == types.CompletionTriggerKind.TriggerCharacter
        trigger = (context.trigger_character if context and is_triggered else None) or ""

        if (file := session.file(uri)) is None:
            return None
        asked = file.buffer
        offset = translate.offset(asked, params.position)

        def job(document: Document) -> Ready:
            from hedgerow.assist.completion import completions

            nonlocal latest
            with document.trying(_untyping(asked, document.buffer, offset)):
                found = completions(document, offset, session.settings_for(uri).preferences(), trigger)
            latest = latest[0] + 1, found
            # References are narrowed by what is typed, as there may be very many.
            is_narrowed = any(each.category is Category.REFERENCE for each in found)
            return Ready({"isIncomplete": is_narrowed, "items": translated(asked, found, latest[0])})

        # An editor asks once and filters the answer by the keys that follow, so those must not cancel it.
        while True:
            try:
                return await session.ask(uri, "Reading the file", job)
            except JsonRpcContentModified:
                if not _untyping(asked, file.buffer, offset):
                    raise

    @server.feature(types.COMPLETION_ITEM_RESOLVE)
    async def on_resolve(item: types.CompletionItem) -> types.CompletionItem:
        number, found = latest
        match item.data:
            case [int(asked), int(index)] if asked == number and 0 <= index < len(found):
                if markdown := await asyncio.to_thread(_documentation, found[index]):
                    item.documentation = types.MarkupContent(types.MarkupKind.Markdown, markdown)
        return item

    @server.feature("xml/closeTag")
    async def on_close_tag(params: Any) -> dict[str, str] | None:
        uri = params.textDocument.uri

        def job(document: Document) -> dict[str, str] | None:
            from hedgerow.assist.markup.closing import closing

            snippet = closing(document, translate.offset(document.buffer, params.position))
            return {"snippet": snippet} if snippet else None

        is_wanted = session.settings_for(uri).preferences().closes_tags
        return await session.ask(uri, "Reading the file", job) if is_wanted else None


def _untyping(old: Buffer, new: Buffer, offset: int) -> list[Edit]:
    """The edit that takes back what was typed at the cursor since. Empty if the text changed in another way."""
    end = offset + len(new) - len(old)
    around = new.slice(offset - _NEAR, offset) + new.slice(end, end + _NEAR)
    is_typed = 0 < end - offset < _NEAR and around == old.slice(offset - _NEAR, offset + _NEAR)
    return [Edit(offset, end)] if is_typed else []


def _documentation(completion: Completion) -> str:
    return completion.documentation() if callable(completion.documentation) else completion.documentation


def _as_text(snippet: str, buffer: Buffer, offset: int) -> str:
    """Indented as a client with snippets would do it."""
    text = expanded(snippet)
    if "\n" not in text:
        return text
    margin = line_indentation(buffer, offset)
    return text.replace("\t", "\t" if "\t" in margin else "  ").replace("\n", buffer.newline + margin)
