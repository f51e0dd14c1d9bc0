"""Lines and columns for thousands of offsets, in one pass over the text."""

from __future__ import annotations

from collections.abc import Iterable

from hedgerow.text.buffer import Buffer, Unit
from hedgerow.text.work import pulse

# Beyond this, asking the buffer's index is quicker than reading on.
_WINDOW = 30_000


def positions(buffer: Buffer, offsets: Iterable[int], unit: Unit = Unit.CHARACTER) -> dict[int, tuple[int, int]]:
    found = {}
    base = at = line = column = 0
    window = ""
    for offset in sorted(set(offsets)):
        if offset >= base + len(window):
            pulse()
            base, window = offset, buffer.slice(offset, offset + _WINDOW)
            line, column = buffer.position(offset, unit)
        else:
            piece = window[at - base : offset - base]
            if "\r" in piece:
                # The line does not end until the LF of a CRLF.
                is_cut = piece.endswith("\r") and window[offset - base] == "\n"
                piece = (piece[:-1] + " " if is_cut else piece).replace("\r\n", "\n").replace("\r", "\n")
            if "\n" in piece:
                line, column, piece = line + piece.count("\n"), 0, piece.rpartition("\n")[2]
            column += len(piece) if piece.isascii() else _width(piece, unit)
        at = offset
        found[offset] = line, column
    return found


def _width(text: str, unit: Unit) -> int:
    if unit is Unit.UTF16:
        return len(text.encode("utf-16-le", "surrogatepass")) // 2
    return len(text.encode("utf-8", "surrogatepass")) if unit is Unit.UTF8 else len(text)
