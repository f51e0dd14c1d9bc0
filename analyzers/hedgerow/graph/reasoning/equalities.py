"""Equalities between words fold the tree of all words into a graph, in which equal words lead to one node."""

from __future__ import annotations

from collections.abc import Iterable

from hedgerow.graph.reasoning.automata import continuations, is_nullable
from hedgerow.graph.reasoning.implication import Theory
from hedgerow.graph.reasoning.regular import Letter, Regular, Word, letter_order, union, word_of


def word_equalities(theory: Theory, alphabet: Word) -> list[tuple[Word, Word]]:
    sides = [(word_of(rule.left, alphabet), word_of(rule.right, alphabet)) for rule in theory.rules]
    pairs = [(left, right) for left, right in sides if left is not None and right is not None]
    known = set(pairs)
    return [(left, right) for left, right in pairs if (right, left) in known]


class Folded:
    def __init__(self, equalities: Iterable[tuple[Word, Word]]) -> None:
        tables: list[dict[Letter, int]] = [{}]

        def added(word: Word) -> int:
            node = 0
            for letter in word:
                node = tables[node].setdefault(letter, len(tables))
                if node == len(tables):
                    tables.append({})
            return node

        pending = [(added(left), added(right)) for left, right in equalities]
        leaders = list(range(len(tables)))

        def leader(node: int) -> int:
            while leaders[node] != node:
                leaders[node] = leaders[leaders[node]]
                node = leaders[node]
            return node

        while pending:
            small, large = sorted(map(leader, pending.pop()), key=lambda node: len(tables[node]))
            if small != large:
                leaders[small] = large
                pending += [(after, tables[large].setdefault(x, after)) for x, after in tables[small].items()]
        self.edges: dict[Word, dict[Letter, Word]] = {}
        """Each class is named by the shortest, then the alphabetically first, word that reaches it."""
        order = [leader(0)]
        names: dict[int, Word] = {order[0]: ()}
        for node in order:
            row = self.edges[names[node]] = {}
            for letter in sorted(tables[node], key=letter_order):
                if (after := leader(tables[node][letter])) not in names:
                    names[after] = (*names[node], letter)
                    order.append(after)
                row[letter] = names[after]

    def normal_form(self, word: Word) -> Word:
        """Two words have the same one exactly if the equalities make them equal."""
        name: Word = ()
        for at, letter in enumerate(word):
            if letter not in self.edges[name]:
                return name + word[at:]
            name = self.edges[name][letter]
        return name

    def rewritten(self, path: Regular, alphabet: Word) -> Regular:
        """An equivalent path. It has a repetition only if every equivalent has one."""
        pairs: list[tuple[Word, Regular]] = [((), path)]
        seen = set(pairs)
        options: list[Regular] = []
        for name, term in pairs:
            options += [name] * is_nullable(term)
            for test, rest in continuations(term):
                for letter in filter(test.accepts, alphabet):
                    if letter not in self.edges[name]:
                        options.append((*name, letter, *rest))
                    elif (pair := (self.edges[name][letter], rest)) not in seen:
                        seen.add(pair)
                        pairs.append(pair)
        return union(options)
