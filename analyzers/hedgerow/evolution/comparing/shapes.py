"""A grammar as comparisons need it: reduced, and with attributes, value and children apart.

RELAX NG lets attributes and children depend on each other. Such a type has several shapes, and
within one shape every attribute is independent of the rest.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

from hedgerow.evolution.names import expanded_in_dtd
from hedgerow.evolution.values import NO_TEXT
from hedgerow.repair.smallest import plain_type, size_of
from hedgerow.schema.datatypes import ANY_TEXT, NO_CONTEXT, Datatype
from hedgerow.schema.grammar import AttributeType, ElementType, Grammar, Refusal, Value
from hedgerow.schema.names import NameClass
from hedgerow.schema.patterns import (
    EMPTY,
    NOTHING,
    TEXT,
    Choice,
    Pattern,
    Repeat,
    Symbol,
    choice,
    derive,
    repeat,
    substitute,
    symbols,
)
from hedgerow.schema.relaxng.values import BLANK
from hedgerow.schema.xsd.builtins import built_in
from hedgerow.syntax.names import expanded, local_of, namespace_of
from hedgerow.syntax.namespaces import XSI, is_declaration
from hedgerow.text.work import OutOfBudget, pulse

NIL = expanded(XSI, "nil")
_MOST_SHAPES = 2_000
_TRUE = built_in("token").with_facets(enumeration={"true": "true", "1": "1"})


class Slot(NamedTuple):
    type: AttributeType
    is_required: bool


_NIL_SLOT = {NIL: Slot(AttributeType(NameClass.of(NIL), _TRUE), True)}


@dataclass(eq=False)
class Shape:
    children: Pattern
    """Element types and TEXT; NOTHING if the content is a value."""
    value: Datatype | None = None
    attributes: dict[str, Slot] = field(default_factory=dict)
    wildcards: tuple[AttributeType, ...] = ()
    allows_blanks: bool = True
    is_exact: bool = True
    """False if it accepts a little more than the schema does."""

    @cached_property
    def text(self) -> Datatype | None:
        """What it may hold when it has no child elements; None if it needs some."""
        if self.value is not None or not self.children.nullable:
            return self.value
        if TEXT in self.children.first and derive(self.children, frozenset([TEXT])).nullable:
            return ANY_TEXT
        return BLANK if self.allows_blanks else NO_TEXT

    def slot(self, name: str) -> Slot | None:
        return self.attributes.get(name) or next((Slot(w, False) for w in self.wildcards if name in w.names), None)


class Side:
    """One of two schemas. With `expands`, a DTD's names get the namespaces that its defaults declare."""

    def __init__(self, grammar: Grammar, expands: bool = False) -> None:
        self.grammar = grammar
        self.expands = expands and not grammar.has_namespaces
        self.written: dict[str, str] = {}
        """The DTD's spelling of each name that was expanded."""
        self.starts = [each for each in symbols(grammar.start, ElementType) if size_of(each) < inf]
        self.held: dict[ElementType, list[ElementType]] = {}
        """The types that some document uses, each with those that it may hold."""
        self._children: dict[ElementType, Pattern] = {}
        self._reach()

    def _reach(self) -> None:
        inside: dict[Pattern, tuple[Pattern, list[ElementType]]] = {}
        pending, seen = list(self.starts), set(self.starts)
        for kind in pending:
            pulse()
            pattern = _without_attributes((plain_type(kind) or kind).content)
            if pattern not in inside:
                reduced, found = pattern, list(symbols(pattern, ElementType))
                if any(each not in seen and size_of(each) == inf for each in found):
                    reduced = _usable(pattern)
                    found = list(symbols(reduced, ElementType))
                inside[pattern] = reduced, found
                pending += (each for each in found if each not in seen)
                seen.update(found)
            self._children[kind], self.held[kind] = inside[pattern]

    def children(self, kind: ElementType, with_text: bool = False) -> Pattern:
        """A type's content without attributes. A value counts as text."""
        text = TEXT if with_text else EMPTY
        return substitute(self._children[kind], lambda each: each if isinstance(each, ElementType) else text)

    def content(self, kind: ElementType) -> Pattern:
        """The same, with text and values as they are."""
        return self._children[kind]

    def reshaped(self, children: Callable[[ElementType], Pattern]) -> Side:
        """The same types, with nothing but these children."""
        result = copy(self)
        result.shapes = {kind: [Shape(children(kind))] for kind in self.held}
        return result

    def moved(self, old: str, new: str) -> Side:
        """The same, with the elements of one namespace in another."""

        def name(each: str) -> str:
            return expanded(new, local_of(each)) if namespace_of(each) == old else each

        result = copy(self)
        result.names = {
            kind: replace(
                each,
                names=frozenset(map(name, each.names)),
                namespaces=frozenset(new if uri == old else uri for uri in each.namespaces),
            )
            for kind, each in self.names.items()
        }
        return result

    @cached_property
    def shapes(self) -> dict[ElementType, list[Shape]]:
        """Raises OutOfBudget."""
        known: dict[tuple[Pattern, bool], list[Shape]] = {}

        def of(kind: ElementType) -> list[Shape]:
            key = kind.content, kind.allows_blanks
            if key not in known:
                known[key] = [s for slots, rest in _split(kind.content) for s in self._shapes(slots, rest, key[1])]
            return known[key]

        result = {}
        for kind in self.held:
            pulse()
            result[kind] = of(plain_type(kind) or kind)
            with suppress(Refusal):
                if kind.refine and (nil := kind.refine({NIL: "true"}, {}, NO_CONTEXT)).is_nil:
                    result[kind] = result[kind] + [replace(s, attributes=s.attributes | _NIL_SLOT) for s in of(nil)]
        return result

    def _shapes(self, slots: list[Slot], rest: Pattern, allows_blanks: bool) -> list[Shape]:
        shape = Shape(NOTHING, allows_blanks=allows_blanks)
        for slot in slots:
            names = slot.type.names
            if names.is_wildcard:
                shape.wildcards += (slot.type,)
            shape.is_exact &= not (slot.is_required and (names.is_wildcard or len(names.names) > 1))
            for name in () if names.is_wildcard else names.names:
                if not (self.expands and is_declaration(name)):
                    name = self._expanded(name, "") if self.expands else name
                    shape.is_exact &= name not in shape.attributes
                    shape.attributes[name] = slot if shape.is_exact else Slot(slot.type, False)
        values = [each for each in rest.first if isinstance(each, Value)]
        if values or any(each not in self.held for each in symbols(rest, ElementType)):
            rest = substitute(rest, lambda each: each if each is TEXT or each in self.held else NOTHING)
        shapes = [replace(shape, value=each.datatype) for each in values]
        return shapes + [replace(shape, children=rest)] * (rest is not NOTHING)

    @cached_property
    def names(self) -> dict[ElementType, NameClass]:
        if not self.expands:
            return {kind: kind.names for kind in self.held}
        outer = next((uri for kind in self.starts if (uri := self.declarations(kind).get("xmlns"))), "")
        return {
            kind: NameClass.of(self._expanded(kind.names.listed[0], self.declarations(kind).get("xmlns") or outer))
            for kind in self.held
        }

    def declarations(self, kind: ElementType) -> dict[str, str | None]:
        """The namespace declarations that a DTD allows on an element, with their defaults."""
        found = (each for each in kind.content.first if isinstance(each, AttributeType))
        return {name: each.default for each in found for name in each.names.names if is_declaration(name)}

    @cached_property
    def _prefixes(self) -> dict[str, str]:
        declared = (pair for kind in reversed(self.held) for pair in self.declarations(kind).items())
        return {name[6:]: uri for name, uri in declared if uri}

    def _expanded(self, name: str, default: str) -> str:
        result = expanded_in_dtd(name, default, self._prefixes)
        self.written[result] = name
        return result

    def named(self, name: str) -> list[ElementType]:
        listed, wildcards = self._by_name
        return listed.get(name, []) + [each for each in wildcards if name in self.names[each]]

    @cached_property
    def _by_name(self) -> tuple[dict[str, list[ElementType]], list[ElementType]]:
        listed: dict[str, list[ElementType]] = {}
        for kind, names in self.names.items():
            for name in () if names.is_wildcard else names.names:
                listed.setdefault(name, []).append(kind)
        return listed, [kind for kind, names in self.names.items() if names.is_wildcard]


def comparable_contents(types: Iterable[ElementType]) -> dict[ElementType, Pattern]:
    """Their contents, which are one pattern where two declarations have the same type.

    As compiled, each declaration of a simple type has a value symbol of its own.
    """
    values: dict[Datatype, Value] = {}

    def shared(symbol: Symbol) -> Pattern:
        return values.setdefault(symbol.datatype, symbol) if isinstance(symbol, Value) else symbol

    return {kind: substitute(kind.content, shared) for kind in types}


def representatives(classes: Iterable[NameClass]) -> list[str]:
    """One name for each set of names that these classes cannot tell apart."""
    classes = list(classes)
    listed = sorted({name for each in classes for name in each.names})
    namespaces = sorted({"", *(uri for each in classes for uri in each.namespaces), *map(namespace_of, listed)})
    local, other = "other", "urn:example"
    while local in map(local_of, listed) or other in namespaces:
        local, other = local + "-", other + "-"
    return listed + [expanded(uri, local) for uri in (*namespaces, other)]


def _without_attributes(pattern: Pattern) -> Pattern:
    return substitute(pattern, lambda _: EMPTY, only_attributes=True)


def _usable(pattern: Pattern) -> Pattern:
    def kept(symbol: Symbol) -> Pattern:
        return NOTHING if isinstance(symbol, ElementType) and size_of(symbol) == inf else symbol

    return substitute(pattern, kept)


def _split(pattern: Pattern) -> list[tuple[list[Slot], Pattern]]:
    """The pattern as alternatives, each of independent attributes and the rest."""
    if not pattern.has_attributes:
        return [([], pattern)]
    if isinstance(pattern, AttributeType):
        return [([Slot(pattern, True)], EMPTY)]
    if isinstance(pattern, Repeat) and pattern.least == 0 and isinstance(pattern.items[0], AttributeType):
        return [([Slot(pattern.items[0], False)], EMPTY)]
    parts = [_split(item) for item in pattern.items]
    if isinstance(pattern, Choice):
        return [option for part in parts for option in part]
    if isinstance(pattern, Repeat):
        return [*parts[0], ([], EMPTY)] if pattern.most == 1 else _repeated(parts[0], pattern.least)
    options: list[tuple[list[Slot], list[Pattern]]] = [([], [])]
    for part in parts:
        options = [(slots + more, [*rests, rest]) for slots, rests in options for more, rest in part]
        if len(options) > _MOST_SHAPES:
            raise OutOfBudget
    return [(slots, pattern.with_items(rests)) for slots, rests in options]


def _repeated(options: list[tuple[list[Slot], Pattern]], least: int) -> list[tuple[list[Slot], Pattern]]:
    """No schema language lets a group of attributes repeat, so each option is one attribute or has none."""
    free = [Slot(slot.type, False) for slots, _ in options for slot in slots]
    rest = choice(*(rest for slots, rest in options if not slots))
    if not least:
        return [(free, repeat(rest))]
    one_given = [[Slot(each.type, each is given) for each in free] for given in free]
    return [(free, repeat(rest, 1)), *((slots, repeat(rest)) for slots in one_given)]
