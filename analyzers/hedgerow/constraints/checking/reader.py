"""Read the nodes that rules need from one block, given the elements that are open before it.

`_skim` takes the common, faultless tags through remembered moves; all else goes token by token through
`_token`, which is the definition of what `_skim` must do. Mistakes in the text are the validator's business.
"""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from hedgerow.constraints.checking.nodes import CHILD, NO_CHILDREN, Children, Label, Node, finish, label
from hedgerow.constraints.checking.routes import DEAD, Watch
from hedgerow.syntax.blocks import Block, Mend
from hedgerow.syntax.entities import Entities, Markup
from hedgerow.syntax.names import BLANKS, local_of, namespace_of, unix_lines
from hedgerow.syntax.namespaces import Scope, is_declaration
from hedgerow.syntax.nodes import attribute_values
from hedgerow.syntax.tokens import Kind, Lexer, Token
from hedgerow.text.work import pulse
from hedgerow.validation.includes import Includes
from hedgerow.validation.steps import step

_STEP = step(r"[^<&\r]")
# In an attribute's value.
_NEEDS_CARE = re.compile(r"[&\t\r\n]|  ").search
_MOST_MOVES = 5000


class Place:
    """A watch with the prefixes in scope. Equal ones are shared, and remember the moves made in them."""

    __slots__ = ("moves", "scope", "watch")

    def __init__(self, watch: Watch, scope: Scope) -> None:
        self.watch = watch
        self.scope = scope
        self.moves: dict[object, _Move] = {}


@dataclass(slots=True)
class _Move:
    label: Label
    place: Place
    attributes: tuple[tuple[Label, int | str], ...]
    """Each with its position in the tag split at the quotes, or else its value."""
    is_bare: bool
    """Whether a leaf needs nothing but its value and its place in the parent."""


Contexts = tuple[Node, ...]
"""The open elements that are a context of some rule, from the outside in."""
Frame = tuple[Node, Place, Children, list[str], Contexts]
"""An open element, with its children and pieces of text from the current block. A named tuple is too slow to make."""
Stack = tuple[tuple[Node, Place], ...]
"""The open elements, from the document down. It holds no offsets, so an edit usually leaves it equal."""


@dataclass(slots=True)
class Outcome:
    entry: Stack
    exit: Stack = ()
    parts: dict[Node, Frame] = field(default_factory=dict)
    """What the block holds of the elements that reach beyond it."""


class Units(NamedTuple):
    """Elements that have one watch. They are paired with their contexts later, as that can take long."""

    nodes: list[Node]
    contexts: list[Contexts]


def _ignore(_: object) -> None:
    pass


class Reader:
    def __init__(self, entities: Entities, includes: Includes | None) -> None:
        self._entities = entities
        self._includes = includes
        self._places: dict[tuple[Watch, Scope], Place] = {}
        self._block = Block()
        self._stack: list[Frame] = []
        self._entry: Stack = ()
        self._units: dict[Watch, Units] = {}
        self._pin: int | None = None

    def place(self, watch: Watch, scope: Scope) -> Place:
        if (watch, scope) not in self._places:
            self._places[watch, scope] = Place(watch, scope)
        return self._places[watch, scope]

    def read(self, block: Block, text: str, entry: Stack, before: Stack) -> tuple[Outcome, dict[Watch, Units]]:
        """Also gives the units that lie wholly in the block. `before` is the stack that the block last left."""
        resumed: list[Frame] = []
        contexts: Contexts = ()
        for node, place in entry:
            if place.watch.is_context:
                contexts += (node,)
            # The empty piece makes white space count: an earlier block may have had text.
            resumed.append((node, place, [], [""] * place.watch.reads_text, contexts))
        self._block, self._stack, self._entry, self._pin = block, list(resumed), entry, None
        units = self._units = defaultdict(lambda: Units([], []))
        lexer = Lexer(text)
        at = 0
        for offset, mend in block.mends:
            self._skim(lexer, at, offset)
            if mend is Mend.CLOSE:
                self._close()
            at = offset if mend is Mend.CLOSE else lexer.token(offset).end
        self._skim(lexer, at, len(text))

        same = self._keep_identities(before)
        outcome = Outcome(entry, tuple([(same.get(node, node), place) for node, place, _, _, _ in self._stack]))
        moved = any(place.watch.is_context for node, place, _, _, _ in self._stack if node in same)

        def kept(contexts: Contexts) -> Contexts:
            return tuple(map(same.get, contexts, contexts)) if moved else contexts

        for node, place, children, pieces, contexts in resumed + self._stack:
            if place.watch.collects:
                outcome.parts[same.get(node, node)] = node, place, children, pieces, kept(contexts)
        for each in units.values() if moved else ():
            each.contexts[:] = map(kept, each.contexts)
        return outcome, units

    def _keep_identities(self, before: Stack) -> dict[Node, Node]:
        """An element left open stays the node that it was, so that later blocks need not be read again."""
        same = {}
        for depth, ((node, place, *_), (old, old_place)) in enumerate(zip(self._stack, before, strict=False)):
            is_new = depth >= len(self._entry) or node is not self._entry[depth][0]
            if is_new and old.block is self._block and old.label == node.label and place is old_place:
                old.start = node.start
                same[node] = old
        return same

    def _skim(self, lexer: Lexer, at: int, stop: int) -> None:
        text, stack, block = lexer.text, self._stack, self._block
        while at < stop:
            _, place, siblings, pieces, _ = stack[-1]
            for match in _STEP.finditer(text, at, stop):
                gap, name, attributes, content, slash, end_tag, _ = match.groups()
                if gap or pieces:
                    end = match.start(2) - 1 if name else max(match.start(6), match.start(7))
                    self._text(text[match.start() : end], match.start())
                    if name and pieces:
                        pieces.append(CHILD)
                if end_tag:
                    self._close()
                    _, place, siblings, pieces, _ = stack[-1]
                    continue
                parts = None
                if not attributes:
                    move = place.moves.get(name)
                else:
                    parts = attributes.split('"' if '"' in attributes else "'")
                    move = place.moves.get((name, *parts[::2]))
                    if move is not None and move.attributes and _NEEDS_CARE("".join(parts[1::2])):
                        move = None
                if move is None:
                    at = match.start(2) - 1 if name else match.start(7)
                    if at < stop:
                        token = lexer.token(at)
                        self._token(token)
                        at = token.end
                    break
                if content is None and not slash:
                    _, place, siblings, pieces, _ = self._open(move, match.start(2) - 1, parts)
                elif move.is_bare:
                    value = content.strip(BLANKS) if content else ""
                    siblings.append(Node(move.label, block, match.start(2) - 1, value, NO_CHILDREN))
                elif move.place.watch is not DEAD:
                    _, _, _, own, _ = self._open(move, match.start(2) - 1, parts)
                    own.append(content or "")
                    self._close()

    def _token(self, token: Token) -> None:
        kind = token.kind
        if kind is Kind.START or kind is Kind.EMPTY:
            self._start_tag(token)
        elif kind is Kind.END:
            self._close()
        elif kind is Kind.TEXT:
            self._text(token.text, token.start)
        elif kind is Kind.CDATA:
            _, place, _, pieces, _ = self._stack[-1]
            if place.watch.reads_text:
                pieces.append(unix_lines(token.body))

    def _text(self, raw: str, start: int) -> None:
        _, place, _, pieces, _ = self._stack[-1]
        watch, nested = place.watch, self._pin is not None
        if "&" not in raw:
            if watch.reads_text:
                pieces.append(raw if nested else unix_lines(raw))
        elif watch is not DEAD:
            for piece in self._entities.content(raw, _ignore, nested):
                if isinstance(piece, Markup):
                    self._expand(piece, start + piece.start)
                elif watch.reads_text:
                    pieces.append(piece)

    def _expand(self, markup: Markup, start: int) -> None:
        pulse()
        outer, depth = self._pin, len(self._stack)
        self._pin = start if outer is None else outer
        for token in Lexer(markup.text).tokens():
            if token.kind is not Kind.END or len(self._stack) > depth:
                self._token(token)
        while len(self._stack) > depth:
            self._close()
        self._pin = outer

    def _start_tag(self, token: Token) -> None:
        _, place, _, pieces, _ = self._stack[-1]
        may_include = self._includes is not None and local_of(token.name) == "include"
        target = self._includes.target(token, place.scope) if self._includes and may_include else None
        if isinstance(target, Markup):
            self._expand(target, token.start)
        elif pieces:
            pieces.append(CHILD)
        move, parts = self._plan(token, place, is_replaced=bool(target), remember=not may_include)
        self._open(move, token.start if self._pin is None else self._pin, parts)
        if token.kind is Kind.EMPTY:
            self._close()

    def _plan(self, token: Token, outer: Place, is_replaced: bool, remember: bool) -> tuple[_Move, list[str]]:
        values = attribute_values(token, self._entities)
        scope = outer.scope.inside(values.items())
        is_pinned = self._pin is not None
        local, namespace = local_of(token.name), namespace_of(scope.expand(token.name) or "")
        watch = DEAD if is_replaced else outer.watch.child(local, namespace)
        written = token.text[1 + len(token.name) : -2 if token.kind is Kind.EMPTY else -1]
        parts = written.split('"' if '"' in written else "'")
        is_plain = parts[1::2] == [each.raw for each in token.attributes] and "xmlns" not in written
        remember = remember and is_plain and not (token.problems or is_pinned)
        positions = {each.name: 2 * number + 1 for number, each in enumerate(token.attributes)} if remember else {}
        attributes: list[tuple[Label, int | str]] = []
        for name, value in values.items():
            spelt, uri = "@" + local_of(name), namespace_of(scope.expand(name, attribute=True) or "")
            if not is_declaration(name) and watch.wants_attribute(spelt, uri):
                attributes.append((label(spelt, uri, name, is_pinned), positions.get(name, value.strip(BLANKS))))
        is_bare = watch.is_attached and not (attributes or watch.units or watch.wants_text)
        own = label(local or "?", namespace, token.name, is_pinned)
        move = _Move(own, self.place(watch, scope), tuple(attributes), is_bare)
        if remember and len(outer.moves) < _MOST_MOVES:
            outer.moves[(token.name, *parts[::2]) if written else token.name] = move
        return move, parts

    def _open(self, move: _Move, start: int, parts: list[str] | None) -> Frame:
        block, stack = self._block, self._stack
        children: Children = []
        for each, source in move.attributes:
            value = source if isinstance(source, str) else parts[source].strip(" ")  # type: ignore[index]
            children.append(Node(each, block, start, value, NO_CHILDREN))
        node, contexts = Node(move.label, block, start, None, children), stack[-1][4]
        frame: Frame = (node, move.place, children, [], (*contexts, node) if move.place.watch.is_context else contexts)
        stack.append(frame)
        return frame

    def _close(self) -> None:
        stack = self._stack
        if len(stack) == 1:
            return
        node, place, children, pieces, contexts = stack.pop()
        watch = place.watch
        # The checker puts together an element that began in an earlier block.
        if node.children is children:
            if watch.reads_text:
                finish(node, pieces, watch.wants_value, watch.wants_text)
            if watch.units:
                units = self._units[watch]
                units.nodes.append(node)
                units.contexts.append(contexts)
        if watch.is_attached:
            stack[-1][2].append(node)
