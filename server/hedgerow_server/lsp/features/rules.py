"""Commands that answer a question about a rules file. The answer opens as a file, and is also the result."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from pygls.lsp.server import LanguageServer

from hedgerow.assist.items import Refused
from hedgerow.assist.rules import CLOSURE, COMPARE, EXPLAIN, INTEGRATE
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.commands import Call, command
from hedgerow_server.lsp.session import Session

if TYPE_CHECKING:
    from hedgerow.workspace.rule_files import RulesDocument

_Result = TypeVar("_Result")


def register(server: LanguageServer, session: Session) -> None:
    async def ask(call: Call, question: Callable[[RulesDocument, int], _Result]) -> _Result | None:
        def job(document: Document, offset: int) -> _Result:
            from hedgerow.workspace.rule_files import RulesDocument

            if not isinstance(document, RulesDocument):
                raise Refused("This command works on a .xrules file.")
            return question(document, offset)

        return await call.ask("Reasoning about rules", job)

    async def show(call: Call, name: str, question: Callable[[RulesDocument, int], str | None]) -> str | None:
        if (text := await ask(call, question)) is not None:
            await session.showing.text(name, text)
        return text

    async def other_file(call: Call, title: str) -> str | None:
        from hedgerow.assist.rules.reports import neighbours

        found = await ask(call, lambda document, _: neighbours(document))
        return await session.showing.pick_file(title, found, call.path) if found else None

    @command(session, EXPLAIN)
    async def explain(call: Call) -> str | None:
        from hedgerow.assist.rules.reports import explanation_at

        return await show(call, "explanation.txt", explanation_at)

    @command(session, CLOSURE)
    async def closure(call: Call) -> str | None:
        from hedgerow.assist.rules.reports import closure_at

        return await show(call, "closure.txt", closure_at)

    @command(session, COMPARE)
    async def compare(call: Call) -> str | None:
        from hedgerow.assist.rules.reports import comparison

        other = await other_file(call, "Compare with which rules file?")
        return other and await show(call, "comparison.txt", lambda document, _: comparison(document, other))

    @command(session, INTEGRATE)
    async def integrate(call: Call) -> str | None:
        from hedgerow.assist.rules.reports import integration

        other = await other_file(call, "Integrate with which rules file?")
        return other and await show(call, "integrated.xrules", lambda document, _: integration(document, other))
