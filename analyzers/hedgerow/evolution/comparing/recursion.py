"""Which types can hold themselves: not at all (0), along one branch (1), or in two places side by side (2).

The kind belongs to a whole strongly connected component, and takes one pass over its content models.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple, TypeVar

from hedgerow.evolution.comparing.shapes import Side
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.patterns import Choice, Pattern, Repeat

_Node = TypeVar("_Node", bound=Hashable)


class Component(NamedTuple):
    members: list[ElementType]
    kind: int


def recursion_classes(side: Side) -> list[Component]:
    """Each comes after those that it may hold."""
    result = []
    for members in components(side.held):
        inside, counts = set(members), dict[Pattern, int]()
        result.append(Component(members, max(most_of(side.content(each), inside, counts) for each in members)))
    return result


def most_of(pattern: Pattern, members: set[ElementType], known: dict[Pattern, int]) -> int:
    """How many members one word can have, up to 2."""
    if not pattern.items:
        return int(pattern in members)
    if pattern not in known:
        counts = [most_of(item, members, known) for item in pattern.items]
        times = 2 if isinstance(pattern, Repeat) and pattern.most != 1 else 1
        known[pattern] = max(counts) if isinstance(pattern, Choice) else min(2, sum(counts) * times)
    return known[pattern]


def components(edges: Mapping[_Node, Iterable[_Node]]) -> Iterator[list[_Node]]:
    """Tarjan's algorithm. Importing a graph library would take longer than the largest schema does here."""
    number: dict[_Node, int] = {}
    stack: list[_Node] = []
    finished = len(edges)
    for first in edges:
        path = [] if first in number else [(first, iter(edges[first]), len(stack))]
        if path:
            number[first] = len(stack)
            stack.append(first)
        while path:
            node, rest, own = path[-1]
            for other in rest:
                if other not in number:
                    path.append((other, iter(edges[other]), len(stack)))
                    number[other] = len(stack)
                    stack.append(other)
                    break
                if number[other] < number[node]:
                    number[node] = number[other]
            else:
                path.pop()
                if number[node] < own:
                    number[path[-1][0]] = min(number[path[-1][0]], number[node])
                else:
                    yield stack[own:]
                    number.update(dict.fromkeys(stack[own:], finished))
                    del stack[own:]
