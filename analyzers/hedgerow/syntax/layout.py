"""How a text is indented, read from a short look back so that one long line costs nothing."""

from hedgerow.text.buffer import Buffer

_LOOK_BACK = 400


def _line_before(buffer: Buffer, offset: int) -> str | None:
    before = buffer.slice(offset - _LOOK_BACK, offset)
    start = max(before.rfind("\n"), before.rfind("\r")) + 1
    return before[start:] if start or offset <= _LOOK_BACK else None


def indentation(buffer: Buffer, offset: int) -> str | None:
    """The white space before `offset`, if nothing else is before it on its line."""
    line = _line_before(buffer, offset)
    return None if line is None or line.strip(" \t") else line


def line_indentation(buffer: Buffer, offset: int) -> str:
    """The white space that the line of `offset` starts with."""
    line = _line_before(buffer, offset) or ""
    return line[: len(line) - len(line.lstrip(" \t"))]
