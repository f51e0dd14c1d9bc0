"""Compile the simple form of a faultless schema to the grammar. A content is compiled when it is first used."""

from __future__ import annotations

from hedgerow.schema.datatypes import ANY_TEXT, Datatype
from hedgerow.schema.grammar import AttributeType, ElementType, Grammar, Value
from hedgerow.schema.patterns import (
    EMPTY,
    NOTHING,
    TEXT,
    Pattern,
    Repeat,
    choice,
    interleave,
    optional,
    repeat,
    sequence,
)
from hedgerow.schema.relaxng.libraries import TOKEN, datatype_named, id_type
from hedgerow.schema.relaxng.nodes import Node
from hedgerow.schema.relaxng.values import BLANK, AnyOf, Except, Literals, Words

LANGUAGE = "RELAX NG"
_LEAVES = {"empty": EMPTY, "notAllowed": NOTHING, "text": TEXT}
_VALUES = ("data", "value", "list")


def grammar_of(start: Node, *, ids: bool) -> Grammar:
    return Grammar(LANGUAGE, _Compiler(ids).pattern(start))


class _Compiler:
    def __init__(self, ids: bool) -> None:
        self.ids = ids
        self._patterns: dict[Node, Pattern] = {}
        self._datatypes: dict[Node, Datatype] = {}

    def pattern(self, node: Node) -> Pattern:
        if node not in self._patterns:
            self._patterns[node] = self._pattern(node)
        return self._patterns[node]

    def _pattern(self, node: Node) -> Pattern:
        kind = node.kind
        if kind == "element":
            return ElementType(node.names, lambda: self.pattern(node.children[0]), node.span)
        if kind == "attribute":
            return AttributeType(node.names, self._any_of(_alternatives(node.children[0])), node.span)
        if kind in _VALUES:
            return Value(self._any_of([node]))
        if kind == "choice":
            return self._choice(_alternatives(node))
        if kind == "oneOrMore":
            return repeat(self.pattern(node.children[0]), 1)
        if kind in _LEAVES:
            return _LEAVES[kind]
        return (sequence if kind == "group" else interleave)(*map(self.pattern, node.children))

    def _choice(self, options: list[Node]) -> Pattern:
        """Values become one symbol, so that a message or a completion has them all."""
        values = [each for each in options if each.kind in _VALUES]
        others = [self.pattern(each) for each in options if each.kind not in (*_VALUES, "empty")]
        result = choice(Value(self._any_of(values)) if values else NOTHING, *others)
        if all(each.kind != "empty" for each in options):
            return result
        return repeat(result.items[0], 0, result.most) if isinstance(result, Repeat) else optional(result)

    def _any_of(self, options: list[Node]) -> Datatype:
        literals: dict[Datatype, list[Node]] = {}
        for node in options:
            if node.kind == "value":
                literals.setdefault(self._base(node), []).append(node)
        members: list[Datatype] = [Literals(base, nodes) for base, nodes in literals.items()]
        members += dict.fromkeys(self._datatype(node) for node in options if node.kind != "value")
        if ANY_TEXT in members or TOKEN in members:
            return ANY_TEXT
        return members[0] if len(members) == 1 else AnyOf(members)

    def _datatype(self, node: Node) -> Datatype:
        if node not in self._datatypes:
            if node.kind == "data" and node.children:
                result: Datatype = Except(self._base(node), self._any_of(_alternatives(node.children[0])))
            elif node.kind == "data":
                result = self._base(node)
            elif node.kind == "list":
                result = Words(self.pattern(node.children[0]))
            else:
                # The restrictions leave nothing but text to be grouped or repeated in an attribute.
                result = BLANK if node.kind == "empty" else ANY_TEXT
            self._datatypes[node] = result
        return self._datatypes[node]

    def _base(self, node: Node) -> Datatype:
        if not (self.ids and id_type(node)):
            return node.datatype
        parameters = [(each.name, each.text) for each in node.parameters]
        return datatype_named(node.library, node.name, parameters, ids=True)


def _alternatives(node: Node) -> list[Node]:
    """The options of nested choices, each once."""
    seen: dict[Node, None] = {}
    pending = [node]
    while pending:
        part = pending.pop()
        if part not in seen:
            seen[part] = None
            pending += reversed(part.children) if part.kind == "choice" else ()
    return [part for part in seen if part.kind != "choice"]
