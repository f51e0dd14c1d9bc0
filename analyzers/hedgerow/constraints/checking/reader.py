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
from hedgerow.constraints.checking.routes import DEAD, Reading, Watch
from hedgerow.syntax.blocks import Block, Mend
from hedgerow.syntax.entities import Entities, Markup
from hedgerow.syntax.names import BLANKS, NAME, SPACE, local_of, namespace_of, unix_lines
from hedgerow.syntax.namespaces import Scope, is_declaration
from hedgerow.syntax.nodes import attribute_values
from hedgerow.syntax.tokens import ATTRIBUTES, Kind, Lexer, Token
from hedgerow.text.work import pulse
from hedgerow.validation.includes import Includes

# Any text, then a whole leaf element, a start tag or an end tag. The last group says: anything else.
_STEP = re.compile(
    rf"{SPACE}*+([^<]++)?(?:<({NAME})({ATTRIBUTES})(?:>([^<&\r]*+)</\2>|(/)?>)|(</){NAME}{SPACE}*+>|(<|\Z))"
)
_NEEDS_CARE = re.compile(r"[&\t\r\n]|xmlns|  ").search
_MOST_MOVES = 5000


class Place:
    """A watch with the prefixes in scope. Equal ones are shared, and remember the moves made in them."""

    __slots__ = ("moves", "scope", "watch")

    def __init__(self, watch: Watch, scope: Scope) -> None:
        self.watch = watch
        self.scope = scope
        self.moves: dict[object, _Move] = {}


class _Move(NamedTuple):
    label: Label
    place: Place
    watch: Watch
    attributes: tuple[tuple[Label, int | str], ...]
    """Each with its position in the tag split at the quotes, or else its value."""
    is_bare: bool
    """Whether a leaf needs nothing but its value and its place in the parent."""


class Frame(NamedTuple):
    """An open element, with its children and text from the current block."""

    node: Node
    place: Place
    children: Children
    pieces: list[str]


Stack = tuple[tuple[Node, Place], ...]
"""The open elements, from the document down. It holds no offsets, so an edit usually leaves it equal."""


@dataclass(slots=True)
class Outcome:
    entry: Stack
    exit: Stack = ()
    parts: dict[Node, Frame] = field(default_factory=dict)
    """What the block holds of the elements that reach beyond it."""


Units = dict[Reading, list[tuple[Node, Node]]]
"""Each unit after its context."""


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
        self._units: Units = {}
        self._pin: int | None = None

    def place(self, watch: Watch, scope: Scope) -> Place:
        if (watch, scope) not in self._places:
            self._places[watch, scope] = Place(watch, scope)
        return self._places[watch, scope]

    def read(self, block: Block, text: str, entry: Stack, before: Stack) -> tuple[Outcome, Units]:
        """Also gives the units that lie wholly in the block. `before` is the stack that the block last left."""
        # The empty piece makes white space count: an earlier block may have had text.
        resumed = [Frame(node, place, {}, [""] * place.watch.reads_text) for node, place in entry]
        self._block, self._stack, self._entry, self._pin = block, list(resumed), entry, None
        units = self._units = defaultdict(list)
        lexer = Lexer(text)
        at = 0
        for offset, mend in block.mends:
            self._skim(lexer, at, offset)
            if mend is Mend.CLOSE:
                self._close()
            at = offset if mend is Mend.CLOSE else lexer.token(offset).end
        self._skim(lexer, at, len(text))

        same = self._keep_identities(before)
        outcome = Outcome(entry, tuple([(same.get(frame.node, frame.node), frame.place) for frame in self._stack]))
        for frame in resumed + self._stack:
            if frame.place.watch.collects:
                outcome.parts[same.get(frame.node, frame.node)] = frame
        if same:
            return outcome, {r: [(same.get(c, c), unit) for c, unit in found] for r, found in units.items()}
        return outcome, units

    def _keep_identities(self, before: Stack) -> dict[Node, Node]:
        """An element left open stays the node that it was, so that later blocks need not be read again."""
        same = {}
        for depth, (frame, (old, place)) in enumerate(zip(self._stack, before, strict=False)):
            is_new = depth >= len(self._entry) or frame.node is not self._entry[depth][0]
            if is_new and old.block is self._block and old.label == frame.node.label and place is frame.place:
                old.start = frame.node.start
                same[frame.node] = old
        return same

    def _skim(self, lexer: Lexer, at: int, stop: int) -> None:
        text, stack, block = lexer.text, self._stack, self._block
        while at < stop:
            _, place, siblings, pieces = stack[-1]
            for match in _STEP.finditer(text, at, stop):
                gap, name, attributes, content, slash, end_tag, _ = match.groups()
                if gap or pieces:
                    end = match.start(2) - 1 if name else max(match.start(6), match.start(7))
                    self._text(text[match.start() : end], match.start())
                    if name and pieces:
                        pieces.append(CHILD)
                if end_tag:
                    self._close()
                    _, place, siblings, pieces = stack[-1]
                    continue
                parts = None
                if not attributes:
                    move = place.moves.get(name)
                elif _NEEDS_CARE(attributes):
                    move = None
                else:
                    parts = attributes.split('"' if '"' in attributes else "'")
                    move = place.moves.get((name, *parts[::2]))
                if move is None:
                    at = match.start(2) - 1 if name else match.start(7)
                    if at < stop:
                        token = lexer.token(at)
                        self._token(token)
                        at = token.end
                    break
                if content is None and not slash:
                    _, place, siblings, pieces = self._open(move, match.start(2) - 1, parts)
                elif move.is_bare:
                    leaf = Node(move[0], block, match.start(2) - 1, (content or "").strip(BLANKS), NO_CHILDREN)
                    if (bucket := move[0][0]) in siblings:
                        siblings[bucket].append(leaf)
                    else:
                        siblings[bucket] = [leaf]
                elif move.watch is not DEAD:
                    self._open(move, match.start(2) - 1, parts).pieces.append(content or "")
                    self._close()

    def _token(self, token: Token) -> None:
        kind = token.kind
        if kind is Kind.START or kind is Kind.EMPTY:
            self._start_tag(token)
        elif kind is Kind.END:
            self._close()
        elif kind is Kind.TEXT:
            self._text(token.text, token.start)
        elif kind is Kind.CDATA and self._stack[-1].place.watch.reads_text:
            self._stack[-1].pieces.append(unix_lines(token.body))

    def _text(self, raw: str, start: int) -> None:
        frame = self._stack[-1]
        watch, nested = frame.place.watch, self._pin is not None
        if "&" not in raw:
            if watch.reads_text:
                frame.pieces.append(raw if nested else unix_lines(raw))
        elif watch is not DEAD:
            for piece in self._entities.content(raw, _ignore, nested):
                if isinstance(piece, Markup):
                    self._expand(piece, start + piece.start)
                elif watch.reads_text:
                    frame.pieces.append(piece)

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
        parent = self._stack[-1]
        may_include = self._includes is not None and local_of(token.name) == "include"
        target = self._includes.target(token, parent.place.scope) if self._includes and may_include else None
        if isinstance(target, Markup):
            self._expand(target, token.start)
        elif parent.pieces:
            parent.pieces.append(CHILD)
        move, parts = self._plan(token, parent.place, is_replaced=bool(target), remember=not may_include)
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
        is_plain = parts[1::2] == [each.raw for each in token.attributes] and not _NEEDS_CARE(written)
        remember = remember and is_plain and not (token.problems or is_pinned)
        positions = {each.name: 2 * number + 1 for number, each in enumerate(token.attributes)} if remember else {}
        attributes: list[tuple[Label, int | str]] = []
        for name, value in values.items():
            step, uri = "@" + local_of(name), namespace_of(scope.expand(name, attribute=True) or "")
            if not is_declaration(name) and watch.wants_attribute(step, uri):
                attributes.append((label(step, uri, name, is_pinned), positions.get(name, value.strip(BLANKS))))
        is_bare = watch.is_attached and not (attributes or watch.units or watch.wants_text)
        own = label(local or "?", namespace, token.name, is_pinned)
        move = _Move(own, self.place(watch, scope), watch, tuple(attributes), is_bare)
        if remember and len(outer.moves) < _MOST_MOVES:
            outer.moves[(token.name, *parts[::2]) if written else token.name] = move
        return move, parts

    def _open(self, move: _Move, start: int, parts: list[str] | None) -> Frame:
        block = self._block
        children: Children = {}
        for each, source in move.attributes:
            value = parts[source].strip(" ") if parts and isinstance(source, int) else str(source)
            children.setdefault(each.name, []).append(Node(each, block, start, value, NO_CHILDREN))
        frame = Frame(Node(move.label, block, start, None, children), move.place, children, [])
        self._stack.append(frame)
        return frame

    def _close(self) -> None:
        stack = self._stack
        if len(stack) == 1:
            return
        node, place, children, pieces = stack[-1]
        watch = place.watch
        # The checker puts together an element that began in an earlier block.
        if node.children is children:
            if watch.reads_text:
                finish(node, pieces, watch.wants_value, watch.wants_text)
            for reading, depth in watch.units:
                self._units[reading].append((stack[depth][0], node))
        stack.pop()
        if watch.is_attached:
            stack[-1].children.setdefault(node.label.name, []).append(node)
