"""Whole-document corrections: the distance to the schema, and every result within a cost."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from math import inf

from hedgerow.assist import mending
from hedgerow.assist.fixes import PLACEHOLDER_CODES, fixes_for, site_of
from hedgerow.repair.costs import Costs
from hedgerow.repair.draft import joined_title
from hedgerow.repair.graph import Graph, Vertex, cells
from hedgerow.repair.items import items_of
from hedgerow.repair.rewrite import fix_for
from hedgerow.repair.search import Search
from hedgerow.schema.automaton import state_of
from hedgerow.syntax import codes as syntax
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Fix, composed, edited_text, inverse
from hedgerow.text.work import Budget, OutOfBudget
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument

DEFAULT_LIMIT = 100
_MOST_PER_ERROR = 30
_SMALL_FILE = 20_000


@dataclass(slots=True)
class Corrections:
    fixes: list[Fix] = field(default_factory=list)
    """Cheapest first. Each leaves a document without errors, but for placeholders that its title announces."""
    distance: int | None = None
    """The cost of the cheapest correction that was found, within the threshold or not."""
    is_complete: bool = True
    """False if the limit or a budget cut the list short."""
    is_decided: bool = True
    """False if a budget stopped the search, so that a cheaper correction may exist."""


def corrections(
    document: Document, costs: Costs, threshold: int | None = None, limit: int = DEFAULT_LIMIT
) -> Corrections:
    """Without a threshold, the cheapest ones."""
    result = Corrections()
    if not threshold and not any(each.is_error for each in document.check()):
        return Corrections([_as_fix(mending.Mending())], 0)
    if isinstance(document, XmlDocument):
        with mending.mended(document, mending.best, costs, _is_syntax) as first:
            if any(map(_is_syntax, document.check(quick=True))):
                return result
            prefix = _as_fix(first)
            result = _exact(document, costs, None if threshold is None else threshold - prefix.cost, limit)
            result.fixes = [_then(prefix, fix, document) for fix in result.fixes]
            result.distance = None if result.distance is None else result.distance + prefix.cost
    if not costs.is_basic and any(each.is_error for each in document.check()):
        _add_stepwise(document, costs, threshold, result)
    result.is_complete &= len(result.fixes) <= limit
    del result.fixes[limit:]
    return result


def more_corrections(document: Document, problems: list[Problem]) -> Corrections:
    """All the quick fixes for some errors; and if those are a small file's only ones, all that cost one more."""
    offers = [fixes_for(document, problem, most=_MOST_PER_ERROR) for problem in problems]
    fixes = [fix for offer in offers for fix in offer.fixes]
    is_complete = False
    errors = [each for each in document.check(quick=True) if each.is_error]
    if len(errors) == len(problems) and len(document.buffer) < _SMALL_FILE:
        exact = corrections(document, Costs(), min((fix.cost + 1 for fix in fixes), default=None))
        known = {edited_text(document.buffer, fix.edits) for fix in fixes}
        fixes += [fix for fix in exact.fixes if edited_text(document.buffer, fix.edits) not in known]
        is_complete = exact.is_complete
    return Corrections(sorted(fixes, key=lambda fix: fix.cost), is_complete=is_complete)


def _is_syntax(problem: Problem) -> bool:
    return problem.code.family == "syntax" and not (problem.code is syntax.ROOT and problem.span.end == 0)


def _as_fix(done: mending.Mending) -> Fix:
    fixes = done.applied
    steps = [step for fix in fixes for step in fix.steps or [fix.title]]
    flags = [any(getattr(fix, name) for fix in fixes) for name in ("removes_text", "invents_value", "is_guess")]
    cost = sum(fix.cost for fix in fixes)
    return Fix(joined_title(steps, flags[0]), tuple(done.edits), cost, flags[0], flags[1], flags[2], tuple(steps))


def _then(first: Fix, second: Fix, between: Document) -> Fix:
    """One fix for two, while the document is as the first one leaves it."""
    edits = composed(list(first.edits), list(second.edits), between.buffer)
    return _as_fix(mending.Mending([each for each in (first, second) if each.edits], edits))


def _exact(document: XmlDocument, costs: Costs, threshold: int | None, limit: int) -> Corrections:
    site = site_of(document, costs)
    validation = site.validations[0]
    top = site.view.document
    items = items_of(top.children_from(0), validation.grammar)
    start = Vertex(cells(items), state_of(validation.grammar.start))
    search = Search(Graph(validation.grammar, costs, site.names_near(0)), Budget(document.limits.search_steps))
    result = Corrections()
    solutions = []
    try:
        distance = search.distance(start)
        if distance == inf:
            return result
        result.distance = int(distance)
        # Cost by cost, so that a budget leaves the cheaper ones, and a limit spares the dearer ones.
        for cost in range(result.distance, 1 + (result.distance if threshold is None else threshold)):
            search.budget.left = document.limits.search_steps
            solutions = search.solutions(start, cost, limit + 1)
            if len(solutions) > limit:
                break
    except OutOfBudget:
        result.is_complete, result.is_decided = False, result.distance is not None and bool(solutions)
    texts = set()
    for solution in solutions:
        fix = fix_for(solution, top, site.writer(validation), costs)
        fix = fix and _confirmed(document, replace(fix, cost=int(solution.cost)))
        if fix is None:
            result.is_complete = False
        elif (text := edited_text(document.buffer, fix.edits)) not in texts:
            texts.add(text)
            result.fixes.append(fix)
    result.is_complete &= len(solutions) <= limit
    if solutions and not any(fix.cost == result.distance for fix in result.fixes):
        # The structure can be mended at that cost, but IDs, keys or another schema then object.
        result.distance, result.is_decided = min((fix.cost for fix in result.fixes), default=None), False
    return result


def _confirmed(document: Document, fix: Fix) -> Fix | None:
    """The search knows nothing of IDs, keys or other schemas, so the validator has the last word."""
    with document.trying(fix.edits):
        left = [each for each in document.check() if each.is_error]
    return fix if _only_placeholders(left, fix, document.buffer) else None


def _only_placeholders(left: list[Problem], fix: Fix, original: Buffer) -> bool:
    """Whether the errors that a fix leaves are all on values that it made up."""
    written = inverse(fix.edits, original) if fix.invents_value else []
    return all(
        each.code in PLACEHOLDER_CODES and any(edit.start <= each.span.start < edit.end for edit in written)
        for each in left
    )


def _add_stepwise(document: Document, costs: Costs, threshold: int | None, result: Corrections) -> None:
    """Add what the quick fixes lead to: they also mend IDs and namespaces, and reach where the budget does not."""
    with mending.mended(document, mending.best, costs) as done:
        left = [each for each in document.check() if each.is_error]
    fix = _as_fix(done)
    if not _only_placeholders(left, fix, document.buffer):
        return
    if result.distance is None or fix.cost < result.distance:
        result.distance = fix.cost
        result.fixes = [] if threshold is None else result.fixes
    if fix.cost <= (threshold if threshold is not None else inf if costs == Costs() else result.distance):
        text = edited_text(document.buffer, fix.edits)
        others = [each for each in result.fixes if edited_text(document.buffer, each.edits) != text]
        # Without a threshold it comes first even if it costs more: it is the one that `fix` applies.
        result.fixes = sorted([fix, *others], key=lambda each: 0 if threshold is None else each.cost)
