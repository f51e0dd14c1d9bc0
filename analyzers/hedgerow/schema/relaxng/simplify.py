"""Reduce an assembled schema to the simple form of sections 4.12 to 4.21.

References are replaced by what they stand for, so the result shares its parts and only elements close loops.
`notAllowed` is left only as a whole content, and `empty` only there or in a choice.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from hedgerow.schema.relaxng import codes
from hedgerow.schema.relaxng.nodes import Abandoned, Kind, Node, too_deep
from hedgerow.text import limits
from hedgerow.text.diagnostics import Problem

_REFERENCES = ("ref", "parentRef", "externalRef", "grammar")


def simplify(root: Node, most_depth: int, problems: list[Problem]) -> Node:
    """The simple form. Each element that it reaches is changed to have one child, its simple content."""
    simplifier = _Simplifier(most_depth, problems)
    result = simplifier.visit(root, 0)
    for element in simplifier.elements:
        element.children = [simplifier.group(element, 0)]
    return result


def reachable(start: Node) -> Iterator[Node]:
    """Each node of a simple form once, in the schema's order."""
    seen = set()
    pending = [start]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            yield node
            pending += reversed(node.children)


class _Simplifier:
    def __init__(self, most_depth: int, problems: list[Problem]) -> None:
        self.most_depth = most_depth
        self.problems = problems
        self.elements: list[Node] = []
        self._done: dict[Node, Node] = {}
        self._open: set[Node] = set()
        self._heights: dict[Node, int] = {}
        self._lengths: dict[Node, int] = {}

    def visit(self, node: Node, depth: int) -> Node:
        if node not in self._done:
            if depth > self.most_depth:
                raise too_deep(node.span, self.most_depth)
            self._done[node] = self._simple(node, depth + 1)
        return self._done[node]

    def group(self, node: Node, depth: int) -> Node:
        return self._joined("group", node, [self.visit(child, depth) for child in node.children])

    def _simple(self, node: Node, depth: int) -> Node:
        kind = node.kind
        if kind in _REFERENCES:
            return self._follow(node, depth)
        if kind == "element":
            self.elements.append(node)
        if kind == "element" or not node.children:
            return node
        if kind == "choice" or kind == "interleave":
            return self._joined(kind, node, [self.visit(child, depth) for child in node.children])
        if kind == "data":
            excepted = self._joined("choice", node, [self.visit(child, depth) for child in node.children])
            return self._holding(node, [excepted] * (excepted.kind != "notAllowed"))
        # A definition adds no nesting to that of the reference.
        inner = self.group(node, depth - (kind in ("define", "start")))
        if kind == "mixed":
            return self._joined("interleave", node, [inner, node.beside("text")])
        if kind in ("attribute", "list"):
            return inner if inner.kind == "notAllowed" else self._holding(node, [inner])
        if kind in ("oneOrMore", "zeroOrMore") and inner.kind not in ("notAllowed", "empty"):
            inner = self._holding(node.beside("oneOrMore"), [inner])
        if kind in ("optional", "zeroOrMore"):
            return self._joined("choice", node, [inner, node.beside("empty")])
        return inner

    def _follow(self, node: Node, depth: int) -> Node:
        target = node.target
        if target in self._open:
            message = f"'{node.name}' refers to itself with no element in between"
            self.problems.append(codes.LOOP.at(node.span, message))
        # Whatever is missing has been reported, and `notAllowed` causes no further errors.
        if target is None or target in self._open:
            return node.beside("notAllowed")
        self._open.add(target)
        result = self.visit(target, depth)
        self._open.remove(target)
        return result

    def _joined(self, kind: Kind, at: Node, items: list[Node]) -> Node:
        if len(items) == 1:
            return items[0]
        if kind == "choice":
            kept = [each for each in items if each.kind != "notAllowed"] or items[:1]
            kept = kept[:1] if all(each.kind == "empty" for each in kept) else kept
        else:
            impossible = [each for each in items if each.kind == "notAllowed"]
            kept = impossible[:1] or [each for each in items if each.kind != "empty"] or items[:1]
        return kept[0] if len(kept) == 1 else self._holding(at.beside(kind), kept)

    def _holding(self, node: Node, children: Sequence[Node]) -> Node:
        # Parts that are already done can be stacked higher than any one visit went deep.
        self._heights[node] = 1 + max([self._heights.get(child, 0) for child in children], default=0)
        if self._heights[node] > self.most_depth:
            raise too_deep(node.span, self.most_depth)
        # Definitions that each use the one before twice spell out a sequence that doubles at every step.
        lengths = [self._lengths.get(child, 1) for child in children] or [1]
        self._lengths[node] = max(lengths) if node.kind == "choice" else sum(lengths)
        if self._lengths[node] > self.most_depth**2:
            message = f"Once references are replaced, this has more than {self.most_depth**2:,} parts in a row"
            raise Abandoned(limits.MODEL_DEPTH.at(node.span, message))
        node.children = children
        return node
