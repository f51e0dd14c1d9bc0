"""Schema evolution in the editor. Previews are plain files that the client is asked to show."""

from __future__ import annotations

import asyncio
import os
from collections import Counter
from contextlib import suppress
from typing import TYPE_CHECKING

from pygls.lsp.server import LanguageServer

from hedgerow.assist.items import Refused
from hedgerow.assist.mappings import COMPARE, MIGRATE, RELAX, SHOW_CHANGES
from hedgerow.schema.locations import locate, short_name
from hedgerow.text.edits import Fix
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.commands import Call, command
from hedgerow_server.lsp.session import Session
from hedgerow_server.lsp.showing import Choice

if TYPE_CHECKING:
    from hedgerow.assist.mappings.migration import Migration
    from hedgerow.assist.mappings.offers import Way

_APPLY = "Apply"
_FIRST_EVERYWHERE = "Take the first everywhere"


def register(server: LanguageServer, session: Session) -> None:
    for name, handler in {MIGRATE: _migrate, SHOW_CHANGES: _show_changes, COMPARE: _compare, RELAX: _relax}.items():
        command(session, name)(handler)


async def _show_changes(call: Call) -> None:
    from hedgerow.assist.mappings.previews import changes_up_to

    await _show(call, "changes.diff", await call.ask("Applying the mapping", changes_up_to))


async def _compare(call: Call) -> None:
    from hedgerow.assist.mappings.previews import comparison_with
    from hedgerow.assist.markup.binding import schemas_near

    other = call.answer
    if other is None:
        found = await asyncio.to_thread(schemas_near, call.session.workspace, call.path)
        others = {title: path for title, path in found.items() if locate(path, call.path) != call.path}
        if not others:
            raise Refused("There is no other schema in the workspace.")
        other = others.get(await call.session.showing.ask("Compare with which older schema?", list(others)) or "")
    if other is not None:
        location = locate(other, call.path)
        await _show(call, "comparison.txt", await call.ask("Comparing", lambda it, _: comparison_with(it, location)))


async def _relax(call: Call) -> None:
    from hedgerow.assist.mappings.previews import relaxed_schema

    await _show(call, "relaxed.rng", await call.ask("Relaxing the schema", lambda it, _: relaxed_schema(it)))


async def _migrate(call: Call) -> None:
    from hedgerow.assist.mappings.previews import migration_preview

    way = await _way(call)
    result = way and await _migration(call, way)
    if not (way and result):
        return
    preview = await _show(call, "migration.diff", await asyncio.to_thread(migration_preview, result))
    counts = Counter(event.kind for event in result.events)
    summary = ", ".join(f"{number:,} {kind}" for kind, number in counts.items()) or "nothing dropped or invented"
    question = f"Migrate {short_name(call.path)} with {short_name(way.mapping)}? In all: {summary}."
    try:
        is_wanted = await call.session.showing.ask(question, [_APPLY, "Cancel"]) == _APPLY
    finally:
        with suppress(OSError):
            os.remove(preview or "")
    if is_wanted:
        await _apply(call, result)


async def _way(call: Call) -> Way | None:
    from hedgerow.assist.mappings.offers import Way, all_ways

    def find(document: Document, _: int) -> list[Way]:
        document.check(quick=True)
        return all_ways(document)

    ways = [Way(locate(call.answer, call.path), False)] if call.answer else await call.ask("Migrating", find)
    if not ways:
        raise Refused("No mapping in the workspace starts from this document's schema.")
    if len(ways) == 1 and not ways[0].is_reverse:
        return ways[0]
    folder = os.path.dirname(call.path)
    choices = [Choice(os.path.relpath(each.mapping, folder) + " (back)" * each.is_reverse) for each in ways]
    number = await call.session.showing.pick("Migrate with which mapping?", choices)
    return None if number is None else ways[number]


async def _migration(call: Call, way: Way) -> Migration | None:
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
        result = await call.ask("Migrating", lambda it, _: migrated(it, way.mapping, way.is_reverse, pick))
        if result is None or not open_questions:
            return result
        for key in dict.fromkeys(open_questions):
            line = result.buffers[0].position(key[0])[0] + 1
            more = [_FIRST_EVERYWHERE] * (len(set(open_questions)) > 1)
            answer = await call.session.showing.ask(f"Line {line} can be corrected in several ways.", [*key[1], *more])
            if answer is None:
                return None
            if answer == _FIRST_EVERYWHERE:
                answers.update({each: each[1][0] for each in open_questions if each not in answers})
                break
            answers[key] = answer


async def _apply(call: Call, result: Migration) -> None:
    session, original = call.session, result.buffers[0]
    file = session.file(call.uri)
    change = await session.showing.translated(original, result.edits)
    # Showing the preview may have closed the document's tab, but not changed its text.
    await session.showing.open(call.path)
    file = session.file(call.uri) or file
    if file is None or (file.buffer is not original and file.buffer.text != original.text):
        raise Refused("The document has changed since the preview, so it was not migrated.")
    await session.showing.apply("Migrate", change)


async def _show(call: Call, suffix: str, text: str | None) -> str | None:
    name = f"{os.path.splitext(short_name(call.path))[0]}-{suffix}"
    return None if text is None else await call.session.showing.text(name, text)
