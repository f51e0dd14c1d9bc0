"""The declarations of a schema as an outline, and the ranges that fold in DTDs and compact schemas."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hedgerow.assist.items import Symbol
from hedgerow.assist.schemas.dtd_text import pieces
from hedgerow.assist.schemas.mentions import Module, Sort
from hedgerow.text.buffer import Buffer

_BRACKET = re.compile(r"""#[^\r\n]*|"{3}.*?"{3}|'{3}.*?'{3}|"[^"\r\n]*"|'[^'\r\n]*'|([{(\[])|([})\]])""", re.DOTALL)


def declared_symbols(module: Module) -> Iterator[Symbol]:
    for each in module.mentions:
        if each.is_definition and each.holder is None and each.sort is not Sort.ATTRIBUTE:
            name = "%" * (each.sort is Sort.PARAMETER) + each.name
            yield Symbol(name, each.sort.category, each.span, each.span, each.sort)


def dtd_folds(buffer: Buffer) -> Iterator[tuple[int, int, str | None]]:
    sections = []
    for piece in pieces(buffer.text):
        if piece.kind == "section" and piece.text != "]]>":
            sections.append(piece.start)
        elif piece.kind == "section" and sections:
            yield sections.pop(), piece.start, None
        elif piece.kind in ("comment", "declaration"):
            yield piece.start, piece.end - 1, "comment" if piece.kind == "comment" else None


def bracket_folds(buffer: Buffer) -> Iterator[tuple[int, int, str | None]]:
    opened = []
    for match in _BRACKET.finditer(buffer.text):
        if match[1]:
            opened.append(match.start())
        elif match[2] and opened:
            yield opened.pop(), match.start(), None
