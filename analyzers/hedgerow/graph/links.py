"""Give a graph its reference edges. For each attribute a `link` counts first, then a schema, then a guess.

Names lead to nodes here, and are dropped with the graph. `validation/index.py` keeps them by block, across edits.
"""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from heapq import merge

from hedgerow.constraints.graph_statements import LinkStatement
from hedgerow.expressions.errors import QueryError
from hedgerow.graph.document import Graph, Linkage, Origin, Route
from hedgerow.graph.paths import Evaluator
from hedgerow.schema.datatypes import Link
from hedgerow.schema.grammar import Identity
from hedgerow.syntax.names import BLANKS, expanded
from hedgerow.syntax.namespaces import XML
from hedgerow.text.work import paced, pulse
from hedgerow.validation.validation import Validation

_XML_ID = expanded(XML, "id")
_SHARE = 0.8
_MAY_BE_NUMBER = re.compile(r"ref|id$", re.IGNORECASE).search
_DECLARED = {"ID": Link.DEFINES, "IDREF": Link.USES, "IDREFS": Link.USES}


def resolve(
    graph: Graph, statements: Sequence[LinkStatement] = (), validations: Sequence[Validation] = ()
) -> list[tuple[LinkStatement, QueryError]]:
    """The validations must be up to date. Returns the statements that could not be evaluated."""
    failures = []
    evaluator = Evaluator.of(graph)
    chosen = []
    for statement in statements:
        try:
            chosen.append((statement, evaluator.select(statement.referring), evaluator.select(statement.naming)))
        except QueryError as error:
            failures.append((statement, error))
    for number, (statement, referring, _) in enumerate(chosen):
        # An attribute that several statements name can point to the targets of any.
        groups: dict[tuple[int, ...], list[int]] = defaultdict(list)
        later = [(at, each[1]) for at, each in enumerate(chosen) if at > number and not referring.isdisjoint(each[1])]
        for node in paced(sorted(referring)):
            groups[tuple([at for at, others in later if node in others])].append(node)
        for others, nodes in groups.items():
            naming = sorted(set().union(*(chosen[at][2] for at in (number, *others))))
            _connect(graph, Linkage(Origin.LINK, _holders(graph, naming), statement), nodes)
    roles = _roles(graph, validations)
    ids = [route for route, role in roles.items() if role is Link.DEFINES]
    if referring_routes := [route for route, role in roles.items() if role is Link.USES]:
        _connect(graph, Linkage(Origin.SCHEMA, _holders(graph, _nodes(ids))), _nodes(referring_routes))
    for validation in validations:
        _key_references(graph, validation)
    naming_routes = {graph.route[node] for _, _, naming in chosen for node in paced(naming)}
    _guess(graph, ids, roles.keys() | {route for route in naming_routes if route.name != "id"})
    graph.dangling.sort()
    return failures


def _nodes(routes: Iterable[Route]) -> Iterator[int]:
    return merge(*(route.extent for route in routes))


def _holders(graph: Graph, attributes: Iterable[int]) -> dict[str, int]:
    holders: dict[str, int] = {}
    values = graph.values
    for node in paced(attributes):
        holders.setdefault(values[node].strip(BLANKS), node)
    holders.pop("", None)
    return holders


def _connect(graph: Graph, linkage: Linkage, attributes: Iterable[int]) -> None:
    holders, parent, values = linkage.holders, graph.parent, graph.values
    known = len(graph.linkage)
    for node in paced(attributes):
        if graph.route[node].is_attribute and node not in graph.linkage:
            names = linkage.names_in(values[node])
            found = [parent[holders[name]] for name in names if name in holders]
            graph.targets[node] = tuple(found if len(found) < 2 else dict.fromkeys(found))
            graph.linkage[node] = linkage
            if len(found) < len(names):
                graph.dangling.append(node)
            elif len(names) == 1 and values[holders[names[0]]] == values[node]:
                # One string serves an ID and all plain references to it.
                values[node] = values[holders[names[0]]]
    if len(graph.linkage) > known:
        graph.linkages.append(linkage)


def _roles(graph: Graph, validations: Sequence[Validation]) -> dict[Route, Link]:
    """The attributes that a schema makes IDs or references. An attribute's path decides its type."""
    declared = graph.view.entities.dtd.attributes
    roles: dict[Route, Link] = {}
    for route in graph.routes:
        if route.is_attribute and route.parent:
            declaration = declared.get(route.parent.written, {}).get(route.written)
            role = Link.DEFINES if route.name == _XML_ID else _DECLARED.get(declaration.type if declaration else "")
            roles |= {route: role} if role else {}
    for validation in (each for each in validations if each.grammar.language != "DTD"):
        seen = set()
        for link, _, element, source in _facts(graph, validation):
            if isinstance(source, str) and source and (kind := (graph.route[element], source)) not in seen:
                seen.add(kind)
                for route in kind[0].children.values():
                    if route.is_attribute and source in (route.name, route.written):
                        roles.setdefault(route, link)
    return roles


def _facts(graph: Graph, validation: Validation) -> Iterator[tuple[Link, Hashable, int, str | Identity]]:
    """What the validator found out about IDs and keys, with the elements as nodes."""
    offsets = graph.offset
    for block, outcome in validation.outcomes.items():
        if facts := outcome.all_facts():
            pulse()
            start = block.start
            for link, key, place, source in facts:
                offset = start + place if place >= 0 else block.open_before()[-place - 1].start
                node = bisect_left(offsets, offset, 1)
                if node < len(offsets) and offsets[node] == offset:
                    yield link, key, node, source


def _key_references(graph: Graph, validation: Validation) -> None:
    """An XSD `keyref` whose one field is an attribute. Its values are typed and scoped, so the validator's are used."""
    if validation.grammar.language != "XSD":
        return
    holders: dict[Hashable, int] = {}
    uses = []
    for link, key, element, source in _facts(graph, validation):
        if not isinstance(source, Identity):
            continue
        if link is not Link.USES:
            holders[key] = min(element, holders.get(key, element))
        elif len(source.fields) == 1:
            for path in (each for each in source.fields[0] if not (each.steps or each.any_depth)):
                names = path.attribute
                uses += [(n, key) for n in graph.attributes(element) if names and graph.route[n].name in names]
    linkage, known = Linkage(Origin.SCHEMA, {}), len(graph.linkage)
    for node, key in paced(sorted(uses, key=lambda use: use[0])):
        if node not in graph.linkage:
            graph.linkage[node] = linkage
            graph.targets[node] = (holders[key],) if key in holders else ()
            graph.dangling += [node] * (key not in holders)
    graph.linkages += [linkage] * (len(graph.linkage) > known)


def _guess(graph: Graph, ids: list[Route], settled: set[Route]) -> None:
    pairs: dict[tuple[str, str], list[Route]] = defaultdict(list)
    for route in graph.routes:
        if route.is_attribute and route.parent and route not in settled:
            if route.name == "id":
                ids = [*ids, route]
            else:
                pairs[route.parent.name, route.name].append(route)
    if not (ids and pairs):
        return
    linkage = Linkage(Origin.GUESS, _holders(graph, _nodes(ids)))
    _connect(graph, linkage, merge(*(_referring(graph, linkage, routes) for routes in pairs.values())))


def guessed_without(graph: Graph, route: Route, typed: int | None) -> Linkage | None:
    """The guess for a path's attributes if one that is half typed is left out."""
    ids = [each for each in graph.routes if each.is_attribute and each.name in ("id", _XML_ID)]
    if typed is None or route in ids:
        return None
    linkage = Linkage(Origin.GUESS, _holders(graph, _nodes(ids)))
    return linkage if _referring(graph, linkage, [route], typed) else None


def _referring(graph: Graph, linkage: Linkage, routes: list[Route], without: int | None = None) -> Sequence[int]:
    """The attributes at some paths, in order, if they look like references."""
    values, parent, holders = graph.values, graph.parent, linkage.holders
    numbers_count = _MAY_BE_NUMBER(routes[0].local)
    nodes = array("i", (node for node in paced(_nodes(routes)) if node not in graph.linkage and node != without))
    fragments = array("i", (node for node in paced(nodes) if values[node].startswith("#")))
    # Where IDs are named as `#id`, the attribute holds URLs, and the other ones lead out of the document.
    if fragments and len(fragments) > sum(values[node] in holders for node in paced(nodes)):
        nodes = fragments
    tokens = hits = 0
    for node in paced(nodes):
        for name in linkage.names_in(values[node]):
            # An attribute that repeats its element's own ID is no sign of a reference.
            if name not in holders or parent[holders[name]] != parent[node]:
                tokens += 1
                hits += name in holders and bool(numbers_count or not name.isdigit())
    return nodes if hits > 0 and hits >= _SHARE * tokens else ()
