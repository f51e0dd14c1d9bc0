"""Reachability and components among a schema's types or rules.

These run on the way to an editor's first answer, and importing a graph library would take longer than the largest
schema does here.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

_Node = TypeVar("_Node", bound=Hashable)


def reached(starts: Iterable[_Node], successors: Callable[[_Node], Iterable[_Node]]) -> dict[_Node, None]:
    """With the starts, breadth first."""
    found = dict.fromkeys(starts)
    pending = list(found)
    for node in pending:
        for each in successors(node):
            if each not in found:
                found[each] = None
                pending.append(each)
    return found


def top_components(edges: Mapping[_Node, Iterable[_Node]]) -> list[list[_Node]]:
    """Those into which no edge leads. They and their members come in the order of `edges`."""
    group = {node: number for number, members in enumerate(components(edges)) for node in members}
    entered = {group[other] for node in edges for other in edges[node] if group[other] != group[node]}
    tops: dict[int, list[_Node]] = {}
    for node in edges:
        if group[node] not in entered:
            tops.setdefault(group[node], []).append(node)
    return list(tops.values())


def components(edges: Mapping[_Node, Iterable[_Node]]) -> Iterator[list[_Node]]:
    """The strongly connected ones, each after those that it leads to, by Tarjan's algorithm."""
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
