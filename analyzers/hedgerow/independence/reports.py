"""Verdicts as plain text, for terminals and for editors that can only open a file."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from hedgerow.independence.analysis import Impact, Verdict
from hedgerow.independence.subjects import Subject, Target
from hedgerow.independence.witnesses.trials import Witness
from hedgerow.text.wording import counted, printable

_MOST_ITEMS = 5
_URGENCY = [Verdict.CONFLICT, Verdict.UNKNOWN, Verdict.INDEPENDENT]


def summary(subject: Subject, impacts: Iterable[Impact]) -> str:
    """As in 'changes 2 of 7 views, may break 1 of 4 rules'."""
    counts = Counter((each.target.is_rule, each.verdict) for each in impacts)
    parts = []
    for is_rule, noun, verb in ((False, "view", "changes"), (True, "rule", "may break")):
        if isinstance(subject, Target):
            noun, verb = "update", "may be broken by" if is_rule else "changed by"
        if total := sum(counts[is_rule, verdict] for verdict in Verdict):
            parts.append(f"{verb} {counts[is_rule, Verdict.CONFLICT]} of {counted(total, noun)}")
    unknown = counts[False, Verdict.UNKNOWN] + counts[True, Verdict.UNKNOWN]
    return ", ".join(parts + [f"{unknown} unknown"] * (unknown > 0))


def worst_first(impacts: Iterable[Impact]) -> list[Impact]:
    return sorted(impacts, key=lambda each: _URGENCY.index(each.verdict))


def explained(impact: Impact) -> Iterator[str]:
    yield printable(f"{impact.update.name} and {impact.target.name}: {impact.verdict}")
    yield f"  {printable(impact.reason)}."
    if impact.witness:
        yield from witness_lines(impact.witness)
        old, new = impact.witness.result_before, impact.witness.result_after
        for title, items in () if impact.target.is_rule else (("before", old), ("after", new)):
            shown = [printable(" ".join(each.split())) for each in items[:_MOST_ITEMS]] + ["…"] * (
                len(items) > _MOST_ITEMS
            )
            yield f"  The view {title}: {'; '.join(shown) if shown else 'nothing'}"


def witness_lines(witness: Witness) -> Iterator[str]:
    """The whole document, with the lines that the update changes marked as in a diff."""
    from difflib import SequenceMatcher

    old, new = witness.before.splitlines(), witness.after.splitlines()
    for tag, start, end, new_start, new_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        yield from (f"{' ' if tag == 'equal' else '-'}   {printable(line)}" for line in old[start:end])
        yield from (f"+   {printable(line)}" for line in new[new_start:new_end] if tag != "equal")
