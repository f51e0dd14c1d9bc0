"""How the elements at one path differ from each other. This is what was seen, not what is allowed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hedgerow.graph import codes
from hedgerow.graph.document import Graph, Route
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.edits import Edit
from hedgerow.text.wording import likely_meant
from hedgerow.text.work import paced

_FEWEST_PEERS = 20
_MOST_ODD = 5


class Shape(NamedTuple):
    """The elements at a path that have the same attributes and children, in any order and number."""

    path: str
    steps: tuple[str, ...]
    elements: int
    peers: int
    example: Span


def holders_of(graph: Graph, route: Route) -> set[int]:
    """The elements that have such an attribute or child."""
    return set(map(graph.parent.__getitem__, paced(route.extent, 4096)))


def odd_elements(graph: Graph) -> Iterator[Problem]:
    """Those that lack what nearly all others have: one in twenty may be odd, but no more than one in a hundred."""
    for route in graph.routes:
        peers = len(route.extent)
        most = min(_MOST_ODD, max(1, peers // 100))
        for child in route.children.values() if peers >= _FEWEST_PEERS else ():
            having = holders_of(graph, child) if len(child.extent) >= peers - most else set()
            if peers - most <= len(having) < peers:
                yield from (_odd(graph, node, child, len(having)) for node in paced(route.extent) if node not in having)


def _odd(graph: Graph, element: int, usual: Route, having: int) -> Problem:
    route, title = graph.route[element], graph.title(usual.extent[0])
    message = f"{having:,} of {len(route.extent):,} <{route.written}> have {title}; this one has none"
    own = {graph.route[node].step: node for node in graph.below(element) if len(graph.route[node].extent) <= _MOST_ODD}
    for step in (step for step in own if likely_meant(step, [usual.step])):
        span = graph.span(own[step])
        problem = codes.ODD_ELEMENT.at(span, f"{message}, but {graph.title(own[step])}")
        if usual.is_attribute and step.startswith("@") and graph.tag(element):
            edit = Edit(span.start, span.start + len(graph.route[own[step]].written), usual.written)
            return problem.suggest(f"Change to '{usual.written}'", edit, invents_value=True)
        return problem
    return codes.ODD_ELEMENT.at(graph.span(element), message)


def shapes(graphs: Sequence[Graph]) -> list[Shape]:
    """The rarest among their peers come first. Paths whose elements all look alike are left out."""
    found: dict[str, dict[tuple[str, ...], tuple[int, Span]]] = {}
    for graph in graphs:
        for route in (each for each in graph.routes[1:] if not each.is_attribute):
            groups: dict[frozenset[Route], list[int]] = {}
            for node in paced(route.extent):
                groups.setdefault(frozenset(map(graph.route.__getitem__, graph.below(node))), []).append(node)
            own = found.setdefault(str(route), {})
            for below, nodes in groups.items():
                steps = tuple(sorted(each.step for each in below))
                count, example = own.get(steps) or (0, graph.span(nodes[0]))
                own[steps] = count + len(nodes), example
    result = []
    for path, own in found.items():
        peers = sum(count for count, _ in own.values())
        result += [
            Shape(path, steps, count, peers, example) for steps, (count, example) in own.items() if count < peers
        ]
    return sorted(result, key=lambda each: each.elements / each.peers)
