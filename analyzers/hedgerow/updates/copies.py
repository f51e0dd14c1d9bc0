"""Apply pending updates to constructed nodes, for `copy … modify`."""

from __future__ import annotations

from collections.abc import Iterable

from hedgerow.expressions.construction import merged
from hedgerow.expressions.model import DOCUMENT, ELEMENT, TEXT, Node
from hedgerow.expressions.tree import Place
from hedgerow.updates.pending import PendingUpdates


def apply_to_copies(pending: PendingUpdates) -> None:
    parents: dict[Node, None] = {}
    for node, changes in pending.changes.items():
        if changes.name is not None:
            node.rename(changes.name)
        if node.kind is ELEMENT or node.kind is DOCUMENT:
            node.bindings = {**node.bindings, **changes.bindings}
            parents[node] = None
        elif changes.value is not None:
            node.value = changes.value
        if node.parent is not None:
            parents[node.parent] = None
        for changed in (node, *node.ancestors()):
            changed.origin = None
    for parent in parents:
        children, attributes = _standing(parent.children, pending), _standing(parent.attributes, pending)
        if own := pending.changes.get(parent):
            attributes.extend(own.attributes)
            children = [*own.at(Place.FIRST), *children, *own.at(Place.INTO, Place.LAST)]
            if own.value is not None:
                children = [Node(TEXT, value=own.value)]
        parent.hold(merged(children), attributes)


def _standing(nodes: Iterable[Node], pending: PendingUpdates) -> list[Node]:
    result = []
    for node in nodes:
        changes = pending.changes.get(node)
        if changes is None:
            result.append(node)
        else:
            middle = (changes.replacement or []) if changes.removes else [node]
            result += [*changes.at(Place.BEFORE), *middle, *changes.at(Place.AFTER)]
    return result
