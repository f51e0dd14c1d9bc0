"""Ask and show: in our own extension with its lists and diffs, elsewhere with plain LSP."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Sequence
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, NamedTuple

from lsprotocol import types

from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span
from hedgerow.text.edits import Edit, difference

if TYPE_CHECKING:
    from hedgerow_server.lsp.session import Session

_SHOW_DIFFERENCE = "hedgerow.showDifference"
"""A client that lists this command also answers `hedgerow/pick`."""
_MOST_BUTTONS = 10
_MORE = "More…"
_LONGEST_MESSAGE = 4_000


class Choice(NamedTuple):
    label: str
    description: str = ""
    detail: str = ""


class Showing:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._server = session.server
        self._folder: TemporaryDirectory[str] | None = None

    @property
    def has_lists(self) -> bool:
        return _SHOW_DIFFERENCE in self._session.client_commands

    async def ask(self, question: str, buttons: Sequence[str], is_warning: bool = False) -> str | None:
        """The button that the user presses."""
        kind = types.MessageType.Warning if is_warning else types.MessageType.Info
        while True:
            page, buttons = buttons[:_MOST_BUTTONS], buttons[_MOST_BUTTONS:]
            items = [types.MessageActionItem(each) for each in (*page, *[_MORE] * bool(buttons))]
            request = types.ShowMessageRequestParams(kind, question, items)
            chosen = await self._server.window_show_message_request_async(request)
            if not (chosen and buttons and chosen.title == _MORE):
                return chosen.title if chosen and chosen.title in page else None

    async def pick(self, title: str, choices: Sequence[Choice]) -> int | None:
        """The number of the one that the user takes."""
        if self.has_lists:
            params = {"title": title, "items": [each._asdict() for each in choices]}
            number = await self._server.protocol.send_request_async("hedgerow/pick", params)
            return number if number in range(len(choices)) else None
        labels = [each.label for each in choices]
        return None if (chosen := await self.ask(title, labels)) is None else labels.index(chosen)

    async def pick_file(self, title: str, paths: Sequence[str], near: str) -> str | None:
        """An only file needs no question where that would be a message box."""
        if len(paths) == 1 and not self.has_lists:
            return paths[0]
        names = (os.path.relpath(each, os.path.dirname(near)) if os.path.isabs(each) else each for each in paths)
        number = await self.pick(title, list(map(Choice, names)))
        return None if number is None else paths[number]

    async def difference(self, title: str, before: str, after: str) -> None:
        from hedgerow.text.diffs import unified

        if self.has_lists:
            self._server.protocol.notify("hedgerow/difference", {"title": title, "before": before, "after": after})
        else:
            await self.text("preview.diff", "".join(unified(Buffer(before), [difference(before, after)], title)))

    async def open(self, path: str, selection: types.Range | None = None) -> bool:
        if not self._session.supports("window.show_document.support"):
            return False
        params = types.ShowDocumentParams(self._session.translate.uri(path), take_focus=True, selection=selection)
        return (await self._server.window_show_document_async(params)).success

    async def place(self, span: Span) -> None:
        await self.open(span.buffer.path, self._session.translate.range(span))

    async def text(self, name: str, text: str) -> str | None:
        """As a file that lasts while the server does, whose path is returned, or else as a message."""
        path: str | None
        try:
            self._folder = self._folder or TemporaryDirectory(prefix="hedgerow-")
            files.write(path := os.path.join(self._folder.name, name), files.Form().encode(text.rstrip() + "\n"))
        except (OSError, files.FileError):
            path = None
        if not (path and await self.open(path)):
            rest = f"… All of it is in {path}" if path else "…"
            self._session.tell(text[:_LONGEST_MESSAGE] + rest * (len(text) > _LONGEST_MESSAGE))
        return path

    async def apply(self, label: str, change: types.WorkspaceEdit) -> None:
        await self._server.workspace_apply_edit_async(types.ApplyWorkspaceEditParams(change, label))

    async def translated(self, buffer: Buffer, edits: Sequence[Edit]) -> types.WorkspaceEdit:
        """Off the message loop, as there may be very many."""
        return await asyncio.to_thread(self._session.translate.workspace_edit, buffer, edits)

    def close(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()
