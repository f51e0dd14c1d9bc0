"""A comparison as text, for the terminal and the editor alike."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from hedgerow.evolution.comparing.comparison import Comparison
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import counted, listing, printable

_VERDICTS = {
    "equivalent": "{new} accepts the same documents as {old}.",
    "wider": "{new} is wider than {old}: it accepts all its documents, and more.",
    "narrower": "{new} is narrower than {old}.",
    "incomparable": "{old} and {new} each accept documents that the other rejects.",
    "undecided": "How {old} and {new} relate is partly undecided.",
}
_ANSWERS = {True: "yes", False: "no", None: "undecided"}
_MOST_LEFT_OUT = 12


def report(result: Comparison, old: str, new: str, place: Callable[[Span], str]) -> str:
    return "".join(printable(line) + "\n" for line in _lines(result, old, new, place))


def _lines(result: Comparison, old: str, new: str, place: Callable[[Span], str]) -> Iterator[str]:
    yield _VERDICTS[result.verdict].format(old=old, new=new)
    for direction, first, second in ((result.forward, old, new), (result.backward, new, old)):
        yield from ("", f"Is every document of {first} valid for {second}? {_ANSWERS[direction.included]}")
        yield from _indented(direction.witness)
        if not direction.included:
            yield f"Can added elements make room for the elements of each? {_ANSWERS[direction.weakly_included]}"
            yield from _indented(direction.weak_witness if direction.weak_witness != direction.witness else None)
        if direction.loose and not direction.included:
            names = listing((f"<{each}>" for each in direction.loose), "and", most=4)
            yield f"  That says little inside {names}: they nest, so any order of their descendants passes."
    if result.changes:
        breaking = sum(each.is_breaking for each in result.changes)
        yield from ("", f"{counted(len(result.changes), 'change')}, {breaking:,} breaking:")
    for change in result.changes:
        where = f" ({place(change.span)})" if change.span and change.is_breaking else ""
        yield f"  {'breaking' if change.is_breaking else 'safe':<8}  {change.message}{where}"
    if left_out := result.not_compared:
        more = [f"and {len(left_out) - _MOST_LEFT_OUT:,} more"] * (len(left_out) > _MOST_LEFT_OUT)
        yield from ("", "Not compared:", *_indented("\n".join(left_out[:_MOST_LEFT_OUT] + more)))


def _indented(text: str | None) -> list[str]:
    return [f"  {line}" for line in text.split("\n")] if text else []
