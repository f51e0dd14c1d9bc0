"""Compare two schemas in both directions. Yes is proved, no has a confirmed witness, and None is undecided."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field
from itertools import islice

from hedgerow.evolution.comparing.changes import Change, changed_defaults, changes
from hedgerow.evolution.comparing.gaps import Gaps
from hedgerow.evolution.comparing.inclusion import smallest_outside
from hedgerow.evolution.comparing.pairing import Pairing
from hedgerow.evolution.comparing.relaxing import Relaxed
from hedgerow.evolution.comparing.shapes import Side
from hedgerow.evolution.comparing.witnesses import confirmed, is_huge, written
from hedgerow.evolution.names import label
from hedgerow.evolution.words import Letters, Steps
from hedgerow.repair.smallest import MOST_ELEMENTS
from hedgerow.schema.grammar import ElementType, Grammar
from hedgerow.schema.patterns import choice, symbols
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.text.limits import Limits
from hedgerow.text.work import Budget, OutOfBudget

# A step here is far cheaper than one of a search for corrections.
_STEPS_PER_SEARCH_STEP = 10
_MOST_EXAMPLES_TRIED = 50
_STOPPED = "the search stopped at its limit, `search_steps`"


@dataclass(slots=True)
class Direction:
    included: bool | None = None
    witness: str | None = None
    """A document that the first schema accepts and the second rejects."""
    weakly_included: bool | None = None
    """Whether adding elements, wrappers too, can make each document fit. Text and attributes do not count."""
    weak_witness: str | None = None
    loose: list[str] = field(default_factory=list)
    """Where weak inclusion holds but says little: elements that may hold their descendants in any order."""
    doubts: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Comparison:
    forward: Direction
    backward: Direction
    changes: list[Change]
    not_compared: list[str]

    @property
    def verdict(self) -> str:
        """What the second schema is to the first."""
        verdicts = {(True, True): "equivalent", (True, False): "wider", (False, True): "narrower"}
        answers = self.forward.included, self.backward.included
        return "undecided" if None in answers else verdicts.get((bool(answers[0]), bool(answers[1])), "incomparable")


def budget_of(limits: Limits) -> Budget:
    return Budget(limits.search_steps * _STEPS_PER_SEARCH_STEP)


def rooted_alike(first: Grammar, second: Grammar) -> tuple[Grammar, Grammar]:
    """A DTD names no root. Beside a schema that does, it gets the same ones."""

    def like(dtd: Grammar, other: Grammar) -> Grammar:
        if dtd.language != "DTD" or dtd.root or other.language == "DTD":
            return dtd
        roots = {local_of(name) for kind in symbols(other.start, ElementType) for name in kind.names.listed}
        shared = [kind for kind in symbols(dtd.start, ElementType) if local_of(kind.names.listed[0]) in roots]
        result = copy(dtd)
        result.start = choice(*shared) if shared else dtd.start
        return result

    return like(first, second), like(second, first)


def sides(old: Grammar, new: Grammar) -> tuple[Side, Side]:
    expands = old.has_namespaces != new.has_namespaces
    return Side(old, expands), Side(new, expands)


def find_gaps(own: Side, other: Side, limits: Limits) -> tuple[Gaps, bool]:
    """The gaps, and whether the search for them came to its end."""
    gaps = Gaps(Pairing(own, other), Steps(budget_of(limits)), Letters())
    try:
        gaps.run()
    except (OutOfBudget, RecursionError):
        return gaps, False
    return gaps, True


def compare(old: Grammar, new: Grammar, limits: Limits) -> Comparison:
    first, second = sides(old, new)
    (lost, lost_all), (gained, gained_all) = find_gaps(first, second, limits), find_gaps(second, first, limits)
    forward, backward = _direction(lost, lost_all, limits), _direction(gained, gained_all, limits)
    listed = []
    if move := None if lost.pairs else _new_namespace(first, second):
        # That alone breaks every document, but the reader wants to know what else has changed.
        before, after = (each or "none" for each in move)
        listed.append(Change(True, f"The namespace changes from {before} to {after}"))
        first = first.moved(*move)
        (lost, lost_all), (gained, _) = find_gaps(first, second, limits), find_gaps(second, first, limits)
    listed += changes(lost.found, True)
    if forward.included is False and not listed:
        listed.append(Change(True, "Parts that are each allowed can no longer be combined as in the witness"))
    listed += [*changes(gained.found, False), *(changed_defaults(lost) if lost_all else ())]
    left_out = [*forward.doubts, *backward.doubts, *_never_compared(old, new)]
    return Comparison(forward, backward, listed, list(dict.fromkeys(left_out)))


def _new_namespace(old: Side, new: Side) -> tuple[str, str] | None:
    olds, news = ([name for kind in side.starts for name in side.names[kind].listed] for side in (old, new))
    moves = ((namespace_of(a), namespace_of(b)) for a in olds for b in news if a != b and local_of(a) == local_of(b))
    return next((move for move in moves if move[0] != move[1]), None)


def _never_compared(old: Grammar, new: Grammar) -> Iterator[str]:
    if not (old.has_namespaces and new.has_namespaces):
        yield "entities and notations"
    if old.has_namespaces != new.has_namespaces:
        yield "prefixes, namespace declarations, and comments in empty elements, which only a DTD restricts"
    if old.steering or new.steering:
        yield "xsi:type" + (" and other xsi: attributes" if old.steering != new.steering else "")


def smallest_witness(gaps: Gaps, limits: Limits) -> str | None:
    result = Direction()
    _decide_strictly(gaps, result, limits)
    return result.witness


def _direction(gaps: Gaps, is_finished: bool, limits: Limits) -> Direction:
    result = Direction()
    if is_finished:
        _decide_strictly(gaps, result, limits)
    else:
        gaps.pairing.doubts[f"some elements: {_STOPPED}"] = None
    if result.included is None:
        _try_examples(gaps, result)
    if result.included or (is_finished and gaps.is_exact and gaps.needs_only_additions):
        result.weakly_included = True
    else:
        _decide_weakly(gaps, result, limits)
    result.doubts += gaps.pairing.doubts
    return result


def _decide_strictly(gaps: Gaps, result: Direction, limits: Limits) -> None:
    pairing = gaps.pairing
    try:
        found = None
        if gaps.found or not gaps.is_exact:
            found = smallest_outside(pairing, lambda *key: list(gaps.partners.get(key, ())), budget_of(limits))
    except (OutOfBudget, RecursionError):
        pairing.doubts[f"{'which witness is smallest' if gaps.found else 'competing types'}: {_STOPPED}"] = None
        return
    if found is None:
        result.included = None if pairing.doubts or gaps.found else True
    elif is_huge(found[1]) and not pairing.doubts:
        result.included = False
        result.doubts.append(f"the witness: it is too deep, or has more than {MOST_ELEMENTS:,} elements")
    elif witness := confirmed(found[1], pairing.own, pairing.other.grammar):
        result.included, result.witness = False, witness
    else:
        pairing.doubts["the smallest difference: no document for it could be written"] = None


def _try_examples(gaps: Gaps, result: Direction) -> None:
    for gap in islice(gaps.found, _MOST_EXAMPLES_TRIED):
        if witness := confirmed(gaps.document(gap), gaps.own, gaps.other.grammar):
            result.included, result.witness = False, witness
            return


def _decide_weakly(gaps: Gaps, result: Direction, limits: Limits) -> None:
    own, other = gaps.own, gaps.other
    try:
        relaxed = Relaxed(other)
        pairing = Pairing(own.reshaped(own.children), other.reshaped(relaxed.models.__getitem__))
        found = smallest_outside(pairing, lambda _, name: other.named(name), budget_of(limits), other_is_relaxed=True)
    except (OutOfBudget, RecursionError):
        result.doubts.append(f"weak inclusion: {_STOPPED}")
        return
    result.weakly_included = found is None
    if found is None:
        result.loose = sorted({label(other.names[each]) for each, kind in relaxed.kinds.items() if kind == 2})
    elif not is_huge(found[1]):
        result.weak_witness = written(found[1], own.grammar.has_namespaces or own.expands)
