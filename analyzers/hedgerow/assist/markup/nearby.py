"""Names and values that the text around the cursor uses, for where no schema says what is allowed."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hedgerow.assist.markup.cursor import Cursor
from hedgerow.syntax.names import NAME, is_qualified_name
from hedgerow.syntax.tokens import ATTRIBUTES, Attribute, attributes_in

_REACH = 15_000


def element_names(cursor: Cursor) -> list[str]:
    """Those before the cursor come first, nearest first."""
    before, after = (re.findall(rf"<({NAME})(?=[\s/>])", text) for text in _around(cursor))
    return list(filter(is_qualified_name, dict.fromkeys([*reversed(before), *after])))


def attributes(cursor: Cursor) -> Iterator[Attribute]:
    """Those of other elements with the name of the tag at the cursor."""
    pattern = re.compile(rf"<{re.escape(cursor.name)}({ATTRIBUTES})/?>")
    for text in dict.fromkeys(each for side in _around(cursor) for each in pattern.findall(side)):
        yield from attributes_in(text)


def _around(cursor: Cursor) -> tuple[str, str]:
    buffer = cursor.buffer
    return buffer.slice(cursor.tag_start - _REACH, cursor.tag_start), buffer.slice(cursor.end, cursor.end + _REACH)
