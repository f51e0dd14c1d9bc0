"""Read a schema's XML into light records.

Published schemas have tens of thousands of elements, and a document waits for its schema. So expat reads the
usual file, faultless and without a DOCTYPE. Any other goes to our own parser, which has the last word on errors.
"""

from __future__ import annotations

from contextlib import suppress
from xml.parsers import expat

from hedgerow.schema.resources import Resolver
from hedgerow.syntax.names import expanded
from hedgerow.syntax.namespaces import Scope
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.parse import parse
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem


class Tag:
    """An element. Names are expanded, and `text` is all the text that stands directly in it."""

    __slots__ = ("attributes", "children", "name", "scope", "start", "text")

    def __init__(self, name: str, attributes: dict[str, str], scope: Scope, start: int) -> None:
        self.name = name
        self.attributes = attributes
        self.scope = scope
        self.start = start
        self.children: list[Tag] = []
        self.text = ""


def read_markup(buffer: Buffer, resolver: Resolver) -> tuple[Tag | None, list[Problem]]:
    """The root, or else the syntax errors."""
    text = buffer.text
    if "<!DOCTYPE" not in text:
        with suppress(expat.ExpatError, UnicodeError):
            return _read_quickly(text), []
    root, problems = parse(buffer, resolver.policy.limits, resolver)
    if root is None or any(each.is_error for each in problems):
        return None, problems
    return _from_nodes(root), []


def _from_nodes(root: Element) -> Tag:
    top = Tag("", {}, Scope(), 0)
    tags = {root.parent: top}
    for node in (root, *root.descendants()):
        if isinstance(node, Element):
            tags[node] = Tag(node.expanded_name, node.attributes, node.scope, node.start)
            tags[node.parent].children.append(tags[node])
        elif node.is_text:
            tags[node.parent].text += node.value
    return top.children[0]


class _Names(dict[str, str]):
    """Our expanded names for expat's."""

    def __missing__(self, name: str) -> str:
        namespace, _, local = name.rpartition(" ")
        return self.setdefault(name, expanded(namespace, local))


def _read_quickly(text: str) -> Tag:
    data = text.encode()
    is_ascii = len(data) == len(text)
    parser = expat.ParserCreate("utf-8", " ")
    stack = [Tag("", {}, Scope(), 0)]
    declared: list[tuple[str, str]] = []
    names = _Names()
    last_byte = last_offset = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal last_byte, last_offset
        offset = byte = parser.CurrentByteIndex
        if not is_ascii:
            offset = last_offset = last_offset + len(data[last_byte:byte].decode())
            last_byte = byte
        parent = stack[-1]
        tag = Tag(names[name], {names[key]: value for key, value in attributes.items()}, parent.scope, offset)
        if declared:
            tag.scope = tag.scope.inside(declared)
            declared.clear()
        parent.children.append(tag)
        stack.append(tag)

    def characters(piece: str) -> None:
        stack[-1].text += piece

    parser.buffer_text = True
    parser.StartNamespaceDeclHandler = lambda prefix, uri: declared.append(
        (f"xmlns:{prefix}" if prefix else "xmlns", uri or "")
    )
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = characters
    parser.Parse(data, True)
    return stack[0].children[0]
