"""The fixes to offer for one diagnostic. Each is tried on the document, which the incremental check makes cheap."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from hedgerow.repair.candidates import candidates, own_candidates
from hedgerow.repair.costs import Costs
from hedgerow.repair.site import Candidate, Site
from hedgerow.text.diagnostics import Code, Problem
from hedgerow.text.edits import Edit, Fix, in_order
from hedgerow.text.work import OutOfBudget, metered
from hedgerow.validation import codes
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument

MOST_OFFERED = 6
_MOST_TRIED = 24
# A fix can change how all the rest of a huge file is read. That many blocks are read before it is taken on trust.
_MOST_BLOCKS = 150
PLACEHOLDER_CODES = (codes.INVALID_VALUE, codes.DANGLING_REFERENCE, codes.DUPLICATE_KEY, codes.ASSERTION)


class Offer(NamedTuple):
    fixes: list[Fix]
    is_complete: bool
    """False if a search stopped at its budget."""


def site_of(document: XmlDocument, costs: Costs) -> Site:
    problems = document.check(quick=True)
    return Site(document.view(), document.validations, problems, document.limits, costs)


def fixes_for(document: Document, problem: Problem, costs: Costs | None = None, most: int = MOST_OFFERED) -> Offer:
    """Best first. A fix mends the problem and causes no other, unless every fix uncovers some."""
    if not isinstance(document, XmlDocument):
        return Offer(_tried(document, problem, own_candidates(problem), most), True)
    site = site_of(document, costs or Costs())
    return Offer(_tried(document, problem, candidates(site, problem), most), not site.is_cut_short)


def _tally(problems: Iterable[Problem], also: Code) -> Counter[Code]:
    return Counter(each.code for each in problems if each.is_error or each.code is also)


def _tried(document: Document, problem: Problem, found: list[Candidate], most: int) -> list[Fix]:
    before = _tally(document.check(quick=True), problem.code)
    is_syntax = problem.code.family == "syntax"
    # The fix that was meant often mends several errors, so with more than one, a few are always compared.
    enough = _MOST_TRIED if is_syntax else max(most, MOST_OFFERED if before.total() > 1 else 1)
    clean: list[tuple[int, Fix]] = []
    uncovering: list[tuple[int, Fix]] = []
    tried: set[tuple[Edit, ...]] = set()
    for fix, _ in found:
        if len(tried) >= max(most, _MOST_TRIED) or len(clean) >= enough:
            break
        if fix.edits in tried or any(fix.title == other.title for _, other in clean):
            continue
        tried.add(fix.edits)
        after = _after(document, fix, problem, before)
        if after is None or after[problem.code] >= max(1, before[problem.code]):
            continue
        new = after - before
        if not new or (fix.invents_value and all(code in PLACEHOLDER_CODES for code in new)):
            clean.append(((after & before).total() + len(fix.steps[1:]), fix))
        elif not any(code.family == "syntax" for code in new) and (is_syntax or problem.code is codes.WRONG_NAMESPACE):
            uncovering.append((after.total(), fix))
    ranked = [fix for _, fix in sorted(clean or uncovering, key=lambda each: (each[1].removes_text, each[0]))]
    return ranked[: most if clean else 2]


def _after(document: Document, fix: Fix, problem: Problem, before: Counter[Code]) -> Counter[Code] | None:
    try:
        edits = in_order(fix.edits)
    except ValueError:
        return None
    with document.trying(edits):
        try:
            with metered(_MOST_BLOCKS if len(document.buffer) > 1_000_000 else None):
                return _tally(document.check(quick=True), problem.code)
        except OutOfBudget:
            return before - Counter([problem.code])
