"""Content models and wildcards, in the one form that the checks and the compiler share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

from hedgerow.schema.names import ANY_NAME, NameClass
from hedgerow.schema.patterns import Pattern, choice, interleave, repeat, sequence
from hedgerow.schema.xsd.derivation import Substitutions
from hedgerow.schema.xsd.library import Component, Library, node_of, spared_references
from hedgerow.schema.xsd.source import GROUPS, Node

STRENGTHS = ("skip", "lax", "strict")
_COMBINE = {"sequence": sequence, "choice": choice, "all": interleave}


class Wildcard(NamedTuple):
    names: NameClass
    process: str
    bars_siblings: bool = False


LAX = Wildcard(ANY_NAME, "lax")


class OpenContent(NamedTuple):
    wildcard: Wildcard
    interleaves: bool


@dataclass(eq=False, slots=True)
class Particle:
    """A group ('sequence', 'choice' or 'all'), an 'element' or 'any', with its bounds."""

    kind: str
    least: int
    most: int | None
    node: Node | None
    items: tuple[Particle, ...] = ()
    element: Component = None
    wildcard: Wildcard | None = None
    size: int = 1
    """How many particles it has when written out."""
    depth: int = 0

    def leaves(self) -> Iterator[Particle]:
        pending, seen = [self], set()
        while pending:
            particle = pending.pop()
            if particle.kind not in _COMBINE:
                yield particle
            elif particle not in seen:
                seen.add(particle)
                pending += particle.items[::-1]

    def pattern(self, leaf: Callable[[Particle], Pattern]) -> Pattern:
        if self.kind not in _COMBINE:
            return repeat(leaf(self), self.least, self.most)
        return repeat(_COMBINE[self.kind](*[item.pattern(leaf) for item in self.items]), self.least, self.most)


def with_open_content(model: Pattern, extra: Pattern, interleaves: bool) -> Pattern:
    return (interleave if interleaves else sequence)(model, repeat(extra))


class Models:
    def __init__(self, library: Library) -> None:
        self.library = library
        self.substitutions = Substitutions(library)
        self._groups: dict[int, Particle] = {}

    def particle(self, group: Component) -> Particle:
        if id(group) not in self._groups:
            # A part that may not occur is as if it were not there.
            items = tuple(item for each in group if (item := self._item(each)).most != 0)
            items += tuple(map(self._reference, spared_references(group)))
            size, depth = 1 + sum(item.size for item in items), 1 + max((item.depth for item in items), default=0)
            self._groups[id(group)] = Particle(
                group.model, group.min_occurs, group.max_occurs, node_of(group), items, size=size, depth=depth
            )
        return self._groups[id(group)]

    def _reference(self, node: Node) -> Particle:
        return Particle("element", 1, 1, node, element=self.library.elements[node.values["ref"]])

    def _item(self, part: Component) -> Particle:
        node = node_of(part)
        if node is None and not hasattr(part, "model"):
            return Particle("any", 0, None, None, wildcard=LAX)
        if node is None or node.kind in GROUPS:
            return self.particle(part)
        most = node.values.get("maxOccurs", "1")
        bounds = int(node.values.get("minOccurs", "1")), None if most == "unbounded" else int(most)
        if node.kind == "any":
            return Particle("any", *bounds, node, wildcard=self.wildcard(node))
        element = self.library.elements[node.values["ref"]] if "ref" in node.values else part
        return Particle("element", *bounds, node, element=element)

    def of_type(self, kind: Component) -> Particle | None:
        """None for a type that holds a value."""
        if kind.is_simple() or kind.simple_type is not None:
            return None
        particle = self.particle(kind.content)
        return replace(particle, items=(), least=0) if particle.most == 0 else particle

    def siblings(self, particle: Particle) -> dict[str, Component]:
        """The element declarations of a content model, by name."""
        members = self.substitutions.members
        elements = (leaf.element for leaf in particle.leaves() if leaf.element is not None)
        return {member.name: member for element in elements for member in (element, *members(element))}

    def wildcard(self, node: Node) -> Wildcard:
        def listed(attribute: str) -> NameClass:
            special = {"##local": "", "##targetNamespace": node.module.namespace}
            return NameClass.in_namespaces(*(special.get(each, each) for each in node.values[attribute].split()))

        text = node.values.get("namespace", "##any")
        if "notNamespace" in node.values:
            names = ANY_NAME - listed("notNamespace")
        elif text == "##other":
            names = ANY_NAME - NameClass.in_namespaces("", node.module.namespace)
        else:
            names = ANY_NAME if text == "##any" else listed("namespace")
        barred = node.lists.get("notQName", [])
        if "##defined" in barred:
            names -= NameClass.of(*(self.library.elements if node.kind == "any" else self.library.attributes))
        names -= NameClass.of(*(name for name in barred if name[0] != "#"))
        return Wildcard(names, node.values.get("processContents", "strict"), "##definedSibling" in barred)

    def own_attribute_wildcard(self, holder: Node) -> Wildcard | None:
        """Of a type's body or an attribute group: what its wildcard and those of its groups all allow."""
        found: list[Wildcard] = []
        pending, seen = [holder], set()
        while pending:
            if (node := pending.pop()) not in seen:
                seen.add(node)
                found += map(self.wildcard, node.all("anyAttribute"))
                groups = reversed(node.all("attributeGroup"))
                pending += (self.library.declarations["attribute group", each.values["ref"]] for each in groups)
        return reduce(lambda a, b: a._replace(names=a.names & b.names), found) if found else None

    def attribute_wildcard(self, kind: Component) -> Wildcard | None:
        if kind.is_simple():
            return None
        if (node := node_of(kind)) is None:
            return LAX
        own = self.own_attribute_wildcard(node.body)
        inherited = self.attribute_wildcard(kind.base_type) if kind.derivation == "extension" else None
        return own._replace(names=own.names | inherited.names) if own and inherited else own or inherited

    def own_open_content(self, kind: Component) -> OpenContent | None:
        node = node_of(kind)
        if node is None or self.of_type(kind) is None:
            return None
        chosen, default = node.body.first("openContent"), node.module.open_content
        if chosen is None and default and (default.flag("appliesToEmpty") or not _is_bare(kind)):
            chosen = default
        if chosen is None or not chosen.children:
            return None
        return OpenContent(self.wildcard(chosen.children[0]), chosen.values.get("mode") != "suffix")

    def open_content(self, kind: Component) -> OpenContent | None:
        own = self.own_open_content(kind)
        inherited = self.open_content(kind.base_type) if kind.derivation == "extension" else None
        if own and inherited:
            return own._replace(wildcard=own.wildcard._replace(names=own.wildcard.names | inherited.wildcard.names))
        return own or inherited

    def is_empty(self, kind: Component) -> bool:
        """Whether a type with a content model allows not even white space."""
        return _is_bare(kind) and self.open_content(kind) is None


def _is_bare(kind: Component) -> bool:
    node = node_of(kind)
    if node is None or kind.is_simple() or kind.mixed:
        return False
    if kind.derivation == "extension" and not _is_bare(kind.base_type):
        return False
    group = node.body.first(*GROUPS)
    if group is None or group.values.get("maxOccurs") == "0":
        return True
    return (
        not group.children
        and group.kind != "group"
        and (group.kind != "choice" or group.values.get("minOccurs") == "0")
    )
