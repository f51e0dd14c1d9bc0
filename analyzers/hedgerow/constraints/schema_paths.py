"""What a schema says about the paths of rules: which can occur, and how often."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from math import inf
from typing import NamedTuple

from hedgerow.constraints.paths import TEXT, Path, Step
from hedgerow.schema import patterns
from hedgerow.schema.grammar import AttributeType, ElementType, Grammar, Value
from hedgerow.schema.names import NameClass
from hedgerow.schema.patterns import NOTHING, Choice, Pattern, Repeat, Symbol, symbols
from hedgerow.schema.reach import reached
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.syntax.namespaces import is_declaration

Parents = frozenset[ElementType | None]
"""The types that a path may end at; None is the document."""
DOCUMENT: Parents = frozenset([None])


class Offer(NamedTuple):
    name: str
    """An expanded name, the same after `@`, or `text()`."""
    types: Parents
    """Empty unless it is an element."""


class SchemaPaths:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self._symbols: dict[ElementType | None, list[Symbol]] = {}
        self._below: dict[Parents, Parents] = {}

    def follow(self, path: Path) -> tuple[int, Parents]:
        """How many steps can occur, and the types at the last element that is reached."""
        parents = DOCUMENT
        for number, step in enumerate(path):
            found = self._taken(self.below(parents) if step.deep else parents, step)
            if not found:
                return number, parents
            if step.is_element:
                parents = frozenset(each for each in found if isinstance(each, ElementType))
        return len(path), parents

    def allows(self, path: Path) -> bool:
        return self.follow(path)[0] == len(path)

    def below(self, parents: Parents) -> Parents:
        """With all their descendants."""
        if parents not in self._below:
            found = reached(parents, lambda parent: (e for e in self._inside(parent) if isinstance(e, ElementType)))
            self._below[parents] = frozenset(found)
        return self._below[parents]

    def can_reach(self, parents: Parents, step: Step) -> bool:
        return bool(self._taken(self.below(parents), step))

    def offers(self, parents: Parents) -> list[Offer]:
        """What the schema names inside these types: elements, then attributes, then text."""
        found: dict[str, set[ElementType]] = {}
        for parent in sorted(parents, key=lambda each: each.serial if each else 0):
            for symbol in self._inside(parent):
                if isinstance(symbol, ElementType):
                    for name in symbol.names.listed:
                        found.setdefault(name, set()).add(symbol)
                elif isinstance(symbol, AttributeType):
                    found |= {f"@{name}": set() for name in symbol.names.listed if not is_declaration(name)}
                elif _is_text(symbol):
                    found[TEXT] = set()
        offers = [Offer(name, frozenset(types)) for name, types in found.items()]
        return sorted(offers, key=lambda offer: (offer.name == TEXT, offer.name[0] == "@"))

    def is_open(self, parents: Parents) -> bool:
        """Whether they may hold names that the schema does not spell out."""
        inside = (symbol for parent in parents for symbol in self._inside(parent))
        return any(isinstance(each, ElementType | AttributeType) and each.names.is_wildcard for each in inside)

    def occurrences(self, path: Path) -> tuple[float, float]:
        """Bounds on how often the last step of a simple path occurs in one parent."""
        count, parents = self.follow(path[:-1])
        step = path[-1]
        if count < len(path) - 1 or step.name == TEXT:
            return 0, inf

        def bounds(symbol: Symbol) -> tuple[float, float]:
            is_named = isinstance(symbol, ElementType | AttributeType) and not symbol.names.is_wildcard
            fits = self.takes(symbol, step)
            return fits and is_named and len(symbol.names.names) == 1, fits  # type: ignore[attr-defined]

        found = [_bounds(self._content(parent), bounds) for parent in parents]
        return min(least for least, _ in found), max(most for _, most in found)

    def takes(self, symbol: Symbol, step: Step) -> bool:
        if isinstance(symbol, ElementType | AttributeType):
            is_kind = step.is_element if isinstance(symbol, ElementType) else step.name[0] == "@"
            return is_kind and self.name_in(symbol.names, step) is not None
        return step.name == TEXT and _is_text(symbol)

    def name_in(self, names: NameClass, step: Step) -> str | None:
        """A member that the step accepts."""
        local = step.name.removeprefix("@")
        for name in names.listed:
            # A DTD knows only prefixes, so any namespace may be meant.
            in_namespace = step.namespace in (None, namespace_of(name)) or not self.grammar.has_namespaces
            if local in ("*", local_of(name)) and in_namespace:
                return name
        namespaces = ["", *names.namespaces, "urn:other"] if step.namespace is None else [step.namespace]
        candidates = (f"{{{each}}}{local}" if each else local for each in namespaces if names.is_wildcard)
        return next((name for name in candidates if name in names), None)

    def _taken(self, parents: Iterable[ElementType | None], step: Step) -> set[Symbol]:
        inside = {symbol for parent in parents for symbol in self._inside(parent)}
        return {symbol for symbol in inside if self.takes(symbol, step)}

    def _content(self, parent: ElementType | None) -> Pattern:
        return self.grammar.start if parent is None else parent.content

    def _inside(self, parent: ElementType | None) -> list[Symbol]:
        if parent not in self._symbols:
            found = symbols(self._content(parent), Symbol)
            self._symbols[parent] = [s for s in found if not (isinstance(s, ElementType) and s.content is NOTHING)]
        return self._symbols[parent]


def _is_text(symbol: Symbol) -> bool:
    return symbol is patterns.TEXT or isinstance(symbol, Value)


def _bounds(pattern: Pattern, of_symbol: Callable[[Symbol], tuple[float, float]]) -> tuple[float, float]:
    @cache
    def visit(part: Pattern) -> tuple[float, float]:
        if isinstance(part, Symbol):
            return of_symbol(part)
        least, most = [visit(item)[0] for item in part.items], [visit(item)[1] for item in part.items]
        if isinstance(part, Choice):
            return min(least), max(most)
        if isinstance(part, Repeat):
            return least[0] * part.least, most[0] and most[0] * (inf if part.most is None else part.most)
        return sum(least), sum(most)

    return visit(pattern)
