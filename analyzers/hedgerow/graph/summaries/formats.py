"""A summary as indented text, as data, and for Graphviz and Mermaid. A document's names stay text in each."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from hedgerow.graph.summaries.edges import REFERENCE
from hedgerow.graph.summaries.summary import Arrow, Box, Summary
from hedgerow.text.wording import printable

_MOST_INDENTED = 60


def text_lines(summary: Summary, numbered: bool = False) -> Iterator[str]:
    """`numbered` is for summaries in which several boxes can have one path."""

    def name(box: Box) -> str:
        return f"#{box.number} " * numbered + box.label

    for box, depth in summary.boxes[0].walk():
        indent = "  " * min(depth, _MOST_INDENTED)
        count = "" if box.count is None else f"{box.count:>9,}  "
        yield printable(f"{count}{indent}{name(box)} {box.remark}".rstrip())
        for arrow in box.arrows:
            is_plain = arrow.step == REFERENCE + arrow.end.step
            end = f"#{arrow.end.number} " * numbered + arrow.end.path
            line = f"{' ' * len(count)}{indent}  {REFERENCE if is_plain else arrow.step + ':'} {end}"
            yield printable(line + ("" if arrow.count is None else f" ({arrow.count:,})"))


def as_data(summary: Summary) -> dict[str, Any]:
    return {
        "nodes": [
            {"id": box.number, "parent": box.parent and box.parent.number, "path": box.path, "count": box.count}
            | ({"remark": box.remark} if box.remark else {})
            for box in summary.boxes
        ],
        "edges": [
            {"from": box.number, "to": arrow.end.number, "step": arrow.step, "count": arrow.count}
            for box in summary.boxes
            for arrow in box.arrows
        ],
        "notes": summary.notes,
    }


def _caption(box: Box) -> str:
    return printable(" ".join(filter(None, [box.label, "" if box.count is None else f"({box.count:,})", box.remark])))


def _arrow_caption(arrow: Arrow) -> str:
    return printable(arrow.step) if arrow.count is None else f"{arrow.count:,}"


def dot_lines(summary: Summary) -> Iterator[str]:
    def quoted(text: str) -> str:
        # Graphviz reads HTML entities in labels.
        return '"' + re.sub(r'["\\]', r"\\\g<0>", text).replace("&", "&amp;") + '"'

    yield "digraph structure {"
    yield '  rankdir=LR; node [shape=box, style=rounded, fontname="sans-serif"]; edge [fontname="sans-serif"];'
    for box in summary.boxes:
        yield f"  n{box.number} [label={quoted(_caption(box))}];"
        yield from (f"  n{box.number} -> n{child.number};" for child in box.children)
        for arrow in box.arrows:
            style = f"style=dashed, constraint=false, label={quoted(_arrow_caption(arrow))}"
            yield f"  n{box.number} -> n{arrow.end.number} [{style}];"
    yield "}"


def mermaid_lines(summary: Summary) -> Iterator[str]:
    def quoted(text: str) -> str:
        return '"' + re.sub(r"[^\w @/.,()-]|_", lambda found: f"#{ord(found[0])};", text) + '"'

    yield "flowchart LR"
    for box in summary.boxes:
        yield f"  n{box.number}[{quoted(_caption(box))}]"
        yield from (f"  n{box.number} --> n{child.number}" for child in box.children)
        yield from (f"  n{box.number} -.->|{quoted(_arrow_caption(a))}| n{a.end.number}" for a in box.arrows)
