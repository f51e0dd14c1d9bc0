"""What all commands share. Each takes a place in a document, and may take the answer to a question it would ask."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from hedgerow.assist.items import Refused
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.session import Session
from hedgerow_server.lsp.translate import path_of

_START = {"line": 0, "character": 0}
_Result = TypeVar("_Result")


class Call(NamedTuple):
    session: Session
    uri: str
    range: types.Range
    answer: str | None

    @property
    def path(self) -> str:
        return path_of(self.uri)

    def at_cursor(self, job: Callable[[Document, int], _Result]) -> Callable[[Document], _Result]:
        return lambda document: job(document, self.session.translate.offset(document.buffer, self.range.end))

    async def ask(self, title: str, job: Callable[[Document, int], _Result]) -> _Result | None:
        """Run a job on the document and the cursor's offset; None if the file is not open."""
        return await self.session.ask(self.uri, title, self.at_cursor(job))


_Handler = Callable[[Call], Awaitable[Any]]


def command(session: Session, name: str) -> Callable[[_Handler], _Handler]:
    """Register a handler. If it raises Refused, the user is told why."""

    def register(handler: _Handler) -> _Handler:
        @session.server.command(name)
        async def run(*arguments: Any) -> Any:
            try:
                return await handler(call_of(session, arguments))
            except Refused as refusal:
                session.tell(str(refusal), types.MessageType.Warning)
                return None

        return handler

    return register


def call_of(session: Session, arguments: Sequence[Any]) -> Call:
    first, answer = (*arguments, None, None)[:2]
    place: Any = {"textDocument": {"uri": first}} if isinstance(first, str) else first
    try:
        ends = place.get("range") or dict.fromkeys(("start", "end"), place.get("position") or _START)
        start, end = (types.Position(ends[side]["line"], ends[side]["character"]) for side in ("start", "end"))
        uri = str(place["textDocument"]["uri"])
    except (AttributeError, LookupError, TypeError, ValueError):
        raise JsonRpcInvalidParams("The first argument must be a document's URI, or a place in a document") from None
    return Call(session, uri, types.Range(start, end), None if answer in (None, "") else str(answer))
