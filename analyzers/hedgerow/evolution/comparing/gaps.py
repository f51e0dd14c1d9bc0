"""Every place where one schema accepts something that another rejects.

Types are paired from the roots down, by name. Each gap that is found is real. Where a name has one
type in each content model, as in a DTD or an XSD, finding none proves inclusion.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from itertools import combinations

from hedgerow.evolution.comparing.inclusion import SOME_TEXT
from hedgerow.evolution.comparing.pairing import Pairing, filler
from hedgerow.evolution.comparing.shapes import NIL, Shape, Side
from hedgerow.evolution.names import short
from hedgerow.evolution.words import Letter, Letters, Steps, shortest, shortest_with, size_in_elements
from hedgerow.repair.smallest import Filler, Sketch, filler_for, smallest
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.patterns import EMPTY, NOTHING, TEXT, Pattern, Symbol, choice, optional, substitute, symbols
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import quoted

_MOST_SHOWN = 8


class Lack(Enum):
    """What the other schema does not allow."""

    ROOT = auto()
    CHILD = auto()
    ABSENT_CHILD = auto()
    ORDER = auto()
    TEXT = auto()
    VALUE = auto()
    ATTRIBUTE = auto()
    ABSENT_ATTRIBUTE = auto()
    ATTRIBUTE_VALUE = auto()


@dataclass(eq=False, slots=True)
class Pair:
    kind: ElementType
    name: str
    others: tuple[ElementType, ...]
    parent: Pair | None


@dataclass(frozen=True, slots=True)
class Gap:
    lack: Lack
    pair: Pair
    subject: str
    """The child or attribute."""
    detail: str
    example: Callable[[], Sketch | None]
    """The element that shows it."""
    own_span: Span | None = None
    other_span: Span | None = None


class Gaps:
    """Raises OutOfBudget; what was found until then stays."""

    def __init__(self, pairing: Pairing, steps: Steps, letters: Letters) -> None:
        self.pairing = pairing
        self.own, self.other = pairing.own, pairing.other
        self.steps = steps
        self.letters = letters
        self.found: list[Gap] = []
        self.pairs: list[Pair] = []
        self.is_exact = True
        """Whether every element met one type and one shape."""
        self.needs_only_additions = True
        """Whether adding children closes every gap in the elements."""
        self.partners: dict[tuple[ElementType, str], dict[ElementType, None]] = defaultdict(dict)
        self._seen: set[tuple[ElementType, str, tuple[ElementType, ...]]] = set()
        self._spelt: dict[Pattern, tuple[Pattern, dict[str, list[ElementType]]]] = {}
        self._descended: set[tuple[Pattern, Pattern]] = set()

    def run(self) -> None:
        theirs = self._spell(self.other, choice(*self.other.starts))[1]
        for name, kinds in self._spell(self.own, choice(*self.own.starts))[1].items():
            for kind in kinds:
                if name in theirs:
                    self._meet(kind, name, theirs[name], None)
                else:
                    self._add(Lack.ROOT, Pair(kind, name, (), None), "", "", partial(smallest, kind, name))
        for pair in self.pairs:
            self._compare(pair)

    def document(self, gap: Gap) -> Sketch | None:
        """A whole document that shows a gap."""
        try:
            sketch, pair = gap.example(), gap.pair
            while sketch is not None and pair.parent is not None:
                sketch, pair = self._holding(pair.parent, pair.kind, sketch), pair.parent
        except RecursionError:
            return None
        return sketch

    def _meet(self, kind: ElementType, name: str, others: list[ElementType], parent: Pair | None) -> None:
        if (key := (kind, name, tuple(others))) not in self._seen:
            self._seen.add(key)
            self.pairs.append(Pair(*key, parent))
            self.partners[kind, name] |= dict.fromkeys(others)

    def _spell(self, side: Side, pattern: Pattern) -> tuple[Pattern, dict[str, list[ElementType]]]:
        """The pattern over names, and the types that each name has in it."""
        if pattern not in self._spelt:
            types: dict[str, list[ElementType]] = {}

            def letters(symbol: Symbol) -> Pattern:
                if not isinstance(symbol, ElementType):
                    return symbol
                names = self.pairing.names(side, symbol)
                for name in names:
                    types.setdefault(name, []).append(symbol)
                return self.letters[names[0]] if len(names) == 1 else choice(*(self.letters[n] for n in names))

            self._spelt[pattern] = substitute(pattern, letters), types
        return self._spelt[pattern]

    def _compare(self, pair: Pair) -> None:
        self._note_doubts(pair)
        theirs = list(dict.fromkeys(shape for kind in pair.others for shape in self.other.shapes[kind]))
        for shape in self.own.shapes[pair.kind]:
            others = [each for each in theirs if (NIL in each.attributes) == (NIL in shape.attributes)] or theirs
            self.is_exact &= len(others) == 1
            self._attributes(pair, shape, others)
            self._text(pair, shape, others)
            if shape.value is None:
                self._children(pair, shape, others)

    def _note_doubts(self, pair: Pair) -> None:
        doubts, name = self.pairing.doubts, short(pair.name)
        own_keys = {(each.kind, each.selector, each.fields) for each in pair.kind.identities}
        for other in pair.others:
            if any((each.kind, each.selector, each.fields) not in own_keys for each in other.identities):
                doubts[f"the keys of <{name}>"] = None
            if other.assertions:
                doubts[f"the assertions of <{name}>"] = None
            if other.always_refined or pair.kind.always_refined:
                doubts[f"the alternative types of <{name}>"] = None
            if not all(shape.is_exact for shape in self.other.shapes[other]):
                doubts[f"which attributes <{name}> needs"] = None
        if any(a.priority != b.priority for a, b in combinations(pair.others, 2)):
            doubts[f"where a wildcard competes with <{name}>"] = None

    def _add(self, lack: Lack, pair: Pair, subject: str, detail: str, example: Callable[[], Sketch | None]) -> None:
        self.needs_only_additions &= lack not in (Lack.ROOT, Lack.CHILD)
        spans = pair.kind.declaration, pair.others[0].declaration if pair.others else None
        self.found.append(Gap(lack, pair, subject, detail, example, *spans))

    def _attributes(self, pair: Pair, shape: Shape, others: list[Shape]) -> None:
        for name in self.pairing.attribute_names(shape, others):
            own, slots = shape.slot(name), [each.slot(name) for each in others]
            known = len(self.found)
            if not (own and own.is_required) and all(slot and slot.is_required for slot in slots):
                self._add(Lack.ABSENT_ATTRIBUTE, pair, name, "", lambda: self._element(pair, shape))
            if own is not None:
                datatype = own.type.datatype
                found = self.pairing.trials(datatype, [slot and slot.type.datatype for slot in slots])
                text = found.texts.get(frozenset())
                if text is not None or not any(slots):
                    given = (name, filler(text or "", datatype))
                    lack = Lack.ATTRIBUTE_VALUE if any(slots) else Lack.ATTRIBUTE
                    detail = quoted(text or "") if any(slots) else ""
                    self._add(lack, pair, name, detail, partial(self._element, pair, shape, None, given))
                elif not found.is_complete and len(others) == 1:
                    self.pairing.doubts[f"the values of '{short(name)}' on <{short(pair.name)}>"] = None
            for at in range(known, len(self.found)):
                gap, other = self.found[at], next(filter(None, slots), None)
                own_span, other_span = own and own.type.declaration, other and other.type.declaration
                self.found[at] = replace(
                    gap, own_span=own_span or gap.own_span, other_span=other_span or gap.other_span
                )

    def _text(self, pair: Pair, shape: Shape, others: list[Shape]) -> None:
        """Where only children and text are involved, `_children` says it better."""
        is_plain = all(each.value is None and each.allows_blanks >= shape.allows_blanks for each in others)
        if shape.text is None or (shape.value is None and is_plain):
            return
        found = self.pairing.trials(shape.text, [each.text for each in others])
        if (text := found.texts.get(frozenset())) is not None:
            value = filler(text, shape.text)
            self._add(Lack.VALUE, pair, "", quoted(text), lambda: _with_value(self._element(pair, shape, []), value))
        elif not found.is_complete and len(others) == 1:
            self.pairing.doubts[f"the values of <{short(pair.name)}>"] = None

    def _children(self, pair: Pair, shape: Shape, others: list[Shape]) -> None:
        whole = choice(*(TEXT if each.value else each.children for each in others))
        own, own_types = self._spell(self.own, shape.children)
        theirs, their_types = self._spell(self.other, whole)
        if (shape.children, whole) not in self._descended:
            self._descended.add((shape.children, whole))
            for name, kinds in own_types.items():
                for kind in kinds if name in their_types else ():
                    self._meet(kind, name, their_types[name], pair)
        if own is theirs:
            return
        gone: set[Symbol] = set()
        for name in [each for each in own_types if each not in their_types]:
            gone.add(self.letters[name])
            child = own_types[name][0]
            self._add(Lack.CHILD, pair, name, "", partial(self._holding_smallest, pair, child, name))
        if TEXT in symbols(own, Symbol) and TEXT not in symbols(theirs, Symbol):
            gone.add(TEXT)
            text = partial(shortest_with, shape.children, TEXT, size_in_elements)
            self._add(Lack.TEXT, pair, "", "", lambda: self._element(pair, shape, self._sketches(text() or [])))
        if gone:
            own = substitute(own, lambda each: each if each not in gone else EMPTY if each is TEXT else NOTHING)
        if (word := self.steps.outside(own, theirs)) is not None:
            self._wrong_word(pair, shape, word, theirs, own_types)
            if self.needs_only_additions and self.steps.outside(own, substitute(theirs, optional)) is not None:
                self.needs_only_additions = False

    def _wrong_word(
        self, pair: Pair, shape: Shape, word: list[Symbol], theirs: Pattern, types: dict[str, list[ElementType]]
    ) -> None:
        def example() -> Sketch | None:
            children = [smallest(types[s.name][0], s.name) if isinstance(s, Letter) else SOME_TEXT for s in word]
            return self._element(pair, shape, children)

        for needed in () if theirs is NOTHING else shortest(theirs):
            if isinstance(needed, Letter) and needed not in word and _needs(theirs, needed):
                self._add(Lack.ABSENT_CHILD, pair, needed.name, "", example)
                return
        names = [short(each.name) if isinstance(each, Letter) else "text" for each in word[:_MOST_SHOWN]]
        more = f", … {len(word):,} in all" * (len(word) > _MOST_SHOWN)
        self._add(Lack.ORDER, pair, "", f"the children ({', '.join(names)}{more})" if word else "no children", example)

    def _element(
        self,
        pair: Pair,
        shape: Shape,
        children: list[Sketch | None] | None = None,
        given: tuple[str, Filler] | None = None,
    ) -> Sketch | None:
        needed = (item for item in shape.attributes.items() if item[1].is_required)
        attributes = {name: filler_for(slot.type.datatype, is_attribute=True) for name, slot in needed}
        attributes.update([given] if given else [])
        if children is None:
            children = [] if shape.value else self._sketches(shortest(shape.children, size_in_elements))
        value = filler_for(shape.value) if shape.value else None
        if None in children:
            return None
        return Sketch(pair.name, tuple(attributes.items()), tuple(filter(None, children)), value)

    @staticmethod
    def _sketches(word: Iterable[Symbol]) -> list[Sketch | None]:
        return [smallest(each) if isinstance(each, ElementType) else SOME_TEXT for each in word]

    def _holding_smallest(self, pair: Pair, kind: ElementType, name: str) -> Sketch | None:
        child = smallest(kind, name)
        return child and self._holding(pair, kind, child)

    def _holding(self, pair: Pair, kind: ElementType, child: Sketch) -> Sketch | None:
        for shape in self.own.shapes[pair.kind]:
            if (word := shortest_with(shape.children, kind, size_in_elements)) is not None:
                children = self._sketches(word)
                children[word.index(kind)] = child
                return self._element(pair, shape, children)
        return None


def _with_value(sketch: Sketch | None, value: Filler) -> Sketch | None:
    return sketch and replace(sketch, value=value)


def _needs(pattern: Pattern, letter: Letter) -> bool:
    return substitute(pattern, lambda each: NOTHING if each is letter else each) is NOTHING
