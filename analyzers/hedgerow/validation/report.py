"""Turn what the blocks found into problems at their offsets, one for each mistake."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from hedgerow.syntax import codes as syntax
from hedgerow.syntax.blocks import Block
from hedgerow.syntax.names import BLANKS
from hedgerow.syntax.nodes import View
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.validation import codes
from hedgerow.validation.frames import Finding
from hedgerow.validation.index import Place

# These say little while something inside the element is wrong.
_ON_WHOLE_ELEMENT = (codes.ASSERTION, codes.KEY_FIELD)


def offsets_in(block: Block, start: int) -> Callable[[Place], int]:
    """Resolves the places of a block that starts at `start`."""
    outer = cache(block.open_before)
    return lambda place: start + place if place >= 0 else outer()[-place - 1].start


def placed(buffer: Buffer, found: list[tuple[Block, int, list[Finding]]]) -> list[tuple[Problem, int | None]]:
    """Each problem, with the offset of the parent if it is about the order of children."""
    result = []
    for block, start, findings in found:
        offset = offsets_in(block, start)
        for finding in findings:
            problem = finding.problem.placed(buffer, offset(finding.place))
            if finding.end is not None:
                problem = replace(problem, span=trimmed(buffer, problem.span.start, start + finding.end))
            result.append((problem, None if finding.parent is None else offset(finding.parent)))
    return result


def trimmed(buffer: Buffer, start: int, end: int) -> Span:
    text = buffer.slice(start, end)
    start += len(text) - len(text.lstrip(BLANKS))
    return Span(buffer, start, start + len(text.strip(BLANKS)))


def one_per_mistake(found: list[tuple[Problem, int | None]], view: View) -> list[Problem]:
    """Drop the problems that only follow from another one."""
    missing: dict[int, list[object]] = defaultdict(list)
    early: dict[int, list[object]] = defaultdict(list)
    starts = sorted(problem.span.start for problem, _ in found if problem.code not in _ON_WHOLE_ELEMENT)
    kept = []
    standalone_said = False
    for problem, parent in found:
        start, details = problem.span.start, problem.details
        is_consequence = problem.code.family == "valid" or problem.code is syntax.ROOT
        if is_consequence and any(first <= start < end for first, end in view.tree.recovery.doubtful):
            continue
        if problem.code in _ON_WHOLE_ELEMENT and (inner := bisect_left(starts, start)) < len(starts):
            extent = details.get("extent")
            if starts[inner] < (start + extent if isinstance(extent, int) else view.element_at(start).end):
                continue
        if problem.code is codes.STANDALONE:
            if standalone_said:
                continue
            standalone_said = True
        if parent is not None:
            # One element out of order shows twice: where it is missing, and where it stands.
            name, lacking = details.get("name"), details.get("missing")
            lacking = lacking if isinstance(lacking, list) else []
            if name in missing[parent]:
                missing[parent].remove(name)
                continue
            if len(lacking) == 1 and lacking[0] in early[parent]:
                early[parent].remove(lacking[0])
                continue
            missing[parent] += lacking
            early[parent].append(name)
        kept.append(problem)
    return kept
