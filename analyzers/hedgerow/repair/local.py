"""Fixes for one error in an element's content, from a search of the few nodes around it.

The search starts from the validator's own state, so it costs the same in any size of file. It counts
steps, as a writer does, and takes the siblings' insides on trust: their faults have fixes of their own.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from math import inf
from typing import NamedTuple

from hedgerow.repair import ranking
from hedgerow.repair.graph import END, OPEN_END, Graph, Vertex, cells
from hedgerow.repair.items import Item, is_item, items_of
from hedgerow.repair.rewrite import fix_for
from hedgerow.repair.search import Search
from hedgerow.repair.site import Candidate, Site
from hedgerow.repair.steps import Keep, Solution, Unwrap
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.patterns import symbols
from hedgerow.syntax.nodes import Element, Node
from hedgerow.text.diagnostics import Problem
from hedgerow.text.work import Budget, OutOfBudget
from hedgerow.validation import codes
from hedgerow.validation.validation import Validation

CONTENT_CODES = (
    codes.UNKNOWN_ELEMENT,
    codes.MISPLACED_ELEMENT,
    codes.MISSING_CHILD,
    codes.WRONG_ROOT,
    codes.WRONG_NAMESPACE,
    codes.TEXT_NOT_ALLOWED,
)
_SMALL_CHILD = 120
_FURTHEST_BACK = 100_000
_NO_ATTRIBUTE = " "


class Reach(NamedTuple):
    """How far one search looks."""

    before: int
    after: int
    steps: int
    solutions: int
    share: int
    """It may use one part in so many of the limit on search steps."""
    plain: float = inf
    """A fix with a penalty this high may have a better rival out of reach."""


QUICK = Reach(before=1, after=2, steps=1, solutions=2, share=100, plain=ranking.UNWRAP)
THOROUGH = Reach(before=40, after=60, steps=3, solutions=12, share=20)
_NARROW = THOROUGH._replace(before=8, after=12)
_HUGE = 1_000_000
_FAR = Reach(before=40, after=2000, steps=1, solutions=12, share=5)


class _Fault(NamedTuple):
    owner: Element
    """The element whose content or attribute is wrong."""
    offset: int
    attribute: str | None
    """Its written name, '' for a missing one, or None for the content."""


def search_fixes(site: Site, validation: Validation, problem: Problem, reach: Reach) -> Iterator[Candidate]:
    fault = _locate(site, problem)
    if fault is None:
        return
    familiar = site.names_near(fault.offset) if reach is THOROUGH else Counter()
    # The children of a huge element are records, and one says little about those far from it.
    near = _NARROW if reach is THOROUGH and fault.owner.end - fault.owner.start > _HUGE else reach
    for alone in (False, True):
        window = _Window(site, validation, problem, fault, near, alone)
        if window.ends_in_error and reach is THOROUGH and not alone:
            # A wrapper may be missing around a long list.
            window = _Window(site, validation, problem, fault, _FAR, alone)
        if window.start is not None:
            yield from window.candidates(window.start, familiar)
        if not window.has_others:
            return


def _locate(site: Site, problem: Problem) -> _Fault | None:
    offset = problem.span.start
    element = site.view.element_at(offset)
    in_tag = element.parent is not None and offset < element.tag.end
    if in_tag and offset > element.tag.name_end:
        written = [each for each in element.tag.attributes if element.start + each.start <= offset]
        return _Fault(element, offset, written[-1].name if written else "")
    if problem.code is codes.MISSING_ATTRIBUTE:
        return _Fault(element, offset, "")
    if problem.details.get("at_end"):
        return _Fault(element, max(element.tag.end, element.end_tag.start - 1), None)
    if in_tag and problem.code in CONTENT_CODES and element.parent is not None:
        return _Fault(element.parent, element.start, None)
    return _Fault(element, max(offset, element.tag.end), None) if element.parent else None


def around(parent: Element, offset: int, before: int, after: int) -> tuple[list[Node], bool, bool]:
    """The children near an offset, and whether the first and the last one are among them."""
    # Text can only be read forwards, so start a little before, and further back if that was too little.
    reach = (before + 1) * _SMALL_CHILD
    while True:
        start = offset - reach
        nodes = filter(is_item, parent.children_from(start))
        earlier: list[Node] = []
        later: list[Node] = []
        for node in nodes:
            if node.end > offset:
                later = [node, *islice(nodes, after + 1)]
                break
            earlier.append(node)
        if len(earlier) > before or start <= parent.tag.end or reach > _FURTHEST_BACK:
            break
        reach *= 4
    kept = earlier[max(0, len(earlier) - before) :] + later[: after + 1]
    return kept, len(earlier) <= before and start <= parent.tag.end, len(later) <= after + 1


def _is_contrived(solution: Solution) -> bool:
    """Given a few steps, any text can be saved by taking its faultless neighbours apart. Nobody means that."""
    for step, inner in solution.steps():
        is_renamed = isinstance(step, Keep) and step.item.element is not None and step.name != step.item.name
        if isinstance(step, Unwrap | Keep) and (is_renamed or isinstance(step, Unwrap)) and not step.item.is_suspect:
            return True
        if inner is not None and inner.penalty and _is_contrived(inner):
            return True
    return False


class _Window:
    """The items to search. If `alone`, they stop short of other errors among the same siblings."""

    def __init__(
        self, site: Site, validation: Validation, problem: Problem, fault: _Fault, reach: Reach, alone: bool
    ) -> None:
        self.site, self.validation, self.problem, self.reach = site, validation, problem, reach
        self.grammar = validation.grammar
        self.has_others = self.ends_in_error = False
        self.parent = owner = fault.owner
        is_content = fault.attribute is None
        nodes, has_first, has_last = around(owner, fault.offset if is_content else 0, reach.before, reach.after)
        items = items_of(nodes, self.grammar)
        if is_content:
            items, has_first, has_last = self._suspects(items, fault, alone, has_first, has_last)
        elif not has_last:
            items = items[:4]
        self._trust(items, owner, owner.tag.end if not items else items[0].node.start)
        if has_first and owner.parent is not None and not (is_content and reach is QUICK and items):
            # The owner itself may be what is wrong, so the search starts one level up.
            self.parent = owner.parent
            items, has_last = self._with_siblings(fault, items, has_last)
        offset = items[0].node.start if items else owner.tag.end
        frame = validation.stack_at(offset)
        is_there = frame is not None and frame.depth == self.parent.depth
        self.start = Vertex(cells(items, END if has_last else OPEN_END), frame.state) if frame and is_there else None

    def _other_errors(self, item: Item) -> bool:
        """Whether another diagnostic blames this item's place among its siblings."""
        node = item.node
        end = node.tag.name_end if isinstance(node, Element) and not node.from_entity else node.end
        errors = self.site.errors_in(node.start, end)
        return any(e != self.problem and e.code in CONTENT_CODES and not e.details.get("at_end") for e in errors)

    def _suspects(
        self, items: list[Item], fault: _Fault, alone: bool, has_first: bool, has_last: bool
    ) -> tuple[list[Item], bool, bool]:
        at = next((index for index, item in enumerate(items) if item.node.end > fault.offset), len(items))
        others = [index for index, item in enumerate(items) if index != at and self._other_errors(item)]
        missing = self.problem.details.get("missing")
        for index, item in enumerate(items):
            item.is_suspect = index == at or index in others
            is_missed = isinstance(missing, list) and item.name in missing
            item.is_movable = item.element is not None and (at - 3 <= index <= at or is_missed)
        first = max((index + 1 for index in others if index < at), default=0)
        last = min((index for index in others if index > at), default=len(items))
        owner = fault.owner
        lacks_end = any(
            each.details.get("at_end") and each != self.problem
            for each in (self.site.errors_in(owner.start, owner.tag.end) if owner.parent else ())
        )
        self.has_others = bool(others) or lacks_end
        is_stranger = bool(items) and self.grammar.holds(owner.name, items[-1].node.name) is False
        self.ends_in_error = not has_last and (len(items) - 1 in others or is_stranger)
        if not alone:
            return items, has_first, has_last
        return items[first:last], has_first and not first, has_last and last == len(items) and not lacks_end

    def _trust(self, items: list[Item], parent: Element, offset: int) -> None:
        frame = self.validation.stack_at(offset) if items and self.grammar.has_namespaces else None
        held = list(symbols(frame.type.content, ElementType)) if frame and frame.type else []
        for item in items:
            if item.element is None:
                continue
            types = [each for each in held if item.name in each.names]
            item.own_type = types[0] if len(types) == 1 else None
            is_faulty = item.is_large or any(
                e != self.problem for e in self.site.errors_in(item.node.start, item.node.end)
            )
            # A DTD has one type for each name, so there is nothing to find out.
            item.is_trusted = is_faulty or not self.grammar.has_namespaces
            if item.is_large:
                item.children, item.is_open_ended = (
                    items_of(islice(item.element.children_from(0), 8), self.grammar),
                    True,
                )
            for child in item.children if item.is_suspect else ():
                child.is_trusted = child.element is not None and (is_faulty or not self.grammar.has_namespaces)
                child.is_suspect = child.is_movable = False

    def _with_siblings(self, fault: _Fault, children: list[Item], has_last: bool) -> tuple[list[Item], bool]:
        owner = fault.owner
        nodes, _, ends = around(
            self.parent, owner.start, *((0, 0) if self.reach is QUICK and fault.attribute else (1, 3))
        )
        items = items_of(nodes, self.grammar)
        at = next(index for index, item in enumerate(items) if item.node.start == owner.start)
        last = next((i for i in range(at + 1, len(items)) if self._other_errors(items[i])), len(items))
        first = at if at and self._other_errors(items[0]) else 0
        focus = items[at]
        for item in items:
            item.is_suspect = False
        self._trust([item for item in items if item is not focus], self.parent, owner.start)
        focus.children, focus.is_open_ended = children, not has_last
        focus.only_attribute = _NO_ATTRIBUTE if fault.attribute is None else fault.attribute
        focus.trusts_content = fault.attribute is not None
        is_whole = ends and last == len(items) and not self.site.errors_in(self.parent.start, self.parent.tag.end)
        return items[first:last], is_whole

    def candidates(self, start: Vertex, familiar: Counter[str]) -> Iterator[Candidate]:
        site = self.site
        most: float = self.reach.steps
        for keep_text in (True, False):
            budget = Budget(site.limits.search_steps // self.reach.share)
            search = Search(Graph(self.grammar, site.costs.in_steps(keep_text), familiar), budget)
            try:
                distance = search.distance(start, most)
                budget.left += site.limits.search_steps // self.reach.share
                solutions = search.solutions(start, distance, self.reach.solutions) if 0 < distance < inf else []
            except OutOfBudget:
                site.is_cut_short = True
                continue
            solutions = [each for each in solutions if distance == 1 or not _is_contrived(each)]
            for solution in solutions:
                if fix := fix_for(solution, self.parent, site.writer(self.validation), site.costs):
                    yield Candidate(fix, solution.penalty + ranking.EXTRA_STEP * (distance - 1))
            most = min(most, distance) if solutions else most
            if solutions and self.reach is QUICK:
                return
