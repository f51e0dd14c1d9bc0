"""Which types derive from which, and which elements may stand in for which."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from hedgerow.schema.xsd.components import Declaration, Type
from hedgerow.schema.xsd.library import Library
from hedgerow.schema.xsd.source import ANY_ATOMIC_TYPE, ANY_SIMPLE_TYPE, ANY_TYPE


def type_methods(kind: Type, attribute: str) -> set[str]:
    """What a type's `block` or `final` names."""
    node = kind.node
    if node is None or (kind.is_simple and attribute == "block"):
        return set()
    return (node.parent if kind.is_simple and node.parent else node).methods(attribute)


def is_abstract(kind: Type) -> bool:
    node = kind.node
    return node is not None and node.flag("abstract")


def _lineage(kind: Type, base: Type) -> list[Type] | None:
    """The types from `kind` up to `base`, without that; None if it does not lead there."""
    steps: list[Type] = []
    step: Type | None = kind
    while step is not None:
        if step is base:
            return steps
        steps.append(step)
        step = step.base_type
    top = steps[-1]
    if base.name == ANY_TYPE or (base.name == ANY_SIMPLE_TYPE and top.is_simple):
        return steps
    if base.name == ANY_ATOMIC_TYPE and top.is_simple and top.variety == "atomic":
        return steps
    for member in _members(base):
        if (found := _lineage(steps[0], member)) is not None:
            return [*found, base]
    return None


def _members(kind: Type) -> list[Type]:
    """Those of a union, unless facets narrow it: a member would not keep to them."""
    while kind.is_simple and kind.base_type is not None:
        node = kind.node
        if node and node.module.version != "1.0" and any(child.kind != "simpleType" for child in node.children):
            return []
        kind = kind.base_type
    return kind.parts if kind.variety == "union" else []


def derives(kind: Type, base: Type, blocked: Collection[str] = ()) -> bool:
    steps = _lineage(kind, base)
    return steps is not None and not any(each.derivation in blocked for each in steps)


class Substitutions:
    def __init__(self, library: Library) -> None:
        self._elements = library.elements
        self._direct: dict[str, list[Declaration]] = defaultdict(list)
        self._found: dict[str, list[Declaration]] = {}
        for element in library.elements.values():
            for head in self.heads(element):
                self._direct[head.name].append(element)

    def heads(self, element: Declaration) -> list[Declaration]:
        return [self._elements[name] for name in element.node.lists.get("substitutionGroup", ())]

    def type_of(self, element: Declaration) -> Type:
        """A member that names no type has that of its head."""
        while True:
            node = element.node
            if "type" in node.values or node.first("simpleType", "complexType") or not self.heads(element):
                return element.type
            element = self.heads(element)[0]

    def members(self, element: Declaration) -> list[Declaration]:
        """The declarations that can be used where this one is asked for, itself first."""
        if not element.node.name:
            return [element]
        if element.name not in self._found:
            found = [element]
            if "substitution" not in element.node.methods("block"):
                seen = {element.name}
                for each in found:
                    found += (member for member in self._direct.get(each.name, ()) if member.name not in seen)
                    seen.update(member.name for member in self._direct.get(each.name, ()))
            self._found[element.name] = [
                each for each in found if not each.node.flag("abstract") and self._may_replace(each, element)
            ]
        return self._found[element.name]

    def _may_replace(self, member: Declaration, head: Declaration) -> bool:
        kind, base = self.type_of(member), self.type_of(head)
        blocked = head.node.methods("block")
        for each in (*(_lineage(kind, base) or ())[1:], base):
            blocked |= type_methods(each, "block")
        return derives(kind, base, blocked)
