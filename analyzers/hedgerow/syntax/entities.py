"""Character and entity references in text and in attribute values.

An entity is measured before it is expanded, so a bomb or a cycle costs no more than its declarations.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from hedgerow.syntax import codes
from hedgerow.syntax.dtd import Dtd, Entity, Loader, Unavailable
from hedgerow.syntax.markup import character_problems, text_declaration
from hedgerow.syntax.names import NAME, is_character, is_name, unix_lines
from hedgerow.syntax.tree import Tree
from hedgerow.text import limits
from hedgerow.text.diagnostics import Note, Problem
from hedgerow.text.edits import Edit
from hedgerow.text.limits import Limits
from hedgerow.text.wording import likely_meant

PREDEFINED = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}
REFERENCE = re.compile(rf"&(?:#([0-9]+);|#x([0-9a-fA-F]+);|({NAME});)?")
_UNFINISHED = re.compile(rf"&(?:#[0-9]+|#x[0-9a-fA-F]+|({NAME}))")
_NESTED = re.compile(rf"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|<\?.*?(?:\?>|\Z)|&({NAME});", re.DOTALL)
_BLANK_TO_SPACE = str.maketrans("\t\r\n", "   ")
# Stands for a reference that cannot be expanded, so that the value around it is not judged.
UNKNOWN = "\ufffe"

Report = Callable[[Problem], object]


class Markup(NamedTuple):
    """A reference to an entity or a file that holds more than plain text."""

    label: str
    text: str
    path: str | None
    start: int
    end: int


class _Measure(NamedTuple):
    size: int
    depth: int
    circular: bool


def character(match: re.Match[str]) -> str | None:
    """The character for a numeric match of REFERENCE, if XML allows it."""
    digits = (match[1] or match[2]).lstrip("0") or "0"
    code = int(digits, 10 if match[1] else 16) if len(digits) < 9 else 0
    return chr(code) if is_character(code) else None


def escaped(text: str, quote: str = "") -> str:
    """The text as element content, or as an attribute value between the given quotes."""
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace("]]>", "]]&gt;").replace("\r", "&#13;")
    if quote:
        text = text.replace("\n", "&#10;").replace("\t", "&#9;")
        return text.replace(quote, "&quot;" if quote == '"' else "&apos;")
    return text


class Entities:
    """The general entities that one document can use."""

    def __init__(self, dtd: Dtd, loader: Loader, bounds: Limits, standalone: bool = False) -> None:
        self.dtd = dtd
        self.standalone = standalone
        self.too_large = False
        """Set when the document as a whole is over the limit: then nothing is expanded."""
        self._loader = loader
        self._bounds = bounds
        self._texts: dict[str, str | Problem] = {}
        self._paths: dict[str, str] = {}
        self._measures: dict[str, _Measure] = {}
        self._plain: dict[str, str | None] = {}
        self._values: dict[str, tuple[str, list[Problem]]] = {}

    def check_total(self, tree: Tree) -> Problem | None:
        """Set `too_large` for the references that a document has now."""
        growth = self._growth(tree.entity_uses)
        self.too_large = sum(growth.values()) > self._bounds.entity_expansion
        if not self.too_large:
            return None
        name = max(sorted(growth), key=growth.__getitem__)
        start = tree.first_reference(name)
        message = f"Entities such as &{name}; would add more than {self._bounds.entity_expansion:,} characters"
        problem = limits.ENTITY_EXPANSION.within(
            start, start + len(name) + 2, message, declared_at(self.dtd.entities[name])
        )
        return problem.placed(tree.buffer, 0)

    def can_expand(self, text: str) -> bool:
        return self.added_by(text) <= self._bounds.entity_expansion

    def added_by(self, text: str) -> int:
        return sum(self._growth(Counter(match[3] for match in REFERENCE.finditer(text))).values())

    def _growth(self, uses: Mapping[str, int]) -> dict[str, int]:
        """How many characters each entity adds, if used so many times."""
        known = (name for name in uses if name in self.dtd.entities)
        return {name: uses[name] * max(0, self._measure(name).size - len(name) - 2) for name in known}

    def content(self, raw: str, report: Report, nested: bool = False) -> Iterator[str | Markup]:
        """The pieces of a run of text. A `nested` text comes from an entity, so its line ends are final."""
        at = 0
        for match in REFERENCE.finditer(raw):
            if match.start() > at:
                yield raw[at : match.start()] if nested else unix_lines(raw[at : match.start()])
            at = match.end()
            found = self._resolve(match, report)
            if isinstance(found, str):
                yield found
            elif (plain := self._plain_text(found)) is not None:
                yield plain
            elif isinstance(text := self._text(found), str):
                yield Markup(match[0], text, self._paths.get(found.name), match.start(), at)
            else:
                report(text.shifted(match.start()))
                yield UNKNOWN
        if at < len(raw):
            yield raw[at:] if nested else unix_lines(raw[at:])

    def value(self, raw: str, report: Report, nested: bool = False) -> str:
        """An attribute's value, normalised as for CDATA."""
        if "&" not in raw and raw.isprintable():
            return raw
        pieces = []
        at = 0
        for match in REFERENCE.finditer(raw):
            pieces.append(_spaced(raw[at : match.start()], nested))
            at = match.end()
            found = self._resolve(match, report)
            if not isinstance(found, str):
                found, problems = self._entity_value(found)
                for problem in problems[:1]:
                    report(problem.pinned(*match.span()))
            pieces.append(found)
        pieces.append(_spaced(raw[at:], nested))
        return "".join(pieces)

    def _entity_value(self, entity: Entity) -> tuple[str, list[Problem]]:
        if entity.name not in self._values:
            problems: list[Problem] = []
            if entity.value is None or "<" in entity.value:
                why = "comes from a file" if entity.value is None else "holds '<'"
                message = f"&{entity.name}; {why}, so it cannot be used in an attribute value"
                problems.append(codes.ENTITY.within(0, 0, message, declared_at(entity)))
                self._values[entity.name] = UNKNOWN, problems
            else:
                self._values[entity.name] = self.value(entity.value, problems.append, nested=True), problems
        return self._values[entity.name]

    def _resolve(self, match: re.Match[str], report: Report) -> str | Entity:
        """The text of a reference, or the entity if it is safe to expand."""
        start, end = match.span()
        name = match[3]
        if match[1] or match[2]:
            if (found := character(match)) is not None:
                return found
            problem = codes.CHARACTER.within(start, end, "This refers to a character that XML does not allow")
            report(problem.suggest("Remove the reference", Edit(start, end), removes_text=True))
        elif name in PREDEFINED:
            return PREDEFINED[name]
        elif name is None or not is_name(name):
            report(self._stray(match))
        elif (entity := self.dtd.entities.get(name)) is None:
            if self.dtd.complete:
                report(self._undeclared(name, start, end))
        elif (fault := self._unusable(entity, start, end)) is not None:
            report(fault)
        elif not self.too_large:
            return entity
        return UNKNOWN

    def _stray(self, match: re.Match[str]) -> Problem:
        start = match.start()
        begun = _UNFINISHED.match(match.string, start)
        if begun and not match[3] and (begun[1] is None or begun[1] in PREDEFINED or begun[1] in self.dtd.entities):
            problem = codes.STRAY_AMPERSAND.within(*begun.span(), f"The reference '{begun[0]}' must end with ';'")
            problem = problem.suggest("Insert ';'", Edit(begun.end(), begun.end(), ";"))
        else:
            problem = codes.STRAY_AMPERSAND.within(start, start + 1, "'&' starts no reference here; write &amp;")
        return problem.suggest("Write '&' as &amp;", Edit(start, start + 1, "&amp;"))

    def _undeclared(self, name: str, start: int, end: int) -> Problem:
        from html.entities import html5

        code = codes.UNDECLARED_ENTITY if self.dtd.self_contained or self.standalone else codes.ENTITY_NOT_IN_DTD
        problem = code.within(start, end, f"The entity &{name}; is not declared")
        if known := html5.get(name + ";"):
            numeric = "".join(f"&#{ord(each)};" for each in known)
            return problem.suggest(f"Write &{name}; as {numeric}", Edit(start, end, numeric))
        for meant in likely_meant(name, [*PREDEFINED, *self.dtd.entities])[:3]:
            problem = problem.suggest(f"Change &{name}; to &{meant};", Edit(start, end, f"&{meant};"))
        return problem.suggest("Write '&' as &amp;", Edit(start, start + 1, "&amp;"), invents_value=True)

    def _unusable(self, entity: Entity, start: int, end: int) -> Problem | None:
        measure = self._measure(entity.name)
        code = codes.ENTITY
        if entity.notation is not None:
            why = "is unparsed data; only an ENTITY attribute can name it"
        elif self.standalone and entity.external:
            why = 'is declared outside the document, which says standalone="yes"'
        elif measure.circular:
            why = "leads to an entity that refers to itself"
        elif measure.depth > self._bounds.entity_depth:
            code, why = (
                limits.ENTITY_DEPTH,
                f"starts a chain of more than {self._bounds.entity_depth} entities",
            )
        else:
            return None
        return code.within(start, end, f"&{entity.name}; {why}", declared_at(entity))

    def _plain_text(self, entity: Entity) -> str | None:
        """The full expansion, if it is faultless text with no markup."""
        if entity.name not in self._plain:
            text = self._text(entity)
            plain = None
            if isinstance(text, str) and "<" not in text and "]]>" not in text:
                problems: list[Problem] = []
                pieces = list(self.content(text, problems.append, nested=True))
                strings = [piece for piece in pieces if isinstance(piece, str)]
                plain = None if problems or len(strings) < len(pieces) else "".join(strings)
            self._plain[entity.name] = plain
        return self._plain[entity.name]

    def _text(self, entity: Entity) -> str | Problem:
        if entity.name not in self._texts:
            self._texts[entity.name] = self._read(entity)
        return self._texts[entity.name]

    def _read(self, entity: Entity) -> str | Problem:
        if entity.address is None or entity.notation is not None:
            return entity.value or ""
        try:
            buffer = self._loader.load(entity.address, content=True)
        except Unavailable as error:
            return error.code.within(0, len(entity.name) + 2, str(error), declared_at(entity), url=error.url)
        self._paths[entity.name] = buffer.path
        text = buffer.text
        length, problem = text_declaration(text)
        if problem := problem or next(character_problems(text), None):
            note = Note(problem.placed(buffer, 0).span, problem.message)
            return problem.code.within(0, len(entity.name) + 2, f"{problem.message} (in &{entity.name};)", note)
        return unix_lines(text[length:])

    def _references(self, name: str) -> Counter[str]:
        text = self._text(self.dtd.entities[name])
        names = _NESTED.findall(text) if isinstance(text, str) and "&" in text else []
        return Counter(each for each in names if each in self.dtd.entities and each not in PREDEFINED)

    def _measure(self, name: str) -> _Measure:
        if name in self._measures:
            return self._measures[name]
        # Depth first without recursion: a chain can be longer than Python's stack.
        path = {name: self._references(name)}
        pending = [(name, iter(path[name]))]
        while pending:
            current, rest = pending[-1]
            inner = next((each for each in rest if each not in self._measures and each not in path), None)
            if inner is not None:
                path[inner] = self._references(inner)
                pending.append((inner, iter(path[inner])))
                continue
            pending.pop()
            self._measures[current] = self._sum(current, path.pop(current))
        return self._measures[name]

    def _sum(self, name: str, references: Counter[str]) -> _Measure:
        if any(inner not in self._measures or self._measures[inner].circular for inner in references):
            return _Measure(0, 0, True)
        text = self._text(self.dtd.entities[name])
        size = len(text) if isinstance(text, str) else 0
        size += sum(self._measures[inner].size * count for inner, count in references.items())
        depth = 1 + max((self._measures[inner].depth for inner in references), default=0)
        return _Measure(min(size, 10**18), depth, False)


def declared_at(entity: Entity) -> Note:
    return Note(entity.span, f"&{entity.name}; is declared here")


def _spaced(text: str, nested: bool) -> str:
    return (text if nested else unix_lines(text)).translate(_BLANK_TO_SPACE)
