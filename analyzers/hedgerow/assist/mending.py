"""Mend many errors at once, in rounds. The document is left mended; `Mending.edits` says how."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

from hedgerow.assist.fixes import fixes_for, site_of
from hedgerow.repair.candidates import candidates
from hedgerow.repair.costs import Costs
from hedgerow.repair.local import QUICK
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit, Fix, composed, in_order, inverse, moved
from hedgerow.text.work import pulse
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument

BLOCK_SIZE = 1500
"""For a document that is opened to be mended: each error has its block read several times."""
# Above this many errors, fixes are tried together instead of one by one.
_MANY = 20
_MOST_ROUNDS = 50

# Picks the fix to apply from those for a problem, the best first.
Chooser = Callable[[Problem, list[Fix]], Fix | None]


def best_if_safe(problem: Problem, fixes: list[Fix]) -> Fix | None:
    """Only the best: if that needs a person, a lesser fix that does not is most likely wrong."""
    return fixes[0] if fixes and fixes[0].is_safe else None


def best(problem: Problem, fixes: list[Fix]) -> Fix | None:
    return fixes[0] if fixes else None


def titled(titles: set[str]) -> Chooser:
    """The same fixes as were chosen somewhere else."""
    return partial(_with_title, titles)


def _with_title(titles: set[str], problem: Problem, fixes: list[Fix]) -> Fix | None:
    return next((fix for fix in fixes if titles.issuperset(fix.steps or [fix.title])), None)


@dataclass(slots=True)
class Mending:
    applied: list[Fix] = field(default_factory=list)
    edits: list[Edit] = field(default_factory=list)
    """Of the text as it was at the start."""
    declined: dict[tuple[int, str], list[Fix]] = field(default_factory=dict)
    """For each error that stays, by its offset and code: the fixes that were not taken."""
    is_complete: bool = True

    def apply(self, document: Document, fixes: list[Fix]) -> None:
        edits = in_order(edit for fix in fixes for edit in fix.edits)
        self.edits = composed(self.edits, edits, document.buffer)
        self.declined = {(moved(start, edits), code): each for (start, code), each in self.declined.items()}
        self.applied += fixes
        document.apply(edits)


def mend(
    document: Document,
    choose: Chooser = best_if_safe,
    costs: Costs | None = None,
    wanted: Callable[[Problem], bool] = lambda _: True,
) -> Mending:
    mending = Mending()
    _rounds(document, mending, choose, costs or Costs(), wanted)
    return mending


@contextmanager
def mended(
    document: Document,
    choose: Chooser = best_if_safe,
    costs: Costs | None = None,
    wanted: Callable[[Problem], bool] = lambda _: True,
) -> Iterator[Mending]:
    """Mend the document, and put it back as it was afterwards, also if the work is cancelled."""
    original, mending = document.buffer, Mending()
    with document.returning(lambda: inverse(mending.edits, original) or [Edit(0, 0)]):
        _rounds(document, mending, choose, costs or Costs(), wanted)
        yield mending


def _rounds(
    document: Document, mending: Mending, choose: Chooser, costs: Costs, wanted: Callable[[Problem], bool]
) -> None:
    def pending() -> list[Problem]:
        errors = [each for each in document.check(quick=True) if each.is_error and wanted(each)]
        errors = [each for each in errors if (each.span.start, each.code.name) not in mending.declined]
        # What the schema says of a text that is not well-formed is not to be relied on.
        return [each for each in errors if each.code.family == "syntax"] or errors

    together = True
    for _ in range(_MOST_ROUNDS):
        errors = pending()
        if together and len(errors) > _MANY and isinstance(document, XmlDocument):
            if _together(document, mending, errors, choose, costs):
                continue
            together = False
        for _ in errors:
            for problem in pending()[:1]:
                offer = fixes_for(document, problem, costs, most=1 if choose in (best, best_if_safe) else 12)
                mending.is_complete &= offer.is_complete or bool(offer.fixes)
                if fix := choose(problem, offer.fixes):
                    mending.apply(document, [fix])
                else:
                    mending.declined[problem.span.start, problem.code.name] = offer.fixes
        if not errors:
            return
    mending.is_complete = False


def _together(document: XmlDocument, mending: Mending, errors: list[Problem], choose: Chooser, costs: Costs) -> bool:
    """Apply the plain fixes, those that a glance finds, and check once. False if that got nowhere."""
    site = site_of(document, costs)
    before = Counter(each.code for each in site.problems if each.is_error)
    chosen: list[Fix] = []
    reached = -1
    for number, problem in enumerate(errors):
        pulse(number / len(errors))
        found = candidates(site, problem, QUICK) if problem.span.start > reached else []
        fix = choose(problem, [each.fix for each in found]) if found and found[0].penalty < QUICK.plain else None
        if fix is not None and min(edit.start for edit in fix.edits) > reached:
            chosen.append(fix)
            reached = max(edit.end for edit in fix.edits)
    if not chosen:
        return False
    original, earlier = document.buffer, (mending.edits, mending.declined, list(mending.applied))
    mending.apply(document, chosen)
    after = Counter(each.code for each in document.check(quick=True) if each.is_error)
    is_syntax = errors[0].code.family == "syntax"
    worse = [code for code in after - before if code.family == "syntax" or not is_syntax]
    is_capped = len(site.problems) > document.limits.diagnostics
    if is_capped or (not worse and (before - after).total() >= len(chosen)):
        return True
    document.apply(inverse([edit for fix in chosen for edit in fix.edits], original))
    mending.edits, mending.declined, mending.applied = earlier
    return False
