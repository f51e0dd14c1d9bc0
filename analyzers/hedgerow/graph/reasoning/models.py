"""A graph with one node for each class of paths that the rules make equal, and so a picture of the rules.

An exact model satisfies the inclusions that the rules imply, and no others. Only the named letters are used.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import islice

from hedgerow.graph.reasoning.automata import small_automaton
from hedgerow.graph.reasoning.equalities import Folded, word_equalities
from hedgerow.graph.reasoning.implication import Theory
from hedgerow.graph.reasoning.regular import Letter, Word, word_order
from hedgerow.graph.reasoning.rewriting import Ancestors
from hedgerow.text.work import Budget, pulse

MOST_CLASSES = 200
_WORDS_OF_A_SIDE = 4


@dataclass(frozen=True, slots=True)
class Model:
    classes: dict[Word, list[Word]]
    """By name, shortest first, with the other words of the rules that lead there."""
    edges: list[tuple[Word, Letter, Word]]
    within: list[tuple[Word, Word]]
    """Where the model is not exact: the classes that lie in others."""
    roots: list[Word]
    is_exact: bool
    is_decided: bool = True
    """Whether it is known if a finite exact model exists."""


class _Order:
    """Which words rewrite to which. Raises OutOfBudget."""

    def __init__(self, theory: Theory, alphabet: Word) -> None:
        self._above = cache(lambda word: Ancestors(theory.rules, word, alphabet, Budget(theory.states)))
        self._plain = Ancestors(theory.rules, None, alphabet, Budget(theory.states))
        self._names: dict[Word, list[Word]] = {}

    def is_within(self, first: Word, second: Word) -> bool:
        return bool(self._above(second).read(first) & self._above(second).final)

    def name_of(self, word: Word) -> Word:
        """The first word asked about that is equal to it. Equal words have the same tail, which no rule touches."""
        pulse()
        states, hits = self._plain.start, sum(self._plain.hits)
        cut = 0 if states & hits else -1
        for at, letter in enumerate(word, 1):
            states = self._plain.after(states, letter)
            cut = at if states & hits else cut
        if cut < 0:
            return word
        names = self._names.setdefault(word[cut:], [])
        for name in names:
            if self.is_within(name, word) and self.is_within(word, name):
                return name
        names.append(word)
        return word


def model_of(theory: Theory) -> Model:
    """The exact model if a small one is found; else the paths that the rules mention. Raises OutOfBudget."""
    alphabet = theory.alphabet()
    letters = [letter for letter in alphabet if letter.local is not None]
    sides = (small_automaton(side, alphabet) for rule in theory.rules for side in rule[:2])
    words = {word for side in sides for word in islice(side.words(), _WORDS_OF_A_SIDE)}
    mentioned = sorted({word[:at] for word in words for at in range(len(word) + 1)}, key=word_order)
    equalities = word_equalities(theory, alphabet)
    if len(equalities) == len(theory.rules):
        folded = Folded(equalities)
        classes = {name: [w for w in mentioned if w != name == folded.normal_form(w)] for name in folded.edges}
        edges = [(name, letter, end) for name, row in folded.edges.items() for letter, end in row.items()]
        return Model(classes, edges, [], [()], len(edges) == len(classes) * len(letters))
    order = _Order(theory, alphabet)
    if not theory.unbounded(alphabet) and (names := _all_classes(order, letters)):
        classes = {name: [w for w in mentioned if w != name == order.name_of(w)] for name in names}
        edges = [(u, x, v) for u in names for x in letters for v in names if order.is_within(v, (*u, x))]
        return Model(classes, edges, [], [name for name in names if order.is_within(name, ())], True)
    return _sketch(_Order(theory, alphabet), mentioned)


def _all_classes(order: _Order, letters: list[Letter]) -> list[Word] | None:
    names = [order.name_of(())]
    for name in names:
        for letter in letters:
            if (found := order.name_of((*name, letter))) not in names:
                names.append(found)
            if len(names) > MOST_CLASSES:
                return None
    return names


def _sketch(order: _Order, words: list[Word]) -> Model:
    names = {word: order.name_of(word) for word in words}
    classes = {name: [word for word in words if word != name == names[word]] for name in dict.fromkeys(names.values())}
    edges = list(dict.fromkeys((names[word[:-1]], word[-1], names[word]) for word in words if word))
    above = {u: {v for v in classes if v != u and order.is_within(u, v)} for u in classes}
    within = [(u, v) for u in classes for v in classes if v in above[u] and not any(v in above[w] for w in above[u])]
    return Model(classes, edges, within, [()], is_exact=False, is_decided=False)
