"""The cheap test: an update cannot change what is read if the two have no types and no names in common.

It knows nothing of siblings or of where a type occurs, and settles most pairs all the same.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from hedgerow.expressions.tree import NodeKind
from hedgerow.independence.change import settled
from hedgerow.independence.formulas import ANY_VALUE, FALSE, IS_ELEMENT, TRUE, Formula, Label, Op, negated
from hedgerow.independence.routes import Action, Aspect, Made, Read, Route, Shape, Write, parents, reach
from hedgerow.independence.schemas import DOCUMENT, NO_NAMES, Alphabet, Schema
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.patterns import Symbol

Types = frozenset[Symbol]


@dataclass(slots=True)
class Extent:
    names: set[tuple[NodeKind, str | None]] = field(default_factory=set)
    """The names that are asked for, or that come or go; None stands for any."""
    holders: set[Symbol] = field(default_factory=set)
    """The types of which any child may matter, or of which some child changes."""

    def meets(self, written: Extent) -> bool:
        return not (
            self.holders.isdisjoint(written.holders)
            and self.names.isdisjoint(written.names)
            and not any((kind, None) in written.names for kind, _ in self.names)
        )


class TypeSets:
    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self._children: dict[Types, Types] = {}
        self._below: dict[Types, Types] = {}
        self._passing: dict[tuple[Types, Formula], Types] = {}
        self._reads: dict[Read, Extent] = {}

    def at(self, routes: Iterable[Route]) -> Types:
        """The types that the routes' nodes may have, going by their names and those of their children."""
        found: set[Symbol] = set()
        for route in routes:
            types: Types = frozenset([DOCUMENT])
            for guard, loops, *_ in route[:-1]:
                types = self.below(types) if loops else self.children(self._holding(types, guard))
            found |= self._holding(types, route[-1].guard)
        return frozenset(found)

    def _holding(self, types: Types, guard: Formula) -> Types:
        """Those that pass, and may have the children that the guard asks for. That is so only before an update."""
        types = self.passing(types, guard)
        for part in guard.parts if guard.op is Op.AND else (guard,):
            for child in part.parts if part.op in (Op.SOME, Op.ORDERED) and part.positive else ():
                fitting = self.passing(self.children(types), child)
                types = frozenset(each for each in types if not fitting.isdisjoint(self.schema.children(each)))
        return types

    def children(self, types: Types) -> Types:
        if types not in self._children:
            self._children[types] = frozenset().union(*map(self.schema.children, types))
        return self._children[types]

    def below(self, types: Types) -> Types:
        """With the types themselves."""
        if types not in self._below:
            found, level = types, types
            while level := self.children(level) - found:
                found |= level
            self._below[types] = found
        return self._below[types]

    def passing(self, types: Types, guard: Formula) -> Types:
        if (types, guard) not in self._passing:
            alphabet = Alphabet(each.data for each in guard.walk(set()) if each.op is Op.TEST)
            self._passing[types, guard] = frozenset(
                symbol
                for symbol in types
                if any(
                    label and settled(guard, label) is not FALSE for _, label in self.schema.labels(symbol, alphabet)
                )
            )
        return self._passing[types, guard]

    def read(self, read: Read) -> Extent:
        if read not in self._reads:
            extent = Extent()
            end = ANY_VALUE if read.aspect & (Aspect.STRING | Aspect.CONTENT) else TRUE
            self._visit(reach(read.route, end), frozenset([DOCUMENT]), extent)
            self._reads[read] = extent
        return self._reads[read]

    def _visit(self, formula: Formula, types: Types, extent: Extent) -> None:
        op = formula.op
        if op is Op.TEST and formula.data.local:
            extent.names.add((formula.data.kind, formula.data.local))
        elif op is Op.FACT:
            extent.holders |= self.below(types)
        elif op in (Op.EVERY, Op.NO_CHAIN):
            self._visit(negated(formula), types, extent)
        elif op in (Op.SOME, Op.ORDERED) and not all(map(_is_named, formula.parts)):
            extent.holders |= types
        if op in (Op.SOME, Op.ORDERED):
            types = self.children(types)
        elif op is Op.CHAIN:
            types = self.below(types)
            extent.holders |= frozenset() if _is_named(formula) else types
        elif op is Op.AND:
            # A node that fails a test may be renamed to pass it, but that is noticed by its new name.
            types = self.passing(types, formula)
        for part in formula.parts if op not in (Op.EVERY, Op.NO_CHAIN) else ():
            self._visit(part, types, extent)

    def written(self, writes: Iterable[Write]) -> Extent:
        extent = Extent()
        for route, action, shapes, _ in writes:
            types = self.at([route])
            if not types:
                continue
            if action is Action.REWRITE:
                peers = frozenset(peer for each in types for peer in self.schema.peers(each))
                extent.names.update(self._names(self.below(self.children(peers))))
                extent.holders |= self.below(peers)
                types = frozenset(each for each in types if not isinstance(each, ElementType))
            if action is Action.INSERT:
                extent.holders |= types
            elif types:
                extent.holders |= self.at(parents(route))
                extent.names.update(self._names(self.below(types) if action is Action.REMOVE else types))
            extent.names.update(name for shape in shapes for name in self._names_in(shape))
        return extent

    def _names_in(self, shape: Shape) -> Iterator[tuple[NodeKind, str | None]]:
        if not isinstance(shape, Made):
            yield from self._names(self.below(self.at([shape])))
        elif shape.label is None:
            yield from ((kind, None) for kind in NodeKind)
        else:
            yield shape.label.kind, shape.label.local
            yield from (name for child in shape.children for name in self._names_in(child))

    def _names(self, types: Types) -> Iterator[tuple[NodeKind, str | None]]:
        for symbol in types:
            is_open = self.schema.is_open(symbol)
            yield from ((label.kind, None if is_open else label.local) for label in self.labels([symbol]))

    def labels(self, types: Iterable[Symbol]) -> list[Label]:
        return [label for symbol in types for _, label in self.schema.labels(symbol, NO_NAMES) if label]


def _is_named(formula: Formula) -> bool:
    """Whether it holds only if a node with one of a few names is there."""
    if formula.op is Op.TEST:
        return formula.positive and formula.data.local is not None
    if formula.op is Op.CHAIN:
        return _is_named(formula.parts[1]) and (formula.parts[0] is IS_ELEMENT or _is_named(formula.parts[0]))
    if formula.op is Op.AND:
        return any(part.op is not Op.CHAIN and _is_named(part) for part in formula.parts)
    return formula.op is Op.OR and all(map(_is_named, formula.parts))
