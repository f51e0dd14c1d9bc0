"""The restrictions of section 7, checked on the simple form. Each shared part is summed up once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from hedgerow.schema.names import NameClass
from hedgerow.schema.relaxng import codes
from hedgerow.schema.relaxng.name_classes import label
from hedgerow.schema.relaxng.nodes import Node
from hedgerow.text.diagnostics import Note, Problem

_VALUES = ("data", "value", "list")
_STRUCTURES = ("group", "interleave", "oneOrMore", "empty")
_NOT_IN_ATTRIBUTE = ("element", "attribute")
_NOT_IN_LIST = ("element", "attribute", "list", "text", "interleave")
_NOT_IN_EXCEPT = ("element", "attribute", "list", "text", *_STRUCTURES)
_NOT_IN_START = ("attribute", "text", *_VALUES, *_STRUCTURES)
_CALLED = {
    "data": "a datatype",
    "value": "a value",
    "list": "a list",
    "text": "text",
    "group": "a sequence",
    "interleave": "an interleave",
    "oneOrMore": "a repetition",
    "empty": "an empty or optional part",
}


@dataclass(slots=True)
class _Names:
    """The elements or attributes that occur in a pattern."""

    single: dict[str, Node] = field(default_factory=dict)
    wildcards: dict[Node, None] = field(default_factory=dict)

    @staticmethod
    def of(node: Node) -> _Names:
        if node.names.is_wildcard:
            return _Names(wildcards={node: None})
        return _Names(dict.fromkeys(node.names.names, node))

    def add(self, other: _Names) -> None:
        self.single.update(other.single)
        self.wildcards.update(other.wildcards)

    def clashes(self, later: _Names) -> Iterator[tuple[Node, Node, NameClass]]:
        """Pairs of one of these and one of the `later` ones, with names that fit both."""
        for name in sorted(self.single.keys() & later.single.keys()):
            yield self.single[name], later.single[name], NameClass.of(name)
        for wildcard in self.wildcards:
            for other in (*later.single.values(), *later.wildcards):
                if shared := wildcard.names & other.names:
                    yield wildcard, other, shared
        for wildcard in later.wildcards:
            for name, other in self.single.items():
                if name in wildcard.names:
                    yield other, wildcard, NameClass.of(name)


@dataclass(slots=True)
class _Summary:
    """What stands in a pattern, not counting what is inside its elements, attributes, lists and exceptions."""

    kinds: dict[str, Node] = field(default_factory=dict)
    """One node of each kind."""
    attributes: _Names = field(default_factory=_Names)
    elements: _Names = field(default_factory=_Names)
    grouped_attribute: Node | None = None
    unrepeated_wildcard: Node | None = None
    crowded: tuple[Node, Node] | None = None
    """A value, and what keeps it from being the whole content. Only in a list is that allowed."""

    def first(self, kinds: tuple[str, ...]) -> Node | None:
        return next((self.kinds[kind] for kind in kinds if kind in self.kinds), None)

    def add(self, other: _Summary) -> None:
        self.kinds.update(other.kinds)
        self.attributes.add(other.attributes)
        self.elements.add(other.elements)
        self.grouped_attribute = self.grouped_attribute or other.grouped_attribute
        self.unrepeated_wildcard = self.unrepeated_wildcard or other.unrepeated_wildcard
        self.crowded = self.crowded or other.crowded


def broken_restrictions(start: Node, elements: list[Node]) -> list[Problem]:
    checker = _Checker()
    if found := checker.summary(start).first(_NOT_IN_START):
        checker.report(found, f"A schema must start with one element or a choice of them, not {_called(found)}")
    for element in elements:
        checker.content(element)
    return list(checker.problems.values())


def _called(node: Node) -> str:
    return _CALLED.get(node.kind) or label(node.kind, node.names)


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]


class _Checker:
    def __init__(self) -> None:
        self.problems: dict[Node, Problem] = {}
        self._summaries: dict[Node, _Summary] = {}

    def report(self, node: Node, message: str, other: Node | None = None) -> None:
        related = Note(other.span, _sentence(_called(other))) if other else None
        self.problems.setdefault(node, codes.RESTRICTION.at(node.span, _sentence(message), related))

    def content(self, owner: Node) -> _Summary:
        """Check what an element or attribute holds."""
        inner = self.summary(owner.children[0])
        if inner.crowded:
            value, other = inner.crowded
            how = "be repeated" if other.kind == "oneOrMore" else f"stand beside {_called(other)}"
            self.report(value, f"{_called(value)} must be the whole content, so it cannot {how}", other)
        if inner.unrepeated_wildcard and owner.kind == "element":
            message = "an attribute with a wildcard name must be repeatable: use 'zeroOrMore' (*) or 'oneOrMore' (+)"
            self.report(inner.unrepeated_wildcard, message)
        return inner

    def summary(self, node: Node) -> _Summary:
        if node not in self._summaries:
            self._summaries[node] = self._summarise(node)
        return self._summaries[node]

    def _summarise(self, node: Node) -> _Summary:
        result = _Summary()
        kind = node.kind
        if kind == "element":
            result.elements = _Names.of(node)
        elif kind == "attribute":
            self._forbid(self.content(node), _NOT_IN_ATTRIBUTE, node, "an attribute")
            result.attributes = _Names.of(node)
            result.unrepeated_wildcard = node if node.names.is_wildcard else None
        elif kind == "list":
            self._forbid(self.summary(node.children[0]), _NOT_IN_LIST, node, "a list")
        elif kind == "data" and node.children:
            self._forbid(self.summary(node.children[0]), _NOT_IN_EXCEPT, node, "the exception of a datatype")
        else:
            for child in node.children:
                part = self.summary(child)
                if kind in ("group", "interleave"):
                    self._check_neighbours(node, result, part)
                result.add(part)
            if kind == "oneOrMore":
                self._check_repeat(node, result)
            elif kind in ("group", "interleave"):
                result.grouped_attribute = result.kinds.get("attribute")
        result.kinds[kind] = node
        return result

    def _forbid(self, inner: _Summary, kinds: tuple[str, ...], owner: Node, where: str) -> None:
        if found := inner.first(kinds):
            self.report(found, f"{_called(found)} cannot stand inside {where}", owner)

    def _check_repeat(self, node: Node, inner: _Summary) -> None:
        if attribute := inner.grouped_attribute:
            self.report(node, f"a repeated sequence or interleave cannot hold {_called(attribute)}", attribute)
        if value := inner.first(_VALUES):
            inner.crowded = inner.crowded or (value, node)
        inner.grouped_attribute = inner.unrepeated_wildcard = None

    def _check_neighbours(self, node: Node, before: _Summary, part: _Summary) -> None:
        for first, second, names in before.attributes.clashes(part.attributes):
            message = f"{label('attribute', names)} could occur twice on one element"
            self._report_pair(node, first, second, message)
        for one, other in ((part, before), (before, part)):
            if (value := one.first(_VALUES)) and (neighbour := other.first(("element", "text", *_VALUES))):
                before.crowded = before.crowded or (value, neighbour)
        if node.kind != "interleave":
            return
        for first, second, names in before.elements.clashes(part.elements):
            self._report_pair(node, first, second, f"{label('element', names)} is on both sides of an interleave")
        if "text" in before.kinds and "text" in part.kinds:
            self._report_pair(node, before.kinds["text"], part.kinds["text"], "text is on both sides of an interleave")

    def _report_pair(self, group: Node, first: Node, second: Node, message: str) -> None:
        """The fault lies in joining the two, which may each be used rightly elsewhere."""
        notes = [Note(each.span, _sentence(_called(each))) for each in dict.fromkeys((first, second))]
        self.problems.setdefault(group, codes.RESTRICTION.at(group.span, _sentence(message), *notes))
