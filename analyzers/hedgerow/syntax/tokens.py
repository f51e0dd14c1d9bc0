"""Cut XML text into tokens, however broken the text is.

Every character belongs to exactly one token, and bad input gives problems, never an exception.
A broken token ends at the next `<` at the latest, so the text after it keeps its meaning.

The tree relies on two facts. A token depends on no text before it. And it depends on no text past
the next `<` after it plus LOOKAHEAD characters, unless it says what it `awaits`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from hedgerow.syntax import codes
from hedgerow.syntax.names import BLANKS, NAME, NAME_CHARACTER, NAME_START, SPACE
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit
from hedgerow.text.wording import quoted

LOOKAHEAD = 210

# The pieces of a faultless tag. The quick loops of the tree and the validator are made of them.
ATTRIBUTES = rf"""(?:{SPACE}++{NAME}{SPACE}*+={SPACE}*+(?:"[^"<]*+"|'[^'<]*+'))*{SPACE}*+"""
_CLEAN_TAG = re.compile(rf"<({NAME}){ATTRIBUTES}(/?)>|</({NAME}){SPACE}*>")
_CLEAN_TOKEN = re.compile(rf"[^<]++|{_CLEAN_TAG.pattern}|")
_ATTRIBUTE = re.compile(rf"""({NAME}){SPACE}*={SPACE}*(?:"([^"]*)"|'([^']*)')""")

_TAG_OPENING = re.compile(rf"<({NAME_START}{NAME_CHARACTER}*+)")
_SPACES = re.compile(SPACE + "*")
_ATTRIBUTE_NAME = re.compile(rf"({NAME})({SPACE}*={SPACE}*|{SPACE}*(?=[\"']))?")
_VALUE = re.compile(
    rf"""(?:"[^"<]*+"|'[^'<]*+')(?=[ \t\r\n/><]|\Z|{NAME}{SPACE}*=)"""
    r"""|(?:"[^"\r\n]{1,200}(?<!=)"|'[^'\r\n]{1,200}(?<!=)')(?=[ \t\r\n/>])"""
)
_VALUE_END = re.compile(rf"""{SPACE}++{NAME}=["']|{SPACE}*+(?:/?>|<|\Z)|[\r\n]""")
_JUNK_IN_TAG = re.compile(r"[^ \t\r\n<>][^ \t\r\n<>/]*")
_BROKEN_END_TAG = re.compile(rf"</{SPACE}*+({NAME})([^<>\r\n]*+>)?")
_STRAY = re.compile(rf"<+(?=<(?:{NAME_START}|[/!?]))|<+")
_COMMENT_END = re.compile(r"-->|<!--(?!>)")
_TARGET = re.compile(rf"<\?({NAME})?")
_DOCTYPE_PIECE = re.compile(
    r"""[^"'<>\[\]]+|(?:"[^"]*+"|'[^']*+')(?=[ \t\r\n>\[%])|<!--(?:(?!<!--).)*?-->|<\?.*?\?>|<!\[|<!|.""",
    re.DOTALL,
)


class Kind(Enum):
    TEXT = auto()
    START = auto()
    EMPTY = auto()
    END = auto()
    COMMENT = auto()
    CDATA = auto()
    INSTRUCTION = auto()
    DOCTYPE = auto()
    JUNK = auto()


# Looking up a member of an Enum is slow enough to show in a loop over all tokens.
_TEXT, _START, _EMPTY, _END = Kind.TEXT, Kind.START, Kind.EMPTY, Kind.END


class Attribute(NamedTuple):
    """An attribute as written. Offsets count from the start of its tag."""

    name: str
    raw: str
    start: int
    value_start: int
    end: int

    @property
    def name_end(self) -> int:
        return self.start + len(self.name)

    @property
    def value_end(self) -> int:
        return self.value_start + len(self.raw)


@dataclass(slots=True)
class Token:
    kind: Kind
    start: int
    text: str
    name: str = ""
    problems: tuple[Problem, ...] = ()
    """Counted from the start of the token."""
    awaits: str | None = None
    """For an unclosed construct: a change of this string, anywhere later, may close it."""
    _attributes: list[Attribute] | None = None

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def name_start(self) -> int:
        return self.start + self.text.index(self.name, 1)

    @property
    def name_end(self) -> int:
        return self.name_start + len(self.name)

    @property
    def attributes(self) -> list[Attribute]:
        if self._attributes is None:
            self._attributes = attributes_in(self.text, 1 + len(self.name))
        return self._attributes

    @property
    def body(self) -> str:
        """What a comment, CDATA section or processing instruction holds."""
        if self.kind is Kind.INSTRUCTION:
            return self.text[2 + len(self.name) : -2].lstrip(BLANKS)
        return self.text[4:-3] if self.kind is Kind.COMMENT else self.text[9:-3]


def attributes_in(text: str, start: int = 0) -> list[Attribute]:
    found = []
    for match in _ATTRIBUTE.finditer(text, start):
        value = match.lastindex or 0
        found.append(Attribute(match[1], match[value], match.start(), match.start(value), match.end()))
    return found


class Lexer:
    """Tokens of one string. `base` is added to their offsets."""

    def __init__(self, text: str, base: int = 0) -> None:
        self.text = text
        self.base = base
        # Without this, many unclosed sections would each search the whole text.
        self._absent: set[str] = set()

    def tokens(self, at: int = 0) -> Iterator[Token]:
        text, base = self.text, self.base
        while at < len(text):
            # Text and faultless tags, which are nearly all, take the quick way.
            for match in _CLEAN_TOKEN.finditer(text, at):
                written, last = match[0], match.lastindex
                if not written:
                    break
                if last is None:
                    yield Token(_TEXT, base + at, written)
                elif last == 3:
                    yield Token(_END, base + at, written, match[3])
                else:
                    yield Token(_EMPTY if match[2] else _START, base + at, written, match[1])
                at += len(written)
            if at < len(text):
                token = self.token(at)
                at += len(token.text)
                yield token

    def token(self, at: int) -> Token:
        text = self.text
        if text[at] != "<":
            return self._token(Kind.TEXT, at, self._next_tag(at))
        if clean := _CLEAN_TAG.match(text, at):
            kind = Kind.END if clean[3] else Kind.EMPTY if clean[2] else Kind.START
            return Token(kind, self.base + at, clean[0], clean[1] or clean[3])
        if text.startswith("<!--", at):
            return self._comment(at)
        if text.startswith("<![CDATA[", at):
            return self._section(Kind.CDATA, at, 9, "]]>", "CDATA section")
        if target := _TARGET.match(text, at):
            token = self._section(Kind.INSTRUCTION, at, 2, "?>", "processing instruction")
            token.name = target[1] or ""
            return token
        if text[at : at + 9].upper() == "<!DOCTYPE":
            return self._doctype(at)
        if opening := _TAG_OPENING.match(text, at):
            read = _broken_tag(text[at : self._tag_horizon(at)], opening[1])
            return Token(read.kind, self.base + at, read.text, read.name, read.problems, None, read.attributes)
        if closing := _BROKEN_END_TAG.match(text, at):
            return self._broken_end_tag(closing)
        return self._stray(at)

    def _token(self, kind: Kind, start: int, end: int, *problems: Problem) -> Token:
        return Token(kind, self.base + start, self.text[start:end], "", problems)

    def _next_tag(self, at: int) -> int:
        found = self.text.find("<", at)
        return len(self.text) if found < 0 else found

    def _tag_horizon(self, at: int) -> int:
        return self._next_tag(at + 1) + LOOKAHEAD

    def _comment(self, at: int) -> Token:
        found = _COMMENT_END.search(self.text, at + 4)
        if found is None or found[0] != "-->":
            return self._unclosed(at, 4, "-->", "comment")
        token = self._token(Kind.COMMENT, at, found.end())
        hyphens = token.text.find("--", 4)
        if hyphens < len(token.text) - 3:
            problem = codes.COMMENT.within(hyphens, hyphens + 2, "A comment cannot hold '--'")
            spaced = re.sub("-(?=-|$)", "- ", token.body)
            token.problems = (problem.suggest("Separate the hyphens", Edit(4, len(token.text) - 3, spaced)),)
        return token

    def _section(self, kind: Kind, at: int, opening: int, closing: str, what: str) -> Token:
        end = -1 if closing in self._absent else self.text.find(closing, at + opening)
        if end < 0:
            self._absent.add(closing)
            return self._unclosed(at, opening, closing, what)
        return self._token(kind, at, end + len(closing))

    def _unclosed(self, at: int, opening: int, closing: str, what: str) -> Token:
        token = self._token(Kind.JUNK, at, self._next_tag(at + 1))
        kept = token.text.rstrip(BLANKS)
        end = max(opening, len(kept.removesuffix(">").rstrip(closing[0])))
        problem = codes.UNCLOSED_SECTION.within(0, opening, f"This {what} is never closed with '{closing}'")
        token.problems = (problem.suggest(f"Close the {what}", Edit(end, len(kept), closing)),)
        token.awaits = closing[:2]
        return token

    def _doctype(self, at: int) -> Token:
        """Find its end only. The DTD parser reads it and reports what is wrong."""
        brackets = 0
        end = len(self.text)
        sound = True
        for match in _DOCTYPE_PIECE.finditer(self.text, at + 9):
            piece = match[0]
            if piece == "<" or (piece[0] == "<" and not brackets):
                end, sound = match.start(), False
                break
            if piece == ">" and brackets <= 0:
                end = match.end()
                break
            brackets += (piece in ("[", "<![")) - (piece == "]")
            if piece in ("'", '"') or (piece == "<!" and self.text.startswith("--", match.end())):
                sound = False
        else:
            sound = False
        token = self._token(Kind.DOCTYPE, at, end)
        token.awaits = None if sound else ""
        return token

    def _broken_end_tag(self, match: re.Match[str]) -> Token:
        name = match[1]
        if match[2]:
            problem = codes.UNFINISHED_TAG.within(0, len(match[0]), f"An end tag holds only its name: </{name}>")
            extra = bool(match[2].strip(BLANKS + "/>"))
            problem = problem.suggest(f"Change to </{name}>", Edit(0, len(match[0]), f"</{name}>"), removes_text=extra)
        else:
            end = len(match[0])
            problem = codes.UNFINISHED_TAG.within(end - len(name), end, f"The tag </{name} is not closed with '>'")
            problem = problem.suggest("Insert '>'", Edit(end, end, ">"))
        return Token(Kind.END, self.base + match.start(), match[0], name, (problem,))

    def _stray(self, at: int) -> Token:
        match = _STRAY.match(self.text, at)
        assert match is not None
        # What follows, as in `</` or `<!ELEMENT a ANY>`, is part of the same slip.
        slip = self.text[match.end() : match.end() + 1] in ("/", "!")
        end = self._next_tag(match.end()) if slip else match.end()
        return self._token(Kind.JUNK, at, end, _stray_problem(len(match[0])))


@lru_cache(maxsize=16)
def _stray_problem(count: int) -> Problem:
    problem = codes.STRAY_LESS_THAN.within(0, count, "'<' starts no tag here; write &lt; for the character")
    problem = problem.suggest("Write '<' as &lt;", Edit(0, count, "&lt;" * count))
    return problem.suggest("Remove the '<'", Edit(0, count), removes_text=True)


@lru_cache(maxsize=64)
def _broken_tag(text: str, name: str) -> Token:
    """Scanning, recovery and validation each read the same broken tag."""
    return _BrokenTag(text, name).token()


class _BrokenTag:
    """Reads a faulty start tag, keeping each attribute that can be made out."""

    def __init__(self, text: str, name: str) -> None:
        self.text = text
        self.name = name
        self.attributes: list[Attribute] = []
        self.problems: list[Problem] = []
        self.quote_left_open = False

    def token(self) -> Token:
        text = self.text
        at = sure = 1 + len(self.name)
        while True:
            following = self._skip_spaces(at)
            if following == len(text) or text[following] == "<":
                return self._unfinished(sure)
            if text[following] == ">":
                return self._token(Kind.START, following + 1)
            if text[following] == "/":
                return self._slash(following)
            known = len(self.attributes)
            at = self._attribute(following, spaced=following > at)
            if len(self.attributes) > known:
                sure = at

    def _token(self, kind: Kind, end: int) -> Token:
        return Token(kind, 0, self.text[:end], self.name, tuple(self.problems), None, self.attributes)

    def _skip_spaces(self, at: int) -> int:
        match = _SPACES.match(self.text, at)
        return match.end() if match else at

    def _not_closed(self, end: int) -> Problem:
        message = f"The tag <{self.name} is not closed with '>'"
        return codes.UNFINISHED_TAG.within(1, 1 + len(self.name), message).suggest("Insert '>'", Edit(end, end, ">"))

    def _unfinished(self, end: int) -> Token:
        self.problems = [problem for problem in self.problems if problem.span.start < end]
        if not self.quote_left_open:
            problem = self._not_closed(end).suggest("Insert '/>'", Edit(end, end, "/>"))
            self.problems.append(problem.suggest("Write '<' as &lt;", Edit(0, 1, "&lt;")))
        return self._token(Kind.START, end)

    def _slash(self, slash: int) -> Token:
        end = self._skip_spaces(slash + 1)
        if not self.text.startswith(">", end):
            self.problems.append(self._not_closed(slash + 1))
            return self._token(Kind.EMPTY, slash + 1)
        if end > slash + 1:
            problem = codes.UNFINISHED_TAG.within(slash, end + 1, "There can be no space inside '/>'")
            self.problems.append(problem.suggest("Remove the space", Edit(slash + 1, end)))
        return self._token(Kind.EMPTY, end + 1)

    def _fault(self, start: int, end: int, message: str, title: str, *edits: Edit, **flags: bool) -> None:
        self.problems.append(codes.ATTRIBUTE.within(start, end, message).suggest(title, *edits, **flags))

    def _attribute(self, at: int, spaced: bool) -> int:
        match = _ATTRIBUTE_NAME.match(self.text, at)
        if match is None or (match[2] is None and self.problems):
            return self._junk(at)
        name, end = match[1], match.end(1)
        if match[2] is None:
            message = f"The attribute '{name}' has no value"
            self._fault(at, end, message, "Add an empty value", Edit(end, end, '=""'), invents_value=True)
            return end
        if not spaced and not self.problems:
            self._fault(at, end, f"A space is missing before '{name}'", "Insert a space", Edit(at, at, " "))
        if "=" not in match[2]:
            self._fault(at, end, f"'=' is missing after '{name}'", "Insert '='", Edit(end, match.end(), "="))
        value_start, value_end, end = self._value(name, at, match.end())
        self.attributes.append(Attribute(name, self.text[value_start:value_end], at, value_start, end))
        return end

    def _junk(self, at: int) -> int:
        match = _JUNK_IN_TAG.match(self.text, at)
        assert match is not None
        if not self.problems:
            shown = quoted(match[0])
            removal = Edit(at, match.end())
            message = f"{shown} cannot stand inside a tag"
            self._fault(at, match.end(), message, f"Remove {shown}", removal, removes_text=len(match[0]) > 1)
        return match.end()

    def _value(self, name: str, name_start: int, at: int) -> tuple[int, int, int]:
        """Where the value's text starts and ends, and where the attribute ends."""
        text = self.text
        if match := _VALUE.match(text, at):
            if "<" in match[0]:
                escapes = [Edit(i, i + 1, "&lt;") for i in range(at, match.end()) if text[i] == "<"]
                message = f"The value of '{name}' cannot hold '<'; write &lt;"
                self._fault(escapes[0].start, escapes[0].end, message, "Write '<' as &lt;", *escapes)
            return at + 1, match.end() - 1, match.end()
        opening = text[at] if text[at : at + 1] in ("'", '"') else ""
        start = at + len(opening)
        found = _VALUE_END.search(text, at - 1 if not opening and text[at - 1] in BLANKS else start)
        end = max(start, found.start()) if found else len(text)
        # A closing quote of the wrong kind, or without an opening one, is not part of the value.
        stop = end - (end > start and text[end - 1] in "\"'“”‘’")
        if opening:
            self.quote_left_open = True
            message = f"The value of '{name}' has no closing quote"
            self._fault(at, max(end, start), message, "Close the quote", Edit(stop, end, opening))
        elif end > start:
            start += start < stop and text[start] in "“”‘’"
            message = f"The value of '{name}' needs quotes"
            self._fault(at, end, message, "Put the value in quotes", Edit(at, start, '"'), Edit(stop, end, '"'))
        else:
            equals = text.rindex("=", 0, at) + 1
            empty = Edit(equals, equals, '""')
            message = f"The attribute '{name}' has no value"
            self._fault(name_start, equals, message, "Add an empty value", empty, invents_value=True)
            return equals, equals, equals
        return start, stop, end
