"""The one grammar: a regular tree grammar with attributes and datatypes.

DTD, XSD and RELAX NG compile to it, and every analysis reads it without asking which it was.
An element type is apart from its names: one name may have many types, and one type many names.
Contents are compiled when first asked for, since a document uses a small part of a large schema.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from threading import RLock
from typing import Literal, NamedTuple

from hedgerow.schema.datatypes import ANY_TEXT, POSSIBLE_ID, Context, Datatype
from hedgerow.schema.names import ANY_NAME, NameClass
from hedgerow.schema.patterns import NOTHING, TEXT, Pattern, Symbol, choice, interleave, repeat, symbols
from hedgerow.syntax import recovery
from hedgerow.syntax.names import local_of
from hedgerow.syntax.nodes import Element, View
from hedgerow.text.diagnostics import Problem, Span

# Documents in different threads share a grammar, and must see the same symbols.
_compiling = RLock()


class Value(Symbol):
    """The whole content of an element, as one value."""

    def __init__(self, datatype: Datatype) -> None:
        super().__init__()
        self.datatype = datatype


class AttributeType(Symbol):
    has_attributes = True

    def __init__(
        self,
        names: NameClass,
        datatype: Datatype,
        declaration: Span | None = None,
        default: str | None = None,
    ) -> None:
        super().__init__()
        self.names = names
        self.datatype = datatype
        self.declaration = declaration
        self.default = default
        self.inheritable = False
        """Whether `ElementType.refine` sees it on descendants too."""


class End(Symbol):
    """Stands after a type's content, so that a state knows which of several types are complete."""

    def __init__(self, of: ElementType) -> None:
        super().__init__()
        self.of = of


class Path(NamedTuple):
    """A downward path from an element, to elements or to their attributes."""

    any_depth: bool
    steps: tuple[NameClass, ...]
    attribute: NameClass | None = None


@dataclass(eq=False, slots=True)
class Identity:
    """Within each element that declares it, the selected elements are told apart by, or refer by, their fields."""

    kind: Literal["key", "unique", "keyref"]
    name: str
    selector: tuple[Path, ...]
    fields: tuple[tuple[Path, ...], ...]
    field_labels: tuple[str, ...]
    declaration: Span | None = None
    refers_to: Identity | None = None


class Refusal(Exception):
    """An element cannot take the type that its attributes ask for. `attribute` is an expanded name."""

    def __init__(self, message: str, attribute: str | None = None) -> None:
        super().__init__(message)
        self.attribute = attribute


# Takes the attributes by expanded name and the inherited ones; returns the type to check against. Raises Refusal.
Refine = Callable[[Mapping[str, str], Mapping[str, str], Context], "ElementType"]
# Takes an element whose content is otherwise valid; returns what is wrong with it, and the rule's place.
Assertion = Callable[[Element], tuple[str, Span | None] | None]


class ElementType(Symbol):
    priority = 0
    """Where types compete for a child, only those of the highest priority count."""
    allows_blanks = True
    """False if it must be empty even of white space."""
    refine: Refine | None = None
    """Asked when the tag has one of the grammar's `steering` attributes, or if `always_refined`."""
    always_refined = False
    variants: Callable[[], Iterable[tuple[Mapping[str, str], ElementType]]] | None = None
    """Every type that `refine` may give, each with steering attributes that ask for it, as expanded names."""
    is_skipped = False
    """Whether keys pass over it and all inside."""
    is_nil = False
    """Whether it stands for a value that is declared absent."""
    identities: tuple[Identity, ...] = ()
    assertions: tuple[Assertion, ...] = ()

    def __init__(self, names: NameClass, content: Callable[[], Pattern], declaration: Span | None = None) -> None:
        super().__init__()
        self.names = names
        self.declaration = declaration
        self.end = End(self)
        self._compile = content
        self._content: Pattern | None = None

    @property
    def content(self) -> Pattern:
        """Its attributes, children and text. NOTHING if the name is mentioned but cannot be used."""
        if self._content is None:
            with _compiling:
                self._content = self._content or self._compile()
        return self._content

    def __repr__(self) -> str:
        return f"ElementType({'|'.join(self.names.listed) or '*'})"


def open_type(children: Callable[[], Pattern] = lambda: NOTHING, datatype: Datatype = ANY_TEXT) -> ElementType:
    """A type of any name with any attributes, text and children. Those that fit `children` are checked."""

    def content() -> Pattern:
        return interleave(repeat(AttributeType(ANY_NAME, datatype)), TEXT, repeat(choice(children(), result)))

    result = ElementType(ANY_NAME, content)
    result.priority = -100
    return result


class Grammar:
    typed_root: ElementType | None = None
    """Stands in for an undeclared root whose `steering` attributes may give it a type."""
    ids_name_parents = False
    """Whether an ID in an element's content names its parent, and one element may have the same ID twice."""
    namespaces: frozenset[str] | None = None
    """Of an XSD set: the namespaces that it has files for."""

    def __init__(
        self,
        language: str,
        start: Pattern,
        *,
        declared: Callable[[], Pattern] = lambda: NOTHING,
        has_namespaces: bool = True,
        steering: frozenset[str] = frozenset(),
        ignored: frozenset[str] = frozenset(),
    ) -> None:
        self.language = language
        self.start = start
        """A choice of the types that the root may have."""
        self.has_namespaces = has_namespaces
        """False if names are compared as written and namespace declarations are plain attributes."""
        self.sees_markup = not has_namespaces
        """Whether a comment or a CDATA section counts as content even if it adds no text, as for a DTD."""
        self.steering = steering
        """Attributes that can change an element's type."""
        self.ignored = ignored
        """Attributes that any element may have."""
        self.root: str | None = None
        """The name that `start` was narrowed to."""
        self._declared = declared
        self._rooted: dict[str, Grammar] = {}

    def rooted(self, name: str) -> Grammar:
        """The same grammar with only this root. A name without a namespace matches in any namespace."""
        if name not in self._rooted:
            result = copy(self)

            def named(types: Iterable[ElementType]) -> list[ElementType]:
                return [each for each in types if any(name in (n, local_of(n)) for n in each.names.listed)]

            # A part of a larger work has a root that the schema only allows further in.
            result.start = choice(*(named(symbols(self.start, ElementType)) or named(self.types)))
            result.root = name
            result._declared = lambda: choice(self.start, self._declared())
            self._rooted.setdefault(name, result)
        return self._rooted[name]

    @cached_property
    def types(self) -> list[ElementType]:
        """All of them. This compiles the whole schema."""
        seen: set[Pattern] = set()
        found = list(symbols(choice(self.start, self._declared()), ElementType, seen))
        for each in found:
            found.extend(symbols(each.content, ElementType, seen))
        return found

    @cached_property
    def by_name(self) -> dict[str, list[ElementType]]:
        """The usable types of each name that the schema spells out."""
        named = defaultdict(list)
        for each in self.types:
            for name in each.names.listed if each.content is not NOTHING else ():
                named[name].append(each)
        return dict(named)

    @cached_property
    def stranger(self) -> ElementType:
        """For an element that the schema does not know. What is known inside it is still checked."""
        return open_type(lambda: choice(*(each for types in self.by_name.values() for each in types)), POSSIBLE_ID)

    def holds(self, parent: str, child: str) -> bool | None:
        """Recovery's hints. They go by local names, as prefixes cannot be trusted in a broken text."""
        types = self._by_local_name.get(local_of(parent))
        if not types:
            return None
        if parent not in self._held:
            self._held[parent] = {name for each in types for name in _held_names(each)}
        held = self._held[parent]
        return local_of(child) in held or (child != recovery.TEXT and "*" in held)

    @cached_property
    def _held(self) -> dict[str, set[str]]:
        return {}

    @cached_property
    def _by_local_name(self) -> dict[str, list[ElementType]]:
        named: dict[str, list[ElementType]] = defaultdict(list)
        for name, types in self.by_name.items():
            named[local_of(name)] += types
        return named


def _held_names(parent: ElementType) -> set[str]:
    names: set[str] = set()
    for symbol in symbols(parent.content, Symbol):
        if isinstance(symbol, ElementType):
            names.update(map(local_of, symbol.names.listed), "*" if symbol.names.is_wildcard else "")
        elif symbol is TEXT or isinstance(symbol, Value):
            names.add(recovery.TEXT)
    return names


class Compiled(NamedTuple):
    """A schema that was read. With an error among the problems, there is usually no grammar."""

    grammar: Grammar | None
    problems: list[Problem]
    checks: tuple[Callable[[View], list[Problem]], ...] = ()
    """Rules that need the whole document, so they run behind the keystroke."""


NO_GRAMMAR = Grammar("", open_type())
"""Accepts every well-formed document."""
