"""Show lists, texts and differences: in our own extension as its lists and diffs, elsewhere with plain LSP."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

from lsprotocol import types

from hedgerow.assist.items import Refused
from hedgerow.schema.downloads import cache_folder
from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span
from hedgerow.text.diffs import unified
from hedgerow.text.edits import difference
from hedgerow_server.lsp.session import Session

_SHOW_DIFFERENCE = "hedgerow.showDifference"
"""A client that lists this command also answers `hedgerow/pick`."""
_MOST_BUTTONS = 10
_LONGEST_MESSAGE = 4_000


class Choice(NamedTuple):
    label: str
    description: str = ""
    detail: str = ""


def place_of(arguments: Sequence[Any]) -> tuple[str, types.Position]:
    """The document and the position that a code action or a lens gives its command. Raises Refused."""
    try:
        position = arguments[0].get("position", {"line": 0, "character": 0})
        return str(arguments[0]["textDocument"]["uri"]), types.Position(position["line"], position["character"])
    except (AttributeError, LookupError, TypeError, ValueError):
        raise Refused("This command is run from a code action, which tells it the document.") from None


class Showing:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._server = session.server

    @property
    def has_lists(self) -> bool:
        return _SHOW_DIFFERENCE in self._session.client_commands

    async def pick(self, title: str, choices: Sequence[Choice]) -> int | None:
        """The number of the one that the user takes."""
        if self.has_lists:
            params = {"title": title, "items": [each._asdict() for each in choices]}
            number = await self._server.protocol.send_request_async("hedgerow/pick", params)
            return number if number in range(len(choices)) else None
        labels = [each.label for each in choices[:_MOST_BUTTONS]]
        if len(labels) == 1:
            return 0
        request = types.ShowMessageRequestParams(
            types.MessageType.Info, title, list(map(types.MessageActionItem, labels))
        )
        chosen = await self._server.window_show_message_request_async(request)
        return labels.index(chosen.title) if chosen and chosen.title in labels else None

    def difference(self, title: str, before: str, after: str) -> None:
        if self.has_lists:
            self._server.protocol.notify("hedgerow/difference", {"title": title, "before": before, "after": after})
        else:
            self.text("preview.diff", "".join(unified(Buffer(before), [difference(before, after)], title)))

    def place(self, span: Span) -> None:
        location = self._session.translate.location(span)
        self._server.window_show_document(
            types.ShowDocumentParams(location.uri, take_focus=True, selection=location.range)
        )

    def text(self, name: str, text: str) -> None:
        """As a file in the cache folder, or else as a message."""
        if not (self._session.supports("window.show_document.support") and self._opened(name, text)):
            self._session.tell(text[:_LONGEST_MESSAGE] + "…" * (len(text) > _LONGEST_MESSAGE))

    def _opened(self, name: str, text: str) -> bool:
        path = os.path.join(cache_folder(), "answers", name)
        try:
            os.makedirs(os.path.dirname(path), exist_ok=True)
            files.write(path, files.Form().encode(text.rstrip() + "\n"))
        except (OSError, files.FileError):
            return False
        self._server.window_show_document(types.ShowDocumentParams(self._session.translate.uri(path), take_focus=True))
        return True
