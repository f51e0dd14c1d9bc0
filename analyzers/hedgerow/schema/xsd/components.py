"""The types and declarations of a schema set, linked to each other. Each leads back to its `Node`, and so its place."""

from __future__ import annotations

from dataclasses import dataclass, field

from hedgerow.schema.xsd.source import Node


@dataclass(eq=False, slots=True)
class Type:
    name: str | None
    node: Node | None
    """None if it is built in. That of a simple type is its <restriction>, <list> or <union>."""
    is_simple: bool
    base_type: Type | None = None
    derivation: str = "restriction"
    simple_type: Type | None = None
    """The type of its value: itself, that of its simple content, or None if it has a content model."""
    mixed: bool = False
    attributes: dict[str, Attribute] = field(default_factory=dict)
    """With the inherited ones, and with those that are prohibited."""
    parts: list[Type] = field(default_factory=list)
    """The item type of a list, or the members of a union in the order in which they are tried."""
    variety: str = "atomic"


@dataclass(eq=False, slots=True)
class Attribute:
    name: str
    node: Node
    type: Type
    ref: Attribute | None = None

    @property
    def use(self) -> str:
        return self.node.values.get("use", "optional")

    @property
    def nodes(self) -> list[Node]:
        """The use, then the declaration that it refers to."""
        return [self.node, self.ref.node] if self.ref else [self.node]

    @property
    def is_inheritable(self) -> bool:
        return next((node.flag("inheritable") for node in self.nodes if "inheritable" in node.values), False)


@dataclass(eq=False, slots=True)
class Declaration:
    """Of an element."""

    name: str
    node: Node
    type: Type
    """As written: see `Substitutions.type_of`."""
    alternatives: list[tuple[Node, Type]]
