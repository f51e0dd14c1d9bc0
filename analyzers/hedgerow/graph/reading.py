"""Make a graph's tree edges and its tree guide, in one pass over the text.

Unlike the validator and the reader of rules, it keeps no stack between blocks and no text, so that it can be quick.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from hedgerow.graph.document import ROOT, Graph, Route
from hedgerow.syntax.entities import Markup
from hedgerow.syntax.names import NAME, NAME_START, SPACE
from hedgerow.syntax.namespaces import Scope, is_declaration
from hedgerow.syntax.nodes import View, attribute_values
from hedgerow.syntax.tokens import ATTRIBUTES, Kind, Lexer, Token
from hedgerow.text.work import pulse

# A start tag, with its end tag if only text lies between; an end tag; or any other `<`, which has no group.
_TAG = re.compile(rf"<(?:(?={NAME_START})({NAME})({ATTRIBUTES})(?:/>|>[^<]*+</\1>|>())|/{NAME}{SPACE}*+>()|)")
_OPENS = 3
_ATTRIBUTE = re.compile(rf"""({NAME}){SPACE}*={SPACE}*(?:"([^"]*)"|'([^']*)')""")
_NEEDS_CARE = re.compile(r"[&\t\r\n]|xmlns").search

# An offset, a name (None for an end tag), the attributes as written, and whether the element stays open.
_Tag = tuple[int, str | None, str | Token, bool]


def read_graph(view: View) -> Graph:
    return fill(Graph(view))


def fill(graph: Graph) -> Graph:
    """Read the text of a new graph's view into it."""
    view = graph.view
    routes, parents, last, offsets, values = graph.route, graph.parent, graph.last, graph.offset, graph.values
    entities = view.entities
    # A DTD matters only where it supplies a value, or trims one.
    defaulting = {
        name for name, each in entities.dtd.attributes.items() if any(a.default is not None for a in each.values())
    }
    known: dict[tuple[Route, Scope, str], Route] = {}
    stack: list[tuple[int, Route, Scope]] = []
    parent, above, outer = ROOT, graph.guide, Scope()
    count = 1
    pairs: Iterable[tuple[str, str]]
    for tags in _tags(view):
        for offset, name, written, opens in tags:
            if name is None:
                if stack:
                    last[parent] = count - 1
                    parent, above, outer = stack.pop()
                continue
            scope, pairs = outer, ()
            if written or name in defaulting:
                if isinstance(written, str):
                    is_trimmed = name in entities.dtd.attributes and _has_spaces(written)
                    if is_trimmed or name in defaulting or _NEEDS_CARE(written):
                        written = Token(Kind.START, 0, f"<{name}{written}>", name)
                if isinstance(written, str):
                    pairs = {key: double or single for key, double, single in _ATTRIBUTE.findall(written)}.items()
                else:
                    pairs = attribute_values(written, entities).items()
                    scope = outer.inside(pairs)
                    pairs = [pair for pair in pairs if not is_declaration(pair[0])]
            route = known.get((above, scope, name))
            if route is None:
                route = known[above, scope, name] = _route(graph, above, scope, name, False)
            element = count
            routes.append(route)
            route.extent.append(element)
            parents.append(parent)
            last.append(element)
            offsets.append(offset)
            values.append("")
            for key, value in pairs:
                count += 1
                own = known.get((route, scope, "@" + key))
                if own is None:
                    own = known[route, scope, "@" + key] = _route(graph, route, scope, key, True)
                routes.append(own)
                own.extent.append(count)
                parents.append(element)
                last.append(count)
                offsets.append(offset)
                values.append(value)
                last[element] = count
            count += 1
            if opens:
                stack.append((parent, above, outer))
                parent, above, outer = element, route, scope
    for node in (parent, *(each[0] for each in stack)):
        last[node] = count - 1
    return graph


def _has_spaces(attributes: str) -> bool:
    """Whether there may be spaces in a value, besides the one before each attribute."""
    return attributes.count(" ") != len(_ATTRIBUTE.findall(attributes))


def _route(graph: Graph, parent: Route, scope: Scope, written: str, is_attribute: bool) -> Route:
    route = Route(parent, scope.expand(written, attribute=is_attribute) or written, written, is_attribute)
    if parent.children.setdefault(route.letter, route) is route:
        graph.routes.append(route)
    return parent.children[route.letter]


def _tags(view: View) -> Iterator[Iterable[_Tag]]:
    """Those of each block."""
    tree, declared = view.tree, view.entities.dtd.entities
    block, start = tree.blocks.at(0)
    while True:
        pulse(start / (len(view.buffer) or 1))
        is_plain = not block.mends and not any(name in declared for name in block.entities)
        found = list(_TAG.finditer(view.buffer.slice(start, start + block.length))) if is_plain else []
        if is_plain and all(each.lastindex for each in found):
            yield [(start + each.start(), each[1], each[2], each.lastindex == _OPENS) for each in found]
        else:
            yield _from_tokens(view, tree.block_tokens(block, start), None)
        if (following := block.following()) is None:
            return
        block, start = following, start + block.length


def _from_tokens(view: View, tokens: Iterable[Token], pin: int | None) -> Iterator[_Tag]:
    depth = 0
    for token in tokens:
        offset = token.start if pin is None else pin
        if token.kind is Kind.START or token.kind is Kind.EMPTY:
            depth += token.kind is Kind.START
            yield offset, token.name, token, token.kind is Kind.START
        elif token.kind is Kind.END:
            if pin is not None and not depth:
                return
            depth -= 1
            yield offset, None, "", False
        elif token.kind is Kind.TEXT and "&" in token.text:
            for piece in view.entities.content(token.text, lambda _: None, nested=pin is not None):
                if isinstance(piece, Markup):
                    pulse()
                    inner = offset + piece.start if pin is None else pin
                    yield from _from_tokens(view, Lexer(piece.text).tokens(), inner)
    # What a faulty entity leaves open ends with it.
    yield from [(pin, None, "", False)] * depth if pin is not None else ()
