"""Documents under construction: trees that know their types, so that they stay valid while they are varied.

A `Sketch` of `repair/smallest.py` cannot serve: it is frozen, has forgotten its types, and holds no comments or blanks.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import NamedTuple

from hedgerow.independence.formulas import Fact
from hedgerow.independence.schemas import BLANK, COMMENT, DOCUMENT, INSTRUCTION, Body, Schema
from hedgerow.independence.search import Found
from hedgerow.repair.spelling import Speller, attribute_text
from hedgerow.schema.automaton import state_of
from hedgerow.schema.grammar import AttributeType, ElementType, Value
from hedgerow.schema.patterns import TEXT, Symbol
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.names import local_of
from hedgerow.syntax.namespaces import Scope

_INDENT = "  "


@dataclass(eq=False, slots=True)
class Draft:
    symbol: Symbol
    name: str
    body: Body
    children: list[Draft] = field(default_factory=list)
    """With the attributes."""
    facts: tuple[tuple[Fact, bool], ...] = ()
    text: str | None = None
    """Of a leaf; None until it is given a value."""
    suggestion: Found | None = None
    after: Draft | None = None
    """What an update of a class makes of it."""

    @staticmethod
    def of(found: Found) -> Draft:
        children = [Draft.of(child) for child in found.children]
        return Draft(found.symbol, found.name, found.body, children, found.facts, suggestion=found.rewritten)

    @property
    def is_attribute(self) -> bool:
        return isinstance(self.symbol, AttributeType)

    @property
    def is_leaf(self) -> bool:
        return not (isinstance(self.symbol, ElementType) or self.symbol is DOCUMENT)

    @property
    def is_text(self) -> bool:
        return self.symbol in (TEXT, BLANK) or isinstance(self.symbol, Value)

    def copy(self) -> Draft:
        return replace(self, children=[child.copy() for child in self.children], after=None)

    def walk(self) -> Iterator[Draft]:
        yield self
        for child in self.children:
            yield from child.walk()

    def pairs(self) -> list[tuple[Draft, Draft]]:
        """Each node below, after its parent."""
        return [(parent, child) for parent in self.walk() for child in parent.children]

    def accepts(self, children: Sequence[Draft]) -> bool:
        attributes = [child for child in children if child.is_attribute]
        state = state_of(self.body.pattern)
        for attribute in attributes:
            state = state.after([attribute.symbol])
        state = state.opened
        for child in children:
            state = state if child.is_attribute else state.after([child.symbol])
        return state.pattern.nullable and len({each.name for each in attributes}) == len(attributes)

    def fitted(self, content: Sequence[Draft], schema: Schema) -> list[Draft] | None:
        """A copy with the types that it has here, if it is valid as this node's content."""
        allowed, copies = schema.children(self.symbol), []
        for child in content:
            fitting = (
                each
                for each in allowed
                if (child.is_attribute and isinstance(each, AttributeType) and child.name in each.names)
                or (child.is_text and (each is TEXT or isinstance(each, Value)))
            )
            copies.append(replace(child.copy(), symbol=next(fitting, child.symbol)))
        return copies if self.accepts(copies) else None

    def add(self, child: Draft, random: Random) -> bool:
        """Put a child at some place where it fits."""
        places = list(range(len(self.children) + 1))
        random.shuffle(places)
        return any(self._change([*self.children[:at], child, *self.children[at:]]) for at in places)

    def remove(self, child: Draft) -> bool:
        return self._change([each for each in self.children if each is not child])

    def _change(self, children: list[Draft]) -> bool:
        if is_valid := self.accepts(children):
            self.children = children
        return is_valid

    def merge(self, other: Draft, random: Random, apart: float) -> None:
        """Take in what another draft of this type has. With the chance `apart`, a child goes beside its like."""
        self.facts = self.facts or other.facts
        free = list(self.children)
        for child in other.children:
            alike = [
                each for each in free if (each.symbol, each.name, each.body) == (child.symbol, child.name, child.body)
            ]
            if (not alike or (not child.is_leaf and random.random() < apart)) and self.add(child, random):
                continue
            if alike:
                free.remove(twin := random.choice(alike))
                twin.merge(child, random, apart)


class Style(NamedTuple):
    has_namespaces: bool
    has_prefixes: bool = False
    """Whether a namespace gets a prefix instead of becoming the default."""
    is_indented: bool = False


class Writing:
    """The text of a draft, before or after the update."""

    def __init__(self, document: Draft, style: Style, is_after: bool = False) -> None:
        self.places: dict[int, Draft] = {}
        """Each node but the attributes, by its offset."""
        self._style = style
        self._is_after = is_after
        self.text = ""
        for child in self._state(document).children:
            self._write(child, Scope(), "\n" if style.is_indented else "")
        self.text += "\n" * style.is_indented

    def _state(self, draft: Draft) -> Draft:
        return draft.after if self._is_after and draft.after else draft

    def _write(self, draft: Draft, scope: Scope, gap: str) -> None:
        self.places.setdefault(len(self.text), draft)
        draft = self._state(draft)
        if draft.is_leaf:
            text = draft.text or ""
            marked = {COMMENT: f"<!--{text}-->", INSTRUCTION: f"<?{draft.name} {text}?>"}
            self.text += marked.get(draft.symbol, escaped(text).replace(">", "&gt;"))
            return
        speller = Speller(scope)
        name = speller.name(draft.name, may_change_default=not self._style.has_prefixes)
        values = {each.name: self._state(each).text or "" for each in draft.children if each.is_attribute}
        for key, value in draft.body.steering.items():
            values[key] = speller.name(value, attribute=True) if local_of(key) == "type" else value
        attributes = "".join(attribute_text(speller.name(key, attribute=True), value) for key, value in values.items())
        self.text += f"<{name}{speller.declarations}{attributes}"
        children = [each for each in draft.children if not each.is_attribute and self._state(each).text != ""]
        if not children:
            self.text += "/>"
            return
        self.text += ">"
        inner = gap + _INDENT if gap and not any(each.is_text for each in children) else ""
        for child in children:
            self.text += inner
            self._write(child, speller.scope if self._style.has_namespaces else scope, inner)
        self.text += f"{inner and gap}</{name}>"
