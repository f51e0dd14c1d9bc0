"""A DTD as it is written, with no entity expanded. Every character is in one piece, however broken the text is."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.syntax.names import NAME, SPACE
from hedgerow.text.work import pulse

_PIECE = re.compile(
    rf"(?P<blank>{SPACE}++)|(?P<comment><!--.*?-->|<\?.*?\?>)|(?P<open><!--.*)"
    rf"|(?P<section><!\[[^\[<>]*+\[|\]\]>)|(?P<reference>%{NAME};)"
    r"""|(?P<declaration><!(?:[^"'<>\[]++|"[^"]*+"|'[^']*+')*+[>\[]?)|(?P<junk>[^<%\]]++|.)""",
    re.DOTALL,
)
_WORD = re.compile(rf"""%{NAME};|#?{NAME}|"[^"]*+"|'[^']*+'|[^ \t\r\n]""")


class Piece(NamedTuple):
    kind: str
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def pieces(text: str, base: int = 0) -> Iterator[Piece]:
    """Blanks, comments, `open` comments, `section` edges, references, declarations and junk."""
    for number, match in enumerate(_PIECE.finditer(text)):
        if not number % 256:
            pulse()
        yield Piece(match.lastgroup or "", match[0], base + match.start())


def words(text: str, base: int = 0) -> list[Piece]:
    """The names, keywords, references, literals and signs in a declaration or in a parameter entity's value."""
    return [Piece(_kind(match[0]), match[0], base + match.start()) for match in _WORD.finditer(text)]


def _kind(word: str) -> str:
    if len(word) > 1 and word[0] in "%\"'#":
        return {"%": "reference", "#": "keyword"}.get(word[0], "literal")
    return "name" if len(word) > 1 or word.isalnum() or word == "_" or not word.isascii() else "sign"
