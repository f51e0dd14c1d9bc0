"""What Hedgerow says about a text.

A `Code` is a kind of mistake, defined once with its explanation. A `Problem` is one mistake at a
range of offsets. A `Diagnostic` is a problem as users and programs get it, with lines and columns.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from hedgerow.text.buffer import Buffer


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


@dataclass(frozen=True, slots=True)
class Problem:
    code: Code
    severity: Severity
    span: Span
    message: str
    related: tuple[Note, ...] = ()
    details: Mapping[str, object] = field(default_factory=dict, compare=False)
    """What a quick fix needs to know."""

    @property
    def is_error(self) -> bool:
        return self.severity is Severity.ERROR

    def diagnostic(self) -> Diagnostic:
        related = tuple(Related(*_place(note.span), note.message) for note in self.related)
        return Diagnostic(*_place(self.span), self.severity.value, self.code.name, self.message, related)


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


def _place(span: Span) -> tuple[str, int, int, int, int]:
    line, column = span.buffer.position(span.start)
    end_line, end_column = span.buffer.position(span.end)
    return span.buffer.path, line + 1, column + 1, end_line + 1, end_column + 1
