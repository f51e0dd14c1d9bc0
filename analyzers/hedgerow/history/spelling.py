"""How the archive's own markup is written, and how a document's text is put into an archive."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, count

from hedgerow.syntax.entities import PREDEFINED, REFERENCE, character, escaped
from hedgerow.syntax.names import FORBIDDEN_CHARACTERS, NAME
from hedgerow.syntax.namespaces import is_declaration
from hedgerow.syntax.streaming import WINDOW, Reader, passing
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit

NAMESPACE = "urn:hedgerow:history:"
FORMAT = 1

_KNOWN = rf"(?:#|{';|'.join(PREDEFINED)};)"
_ENTITY = re.compile(rf"&(?!{_KNOWN})({NAME});")
_PLAIN_TAG = rf"""<[^!?](?:[^>"']++|"(?:[^"&]++|&{_KNOWN})*+"|'(?:[^'&]++|&{_KNOWN})*+')*+>"""
# What can stand in an archive as it is.
_VERBATIM = passing(rf"(?:[^<&]++|{_PLAIN_TAG}|&{_KNOWN}|<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?(?!xml\s).*?\?>)*+")


@dataclass(frozen=True, slots=True)
class Markup:
    prefix: str

    def start(self, name: str, /, *, is_empty: bool = False, **attributes: object) -> str:
        """An attribute that is None is left out; `since` and `until` are written as `from` and `to`."""
        names = {"since": "from", "until": "to"}
        given = ((names.get(key, key), str(value)) for key, value in attributes.items() if value is not None)
        return f"<{self.prefix}:{name}{''.join(f' {key}={_quoted(value)}' for key, value in given)}{'/' * is_empty}>"

    def end(self, name: str) -> str:
        return f"</{self.prefix}:{name}>"

    def holding(self, name: str, text: str) -> str:
        return self.start(name) + escaped(_allowed(text)) + self.end(name)

    def header(self, now: int) -> str:
        prefix = self.prefix
        return f'<{prefix}:history xmlns:{prefix}="{NAMESPACE}{FORMAT}" now="{now}"><{prefix}:body>'

    def tag(self, spelling: str, since: int | None = None, until: int | None = None) -> str:
        return self.start("tag", is_empty=True, since=since, until=until, v=spelling)

    def escapes(self, buffer: Buffer) -> Iterator[Edit]:
        """The edits after which well-formed text can stand inside an element, without its DTD."""
        reader = Reader(buffer)
        while True:
            token = reader.token(_VERBATIM)
            if token is None:
                return
            if token.kind is Kind.TEXT:
                for found in _ENTITY.finditer(token.text):
                    reference = self.start("ref", is_empty=True, name=found[1])
                    yield Edit(token.start + found.start(), token.start + found.end(), reference)
            elif token.kind is Kind.DOCTYPE or (token.kind is Kind.INSTRUCTION and token.name == "xml"):
                yield Edit(token.start, token.end, self.holding("raw", token.text))
            elif token.kind in (Kind.START, Kind.EMPTY) and _ENTITY.search(token.text):
                end_tag = f"</{token.name}>" * (token.kind is Kind.EMPTY)
                yield Edit(token.start, token.end, bare_tag(token) + self.tag(token.text) + end_tag)


def declarations(tag: Token) -> list[tuple[str, str]]:
    if "xmlns" not in tag.text:
        return []
    return sorted((each.name, each.raw) for each in tag.attributes if is_declaration(each.name))


def bare_tag(tag: Token) -> str:
    """The start tag of an element whose real ones are its first children."""
    written = (tag.text[each.start : each.end] for each in tag.attributes if is_declaration(each.name))
    return _ENTITY.sub(r"&amp;\1;", f"<{' '.join([tag.name, *written])}>")


def unescaped(text: str) -> str:
    def replacement(found: re.Match[str]) -> str:
        return (character(found) if found[1] or found[2] else PREDEFINED.get(found[3])) or found[0]

    return REFERENCE.sub(replacement, text)


def _allowed(text: str) -> str:
    return FORBIDDEN_CHARACTERS.sub("\ufffd", text)


def _quoted(value: str) -> str:
    quote = "'" if '"' in value else '"'
    return quote + escaped(_allowed(value), quote) + quote


def uses_of(prefix: str, buffer: Buffer) -> Iterator[int]:
    """The offset of each use of a prefix in a tag's name or a declaration, or in text that looks like one."""
    pattern = re.compile(rf"{prefix}(?:(?<=<{prefix}):|(?<=</{prefix}):|(?<=xmlns:{prefix})[ \t\r\n=])")
    for start in range(0, len(buffer), WINDOW):
        first = max(0, start - 6)
        text = buffer.slice(first, start + WINDOW + len(prefix) + 1)
        if f"{prefix}:" in text or f"xmlns:{prefix}" in text:
            offsets = (first + found.start() for found in pattern.finditer(text))
            yield from (offset for offset in offsets if start <= offset < start + WINDOW)


def free_prefix(*buffers: Buffer) -> str:
    candidates = chain(["h"], (f"h{number}" for number in count(1)))
    return next(each for each in candidates if all(next(uses_of(each, text), None) is None for text in buffers))
