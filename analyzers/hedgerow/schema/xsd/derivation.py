"""Which types derive from which, and which elements may stand in for which."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from hedgerow.schema.xsd.library import Component, Library, node_of
from hedgerow.schema.xsd.source import ANY_TYPE, XSD, Node
from hedgerow.syntax.names import expanded

ANY_SIMPLE_TYPE = expanded(XSD, "anySimpleType")
_ANY_ATOMIC_TYPE = expanded(XSD, "anyAtomicType")


def source(component: Component) -> Node:
    """The node of something that the schema spells out."""
    node = node_of(component)
    assert node is not None
    return node


def type_methods(kind: Component, attribute: str) -> set[str]:
    """What a type's `block` or `final` names."""
    node = node_of(kind)
    if node is None or (kind.is_simple() and attribute == "block"):
        return set()
    return (node.parent if kind.is_simple() and node.parent else node).methods(attribute)


def is_abstract(kind: Component) -> bool:
    node = node_of(kind)
    return node is not None and node.flag("abstract")


def _lineage(kind: Component, base: Component) -> list[Component] | None:
    """The types from `kind` up to `base`, without that; None if it does not lead there."""
    steps: list[Component] = []
    while kind is not None:
        if kind is base or (kind.name is not None and kind.name == base.name):
            return steps
        steps.append(kind)
        kind = kind.base_type
    top = steps[-1]
    if base.name == ANY_TYPE or (base.name == ANY_SIMPLE_TYPE and top.is_simple()):
        return steps
    if base.name == _ANY_ATOMIC_TYPE and top.is_simple() and top.variety == "atomic":
        return steps
    for member in _members(base):
        if (found := _lineage(steps[0], member)) is not None:
            return [*found, base]
    return None


def _members(kind: Component) -> list[Component]:
    """Those of a union, unless facets narrow it: a member would not keep to them."""
    while kind.is_simple() and kind.base_type is not None:
        node = node_of(kind)
        if kind.xsd_version != "1.0" and node and any(child.kind != "simpleType" for child in node.children):
            return []
        kind = kind.base_type
    return getattr(kind, "member_types", [])


def derives(kind: Component, base: Component, blocked: Collection[str] = ()) -> bool:
    steps = _lineage(kind, base)
    return steps is not None and not any((each.derivation or "restriction") in blocked for each in steps)


class Substitutions:
    def __init__(self, library: Library) -> None:
        self._elements = library.elements
        self._direct: dict[str, list[Component]] = defaultdict(list)
        self._found: dict[str, list[Component]] = {}
        for element in library.elements.values():
            for head in self.heads(element):
                self._direct[head.name].append(element)

    def heads(self, element: Component) -> list[Component]:
        return [self._elements[name] for name in source(element).lists.get("substitutionGroup", ())]

    def type_of(self, element: Component) -> Component:
        """A member that names no type has that of its head."""
        while True:
            node = source(element)
            if "type" in node.values or node.first("simpleType", "complexType") or not self.heads(element):
                return element.type
            element = self.heads(element)[0]

    def members(self, element: Component) -> list[Component]:
        """The declarations that can be used where this one is asked for, itself first."""
        if element.parent is not None:
            return [element]
        if element.name not in self._found:
            found = [element]
            if "substitution" not in source(element).methods("block"):
                seen = {element.name}
                for each in found:
                    found += (member for member in self._direct.get(each.name, ()) if member.name not in seen)
                    seen.update(member.name for member in self._direct.get(each.name, ()))
            self._found[element.name] = [
                each for each in found if not source(each).flag("abstract") and self._may_replace(each, element)
            ]
        return self._found[element.name]

    def _may_replace(self, member: Component, head: Component) -> bool:
        kind, base = self.type_of(member), self.type_of(head)
        blocked = source(head).methods("block")
        for each in (*(_lineage(kind, base) or ())[1:], base):
            blocked |= type_methods(each, "block")
        return derives(kind, base, blocked)
