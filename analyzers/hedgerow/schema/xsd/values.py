"""The datatypes of a schema's simple types, attributes and simple elements."""

from __future__ import annotations

from hedgerow.schema.xsd.builtins import NAMES, built_in
from hedgerow.schema.xsd.derivation import source
from hedgerow.schema.xsd.facets import Condition
from hedgerow.schema.xsd.library import Component, Library
from hedgerow.schema.xsd.restricting import Restricter
from hedgerow.schema.xsd.simple import ListOf, Preset, Simple, UnionOf
from hedgerow.schema.xsd.source import XSD, Node
from hedgerow.schema.xsd.xpath import Expression
from hedgerow.syntax.names import expanded

_BUILT_IN = {expanded(XSD, name): name for name in NAMES}


def preset_of(*declarations: Node) -> tuple[str, bool, Node] | None:
    """The first default or fixed value, whether it is fixed, and where it stands."""
    for node in declarations:
        for attribute in ("fixed", "default"):
            if attribute in node.values:
                return node.values[attribute], attribute == "fixed", node
    return None


def attribute_nodes(attribute: Component) -> list[Node]:
    """The use of an attribute, then the declaration that it refers to."""
    return [source(each) for each in (attribute, attribute.ref) if each is not None]


class Values:
    def __init__(self, library: Library) -> None:
        self.library = library
        self.text = built_in("string")
        self._restricter = Restricter(library.version, library.problems, self._condition)
        self._datatypes: dict[int, Simple] = {}
        self._expressions: dict[Node, Expression] = {}

    def of(self, kind: Component) -> Simple | None:
        """The datatype of a simple type or of simple content."""
        kind = kind if kind.is_simple() else kind.simple_type
        return None if kind is None else self.simple(kind)

    def simple(self, kind: Component) -> Simple:
        if id(kind) not in self._datatypes:
            self._datatypes[id(kind)] = self._compile(kind)
        return self._datatypes[id(kind)]

    def _compile(self, kind: Component) -> Simple:
        if kind.name in _BUILT_IN:
            return built_in(_BUILT_IN[kind.name], self.library.version)
        node = source(kind)
        if node.kind == "list":
            return ListOf(self.simple(kind.item_type))
        if node.kind == "union":
            # xmlschema has the inner types first, but the named ones are tried first.
            members, inner = list(map(self.simple, kind.member_types)), len(node.children)
            return UnionOf(members[inner:] + members[:inner])
        return self._restricter.restricted(self.of(kind.base_type) or self.text, node)

    def with_preset(self, datatype: Simple, *declarations: Node) -> Simple:
        is_element = declarations[0].kind == "element"
        preset = preset_of(*declarations)
        if preset is None or not (preset[1] or is_element):
            return datatype
        return Preset(datatype, preset[0], preset[2].context, fixed=preset[1], fills=is_element)

    def expression(self, node: Node) -> Expression:
        if node not in self._expressions:
            self._expressions[node] = Expression(node, self._named)
            self.library.problems += self._expressions[node].problems
        return self._expressions[node]

    def _named(self, name: str) -> Simple | None:
        kind = self.library.types.get(name)
        return self.simple(kind) if kind is not None and kind.is_simple() else None

    def _condition(self, facet: Node, base: Simple) -> Condition:
        expression = self.expression(facet)
        return Condition(expression.source, lambda text, context: expression.holds_for_value(base, text, context))
