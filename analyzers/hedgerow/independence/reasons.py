"""Say in a sentence why a pair got its verdict."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from hedgerow.expressions.tree import NodeKind, NodeTest
from hedgerow.independence.formulas import Formula, Op, both, passes, some
from hedgerow.independence.overlap import TypeSets
from hedgerow.independence.routes import Action, Read, Route
from hedgerow.independence.search import Search
from hedgerow.independence.subjects import Target, Update
from hedgerow.independence.witnesses.trials import Witness
from hedgerow.schema.grammar import ElementType
from hedgerow.text.wording import counted, listing, printable
from hedgerow.text.work import OutOfBudget

_MOST_CLASHES = 20
_LONGEST_ITEM = 70
_VERBS = {
    Action.REMOVE: "removes",
    Action.INSERT: "inserts into",
    Action.RENAME: "renames",
    Action.SET: "sets",
    Action.REWRITE: "rewrites",
}


def apart(update: Update, target: Target, types: TypeSets) -> str:
    if not (doing := _doing(update, types)):
        return "The update selects nothing in a valid document"
    harm = "can break the rule" if target.is_rule else "the view reads"
    return f"The update {doing}, and touches no type of node that {harm}"


def proved(update: Update, target: Target, search: Search, types: TypeSets) -> str:
    with suppress(OutOfBudget):
        for symbol, *labels in islice(list(search.clashes), _MOST_CLASHES):
            first, second = (some(passes(NodeTest(each.kind, None, each.local or None))) for each in labels)
            is_named = isinstance(symbol, ElementType) and not symbol.names.is_wildcard
            if (
                is_named
                and search.find(first, symbol)
                and search.find(second, symbol)
                and not search.find(both(first, second), symbol)
            ):
                one, other = sorted(map(str, labels))
                return f"{types.labels([symbol])[0]} has {one} or {other}, never both"
    where = "no valid document" if search.schema.is_given else "no document"
    harm = "break the rule" if target.is_rule else "change what the view reads"
    return f"The update {_doing(update, types)}, but in {where} can that {harm}"


def shown(target: Target, witness: Witness) -> str:
    old, new = witness.result_before, witness.result_after
    if target.is_rule:
        return f"The rule holds before the update, and not after it: {new[0]}"
    if len(old) != len(new):
        return f"The view has {counted(len(old), 'item')} before the update, and {len(new):,} after it"
    first, second = next((a, b) for a, b in zip(old, new, strict=True) if a != b)
    same = next(
        (at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), min(len(first), len(second))
    )
    start = 0 if max(len(first), len(second)) <= _LONGEST_ITEM else max(0, same - _LONGEST_ITEM // 2)
    return f"The view gives {_excerpt(first, start)} before the update, and {_excerpt(second, start)} after it"


def undecided(reads: Sequence[Read], is_complete: bool) -> str:
    places = listing((spelt(each.route) for each in reads), "or", most=2)
    if is_complete:
        return f"The two may meet at {places}, but no document was found in which that does harm"
    return f"The two may meet at {places}; the search stopped at its limit, 'impact_steps'"


def _excerpt(item: str, start: int) -> str:
    end = start + _LONGEST_ITEM
    return printable("…" * (start > 0) + " ".join(item[start:end].split()) + "…" * (end < len(item))) or "''"


def _doing(update: Update, types: TypeSets) -> str:
    places: dict[Action, list[str]] = {}
    for write in update.footprint.writes:
        if types.at([write.route]):
            places.setdefault(write.action, []).append(spelt(write.route))
    return listing((f"{_VERBS[action]} {listing(found, 'and', most=2)}" for action, found in places.items()), "and")


def spelt(route: Route) -> str:
    """As a path without predicates."""
    return "".join("/" if hop.loops else "/" + _step(hop.guard) for hop in route[1:]).replace("///", "//") or "/"


def _step(guard: Formula) -> str:
    parts = guard.parts if guard.op is Op.AND else (guard,)
    tests: list[NodeTest] = [each.data for each in parts if each.op is Op.TEST and each.positive]
    test = max(tests, key=lambda each: each.local is not None, default=NodeTest())
    if test.kind in (NodeKind.ELEMENT, NodeKind.ATTRIBUTE):
        return "@" * (test.kind is NodeKind.ATTRIBUTE) + (test.local or "*")
    return f"{test.kind or 'node'}()"
