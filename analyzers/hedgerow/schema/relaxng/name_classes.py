"""Turn a name class into its set of names, under the constraints of section 4.16."""

from __future__ import annotations

from functools import reduce
from operator import or_

from hedgerow.schema.names import ANY_NAME, NameClass
from hedgerow.schema.relaxng import codes
from hedgerow.schema.relaxng.nodes import XMLNS, Node
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.text.diagnostics import Problem


def names_of(owner: Node, problems: list[Problem]) -> NameClass:
    """The names of an element or attribute."""

    def visit(node: Node, excepted_from: Node | None) -> NameClass:
        if owner.kind == "attribute" and _is_declaration(node):
            problems.append(codes.RESTRICTION.at(node.span, "A namespace declaration is not an attribute"))
        if node.kind == "name":
            return NameClass.of(node.name)
        if node.kind == "choice":
            plain = NameClass(frozenset().union(*(visit(n, None).names for n in node.children if n.kind == "name")))
            return reduce(or_, (visit(each, excepted_from) for each in node.children if each.kind != "name"), plain)
        if excepted_from and (node.kind == "anyName" or excepted_from.kind == "nsName"):
            allowed = "single names" if excepted_from.kind == "nsName" else "single names and namespaces"
            problems.append(codes.RESTRICTION.at(node.span, f"Only {allowed} can be excepted here"))
        whole = ANY_NAME if node.kind == "anyName" else NameClass.in_namespaces(node.namespace)
        return whole - visit(node.beside("choice", node.children), node)

    return visit(owner.name_class, None) if owner.name_class else NameClass()


def _is_declaration(node: Node) -> bool:
    if node.kind == "name":
        return node.name == "xmlns" or namespace_of(node.name) == XMLNS
    return node.kind == "nsName" and node.namespace == XMLNS


def label(kind: str, names: NameClass) -> str:
    """How a message calls an element or attribute: 'the element <a>', 'an attribute of any name'."""
    if not names.listed:
        return f"an {kind} with a wildcard name"
    name = local_of(names.listed[0])
    return f"the element <{name}>" if kind == "element" else f"the attribute '{name}'"
