"""The three-level projector of Baazizi's thesis (2012): a level for each element name that a query can reach.

It is inferred from the needs and from which names may hold which. It tells people what a query reads;
loading goes by `selection`, which needs no such graph and is never coarser for a downward path.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from hedgerow.expressions.tree import Axis, NodeKind, NodeTest
from hedgerow.schema.grammar import ElementType, Grammar
from hedgerow.schema.patterns import Pattern, symbols
from hedgerow.syntax.names import local_of
from hedgerow.syntax.streaming import Reader, run_pattern
from hedgerow.syntax.tokens import Kind
from hedgerow.text.buffer import Buffer
from hedgerow.text.wording import counted, listing
from hedgerow.updates.needs import ANY_NODE, Level, Move, Needs, Route

DOCUMENT = "#document"
# After an element's name, these stand for its texts, comments and instructions, and for its attributes.
_LEAF, _ATTRIBUTE = "/", "@"


class NameGraph:
    """Which local names may be children of which."""

    def __init__(self, holds: Mapping[str, Iterable[str]]) -> None:
        self.names = {name for parent, held in holds.items() for name in (parent, *held)} - {DOCUMENT}
        self._down = {name: {*holds.get(name, ()), name + _LEAF} for name in (DOCUMENT, *self.names)}
        self._up: dict[str, set[str]] = defaultdict(set, {name + _ATTRIBUTE: {name} for name in self.names})
        for parent, held in self._down.items():
            for name in held:
                self._up[name].add(parent)

    @staticmethod
    def of_grammar(grammar: Grammar) -> NameGraph:
        declared = set(map(local_of, grammar.by_name))

        def held(pattern: Pattern) -> set[str]:
            classes = [each.names for each in symbols(pattern, ElementType)]
            if any(each.is_wildcard for each in classes):
                return declared
            return {local_of(name) for each in classes for name in each.listed}

        holds: dict[str, set[str]] = defaultdict(set, {DOCUMENT: held(grammar.start)})
        for name, types in grammar.by_name.items():
            holds[local_of(name)].update(*[held(each.content) for each in types])
        return NameGraph(holds)

    @staticmethod
    def of_text(buffer: Buffer) -> NameGraph:
        """The pairs that are written in a well-formed text."""
        holds: dict[str, set[str]] = defaultdict(set)
        reader, between, stack = Reader(buffer), run_pattern(None), [DOCUMENT]
        while (token := reader.token(between) if stack[1:2] else reader.token()) is not None:
            if token.kind is Kind.END:
                stack.pop()
            elif token.kind is Kind.START or token.kind is Kind.EMPTY:
                holds[stack[-1]].add(name := token.name.rpartition(":")[2])
                stack += [name] * (token.kind is Kind.START)
        return NameGraph(holds)

    def reach(self, axis: Axis, names: set[str], backwards: bool = False) -> set[str]:
        if axis is Axis.SELF:
            return names
        if axis is Axis.ATTRIBUTE and not backwards:
            return {name + _ATTRIBUTE for name in names & self.names}
        edges = self._up if axis.is_reverse != backwards else self._down
        found = {each for name in names for each in edges.get(name, ())}
        pending = [] if axis in (Axis.CHILD, Axis.PARENT, Axis.ATTRIBUTE) else list(found)
        while pending:
            new = edges.get(pending.pop(), set()) - found
            found |= new
            pending += new
        if backwards and axis.is_reverse:
            found |= {name + _ATTRIBUTE for name in (names if axis is Axis.PARENT else found | names)}
        return found | names if axis.endswith("or-self") else found


class Reach(NamedTuple):
    ends: set[str]
    """Empty for a path that can select nothing."""
    traversed: set[str]


def reach(route: Route, graph: NameGraph) -> Reach:
    moves = list(_widened(route))
    layers, context = [{DOCUMENT}], {DOCUMENT}
    for axis, test in moves:
        found = graph.reach(axis, layers[-1])
        layers.append({name for name in (found & context if axis.is_reverse else found) if _passes(name, test)})
        context |= found if axis.startswith("descendant") else layers[-1]
        context &= graph.reach(Axis.ANCESTOR_OR_SELF, layers[-1])
    useful = layers[-1]
    traversed = set(useful)
    for (axis, _), layer in zip(reversed(moves), reversed(layers[:-1]), strict=True):
        above = graph.reach(axis, useful, backwards=True)
        useful = layer & above
        traversed |= useful | (above & graph.reach(axis, useful) if axis.startswith("descendant") else set())
    return Reach(layers[-1], traversed)


def _widened(route: Route) -> Iterator[Move]:
    for axis, test in route:
        if axis.endswith("sibling"):
            yield from (Move(Axis.PARENT, ANY_NODE), Move(Axis.CHILD, test))
        elif axis in (Axis.FOLLOWING, Axis.PRECEDING):
            yield from (Move(Axis.ANCESTOR, ANY_NODE), Move(Axis.DESCENDANT, test))
        else:
            yield Move(axis, test)


def _passes(name: str, test: NodeTest) -> bool:
    if test.kind is None:
        return True
    if name.endswith(_LEAF):
        return test.kind in (NodeKind.TEXT, NodeKind.COMMENT, NodeKind.INSTRUCTION)
    if name == DOCUMENT or name.endswith(_ATTRIBUTE):
        return test.kind is (NodeKind.DOCUMENT if name == DOCUMENT else NodeKind.ATTRIBUTE)
    return test.kind is NodeKind.ELEMENT and test.local in (None, name)


def projector(needs: Needs, graph: NameGraph) -> dict[str, Level]:
    levels: dict[str, Level] = {}
    for route, level in needs.reads | needs.surroundings:
        ends, traversed = reach(route, graph)
        wanted = [(name, level if name in ends else Level.NODE) for name in traversed & graph.names]
        wanted += [(name[:-1], Level.CHILDREN) for name in traversed if name.endswith(_LEAF)]
        if DOCUMENT in ends and level is Level.SUBTREE:
            wanted += [(name, level) for name in graph.reach(Axis.CHILD, {DOCUMENT})]
        for name, each in wanted:
            levels[name] = max(each, levels.get(name, each))
    return {name: levels[name] for name in sorted(levels.keys() & graph.names)}


def written_names(needs: Needs, graph: NameGraph) -> list[str]:
    """The elements that are targets, or whose texts or attributes are."""
    ends = (name for route in needs.writes for name in reach(route, graph).ends)
    return sorted({name.rstrip(_LEAF + _ATTRIBUTE) for name in ends} & graph.names)


def summary(needs: Needs, graph: NameGraph) -> str:
    """Such as 'reads 5 of 74 element types, writes mail'."""
    if needs.unbounded:
        return f"reads everything: {needs.unbounded}"
    levels = projector(needs, graph)
    whole = {name for name, level in levels.items() if level is Level.SUBTREE}
    read = (graph.reach(Axis.DESCENDANT, whole) | levels.keys()) & graph.names
    written = written_names(needs, graph)
    writes = f", writes {listing(written, 'and', 4)}" if written else ""
    return f"reads {len(read):,} of {counted(len(graph.names), 'element type')}{writes}"
