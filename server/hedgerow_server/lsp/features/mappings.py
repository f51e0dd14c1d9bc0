"""Schema evolution in the editor. Previews are plain files that the client is asked to show."""

from __future__ import annotations

import asyncio
import os
import tempfile
from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams
from pygls.lsp.server import LanguageServer

from hedgerow.assist.items import Refused
from hedgerow.assist.mappings import COMPARE, MIGRATE, RELAX, SHOW_CHANGES
from hedgerow.schema.locations import locate, short_name
from hedgerow.text.edits import Fix
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.bulk import text_edits
from hedgerow_server.lsp.session import Session
from hedgerow_server.lsp.translate import path_of

if TYPE_CHECKING:
    from hedgerow.assist.mappings.migration import Migration

_MOST_CHOICES = 12
_APPLY = "Apply"
_FIRST_EVERYWHERE = "Take the first everywhere"


def register(server: LanguageServer, session: Session) -> None:
    commands = _Commands(server, session)
    commands.add(MIGRATE, commands.migrate)
    commands.add(SHOW_CHANGES, commands.show_changes)
    commands.add(COMPARE, commands.compare)
    commands.add(RELAX, commands.relax)

    @server.feature(types.SHUTDOWN)
    def shut_down(params: None) -> None:
        if commands.folder is not None:
            commands.folder.cleanup()

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    def saved(params: types.DidSaveTextDocumentParams) -> None:
        # A schema is compared with its saved version, which has just changed.
        session.recheck(filter(None, [session.checkers.get(path_of(params.text_document.uri))]))


class _Commands:
    def __init__(self, server: LanguageServer, session: Session) -> None:
        self.server = server
        self.session = session
        self.folder: tempfile.TemporaryDirectory[str] | None = None

    def add(self, name: str, run: Callable[[str, dict[str, Any], str | None], Awaitable[None]]) -> None:
        @self.server.command(name)
        async def command(*arguments: Any) -> None:
            second = (*arguments, None, None)[1]
            match arguments:
                case ({"textDocument": {"uri": str(uri)}}, *_):
                    try:
                        await run(uri, arguments[0], second if isinstance(second, str) and second else None)
                    except Refused as refusal:
                        self.session.tell(str(refusal), types.MessageType.Warning)
                case _:
                    raise JsonRpcInvalidParams(f"{name} needs a document as its first argument")

    async def show_changes(self, uri: str, place: dict[str, Any], _: str | None) -> None:
        from hedgerow.assist.mappings.previews import changes_up_to

        try:
            position = types.Position(**(place.get("position") or place["range"]["end"]))
        except (KeyError, TypeError, ValueError):
            raise JsonRpcInvalidParams("Showing the changes needs a position") from None

        def job(document: Document) -> str:
            return changes_up_to(document, self.session.translate.offset(document.buffer, position))

        await self._show(uri, "changes.diff", await self.session.ask(uri, "Applying the mapping", job))

    async def compare(self, uri: str, place: dict[str, Any], other: str | None) -> None:
        from hedgerow.assist.mappings.previews import comparison_with
        from hedgerow.assist.markup.binding import schemas_near

        if other is None:
            found = await asyncio.to_thread(schemas_near, self.session.workspace, path_of(uri))
            others = {title: path for title, path in found.items() if locate(path, path_of(uri)) != path_of(uri)}
            if not others:
                raise Refused("There is no other schema in the workspace.")
            other = others.get(await self._choose("Compare with which older schema?", list(others)) or "")
        if other is not None:
            location = locate(other, path_of(uri))
            text = await self.session.ask(uri, "Comparing", lambda document: comparison_with(document, location))
            await self._show(uri, "comparison.txt", text)

    async def relax(self, uri: str, place: dict[str, Any], _: str | None) -> None:
        from hedgerow.assist.mappings.previews import relaxed_schema

        await self._show(uri, "relaxed.rng", await self.session.ask(uri, "Relaxing the schema", relaxed_schema))

    async def migrate(self, uri: str, place: dict[str, Any], mapping: str | None) -> None:
        from hedgerow.assist.mappings.offers import Way, all_ways
        from hedgerow.assist.mappings.previews import migration_preview

        def find(document: Document) -> list[Way]:
            document.check(quick=True)
            return all_ways(document)

        ways = (
            [Way(locate(mapping, path_of(uri)), False)] if mapping else await self.session.ask(uri, "Migrating", find)
        )
        if not ways:
            raise Refused("No mapping in the workspace starts from this document's schema.")
        titles = {
            f"{os.path.relpath(w.mapping, os.path.dirname(path_of(uri)))}{' (back)' * w.is_reverse}": w for w in ways
        }
        is_clear = len(ways) == 1 and not ways[0].is_reverse
        way = ways[0] if is_clear else titles.get(await self._choose("Migrate with which mapping?", list(titles)) or "")
        result = way and await self._migration(uri, way.mapping, way.is_reverse)
        if not (way and result):
            return
        preview = await self._show(uri, "migration.diff", await asyncio.to_thread(migration_preview, result))
        counts = Counter(event.kind for event in result.events)
        summary = ", ".join(f"{number:,} {kind}" for kind, number in counts.items()) or "nothing dropped or invented"
        question = f"Migrate {short_name(path_of(uri))} with {short_name(way.mapping)}? In all: {summary}."
        try:
            is_wanted = await self._choose(question, [_APPLY, "Cancel"]) == _APPLY
        finally:
            with suppress(OSError):
                os.remove(preview or "")
        if is_wanted:
            await self._apply(uri, result)

    async def _migration(self, uri: str, mapping: str, is_reverse: bool) -> Migration | None:
        """Each question comes between two runs, so that the file's thread never waits for the user."""
        from hedgerow.assist.mappings.previews import migrated

        answers: dict[tuple[int, tuple[str, ...]], str] = {}
        open_questions: list[tuple[int, tuple[str, ...]]] = []

        def pick(offset: int, fixes: list[Fix]) -> Fix:
            key = offset, tuple(dict.fromkeys(fix.title for fix in fixes))
            open_questions.extend([key] * (key not in answers and len(key[1]) > 1))
            return next((fix for fix in fixes if fix.title == answers.get(key)), fixes[0])

        while True:
            open_questions.clear()
            result = await self.session.ask(uri, "Migrating", lambda it: migrated(it, mapping, is_reverse, pick))
            if result is None or not open_questions:
                return result
            for key in dict.fromkeys(open_questions):
                line = result.buffers[0].position(key[0])[0] + 1
                more = [_FIRST_EVERYWHERE] * (len(set(open_questions)) > 1)
                answer = await self._choose(f"Line {line} can be corrected in several ways.", [*key[1], *more])
                if answer is None:
                    return None
                if answer == _FIRST_EVERYWHERE:
                    answers.update({each: each[1][0] for each in open_questions if each not in answers})
                    break
                answers[key] = answer

    async def _apply(self, uri: str, result: Migration) -> None:
        file, original = self.session.file(uri), result.buffers[0]
        found = await asyncio.to_thread(lambda: text_edits(original, result.edits, self.session.translate.unit))
        # Showing the preview may have closed the document's tab, but not changed its text.
        await self._open(uri)
        file = self.session.file(uri) or file
        if file is None or (file.buffer is not original and file.buffer.text != original.text):
            raise Refused("The document has changed since the preview, so it was not migrated.")
        ends = ((types.Position(**each["range"][side]) for side in ("start", "end")) for each in found)
        edits = [types.TextEdit(types.Range(*at), each["newText"]) for at, each in zip(ends, found, strict=True)]
        change = types.WorkspaceEdit(changes={uri: edits})
        await self.server.workspace_apply_edit_async(types.ApplyWorkspaceEditParams(change, "Migrate"))

    async def _choose(self, question: str, options: list[str]) -> str | None:
        items = [types.MessageActionItem(each) for each in options[:_MOST_CHOICES]]
        params = types.ShowMessageRequestParams(types.MessageType.Info, question, items)
        chosen = await self.server.window_show_message_request_async(params)
        return chosen.title if chosen else None

    async def _open(self, uri: str) -> bool:
        if not self.session.supports("window.show_document.support"):
            return False
        return (await self.server.window_show_document_async(types.ShowDocumentParams(uri, take_focus=True))).success

    async def _show(self, uri: str, suffix: str, text: str | None) -> str | None:
        if text is None:
            return None
        self.folder = self.folder or tempfile.TemporaryDirectory(prefix="hedgerow-")
        path = os.path.join(self.folder.name, f"{os.path.splitext(short_name(path_of(uri)))[0]}-{suffix}")
        with open(path, "w", encoding="utf-8", errors="replace", newline="") as file:
            file.write(text)
        if not await self._open(self.session.translate.uri(path)):
            self.session.tell(f"See {path}")
        return path
