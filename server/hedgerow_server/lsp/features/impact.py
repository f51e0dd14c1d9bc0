"""The commands behind "Check impact" and "What depends on this element?". The answer's text is also the result."""

from __future__ import annotations

from typing import Any

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from hedgerow.assist.impact import CHECK, DEPENDENTS
from hedgerow.assist.items import Refused
from hedgerow_server.lsp.session import Session
from hedgerow_server.lsp.showing import Choice, Showing, place_of


def register(server: LanguageServer, session: Session) -> None:
    showing = Showing(session)

    async def answer(place: Any, question: str, file_name: str) -> str | None:
        from hedgerow.assist.impact import questions

        ask = questions.check_impact if question == CHECK else questions.dependents
        try:
            uri, position = place_of(place)
            found = await session.ask_when_idle(
                uri,
                "Checking the impact",
                lambda document: ask(document, session.translate.offset(document.buffer, position)),
            )
        except Refused as refusal:
            session.tell(str(refusal), types.MessageType.Error)
            return None
        if found is None:
            return None
        if not found.entries:
            session.tell(found.title)
        elif not showing.has_lists:
            showing.text(file_name, found.text)
        elif (number := await showing.pick(found.title, [Choice(*each[:3]) for each in found.entries])) is not None:
            label, _, _, witness, definition = found.entries[number]
            if witness:
                showing.difference(f"Witness for {label}", witness.before, witness.after)
            elif definition:
                showing.place(definition)
        return found.text

    @server.command(CHECK)
    async def check(*places: Any) -> str | None:
        return await answer(places, CHECK, "impact.diff")

    @server.command(DEPENDENTS)
    async def dependents(*places: Any) -> str | None:
        return await answer(places, DEPENDENTS, "dependents.txt")
