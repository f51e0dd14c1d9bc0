"""Whether a schema's IDs can be checked: section 4 of RELAX NG DTD Compatibility.

They can if the names of an element and an attribute alone tell whether the value is an ID or a reference.
"""

from __future__ import annotations

from collections import defaultdict

from hedgerow.schema.relaxng import codes
from hedgerow.schema.relaxng.libraries import id_type
from hedgerow.schema.relaxng.name_classes import label
from hedgerow.schema.relaxng.nodes import Node
from hedgerow.text.diagnostics import Note, Problem

_Attributes = dict[Node, None]


def id_conflict(nodes: list[Node]) -> Problem | None:
    """The first reason why IDs are not checked. `nodes` are all those of the simple form."""
    if not any(map(id_type, nodes)):
        return None
    for node in nodes:
        for child in node.children if node.kind != "attribute" else ():
            if id_type(child):
                return _conflict(child, f"this {child.name} is not the whole value of an attribute")
    known: dict[Node, _Attributes] = {}
    held = {node: _attributes(node.children[0], known) for node in nodes if node.kind == "element"}
    linking = {node for node in nodes if node.kind == "attribute" and _type(node)}
    typed: dict[str, dict[str, Node]] = defaultdict(dict)
    for element, attributes in held.items():
        for attribute in filter(linking.__contains__, attributes):
            if attribute.names.is_wildcard or len(attribute.names.names) > 1 or element.names.is_wildcard:
                return _conflict(attribute, f"an {_type(attribute)} needs an attribute and an element with fixed names")
            for name in element.names.names:
                typed[name].setdefault(attribute.names.listed[0], attribute)
    for element, attributes in held.items():
        for name in filter(element.names.__contains__, typed) if element.names.is_wildcard else element.names.listed:
            if conflict := _competing(typed.get(name, {}), attributes):
                return conflict
    return None


def _competing(typed: dict[str, Node], attributes: _Attributes) -> Problem | None:
    for attribute in attributes:
        names = attribute.names
        for name in filter(names.__contains__, typed) if names.is_wildcard else names.names:
            if name in typed and _type(typed[name]) != _type(attribute):
                other = typed[name]
                why = f"{label('attribute', other.names)} is an {_type(other)} elsewhere, but not here"
                return _conflict(attribute, why, Note(other.span, f"Here it is an {_type(other)}"))
    return None


def _type(attribute: Node) -> str:
    return id_type(attribute.children[0])


def _attributes(node: Node, known: dict[Node, _Attributes]) -> _Attributes:
    if node.kind in ("attribute", "element"):
        return {node: None} if node.kind == "attribute" else {}
    if node not in known:
        known[node] = {}
        for child in node.children:
            known[node].update(_attributes(child, known))
    return known[node]


def _conflict(node: Node, why: str, note: Note | None = None) -> Problem:
    return codes.IDS_UNCHECKED.at(node.span, f"IDs are not checked under this schema: {why}", note)
