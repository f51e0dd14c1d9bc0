"""Decide in which elements white space cannot matter.

A schema says so for the elements that it knows. For the others the document is the evidence, and
any sign of running text counts against a change.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import chain

from hedgerow.assist.formatting.style import Style, has_break
from hedgerow.assist.markup.guide import Typed, grammars, mended_tokens, named, typed_tokens
from hedgerow.assist.schemas.models import holds_text
from hedgerow.schema.automaton import start_of
from hedgerow.schema.grammar import ElementType
from hedgerow.syntax.entities import Markup
from hedgerow.syntax.names import BLANKS, local_of
from hedgerow.syntax.nodes import attribute_values
from hedgerow.syntax.prolog import read_prolog
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.workspace.xml_document import XmlDocument

# Names that common vocabularies give to running text, and to text whose lines are its own.
_PROSE = frozenset("p para simpara h1 h2 h3 h4 h5 h6 li td th dd dt span em strong emphasis tspan".split())  # noqa: SIM905
_VERBATIM = frozenset(("pre", "programlisting", "literallayout", "screen", "preformat", "codeblock"))


@dataclass(slots=True)
class Box:
    """What is known about one element, or about the document."""

    name: str
    is_structure: bool | None = None
    """Whether the schema allows elements and blanks only; None if it does not say."""
    space: str | None = None
    has_text: bool = False
    has_words: bool = False
    """Text at any depth."""
    has_markup: bool = False
    has_elements: bool = False
    is_broken: bool = False
    is_tight: bool = False
    """Whether two of its parts share a line."""
    names: set[str] = field(default_factory=set)


class Survey:
    def __init__(self, document: XmlDocument, style: Style, part: tuple[int, int] | None = None) -> None:
        self.view = document.view()
        self.part = part
        self.style = style
        self.top = Box("", True)
        self.boxes: dict[int, Box] = {}
        """By the offset of the start tag."""
        self._mixed: set[str] = set()
        self._inline: set[str] = set()
        # A standalone document may not have blanks that only an external DTD declares to be ignorable.
        is_bound = any(each.is_doctype and each.location != document.buffer.path for each in document.schemas)
        self._is_rigid = is_bound and read_prolog(document.tree).standalone
        self._structure = cache(_structure)
        self._read(document)

    def is_free(self, box: Box) -> bool:
        """Whether the white space between its children can be changed."""
        if box.has_text or box.is_broken or box.is_structure is False or (self._is_rigid and box is not self.top):
            return False
        if box.is_structure:
            return True
        name = local_of(box.name)
        is_prose = name in _PROSE or box.name in self._mixed or (box.names and box.names <= self._inline)
        return box.has_elements and name not in _VERBATIM and not (is_prose and (box.is_tight or self.style.minifies))

    def tokens(self) -> Iterator[Token]:
        """All of them, or else those of a part, after the start tags that are open there."""
        if self.part is None:
            return mended_tokens(self.view)
        start = self.view.tree.blocks.at(self.part[0])[1]
        around = (tag for tag in self.view.open_at(start) if tag.start < start)
        return chain(around, mended_tokens(self.view, reach=self.part[1], offset=start))

    def _typed(self, document: XmlDocument) -> Iterator[tuple[Token, list[Typed]]]:
        known = grammars(document) if self.style.uses_grammar else []
        # A built-in grammar is no promise about the content of a stylesheet's templates.
        walks = [
            typed_tokens(self.view, each, self.tokens()) for each in known if any(s.grammar for s in document.schemas)
        ]
        if not walks:
            return ((token, []) for token in self.tokens())
        return ((step[0][0], [tag for _, tag in step if tag]) for step in zip(*walks, strict=True))

    def _read(self, document: XmlDocument) -> None:
        stack = [self.top]
        gap = ""
        # Whether the last thing at this level was an element with text, which a space may set apart from the next.
        after_words, spaced = False, [False]
        for token, tags in self._typed(document):
            box, kind = stack[-1], token.kind
            if kind is Kind.TEXT and not token.text.strip(BLANKS):
                gap = token.text
                continue
            box.is_tight = box.is_tight or not has_break(gap)
            box.is_broken = box.is_broken or kind is Kind.JUNK or bool(token.problems) or token.awaits is not None
            if kind is Kind.START or kind is Kind.EMPTY:
                box.has_elements = box.has_markup = True
                box.names.add(token.name)
                inner = self.boxes[token.start] = self._box(token, tags)
                if kind is Kind.START:
                    stack.append(inner)
                    spaced.append(after_words and bool(gap) and not has_break(gap))
            elif kind is Kind.END and len(stack) > 1:
                self._close(stack.pop(), stack[-1], token, spaced.pop())
            elif kind is Kind.CDATA or (kind is Kind.TEXT and not (box.is_structure and self._is_markup(token))):
                box.has_text = box.has_words = True
            else:
                box.has_markup = True
            gap, after_words = "", kind is Kind.END and box.has_words

    def _box(self, tag: Token, tags: list[Typed]) -> Box:
        box = Box(tag.name, is_broken=bool(tag.problems))
        if "xml:space" in tag.text or "xml:space" in self.view.entities.dtd.attributes.get(tag.name, ()):
            box.space = attribute_values(tag, self.view.entities).get("xml:space")
        for each in tags:
            is_structure, space = self._structure(each.types)
            box.is_structure = (
                is_structure if box.is_structure is None else box.is_structure and is_structure is not False
            )
            box.space = box.space or space
        box.space = "preserve" if tag.name in self.style.preserved else box.space
        return box

    def _close(self, box: Box, parent: Box, end_tag: Token, is_spaced: bool) -> None:
        parent.has_words = parent.has_words or box.has_words
        if is_spaced and box.has_words and parent.is_structure is None:
            parent.has_text = True
        if end_tag.name != box.name or end_tag.problems:
            # Recovery reads the indentation of both, so a change could move the element's end.
            box.is_broken = parent.is_broken = True
        if box.has_text and not box.is_broken:
            self._mixed.update([box.name] * box.has_elements)
            self._inline |= box.names

    def _is_markup(self, token: Token) -> bool:
        """Whether a text is only references to entities that hold elements."""
        pieces = self.view.entities.content(token.text, lambda _: None) if "&#" not in token.text else ["#"]
        return all(isinstance(each, Markup) or not each.strip(BLANKS) for each in pieces)


def _structure(types: tuple[ElementType, ...]) -> tuple[bool | None, str | None]:
    """Whether these types hold no text, and their default for `xml:space`."""
    kinds = named(types)
    if not kinds:
        return None, None
    start = start_of(kinds)
    names = ("xml:space", "{http://www.w3.org/XML/1998/namespace}space")
    space = next((each.default for name in names for each in start.attributes_named(name)), None)
    return not holds_text(kinds) and all(each.allows_blanks for each in kinds), space
