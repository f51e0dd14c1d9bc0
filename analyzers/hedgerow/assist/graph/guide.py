"""Help without a schema: what was seen at the same path, in this file and in those beside it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from hedgerow.assist.items import Hover
from hedgerow.assist.markdown import code
from hedgerow.assist.markup.request import Request
from hedgerow.assist.markup.spot import Spot, spot_at
from hedgerow.graph.document import Graph, Route
from hedgerow.graph.shapes import holders_of
from hedgerow.syntax.names import is_qualified_name, local_of
from hedgerow.text.wording import counted, listing
from hedgerow.workspace import graphs
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument

_MOST_PARTS = 12
_MOST_WAYS = 3
_SAMPLE = 2_000


def route_of(guide: Route, names: Iterable[str]) -> Route | None:
    """By written names from the root element down; an attribute's starts with `@`."""
    route: Route | None = guide
    for name in names:
        step = "@" * name.startswith("@") + local_of(name.removeprefix("@"))
        route = route and (
            route.children.get(name) or next((r for r in route.children.values() if r.step == step), None)
        )
    return route


def names_at(spot: Spot) -> list[str]:
    way = [*reversed([each.name for each in spot.element.ancestors()]), spot.element.name]
    return way + ([f"@{spot.attribute.name}"] if spot.attribute else [])


def open_names(request: Request) -> list[str]:
    """Of the elements around the cursor, or around the tag that holds it."""
    names, frame = [], request.frames[0][1]
    while frame.parent is not None:
        names.append(frame.name)
        frame = frame.parent
    return names[::-1]


def seen_children(request: Request) -> dict[str, str]:
    """Names with a remark each, most frequent first."""
    return _seen(request, open_names(request), attributes=False)


def seen_attributes(request: Request) -> dict[str, str]:
    return _seen(request, [*open_names(request), request.cursor.name], attributes=True)


def _seen(request: Request, names: list[str], attributes: bool) -> dict[str, str]:
    document, cursor = request.document, request.cursor
    if document.schemas:
        return {}
    scope = request.frames[0][1].around.scope
    counts: Counter[str] = Counter()
    own = graphs.last_graph(document)
    for guide in [*([own.guide] if own else []), *graphs.neighbouring_guides(document)]:
        parent = route_of(guide, names)
        for route in (each for each in parent.children.values() if each.is_attribute is attributes) if parent else ():
            name = scope.spell(route.name, attribute=attributes)
            # What is being typed has not been seen.
            is_typed = own is not None and guide is own.guide and own.offset[route.extent[0]] == cursor.tag_start
            if name and is_qualified_name(name):
                counts[name] += len(route.extent) - (is_typed and cursor.start != cursor.tag_start)
    return {name: f"{count:,} at this path" for name, count in counts.most_common() if count}


def path_hovers(document: Document, offset: int) -> Iterator[Hover]:
    if not isinstance(document, XmlDocument) or (spot := spot_at(document.view(), offset)) is None:
        return
    graph = None if document.schemas or spot.is_value or spot.reference else graphs.last_graph(document)
    route = route_of(graph.guide, names_at(spot)) if graph else None
    if graph is not None and route is not None and type(document) is XmlDocument:
        yield Hover(spot.span, "\n\n".join(_about(graph, route)))


def _about(graph: Graph, route: Route) -> Iterator[str]:
    size = len(route.extent)
    if route.is_attribute and route.parent:
        yield f"{code(str(route))}: on {size:,} of {counted(len(route.parent.extent), 'element')}"
        ends = Counter(graph.route[end] for node in route.extent[:_SAMPLE] for end in graph.targets.get(node, ()))
        if ends:
            yield f"Refers to {listing((code(str(each)) for each, _ in ends.most_common()), 'and', _MOST_WAYS)}."
        return
    yield f"{code(str(route))}: {counted(size, 'element')}"
    parts = sorted(route.children.values(), key=lambda each: -len(each.extent))
    lines = []
    for part in parts[:_MOST_PARTS]:
        having = len(holders_of(graph, part))
        who = "1 has" if having == 1 else "all have" if having == size else f"{having:,} have"
        lines.append(f"- {who} {code(part.step)}")
    if lines:
        yield "\n".join([*lines, *[f"- and {len(parts) - _MOST_PARTS:,} more"] * (len(parts) > _MOST_PARTS)])
    sources = (each for node in route.extent[:_SAMPLE] for each in islice(graph.sources.get(node, ()), _SAMPLE))
    if ways := Counter(map(graph.route.__getitem__, sources)).most_common():
        yield f"Also reached by {listing((code(f'{way}=>{route.local}') for way, _ in ways), 'and', _MOST_WAYS)}."
