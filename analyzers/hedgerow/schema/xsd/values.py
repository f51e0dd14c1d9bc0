"""The datatypes of a schema's simple types, attributes and simple elements."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hedgerow.schema.xsd.builtins import built_in
from hedgerow.schema.xsd.components import Type
from hedgerow.schema.xsd.facets import Condition
from hedgerow.schema.xsd.library import Library
from hedgerow.schema.xsd.restricting import Restricter
from hedgerow.schema.xsd.simple import ListOf, Preset, Simple, UnionOf
from hedgerow.schema.xsd.source import Node
from hedgerow.syntax.names import local_of

if TYPE_CHECKING:
    from hedgerow.schema.xsd.xpath import Expression


def preset_of(*declarations: Node) -> tuple[str, bool, Node] | None:
    """The first default or fixed value, whether it is fixed, and where it stands."""
    for node in declarations:
        for attribute in ("fixed", "default"):
            if attribute in node.values:
                return node.values[attribute], attribute == "fixed", node
    return None


class Values:
    def __init__(self, library: Library) -> None:
        self.library = library
        self.text = built_in("string")
        self._restricter = Restricter(library.version, library.problems, self._condition)
        self._datatypes: dict[Type, Simple] = {}
        self._expressions: dict[Node, Expression] = {}

    def of(self, kind: Type) -> Simple | None:
        """The datatype of a simple type or of simple content."""
        return None if kind.simple_type is None else self.simple(kind.simple_type)

    def simple(self, kind: Type) -> Simple:
        if kind not in self._datatypes:
            self._datatypes[kind] = self._compile(kind)
        return self._datatypes[kind]

    def _compile(self, kind: Type) -> Simple:
        if kind.node is None:
            return built_in(local_of(kind.name or ""), self.library.version)
        if kind.base_type is not None:
            return self._restricter.restricted(self.simple(kind.base_type), kind.node)
        parts = list(map(self.simple, kind.parts))
        return ListOf(parts[0]) if kind.variety == "list" else UnionOf(parts)

    def with_preset(self, datatype: Simple, *declarations: Node) -> Simple:
        is_element = declarations[0].kind == "element"
        preset = preset_of(*declarations)
        if preset is None or not (preset[1] or is_element):
            return datatype
        return Preset(datatype, preset[0], preset[2].context, fixed=preset[1], fills=is_element)

    def expression(self, node: Node) -> Expression:
        if node not in self._expressions:
            from hedgerow.schema.xsd.xpath import Expression

            self._expressions[node] = Expression(node, self._named)
            self.library.problems += self._expressions[node].problems
        return self._expressions[node]

    def _named(self, name: str) -> Simple | None:
        kind = self.library.types.get(name)
        return self.simple(kind) if kind is not None and kind.is_simple else None

    def _condition(self, facet: Node, base: Simple) -> Condition:
        expression = self.expression(facet)
        return Condition(expression.source, lambda text, context: expression.holds_for_value(base, text, context))
