"""A grammar as the analysis sees it: every node that a query can meet, and all the types that it may have."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from hedgerow.expressions.tree import NodeKind, NodeTest
from hedgerow.independence.formulas import Label
from hedgerow.schema.datatypes import ANY_TEXT
from hedgerow.schema.grammar import NO_GRAMMAR, AttributeType, ElementType, Grammar, Value
from hedgerow.schema.names import NameClass
from hedgerow.schema.patterns import (
    EMPTY,
    NOTHING,
    TEXT,
    Pattern,
    Symbol,
    choice,
    interleave,
    optional,
    repeat,
    symbols,
)
from hedgerow.syntax.dtd import Dtd
from hedgerow.syntax.names import expanded, local_of, namespace_of
from hedgerow.syntax.namespaces import XML, is_declaration

BLANK, COMMENT, INSTRUCTION = Symbol(), Symbol(), Symbol()
"""No grammar mentions these, but queries see them."""
DOCUMENT = Symbol()
_LEAVES = {TEXT: NodeKind.TEXT, BLANK: NodeKind.TEXT, COMMENT: NodeKind.COMMENT, DOCUMENT: NodeKind.DOCUMENT}
_MARKUP = repeat(choice(COMMENT, INSTRUCTION))
_FILLING = repeat(choice(BLANK, COMMENT, INSTRUCTION))


class Body(NamedTuple):
    """One content that a node may have."""

    pattern: Pattern
    steering: Mapping[str, str]
    """The attributes that ask for it, with expanded names as values."""


class Alphabet:
    """The names that one question tells apart. All others behave alike, so one stands for them."""

    def __init__(self, tests: Iterable[NodeTest], labels: Iterable[Label] = ()) -> None:
        named: list[NodeTest | Label] = [*tests, *labels]
        pairs = [(each.local, each.namespace) for each in named]
        self.has_markup = any(each.kind in (NodeKind.COMMENT, NodeKind.INSTRUCTION) for each in named)
        self.locals = {local for local, _ in pairs if local}
        self.namespaces = {namespace for _, namespace in pairs if namespace is not None}
        self.other = next(name for n in range(len(self.locals) + 1) if (name := "other" + "s" * n) not in self.locals)

    def labels(self, kinds: Iterable[NodeKind]) -> list[Label]:
        """One for each name that is told apart, in any namespace."""
        return [Label(kind, local, None) for kind in kinds for local in (self.other, *sorted(self.locals))]

    def blurred(self, label: Label) -> Label:
        if label.local in self.locals or not label.local:
            return label
        return Label(label.kind, self.other, label.namespace)

    def members(self, names: NameClass) -> list[str]:
        if not names.is_wildcard:
            return names.listed
        other = self.other
        while any(local_of(name) == other for name in names.names) or other in self.locals:
            other += "s"
        namespaces = ["", *sorted((self.namespaces | names.namespaces) - {""}), "urn:" + other]
        found = list(names.listed)
        for local in (other, *sorted(self.locals)):
            fitting = [name for namespace in namespaces if (name := expanded(namespace, local)) in names]
            found += fitting if self.namespaces else fitting[:1]
        return found


NO_NAMES = Alphabet(())


class Schema:
    def __init__(self, grammar: Grammar | None = None, dtd: Dtd | None = None) -> None:
        self.grammar = grammar or NO_GRAMMAR
        self.dtd = dtd
        self.is_given = grammar is not None
        self._bodies: dict[Symbol, list[Body]] = {}
        self._children: dict[Symbol, list[Symbol]] = {}
        self._labels: dict[Symbol, list[tuple[str, Label | None]]] = {}
        self._peers: dict[Symbol, list[Symbol]] = {}
        self._outlines: dict[Pattern, frozenset[tuple[NodeKind, str]]] = {}
        self._defaults: dict[str | None, list[Label]] = {}
        self._anywhere = [AttributeType(NameClass.of(name), ANY_TEXT) for name in sorted(self.grammar.ignored)]

    def bodies(self, symbol: Symbol) -> list[Body]:
        if symbol not in self._bodies:
            if symbol is DOCUMENT:
                bodies = [Body(interleave(self.grammar.start, _MARKUP), {})]
            else:
                bodies = self._element_bodies(symbol) if isinstance(symbol, ElementType) else [Body(EMPTY, {})]
            self._bodies[symbol] = bodies
        return self._bodies[symbol]

    def _element_bodies(self, kind: ElementType) -> list[Body]:
        bodies: dict[object, Body] = {}
        for steering, variant in kind.variants() if kind.variants else [({}, kind)]:
            content = variant.content
            filling = _FILLING if variant.allows_blanks else EMPTY if self.grammar.sees_markup else _MARKUP
            # Values are not told apart, so one type of text stands for all.
            key = Value if isinstance(content, Value) else (content, filling)
            if content is not NOTHING and key not in bodies:
                bodies[key] = Body(interleave(content, filling, *map(optional, self._anywhere)), steering)
        return list(bodies.values())

    def children(self, symbol: Symbol) -> list[Symbol]:
        if symbol not in self._children:
            seen: set[Pattern] = set()
            self._children[symbol] = [c for body in self.bodies(symbol) for c in symbols(body.pattern, Symbol, seen)]
        return self._children[symbol]

    def outline(self, pattern: Pattern) -> frozenset[tuple[NodeKind, str]]:
        """The kinds and local names in it. Each kind also comes with '', and with '*' if it has a wildcard."""
        found = self._outlines.get(pattern)
        if found is None:
            if isinstance(pattern, Symbol):
                labels = [label for _, label in self.labels(pattern, NO_NAMES) if label]
                open_ = "*" if self.is_open(pattern) else ""
                found = frozenset((each.kind, local) for each in labels for local in (each.local, "", open_))
            else:
                found = frozenset().union(*map(self.outline, pattern.items))
            self._outlines[pattern] = found
        return found

    def is_open(self, symbol: Symbol) -> bool:
        """Whether it takes names that the schema does not list."""
        return symbol is INSTRUCTION or (isinstance(symbol, ElementType | AttributeType) and symbol.names.is_wildcard)

    def is_unmentioned(self, symbol: Symbol) -> bool:
        """Whether it may stand almost anywhere without the schema saying so."""
        return symbol in (BLANK, COMMENT, INSTRUCTION) or symbol in self._anywhere

    def labels(self, symbol: Symbol, alphabet: Alphabet) -> list[tuple[str, Label | None]]:
        """Its names, as the grammar and as queries have them. A namespace declaration is no node and has no label."""
        if symbol in self._labels:
            return self._labels[symbol]
        if symbol is INSTRUCTION:
            return [(name, Label(NodeKind.INSTRUCTION, name)) for name in (alphabet.other, *sorted(alphabet.locals))]
        if not isinstance(symbol, ElementType | AttributeType):
            return [("", Label(_LEAVES.get(symbol, NodeKind.TEXT)))]
        kind = NodeKind.ELEMENT if isinstance(symbol, ElementType) else NodeKind.ATTRIBUTE
        found = [(name, self._label(kind, name)) for name in alphabet.members(symbol.names)]
        if not symbol.names.is_wildcard:
            self._labels[symbol] = found
        return found

    def listed_names(self, symbol: Symbol) -> list[str]:
        """The local names that the schema spells out for it."""
        if not isinstance(symbol, ElementType | AttributeType) or self.is_unmentioned(symbol):
            return []
        return [label.local for label in self._attributes(symbol.names.listed)]

    def _label(self, kind: NodeKind, name: str) -> Label | None:
        if self.grammar.has_namespaces:
            return Label(kind, local_of(name), namespace_of(name))
        if kind is NodeKind.ATTRIBUTE and is_declaration(name):
            return None
        prefix, _, local = name.rpartition(":")
        is_open = prefix or (kind is NodeKind.ELEMENT and self.declares_namespaces)
        return Label(kind, local, XML if prefix == "xml" else None if is_open else "")

    def peers(self, symbol: Symbol) -> list[Symbol]:
        """The types that an element may have once its content is rewritten. Only RELAX NG chooses by content."""
        if not (isinstance(symbol, ElementType) and self.grammar.language.startswith("RELAX")):
            return [symbol]
        if symbol not in self._peers:
            self._peers[symbol] = list(
                dict.fromkeys([symbol, *(each for each in self.grammar.types if _overlap(each, symbol))])
            )
        return self._peers[symbol]

    # What a DTD does to the nodes of a document

    @cached_property
    def declares_namespaces(self) -> bool:
        return self.dtd is not None and any("xmlns" in each for each in self.dtd.attributes.values())

    def defaults(self, local: str | None) -> list[Label]:
        """The attributes that elements with this local name, or with any, have without their being written."""
        if local not in self._defaults:
            lists = self.dtd.attributes.items() if self.dtd else ()
            own = (each for name, found in lists if local in (None, name.rpartition(":")[2]) for each in found.values())
            self._defaults[local] = self._attributes(each.name for each in own if each.default is not None)
        return self._defaults[local]

    @cached_property
    def normalised(self) -> list[Label]:
        """The attributes whose spaces are collapsed on some element."""
        lists = self.dtd.attributes.values() if self.dtd else ()
        return self._attributes(each.name for found in lists for each in found.values() if each.type != "CDATA")

    def _attributes(self, names: Iterable[str]) -> list[Label]:
        return [label for name in dict.fromkeys(names) if (label := self._label(NodeKind.ATTRIBUTE, name))]


def _overlap(first: ElementType, second: ElementType) -> bool:
    if first.names.is_wildcard or second.names.is_wildcard:
        return bool(first.names & second.names)
    return not first.names.names.isdisjoint(second.names.names)
