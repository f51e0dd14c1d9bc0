"""Take the pieces of a document through the steps of a mapping.

Each step acts on the children and attributes of one rule's elements. So an element can go through
all its steps at once, and a child is brought up to a step only if that step looks inside it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Literal, NamedTuple

from hedgerow.evolution.migration.pieces import Piece, Reader, Refusal, Setting, Trivia
from hedgerow.evolution.names import short
from hedgerow.repair.placing import indent_step
from hedgerow.repair.smallest import Filler, Sketch
from hedgerow.schema.reach import reached
from hedgerow.schema.rtg.expressions import TEXT
from hedgerow.schema.rtg.rules import Rules
from hedgerow.syntax.names import BLANKS
from hedgerow.syntax.nodes import Element

_LINE_START = re.compile(r"(?<=[\r\n])[ \t]*(?=<|\Z)")


class Event(NamedTuple):
    """Something that a migration did and that its user should know."""

    kind: Literal["dropped", "invented", "chosen"]
    offset: int
    message: str
    text: str = ""
    """The text or value that was dropped or invented."""
    alternatives: tuple[str, ...] = ()


Effect = Callable[["Adaptation", Piece], None]


@dataclass(slots=True)
class Plan:
    """What a script does to documents. It serves any number of them."""

    source: Rules
    result: Rules
    effects: dict[str, list[tuple[int, Effect]]] = field(default_factory=dict)
    """By rule, each with the number of its step."""
    everywhere: list[tuple[int, Effect]] = field(default_factory=list)
    namespaces: dict[str, str] = field(default_factory=dict)
    only_corrects: bool = True
    """No step says more than that documents must fit the result."""

    def busy_rules(self) -> set[str] | None:
        """Those in or below which a step acts; None for all."""
        if self.everywhere:
            return None
        users: dict[str, list[str]] = {}
        for name, rule in self.source.rules.items():
            for child in rule.content.names:
                users.setdefault(child, []).append(name)
        return set(reached(self.effects, lambda name: users.get(name, ())))


class Adaptation:
    def __init__(self, plan: Plan, root: Element) -> None:
        self.plan = plan
        self.buffer = root.view.buffer
        self.indent = indent_step(next((each for each in root.children_from(0) if isinstance(each, Element)), root))
        self.reader = Reader(plan.source)
        self.events: list[Event] = []
        self._numbers = count(1)
        self._taken: dict[str, set[str]] = {}

    def advance(self, piece: Piece, step: int | None = None) -> None:
        """Take a piece through the steps before this one, or through all."""
        effects = self.plan.effects.get(piece.kind) or self.plan.everywhere
        for number, effect in effects if piece.name else ():
            if number >= piece.step and (step is None or number < step):
                piece.step = number
                effect(self, piece)
                piece.step = number + 1

    def opened(self, child: Piece, parent: Piece) -> list[Piece]:
        """The children of a child, as they are at its parent's step."""
        self.advance(child, parent.step)
        child.step = max(child.step, parent.step)
        return self.reader.children(child)

    def word(self, piece: Piece) -> tuple[str, ...]:
        return tuple([child.kind for child in self.reader.children(piece)])

    def touch(self, *pieces: Piece) -> None:
        for piece in pieces:
            if piece.from_entity:
                what = f"<{short(piece.name)}>" if piece.name else "text"
                raise Refusal(f"This entity holds {what}, which must change; write it out first", piece.start)
            piece.is_changed = True

    def text_of(self, trivia: Trivia) -> str:
        return "".join(each if isinstance(each, str) else self.buffer.slice(*each) for each in trivia)

    def shifted(self, text: str, levels: int) -> str:
        """Trivia, indented by so many levels more."""
        more, less = self.indent * levels, len(self.indent) * max(-levels, 0)
        return _LINE_START.sub(lambda blanks: blanks[0][less:] + more, text)

    def gap(self, piece: Piece) -> str:
        """The line break and indentation before a piece, if it starts a line."""
        found = re.search(r"(?:\r\n|\r|\n)[ \t]*\Z", self.text_of(piece.lead)) if piece.lead else None
        return found[0] if found else ""

    def drop(self, piece: Piece, parent: Piece) -> Trivia:
        """Report a piece as dropped. Returns the comments before it, which stay."""
        self.touch(piece)
        where = f" from <{short(parent.name)}>"
        if piece.name:
            values = [f'{short(name)}="{each.value}"' for name, each in self.reader.attributes(piece).items()]
            inner = piece.source.descendants() if piece.source else ()
            tags = (node.tag for node in inner if isinstance(node, Element))
            values += (f'{each.name}="{each.raw}"' for tag in tags for each in tag.attributes)
            text = " ".join(filter(None, [piece.all_text(), *values]))
            self.events.append(Event("dropped", piece.start, f"<{short(piece.name)}>{where}", text))
        elif piece.text.strip(BLANKS):
            self.events.append(Event("dropped", piece.start, f"text{where}", piece.all_text()))
        kept = self.text_of(piece.lead).rstrip(BLANKS)
        return (kept,) if kept else ()

    def drop_attributes(self, piece: Piece, names: Iterable[str]) -> None:
        attributes = self.reader.attributes(piece)
        for name in [each for each in names if each in attributes]:
            self.touch(piece)
            value = attributes.pop(name).value
            self.events.append(Event("dropped", piece.start, f"'{short(name)}' from <{short(piece.name)}>", value))

    def rebuild(self, parent: Piece, items: Iterable[Piece | Trivia]) -> None:
        """Give an element new children. Trivia between them goes to the next one."""
        self.touch(parent)
        children: list[Piece] = []
        loose: Trivia = ()
        for item in items:
            if isinstance(item, Piece):
                if loose:
                    item.lead, loose = loose + item.lead, ()
                children.append(item)
            else:
                loose += item
        parent.children, parent.tail = children, loose + parent.tail

    def new(self, kind: str, name: str, parent: Piece, near: Piece | None = None) -> Piece:
        piece = Piece(kind, name)
        piece.is_new, piece.step, piece.children, piece.attributes = True, parent.step + 1, [], {}
        piece.start = piece.end = (near or parent).start
        return piece

    def new_text(self, text: str, parent: Piece) -> Piece:
        piece = self.new(TEXT.label, "", parent)
        piece.text = text
        return piece

    def from_sketch(self, sketch: Sketch, kind: str, reader: Reader, parent: Piece) -> Piece:
        if not sketch.name:
            return self.new_text(sketch.value.text if sketch.value else "", parent)
        piece = self.new(kind, sketch.name, parent)
        piece.attributes = {name: Setting(self.value(filler)) for name, filler in sketch.attributes}
        kinds = (next(iter(reader.options(kind, child.name)), "") for child in sketch.children)
        piece.children = [self.from_sketch(c, k, reader, parent) for c, k in zip(sketch.children, kinds, strict=True)]
        piece.children += [self.new_text(self.value(sketch.value), parent)] if sketch.value else []
        return piece

    def value(self, filler: Filler) -> str:
        if not filler.is_id:
            return filler.text
        if filler.text not in self._taken:
            self._taken[filler.text] = set(re.findall(re.escape(filler.text) + r"\d+", self.buffer.text))
        taken = self._taken[filler.text]
        return next(each for n in self._numbers if (each := f"{filler.text}{n}") not in taken)
