"""Run the conditions that a type puts on a whole element."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from operator import itemgetter

from hedgerow.syntax.blocks import Block
from hedgerow.syntax.nodes import Element, View
from hedgerow.text.diagnostics import Note
from hedgerow.validation import codes
from hedgerow.validation.frames import Finding, Outcome
from hedgerow.validation.report import offsets_in


def assertion_findings(view: View, block: Block, start: int, outcome: Outcome, spanning: bool) -> list[Finding]:
    """For the elements inside the block, or for the `spanning` ones, whose result other blocks can change."""
    findings = []
    due = sorted((each for each in outcome.assertions if (each[0] < 0) == spanning), key=itemgetter(0))
    ahead: Iterator[Element] = iter(())
    for place, number, kind in due:
        offset = offsets_in(block, start)(place)
        # Looking an element up reads its block from the start, so go on from the last one where possible.
        element = next((each for each in ahead if each.start >= offset), None)
        if element is None or element.start != offset or number >= 0:
            element = view.element_at(offset)
            ahead = iter(()) if spanning or number >= 0 else _following(element)
        if number >= 0:
            element = _from_entity(element, offset, number)
        for assertion in kind.assertions:
            if (failure := assertion(element)) is not None:
                span = element.name_span
                note = Note(failure[1], "The condition") if failure[1] else None
                extent = element.end - span.start
                problem = codes.ASSERTION.within(
                    span.start - offset, span.end - offset, failure[0], note, extent=extent
                )
                findings.append(Finding(problem, place))
    return findings


def _following(element: Element) -> Iterator[Element]:
    """What is inside an element, then its later siblings and what is inside those."""
    yield from (node for node in element.descendants() if isinstance(node, Element))
    for sibling in element.parent.children_from(element.end) if element.parent else ():
        if isinstance(sibling, Element):
            yield sibling
            yield from (node for node in sibling.descendants() if isinstance(node, Element))


def _from_entity(parent: Element, offset: int, number: int) -> Element:
    tops = (node for node in parent.children_from(offset) if isinstance(node, Element) and node.start == offset)
    nodes = chain.from_iterable(chain([top], top.descendants()) for top in tops)
    return next(islice((node for node in nodes if isinstance(node, Element)), number, None), parent)
