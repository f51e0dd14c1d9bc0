"""Unified diffs that stay quick on large files with scattered changes, where difflib alone is quadratic."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit, edited_text

_CONTEXT = 3
_WINDOW = 64
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")

# The lines old[a:b] became new[c:d].
_Change = tuple[int, int, int, int]


def unified(old: Buffer, edits: Sequence[Edit], name: str) -> Iterator[str]:
    """The lines of a patch. The edits are sorted, and only the lines around them are compared."""
    header, growth = [f"--- {name}\n", f"+++ {name}\n"], 0
    for first, last, near in _neighbourhoods(old, edits):
        start, end = old.line_start(first), old.line_start(last + 1)
        before, after = _LINE.findall(old.slice(start, end)), _LINE.findall(edited_text(old, near, start, end))
        for line in _hunks(before, after, first, first + growth):
            yield from header
            header = []
            yield line if line[-1] == "\n" else line + "\n" + "\\ No newline at end of file\n" * (line[-1] != "\r")
        growth += len(after) - len(before)


def _neighbourhoods(old: Buffer, edits: Sequence[Edit]) -> Iterator[tuple[int, int, list[Edit]]]:
    """Ranges of lines that do not overlap, each with its edits."""
    # Among equal lines, a diff may place a change a little away from its edit.
    margin = 4 * _CONTEXT
    first = last = 0
    near: list[Edit] = []
    for edit in edits:
        line = max(0, old.position(edit.start)[0] - margin)
        if near and line > last:
            yield first, last, near
            near = []
        first, last = first if near else line, old.position(edit.end)[0] + margin
        near.append(edit)
    if near:
        yield first, last, near


def _hunks(old: list[str], new: list[str], old_line: int, new_line: int) -> Iterator[str]:
    """The lists start at these lines of their texts."""
    hunks: list[list[_Change]] = []
    for change in _changes(old, new):
        if hunks and change[0] - hunks[-1][-1][1] <= 2 * _CONTEXT:
            hunks[-1].append(change)
        else:
            hunks.append([change])
    for hunk in hunks:
        before, after = min(_CONTEXT, hunk[0][0]), min(_CONTEXT, len(old) - hunk[-1][1])
        at, end = hunk[0][0] - before, hunk[-1][1] + after
        yield f"@@ -{_range(old_line, at, end)} +{_range(new_line, hunk[0][2] - before, hunk[-1][3] + after)} @@\n"
        for a, b, c, d in hunk:
            for mark, lines in ((" ", old[at:a]), ("-", old[a:b]), ("+", new[c:d])):
                yield from (mark + line for line in lines)
            at = b
        yield from (" " + line for line in old[at:end])


def _range(line: int, start: int, end: int) -> str:
    return f"{line + start + (end > start)},{end - start}"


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
