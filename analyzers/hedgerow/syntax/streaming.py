"""Read a text of any size through a window, without ever holding it whole."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from sys import intern

from hedgerow.syntax.blocks import Block, Blocks
from hedgerow.syntax.tokens import Kind, Lexer, Token
from hedgerow.syntax.tree import BLOCK_SIZE, Tree
from hedgerow.text.buffer import Buffer
from hedgerow.text.work import pulse

WINDOW = 1 << 18
_MOST_BLOCKS = 4096
# An element with more levels than this is entered, and its children are passed over.
_LEVELS = 6
# So many characters have fewer start tags than the usual limit on depth.
_COUNTED = 1 << 14

# These hold for well-formed text only.
TAG_REST = r"""[^>"']*+(?:(?:"[^"]*+"|'[^']*+')[^>"']*+)*+"""
ANY_TEXT = r"[^<]*+"
_SECTION = r"<(?>!--.*?-->|!\[CDATA\[.*?\]\]>|\?.*?\?>)"
_TAG = rf"(<[^!?]{TAG_REST}>)?"
_NO_RUN = re.compile(_TAG)
_NAME = re.compile(r"</?([^ \t\r\n/>]*)")
_START, _EMPTY, _END = Kind.START, Kind.EMPTY, Kind.END


class StreamedTree(Tree):
    """Scans a window at a time, and makes about the same number of blocks whatever the size."""

    def __init__(self, buffer: Buffer) -> None:
        super().__init__(Buffer(""), max(BLOCK_SIZE, len(buffer) // _MOST_BLOCKS))
        self.buffer = buffer
        # A cut may fall inside a comment. The scan then takes in the next window, as it does after an edit.
        cuts = [0, *_tag_starts(buffer, max(WINDOW, 4 * self._block_size)), len(buffer)]
        windows = [Block(end - start) for start, end in pairwise(cuts)]
        self.blocks = Blocks(windows[0])
        for previous, block in pairwise(windows):
            self.blocks.insert_after(previous, block)
        for number, block in enumerate(windows):
            pulse(number / len(windows))
            if block.parent is not None:
                self._rescan(block, edited=True)


def _tag_starts(buffer: Buffer, step: int) -> Iterator[int]:
    for start in range(step, len(buffer), step):
        if (found := buffer.slice(start, start + step).find("<")) >= 0:
            yield start + found


def element_pattern(outer: str = "", inner: str = "", text: str = ANY_TEXT) -> str:
    """A whole element. Its name does not match `outer`, and no name inside it matches `inner`."""
    pattern = ""
    for unwanted in [inner] * (_LEVELS - 1) + [outer]:
        # Nearly every element ends after its first text, so that is tried before the loop.
        content = rf"{text}(?:</|(?:(?:{pattern}|{_SECTION}){text})++</)" if pattern else f"{text}</"
        guard = f"(?!{unwanted})" if unwanted else ""
        pattern = rf"<{guard}[^/!?]{TAG_REST}(?:(?<=/)>|>{content}[^>]*+>)"
    return pattern


@lru_cache(maxsize=256)
def run_pattern(outer: str | None = "", inner: str = "", text: str = ANY_TEXT) -> re.Pattern[str]:
    """A run of siblings, with the elements of `element_pattern`, or with none if `outer` is None."""
    markup = _SECTION if outer is None else f"{element_pattern(outer, inner, text)}|{_SECTION}"
    return passing(rf"{text}(?:(?:{markup}){text})*+")


def passing(run: str) -> re.Pattern[str]:
    """For `Reader.token`. The pattern of the run has no groups."""
    return re.compile(run + _TAG, re.DOTALL)


def _read_tag(text: str) -> tuple[Kind, str, str]:
    found = _NAME.match(text)
    assert found is not None
    return _END if text[1] == "/" else _EMPTY if text[-2] == "/" else _START, text, intern(found[1])


# Millions of tokens may be kept, and those without attributes can share their texts.
_read_bare_tag = lru_cache(maxsize=4096)(_read_tag)


class Reader:
    """A position in well-formed text. The window ends before a `<`, so it never cuts a tag or a text."""

    def __init__(self, buffer: Buffer, start: int = 0, end: int | None = None) -> None:
        self.buffer = buffer
        self.end = len(buffer) if end is None else end
        self.text = ""
        self.base = start
        self.at = 0
        """In the window."""
        self._lexer = Lexer("")
        self._load(WINDOW)

    @property
    def offset(self) -> int:
        return self.base + self.at

    def _load(self, size: int) -> None:
        self.base, self.at = self.offset, 0
        while True:
            text = self.buffer.slice(self.base, min(self.end, self.base + size))
            cut = len(text) if self.base + size >= self.end else text.rfind("<")
            if cut > 0 or not text:
                break
            size *= 2
        self.text = text[:cut]
        self._lexer = Lexer(self.text, self.base)
        if len(text) >= WINDOW:
            pulse(self.base / len(self.buffer))

    def token(self, run: re.Pattern[str] = _NO_RUN) -> Token | None:
        """The next token after a run. At the end of the window, that may be one that the run would take."""
        found = run.match(self.text, self.at)
        assert found is not None
        self.at = at = found.end()
        if text := found[1]:
            kind, text, name = _read_tag(text) if "=" in text else _read_bare_tag(text)
            return Token(kind, self.base + at - len(text), text, name)
        if self.at == len(self.text):
            if self.offset >= self.end:
                return None
            self._load(WINDOW)
            return self.token()
        token = self._lexer.token(self.at)
        while token.awaits is not None and self.base + len(self.text) < self.end:
            self._load(self._larger())
            token = self._lexer.token(0)
        self.at += len(token.text)
        return token

    def _larger(self) -> int:
        """A size that takes in one more `<` at least."""
        size = 2 * (len(self.text) - self.at)
        last = self.base + len(self.text)
        while self.offset + size < self.end and "<" not in self.buffer.slice(last + 1, self.offset + size):
            size *= 2
        return size

    def end_tag(self) -> Token:
        """Pass over the rest of the current element."""
        run, depth = run_pattern(), 0
        while True:
            token = self.token(run)
            if token is None:
                return Token(Kind.END, self.end, "")
            if token.kind is _END and not depth:
                return token
            depth += (token.kind is _START) - (token.kind is _END)


def root_tag(buffer: Buffer) -> Token | None:
    """The first start tag, if nothing before it is broken."""
    reader = Reader(buffer)
    while (token := reader.token()) is not None and not token.problems and token.awaits is None:
        if token.kind in (Kind.START, Kind.EMPTY):
            return token
    return None


def is_plainly_well_formed(buffer: Buffer, root: int, most_depth: int | None) -> bool:
    """A quick yes for the text from the root element on. No only means that it takes a full check to tell.

    Expat does not get the DOCTYPE, so it reads no other file, and any entity but the five predefined ones is a no.
    """
    from xml.parsers import expat

    parser = expat.ParserCreate("utf-8", " ", intern=None)
    # A handler in Python would treble the time, so starts are counted in the text. Comments count too, which is safe.
    ended: list[str] = []
    parser.EndElementHandler = None if most_depth is None else ended.append
    depth = deepest = 0
    try:
        for text in _pieces(buffer, root, WINDOW if most_depth is None else _COUNTED):
            if most_depth is not None:
                depth += text.count("<") - text.count("</") - len(ended)
                deepest = max(deepest, depth)
                ended.clear()
            parser.Parse(text)
        parser.Parse("", True)
    except (expat.ExpatError, UnicodeError):
        return False
    return most_depth is None or deepest <= most_depth or not _is_deeper(buffer, root, most_depth)


def _pieces(buffer: Buffer, start: int, size: int) -> Iterator[str]:
    """They end before a `<` where they can. Expat reads a tag again from its start each time it gets more of it."""
    while text := buffer.slice(start, start + size):
        pulse(start / len(buffer))
        cut = text.rfind("<")
        text = text[:cut] if cut > 0 else buffer.slice(start, start + WINDOW)
        yield text
        start += len(text)


def _is_deeper(buffer: Buffer, root: int, most: int) -> bool:
    reader, depth = Reader(buffer, root), 0
    elements, leaves = run_pattern(), run_pattern(None)
    while (token := reader.token(elements if depth + _LEVELS <= most else leaves)) is not None:
        if depth >= most and token.kind in (_START, _EMPTY):
            return True
        depth += (token.kind is _START) - (token.kind is _END)
    return False
