"""The names in a DTD file or a DOCTYPE, read from the text so that each keeps its place."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from hedgerow.assist.schemas.dtd_text import Piece, pieces, words
from hedgerow.assist.schemas.mentions import Import, Mention, Module, Sort
from hedgerow.syntax.dtd import Address
from hedgerow.syntax.names import NAME
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span

TYPES = ("CDATA", "ID", "IDREF", "IDREFS", "NMTOKEN", "NMTOKENS", "ENTITY", "ENTITIES", "NOTATION")
_REFERENCE = re.compile(rf"([%&])({NAME});")


def dtd_module(buffer: Buffer, start: int = 0, end: int | None = None) -> Module:
    reader = _Reader(Module(buffer))
    for piece in pieces(buffer.slice(start, len(buffer) if end is None else end), start):
        if piece.kind in ("declaration", "reference", "section"):
            reader.references(piece)
        if piece.kind == "declaration":
            reader.declaration(words(piece.text[2:], piece.start + 2))
    return reader.module


def settled(modules: list[Module]) -> Iterator[Mention]:
    """All mentions, but of those in the values of parameter entities only the reading that the uses bear out."""
    sorts: dict[str, set[Sort]] = defaultdict(set)
    holds = defaultdict(list)
    pending = []
    for entity, use in (each for module in modules for each in module.uses):
        if isinstance(use, Sort):
            pending.append((entity, use))
        else:
            holds[use].append(entity)
    while pending:
        entity, sort = pending.pop()
        if sort not in sorts[entity]:
            sorts[entity].add(sort)
            pending += [(inner, sort) for inner in holds[entity]]
    mentions = (each for module in modules for each in module.mentions)
    return (each for each in mentions if each.holder is None or each.sort in sorts[each.holder])


class _Reader:
    def __init__(self, module: Module) -> None:
        self.module = module

    def add(self, sort: Sort, word: Piece, is_definition: bool = False, holder: str | None = None) -> None:
        if word.kind == "name":
            span = Span(self.module.buffer, word.start, word.end)
            is_local = sort is Sort.ATTRIBUTE
            self.module.mentions.append(Mention(sort, word.text, span, is_definition, is_local=is_local, holder=holder))
        elif word.kind == "reference" and holder is None:
            self.module.uses.append((word.text[1:-1], sort))

    def references(self, piece: Piece) -> None:
        for match in _REFERENCE.finditer(piece.text):
            sort = Sort.PARAMETER if match[1] == "%" else Sort.ENTITY
            self.add(sort, Piece("name", match[2], piece.start + match.start(2)))

    def declaration(self, parts: list[Piece]) -> None:
        if len(parts) < 2:
            return
        keyword, name, rest = parts[0].text, parts[1], parts[2:]
        if keyword == "ELEMENT":
            self.add(Sort.ELEMENT, name, True)
            self.model(rest)
        elif keyword == "ATTLIST":
            self.add(Sort.ELEMENT, name)
            self.attributes(rest)
        elif keyword == "NOTATION":
            self.add(Sort.NOTATION, name, True)
        elif keyword == "DOCTYPE":
            self.add(Sort.ELEMENT, name)
            self.external(rest)
        elif keyword == "ENTITY" and name.text == "%" and rest:
            self.parameter(rest[0], rest[1:])
        elif keyword == "ENTITY":
            self.add(Sort.ENTITY, name, True)
            self.external(rest, is_schema=False)
            for before, word in pairwise(rest):
                if before.text == "NDATA":
                    self.add(Sort.NOTATION, word)

    def model(self, parts: Iterable[Piece], holder: str | None = None) -> None:
        for word in parts:
            if word.text not in ("EMPTY", "ANY"):
                self.add(Sort.ELEMENT, word, holder=holder)

    def attributes(self, parts: list[Piece], holder: str | None = None) -> None:
        depth = 0
        is_notation = False
        for word, following in zip(parts, [*parts[1:], None], strict=False):
            depth += (word.text == "(") - (word.text == ")")
            is_notation = word.text == "NOTATION" or (is_notation and depth > 0)
            if depth and is_notation:
                self.add(Sort.NOTATION, word, holder=holder)
            elif word.kind == "reference" and not depth:
                self.add(Sort.ATTRIBUTE, word, holder=holder)
            elif not depth and following is not None:
                has_type = following.text in (*TYPES, "(") or following.kind == "reference"
                # An attribute may be called ID; a type is followed by a default, or by the group of a notation.
                if has_type and word.text != "NOTATION" and (word.text not in TYPES or following.text in TYPES):
                    self.add(Sort.ATTRIBUTE, word, True, holder)

    def parameter(self, name: Piece, rest: list[Piece]) -> None:
        self.add(Sort.PARAMETER, name, True)
        self.external(rest)
        if rest and rest[0].kind == "literal":
            parts = words(rest[0].text[1:-1], rest[0].start + 1)
            self.model(parts, name.text)
            self.attributes(parts, name.text)
            self.module.uses += [(each.text[1:-1], name.text) for each in parts if each.kind == "reference"]

    def external(self, parts: list[Piece], is_schema: bool = True) -> None:
        count = {"SYSTEM": 1, "PUBLIC": 2}.get(parts[0].text, 0) if parts else 0
        literals = [each for each in parts[1 : 1 + count] if each.kind == "literal"]
        if literals and len(literals) == count:
            buffer, last = self.module.buffer, literals[-1]
            public_id = " ".join(literals[0].text[1:-1].split()) if count == 2 else None
            address = Address(last.text[1:-1], public_id, buffer.path)
            self.module.imports.append(Import(Span(buffer, last.start + 1, last.end - 1), address, is_schema))
