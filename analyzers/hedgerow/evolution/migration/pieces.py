"""A document while it is adapted: pieces that point into the original text, read only as they are needed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from hedgerow.evolution.values import accepts
from hedgerow.evolution.words import Letters
from hedgerow.schema.automaton import State, state_of
from hedgerow.schema.rtg.expressions import TEXT
from hedgerow.schema.rtg.rules import ANY, Rule, Rules
from hedgerow.syntax.names import namespace_of
from hedgerow.syntax.namespaces import XSI, is_declaration
from hedgerow.syntax.nodes import Element, Leaf
from hedgerow.syntax.tokens import Attribute

# Under a larger element, children forget what they hold until their turn comes, so memory stays small.
_LARGE = 200_000

Trivia = tuple[tuple[int, int] | str, ...]
"""White space, comments and instructions: ranges of the original, or new text."""


class Refusal(Exception):
    def __init__(self, message: str, offset: int) -> None:
        super().__init__(message)
        self.offset = offset


@dataclass(slots=True)
class Setting:
    """An attribute. `written` is None for a new one."""

    value: str
    written: Attribute | None = None
    is_changed: bool = True


class Piece:
    """An element or a text. Most pieces never change, so most of this stays at its default."""

    source: Element | None = None
    start = end = 0
    """In the original; for a new piece, both are where its neighbour is."""
    lead: Trivia = ()
    """What stands before it."""
    tail: Trivia = ()
    """What stands before its end tag."""
    text = ""
    children: list[Piece] | None = None
    attributes: dict[str, Setting] | None = None
    step = 0
    """How many steps it has been through."""
    is_new = False
    is_moved = False
    is_changed = False
    from_entity = False
    levels = 0
    """How much deeper it lies than before."""

    def __init__(self, kind: str, name: str = "") -> None:
        self.kind = kind
        """Its rule, or `#PCDATA`."""
        self.name = name

    def all_text(self) -> str:
        """Texts in different elements are kept apart by a space."""
        found, pending = [], [self]
        while pending:
            piece = pending.pop()
            if piece.children is None and piece.source is not None:
                found += [node.value for node in piece.source.descendants() if isinstance(node, Leaf) and node.is_text]
            else:
                found.append(piece.text)
                pending += reversed(piece.children or ())
        return " ".join(" ".join(found).split())


class Reader:
    """Makes pieces, and gives each the rule that it has under some rules."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self._options: dict[str | None, tuple[dict[str, list[str]], list[str]]] = {}
        self._letters = Letters()
        self._starts: dict[str, State] = {}
        self._competing: dict[str, bool] = {}
        self._possible: dict[tuple[int, int, str], bool] = {}

    def options(self, parent: str | None, name: str) -> list[str]:
        """The rules that a child of this name may have; None is the document."""
        rules = self.rules
        if parent not in self._options:
            roots = rules.rules if rules.is_dtd else rules.starts
            named: dict[str, list[str]] = {}
            for each in roots if parent is None else rules[parent].content.names if parent in rules.rules else ():
                named.setdefault(rules[each].element, []).append(each)
            self._options[parent] = named, named.get(ANY, [])
        named, wildcards = self._options[parent]
        return named.get(name) or [each for each in wildcards if name in (rules[each].wildcard or [name])]

    def piece(self, element: Element, parent: str | None) -> Piece:
        name = element.expanded_name if self.rules.has_namespaces else element.name
        options = self.options(parent, name)
        piece = Piece(options[0] if options else "", name)
        piece.source, piece.start, piece.end = element, element.start, element.end
        return piece

    def root(self, element: Element) -> Piece:
        piece = self.piece(element, None)
        options = self.options(None, piece.name) or [n for n, r in self.rules.rules.items() if r.element == piece.name]
        fitting = (each for each in options if len(options) == 1 or self._can_be(piece, each))
        piece.kind = next(fitting, piece.kind)
        return piece

    def children(self, piece: Piece, settles: bool = True) -> list[Piece]:
        if piece.children is None:
            piece.children = list(self._read(piece, forgets=piece.end - piece.start > _LARGE))
            if settles and self._has_competing_children(piece):
                kinds = self._kinds(piece.kind, piece.children) or ()
                for child, kind in zip(_elements(piece.children), kinds, strict=False):
                    child.kind = kind
        return piece.children

    def last_pass(self, piece: Piece) -> Iterator[Piece]:
        """The children, each let go once it is handed out. If no step has listed them, they are read one by one."""
        if piece.children is None and not self._has_competing_children(piece):
            return self._read(piece, forgets=False)
        children = self.children(piece)
        children.reverse()
        return (children.pop() for _ in range(len(children)))

    def _has_competing_children(self, piece: Piece) -> bool:
        if piece.kind not in self._competing:
            rules = self.rules.rules
            elements = [rules[each].element for each in rules[piece.kind].content.names] if piece.kind in rules else []
            self._competing[piece.kind] = len(set(elements)) < len(elements)
        return self._competing[piece.kind]

    def _read(self, piece: Piece, forgets: bool) -> Iterator[Piece]:
        """The piece has its tail once this ends."""
        source, rule = piece.source, self.rules.rules.get(piece.kind)
        if source is None:
            return
        holds_text = rule is None or TEXT.label in rule.content.labels
        at = source.tag.end
        for node in source.children_from(0) if piece.end - piece.start > _LARGE else source.children:
            if isinstance(node, Element):
                child = self.piece(node, piece.kind)
                if forgets and not node.from_entity:
                    child.source = Element(node.view, source, node.tag)
            elif node.is_text and (holds_text or not node.is_blank):
                child = Piece(TEXT.label)
                child.start, child.end, child.text = node.start, node.end, node.value
            else:
                continue
            if node.from_entity:
                # All that one reference stands for shares its range; the first piece answers for it.
                child.from_entity, child.start = True, min(max(child.start, at), child.end)
            if child.start > at:
                child.lead = ((at, child.start),)
            at = max(at, child.end)
            yield child
        if not source.from_entity and source.end_tag.start > at:
            piece.tail = ((at, source.end_tag.start),)

    def attributes(self, piece: Piece) -> dict[str, Setting]:
        """Those that are written. With namespaces, their declarations are left out."""
        if piece.attributes is None:
            piece.attributes, source, has_namespaces = {}, piece.source, self.rules.has_namespaces
            for each in source.tag.attributes if source else ():
                if source and not (has_namespaces and is_declaration(each.name)):
                    name = source.scope.expand(each.name, attribute=True) if has_namespaces else None
                    piece.attributes[name or each.name] = Setting(source.values[each.name], each, False)
        return piece.attributes

    def _kinds(self, parent: str, children: list[Piece]) -> list[str] | None:
        """Where rules compete: one for each child element, such that all fit."""
        if parent not in self._starts:
            self._starts[parent] = state_of(self.rules[parent].content.pattern(self._letters.__getitem__))
        layers: list[dict[State, tuple[State, str]]] = []
        states = [self._starts[parent]]
        for child in _elements(children):
            kinds = [each for each in self.options(parent, child.name) if self._can_be(child, each)]
            moves = [(state, kind, state.after([self._letters[kind]])) for state in states for kind in kinds]
            layers.append({rest: (state, kind) for state, kind, rest in reversed(moves) if not rest.is_dead})
            states = list(reversed(layers[-1]))
        state = next((each for each in states if each.pattern.nullable), None)
        chosen = []
        for layer in reversed(layers) if state else ():
            assert state is not None
            state, kind = layer[state]
            chosen.append(kind)
        return chosen[::-1] if state else None

    def _can_be(self, piece: Piece, kind: str) -> bool:
        key = piece.start, piece.end, kind
        if key not in self._possible or piece.from_entity:
            trial = Piece(kind, piece.name)
            trial.source, trial.start, trial.end = piece.source, piece.start, piece.end
            children = self.children(trial, settles=False)
            fits = _fits_values(self.rules[kind], self.attributes(trial), children)
            self._possible[key] = fits and self._kinds(kind, children) is not None
        return self._possible[key]


def _elements(pieces: list[Piece]) -> list[Piece]:
    return [each for each in pieces if each.name]


def _fits_values(rule: Rule, attributes: dict[str, Setting], children: list[Piece]) -> bool:
    for name, setting in attributes.items():
        declared = rule.attributes.get(name) or rule.attributes.get(ANY)
        if declared is None and namespace_of(name) != XSI:
            return False
        if declared and not (declared.datatype.contextual or accepts(declared.datatype, setting.value)):
            return False
    text = "".join(each.text for each in children)
    if text.strip() and TEXT.label not in rule.content.labels:
        return False
    if rule.value and rule.content == TEXT and not (rule.value.contextual or accepts(rule.value, text)):
        return False
    return all(name in attributes for name, each in rule.attributes.items() if each.is_required)
