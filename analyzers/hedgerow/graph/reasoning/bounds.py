"""Finitely many words that hold all that a recursive path selects, or that select just the same."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from hedgerow.graph.reasoning.automata import members, small_automaton
from hedgerow.graph.reasoning.implication import Theory
from hedgerow.graph.reasoning.regular import Letter, Regular, Word, union, word_order
from hedgerow.graph.reasoning.rewriting import Ancestors, Inclusion
from hedgerow.schema.reach import components, reached
from hedgerow.text.work import OutOfBudget

MOST_IN_BOUND = 200
MOST_IN_EQUIVALENT = 32
_Pair = tuple[int, int]


def finite_bound(theory: Theory, path: Regular) -> list[Word] | None:
    """It may select more than the path. Only rules with one word on the right are used. Raises OutOfBudget.

    A word's tail is what follows its longest prefix that a rule rewrites. A bound needs finitely many tails.
    """
    alphabet = theory.alphabet(path)
    unbounded = theory.unbounded(alphabet)
    rules = [rule for rule in theory.rules if rule not in unbounded]
    ancestors, automaton = Ancestors(rules, None, alphabet, theory.budget), small_automaton(path, alphabet)
    heads: dict[_Pair, Word] = {}
    pairs = ancestors.pairs(automaton)
    for pair in pairs:
        hit = [word for word, hits in zip(ancestors.words, ancestors.hits, strict=True) if pair[1] & hits]
        heads |= {pair: min((each for each in hit if each is not None), key=word_order)} if hit else {}
    edges = {
        (state, states): [
            (letter, after)
            for letter, targets in automaton.moves[state].items()
            for target in members(targets)
            if (after := (target, ancestors.after(states, letter))) not in heads
        ]
        for state, states in pairs
    }
    final = {pair for pair in pairs if automaton.final >> pair[0] & 1}
    if (useful := _acyclic_part(edges, final)) is None:
        return None
    words: set[Word] = set()
    for start, head in {(0, ancestors.start): (), **heads}.items():
        for tail in _tails(useful, final, start):
            words.add(head + tail)
            if len(words) > MOST_IN_BOUND:
                raise OutOfBudget
    return _without_covered(theory, words)


def _acyclic_part(
    edges: dict[_Pair, list[tuple[Letter, _Pair]]], final: set[_Pair]
) -> dict[_Pair, list[tuple[Letter, _Pair]]] | None:
    """The edges on a way to a final pair, unless they have a cycle."""
    before: dict[_Pair, list[_Pair]] = {pair: [] for pair in edges}
    for pair, leaving in edges.items():
        for _, after in leaving:
            before[after].append(pair)
    useful = reached(final, before.__getitem__)
    if any(len(group) > 1 or group[0] in before[group[0]] for group in components({p: before[p] for p in useful})):
        return None
    return {pair: [edge for edge in edges[pair] if edge[1] in useful] for pair in useful}


def _tails(edges: dict[_Pair, list[tuple[Letter, _Pair]]], final: set[_Pair], start: _Pair) -> Iterator[Word]:
    pending: list[tuple[_Pair, Word]] = [(start, ())] if start in edges else []
    while pending:
        pair, word = pending.pop()
        if pair in final:
            yield word
        pending += [(after, (*word, letter)) for letter, after in edges[pair]]


def _without_covered(theory: Theory, words: set[Word]) -> list[Word]:
    kept = sorted(words, key=word_order)
    for word in kept[::-1]:
        others = [each for each in kept if each != word]
        if others and theory.proves(Inclusion(word, union(others))):
            kept = others
    return kept


def finite_equivalent(theory: Theory, path: Regular) -> list[Word] | None:
    """Some of the path's own words that hold all of it. None if there are none. Raises OutOfBudget."""
    alphabet = theory.alphabet(path)
    if not theory.unbounded(alphabet) and finite_bound(theory, path) is None:
        return None
    words = list(islice(small_automaton(path, alphabet).words(), 1))
    while 0 < len(words) <= MOST_IN_EQUIVALENT:
        if (witness := theory.witness(Inclusion(path, union(words)))) is None:
            return _without_covered(theory, set(words))
        words.append(witness)
    raise OutOfBudget
