"""Fixes for dangling references and for IDs and keys that are there twice."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from itertools import count, islice

from hedgerow.repair import placing, ranking
from hedgerow.repair.items import items_of
from hedgerow.repair.local import around
from hedgerow.repair.site import Candidate, Site
from hedgerow.schema.datatypes import Link
from hedgerow.syntax import tag_edits
from hedgerow.syntax.entities import escaped
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit, Fix
from hedgerow.text.wording import likely_meant, quoted
from hedgerow.validation.identity import Key
from hedgerow.validation.links import occurrences
from hedgerow.validation.validation import Validation

_FEW = 2000
_MOST_OFFERED = 4


def dangling_fixes(site: Site, validation: Validation, problem: Problem) -> Iterator[Candidate]:
    span, key = problem.span, problem.details.get("key")
    old = span.buffer.slice(span.start, span.end)
    element = site.view.element_at(span.start)
    if key not in validation.index.dangling or old.startswith("&") or span.start == element.tag.name_start:
        return
    near = likely_meant(old, _candidates(site, validation, key, old))
    for number, meant in enumerate(near[:_MOST_OFFERED]):
        edit = Edit(span.start, span.end, escaped(meant, '"').replace("'", "&apos;"))
        # With several near ones, or a digit that differs, it may as well be an element that is gone.
        is_guess = meant.lower() != old.lower() and (len(near) > 1 or _digits(meant) != _digits(old) or len(old) < 4)
        yield Candidate(
            Fix(f"Change {quoted(old)} to {quoted(meant)}", (edit,), is_guess=is_guess), ranking.TYPO + number
        )
    for attribute in element.tag.attributes:
        start, end = element.start + attribute.value_start, element.start + attribute.value_end
        if start <= span.start < end:
            if attribute.raw.strip() == old:
                edit = tag_edits.remove_attribute(element.tag, attribute)
            elif span.start > start:
                edit = Edit(span.start - len(placing.blanks_before(span.buffer, span.start)), span.end)
            else:
                edit = Edit(start, span.end + len(placing.blanks_after(span.buffer, span.end)))
            yield Candidate(Fix(f"Remove the reference to {quoted(old)}", (edit,), removes_text=True), ranking.LOSS)


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def _candidates(site: Site, validation: Validation, key: Hashable, old: str) -> list[str]:
    index = validation.index
    if not isinstance(key, Key):
        few = list(islice(index.defined(), _FEW + 1))
        ids = few if len(few) <= _FEW else [each for each in _neighbours(old) if each in index]
        return sorted(each for each in ids if isinstance(each, str))
    if len(key.values) > 1:
        return []
    if isinstance(key.values[0], str):
        near = [each for each in _neighbours(old) if key._replace(values=(each,)) in index]
        if near:
            return sorted(near)
    alike = (each for each in index.defined() if isinstance(each, Key) and each[:2] == key[:2])
    found = occurrences(site.view, index, validation.outcomes, Link.DEFINES, set(islice(alike, 200)), 200)
    return [each.span.buffer.slice(each.span.start, each.span.end) for each in found]


def _neighbours(word: str) -> set[str]:
    """All within one slip: quicker to look up than to compare with every ID of a large file."""
    letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."
    found = {word.lower(), word.upper()}
    for at in range(min(len(word), 100) + 1):
        head, tail = word[:at], word[at:]
        found.update((head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:]))
        found.update(head + letter + rest for letter in letters for rest in (tail, tail[1:]))
    return found


def duplicate_fixes(site: Site, validation: Validation, problem: Problem) -> Iterator[Candidate]:
    span = problem.span
    element = site.view.element_at(span.start)
    for each in (element, *islice(element.ancestors(), 12)):
        if each.parent is not None:
            items = items_of(around(each.parent, each.start, 1, 0)[0], validation.grammar)
            if items and items[-1].twin is not None:
                fix = Fix(f"Remove the repeated <{each.name}>", (placing.removal(each),), int(site.costs.delete))
                yield Candidate(fix, ranking.REMOVE_REPEATED)
    old = span.buffer.slice(span.start, span.end)
    if isinstance(problem.details.get("key"), str) and not old.startswith("&"):
        new = next(f"{old}-{number}" for number in count(2) if f"{old}-{number}" not in validation.index)
        fix = Fix(f"Change this ID to {quoted(new)}", (Edit(span.end, span.end, new[len(old) :]),), invents_value=True)
        yield Candidate(fix, ranking.INVENTED_VALUE)
