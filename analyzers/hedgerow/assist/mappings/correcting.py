"""Correct what a mapping's steps leave invalid, and say what each correction drops, invents or chooses.

The document was valid before, so nothing in it is a slip of the hand. Some fixes that suit a writer do not suit here.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace

from hedgerow.assist.corrections import corrections
from hedgerow.assist.mending import mend
from hedgerow.evolution.migration.adaptation import Event
from hedgerow.repair.costs import Costs
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit, Fix, inverse
from hedgerow.validation.codes import DANGLING_REFERENCE
from hedgerow.workspace.xml_document import XmlDocument

# Up to this size, the whole document is searched for its cheapest correction.
_SMALL = 3_000
_MOST_ALTERNATIVES = 6
_DEAR = 64
_CHANGE = re.compile("Change '(.*)' to '(.*)'")
_NEIGHBOURS = re.compile(r"(?<=[^\s>])\s*(</[^<>]+>)\s*(<[^/!?][^<>]*(?<!/)>)\s*(?=[^\s<])")

Pick = Callable[[int, list[Fix]], Fix]
"""Takes the offset of a place in the original, and corrections for it that cost the same."""


class Correction:
    """`edits` led from the original to the document's text."""

    def __init__(self, document: XmlDocument, original: Buffer, edits: list[Edit], costs: Costs, pick: Pick) -> None:
        self.document = document
        self.original = original
        self.costs = costs
        self.pick = pick
        self._undo = inverse(edits, original)
        self._starts = [each.start for each in self._undo]
        self._shifts = [0]
        for edit in self._undo:
            self._shifts.append(self._shifts[-1] + edit.growth)
        self._length = len(document.buffer)
        self._events: dict[Fix, Event] = {}

    def run(self) -> tuple[list[Edit], list[Event]]:
        """The document is left corrected."""
        document = self.document
        if found := self._cheapest():
            applied = [self._choose(document.check()[0], found)]
            edits = list(applied[0].edits)
            document.apply(edits)
        else:
            mending = mend(document, self._choose_if_any, self.costs)
            applied, edits = mending.applied, mending.edits
        return edits, [self._events[fix] for fix in applied]

    def _cheapest(self) -> list[Fix]:
        """For a small document. A dearer correction is better than one that loses text."""
        if self._length > _SMALL:
            return []
        found = corrections(self.document, self.costs, limit=_MOST_ALTERNATIVES).fixes
        if found and all(fix.removes_text for fix in found) and not self.costs.is_basic:
            found = corrections(self.document, replace(self.costs, text=_DEAR), limit=_MOST_ALTERNATIVES).fixes or found
        return self._acceptable(found, self.document.check())

    def _choose_if_any(self, problem: Problem, fixes: list[Fix]) -> Fix | None:
        fixes = self._acceptable(fixes, [problem])
        return self._choose(problem, fixes) if fixes else None

    def _acceptable(self, fixes: list[Fix], problems: list[Problem]) -> list[Fix]:
        """A value that becomes a similar one is lost. A reference would then lead to something else, so it may not."""
        has_references = any(each.code is DANGLING_REFERENCE for each in problems)
        return [
            replace(fix, removes_text=True) if _changed_values(fix) else fix
            for fix in fixes
            if not (_joins_values(self.document.buffer, fix) or (has_references and _changed_values(fix)))
        ]

    def _in_original(self, offset: int) -> int:
        # Corrections are made from the top down, so all that the text has grown by lies before this place.
        offset -= len(self.document.buffer) - self._length
        index = bisect_right(self._starts, offset)
        if index and offset < self._undo[index - 1].end:
            offset, index = self._starts[index - 1], index - 1
        return max(0, min(offset + self._shifts[index], len(self.original)))

    def _choose(self, problem: Problem, fixes: list[Fix]) -> Fix:
        fixes = sorted(fixes, key=lambda fix: fix.removes_text)
        ties = [each for each in fixes if (each.cost, each.removes_text) == (fixes[0].cost, fixes[0].removes_text)]
        offset = self._in_original(problem.span.start)
        fix = self.pick(offset, ties) if len(ties) > 1 else ties[0]
        others = tuple(each.title for each in ties if each is not fix)
        if fix.removes_text and (lost := _lost(self.document.buffer, fix) or " ".join(_changed_values(fix))):
            self._events[fix] = Event("dropped", offset, fix.title, lost, others)
        else:
            is_new = fix.invents_value or all(step.startswith(("Insert", "Add")) for step in fix.steps or [fix.title])
            self._events[fix] = Event("invented" if is_new else "chosen", offset, fix.title, "", others)
        return fix


def _changed_values(fix: Fix) -> list[str]:
    """Those that differ afterwards by more than case and surrounding spaces."""

    def plain(text: str) -> str:
        return text.strip().casefold()

    changes = filter(None, map(_CHANGE.fullmatch, fix.steps or [fix.title]))
    return [each[1] for each in changes if plain(each[1]) != plain(each[2]) or each[1].endswith("…")]


def _joins_values(buffer: Buffer, fix: Fix) -> bool:
    """Whether it runs the texts of two elements together. That loses no letter, but two values."""
    if not fix.edits:
        return False
    start, end = max(0, min(each.start for each in fix.edits) - 200), max(each.end for each in fix.edits) + 200
    removed = {each.start - start: each.end - start for each in fix.edits if not each.text}

    def is_gone(first: int, last: int) -> bool:
        return any(low <= first and last <= high for low, high in removed.items())

    pairs = _NEIGHBOURS.finditer(buffer.slice(start, end))
    return any(
        is_gone(*pair.span(1))
        and is_gone(*pair.span(2))
        and not is_gone(pair.end(), pair.end() + 1)
        and not is_gone(pair.start() - 1, pair.start())
        for pair in pairs
    )


def _lost(buffer: Buffer, fix: Fix) -> str:
    """What the edits take out, without its tags' names."""
    removed = " ".join(buffer.slice(edit.start, edit.end) for edit in fix.edits)
    return " ".join(re.sub(r"</?[^\s<>/]+\s*/?>?|/?>", " ", removed).split())
