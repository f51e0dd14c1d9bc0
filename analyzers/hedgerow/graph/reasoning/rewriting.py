"""Prefix rewriting: a rule `p <= u` turns a word that starts with one of p into one that starts with u.

The words that rewrite into a goal form a regular language, and the rules imply `p <= goal` if p is within it.
That is sound for any rules, and complete where every right side is one word.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from hedgerow.graph.reasoning.automata import Automaton, Moves, members, small_automaton, step
from hedgerow.graph.reasoning.regular import Choice, Letter, Regular, Word, word_of
from hedgerow.text.work import Budget, pulse

_MOST_WORDS_TRIED = 3_000


class Inclusion(NamedTuple):
    left: Regular
    right: Regular
    name: str = ""


class Ancestors:
    """An automaton for the words that rewrite into the goal. Raises OutOfBudget."""

    def __init__(self, rules: Sequence[Inclusion], goal: Regular | None, alphabet: Word, budget: Budget) -> None:
        self._moves: Moves = []
        self._initial = 0
        self._budget = budget
        self._known: dict[tuple[int, Letter], int] = {}
        self.words = [word_of(rule.right, alphabet) for rule in rules]
        """Each rule's right side, if that is a word."""
        self.hits = [
            self._add(small_automaton(rule.left if word is None else (Choice((rule.left, word)),), alphabet))
            for rule, word in zip(rules, self.words, strict=True)
        ]
        """For each rule, the states of the words that rewrite into its right side."""
        self.final = 0 if goal is None else self._add(small_automaton(goal, alphabet))
        self._rule_of = {state: number for number, hit in enumerate(self.hits) for state in members(hit)}
        self._any_hit = sum(self.hits)
        self._jumps = [0] * len(rules)
        while True:
            pulse()
            self._known.clear()
            self.start = self._closed(self._initial)
            jumps = [
                self._after_all(small_automaton(rule.right, alphabet)) if word is None else self.read(word)
                for rule, word in zip(rules, self.words, strict=True)
            ]
            if jumps == self._jumps:
                break
            self._jumps = jumps

    def _add(self, automaton: Automaton) -> int:
        shift = len(self._moves)
        self._moves += [{letter: after << shift for letter, after in row.items()} for row in automaton.moves]
        self._initial |= 1 << shift
        return automaton.final << shift

    def _closed(self, states: int) -> int:
        done = 0
        while new := states & self._any_hit & ~done:
            done |= new
            for state in members(new):
                states |= self._jumps[self._rule_of[state]]
        return states

    def after(self, states: int, letter: Letter) -> int:
        if (found := self._known.get((states, letter))) is None:
            found = self._known[states, letter] = self._closed(step(self._moves, states, letter))
        return found

    def read(self, word: Word) -> int:
        states = self.start
        for letter in word:
            states = self.after(states, letter)
        return states

    def _after_all(self, automaton: Automaton) -> int:
        """The states that every word of an automaton leads to."""
        common = -1
        for state, states in self.pairs(automaton):
            common &= states if automaton.final >> state & 1 else -1
        return common

    def pairs(self, automaton: Automaton, until_missed: bool = False) -> dict[tuple[int, int], Word]:
        """Each state of an automaton with the states that are reached beside it here, and a shortest word for that."""
        words: dict[tuple[int, int], Word] = {(0, self.start): ()}
        pending = deque(words)
        while pending:
            state, states = pair = pending.popleft()
            if until_missed and automaton.final >> state & 1 and not states & self.final:
                return {pair: words[pair]}
            for letter, targets in automaton.moves[state].items():
                after = self.after(states, letter)
                for target in members(targets):
                    if (target, after) not in words:
                        self._budget.spend()
                        words[target, after] = (*words[pair], letter)
                        pending.append((target, after))
        return {} if until_missed else words

    def witness(self, automaton: Automaton) -> Word | None:
        """A shortest word of an automaton that does not rewrite into the goal."""
        return next(iter(self.pairs(automaton, until_missed=True).values()), None)


def derivation(rules: Sequence[Inclusion], word: Word, goal: Automaton, alphabet: Word) -> list[tuple[Word, str]]:
    """The fewest rewriting steps from a word into the goal, each with its rule. Empty if none is found soon."""
    usable = [
        (small_automaton(rule.left, alphabet), right, rule.name)
        for rule in rules
        if (right := word_of(rule.right, alphabet)) is not None
    ]
    ways: dict[Word, list[tuple[Word, str]]] = {word: []}
    pending = deque([word])
    while pending and len(ways) < _MOST_WORDS_TRIED:
        pulse()
        current = pending.popleft()
        if goal.accepts(current):
            return ways[current]
        for left, right, name in usable:
            for cut in range(len(current), -1, -1):
                if left.accepts(current[:cut]) and (result := right + current[cut:]) not in ways:
                    ways[result] = [*ways[current], (result, name)]
                    pending.append(result)
    return []
