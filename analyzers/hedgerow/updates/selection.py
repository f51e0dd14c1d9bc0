"""Turn needs into an automaton that says, on the way down a document, which elements to load.

It needs no schema. It goes by local names and ignores predicates, so it may load too much, but never too little.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from hedgerow.expressions.tree import Axis, NodeKind
from hedgerow.updates.needs import Level, Move, Route

_MOST_CHAINS = 500
_MOST_STATES = 10_000


class _Link(NamedTuple):
    """A step down to an element."""

    is_deep: bool
    local: str | None


class _End(Enum):
    """Which nodes of the element at the end of a chain are meant."""

    ELEMENT = auto()
    ATTRIBUTES = auto()
    LEAVES = auto()
    """The texts, comments and instructions among its children."""
    SUBTREE = auto()


_Chain = tuple[tuple[_Link, ...], _End]
_BELOW = _Link(True, None)
_EVERYTHING: _Chain = ((), _End.SUBTREE)


def selection(reads: Iterable[tuple[Route, Level]]) -> State:
    """The state at the document node."""
    wanted: set[_Chain] = set()
    for route, level in reads:
        chains: set[_Chain] = {((), _End.ELEMENT)}
        for move in route:
            if move.axis.is_reverse or move.axis.startswith("following"):
                # The way goes on from these nodes, so they must be there.
                wanted |= chains
            chains = {each for chain in chains for each in _moved(chain, move)}
            if len(chains) > _MOST_CHAINS:
                return State(frozenset({_EVERYTHING}), {})
        is_whole = level is not Level.NODE
        wanted |= {(links, _End.SUBTREE if is_whole and end is _End.ELEMENT else end) for links, end in chains}
    return State(frozenset(wanted), {})


def _moved(chain: _Chain, move: Move) -> Iterator[_Chain]:
    (links, end), (axis, test) = chain, move
    takes_elements = test.kind in (None, NodeKind.ELEMENT)
    takes_leaves = test.kind not in (NodeKind.ELEMENT, NodeKind.ATTRIBUTE, NodeKind.DOCUMENT)
    if axis in (Axis.SELF, Axis.DESCENDANT_OR_SELF, Axis.ANCESTOR_OR_SELF):
        yield chain
    if axis in (Axis.CHILD, Axis.DESCENDANT, Axis.DESCENDANT_OR_SELF):
        if end is _End.ELEMENT and takes_elements:
            yield _joined(links, _Link(axis is not Axis.CHILD, test.local)), _End.ELEMENT
        if end is _End.ELEMENT and takes_leaves:
            yield links, _End.LEAVES
            if axis is not Axis.CHILD:
                yield (*links, _BELOW), _End.LEAVES
    elif axis is Axis.ATTRIBUTE:
        if end is _End.ELEMENT:
            yield links, _End.ATTRIBUTES
    elif axis is Axis.PARENT:
        yield from _parents(chain)
    elif axis in (Axis.ANCESTOR, Axis.ANCESTOR_OR_SELF):
        if takes_elements and test.local:
            yield (_Link(True, test.local),), _End.ELEMENT
        else:
            for length in range(len(links) + (end is not _End.ELEMENT)):
                yield links[:length], _End.ELEMENT
            yield from (((*links[:at], _BELOW), _End.ELEMENT) for at, link in enumerate(links) if link.is_deep)
    elif axis in (Axis.FOLLOWING_SIBLING, Axis.PRECEDING_SIBLING):
        yield from (each for parent in _parents(chain) for each in _moved(parent, Move(Axis.CHILD, test)))
    elif axis is not Axis.SELF:
        yield from _moved(((), _End.ELEMENT), Move(Axis.DESCENDANT, test))


def _joined(links: tuple[_Link, ...], link: _Link) -> tuple[_Link, ...]:
    """`//a` comes as a step to any depth and then a step to a child. One deep link is quicker to follow."""
    return (*links[:-1], _Link(True, link.local)) if links[-1:] == (_BELOW,) else (*links, link)


def _parents(chain: _Chain) -> Iterator[_Chain]:
    links, end = chain
    if end is not _End.ELEMENT:
        yield links, _End.ELEMENT
    elif links:
        yield links[:-1], _End.ELEMENT
        if links[-1].is_deep:
            yield (*links[:-1], _BELOW), _End.ELEMENT


class State:
    """What is wanted of an element and below it: the rest of each chain that has come this far."""

    def __init__(self, chains: frozenset[_Chain], shared: dict[frozenset[_Chain], State]) -> None:
        ends = {end for links, end in chains if not links}
        self.is_kept = bool(ends)
        self.is_whole = _End.SUBTREE in ends
        self.keeps_leaves = _End.LEAVES in ends
        self._onward = [chain for chain in chains if chain[0]]
        self.is_live = bool(chains)
        self.looks_inside = self.keeps_leaves or bool(self._onward)
        self._shared = shared
        self._children: dict[str, State] = {}

    def child(self, written: str) -> State:
        if (state := self._children.get(written)) is None:
            state = self._step(written.rpartition(":")[2])
            if len(self._children) < _MOST_STATES:
                self._children[written] = state
        return state

    def _step(self, local: str) -> State:
        if self.is_whole:
            return self
        deep = [chain for chain in self._onward if chain[0][0].is_deep]
        chains = frozenset(deep + [(links[1:], end) for links, end in self._onward if links[0].local in (None, local)])
        if len(self._shared) > _MOST_STATES and chains not in self._shared:
            chains = frozenset({_EVERYTHING})
        if chains not in self._shared:
            self._shared[chains] = State(chains, self._shared)
        return self._shared[chains]

    def telling_names(self) -> tuple[str | None, str]:
        """For `run_pattern`: a child matters only if it has one of the first names, or holds one of the second."""
        outer: set[str] = set()
        inner: set[str] = set()
        for links, _ in self._onward:
            named = [link.local for link in links if link.local]
            if not named:
                return None, ""
            if links[0].local and not links[0].is_deep:
                outer.add(named[0])
            else:
                inner.add(named[-1])
        return _any_of(outer | inner), _any_of(inner)


def _any_of(names: set[str]) -> str:
    return rf"(?:[^ \t\r\n/>:]*+:)?(?:{'|'.join(map(re.escape, sorted(names)))})[ \t\r\n/>]" if names else ""
