"""The commands behind "Check impact" and "What depends on this element?". The answer's text is also the result."""

from __future__ import annotations

from pygls.lsp.server import LanguageServer

from hedgerow.assist.impact import CHECK, DEPENDENTS
from hedgerow_server.lsp.commands import Call, command
from hedgerow_server.lsp.session import Session
from hedgerow_server.lsp.showing import Choice


def register(server: LanguageServer, session: Session) -> None:
    showing = session.showing

    async def answer(call: Call, question: str, file_name: str) -> str | None:
        from hedgerow.assist.impact import questions

        ask = questions.check_impact if question == CHECK else questions.dependents
        found = await session.ask_when_idle(call.uri, "Checking the impact", call.at_cursor(ask))
        if found is None:
            return None
        if not found.entries:
            session.tell(found.title)
        elif not showing.has_lists:
            await showing.text(file_name, found.text)
        elif (number := await showing.pick(found.title, [Choice(*each[:3]) for each in found.entries])) is not None:
            label, _, _, witness, definition = found.entries[number]
            if witness:
                await showing.difference(f"Witness for {label}", witness.before, witness.after)
            elif definition:
                await showing.place(definition)
        return found.text

    @command(session, CHECK)
    async def check(call: Call) -> str | None:
        return await answer(call, CHECK, "impact.diff")

    @command(session, DEPENDENTS)
    async def dependents(call: Call) -> str | None:
        return await answer(call, DEPENDENTS, "dependents.txt")
