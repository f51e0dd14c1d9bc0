"""A path that is simpler to read, and that selects the same wherever the rules hold."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from hedgerow.expressions import tree
from hedgerow.expressions.tree import Syntax
from hedgerow.graph.reasoning.bounds import finite_equivalent
from hedgerow.graph.reasoning.equalities import Folded, word_equalities
from hedgerow.graph.reasoning.implication import Theory
from hedgerow.graph.reasoning.regular import (
    REFERENCE,
    Choice,
    Letter,
    Loop,
    Regular,
    parsed_regular,
    parts_of,
    regular_of,
    spell,
    union,
)
from hedgerow.graph.reasoning.rewriting import Inclusion
from hedgerow.text.work import OutOfBudget

_MOST_CUTS = 60


class Simpler(NamedTuple):
    text: str
    path: Regular
    needed: Theory


def simplified(theory: Theory, path: Regular, namespaces: Mapping[str, str]) -> Simpler | None:
    """None if nothing simpler was found and proved."""
    best, text = path, ""
    # A search that runs out must not keep the other candidates from being proved.
    searching, proving = (Theory(theory.rules, theory.states, is_in_all=True) for _ in range(2))
    while (better := _improved(searching, proving, best, namespaces)) is not None:
        best, text = better
    if not text:
        return None
    goals = Inclusion(path, best), Inclusion(best, path)
    return Simpler(text, best, theory.needed_for(*goals) if theory.proves(*goals) else theory)


def _improved(
    searching: Theory, theory: Theory, path: Regular, namespaces: Mapping[str, str]
) -> tuple[Regular, str] | None:
    alphabet = theory.alphabet(path)
    candidates = [Folded(word_equalities(theory, alphabet)).rewritten(path, alphabet), *islice(_cuts(path), _MOST_CUTS)]
    with suppress(OutOfBudget):
        candidates += [union(words)] if (words := finite_equivalent(searching, path)) else []
    for candidate in sorted(candidates, key=weight):
        if weight(candidate) >= weight(path):
            return None
        # What is proved is what the user gets: a letter for "any other name" is written as a wildcard.
        text = spell(candidate, namespaces)
        written = parsed_regular(text, namespaces)
        is_lighter = written is not None and weight(written) < weight(path)
        if written is not None and is_lighter and theory.proves(Inclusion(path, written), Inclusion(written, path)):
            return written, text
    return None


def weight(path: Regular) -> tuple[int, int, int]:
    """Repetitions, references, and length."""
    parts = list(parts_of(path))
    letters = [each for each in parts if isinstance(each, Letter)]
    return sum(isinstance(each, Loop) for each in parts), sum(each.kind == REFERENCE for each in letters), len(letters)


def _cuts(path: Regular) -> Iterator[Regular]:
    """The path without one branch or one repetition."""
    for at, part in enumerate(path):
        shorter: list[Regular] = []
        if isinstance(part, Loop):
            shorter = [(), part.body, *((Loop(each, part.at_least_once),) for each in _cuts(part.body) if each)]
        elif isinstance(part, Choice):
            for number, option in enumerate(part.options):
                before, after = part.options[:number], part.options[number + 1 :]
                shorter += [union(before + after), *(union((*before, each, *after)) for each in _cuts(option))]
        yield from (path[:at] + each + path[at + 1 :] for each in shorter)


def regular_parts(node: Syntax, text: str, namespaces: Mapping[str, str]) -> Iterator[tuple[int, int, Regular]]:
    """The longest regular start of each path from the document, with its range in the text."""
    if isinstance(node, tree.Path) and isinstance(node.steps[0], tree.Root):
        for count in range(len(node.steps), 1, -1):
            end = node.end if count == len(node.steps) else node.steps[count - 1].end
            regular = regular_of(tree.Path(node.steps[:count]))
            # The range of a step leaves out any parentheses around it.
            if regular is not None and parsed_regular(text[node.start : end], namespaces) == regular:
                yield node.start, end, regular
                return
    # Inside these, `/` may be the top of some other tree.
    elif not isinstance(node, tree.Path | tree.Step | tree.Filter | tree.SimpleMap | tree.Transform):
        for part in node.parts():
            yield from regular_parts(part, text, namespaces)
