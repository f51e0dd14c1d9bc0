"""All the fixes that may mend one diagnostic, the likeliest first. Nothing here has tried them yet."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

from hedgerow.repair import references, relocation, syntax
from hedgerow.repair.local import CONTENT_CODES, THOROUGH, Reach, search_fixes
from hedgerow.repair.site import Candidate, Site
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Fix
from hedgerow.validation import codes

_SEARCHED = (*CONTENT_CODES, codes.UNKNOWN_ATTRIBUTE, codes.MISSING_ATTRIBUTE, codes.INVALID_VALUE)


def own_candidates(problem: Problem) -> list[Candidate]:
    """Those that come with the diagnostic."""
    find = problem.details.get("find_fixes")
    fixes: list[Fix] = problem.fixes + (find() if callable(find) else [])
    return [Candidate(fix, number) for number, fix in enumerate(fixes)]


def candidates(site: Site, problem: Problem, reach: Reach = THOROUGH) -> list[Candidate]:
    found = own_candidates(problem)
    # What is wrong inside an entity's text is shown at the reference, and is not mended from there.
    if not problem.details.get("is_pinned"):
        found += _made(site, problem, reach)
    if site.costs.text == inf:
        found = [each for each in found if not each.fix.removes_text]
    return sorted(found, key=lambda each: each.penalty)


def _made(site: Site, problem: Problem, reach: Reach) -> Iterator[Candidate]:
    code, costs = problem.code, site.costs
    if code in syntax.BY_CODE:
        yield from syntax.BY_CODE[code](site, problem)
    if code is codes.WRONG_NAMESPACE and costs.relabel < inf:
        yield from relocation.namespace_fixes(site, problem)
    for validation in site.validations:
        if code in _SEARCHED:
            yield from search_fixes(site, validation, problem, reach)
        if code in (codes.MISPLACED_ELEMENT, codes.MISSING_CHILD) and costs.move < inf and reach is THOROUGH:
            yield from relocation.moves(site, validation.grammar, problem)
        if code is codes.DANGLING_REFERENCE and costs.value < inf:
            yield from references.dangling_fixes(site, validation, problem)
        if code in (codes.DUPLICATE_ID, codes.DUPLICATE_KEY) and costs.delete < inf:
            yield from references.duplicate_fixes(site, validation, problem)
