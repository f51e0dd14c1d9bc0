"""Inclusion of any two tree grammars, with a smallest document that refutes it.

Trees of the first grammar are built bottom-up in order of size, each with the set of types that the
second grammar can give it. A tree is passed over if a smaller one of its type fits fewer of them.
A row is an element whose children are not finished.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from hedgerow.evolution.comparing.pairing import Pairing, filler
from hedgerow.evolution.comparing.shapes import Shape
from hedgerow.evolution.names import short
from hedgerow.evolution.values import accepts
from hedgerow.evolution.words import Steps, either
from hedgerow.repair.smallest import Filler, Sketch
from hedgerow.schema.datatypes import PLACEHOLDER
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.patterns import NOTHING, TEXT, Pattern, Symbol
from hedgerow.syntax.namespaces import is_declaration
from hedgerow.text.work import Budget

# Sizes count elements first; attributes and text only break ties.
ELEMENT = 1 << 20
SOME_TEXT = Sketch("", value=Filler("x", True))

_Attributes = tuple[tuple[str, Filler], ...]
_Rivals = frozenset[tuple[int, Pattern]]


class _Tree(NamedTuple):
    kind: Symbol
    fits: frozenset[Symbol]
    sketch: Sketch
    size: int


@dataclass(eq=False, slots=True)
class _Start:
    """A type under one name and in one shape, with the other grammar's types that might match it."""

    kind: ElementType
    name: str
    rivals: list[tuple[ElementType, Shape]]


class _Row(NamedTuple):
    start: _Start
    state: Pattern
    rivals: _Rivals
    has_elements: bool
    attributes: _Attributes
    children: tuple[Sketch, ...]
    size: int


def smallest_outside(
    pairing: Pairing,
    rivals_of: Callable[[ElementType, str], list[ElementType]],
    budget: Budget,
    other_is_relaxed: bool = False,
) -> tuple[int, Sketch] | None:
    """The witness and its number of elements; None if there is none. Raises OutOfBudget."""
    search = _Search(pairing, budget, other_is_relaxed)
    for kind, shapes in pairing.own.shapes.items():
        for name in pairing.names(pairing.own, kind):
            rivals = [(each, shape) for each in rivals_of(kind, name) for shape in pairing.other.shapes[each]]
            for shape in shapes:
                search.begin(_Start(kind, name, rivals), shape)
    return search.run()


class _Search:
    def __init__(self, pairing: Pairing, budget: Budget, other_is_relaxed: bool) -> None:
        self.pairing = pairing
        self.budget = budget
        self.own_steps = Steps(budget)
        self.other_steps = Steps(budget, closed=other_is_relaxed)
        self.queue: list[tuple[int, int, _Tree | _Row]] = []
        self.order = count()
        self.queued: dict[Hashable, int] = {}
        self.trees: dict[Symbol, list[_Tree]] = defaultdict(list)
        self.rows: dict[Hashable, list[_Rivals]] = defaultdict(list)
        self.waiting: dict[Symbol, list[tuple[_Row, Pattern]]] = defaultdict(list)
        self.trees[TEXT].append(_Tree(TEXT, frozenset([TEXT]), SOME_TEXT, 1))

    def begin(self, start: _Start, shape: Shape) -> None:
        for alive, (weight, attributes) in self._start_tags(start, shape).items():
            size = ELEMENT + weight
            if shape.children.first:
                states = frozenset((n, each) for n in alive if (each := start.rivals[n][1].children) is not NOTHING)
                self._push(_Row(start, shape.children, states, False, attributes, (), size))
            if shape.text is None:
                continue
            numbers = sorted(alive)
            found = self.pairing.trials(shape.text, [start.rivals[n][1].text for n in numbers])
            if not found.is_complete:
                self.pairing.doubts[f"the values of <{short(start.name)}>"] = None
            texts = found.texts or {frozenset(range(len(numbers))): PLACEHOLDER}
            if accepts(shape.text, ""):
                texts = texts | self._when_empty(start, numbers)
            for taken, text in texts.items():
                sketch = Sketch(start.name, attributes, (), filler(text, shape.text) if text else None)
                fits = frozenset(start.rivals[numbers[n]][0] for n in taken)
                self._push(_Tree(start.kind, fits, sketch, size + bool(text)))

    @staticmethod
    def _when_empty(start: _Start, numbers: list[int]) -> dict[frozenset[int], str]:
        texts = (start.rivals[n][1].text for n in numbers)
        return {frozenset(at for at, text in enumerate(texts) if text and accepts(text, "")): ""}

    def _start_tags(self, start: _Start, shape: Shape) -> dict[frozenset[int], tuple[int, _Attributes]]:
        """The lightest attributes that leave each least set of rivals."""
        others = [each for _, each in start.rivals]
        everyone = frozenset(range(len(others)))
        tags: dict[frozenset[int], tuple[int, _Attributes]] = {everyone: (0, ())}
        for name in self.pairing.attribute_names(shape, others):
            options = list(self._attribute_options(start, name, shape, others))
            self.budget.spend(len(tags) * (1 + len(others) // 8))
            if not options[0][1] and all(taken == everyone for taken, _, _ in options):
                continue
            grown = [
                (weight + more, alive & taken, attributes + written)
                for alive, (weight, attributes) in tags.items()
                for taken, more, written in options
            ]
            tags = {}
            for weight, alive, attributes in sorted(grown, key=lambda each: each[0]):
                if not any(kept <= alive for kept in tags):
                    tags[alive] = weight, attributes
        return tags

    def _attribute_options(
        self, start: _Start, name: str, shape: Shape, others: list[Shape]
    ) -> Iterator[tuple[frozenset[int], int, _Attributes]]:
        own, slots = shape.slot(name), [each.slot(name) for each in others]
        if own is None or not own.is_required:
            yield frozenset(n for n, slot in enumerate(slots) if not (slot and slot.is_required)), 0, ()
        if own is None:
            return
        datatype = own.type.datatype
        found = self.pairing.trials(datatype, [slot and slot.type.datatype for slot in slots])
        if not found.is_complete:
            self.pairing.doubts[f"the values of '{short(name)}' on <{short(start.name)}>"] = None
        weight = 1 + is_declaration(name) + 2 * (":" in name) + 4 * bool(datatype.link)
        for taken, text in found.texts.items():
            yield taken, weight, ((name, filler(text, datatype)),)
        if not found.texts and own.is_required:
            # No value can be written, so anything else makes a better witness.
            yield (
                frozenset(n for n, slot in enumerate(slots) if slot),
                50 * ELEMENT,
                ((name, Filler(PLACEHOLDER, True)),),
            )

    def _push(self, item: _Tree | _Row) -> None:
        key = item[:2] if isinstance(item, _Tree) else item[:4]
        if item.size < self.queued.get(key, item.size + 1):
            self.queued[key] = item.size
            heappush(self.queue, (item.size, next(self.order), item))

    def run(self) -> tuple[int, Sketch] | None:
        roots, other_roots = set(self.pairing.own.starts), set(self.pairing.other.starts)
        while self.queue:
            item = heappop(self.queue)[2]
            self.budget.spend()
            if isinstance(item, _Row):
                self._keep(item)
            elif not any(kept.fits <= item.fits for kept in self.trees[item.kind]):
                if item.kind in roots and item.fits.isdisjoint(other_roots):
                    return item.size // ELEMENT, item.sketch
                self.trees[item.kind].append(item)
                for row, rest in self.waiting[item.kind]:
                    self._extend(row, rest, item)
        return None

    def _keep(self, row: _Row) -> None:
        start = row.start
        kept = self.rows[start, row.state, row.has_elements]
        self.budget.spend(len(kept) // 16)
        if any(each <= row.rivals for each in kept):
            return
        kept.append(row.rivals)
        if row.state.nullable and row.has_elements:
            fits = frozenset(start.rivals[n][0] for n, state in row.rivals if state.nullable)
            self._push(_Tree(start.kind, fits, Sketch(start.name, row.attributes, row.children), row.size))
        for symbol, rest in self.own_steps.of(row.state).items():
            self.waiting[symbol].append((row, rest))
            for tree in self.trees[symbol]:
                self._extend(row, rest, tree)

    def _extend(self, row: _Row, rest: Pattern, tree: _Tree) -> None:
        self.budget.spend()
        rivals = []
        for number, state in row.rivals:
            moves = self.other_steps.of(state)
            if reached := [moves[each] for each in tree.fits if each in moves]:
                rivals.append((number, reached[0] if len(reached) == 1 else either(*reached)))
        key = row.start, rest, frozenset(rivals), row.has_elements or tree.kind is not TEXT
        size = row.size + tree.size
        if size < self.queued.get(key, size + 1):
            self._push(_Row(*key, row.attributes, (*row.children, tree.sketch), size))
