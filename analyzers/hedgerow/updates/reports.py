"""Pending updates, and the needs of a query, in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hedgerow.expressions.model import Node
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import listing, quoted
from hedgerow.updates.needs import Level, Needs
from hedgerow.updates.pending import PendingUpdates
from hedgerow.updates.projection import Projection, projected_text

_LEVELS = {Level.NODE: "node only", Level.CHILDREN: "one level below", Level.SUBTREE: "everything below"}


class Primitive(NamedTuple):
    span: Span
    verb: str
    description: str


def primitives(pending: PendingUpdates) -> Iterator[Primitive]:
    """In document order. A change to a constructed node has no effect, and is left out."""
    for node in sorted(pending.changes, key=lambda node: node.order):
        changes, span = pending.changes[node], node.span
        if span is None:
            continue
        if changes.attributes:
            yield Primitive(span, "insert", f"{_listed(changes.attributes)} into {node}")
        for place, nodes in changes.inserted.items():
            yield Primitive(span, "insert", f"{_listed(nodes)} {place} {node}")
        if changes.name is not None:
            yield Primitive(span, "rename", f"{node} as '{changes.name}'")
        if changes.value is not None:
            yield Primitive(span, "replace", f"the value of {node} with {quoted(changes.value)}")
        if changes.replacement is not None:
            yield Primitive(span, "replace", f"{node} with {_listed(changes.replacement)}")
        if changes.deleted:
            yield Primitive(span, "delete", str(node))


def tally(verbs: Counter[str]) -> str:
    """Such as 'deletes 12, renames 3'."""
    return ", ".join(f"{verb}s {count:,}" for verb, count in sorted(verbs.items())) or "changes nothing"


def explanation(needs: Needs, projection: Projection) -> list[str]:
    """The projector for the names in a document, and how much of that is loaded."""
    from hedgerow.updates.projector import NameGraph, projector, summary

    graph = NameGraph.of_text(projection.buffer)
    levels = projector(needs, graph)
    lines = [summary(needs, graph)]
    for level, label in _LEVELS.items():
        if names := [name for name in levels if levels[name] is level]:
            lines.append(f"  {label}: {' '.join(names)}")
    loaded, size = sum(map(len, projected_text(projection))), len(projection.buffer)
    if loaded == size:
        return [*lines, "  needs the whole file, so projection saves nothing"]
    return [*lines, f"  needs {loaded / size:.1%} of the file: {loaded:,} of {size:,} characters"]


def _listed(nodes: Sequence[Node]) -> str:
    return listing(map(str, nodes), "and", 4) if nodes else "nothing"
