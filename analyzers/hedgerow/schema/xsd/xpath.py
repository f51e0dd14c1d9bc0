"""Evaluate the XPath 2.0 tests of XSD 1.1 with elementpath, over the nodes of Hedgerow's own tree.

Nodes are wrapped only where an expression goes, so a test on the root's attributes does not read the document.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any, Protocol
from xml.etree import ElementTree

from elementpath import ElementPathError, XPath2Parser, XPathContext, datatypes
from elementpath.collations import UNICODE_CODEPOINT_COLLATION
from elementpath.namespaces import get_expanded_name
from elementpath.tdop import Parser
from elementpath.xpath_nodes import EtreeElementNode, TextAttributeNode, TextNode, XPathNodeTree

from hedgerow.schema.datatypes import NO_CONTEXT, Context
from hedgerow.schema.untyped import typed_like
from hedgerow.schema.xsd import codes
from hedgerow.schema.xsd.primitives import read_integer
from hedgerow.schema.xsd.simple import Preset, Simple
from hedgerow.schema.xsd.source import ANY_TYPE, Node
from hedgerow.syntax.names import expanded, namespace_of
from hedgerow.syntax.namespaces import XSD
from hedgerow.syntax.nodes import Element
from hedgerow.text.diagnostics import Problem
from hedgerow.text.wording import printable
from hedgerow.text.work import pulse

# Positions in the text order the nodes. Attributes and namespaces take the room between two of them.
_ROOM = 1 << 20
_CALLS = re.compile(r"(?<![\w.-])([\w.-]++:[\w.-]++)\s*\(")
_UNTYPED = ("anySimpleType", "anyAtomicType")
_FAULTS = {
    "XPST0008": "it uses a variable that is not declared",
    "XPST0017": "it calls a function that XPath 2.0 does not have, or with the wrong number of arguments",
    "XPST0051": "it names a type that is not declared",
    "XPST0081": "it uses a prefix that is not declared",
}


class Typing(Protocol):
    """What the schema says of one element."""

    type_name: str | None
    datatype: Simple | None
    is_nil: bool
    holds_text: bool

    def attribute_values(self, written: Mapping[str, str]) -> Iterator[tuple[str, str, Simple | None]]: ...

    def child_typings(self, element: Element) -> Iterator[Typing | None]: ...


def _atom(kind: Simple, text: str, context: Context) -> Any:
    if kind.name in _UNTYPED:
        return datatypes.UntypedAtomic(text)
    if kind.name in ("QName", "NOTATION"):
        return datatypes.QName(namespace_of(context.scope.expand(text) or ""), text)
    if kind.name == "boolean":
        return text in ("true", "1")
    if kind.name in ("string", "decimal"):
        return kind.read(text, context)
    if kind.name == "double":
        return float(text)
    made: Any = datatypes.builtin_atomic_types[expanded(XSD, kind.name)]
    if kind.read is read_integer:
        return made(int(text))
    return made.fromstring(text) if hasattr(made, "fromstring") else made(text)


class _Unjudged(Exception):
    """A value is invalid. That is reported on its own, so a test that needs it is let pass."""


def _atoms(datatype: Simple | None, text: str, context: Context) -> list[Any]:
    if datatype is None:
        return [datatypes.UntypedAtomic(text)]
    if datatype.value(text, context) is None:
        raise _Unjudged
    return [_atom(kind, atom, context) for kind, atom in datatype.atoms(text, context)]


def _context(element: Element) -> Context:
    return Context(element.scope, element.view.entities.dtd)


class _Attribute(TextAttributeNode):
    datatype: Simple | None
    context: Context

    @property
    def type_name(self) -> str:
        return expanded(XSD, self.datatype.name if self.datatype else "untypedAtomic")

    @property
    def iter_typed_values(self) -> Iterator[Any]:
        return iter(_atoms(self.datatype, self.value, self.context))


class _Copy(ElementTree.Element):
    nsmap: dict[str, str]


class _Element(EtreeElementNode):
    def __init__(self, element: Element, typing: Typing | None, parent: _Element | None, position: int) -> None:
        self.source = element
        self.typing = typing
        self.name = element.expanded_name
        self.parent = parent
        self.position = position
        self.xsd_type = self.xsd_element = None
        self.tree = XPathNodeTree(self) if parent is None else parent.tree

    @property  # type: ignore[misc]
    def nsmap(self) -> Any:
        return self.source.scope.bindings

    @cached_property
    def value(self) -> ElementTree.Element:  # type: ignore[override]
        """For the few functions, such as `deep-equal`, that look behind the nodes."""
        copy = _Copy(self.name, self.source.attributes)
        copy.nsmap = self.nsmap
        for child in self.children:
            if isinstance(child, _Element):
                copy.append(child.value)
            elif len(copy):
                copy[-1].tail = child.value
            else:
                copy.text = child.value
        return copy

    @cached_property
    def children(self) -> list[Any]:  # type: ignore[override]
        pulse()
        typings = self.typing.child_typings(self.source) if self.typing else iter(())
        keeps_blanks = self.typing is None or self.typing.holds_text
        children: list[Any] = []
        for node in self.source.children:
            position = max(node.start * _ROOM, (children[-1].position if children else self.position) + 1024)
            if isinstance(node, Element):
                children.append(_Element(node, next(typings, None), self, position))
            elif node.is_text and node.value and (keeps_blanks or not node.is_blank):
                if children and isinstance(children[-1], TextNode):
                    children[-1].value += node.value
                else:
                    children.append(TextNode(node.value, None, position))
                    children[-1].parent = self
        return children

    @cached_property
    def attributes(self) -> list[Any]:
        written = self.source.attributes
        values = self.typing.attribute_values(written) if self.typing else ((*each, None) for each in written.items())
        self._attributes = []
        for position, (name, text, datatype) in enumerate(values, self.position + len(self.nsmap) + 1):
            attribute = _Attribute(name, text, self, position)
            attribute.datatype, attribute.context = datatype, _context(self.source)
            self._attributes.append(attribute)
        return self._attributes

    @property
    def type_name(self) -> str | None:
        return self.typing.type_name if self.typing and self.parent is not None else ANY_TYPE

    @property
    def nilled(self) -> bool:
        return self.parent is not None and self.typing is not None and self.typing.is_nil

    @property
    def string_value(self) -> str:
        datatype = self.typing and self.typing.datatype
        return self.source.text or (datatype.text if isinstance(datatype, Preset) else "")

    compat_string_value = string_value

    @property
    def iter_typed_values(self) -> Iterator[Any]:
        # The element under test has no type yet; its value is in `$value`.
        datatype = self.typing.datatype if self.typing and self.parent is not None else None
        return iter([] if self.nilled else _atoms(datatype, self.source.text, _context(self.source)))


class _Types:
    """The little that elementpath needs of a schema to cast to one of its types."""

    xsd_version = "1.1"

    def __init__(self, named: Callable[[str], Simple | None]) -> None:
        self.get_type = named

    def get_element(self, name: str) -> None:
        """Declarations are not offered, so `schema-element()` and `schema-attribute()` fail."""

    get_attribute = get_element

    def cast_as(self, value: Any, name: str) -> Any:
        datatype = self.get_type(name)
        text = str(value).lower() if isinstance(value, bool) else str(value)
        if datatype is None or datatype.value(text, NO_CONTEXT) is None:
            raise ValueError(text)
        return _atoms(datatype, text, NO_CONTEXT)[0]

    def is_instance(self, value: Any, name: str) -> bool:
        datatype = self.get_type(name)
        return datatype is not None and datatype.value(str(value), NO_CONTEXT) is not None


class Expression:
    """The `test` of a node. One that raises an error on some input is false there."""

    def __init__(self, node: Node, named: Callable[[str], Simple | None]) -> None:
        self.source = " ".join(node.values["test"].split())
        self.problems: list[Problem] = []
        self._token: Any = None
        bindings = node.element.scope.bindings
        parser: Any = XPath2Parser(
            {prefix: namespace for prefix, namespace in bindings.items() if prefix},
            strict=False,
            default_collation=UNICODE_CODEPOINT_COLLATION,
            default_namespace=node.xpath_namespace,
            xsd_version="1.1",
            base_uri=node.element.view.buffer.path,
        )
        parser.schema = _Types(named)
        try:
            for name in _constructors(node, named):
                parser.schema_constructor(name)
            self._token = _parsed(parser, node.values["test"], named)
        except (ElementPathError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            code = str(getattr(error, "code", "")).rpartition(":")[2]
            why = _FAULTS.get(code) or printable(str(getattr(error, "message", "it cannot be read")))
            self.problems.append(node.fault(codes.EXPRESSION, f"This is not an XPath 2.0 test: {why}", "test"))

    def _holds(self, root: Any, value: Callable[[], list[Any]]) -> bool:
        if self._token is None:
            return True
        try:
            items = value() if "value" in self.source else []
            variables: Any = {"value": items[0] if len(items) == 1 else items}
            context: Any = XPathContext(root, item=None if root is not None else "", fragment=True, variables=variables)
            if root is None:
                context.item = context.position = context.size = None
            return bool(self._token.boolean_value(list(self._token.select(context))))
        except _Unjudged:
            return True
        # elementpath reports most faults with its own class, but not all.
        except Exception:
            return False

    def holds_for_value(self, datatype: Simple, text: str, context: Context) -> bool:
        return self._holds(None, lambda: _atoms(datatype, text, context))

    def holds_for_element(self, element: Element, typing: Typing) -> bool:
        def value() -> list[Any]:
            has_value = typing.datatype is not None and not typing.is_nil
            return _atoms(typing.datatype, element.text, _context(element)) if has_value else []

        return self._holds(_Element(element, typing, None, element.start * _ROOM), value)

    def holds_for_tag(self, name: str, attributes: Mapping[str, str], context: Context) -> bool:
        bindings: Any = context.scope.bindings
        return self._holds(EtreeElementNode(ElementTree.Element(name, dict(attributes)), nsmap=bindings), list)


def _parsed(parser: Any, text: str, named: Callable[[str], Simple | None]) -> Any:
    # The parser's own `parse` also evaluates what it can, and takes a failure there for a fault of the schema.
    parser.tokenizer = parser.tokenizer or parser.create_tokenizer(parser.symbol_table)
    token = Parser.parse(parser, text)
    if token.label in ("sequence type", "function test"):
        raise token.error("XPST0003", "a type cannot stand alone")
    for cast in token.iter("cast", "castable"):
        name = get_expanded_name(cast[1].source.rstrip("?"), parser.namespaces)
        if name != expanded(XSD, "untypedAtomic") and named(name) is None:
            raise cast.error("XPST0051")
    for comparison in token.iter("=", "!=", "<", "<=", ">", ">="):
        comparison.iter_comparison_data = partial(_typed_pairs, comparison.iter_comparison_data)
    bound = {each.source for loop in token.iter("for", "some", "every") for each in loop[:-1:2]}
    if any(each.source not in (*bound, "$value") for each in token.iter("$")):
        raise token.error("XPST0008")
    return token


def _typed_pairs(pairs: Callable[[Any], Iterator[tuple[Any, Any]]], context: Any) -> Iterator[tuple[Any, Any]]:
    return ((typed_like(left, right), typed_like(right, left)) for left, right in pairs(context))


def _constructors(node: Node, named: Callable[[str], Simple | None]) -> Iterator[str]:
    """The schema's own types that the expression calls as functions."""
    for call in set(_CALLS.findall(node.values["test"])):
        name = node.element.scope.expand(call)
        if name and namespace_of(name) != XSD and named(name):
            yield name
