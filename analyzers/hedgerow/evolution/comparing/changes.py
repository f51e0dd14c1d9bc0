"""Put the gaps between two versions into words. One change to many elements is said once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from hedgerow.evolution.comparing.gaps import Gap, Gaps, Lack
from hedgerow.evolution.names import short
from hedgerow.syntax.names import namespace_of
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import listing, quoted

# What the new version rejects, and what it newly accepts.
_WORDING = {
    Lack.ROOT: ("{elements} can no longer be the root", "{elements} can now be the root"),
    Lack.CHILD: ("<{subject}> is no longer allowed in {elements}", "<{subject}> is now allowed in {elements}"),
    Lack.ABSENT_CHILD: ("<{subject}> is now required in {elements}", "<{subject}> is no longer required in {elements}"),
    Lack.ORDER: ("{elements} can no longer have {detail}", "{elements} can now have {detail}"),
    Lack.TEXT: ("Text is no longer allowed in {elements}", "Text is now allowed in {elements}"),
    Lack.VALUE: ("{elements} can no longer hold {detail}", "{elements} can now hold {detail}"),
    Lack.ATTRIBUTE: ("'{subject}' is no longer allowed on {elements}", "'{subject}' is now allowed on {elements}"),
    Lack.ABSENT_ATTRIBUTE: (
        "'{subject}' is now required on {elements}",
        "'{subject}' is no longer required on {elements}",
    ),
    Lack.ATTRIBUTE_VALUE: (
        "'{subject}' can no longer be {detail} on {elements}",
        "'{subject}' can now be {detail} on {elements}",
    ),
}


@dataclass(frozen=True, slots=True)
class Change:
    is_breaking: bool
    message: str
    elements: tuple[str, ...] = ()
    span: Span | None = None
    """The declaration in the new version."""


def changes(gaps: Iterable[Gap], is_breaking: bool) -> Iterator[Change]:
    """Breaking changes come from the old version's gaps, safe ones from the new version's."""
    for group in grouped(gaps):
        span = group[0].other_span if is_breaking else group[0].own_span
        names = tuple(dict.fromkeys(short(gap.pair.name) for gap in group))
        yield Change(is_breaking, worded(group, is_breaking), names, span)


def grouped(gaps: Iterable[Gap]) -> list[list[Gap]]:
    groups: dict[tuple[Lack, str, str], list[Gap]] = {}
    for gap in gaps:
        groups.setdefault((gap.lack, short(gap.subject), gap.detail), []).append(gap)
    return list(groups.values())


def worded(group: list[Gap], is_breaking: bool = True) -> str:
    first = group[0]
    elements = listing((f"<{short(gap.pair.name)}>" for gap in group), "and", most=4)
    if first.lack is Lack.ROOT and (namespace := namespace_of(first.pair.name)):
        elements += f" in the namespace {namespace}"
    return _WORDING[first.lack][not is_breaking].format(
        elements=elements, subject=short(first.subject), detail=first.detail
    )


def changed_defaults(gaps: Gaps) -> Iterator[Change]:
    """They reject no document, but change what a program reads from it."""
    found: dict[tuple[str, str | None, str | None], dict[str, Span | None]] = {}
    for pair in gaps.pairs:
        old, new = gaps.own.shapes[pair.kind], gaps.other.shapes[pair.others[0]]
        for name, slot in old[0].attributes.items() if old and new else ():
            other = new[0].attributes.get(name)
            if other and other.type.default != slot.type.default:
                key = short(name), slot.type.default, other.type.default
                found.setdefault(key, {})[short(pair.name)] = other.type.declaration
    for (name, *values), places in found.items():
        before, after = ("none" if each is None else quoted(each, 60) for each in values)
        elements = listing((f"<{each}>" for each in places), "and", most=4)
        message = f"The default of '{name}' on {elements} changes from {before} to {after}"
        yield Change(False, message, tuple(places), next(iter(places.values())))
