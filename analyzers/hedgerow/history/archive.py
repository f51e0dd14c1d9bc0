"""Read an archive: where its own markup stands, and its version records. The document's text is not held."""

from __future__ import annotations

import codecs
import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from hedgerow.history.spelling import FORMAT, NAMESPACE, Markup, unescaped
from hedgerow.syntax.streaming import Reader, run_pattern
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.text.buffer import Buffer
from hedgerow.text.files import Form
from hedgerow.text.streaming import parts_of
from hedgerow.text.wording import counted

EXTENSION = ".xhist"
NOW = 1 << 62
"""The end of what is still alive."""

_HEADER = re.compile(
    rf'<(h[0-9]{{0,9}}):history xmlns:\1="{NAMESPACE}([0-9]{{1,9}})"(?: now="([0-9]{{1,9}})"><\1:body>)?'
)


class HistoryError(Exception):
    """The message is the cause, without the archive's path."""


class Damaged(HistoryError):
    pass


class Life(NamedTuple):
    """The versions from `since` up to, but without, `until`."""

    since: int = 0
    until: int = NOW

    def covers(self, version: int) -> bool:
        return self.since <= version < self.until


@dataclass(frozen=True, slots=True)
class Version:
    number: int
    sha256: str
    form: Form
    date: str
    message: str = ""
    update: str = ""

    @property
    def summary(self) -> str:
        """One line: the message, or else the update."""
        text = " ".join((self.message or self.update).split())
        return text if len(text) <= 80 else text[:79] + "…"

    def written(self, markup: Markup) -> str:
        return markup.start(
            "version",
            is_empty=not self.update,
            n=self.number,
            sha256=self.sha256,
            encoding=self.form.encoding.upper(),
            bom="yes" if self.form.mark else "no",
            date=self.date,
            message=self.message or None,
        ) + (markup.holding("update", self.update) + markup.end("version") if self.update else "")


@dataclass(eq=False, slots=True)
class Wrapper:
    """A run of siblings with a life of its own."""

    start: int
    inner_start: int
    own: Life
    outer: Life
    inner_end: int = 0
    end: int = 0

    @property
    def life(self) -> Life:
        return Life(max(self.own.since, self.outer.since), min(self.own.until, self.outer.until))


class Spelling(NamedTuple):
    start: int
    own: Life
    text: str


@dataclass(eq=False, slots=True)
class Respelt:
    """An element whose start tags are given by its first children."""

    start: int
    inner_start: int
    outer: Life
    spellings: list[Spelling] = field(default_factory=list)
    inner_end: int = 0
    end: int = 0
    end_blanks: str = ""

    def spelling(self, version: int) -> str:
        for each in self.spellings:
            if each.own.covers(version):
                return each.text
        raise Damaged(f"an element has no start tag in version {version}")


class Escape(NamedTuple):
    """Stands for text that an element cannot hold."""

    start: int
    end: int
    text: str


Mark = Wrapper | Respelt | Escape


def is_archive(path: str) -> bool:
    return path.lower().endswith(EXTENSION)


def archive_path(path: str) -> str:
    """Of a document, or of the archive itself."""
    return path if is_archive(path) else path + EXTENSION


def document_path(path: str) -> str:
    return path[: -len(EXTENSION)] if is_archive(path) else path


def digest(parts: Iterable[bytes]) -> str:
    result = hashlib.sha256()
    for part in parts:
        result.update(part)
    return result.hexdigest()


class Archive:
    """Raises HistoryError. Only `check_seal` and a snapshot's `check` tell whether the content is intact."""

    def __init__(self, buffer: Buffer) -> None:
        header = _HEADER.match(buffer.slice(0, 200))
        if header and int(header[2]) > FORMAT:
            raise HistoryError(f"it has format {header[2]}, which needs a newer Hedgerow")
        if header is None or header[3] is None:
            raise Damaged("it does not start like a history archive")
        self.buffer = buffer
        self.markup = Markup(header[1])
        self.now = int(header[3])
        self.body_start = header.end()
        self.marks: list[Mark] = []
        """In the order of their starts."""
        self.versions: list[Version] = []
        self._reader = Reader(buffer, self.body_start)
        self.body_end = self._read_body()
        self.seal_start = self._read_versions()

    def version(self, number: int) -> Version:
        if not 0 <= number <= self.now:
            raise HistoryError(f"it has no version {number}: it has {counted(self.now + 1, 'version')}, from 0")
        return self.versions[number]

    def sealed_parts(self) -> Iterator[str]:
        """The text that the checksum covers."""
        left = self.seal_start
        for part in parts_of(self.buffer):
            yield part[: max(0, left)]
            left -= len(part)

    def check_seal(self) -> None:
        expected = ending(self.markup, digest(Form().encode_parts(self.sealed_parts())))
        if self.buffer.slice(self.seal_start, self.seal_start + len(expected) + 1) != expected:
            raise self.altered("its checksum does not match, so it was changed by something other than Hedgerow")

    def altered(self, finding: str) -> Damaged:
        """Names the commonest cause, if it shows: an archive always ends with a bare LF."""
        if "\r" in self.buffer.slice(len(self.buffer) - 2, len(self.buffer)):
            finding += ". Its line ends were converted: if Git did that, put '*.xhist -text' in .gitattributes"
        return Damaged(finding)

    def _damaged(self, offset: int) -> Damaged:
        line, column = self.buffer.position(offset)
        return Damaged(f"it is damaged or cut short at line {line + 1}, column {column + 1}")

    def _next(self, run: re.Pattern[str] | None = None) -> Token:
        token = self._reader.token(run) if run else self._reader.token()
        if token is None or token.problems:
            raise self._damaged(token.start if token else len(self.buffer))
        return token

    def _own_name(self, token: Token) -> str:
        prefix, _, local = token.name.partition(":")
        return local if prefix == self.markup.prefix and token.kind is not Kind.INSTRUCTION else ""

    def _values(self, token: Token, *required: str) -> dict[str, str]:
        values = {each.name: unescaped(each.raw) for each in token.attributes}
        numbers = (values[name] for name in ("from", "to", "n") if name in values)
        if not (values.keys() >= set(required) and all(re.fullmatch("[0-9]{1,9}", each) for each in numbers)):
            raise self._damaged(token.start)
        return values

    def _life(self, token: Token) -> Life:
        values = self._values(token)
        return Life(int(values.get("from", 0)), int(values.get("to", NOW)))

    def _held_text(self, tag: Token) -> tuple[str, int]:
        """The text of an element that holds nothing else, and the element's end."""
        text, end_tag = self._next(), self._next()
        if text.kind is not Kind.TEXT or (end_tag.kind, end_tag.name) != (Kind.END, tag.name):
            raise self._damaged(tag.start)
        return unescaped(text.text), end_tag.end

    def _read_body(self) -> int:
        run = run_pattern(f"{self.markup.prefix}:", f"{self.markup.prefix}:")
        # Each open element, its mark if it has one, and its life.
        stack: list[tuple[Token, Wrapper | Respelt | None, Life]] = []
        while True:
            token = self._next(run)
            name, life = self._own_name(token), stack[-1][2] if stack else Life()
            if token.kind is Kind.END and not stack and name == "body":
                return token.start
            if token.kind is Kind.END:
                if not stack or stack[-1][0].name != token.name:
                    raise self._damaged(token.start)
                if (mark := stack.pop()[1]) is not None:
                    mark.inner_end, mark.end = token.start, token.end
                if isinstance(mark, Respelt):
                    mark.end_blanks = token.text[2 + len(token.name) : -1]
            elif not name:
                stack += [(token, None, life)] * (token.kind is Kind.START)
            elif (name, token.kind) == ("t", Kind.START):
                self.marks.append(wrapper := Wrapper(token.start, token.end, self._life(token), life))
                stack.append((token, wrapper, wrapper.life))
            elif (name, token.kind) == ("tag", Kind.EMPTY) and stack:
                stack[-1] = stack[-1][0], self._respelt(*stack[-1], token), life
            elif (name, token.kind) == ("ref", Kind.EMPTY):
                self.marks.append(Escape(token.start, token.end, f"&{self._values(token, 'name')['name']};"))
            elif (name, token.kind) == ("raw", Kind.START):
                text, end = self._held_text(token)
                self.marks.append(Escape(token.start, end, text))
            else:
                raise self._damaged(token.start)

    def _respelt(self, parent: Token, mark: Wrapper | Respelt | None, life: Life, tag: Token) -> Respelt:
        if mark is None:
            self.marks.append(mark := Respelt(parent.start, parent.end, life))
        if not isinstance(mark, Respelt) or mark.inner_start != tag.start:
            raise self._damaged(tag.start)
        mark.spellings.append(Spelling(tag.start, self._life(tag), self._values(tag, "v")["v"]))
        mark.inner_start = tag.end
        return mark

    def _read_versions(self) -> int:
        while self._own_name(token := self._next()) != "seal":
            if token.kind is not Kind.TEXT:
                self.versions.append(self._version(token))
        if len(self.versions) != self.now + 1:
            raise self._damaged(token.start)
        return token.start

    def _version(self, token: Token) -> Version:
        values = self._values(token, "n", "sha256", "encoding", "bom", "date")
        if self._own_name(token) != "version" or int(values["n"]) != len(self.versions):
            raise self._damaged(token.start)
        update = ""
        if token.kind is Kind.START:
            update = self._held_text(self._next())[0]
            self._next()
        try:
            encoding = codecs.lookup(values["encoding"]).name
            form = Form(encoding, ("\ufeff" if values["bom"] == "yes" else "").encode(encoding))
        except (LookupError, ValueError):
            raise self._damaged(token.start) from None
        return Version(len(self.versions), values["sha256"], form, values["date"], values.get("message", ""), update)


def ending(markup: Markup, checksum: str) -> str:
    return markup.start("seal", is_empty=True, sha256=checksum) + markup.end("history") + "\n"
