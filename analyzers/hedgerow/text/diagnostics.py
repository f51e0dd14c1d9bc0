"""What Hedgerow says about a text.

A `Code` is a kind of mistake, defined once with its explanation. A `Problem` is one mistake at a
range of offsets. A `Diagnostic` is a problem as users and programs get it, with lines and columns.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit, Fix

_UNPLACED = Buffer("")


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFO = "info"
    HINT = "hint"


@dataclass(frozen=True, slots=True)
class Span:
    buffer: Buffer
    start: int
    end: int

    @property
    def line(self) -> int:
        """Counted from 1, for messages."""
        return self.buffer.position(self.start)[0] + 1


@dataclass(frozen=True, slots=True)
class Note:
    """Another place that matters to a problem."""

    span: Span
    message: str


@dataclass(frozen=True, slots=True)
class Code:
    name: str
    severity: Severity
    explanation: str

    @property
    def family(self) -> str:
        return self.name.partition("/")[0]

    def at(self, span: Span, message: str, *related: Note | None, **details: object) -> Problem:
        return Problem(self, self.severity, span, message, tuple(filter(None, related)), details)

    def within(self, start: int, end: int, message: str, *related: Note | None, **details: object) -> Problem:
        """A problem in a piece of text that does not know where it lies: see `Problem.placed`."""
        return self.at(Span(_UNPLACED, start, end), message, *related, **details)


@dataclass(frozen=True, slots=True)
class Problem:
    code: Code
    severity: Severity
    span: Span
    message: str
    related: tuple[Note, ...] = ()
    details: Mapping[str, object] = field(default_factory=dict, compare=False)
    """What a search for fixes needs to know."""
    relative_fixes: tuple[Fix, ...] = field(default=(), compare=False)
    """Fixes that need no search, counted from the start of the span so that they move with it."""

    @property
    def fixes(self) -> list[Fix]:
        return [fix.shifted(self.span.start) for fix in self.relative_fixes]

    def suggest(self, title: str, *edits: Edit, removes_text: bool = False, invents_value: bool = False) -> Problem:
        start = self.span.start
        relative = tuple([Edit(each.start - start, each.end - start, each.text) for each in edits])
        fixes = (*self.relative_fixes, Fix(title, relative, 1, removes_text, invents_value))
        return Problem(self.code, self.severity, self.span, self.message, self.related, self.details, fixes)

    def placed(self, buffer: Buffer, shift: int) -> Problem:
        span = Span(buffer, self.span.start + shift, self.span.end + shift)
        return Problem(self.code, self.severity, span, self.message, self.related, self.details, self.relative_fixes)

    def shifted(self, by: int) -> Problem:
        return self.placed(self.span.buffer, by)

    def pinned(self, start: int, end: int, context: str = "") -> Problem:
        """The problem as shown on text that only refers to the faulty text, such as an entity reference."""
        span = Span(self.span.buffer, start, end)
        details = {"url": self.details.get("url"), "is_pinned": True}
        return Problem(self.code, self.severity, span, self.message + context, self.related, details)

    @property
    def is_error(self) -> bool:
        return self.severity is Severity.ERROR

    @property
    def spoils_tree(self) -> bool:
        """Whether the tree is only a guess after this problem."""
        return self.is_error and self.code.family in ("syntax", "limit") and self.code.name != "limit/diagnostics"

    def diagnostic(self, shown: Callable[[str], str] = str) -> Diagnostic:
        """`shown` gives the name under which to show a file."""
        related = tuple(Related(*_place(note.span, shown), note.message) for note in self.related)
        return Diagnostic(*_place(self.span, shown), self.severity.value, self.code.name, self.message, related)


@dataclass(frozen=True, slots=True)
class Related:
    """A place that explains a diagnostic, such as the declaration that it breaks."""

    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    message: str


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One finding. Lines and columns count from 1, in characters; the end is exclusive."""

    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    severity: str
    code: str
    message: str
    related: tuple[Related, ...]


def _place(span: Span, shown: Callable[[str], str]) -> tuple[str, int, int, int, int]:
    line, column = span.buffer.position(span.start)
    end_line, end_column = span.buffer.position(span.end)
    return shown(span.buffer.path), line + 1, column + 1, end_line + 1, end_column + 1
