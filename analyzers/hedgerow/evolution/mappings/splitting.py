"""The lines of a drafted mapping that give an element several rules, where the target has several types for it.

One rule would have to be narrowed to what all those types allow, and would drop what only some of them reject.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from hedgerow.evolution.mappings.differences import Comparer
from hedgerow.evolution.mappings.likeness import features
from hedgerow.evolution.mappings.operations import Operation
from hedgerow.evolution.mappings.script import presence
from hedgerow.evolution.names import short
from hedgerow.schema.rtg.rules import ANY, Rules

# Each round reaches one level further down.
_MOST_ROUNDS = 6
_Lack = frozenset[str]


def splitting_operations(comparer: Comparer) -> Iterator[Operation]:
    """The caller runs one before it asks for the next."""
    copies: dict[tuple[str, _Lack], str] = {}
    for _ in range(_MOST_ROUNDS):
        moves = list(_moves(comparer, set(copies.values())))
        for parent, child, lack in moves:
            if (child, lack) not in copies:
                rules = comparer.own
                copies[child, lack] = rules.fresh(f"{short(rules[child].element)}~{short(rules[parent].element)}")
                yield from _copying(rules, child, copies[child, lack])
            for at, label in comparer.own[parent].content.leaves():
                if label == child:
                    yield Operation("rel_elm", parent, at, old=child, new=copies[child, lack])
        if not moves:
            return


def _moves(comparer: Comparer, settled: set[str]) -> Iterator[tuple[str, str, _Lack]]:
    """The parents in which a child lacks other things in the target than it does in most."""
    own, target = comparer.own, comparer.target
    lacks: dict[str, dict[str, set[_Lack]]] = defaultdict(lambda: defaultdict(set))
    for parent, other in comparer.pairs():
        for child, theirs in comparer.partners(own[parent].content.names, target[other].content.names):
            if child not in settled and ANY not in (own[parent].element, own[child].element):
                lacks[child][parent].add(frozenset(features(own, child) - features(target, theirs)))
    for child, by_parent in lacks.items():
        # A parent that itself stands for several types may not know yet which child it needs.
        clear = {parent: next(iter(found)) for parent, found in by_parent.items() if len(found) == 1}
        kinds = list(clear.values())
        usual = max(dict.fromkeys(kinds), key=kinds.count, default=None)
        yield from ((parent, child, lack) for parent, lack in clear.items() if lack != usual)


def _copying(rules: Rules, name: str, copy: str) -> Iterator[Operation]:
    rule = rules[name]
    yield Operation("ins_treerule", copy, tree=rule.content, old=rules.spell(rule.element))
    yield Operation("unset_startelm", copy)
    for key, attribute in rule.attributes.items():
        yield Operation("ins_att", copy, old=rules.spell(key, ""), new=presence(attribute))
