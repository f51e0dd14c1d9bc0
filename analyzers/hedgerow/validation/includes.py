"""XInclude: the text that stands in for an `xi:include` element.

A target is a document with its own entities and prefixes, so it is spelt out as self-contained
markup, which the validator then reads as it reads an entity. Lines are kept for related locations.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from hedgerow.schema.locations import short_name
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.syntax.entities import Entities, Markup, escaped
from hedgerow.syntax.names import expanded, local_of
from hedgerow.syntax.namespaces import XINCLUDE, Scope, is_declaration
from hedgerow.syntax.nodes import Element, Node
from hedgerow.syntax.parse import parse
from hedgerow.syntax.start_tags import read_start_tag
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.text import limits
from hedgerow.text.diagnostics import Problem, Severity
from hedgerow.text.wording import quoted
from hedgerow.validation import codes

_INCLUDE = expanded(XINCLUDE, "include")
_FALLBACK = expanded(XINCLUDE, "fallback")
_POINTER = re.compile(r"([\w.:-]+)|element\(([\w.:-]*)((?:/[0-9]{1,9})*)\)")


class Includes:
    def __init__(self, path: str, entities: Entities, resolver: Resolver) -> None:
        self._path = path
        self._entities = entities
        self._resolver = resolver
        self._bounds = resolver.policy.limits
        self._texts: dict[object, tuple[str, str]] = {}

    def target(self, token: Token, scope: Scope) -> Markup | Problem | None:
        """What to read in place of a start tag, or why that fails. None if it is no XInclude."""
        if local_of(token.name) != "include":
            return None
        tag = read_start_tag(token, scope, self._entities, lambda _: None)
        if tag.expanded != _INCLUDE:
            return None
        try:
            text, path = self._text({each.name: each.value for each in tag.attributes}, (self._path,), scope)
        except Unavailable as error:
            problem = error.code.within(1, 1 + len(token.name), str(error), url=error.url)
            if token.kind is Kind.EMPTY or error.code in (codes.INCLUDE, limits.ENTITY_EXPANSION):
                return problem
            return replace(problem, severity=Severity.WARNING, message=f"{error}; a fallback is not checked")
        return Markup(short_name(path), text, path, 1, 1 + len(token.name))

    def _text(self, values: Mapping[str, str], chain: tuple[str, ...], scope: Scope) -> tuple[str, str]:
        key = (chain[-1], bool(scope.bindings.get("")), *map(values.get, ("href", "parse", "xpointer")))
        if key not in self._texts:
            self._texts[key] = self._read(values, chain, scope)
        return self._texts[key]

    def _read(self, values: Mapping[str, str], chain: tuple[str, ...], scope: Scope) -> tuple[str, str]:
        if not values.get("href"):
            raise Unavailable(codes.INCLUDE, "An include without 'href' is not followed")
        buffer = self._resolver.load(Address(values["href"], None, chain[-1]), content=True)
        name = short_name(buffer.path)
        if values.get("parse") == "text":
            return escaped(buffer.text), buffer.path
        if buffer.path in chain or len(chain) > self._bounds.entity_depth:
            raise Unavailable(codes.INCLUDE, f"'{name}' includes itself, or too many files include each other")
        root, problems = parse(buffer, self._bounds, self._resolver)
        if root is None or problems:
            raise Unavailable(codes.INCLUDE, f"In {name}, line {problems[0].span.line}: {problems[0].message}")
        element = _pointed_at(root, values["xpointer"], name) if values.get("xpointer") else root
        pieces = ["\n" * buffer.position(element.start)[0]]
        size = 0
        for piece in self._markup(element, (*chain, buffer.path), scope):
            pieces.append(piece)
            size += len(piece)
            if size > self._bounds.entity_expansion:
                message = f"'{name}' would add more than {self._bounds.entity_expansion:,} characters"
                raise Unavailable(limits.ENTITY_EXPANSION, message)
        return "".join(pieces), buffer.path

    def _markup(self, top: Element, chain: tuple[str, ...], outer: Scope) -> Iterator[str]:
        pending: list[tuple[Node | str, Scope]] = [(top, outer)]
        while pending:
            node, scope = pending.pop()
            if isinstance(node, str):
                yield node
            elif not isinstance(node, Element):
                yield escaped(node.value) if node.is_text else "<!--" + "\n" * node.value.count("\n") + "-->"
            elif node.expanded_name != _INCLUDE:
                yield _start_tag(node, scope)
                pending += [(each, node.scope) for each in (f"</{node.name}>", *reversed(node.children))]
            else:
                try:
                    yield self._text(node.values, chain, scope)[0].lstrip("\n")
                except Unavailable as error:
                    fallback = next((each for each in node.elements if each.expanded_name == _FALLBACK), None)
                    if fallback is None or error.code in (codes.INCLUDE, limits.ENTITY_EXPANSION):
                        raise
                    pending += [(each, scope) for each in reversed(fallback.children)]


def _start_tag(element: Element, outer: Scope) -> str:
    written = {each.name for each in element.tag.attributes}
    values = {name: value for name, value in element.values.items() if name in written and not is_declaration(name)}
    used = {name.rpartition(":")[0] for name in (element.name, *(name for name in values if ":" in name))}
    for prefix, namespace in ({"": ""} | element.scope.bindings).items():
        name = f"xmlns:{prefix}" if prefix else "xmlns"
        if namespace != outer.bindings.get(prefix, "") and (
            name in element.values or prefix in used or element.elements
        ):
            values[name] = namespace
    attributes = "".join(' {}="{}"'.format(name, escaped(value, '"')) for name, value in values.items())
    lines = "\n" * element.tag.text.count("\n")
    return f"<{element.name}{attributes}{lines}>"


def _pointed_at(root: Element, pointer: str, file: str) -> Element:
    match = _POINTER.fullmatch(pointer)
    if match is None:
        raise Unavailable(codes.INCLUDE, f"The pointer {quoted(pointer)} is not followed; use an ID or element()")
    found = [root.view.document]
    if name := match[1] or match[2]:
        elements = (node for node in found[0].descendants() if isinstance(node, Element))
        found = [each for each in elements if name in (each.values.get("xml:id"), each.values.get("id"))]
    for step in map(int, (match[3] or "").split("/")[1:]):
        found = found[0].elements[step - 1 : step] if found else []
    if not found or found[0].parent is None:
        raise Unavailable(codes.INCLUDE, f"'{file}' has nothing at {quoted(pointer)}")
    return found[0]
