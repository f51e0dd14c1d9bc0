"""The pending update list, grouped by target, with the W3C's checks that its parts go together.

The W3C applies primitives in stages. Grouped like this, the stages come down to one rule: in the place of a
node come `before`, then the replacement or else the node (unless deleted), then `after`; and in an element come
its new value or else `first`, the children, `into` and `last`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import ATTRIBUTE, ELEMENT, Node
from hedgerow.expressions.tree import Place, QName, Syntax
from hedgerow.syntax.nodes import Element
from hedgerow.text.wording import quoted
from hedgerow.updates import codes

_NOTHING: Mapping[Any, Any] = {}


class Changes:
    """All that happens to one node. New content is already copied. There may be millions, so they are lean."""

    __slots__ = ("attributes", "bindings", "cause", "deleted", "inserted", "name", "replacement", "value")

    def __init__(self, cause: Syntax) -> None:
        self.cause = cause
        """The last update expression that has the node as its target."""
        self.inserted: Mapping[Place, list[Node]] = _NOTHING
        self.attributes: Sequence[Node] = ()
        self.bindings: Mapping[str, str] = _NOTHING
        """The namespace declarations that new names need."""
        self.name: QName | None = None
        self.value: str | None = None
        self.replacement: list[Node] | None = None
        self.deleted = False

    def at(self, *places: Place) -> list[Node]:
        return [node for place in places for node in self.inserted.get(place, ())]

    @property
    def removes(self) -> bool:
        return self.deleted or self.replacement is not None


class PendingUpdates:
    def __init__(self) -> None:
        self.changes: dict[Node, Changes] = {}
        """An element is here too if only its attributes change."""
        self.retagged: dict[Node, None] = {}
        """The elements whose attributes change."""

    def _of(self, node: Node, cause: Syntax) -> Changes:
        if node.kind is ATTRIBUTE and node.parent:
            self._of(node.parent, cause)
            self.retagged[node.parent] = None
        changes = self.changes.get(node)
        if changes is None:
            changes = self.changes[node] = Changes(cause)
        changes.cause = cause
        return changes

    def insert(self, target: Node, place: Place, nodes: list[Node], cause: Syntax) -> None:
        if nodes:
            changes = self._of(target, cause)
            if place not in changes.inserted:
                changes.inserted = {**changes.inserted, place: []}
            changes.inserted[place].extend(nodes)

    def insert_attributes(self, element: Node, attributes: list[Node], cause: Syntax) -> None:
        for attribute in attributes:
            self._bind(element, attribute.qname, cause)
        if attributes:
            changes = self._of(element, cause)
            changes.attributes = [*changes.attributes, *attributes]
            self.retagged[element] = None

    def delete(self, target: Node, cause: Syntax) -> None:
        if target.parent is not None:
            self._of(target, cause).deleted = True

    def replace(self, target: Node, nodes: list[Node], cause: Syntax) -> None:
        changes = self._of(target, cause)
        if changes.replacement is not None:
            raise _twice("XUDY0016", "replaced", target)
        changes.replacement = nodes
        if target.kind is ATTRIBUTE and target.parent:
            for attribute in nodes:
                self._bind(target.parent, attribute.qname, cause)

    def replace_value(self, target: Node, value: str, cause: Syntax) -> None:
        changes = self._of(target, cause)
        if changes.value is not None:
            raise _twice("XUDY0017", "given a value", target)
        changes.value = value

    def rename(self, target: Node, name: QName, cause: Syntax) -> None:
        changes = self._of(target, cause)
        if changes.name is not None:
            raise _twice("XUDY0015", "renamed", target)
        changes.name = name
        if target.kind is ELEMENT:
            self._bind(target, name, cause, uses_default=True)
        elif target.kind is ATTRIBUTE and target.parent:
            self._bind(target.parent, name, cause)

    def _bind(self, element: Node, name: QName, cause: Syntax, uses_default: bool = False) -> None:
        if name.prefix == "xml" or not (name.prefix or uses_default):
            return
        bound = element.in_scope().get(name.prefix, "")
        if bound == name.namespace:
            return
        w3c = "XUDY0023" if bound else "XUDY0024"
        if not bound:
            changes = self._of(element, cause)
            bound = changes.bindings.get(name.prefix, name.namespace)
            changes.bindings = {**changes.bindings, name.prefix: bound}
        if bound != name.namespace:
            what = f"the prefix '{name.prefix}'" if name.prefix else "a name without a prefix"
            wanted = quoted(name.namespace, 80) if name.namespace else "no namespace"
            message = f"In {element}, {what} stands for {quoted(bound, 80)}, but '{name}' is in {wanted}"
            raise QueryError(w3c, message, element.note("The element is here"), code=codes.CONFLICT)

    def check(self) -> None:
        """What can only be told from the whole list."""
        for node in self.retagged:
            changes, names = self.changes[node], set()
            for name in self._attribute_names(node, changes):
                if name in names:
                    message = f"{node} would have the attribute '{name}' twice"
                    error = QueryError("XUDY0021", message, node.note("The element is here"), code=codes.CONFLICT)
                    raise error.at(changes.cause)
                names.add(name)

    def _attribute_names(self, element: Node, changes: Changes) -> list[QName]:
        names = [each.qname for each in changes.attributes]
        for attribute in element.attributes:
            own = self.changes.get(attribute)
            if own is None:
                # A default of the DTD gives way to an attribute that is written.
                names += [] if is_defaulted(attribute) else [attribute.qname]
            elif own.removes:
                names += [each.qname for each in own.replacement or ()]
            else:
                names.append(own.name or attribute.qname)
        return names


def is_defaulted(attribute: Node) -> bool:
    return isinstance(attribute.source, Element) and attribute.source.written(attribute.written) is None


def _twice(w3c: str, what: str, target: Node) -> QueryError:
    message = f"The same node, {target}, is {what} twice"
    return QueryError(w3c, message, target.note("The node is here"), code=codes.CONFLICT)
