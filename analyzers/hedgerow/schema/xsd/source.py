"""The elements of schema files, with their values cleaned and their places kept."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from hedgerow.schema.datatypes import Context
from hedgerow.schema.xsd.primitives import ANY_ENTITIES
from hedgerow.syntax.names import expanded
from hedgerow.syntax.namespaces import XSD
from hedgerow.syntax.nodes import Element
from hedgerow.text.diagnostics import Code, Note, Problem, Span
from hedgerow.text.wording import quoted

ANY_TYPE = expanded(XSD, "anyType")
ANY_SIMPLE_TYPE = expanded(XSD, "anySimpleType")
ANY_ATOMIC_TYPE = expanded(XSD, "anyAtomicType")
ERROR_TYPE = expanded(XSD, "error")
GROUPS = ("group", "all", "choice", "sequence")
KEYS = ("key", "unique", "keyref")


@dataclass(eq=False, slots=True)
class Module:
    """One file, as read into one target namespace."""

    namespace: str
    version: str
    values: dict[str, str] = field(default_factory=dict)
    """The attributes of its root."""
    open_content: Node | None = None
    imports: set[str] = field(default_factory=set)


@dataclass(eq=False, slots=True)
class Node:
    kind: str
    element: Element
    module: Module
    parent: Node | None
    values: dict[str, str] = field(default_factory=dict)
    """Its attributes. References are expanded names."""
    lists: dict[str, list[str]] = field(default_factory=dict)
    """The attributes that hold several names."""
    children: list[Node] = field(default_factory=list)
    """Without annotations."""
    name: str = ""
    """The expanded name of a global declaration."""

    def all(self, *kinds: str) -> list[Node]:
        return [child for child in self.children if child.kind in kinds]

    def first(self, *kinds: str) -> Node | None:
        return next((child for child in self.children if child.kind in kinds), None)

    def walk(self, stop: str = "") -> Iterator[Node]:
        """Itself and all below, but not what is inside nodes of the kind `stop`."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += node.children[::-1] if node.kind != stop else ()

    def flag(self, attribute: str) -> bool:
        return self.values.get(attribute) == "true"

    def methods(self, attribute: str) -> set[str]:
        """What `block` or `final` names, or else the file's default."""
        text = self.values.get(attribute, self.module.values.get(f"{attribute}Default", ""))
        return {"extension", "restriction", "substitution", "list", "union"} if text == "#all" else set(text.split())

    @property
    def body(self) -> Node:
        """Of a complex type: the node that holds its children and attributes."""
        content = self.first("simpleContent", "complexContent")
        return content.children[0] if content else self

    @property
    def model(self) -> Node | None:
        """Of a type's body: its group, unless that is written so as to hold nothing."""
        group = self.first(*GROUPS)
        if group is None or group.bounds[1] == 0:
            return None
        return (
            group if group.children or group.kind == "group" or (group.kind == "choice" and group.bounds[0]) else None
        )

    @property
    def bounds(self) -> tuple[int, int | None]:
        most = self.values.get("maxOccurs", "1")
        return int(self.values.get("minOccurs", "1")), None if most == "unbounded" else int(most)

    @property
    def declared_name(self) -> str:
        """The expanded name that it declares."""
        if self.name:
            return self.name
        form = self.values.get("form") or self.module.values.get(f"{self.kind}FormDefault")
        namespace = self.module.namespace if form == "qualified" or self.kind in KEYS else ""
        return expanded(self.values.get("targetNamespace", namespace), self.values["name"])

    @property
    def context(self) -> Context:
        return Context(self.element.scope, ANY_ENTITIES)

    @property
    def xpath_namespace(self) -> str:
        """The namespace of element names without a prefix in its expression."""
        text = self.values.get("xpathDefaultNamespace", self.module.values.get("xpathDefaultNamespace", ""))
        default = self.element.scope.bindings.get("", "")
        return {"##local": "", "##targetNamespace": self.module.namespace, "##defaultNamespace": default}.get(
            text, text
        )

    @property
    def tag(self) -> str:
        return f"<{self.element.name}>"

    def written(self, attribute: str) -> str:
        return quoted(self.element.values.get(attribute, "").strip(), 80)

    @property
    def span(self) -> Span:
        """Its name, or what it refers to, or else its tag."""
        return self.element.value_span("name" if "name" in self.values else "ref")

    def fault(self, code: Code, message: str, attribute: str = "", *related: Note | None) -> Problem:
        return code.at(self.element.value_span(attribute) if attribute else self.span, message, *related)
