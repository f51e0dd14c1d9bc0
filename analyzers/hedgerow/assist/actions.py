"""Code actions: quick fixes, and commands for the editor or the server to run."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import NamedTuple

from hedgerow.assist.impact import IMPACT
from hedgerow.assist.rules import RULES
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit, Fix
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument

QUICK_FIX = "quickfix"
FIX_ALL = "source.fixAll.hedgerow"
REWRITE = "refactor.rewrite"
DOWNLOAD = "hedgerow.downloadSchemas"
MORE_CORRECTIONS = "hedgerow.moreCorrections"
# A selection can cover thousands.
_MOST_PROBLEMS = 4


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
        return any(f"{kind}.".startswith(f"{each}.") for each in only) if only else kind != FIX_ALL

    return [action for kind, source in _SOURCES if wanted(kind) for action in source(document, start, end)]


def problems_at(document: Document, start: int, end: int) -> list[Problem]:
    return [each for each in document.known_problems() if each.span.start <= end and start <= each.span.end]


def _downloads(document: Document, start: int, end: int) -> Iterator[Action]:
    remote = [each for each in problems_at(document, start, end) if each.details.get("url")]
    if remote and document.workspace.trusted:
        yield Action("Download and cache", problem=remote[0], command=DOWNLOAD, is_preferred=True)


def _fixes(document: Document, start: int, end: int) -> Iterator[Action]:
    from hedgerow.assist.fixes import fixes_for

    problems = document.known_problems()
    for problem in problems_at(document, start, end)[:_MOST_PROBLEMS]:
        fixes = fixes_for(document, problem).fixes
        for number, fix in enumerate(fixes):
            yield Action(fix.title, QUICK_FIX, problem, Change(document.buffer, fix.edits), is_preferred=not number)
        alike = sum(1 for each in problems if (each.code, each.message) == (problem.code, problem.message))
        if fixes and alike > 1 and problem.is_error:
            title = f"Fix all {alike} like this: {fixes[0].title}"
            yield Action(title, QUICK_FIX, problem, partial(_all_like, document, problem, fixes[0]))
        yield from _schema_changes(document, problem)
        if problem.is_error and problem.code.family == "valid" and isinstance(document, XmlDocument):
            yield Action("More corrections…", QUICK_FIX, problem, command=MORE_CORRECTIONS)


def _schema_changes(document: Document, problem: Problem) -> Iterator[Action]:
    from hedgerow.repair.widening import widenings

    if not isinstance(document, XmlDocument):
        return
    for bound in document.schemas:
        for title, buffer, edits in widenings(bound.dtd, document.view(), problem) if bound.dtd else ():
            if buffer.path == document.buffer.path:
                yield Action(title, QUICK_FIX, problem, Change(document.buffer, edits))
            elif document.resolver.is_users_own(buffer.path):
                yield Action(title, QUICK_FIX, problem, Change(buffer, edits))


def _all_like(document: Document, problem: Problem, fix: Fix) -> Change:
    from hedgerow.assist.mending import mended, titled

    def is_alike(other: Problem) -> bool:
        return (other.code, other.message) == (problem.code, problem.message)

    with mended(document, titled({*(fix.steps or [fix.title])}), wanted=is_alike) as done:
        edits = tuple(done.edits)
    return Change(document.buffer, edits)


def _fix_all(document: Document, start: int, end: int) -> Iterator[Action]:
    from hedgerow.assist.mending import mended

    def change() -> Change:
        with mended(document) as done:
            edits = tuple(done.edits)
        return Change(document.buffer, edits)

    if any(each.is_error for each in document.check(quick=True)):
        yield Action("Fix all that loses no text and invents no value", FIX_ALL, change=change)


_Source = Callable[[Document, int, int], Iterable[Action]]


def _from(module: str, function: str) -> _Source:
    """A source that is imported when it is first asked, which keeps the server's start quick."""
    return lambda *place: getattr(import_module(f"hedgerow.assist.{module}"), function)(*place)


_SOURCES: list[tuple[str, _Source]] = [
    (QUICK_FIX, _downloads),
    (QUICK_FIX, _fixes),
    (QUICK_FIX, _from("markup.offers", "schema_offers")),
    (QUICK_FIX, _from("rules.actions", "fillings")),
    (QUICK_FIX, _from("impact.offers", "checks")),
    (QUICK_FIX, _from("queries.offers", "runs")),
    (QUICK_FIX, _from("mappings.offers", "fixes")),
    (REWRITE, _from("mappings.offers", "commands")),
    (IMPACT, _from("impact.offers", "element_questions")),
    (REWRITE, _from("markup.offers", "wrapping_offers")),
    (REWRITE, _from("graph.adding", "rule_offers")),
    (REWRITE, _from("graph.writing", "simplifications")),
    (RULES, _from("rules.actions", "questions")),
    (FIX_ALL, _fix_all),
]
KINDS = list(dict.fromkeys(kind for kind, _ in _SOURCES))
