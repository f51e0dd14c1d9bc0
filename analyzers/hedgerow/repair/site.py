"""What the fixes for one diagnostic are made from."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from hedgerow.repair.costs import Costs
from hedgerow.repair.spelling import Writer
from hedgerow.syntax.names import NAME, local_of
from hedgerow.syntax.nodes import View
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Fix
from hedgerow.text.limits import Limits
from hedgerow.validation.validation import Validation

_START_TAG = re.compile(f"<({NAME})")
_NEARBY = 60_000


class Candidate(NamedTuple):
    """A fix that is still to be tried. A lower penalty is better."""

    fix: Fix
    penalty: float


@dataclass
class Site:
    """A checked document."""

    view: View
    validations: list[Validation]
    problems: list[Problem]
    """In document order."""
    limits: Limits
    costs: Costs = field(default_factory=Costs)
    is_cut_short: bool = False
    """Set when a search stops at its budget."""

    @cached_property
    def _errors(self) -> list[Problem]:
        return [each for each in self.problems if each.is_error]

    @cached_property
    def _starts(self) -> list[int]:
        return [each.span.start for each in self._errors]

    def errors_in(self, start: int, end: int) -> list[Problem]:
        return self._errors[bisect_left(self._starts, start) : bisect_left(self._starts, end)]

    def writer(self, validation: Validation) -> Writer:
        return Writer(validation.grammar.has_namespaces, validation.index.__contains__)

    def names_near(self, offset: int) -> Counter[str]:
        """How often each element name is used around a place."""
        counts = Counter(_START_TAG.findall(self.view.buffer.slice(offset - _NEARBY, offset + _NEARBY)))
        return Counter({local_of(name): count for name, count in counts.items()})
