"""Content models and wildcards, in the one form that the checks and the compiler share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from hedgerow.schema.names import ANY_NAME, NameClass
from hedgerow.schema.patterns import Pattern, choice, interleave, repeat, sequence
from hedgerow.schema.xsd.components import Declaration, Type
from hedgerow.schema.xsd.derivation import Substitutions
from hedgerow.schema.xsd.library import Library
from hedgerow.schema.xsd.source import Node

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
    element: Declaration | None = None
    wildcard: Wildcard | None = None
    size: int = 1
    """How many particles it has when written out."""
    depth: int = 0

    @property
    def is_emptiable(self) -> bool:
        some = any if self.kind == "choice" else all
        return not self.least or (self.kind in _COMBINE and some(item.is_emptiable for item in self.items))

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


def _group(kind: str, bounds: tuple[int, int | None], node: Node | None, parts: list[Particle]) -> Particle:
    # A part that may not occur is as if it were not there.
    items = tuple([part for part in parts if part.most != 0])
    size, depth = 1 + sum([item.size for item in items]), 1 + max([item.depth for item in items], default=0)
    return Particle(kind, *bounds, node, items, size=size, depth=depth)


def with_open_content(model: Pattern, extra: Pattern, interleaves: bool) -> Pattern:
    return (interleave if interleaves else sequence)(model, repeat(extra))


class Models:
    def __init__(self, library: Library) -> None:
        self.library = library
        self.substitutions = Substitutions(library)
        self._particles: dict[Node, Particle] = {}
        self._contents: dict[Type, Particle] = {}

    def particle(self, node: Node) -> Particle:
        """Of a group, a reference to one or its definition, an element or a wildcard."""
        if node.kind == "element":
            name = node.values.get("ref")
            element = self.library.elements[name] if name else self.library.all_elements[node]
            return Particle("element", *node.bounds, node, element=element)
        if node.kind == "any":
            return Particle("any", *node.bounds, node, wildcard=self.wildcard(node))
        if node not in self._particles:
            if "ref" in node.values:
                defined = self.particle(self.library.declarations["group", node.values["ref"]])
                kind, items = defined.kind, [defined]
            else:
                model = node.children[0] if node.kind == "group" else node
                kind, items = model.kind, list(map(self.particle, model.children))
            self._particles[node] = _group(kind, node.bounds, node, items)
        return self._particles[node]

    def of_type(self, kind: Type) -> Particle | None:
        """None for a type that holds a value."""
        if kind.simple_type is None and kind not in self._contents:
            self._contents[kind] = self._content(kind)
        return self._contents.get(kind)

    def _content(self, kind: Type) -> Particle:
        if kind.node is None:
            return _group("sequence", (1, 1), None, [Particle("any", 0, None, None, wildcard=LAX)])
        model = kind.node.body.model
        own = self.particle(model) if model else _group("sequence", (1, 1), None, [])
        inherited = self.inherited(kind)
        if inherited is None or model is None:
            return inherited or own
        if own.kind == inherited.kind == "all":
            return _group("all", (own.least, 1), model, [*inherited.items, *own.items])
        return _group("sequence", (1, 1), None, [inherited, own])

    def inherited(self, kind: Type) -> Particle | None:
        """The model that an extension goes on from, unless its base has none."""
        base = kind.base_type
        particle = self.of_type(base) if base and kind.derivation == "extension" else None
        return particle if particle and (particle.node or particle.items) else None

    def members(self, leaf: Particle) -> list[Declaration]:
        """The declarations that a particle stands for; none for a wildcard."""
        return self.substitutions.members(leaf.element) if leaf.element else []

    def siblings(self, particle: Particle) -> dict[str, Declaration]:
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
        found = [self.wildcard(each) for each in self.library.attribute_nodes(holder) if each.kind == "anyAttribute"]
        return reduce(lambda a, b: a._replace(names=a.names & b.names), found) if found else None

    def attribute_wildcard(self, kind: Type) -> Wildcard | None:
        if kind.is_simple:
            return None
        if (node := kind.node) is None:
            return LAX
        own = self.own_attribute_wildcard(node.body)
        inherited = (
            self.attribute_wildcard(kind.base_type) if kind.base_type and kind.derivation == "extension" else None
        )
        return own._replace(names=own.names | inherited.names) if own and inherited else own or inherited

    def own_open_content(self, kind: Type) -> OpenContent | None:
        node = kind.node
        if node is None or self.of_type(kind) is None:
            return None
        chosen, default = node.body.first("openContent"), node.module.open_content
        if chosen is None and default and (default.flag("appliesToEmpty") or not _is_bare(kind)):
            chosen = default
        if chosen is None or not chosen.children:
            return None
        return OpenContent(self.wildcard(chosen.children[0]), chosen.values.get("mode") != "suffix")

    def open_content(self, kind: Type) -> OpenContent | None:
        own = self.own_open_content(kind)
        inherited = self.open_content(kind.base_type) if kind.base_type and kind.derivation == "extension" else None
        if own and inherited:
            return own._replace(wildcard=own.wildcard._replace(names=own.wildcard.names | inherited.wildcard.names))
        return own or inherited

    def is_empty(self, kind: Type) -> bool:
        """Whether a type with a content model allows not even white space."""
        return _is_bare(kind) and self.open_content(kind) is None


def _is_bare(kind: Type) -> bool:
    if kind.node is None or kind.simple_type is not None or kind.mixed or kind.node.body.model:
        return False
    return kind.base_type is None or kind.derivation != "extension" or _is_bare(kind.base_type)
