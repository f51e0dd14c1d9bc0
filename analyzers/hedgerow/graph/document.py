"""The graph of one document: the document node, elements and attributes, numbered in document order.

An element's attributes come right after it, then its descendants, so a subtree is a range of numbers.
Nodes are rows of a few arrays, not objects: a large graph is quick to make, and to drop after an edit.
"""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from weakref import ref

from hedgerow.constraints.graph_statements import LinkStatement
from hedgerow.syntax.names import BLANKS, local_of, words
from hedgerow.syntax.nodes import View
from hedgerow.syntax.tokens import Lexer, Token
from hedgerow.text.diagnostics import Span
from hedgerow.text.work import paced

ROOT = 0


class Route:
    """A node of the tree guide: one path of names from the root, and the nodes that it reaches."""

    __slots__ = ("__weakref__", "_parent", "children", "extent", "is_attribute", "local", "name", "written")

    def __init__(self, parent: Route | None, name: str, written: str, is_attribute: bool) -> None:
        # With a cycle, the extents of each dropped graph would wait for a full garbage collection.
        self._parent = parent and ref(parent)
        self.name = name
        """Expanded."""
        self.written = written
        """As where it was first seen."""
        self.local = local_of(name)
        self.is_attribute = is_attribute
        self.children: dict[str, Route] = {}
        """By letter."""
        self.extent = array("i")

    @property
    def parent(self) -> Route | None:
        """Known as long as the top of the guide is kept."""
        return self._parent() if self._parent else None

    @property
    def letter(self) -> str:
        return "@" * self.is_attribute + self.name

    @property
    def step(self) -> str:
        """As a rules file with no `namespace` statement spells it."""
        return "@" * self.is_attribute + self.local

    def way(self) -> list[Route]:
        """From the root element down to here."""
        found, route = [], self
        while route.parent is not None:
            found.append(route)
            route = route.parent
        return found[::-1]

    def __str__(self) -> str:
        return "/" + "/".join(each.step for each in self.way())


class Origin(StrEnum):
    LINK = "link"
    SCHEMA = "schema"
    GUESS = "guess"


@dataclass(eq=False, slots=True)
class Linkage:
    """Some attributes that refer, and the names that they can use."""

    origin: Origin
    holders: dict[str, int]
    """For each name, the first attribute that gives it to an element."""
    statement: LinkStatement | None = None

    def names_in(self, value: str) -> list[str]:
        """A schema's references are words. Others may start with `#`, or be one name with spaces in it."""
        if value in self.holders:
            return [value]
        if self.origin is Origin.SCHEMA:
            return words(value)
        if (whole := value.strip(BLANKS)) in self.holders:
            return [whole]
        return [each if each in self.holders else each.removeprefix("#") for each in words(value)]


class Graph:
    def __init__(self, view: View) -> None:
        self.view = view
        self.buffer = view.buffer
        self.guide = Route(None, "", "", False)
        self.guide.extent.append(ROOT)
        self.routes = [self.guide]
        """All of the guide, parents first."""
        self.route = [self.guide]
        self.parent = array("i", [-1])
        self.last = array("i", [ROOT])
        """The last node of each node's subtree."""
        self.offset = array("q", [0])
        """Where an element starts. An attribute has that of its element, and an entity's nodes its reference's."""
        self.values = [""]
        """Empty for all but attributes."""
        self.linkages: list[Linkage] = []
        self.linkage: dict[int, Linkage] = {}
        """For each attribute that refers."""
        self.targets: dict[int, tuple[int, ...]] = {}
        """For the same attributes, the elements that they name."""
        self.dangling: list[int] = []
        """Those with a token that names nothing."""

    def __len__(self) -> int:
        return len(self.route)

    @cached_property
    def sources(self) -> dict[int, Sequence[int]]:
        """For each element that is referred to, the attributes that do so. Ask only once the links are resolved."""
        found: dict[int, array[int]] = {}
        for attribute in paced(sorted(self.targets)):
            for target in self.targets[attribute]:
                if target in found:
                    found[target].append(attribute)
                else:
                    found[target] = array("i", (attribute,))
        return dict(found)

    def below(self, node: int) -> Iterator[int]:
        """Its attributes, then its children."""
        last = self.last
        child, end = node + 1, last[node]
        while child <= end:
            yield child
            child = last[child] + 1

    def is_attribute(self, node: int) -> bool:
        return self.route[node].is_attribute

    def attributes(self, node: int) -> range:
        end = node + 1
        while end <= self.last[node] and self.route[end].is_attribute:
            end += 1
        return range(node + 1, end)

    # Places in the text

    def tag(self, node: int) -> Token | None:
        """The start tag of an element, or of an attribute's element. None for the root and in an entity."""
        start, length = self.offset[node], 400
        if node == ROOT or self.buffer.slice(start, start + 1) != "<":
            return None
        while (text := self.buffer.slice(start, start + length)).count("<") < 2 and len(text) == length:
            length *= 8
        return Lexer(text, start).token(0)

    def span(self, node: int) -> Span:
        """An element's name, or a whole attribute. What is not written there has the nearest thing that is."""
        start, tag = self.offset[node], self.tag(node)
        if tag is None:
            reference = re.match("&[^;]*;", self.buffer.slice(start, start + 200))
            return Span(self.buffer, start, start + (reference.end() if reference else 0))
        for each in tag.attributes if self.is_attribute(node) else ():
            if self._is_written_as(node, each.name):
                return Span(self.buffer, start + each.start, start + each.end)
        return Span(self.buffer, tag.name_start, tag.name_end)

    def _is_written_as(self, attribute: int, written: str) -> bool:
        route = self.route[attribute]
        return local_of(written) == route.local and (":" in written) == (route.name != route.local)

    def name_spans(self, attribute: int, name: str) -> list[Span]:
        """Where a name stands in an attribute's value. Empty if a default or an entity supplies it."""
        span = self.span(attribute)
        text = self.buffer.slice(span.start, span.end)
        opening = re.search("[\"']", text)
        found = re.compile(rf"""(?<=[\s"'#]){re.escape(name)}(?=\s|["']\Z)""").finditer(text)
        return [
            Span(self.buffer, span.start + each.start(), span.start + each.end())
            for each in found
            if opening and each.start() >= opening.end()
        ]

    def names(self, attribute: int) -> dict[str, int | None]:
        """The tokens of a reference, each with its target."""
        linkage = self.linkage[attribute]
        holders = linkage.holders
        found = linkage.names_in(self.values[attribute])
        if not holders and self.targets[attribute]:
            return {self.values[attribute].strip(BLANKS): self.targets[attribute][0]}
        return {name: self.parent[holders[name]] if name in holders else None for name in found}

    def place(self, node: int) -> str:
        """A path that selects this node alone, such as `/a/b[2]/@c`."""
        steps = []
        while node != ROOT:
            route, parent = self.route[node], self.parent[node]
            first, end = bisect_left(route.extent, parent), bisect_right(route.extent, self.last[parent])
            position = f"[{bisect_right(route.extent, node) - first}]" if end - first > 1 else ""
            steps.append("@" * route.is_attribute + route.written + position)
            node = parent
        return "/" + "/".join(reversed(steps))

    def name_of(self, element: int) -> str | None:
        """Its ID, or the name that links know it by."""
        for node in self.attributes(element):
            value = self.values[node].strip(BLANKS)
            if self.route[node].local == "id" or any(each.holders.get(value) == node for each in self.linkages):
                return value
        return None

    def node_at(self, start: int, attribute: str | None = None) -> int | None:
        """The element whose tag starts at an offset, or its attribute with this written name."""
        element = bisect_left(self.offset, start, 1)
        if element == len(self) or self.offset[element] != start:
            return None
        if attribute is None:
            return element
        return next((node for node in self.attributes(element) if self._is_written_as(node, attribute)), None)

    def title(self, node: int) -> str:
        """For messages."""
        route = self.route[node]
        return "the document" if node == ROOT else f"@{route.written}" if route.is_attribute else f"<{route.written}>"
