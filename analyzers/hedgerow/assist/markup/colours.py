"""Colours written as `#rgb` or `#rrggbb`, in attributes and elements whose names say that they hold one."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hedgerow.text.diagnostics import Span
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument

_REACH = 500_000
_COLOUR = re.compile(r"""["'>](#(?:[0-9a-fA-F]{3}){1,2})["'<]""")
_NAMED = re.compile(r"(?i)(?:colou?r|fill|stroke|background)[^<>=\s]*(?:\s*=\s*|\s[^<>]*[\"'])?\Z")


def colours(document: Document) -> Iterator[tuple[Span, tuple[float, ...]]]:
    """Each with its red, green and blue from 0 to 1. Only the start of a large file is read."""
    text = document.buffer.slice(0, _REACH) if isinstance(document, XmlDocument) else ""
    for match in _COLOUR.finditer(text) if "#" in text else ():
        if _NAMED.search(text, max(0, match.start() - 80), match.start()):
            digits = match[1][1:] if len(match[1]) == 7 else "".join(each * 2 for each in match[1][1:])
            yield Span(document.buffer, *match.span(1)), tuple(each / 255 for each in bytes.fromhex(digits))
