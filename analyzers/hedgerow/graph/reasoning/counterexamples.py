"""Graphs that satisfy some inclusions and break another. A graph may have several roots, and need not be XML."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from hedgerow.graph.reasoning.automata import Automaton, Moves, automaton_of, members, small_automaton, step
from hedgerow.graph.reasoning.regular import Letter, Regular, Word
from hedgerow.graph.reasoning.rewriting import Inclusion
from hedgerow.text.work import OutOfBudget, pulse

MOST_STATES = 12
_MOST_REPAIRS = 150
_MOST_NODES = 60
_WORDS_TRIED = 3

Edge = tuple[int, Letter, int]


class SmallGraph(NamedTuple):
    roots: frozenset[int]
    edges: frozenset[Edge]

    @property
    def nodes(self) -> list[int]:
        return sorted({*self.roots, *(node for start, _, end in self.edges for node in (start, end))})

    def reached(self, automaton: Automaton) -> set[int]:
        leaving: dict[int, list[Edge]] = {}
        for edge in self.edges:
            leaving.setdefault(edge[0], []).append(edge)
        pairs = [(root, 0) for root in self.roots]
        seen = set(pairs)
        for node, state in pairs:
            for _, letter, end in leaving.get(node, ()):
                new = {(end, after) for after in members(automaton.moves[state].get(letter, 0))} - seen
                seen |= new
                pairs += new
        return {node for node, state in pairs if automaton.final >> state & 1}

    def breaking(self, rule: Inclusion, alphabet: Word) -> set[int]:
        found = self.reached(automaton_of(rule.left, alphabet))
        return found and found - self.reached(automaton_of(rule.right, alphabet))

    def refutes(self, rules: Sequence[Inclusion], goal: Inclusion, alphabet: Word) -> bool:
        return bool(self.breaking(goal, alphabet)) and not any(self.breaking(rule, alphabet) for rule in rules)

    def with_way(self, word: Word, end: int) -> SmallGraph:
        """With a new root, from which the word leads to a node."""
        first = max([end, *self.nodes]) + 1
        nodes = [*range(first, first + len(word)), end]
        return SmallGraph(self.roots | {nodes[0]}, self.edges.union(zip(nodes, word, nodes[1:], strict=False)))


def by_repairs(rules: Sequence[Inclusion], goal: Inclusion, witness: Word, alphabet: Word) -> SmallGraph | None:
    """Start from one route, and add what the rules demand. Quick, but finding nothing proves nothing."""
    pending = [SmallGraph(frozenset(), frozenset()).with_way(witness, 0)]
    for graph in islice(pending, _MOST_REPAIRS):
        pulse()
        if not graph.breaking(goal, alphabet) or len(graph.edges) > _MOST_NODES:
            continue
        broken = next(((rule, min(nodes)) for rule in rules if (nodes := graph.breaking(rule, alphabet))), None)
        if broken is None:
            return graph
        words = islice(small_automaton(broken[0].right, alphabet).words(), _WORDS_TRIED)
        pending += [graph.with_way(word, broken[1]) for word in words]
    return None


def by_types(rules: Sequence[Inclusion], goal: Inclusion, alphabet: Word) -> SmallGraph | None:
    """Complete: None proves the goal. Raises OutOfBudget if the question is too large.

    A type is a set of states of the automata of all sides, meant as those that are reached at one node. Of the types
    that obey the rules, those are dropped in which some state is not really reached. The rest form a model.
    """
    moves, finals = _joint([side for rule in (*rules, goal) for side in rule[:2]], alphabet)
    if len(moves) > MOST_STATES:
        raise OutOfBudget
    *demands, (left, right) = zip(finals[::2], finals[1::2], strict=True)
    every = sorted(range(1, 1 << len(moves)), key=int.bit_count)
    types = [each for each in every if all(each & then or not each & given for given, then in demands)]
    while True:
        reasons = _reasons(types, moves)
        kept = [each for each in types if len(reasons[each]) == each.bit_count()]
        if len(kept) == len(types):
            break
        types = kept
    needed = [each for each in types if each & left and not each & right][:1]
    edges = set()
    for end in needed:
        for start, letter in filter(None, reasons[end].values()):
            edges.add((start, letter, end))
            needed += [start] * (start not in needed)
    return SmallGraph(frozenset(each for each in needed if each & 1), frozenset(edges)) if needed else None


def _joint(sides: list[Regular], alphabet: Word) -> tuple[Moves, list[int]]:
    """One automaton for all sides, with each one's final states. States that the same ways lead to are one."""
    automata = [automaton_of(side, alphabet) for side in sides]
    entries: dict[tuple[int, int], list[tuple[Letter, tuple[int, int]]]] = {}
    for number, automaton in enumerate(automata):
        entries |= {(number, state): [] for state in range(len(automaton.moves))}
        for state, row in enumerate(automaton.moves):
            for letter, after in ((letter, each) for letter, targets in row.items() for each in members(targets)):
                entries[number, after].append((letter, (number, state)))
    classes = {key: int(key[1] > 0) for key in entries}
    while True:
        names: dict[object, int] = {}
        keys = {key: (classes[key], frozenset((x, classes[at]) for x, at in ways)) for key, ways in entries.items()}
        count, classes = len(set(classes.values())), {key: names.setdefault(keys[key], len(names)) for key in keys}
        if len(names) == count:
            break
    moves: Moves = [{} for _ in names]
    for key, ways in entries.items():
        for letter, start in ways:
            row = moves[classes[start]]
            row[letter] = row.get(letter, 0) | 1 << classes[key]
    return moves, [sum({1 << classes[n, state] for state in members(each.final)}) for n, each in enumerate(automata)]


def _reasons(types: list[int], moves: Moves) -> dict[int, dict[int, tuple[int, Letter] | None]]:
    """For each type, the states that are really reached at it, each with the edge by which it first was."""
    reasons: dict[int, dict[int, tuple[int, Letter] | None]] = {each: {0: None} if each & 1 else {} for each in types}
    pending = [(each, 0) for each in types if each & 1]
    given = set()
    for start, state in pending:
        for letter, targets in moves[state].items():
            # An edge may lead to any type that has all the states after it.
            least = step(moves, start, letter)
            for target in members(targets):
                if (least, target) not in given:
                    pulse()
                    given.add((least, target))
                    for end in types:
                        if end & least == least and target not in reasons[end]:
                            reasons[end][target] = start, letter
                            pending.append((end, target))
    return reasons


def shrunk(graph: SmallGraph, rules: Sequence[Inclusion], goal: Inclusion, alphabet: Word) -> SmallGraph:
    """Without the nodes and edges that it does not need, and numbered from 0, roots first."""
    for node in graph.nodes:
        pulse()
        smaller = SmallGraph(graph.roots - {node}, frozenset(each for each in graph.edges if node not in each[::2]))
        graph = smaller if smaller.refutes(rules, goal, alphabet) else graph
    for edge in sorted(graph.edges, key=str):
        smaller = SmallGraph(graph.roots, graph.edges - {edge})
        graph = smaller if smaller.refutes(rules, goal, alphabet) else graph
    order = sorted(graph.roots)
    for node in order:
        order += sorted({end for start, _, end in graph.edges if start == node} - {*order})
    number = {node: at for at, node in enumerate(order)}
    edges = ((number[start], letter, number[end]) for start, letter, end in graph.edges if start in number)
    return SmallGraph(frozenset(range(len(graph.roots))), frozenset(edges))
