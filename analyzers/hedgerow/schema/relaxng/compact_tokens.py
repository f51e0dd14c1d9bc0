"""Cut the compact syntax into tokens, and step through them. Offsets are those of the file, before escapes."""

from __future__ import annotations

import re
from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

from hedgerow.schema.relaxng import codes
from hedgerow.schema.relaxng.nodes import is_schema_name
from hedgerow.syntax.codes import CHARACTER
from hedgerow.syntax.markup import character_problems
from hedgerow.syntax.names import FORBIDDEN_CHARACTERS, is_character, unix_lines
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.wording import quoted

KEYWORDS = frozenset(
    "attribute default datatypes div element empty external grammar include inherit list mixed namespace "  # noqa: SIM905
    "notAllowed parent start string text token".split()
)

# An escaped line break may stand in a one-line literal, so it is hidden behind a character that no file has.
_HIDDEN = {"\n": "\x00", "\r": "\x01"}
_REVEALED = str.maketrans("\x00\x01", "\n\r")
_ESCAPE = re.compile(r"\\x++\{(?:([0-9A-Fa-f]++)\})?")
_NAME = r"[^\x00-\x40\x5b-\x5e\x60\x7b-\x7f][^\x00-\x2c\x2f\x3a-\x40\x5b-\x5e\x60\x7b-\x7f]*+"
_TOKEN = re.compile(
    r"(?:[ \t\r\n\x00\x01]++|#(?!#)[^\r\n\x00]*+)*+(?:"
    rf"(?P<wildcard>{_NAME}:\*)|(?P<prefixed>{_NAME}:{_NAME})|(?P<name>\\?{_NAME})"
    r"|(?P<documentation>##[^\r\n\x00]*+)"
    r"""|(?P<literal>"{3}.*?"{3}|'{3}.*?'{3}|"(?!"")[^"\r\n]*+"|'(?!'')[^'\r\n]*+')"""
    r"""|(?P<unclosed>"{3}.*|'{3}.*|["'][^\r\n]*+)"""
    r"|(?P<sign>[|&]=|>>|.)|(?P<end>\Z))",
    re.DOTALL,
)


class Token(NamedTuple):
    kind: str
    """A keyword or a sign itself, or `name`, `prefixed`, `wildcard`, `literal`, `unclosed`, `documentation`, `end`."""
    text: str
    start: int
    end: int

    @property
    def is_word(self) -> bool:
        return self.kind == "name" or self.kind in KEYWORDS


class Unreadable(Exception):
    """The construct at hand cannot be read on. The problem is already recorded."""


class Tokens:
    def __init__(self, buffer: Buffer) -> None:
        self.buffer = buffer
        self.problems: list[Problem] = []
        self.all = self._cut()
        self.index = 0
        self.next = self.all[0]

    def move_to(self, index: int) -> None:
        self.index = min(index, len(self.all) - 1)
        self.next = self.all[self.index]

    def peek(self) -> Token:
        """The token after the next."""
        return self.all[min(self.index + 1, len(self.all) - 1)]

    def take(self) -> Token:
        token = self.next
        if token.kind != "end":
            self.index += 1
            self.next = self.all[self.index]
        return token

    def accept(self, kind: str) -> Token | None:
        return self.take() if self.next.kind == kind else None

    def expect(self, kind: str, expected: str = "") -> Token:
        if self.next.kind != kind:
            raise self.unexpected(expected or f"'{kind}'")
        return self.take()

    def word(self, expected: str) -> Token:
        if not self.next.is_word:
            raise self.unexpected(expected)
        return self.take()

    def literal(self) -> Token:
        """One literal, or several joined by `~`."""
        parts = [self.expect("literal", "a text in quotes")]
        while self.accept("~"):
            parts.append(self.expect("literal", "a text in quotes"))
        return Token("literal", "".join(part.text for part in parts), parts[0].start, parts[-1].end)

    def span(self, token: Token) -> Span:
        return Span(self.buffer, token.start, token.end)

    def fault(self, token: Token, message: str) -> None:
        self.problems.append(codes.SYNTAX.at(self.span(token), message))

    def stop(self, token: Token, message: str) -> Unreadable:
        self.fault(token, message)
        return Unreadable()

    def unexpected(self, expected: str) -> Unreadable:
        token = self.next
        if token.kind == "unclosed":
            return self.stop(token._replace(end=token.start + 1), "This quote is not closed")
        if token.kind == "documentation":
            return self.stop(token, "A '##' comment must stand before what it describes; use '#' here")
        if token.kind == "end":
            return self.stop(self.all[max(0, self.index - 1)], f"Expected {expected}, but the file ends")
        return self.stop(token, f"Expected {expected}, not {quoted(self.buffer.slice(token.start, token.end))}")

    def _cut(self) -> list[Token]:
        text, places, shifts = self._unescaped()
        tokens = []
        for match in _TOKEN.finditer(text):
            kind = match.lastgroup or ""
            word = match[kind]
            start, end = match.span(kind)
            if places:
                start, end = start + shifts[bisect_left(places, start)], end + shifts[bisect_left(places, end)]
            if kind == "sign" or (kind == "name" and word in KEYWORDS):
                kind = word
            elif kind == "literal":
                quotes = 3 if word.startswith(('"""', "'''")) else 1
                word = unix_lines(word[quotes:-quotes]).translate(_REVEALED)
            elif kind in ("name", "prefixed", "wildcard"):
                word = word.removeprefix("\\").removesuffix(":*")
                if not word.isascii() and not all(map(is_schema_name, word.split(":"))):
                    self.fault(Token(kind, word, start, end), f"{quoted(word)} is not a possible name")
            tokens.append(Token(kind, word, start, end))
            if kind == "end":
                break
        return tokens

    def _unescaped(self) -> tuple[str, list[int], list[int]]:
        """The text with `\\x{…}` replaced, where that happened, and how far offsets have moved after each place."""
        places: list[int] = []
        shifts = [0]

        text = self.buffer.text
        for problem in character_problems(text):
            # Outside XML, only a wrong encoding keeps its own code.
            code = codes.SYNTAX if problem.code is CHARACTER else problem.code
            self.problems.append(replace(problem, code=code).placed(self.buffer, 0))
        # A byte in another encoding is most likely a letter. Some editors leave the byte order mark in the text.
        text = FORBIDDEN_CHARACTERS.sub(lambda match: ("_" if match[0] > "\x7f" else " ") * len(match[0]), text)
        text = " " + text[1:] if text.startswith("\ufeff") else text

        def unescape(match: re.Match[str]) -> str:
            places.append(match.start() - shifts[-1])
            shifts.append(shifts[-1] + len(match[0]) - 1)
            if match[1] and is_character(code := int(match[1], 16)):
                return _HIDDEN.get(chr(code), chr(code))
            why = "is not a character that XML allows" if match[1] else "needs hexadecimal digits and then '}'"
            self.fault(Token("", "", *match.span()), f"The escape {quoted(match[0])} {why}")
            return "_"

        return _ESCAPE.sub(unescape, text), places, shifts
