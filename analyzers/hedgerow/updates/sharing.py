"""Whether a later update can run on the nodes that were loaded before earlier ones were applied."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from hedgerow.expressions.model import ATTRIBUTE, ELEMENT, Node
from hedgerow.expressions.tree import Place
from hedgerow.text.edits import Edit
from hedgerow.updates.pending import Changes, PendingUpdates
from hedgerow.updates.selection import State

# The escaping of `]]>` looks this far to each side of an edit.
_SEAM = 2


def is_unseen(pending: PendingUpdates, wanted: State) -> bool:
    """Whether an update with this selection finds the same nodes whether or not the changes are made."""
    states: dict[Node, State] = {}

    def state_of(node: Node) -> State:
        unknown = []
        while node not in states and node.parent is not None:
            unknown.append(node)
            node = node.parent
        state = states.get(node, wanted)
        for each in reversed(unknown):
            state = states[each] = state.child(each.written)
        return state

    for node, changes in pending.changes.items():
        if node.source is None:
            continue
        if node.parent is None or changes.bindings:
            return False
        around = state_of(node.parent)
        if node.kind is ATTRIBUTE:
            is_seen = around.is_live
        else:
            is_seen = _is_seen_beside(node, changes, around)
            is_seen = is_seen or (node.kind is ELEMENT and _is_seen_in(node, changes, state_of(node)))
        if is_seen:
            return False
    return True


def _is_seen_beside(node: Node, changes: Changes, around: State) -> bool:
    if changes.name is not None and around.child(changes.name.local).is_live:
        return True
    new = [*changes.at(Place.BEFORE, Place.AFTER), *(changes.replacement or ())]
    is_moved = bool(new) or changes.removes or changes.name is not None or node.kind is not ELEMENT
    return is_moved and _shows(new, around)


def _is_seen_in(element: Node, changes: Changes, state: State) -> bool:
    if changes.attributes and state.is_live:
        return True
    if changes.removes or changes.name is not None or changes.value is not None:
        return state.is_kept or (state.is_live and _shows(element.children, state))
    new = changes.at(Place.FIRST, Place.INTO, Place.LAST)
    return bool(new) and (state.is_kept or _shows(new, state))


def _shows(children: Sequence[Node], around: State) -> bool:
    """Whether it matters that these children of an element come or go."""
    if around.is_whole or around.keeps_leaves:
        return True
    pending = [(children, around)]
    while pending:
        nodes, outer = pending.pop()
        for node in nodes:
            if node.kind is ELEMENT and (state := outer.child(node.written)).is_live:
                if state.is_kept:
                    return True
                pending.append((node.children, state))
    return False


def merged(earlier: Sequence[Edit], later: Sequence[Edit]) -> list[Edit] | None:
    """Both lists as one, unless an edit of one is so close to an edit of the other that their order matters."""
    if not (earlier and later):
        return [*earlier, *later]
    marked = sorted([(each, 0) for each in earlier] + [(each, 1) for each in later], key=lambda pair: pair[0].start)
    if any(a != b and first.end + _SEAM > second.start for (first, a), (second, b) in pairwise(marked)):
        return None
    return [edit for edit, _ in marked]
