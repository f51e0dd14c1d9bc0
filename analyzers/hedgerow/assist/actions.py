"""Code actions: quick fixes, and commands for the editor or the server to run."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit
from hedgerow.workspace.document import Document

QUICK_FIX = "quickfix"
FIX_ALL = "source.fixAll.hedgerow"
DOWNLOAD = "hedgerow.download"


class Change(NamedTuple):
    buffer: Buffer
    edits: tuple[Edit, ...]


@dataclass(frozen=True, slots=True)
class Action:
    title: str
    kind: str = QUICK_FIX
    problem: Problem | None = None
    change: Change | Callable[[], Change] | None = None
    """A function if it is costly: it is called when the action is chosen, where the client allows that."""
    command: str | None = None
    """It gets the document and the position as its argument."""
    is_preferred: bool = False


def actions(document: Document, start: int, end: int, only: list[str] | None = None) -> list[Action]:
    """The actions for a range. `only` lists the kinds that are wanted."""

    def wanted(kind: str) -> bool:
        return any(f"{kind}.".startswith(f"{each}.") for each in only) if only else not kind.startswith("source")

    return [action for kind, source in _SOURCES if wanted(kind) for action in source(document, start, end)]


def problems_at(document: Document, start: int, end: int) -> list[Problem]:
    return [each for each in document.known_problems() if each.span.start <= end and start <= each.span.end]


def _downloads(document: Document, start: int, end: int) -> Iterator[Action]:
    remote = [each for each in problems_at(document, start, end) if each.details.get("url")]
    if remote and document.workspace.trusted:
        yield Action("Download and cache", problem=remote[0], command=DOWNLOAD, is_preferred=True)


_SOURCES: list[tuple[str, Callable[[Document, int, int], Iterable[Action]]]] = [(QUICK_FIX, _downloads)]
KINDS = list(dict.fromkeys(kind for kind, _ in _SOURCES))
