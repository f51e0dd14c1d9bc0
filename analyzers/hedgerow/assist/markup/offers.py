"""Code actions that mend nothing: wrapping a selection, and giving a document a schema."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from hedgerow.assist.actions import QUICK_FIX, REWRITE, Action, Change, problems_at
from hedgerow.assist.items import BIND, GENERATE, Refused
from hedgerow.assist.markup.wrapping import CDATA, COMMENT, wrapped, wrappers
from hedgerow.validation.codes import NO_SCHEMA
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument

_MOST_WRAPPERS = 6
_LONGEST_SELECTION = 200_000


def schema_offers(document: Document, start: int, end: int) -> Iterator[Action]:
    for problem in problems_at(document, start, end):
        if problem.code is NO_SCHEMA:
            yield Action("Bind a schema…", QUICK_FIX, problem, command=BIND)
            yield Action("Generate a schema from this document…", QUICK_FIX, problem, command=GENERATE)


def wrapping_offers(document: Document, start: int, end: int) -> Iterator[Action]:
    if not isinstance(document, XmlDocument) or not 0 < end - start < _LONGEST_SELECTION:
        return
    names = wrappers(document, start, end)[:_MOST_WRAPPERS] if document.schemas else ["element"]
    titles = {name: f"<{name}>" for name in names} | {COMMENT: "a comment", CDATA: "a CDATA section"}
    for wrapper, title in titles.items():
        with suppress(Refused):
            edits = tuple(wrapped(document, start, end, wrapper))
            yield Action(f"Wrap in {title}", REWRITE, change=Change(document.buffer, edits))
