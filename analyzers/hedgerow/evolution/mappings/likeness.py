"""How likely it is that something in the old schema became something in the new one."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from difflib import SequenceMatcher

from hedgerow.schema.rtg.rules import Rules
from hedgerow.syntax.names import local_of


def alike(first: str, second: str) -> float:
    """Of two names, from 0 to 1. A prefix does not count, so `id` may become `xml:id`."""
    first, second = local_of(first).lower(), local_of(second).lower()
    ratio = SequenceMatcher(None, first, second).ratio()
    return max(ratio, 0.7) if min(len(first), len(second)) > 2 and (first in second or second in first) else ratio


def features(rules: Rules, name: str) -> set[str]:
    """What an element holds: the names of its children and attributes, and text."""
    rule = rules[name]
    held = {rules[each].element if each in rules.rules else each for each in rule.content.labels}
    return held | {f"@{each}" for each in rule.attributes}


def overlap(first: set[str], second: set[str]) -> float:
    return len(first & second) / len(first | second)


def best_pairs(
    olds: Iterable[str], news: Iterable[str], score: Callable[[str, str], float], least: float
) -> list[tuple[str, str]]:
    """Each is used once, the surest pair first."""
    news = list(news)
    ranked = sorted(((score(old, new), old, new) for old in olds for new in news), key=lambda each: -each[0])
    pairs: dict[str, str] = {}
    for value, old, new in ranked:
        if value >= least and old not in pairs and new not in pairs.values():
            pairs[old] = new
    return list(pairs.items())


def in_place(order: list[str], wanted: list[str]) -> set[str]:
    """The most members that can stay where they are, so that the fewest move."""
    chains: list[list[str]] = []
    for name in order:
        fitting = (chain for chain in chains if wanted.index(chain[-1]) < wanted.index(name))
        chains.append([*_longest(fitting), name])
    return set(_longest(chains))


def _longest(chains: Iterable[list[str]]) -> list[str]:
    return max(chains, key=len, default=[])
