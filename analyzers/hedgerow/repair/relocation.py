"""Fixes that move a misplaced element out of its parent or into a neighbour, or put it in the right namespace."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.repair import placing, ranking
from hedgerow.repair.local import around
from hedgerow.repair.site import Candidate, Site
from hedgerow.repair.spelling import attribute_text
from hedgerow.schema.grammar import Grammar
from hedgerow.syntax import tag_edits
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.tokens import Kind
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit, Fix
from hedgerow.text.wording import quoted

_MOST_PLACES = 6
_NEARBY = 5000


def moves(site: Site, grammar: Grammar, problem: Problem) -> Iterator[Candidate]:
    start = problem.span.start
    others = (each.details.get("missing") for each in site.errors_in(start - _NEARBY, start + _NEARBY))
    # An element that is reported missing close by is most likely this one.
    is_missed = any(isinstance(names, list) and problem.details.get("name") in names for names in others)
    for fix, penalty in _moves(site, grammar, problem):
        yield Candidate(fix, penalty - (ranking.MOVE_OUT - ranking.MOVE) * is_missed)


def _moves(site: Site, grammar: Grammar, problem: Problem) -> Iterator[Candidate]:
    element = site.view.element_at(problem.span.start)
    parent = element.parent
    if (
        parent is None
        or parent.parent is None
        or problem.details.get("at_end")
        or element.end - element.start > 100_000
    ):
        return
    if problem.span.start >= element.tag.end:
        return
    siblings = [node for node in around(parent, element.start, 1, 1)[0] if isinstance(node, Element)]
    if parent.parent.parent is not None and grammar.holds(parent.parent.name, element.name):
        is_first = siblings[0].start == element.start and len(siblings) > 1
        for is_before in (is_first, not is_first):
            title = f"Move <{element.name}> out of <{parent.name}>, to {'before' if is_before else 'after'} it"
            yield _move(site, element, parent, is_before, title, is_before != is_first)
    for sibling in siblings:
        if sibling.start != element.start and not sibling.from_entity and grammar.holds(sibling.name, element.name):
            yield from _into(site, element, sibling)


def _into(site: Site, element: Element, target: Element) -> Iterator[Candidate]:
    title = f"Move <{element.name}> into <{target.name}>"
    is_before = target.start > element.start
    children = around(target, 0 if is_before else target.end_tag.start - 1, _MOST_PLACES, _MOST_PLACES)[0]
    anchors = [node for node in children if isinstance(node, Element) and not node.from_entity]
    if not anchors:
        text, end = _text(element, target), target.end_tag.start
        place = tag_edits.fill(target.tag, text) if target.tag.kind is Kind.EMPTY else Edit(end, end, text)
        edits = (placing.taken_out(site.view.buffer, element.start, element.end), place)
        yield Candidate(Fix(title, edits, int(site.costs.move)), ranking.MOVE_OUT)
        return
    places = [(anchors[0], True), *((each, False) for each in anchors)]
    for number, (anchor, before) in enumerate(places if is_before else reversed(places)):
        yield _move(site, element, anchor, before, title, number)


def _text(element: Element, to: Element) -> str:
    text, cut = element.view.buffer.slice(element.start, element.end), 1 + len(element.name)
    return text[:cut] + placing.carried_declarations(element, to) + text[cut:]


def _move(site: Site, element: Element, anchor: Element, before: bool, title: str, number: int) -> Candidate:
    buffer = site.view.buffer
    assert anchor.parent is not None
    gap, text = placing.line_gap(buffer, anchor.start), _text(element, anchor.parent)
    place = Edit(anchor.start, anchor.start, text + gap) if before else Edit(anchor.end, anchor.end, gap + text)
    edits = (placing.taken_out(buffer, element.start, element.end), place)
    return Candidate(Fix(title, edits, int(site.costs.move)), ranking.MOVE_OUT + number / 10)


def namespace_fixes(site: Site, problem: Problem) -> Iterator[Candidate]:
    """Change the declaration rather than the name, so that all inside the element follows."""
    element = site.view.element_at(problem.span.start)
    namespace = problem.details.get("namespace")
    if not isinstance(namespace, str):
        return
    prefix = element.name.rpartition(":")[0]
    name = f"xmlns:{prefix}" if prefix else "xmlns"
    written = next((each for each in element.tag.attributes if each.name == name), None)
    if written is not None:
        edit = tag_edits.set_value(element.tag, written, namespace)
        yield Candidate(Fix(f"Change the namespace to {quoted(namespace, 120)}", (edit,)), 0)
    elif not prefix:
        text = attribute_text(name, namespace)
        edit = Edit(element.tag.name_end, element.tag.name_end, text)
        has_prefix = element.scope.spell(f"{{{namespace}}}a") is not None and not element.elements
        yield Candidate(Fix(f"Add{text} to <{element.name}>", (edit,)), 2 * has_prefix)
