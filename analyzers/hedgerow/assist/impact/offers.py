"""Lenses, hovers and code actions. Only the lenses run the analysis, and they give way to all other requests."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.assist.actions import QUICK_FIX, Action
from hedgerow.assist.impact import CHECK, DEPENDENTS, IMPACT
from hedgerow.assist.items import Hover, Lens
from hedgerow.assist.markdown import code, plain
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import RULES_EXTENSION, extension
from hedgerow.workspace.opening import QUERY_EXTENSIONS
from hedgerow.workspace.xml_document import XmlDocument

_MOST_LISTED = 12


def impact_lenses(document: Document) -> Iterator[Lens]:
    if not _may_have_updates(document):
        return
    from hedgerow.assist.impact.questions import places
    from hedgerow.independence.reports import summary

    for place in places(document):
        if impacts := list(place.study.impacts(place.subject)):
            yield Lens(place.name, summary(place.subject, impacts), CHECK)


def impact_hovers(document: Document, offset: int) -> Iterator[Hover]:
    if not _may_have_updates(document):
        return
    from hedgerow.assist.impact.questions import other_side, places
    from hedgerow.independence.reports import summary, worst_first

    for study, subject, name, _ in places(document):
        if name.start <= offset <= name.end and (impacts := study.known(subject)):
            lines = [f"**Impact**: {summary(subject, impacts)}", ""]
            for each in worst_first(impacts)[:_MOST_LISTED]:
                lines.append(f"- {code(other_side(each, subject))}: **{each.verdict}**. {plain(each.reason)}")
            lines += [f"- and {len(impacts) - _MOST_LISTED} more"] * (len(impacts) > _MOST_LISTED)
            yield Hover(name, "\n".join(lines))


def checks(document: Document, start: int, end: int) -> Iterator[Action]:
    if _may_have_updates(document):
        from hedgerow.assist.impact.questions import place_at

        if place_at(document, start) is not None:
            yield Action("Check impact", QUICK_FIX, command=CHECK)


def element_questions(document: Document, start: int, end: int) -> Iterator[Action]:
    if (
        isinstance(document, XmlDocument)
        and (view := document.view())
        and document.binding.rules
        and view.open_at(start + 1)
    ):
        yield Action("What depends on this element?", IMPACT, command=DEPENDENTS)


def _may_have_updates(document: Document) -> bool:
    """This keeps the analysis from being imported for other files."""
    return extension(document.buffer.path) in (*QUERY_EXTENSIONS, RULES_EXTENSION)
