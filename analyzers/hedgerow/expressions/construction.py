"""Make new nodes. A constructed element's `bindings` always cover its own name and its attributes' names."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import count

from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import ATTRIBUTE, COMMENT, DOCUMENT, ELEMENT, INSTRUCTION, TEXT, Node
from hedgerow.expressions.tree import Namespaces, NodeKind, QName
from hedgerow.expressions.values import Items, atom, described, string_of
from hedgerow.syntax.names import BLANKS, is_qualified_name
from hedgerow.syntax.namespaces import XML, XMLNS
from hedgerow.syntax.nodes import Element
from hedgerow.text.wording import quoted
from hedgerow.text.work import pulse


def copied(top: Node) -> Node:
    """A deep copy with no parent. It has no order yet: see `numbered`."""
    result = _shallow_copy(top, top.in_scope() if top.kind is ELEMENT else top.bindings)
    pending = [(top, result)] if top.kind is ELEMENT or top.kind is DOCUMENT else []
    while pending:
        old, new = pending.pop()
        children = [_shallow_copy(child, child.bindings) for child in old.children]
        new.hold(children, [_shallow_copy(each, each.bindings) for each in old.attributes])
        pending += [pair for pair in zip(old.children, children, strict=True) if pair[0].kind is ELEMENT]
        if len(children) > 16:
            pulse()
    return result


def _shallow_copy(node: Node, bindings: Mapping[str, str]) -> Node:
    copy = Node(node.kind, node.name, node.written, node.value)
    if node.kind is ELEMENT:
        copy.origin = node.source if isinstance(node.source, Element) else node.origin
        # Having no default namespace must survive under a parent that has one.
        copy.bindings = bindings if "" in bindings or ":" in node.written else {**bindings, "": ""}
    return copy


def content_of(items: Items) -> list[Node]:
    """Copies of the nodes, and text for the values: a space goes between neighbouring values."""
    nodes: list[Node] = []
    values: list[str] = []
    for item in items:
        if not isinstance(item, Node):
            values.append(string_of(item))
            continue
        if values:
            nodes.append(Node(TEXT, value=" ".join(values)))
            values = []
        nodes += map(copied, item.children if item.kind is DOCUMENT else (item,))
    return [*nodes, Node(TEXT, value=" ".join(values))] if values else nodes


def joined(items: Items) -> str:
    return " ".join([string_of(item) for item in items])


def merged(nodes: Iterable[Node]) -> list[Node]:
    """Neighbouring texts become one, and empty ones vanish."""
    result: list[Node] = []
    run: list[str] = []
    for node in nodes:
        if node.kind is TEXT:
            run.append(node.value)
            continue
        if text := "".join(run):
            result.append(Node(TEXT, value=text))
        run = []
        result.append(node)
    return [*result, Node(TEXT, value=text)] if (text := "".join(run)) else result


def split_attributes(content: Iterable[Node], w3c: str) -> tuple[list[Node], list[Node]]:
    """The attributes, which must come first, and the other nodes."""
    nodes = merged(content)
    attributes = [node for node in nodes if node.kind is ATTRIBUTE]
    for late in nodes[len(attributes) :]:
        if late.kind is ATTRIBUTE:
            raise QueryError(w3c, f"The attribute '{late.written}' must come before all other content")
    return attributes, nodes[len(attributes) :]


def new_element(name: QName, content: list[Node], declared: Namespaces) -> Node:
    attributes, children = split_attributes(content, "XQTY0024")
    element = Node(ELEMENT, name.expanded, str(name))
    element.bindings = bindings = dict(declared)
    bindings[name.prefix] = name.namespace
    names = set()
    for attribute in attributes:
        if attribute.name in names:
            raise QueryError("XQDY0025", f"<{name}> gets the attribute '{attribute.written}' twice")
        names.add(attribute.name)
        own = attribute.qname
        if own.prefix and bindings.setdefault(own.prefix, own.namespace) != own.namespace:
            prefix = next(free for n in count(1) if (free := f"{own.prefix}{n}") not in bindings)
            bindings[prefix] = own.namespace
            attribute.rename(QName(own.namespace, own.local, prefix))
    element.hold(children, attributes)
    return element


def new_document(content: list[Node]) -> Node:
    if any(node.kind is ATTRIBUTE for node in content):
        raise QueryError("XPTY0004", "A document cannot have attributes")
    document = Node(DOCUMENT)
    document.hold(merged(content))
    return document


def leaf_value(kind: NodeKind, value: str) -> str:
    if kind is COMMENT and ("--" in value or value.endswith("-")):
        raise QueryError("XQDY0072", "A comment cannot hold '--' or end with '-'")
    if kind is INSTRUCTION and "?>" in value:
        raise QueryError("XQDY0026", "A processing instruction cannot hold '?>'")
    return value.lstrip(BLANKS) if kind is INSTRUCTION else value


def computed_name(items: Items, kind: NodeKind, namespaces: Mapping[str, str]) -> QName:
    value = atom(items[0]) if len(items) == 1 else None
    if isinstance(value, QName):
        return allowed_name(value, kind)
    if not isinstance(value, str):
        raise QueryError("XPTY0004", f"A name must be one string or QName, not {described(items)}")
    written = value.strip(BLANKS)
    prefix, _, local = written.rpartition(":")
    if not is_qualified_name(written) or (prefix and kind is INSTRUCTION):
        raise QueryError("XQDY0041" if kind is INSTRUCTION else "XQDY0074", f"{quoted(value)} is not a possible name")
    if prefix and not namespaces.get(prefix):
        raise QueryError("XQDY0074", f"The prefix '{prefix}' is not declared in the query")
    return allowed_name(QName(namespaces.get(prefix, "") if prefix or kind is ELEMENT else "", local, prefix), kind)


def allowed_name(name: QName, kind: NodeKind) -> QName:
    if kind is INSTRUCTION and (name.namespace or name.local.lower() == "xml"):
        w3c = "XQDY0041" if name.namespace else "XQDY0064"
        raise QueryError(w3c, f"A processing instruction cannot be named '{name}'")
    if kind is ATTRIBUTE and name.namespace and not name.prefix:
        name = QName(name.namespace, name.local, "xml" if name.namespace == XML else "ns")
    declares = name.prefix == "xmlns" or name.namespace == XMLNS or (kind is ATTRIBUTE and str(name) == "xmlns")
    if declares or (name.prefix == "xml") != (name.namespace == XML):
        raise QueryError("XQDY0044" if kind is ATTRIBUTE else "XQDY0096", f"XML keeps the name '{name}' for itself")
    return name
