"""A cursor over the text of an expression. XQuery has no reserved words, so the parser says what to expect."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NoReturn

from hedgerow.expressions import codes
from hedgerow.expressions.tree import FUNCTIONS, TYPES, QName
from hedgerow.syntax.entities import PREDEFINED, REFERENCE, character
from hedgerow.syntax.names import FORBIDDEN_CHARACTERS, is_local_name, unix_lines
from hedgerow.syntax.namespaces import XML, XSI
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Code, Problem, Span
from hedgerow.text.wording import quoted

PREDECLARED = {
    "xml": XML,
    "xs": TYPES,
    "xsi": XSI,
    "fn": FUNCTIONS,
    "local": "http://www.w3.org/2005/xquery-local-functions",
    "math": FUNCTIONS + "/math",
    "map": FUNCTIONS + "/map",
    "array": FUNCTIONS + "/array",
    "err": "http://www.w3.org/2005/xqt-errors",
}

# As in `syntax.names`, any non-ASCII character will do until `is_local_name` has looked.
_START = r"[^\x00-\x40\x5b-\x5e\x60\x7b-\x7f]"
_REST = r"[^\x00-\x2c\x2f\x3a-\x40\x5b-\x5e\x60\x7b-\x7f]"
_LOCAL = re.compile(f"{_START}{_REST}*")
_LOCAL_BEFORE_ARROW = re.compile(f"{_START}(?:(?!->){_REST})*")
_SPACE = re.compile(r"[ \t\r\n]*")
_SPACE_IN_RULES = re.compile(r"(?:[ \t\r\n]+|#(?![^ \t\r\n])[^\r\n]*)*")
_COMMENT_MARK = re.compile(r"\(:|:\)")
_BRACED = re.compile(r"Q\{([^{}]*)\}")
_NUMBER = re.compile(r"(?:[0-9]+(\.[0-9]*)?|(\.[0-9]+))([eE][+-]?[0-9]+)?")
_STRING = re.compile(r""""(?:[^"]++|"")*+"|'(?:[^']++|'')*+'""")


@dataclass(frozen=True, slots=True)
class Dialect:
    regular: bool = False
    """Allow `=>` steps, `( )*` groups, and the axes `idref` and `ridref`."""
    any_namespace: bool = False
    """A name with no prefix matches its local name in any namespace, until a namespace is declared."""
    namespaces: Mapping[str, str] = field(default_factory=dict)
    colours: bool = False
    """Allow `{colour}` before a step."""

    @staticmethod
    def of_rules(namespaces: Mapping[str, str] | None = None) -> Dialect:
        """For `.xrules` and the command line. The prefix '' sets the default namespace of elements."""
        return Dialect(True, not namespaces, namespaces or {})


W3C = Dialect()


class Stop(Exception):
    """Parsing cannot go on."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.message)
        self.problem = problem


class Scanner:
    def __init__(self, buffer: Buffer, start: int, end: int | None, dialect: Dialect, depth: int) -> None:
        self.buffer = buffer
        self.text = buffer.text
        self.limit = len(self.text) if end is None else end
        self.at = start
        """The end of the last token read."""
        self.regular = dialect.regular
        self.has_colours = dialect.colours
        self.any_namespace = dialect.any_namespace
        self.namespaces = {**PREDECLARED, **dialect.namespaces}
        self.problems: list[Problem] = []
        self.in_rules = False
        self.depth = 0
        self.most_depth = depth

    # Problems

    def report(self, code: Code, start: int, end: int, message: str) -> None:
        self.problems.append(code.at(Span(self.buffer, start, end), message))

    def stop(self, code: Code, start: int, end: int, message: str) -> NoReturn:
        raise Stop(code.at(Span(self.buffer, start, min(end, self.limit)), message))

    def fail(self, start: int, end: int, message: str, w3c: str = "XPST0003") -> NoReturn:
        self.stop(codes.SYNTAX, start, end, message if self.in_rules else f"{message} ({w3c})")

    def expected(self, what: str) -> NoReturn:
        start = self.next()
        if start >= self.limit:
            self.fail(max(self.at - 1, 0), self.at, f"Expected {what}, but the text ends here")
        found = self.local_at(start) or self.text[start]
        self.fail(start, start + len(found), f"Expected {what}, not {quoted(found)}")

    def unsupported(self, what: str, start: int | None = None) -> NoReturn:
        start = self.next() if start is None else start
        end = max(self.at, start + max(len(self.local_at(start)), 1))
        self.stop(codes.NOT_ANALYSED, start, end, f"Not analysed: Hedgerow does not implement {what}")

    def deeper(self) -> None:
        """Callers put `depth` back."""
        self.depth += 1
        if self.depth > self.most_depth:
            self.too_deep()

    def too_deep(self) -> NoReturn:
        message = "Expressions are nested or chained too deeply; name a part of this with 'let'"
        self.stop(limits.EXPRESSION_DEPTH, self.at, self.at + 1, message)

    # Looking ahead

    def next(self, at: int | None = None) -> int:
        """Where the next token starts, past white space and comments."""
        at = self.at if at is None else at
        while True:
            space = (_SPACE_IN_RULES if self.in_rules else _SPACE).match(self.text, at, self.limit)
            at = space.end() if space else at
            if not self.has("(:", at):
                return at
            at = self._comment_end(at)

    def _comment_end(self, start: int) -> int:
        depth = 0
        for mark in _COMMENT_MARK.finditer(self.text, start, self.limit):
            depth += 1 if mark[0] == "(:" else -1
            if not depth:
                return mark.end()
        self.fail(start, start + 2, "This comment is never closed with ':)'")

    def has(self, symbol: str | tuple[str, ...], at: int) -> bool:
        return self.text.startswith(symbol, at, self.limit)

    def local_at(self, at: int) -> str:
        found = (_LOCAL_BEFORE_ARROW if self.in_rules else _LOCAL).match(self.text, at, self.limit)
        return found[0] if found else ""

    def name_end(self, at: int) -> int:
        """The end of the name that starts at `at`, with any prefix; `at` itself if there is none."""
        if braced := _BRACED.match(self.text, at, self.limit):
            return braced.end() + len(self.local_at(braced.end()))
        end = at + len(self.local_at(at))
        if end > at and self.has(":", end) and (local := self.local_at(end + 1)):
            end += 1 + len(local)
        return end

    def word(self) -> str:
        """The name that comes next, or ''."""
        start = self.next()
        return self.text[start : self.name_end(start)]

    def _past(self, tokens: tuple[str, ...]) -> int | None:
        at = self.at
        for token in tokens:
            at = self.next(at)
            if not self.has(token, at) or (token[0].isalpha() and self.name_end(at) != at + len(token)):
                return None
            at += len(token)
        return at

    def sees(self, *tokens: str) -> bool:
        return self._past(tokens) is not None

    # Reading

    def take(self, *tokens: str) -> bool:
        """Read these words and symbols, if all of them come next."""
        end = self._past(tokens)
        self.at = self.at if end is None else end
        return end is not None

    def take_any(self, *tokens: str) -> str:
        return next((token for token in tokens if self.take(token)), "")

    def need(self, *tokens: str) -> None:
        for token in tokens:
            if not self.take(token):
                self.expected(f"'{token}'")

    def local(self, what: str) -> str:
        start = self.next()
        name = self.local_at(start)
        if not name:
            self.expected(what)
        if not is_local_name(name):
            self.fail(start, start + len(name), f"{quoted(name)} is not a possible name")
        self.at = start + len(name)
        return name

    def braced_namespace(self) -> str | None:
        """Reads the `Q{…}` of a name."""
        found = _BRACED.match(self.text, self.next(), self.limit)
        if found is None:
            return None
        self.at = found.end()
        return self.unescaped(*found.span(1)).strip()

    def name(self, what: str, default: str = "") -> QName:
        start = self.next()
        if (namespace := self.braced_namespace()) is not None:
            return QName(namespace, self.local(what))
        first = self.local(what)
        if self.name_end(start) == self.at:
            return QName(default, first)
        self.at += 1
        return QName(self.namespace(first, start), self.local(what), first)

    def namespace(self, prefix: str, start: int) -> str:
        if not self.namespaces.get(prefix):
            message = f"The prefix '{prefix}' is not declared" + ("" if self.in_rules else " (XPST0081)")
            self.report(codes.NAME, start, start + len(prefix), message)
        return self.namespaces.get(prefix, "")

    def variable(self) -> str:
        self.need("$")
        return self.name("the name of a variable").expanded

    def number(self) -> int | Decimal | float | None:
        found = _NUMBER.match(self.text, self.next(), self.limit)
        if found is None:
            return None
        self.at = found.end()
        if self.local_at(self.at):
            self.fail(found.start(), self.name_end(self.at), "A name cannot start with a digit")
        if found[3]:
            return float(found[0])
        # `int` refuses very long strings of digits.
        return Decimal(found[0]) if found[1] or found[2] else int(Decimal(found[0]))

    def string(self) -> str:
        start = self.next()
        if not self.has(("'", '"'), start):
            self.expected("a string in quotes")
        found = _STRING.match(self.text, start, self.limit)
        if found is None:
            self.fail(start, start + 1, "This string has no closing quote")
        self.at = found.end()
        return self.unescaped(start + 1, self.at - 1, quote=self.text[start])

    def raw(self, start: int, end: int) -> str:
        """Text in which references mean nothing."""
        if found := FORBIDDEN_CHARACTERS.search(self.text, start, end):
            self.fail(*found.span(), f"XML does not allow the character {quoted(found[0][0])}")
        return unix_lines(self.text[start:end])

    def unescaped(self, start: int, end: int, quote: str = "") -> str:
        pieces = []
        for found in REFERENCE.finditer(self.text, start, end):
            pieces += [self.raw(start, found.start()).replace(quote * 2, quote), self.referred(found)]
            start = found.end()
        return "".join(pieces) + self.raw(start, end).replace(quote * 2, quote)

    def referred(self, found: re.Match[str]) -> str:
        if found[1] or found[2]:
            if (value := character(found)) is None:
                self.fail(*found.span(), "This refers to a character that XML does not allow", "XQST0090")
            return value
        if found[3] not in PREDEFINED:
            self.fail(*found.span(), "Write '&' as &amp;: only XML's five entities are known here")
        return PREDEFINED[found[3]]
