"""Unified diffs that stay quick on large files with scattered changes, where difflib alone is quadratic."""

from collections.abc import Iterator
from difflib import SequenceMatcher

_CONTEXT = 3
_WINDOW = 64

# The lines old[a:b] became new[c:d].
_Change = tuple[int, int, int, int]


def unified(old: list[str], new: list[str], name: str) -> Iterator[str]:
    hunks: list[list[_Change]] = []
    for change in _changes(old, new):
        if hunks and change[0] - hunks[-1][-1][1] <= 2 * _CONTEXT:
            hunks[-1].append(change)
        else:
            hunks.append([change])
    if hunks:
        yield from (f"--- {name}\n", f"+++ {name}\n")
    for hunk in hunks:
        before, after = min(_CONTEXT, hunk[0][0]), min(_CONTEXT, len(old) - hunk[-1][1])
        at, end = hunk[0][0] - before, hunk[-1][1] + after
        yield f"@@ -{_range(at, end)} +{_range(hunk[0][2] - before, hunk[-1][3] + after)} @@\n"
        for a, b, c, d in hunk:
            for mark, lines in ((" ", old[at:a]), ("-", old[a:b]), ("+", new[c:d])):
                yield from (mark + line for line in lines)
            at = b
        yield from (" " + line for line in old[at:end])


def _range(start: int, end: int) -> str:
    return f"{start + (end > start)},{end - start}"


def _changes(old: list[str], new: list[str]) -> Iterator[_Change]:
    i = j = 0
    while True:
        while i < len(old) and j < len(new) and old[i] == new[j]:
            i, j = i + 1, j + 1
        if i == len(old) and j == len(new):
            return
        # Compare a window that grows until the texts agree again inside it.
        size = _WINDOW
        while True:
            matcher = SequenceMatcher(None, old[i : i + size], new[j : j + size], autojunk=size > 4 * _WINDOW)
            steps = matcher.get_opcodes()
            agreed = next((n for n, step in enumerate(steps) if step[0] == "equal" and step[2] - step[1] > 4), None)
            if agreed is not None or (i + size >= len(old) and j + size >= len(new)):
                break
            size *= 4
        steps = steps[: None if agreed is None else agreed + 1]
        yield from ((i + a, i + b, j + c, j + d) for kind, a, b, c, d in steps if kind != "equal")
        i, j = i + steps[-1][2], j + steps[-1][4]
