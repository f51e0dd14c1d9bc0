"""Load only the nodes of a well-formed text that a selection asks for.

They are ordinary nodes with their true offsets, so the ordinary evaluator runs on them, and its edits apply
to the text as they are. An element that is wanted whole is read only if the query does look into it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from hedgerow.syntax.entities import PREDEFINED, Entities
from hedgerow.syntax.nodes import Element, Leaf, Node, View
from hedgerow.syntax.streaming import ANY_TEXT, Reader, run_pattern
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.syntax.tree import Tree
from hedgerow.text.buffer import Buffer
from hedgerow.updates.selection import State

_TEXT_WITHOUT_ENTITIES = rf"[^<&]*+(?:&(?:#|{';|'.join(PREDEFINED)};)[^<&]*+)*+"


class Projection(View):
    """Of a view's methods, only `document` and `root` serve.

    With `stubs`, each loaded element has all its child elements, empty if they are not wanted: positions are true.
    """

    def __init__(self, buffer: Buffer, entities: Entities, wanted: State, stubs: bool = False) -> None:
        super().__init__(Tree(Buffer("")), entities)
        self.buffer = buffer
        self._stubs = stubs
        self._runs: dict[State, re.Pattern[str] | None] = {}
        values = (each.value for name, each in entities.dtd.entities.items() if name not in PREDEFINED)
        self._entities_hold_markup = any(value is None or "<" in value or "&" in value for value in values)
        if not wanted.is_whole:
            self._load(wanted)

    def nodes_from(self, parent: Element, offset: int) -> Iterator[Node]:
        return iter(self._build(parent, iter(Reader(self.buffer, offset, parent.end_tag.start).token, None), None))

    def _run(self, state: State) -> re.Pattern[str] | None:
        """What can be passed over among the children of an element."""
        if state not in self._runs:
            outer, inner = (None, "") if self._stubs else state.telling_names()
            text = _TEXT_WITHOUT_ENTITIES if self._entities_hold_markup else ANY_TEXT
            self._runs[state] = None if state.keeps_leaves else run_pattern(outer, inner, text)
        return self._runs[state]

    def _load(self, state: State) -> None:
        reader, start, empty, end = Reader(self.buffer), Kind.START, Kind.EMPTY, Kind.END
        element, children, run = self.document, list[Node](), None
        element._children = children
        stack: list[tuple[Element, list[Node], State, re.Pattern[str] | None]] = []
        runs, read = self._runs, reader.token
        no_children: list[Node] = []
        while True:
            token = read(run) if run else read()
            if token is None:
                return
            kind = token.kind
            if kind is end:
                child, inner = element, state
                # A copy has no spare room.
                child._end_tag, child._children = token, children[:]
                element, children, state, run = stack.pop()
            elif kind is start or kind is empty:
                child, inner = Element(self, element, token), state.child(token.name)
                if kind is start and inner.looks_inside and not inner.is_whole:
                    stack.append((element, children, state, run))
                    element, children, state, run = child, [], inner, runs.get(inner) or self._run(inner)
                    continue
                if kind is start:
                    child._end_tag, child._children = reader.end_tag(), None if inner.is_whole else no_children
            else:
                if run is None:
                    children += self._leaves(element, token, None)
                elif self._entities_hold_markup and kind is Kind.TEXT:
                    children += [each for each in self._leaves(element, token, None) if each.from_entity]
                continue
            # Where texts are read, an element stays to keep those around it apart.
            if inner.is_kept or child._children or run is None or self._stubs:
                children.append(child)


def projected_text(projection: Projection) -> Iterator[str]:
    """The loaded nodes as they are written, in pieces."""
    buffer = projection.buffer
    pending: list[Node | Token] = [projection.document]
    written = 0
    while pending:
        node = pending.pop()
        if isinstance(node, Token):
            yield node.text
        elif isinstance(node, Leaf) or node.from_entity or node._children is None:
            # All that one reference gives has the range of that reference.
            start, written = max(node.start, written), node.end
            yield from (buffer.slice(at, min(written, at + 65_536)) for at in range(start, written, 65_536))
        else:
            yield node.tag.text
            pending += [node.end_tag, *reversed(node._children)]
