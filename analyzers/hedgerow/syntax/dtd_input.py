"""The characters of a DTD, with parameter entities expanded on the way.

Text from a file keeps its place. Text from an entity's value is shown at the reference to it.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from hedgerow.syntax import codes
from hedgerow.syntax.dtd import Address, Dtd, Entity, Loader, Unavailable
from hedgerow.syntax.entities import REFERENCE, character
from hedgerow.syntax.markup import character_problems, text_declaration
from hedgerow.syntax.names import NAME, SPACE, is_name, unix_lines
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Code, Problem, Span
from hedgerow.text.limits import Limits
from hedgerow.text.wording import quoted
from hedgerow.text.work import pulse

_SPACE_OR_REFERENCE = re.compile(rf"{SPACE}*+(?:%({NAME});)?")
_IN_VALUE = re.compile(rf"{REFERENCE.pattern}|%(?:({NAME});)?")
_LITERAL = re.compile(r""""[^"]*"|'[^']*'""")
_WORD = re.compile(rf"#?{NAME}|.", re.DOTALL)
# What opening one entity costs against the limit, so that a bomb of empty entities stops soon too.
_REFERENCE_COST = 40


class Fault(Exception):
    """The current declaration cannot be read. Without a problem, the cause is already reported."""

    def __init__(self, problem: Problem | None = None) -> None:
        self.problem = problem


class Abandon(Exception):
    """A limit was passed: the rest of the DTD is not read."""


@dataclass(eq=False, slots=True)
class Source:
    """One file or entity value that is being read."""

    text: str
    at: int
    buffer: Buffer
    pin: Span | None = None
    entity: str | None = None
    external: bool = True
    """Not the internal subset, so references may occur inside declarations."""
    whole: bool = True
    """Referred to between declarations, so it must hold whole declarations."""
    derived: bool = False

    def span(self, start: int, end: int) -> Span:
        return self.pin or Span(self.buffer, min(start, len(self.text)), min(end, len(self.text)))


class DtdInput:
    def __init__(self, dtd: Dtd, loader: Loader, bounds: Limits) -> None:
        self.dtd = dtd
        self.loader = loader
        self.bounds = bounds
        self.source = Source("", 0, Buffer(""))
        self.outer: list[Source] = []
        self._expanded = 0
        self._unknown: set[str] = set()

    def report(self, problem: Problem) -> None:
        self.dtd.problems.append(problem)

    def lose(self, problem: Problem | None) -> None:
        """Report a problem through which declarations may be missing."""
        self.dtd.complete = False
        if problem is not None:
            self.report(problem)

    def spend(self, characters: int, span: Span) -> None:
        self._expanded += characters
        if self._expanded > self.bounds.entity_expansion:
            message = f"Entities add more than {self.bounds.entity_expansion:,} characters to the DTD"
            self.lose(limits.ENTITY_EXPANSION.at(span, message))
            raise Abandon

    def file_source(self, buffer: Buffer) -> Source:
        pulse()
        text = buffer.text
        length, problem = text_declaration(text)
        for each in (problem, next(character_problems(text), None)):
            if each is not None:
                self.report(each.placed(buffer, 0))
        return Source(text, length, buffer)

    def space(self, between_declarations: bool = False) -> bool:
        """Pass white space, entering and leaving entities, whose edges count as space too."""
        passed = False
        while True:
            source = self.source
            match = _SPACE_OR_REFERENCE.match(source.text, source.at)
            assert match is not None
            passed = passed or match.end() > source.at
            source.at = match.end()
            if match[1]:
                self._enter(match[1], source.span(match.start(1) - 1, match.end()), between_declarations)
            elif source.at == len(source.text) and self.outer and (between_declarations or not source.whole):
                self.source = self.outer.pop()
                passed = True
            else:
                return passed

    def need_space(self) -> None:
        if not self.space():
            raise self.expected("a space")

    def peek(self) -> str:
        return self.source.text[self.source.at : self.source.at + 1]

    def eat(self, text: str) -> bool:
        found = self.source.text.startswith(text, self.source.at)
        self.source.at += len(text) * found
        return found

    def here(self) -> Span:
        return self.source.span(self.source.at, self.source.at)

    def word(self) -> tuple[str, Span]:
        """The next name, keyword or other character, which is not consumed."""
        match = _WORD.match(self.source.text, self.source.at)
        return (match[0], self.source.span(*match.span())) if match else ("", self.here())

    def expected(self, what: str, code: Code = codes.DTD) -> Fault:
        word, span = self.word()
        if word == "<" or not word:
            # The declaration just stops: point at its end, not at the next one.
            end = len(self.source.text[: self.source.at].rstrip())
            return Fault(code.at(self.source.span(max(0, end - 1), end), f"Expected {what} after this"))
        return Fault(code.at(span, f"Expected {what}, but found {quoted(word)}"))

    def literal(self, what: str) -> tuple[str, Span]:
        source = self.source
        match = _LITERAL.match(source.text, source.at)
        if match is None:
            if self.peek() in ("'", '"'):
                raise Fault(codes.DTD.at(source.span(source.at, source.at + 1), "This quote is never closed"))
            raise self.expected(f"{what} in quotes")
        source.at = match.end()
        text = match[0][1:-1]
        return text if source.pin else unix_lines(text), source.span(*match.span())

    def address(self, system_id: str, public_id: str | None) -> Address:
        return Address(system_id, public_id, self.source.buffer.path, self.source.derived)

    def entity_value(self, raw: str, span: Span, within: tuple[str, ...] = ()) -> tuple[str, bool]:
        """The replacement text for a literal, and whether text from another file went into it."""
        pieces = []
        derived = self.source.derived
        at = 0
        for match in _IN_VALUE.finditer(raw):
            pieces.append(raw[at : match.start()])
            at = match.end()
            if match[4]:
                text, from_file = self._included(match[4], span, within)
                pieces.append(text)
                derived = derived or from_file
            elif match[3] and is_name(match[3]):
                pieces.append(match[0])
            elif not (match[1] or match[2]):
                escape = "&#37;" if match[0][0] == "%" else "&amp;"
                raise Fault(codes.DTD.at(span, f"'{match[0][0]}' starts no reference in this value; write {escape}"))
            elif (found := character(match)) is not None:
                pieces.append(found)
            else:
                raise Fault(codes.CHARACTER.at(span, f"{quoted(match[0])} is a character that XML does not allow"))
        return "".join(pieces) + raw[at:], derived

    def _included(self, name: str, span: Span, within: tuple[str, ...]) -> tuple[str, bool]:
        entity = self._parameter(name, span, within, inside_declaration=True)
        # A file that is copied into a value can end up in the document, so it is trusted as content is.
        source = self._open(entity, span, content=True)
        raw = source.text[source.at :]
        text, derived = self.entity_value(raw if source.pin else unix_lines(raw), span, (*within, name))
        return text, derived or entity.derived or entity.address is not None

    def _enter(self, name: str, span: Span, between_declarations: bool) -> None:
        within = tuple(source.entity for source in (*self.outer, self.source) if source.entity)
        try:
            source = self._open(self._parameter(name, span, within, not between_declarations), span, content=False)
        except Fault as fault:
            if not between_declarations:
                raise
            self.lose(fault.problem)
            return
        source.entity = name
        source.whole = between_declarations
        self.outer.append(self.source)
        self.source = source

    def _parameter(self, name: str, span: Span, within: tuple[str, ...], inside_declaration: bool) -> Entity:
        self.dtd.self_contained = False
        if inside_declaration and not self.source.external:
            raise Fault(codes.DTD.at(span, f"In the DOCTYPE itself, %{name}; can only stand between declarations"))
        if name in within:
            raise Fault(codes.ENTITY.at(span, f"%{name}; refers to itself"))
        if len(within) >= self.bounds.entity_depth:
            raise Fault(limits.ENTITY_DEPTH.at(span, f"More than {self.bounds.entity_depth} entities are nested here"))
        if name not in self.dtd.parameters:
            # After a file went missing, its entities are bound to be unknown.
            excused = name in self._unknown or any(
                problem.is_error and problem.code is not codes.UNKNOWN_PARAMETER for problem in self.dtd.problems
            )
            self._unknown.add(name)
            raise Fault(None if excused else codes.UNKNOWN_PARAMETER.at(span, f"%{name}; is not declared", name=name))
        return self.dtd.parameters[name]

    def _open(self, entity: Entity, span: Span, content: bool) -> Source:
        if entity.address is None:
            source = Source(entity.value or "", 0, self.source.buffer, span, external=self.source.external)
            source.derived = entity.derived or self.source.derived
        else:
            try:
                source = self.file_source(self.loader.load(entity.address, content=content))
            except Unavailable as error:
                raise Fault(error.at(span)) from None
        self.spend(len(source.text) + _REFERENCE_COST, span)
        return source
