"""Read one schema file into nodes, and report what XSD does not allow in it.

This does the work of the schema for schemas, but points at the attribute or child that is wrong.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from decimal import Decimal

from hedgerow.schema.datatypes import NO_CONTEXT
from hedgerow.schema.xsd import builtins, codes
from hedgerow.schema.xsd.shapes import FACETS, Shape, shape_of
from hedgerow.schema.xsd.source import Module, Node
from hedgerow.syntax.names import BLANKS, expanded, is_local_name, is_qualified_name, local_of, namespace_of, words
from hedgerow.syntax.namespaces import XSD, XSI, is_declaration
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.tokens import Kind
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.wording import likely_meant, listing, quoted
from hedgerow.text.work import pulse

VERSIONING = "http://www.w3.org/2007/XMLSchema-versioning"
REFERENCES = ("ref", "type", "base", "itemType", "refer", "defaultAttributes")
_COUNT = re.compile(r"[+]?[0-9]{1,100}|-0+").fullmatch
_BOOLEANS = ("abstract", "nillable", "mixed", "inheritable", "defaultAttributesApply", "appliesToEmpty", "fixed")
_CHOICES = {
    **dict.fromkeys(("form", "elementFormDefault", "attributeFormDefault"), ("qualified", "unqualified")),
    "use": ("optional", "required", "prohibited"),
    "processContents": ("strict", "lax", "skip"),
    "openContent mode": ("interleave", "suffix", "none"),
    "defaultOpenContent mode": ("interleave", "suffix"),
    "whiteSpace value": ("preserve", "replace", "collapse"),
    "explicitTimezone value": ("optional", "required", "prohibited"),
}
_METHODS = {
    "blockDefault": ("extension", "restriction", "substitution"),
    "element block": ("extension", "restriction", "substitution"),
    "finalDefault": ("extension", "restriction", "list", "union"),
    "simpleType final": ("extension", "restriction", "list", "union"),
    **dict.fromkeys(("element final", "complexType final", "complexType block"), ("extension", "restriction")),
}
_EXCLUSIVE = (("default", "fixed"), ("namespace", "notNamespace"), ("form", "targetNamespace"))
_TYPE_ATTRIBUTES = {"element": "type", "attribute": "type", "alternative": "type", "list": "itemType"}


class _Expected(Exception):
    """Says what an attribute's value should have been."""


def built_in_types(version: str) -> set[str]:
    names = (name for name in builtins.NAMES if version != "1.0" or name not in builtins.ONLY_IN_1_1)
    return {expanded(XSD, name) for name in (*names, "anyType")}


class Reader:
    def __init__(self, version: str, problems: list[Problem]) -> None:
        self.version = version
        self.problems = problems
        self.wants_1_1 = False
        """Whether something was seen that only XSD 1.1 has."""
        self.refuses_1_1 = False
        self._ids: set[str] = set()
        self._faultless: dict[Hashable, Node] = {}
        self._is_chameleon = False

    def read(self, root: Element, namespace: str) -> Node:
        """A file without a target namespace takes on `namespace`."""
        self._ids, self._faultless = set(), {}
        self._is_chameleon = "targetNamespace" not in root.values
        module = Module(namespace, self.version)
        if not self._applies(root):
            return Node("schema", root, module, None)
        imports = (each for each in root.elements if local_of(each.name) == "import")
        module.imports = {each.values.get("namespace", "").strip() for each in imports}
        node = self._node(root, "schema", module, None)
        module.values, module.open_content = node.values, node.first("defaultOpenContent")
        return node

    def _report(self, span: Span, message: str) -> None:
        self.problems.append(codes.STRUCTURE.at(span, message))

    def _applies(self, element: Element) -> bool:
        """Whether its `vc:` attributes keep it in this version."""
        if VERSIONING not in element.scope.bindings.values():
            return True
        conditions = {local_of(n): v for n, v in element.attributes.items() if namespace_of(n) == VERSIONING}
        results = []
        for name, text in conditions.items():
            try:
                results.append(self._holds(element, name, text))
            except _Expected as error:
                self.wants_1_1 = True
                if self.version != "1.0":
                    span = element.value_span(expanded(VERSIONING, name))
                    self._report(span, f"{quoted(text)} is not a value for '{name}'; expected {error}")
        return all(results)

    def _holds(self, element: Element, name: str, text: str) -> bool:
        if name in ("minVersion", "maxVersion"):
            number = builtins.built_in("decimal").value(text, NO_CONTEXT)
            if not isinstance(number, Decimal):
                raise _Expected("a version such as 1.1")
            if name == "minVersion":
                self.wants_1_1 |= number == Decimal("1.1")
                return number <= Decimal(self.version)
            self.refuses_1_1 |= element.depth == 1 and number <= Decimal("1.1")
            return number > Decimal(self.version)
        if name not in ("typeAvailable", "typeUnavailable", "facetAvailable", "facetUnavailable"):
            return True
        self.wants_1_1 = True
        facets = FACETS[:-2] if self.version == "1.0" else FACETS
        known = built_in_types(self.version) if name[0] == "t" else {expanded(XSD, each) for each in facets}
        return known.issuperset([_expand(element, word) for word in words(text)]) == name.endswith("Available")

    def _node(self, element: Element, kind: str, module: Module, parent: Node | None) -> Node:
        # Large schemas repeat the same references thousands of times.
        key = element.tag.text, element.scope, parent and parent.kind
        if (twin := self._faultless.get(key)) is not None:
            return Node(kind, element, module, parent, dict(twin.values), twin.lists)
        node, known = Node(kind, element, module, parent), len(self.problems)
        variant = "ref" if "ref" in element.values else ""
        if kind == "complexType":
            pulse()
            derived = any(local_of(e.name) in ("simpleContent", "complexContent") for e in element.elements)
            variant = "derived" if derived else ""
        place = (kind, parent.kind if parent else "", variant)
        shape, newest = shape_of(*place, self.version), shape_of(*place, "1.1")
        self._attributes(node, shape, newest)
        if kind not in ("appinfo", "documentation"):
            if element.children or shape.slots:
                self._children(node, shape, newest)
            if len(node.values) > 1 or variant != "ref":
                self._combinations(node)
        if element.tag.kind is Kind.EMPTY and len(self.problems) == known and "id" not in node.values:
            self._faultless[key] = node
        return node

    def _attributes(self, node: Node, shape: Shape, newest: Shape) -> None:
        element = node.element
        missing = [name for name in shape.required if name not in element.values]
        for name, text in element.values.items():
            if name in shape.attributes or name == "xml:lang":
                try:
                    node.values[name] = self._value(node, name, text)
                except _Expected as error:
                    message = f"{quoted(text)} is not a value for '{name}'; expected {error}"
                    self._report(element.value_span(name), message)
                continue
            if is_declaration(name) or (":" in name and namespace_of(element.scope.expand(name) or "") != XSD):
                continue
            meant = likely_meant(name, shape.attributes)[:1]
            missing = [each for each in missing if each not in meant]
            if name in newest.attributes:
                self.wants_1_1 = True
                message = f"'{name}' on {node.tag} needs XSD 1.1"
            elif meant:
                message = f"{node.tag} has no attribute '{name}'; did you mean '{meant[0]}'?"
            else:
                where = "together with 'ref'" if "ref" in shape.attributes and name != "ref" else "here"
                message = f"{node.tag} cannot have '{name}' {where}"
            self._report(_name_span(element, name), message)
        for name in missing:
            self._report(element.name_span, f"{node.tag} needs the attribute '{name}'")

    def _value(self, node: Node, name: str, text: str) -> str:
        kind = node.kind
        choices = _CHOICES.get(name) or _CHOICES.get(f"{kind} {name}")
        if not choices and (name in ("default", "value", "test") or (name == "fixed" and kind not in FACETS)):
            return text
        items = words(text)
        text = " ".join(items)
        if name in REFERENCES:
            return self._reference(node, name, text)
        if name in ("memberTypes", "substitutionGroup"):
            if name == "substitutionGroup" and len(items) != 1 and self.version == "1.0":
                raise _Expected("one name; several need XSD 1.1")
            node.lists[name] = [self._reference(node, name, item) for item in items]
        elif name in ("name", "id"):
            if not is_local_name(text):
                raise _Expected(builtins.built_in("NCName").description)
            if name == "id" and text in self._ids:
                raise _Expected("an ID that this file has not used yet")
            self._ids.update([text] * (name == "id"))
        elif name in ("minOccurs", "maxOccurs"):
            if not _COUNT(text) and (name, text) != ("maxOccurs", "unbounded"):
                raise _Expected("a whole number from 0 up" + " or 'unbounded'" * (name == "maxOccurs"))
        elif name in _BOOLEANS:
            if text not in ("true", "false", "1", "0"):
                raise _Expected("'true' or 'false'")
            return "true" if text in ("true", "1") else "false"
        elif choices and text not in choices:
            raise _Expected(listing(map(quoted, choices)))
        elif methods := _METHODS.get(name) or _METHODS.get(f"{kind} {name}"):
            methods = methods[1:] if kind == "simpleType" and self.version == "1.0" else methods
            if text != "#all" and not set(items).issubset(methods):
                raise _Expected(f"'#all', or any of {listing(map(quoted, methods), 'and')}")
        elif kind in ("any", "anyAttribute"):
            self._wildcard_value(node, name, items)
        elif (
            name == "xml:lang"
            and node.element.values[name]
            and builtins.built_in("language").value(text, NO_CONTEXT) is None
        ):
            raise _Expected(builtins.built_in("language").description)
        elif not text and (kind, name) in (("schema", "targetNamespace"), ("import", "namespace")):
            raise _Expected("a namespace; for none, leave the attribute out")
        return text

    def _wildcard_value(self, node: Node, name: str, items: list[str]) -> None:
        if name == "notQName":
            keywords = ("##defined", "##definedSibling")[: 2 if node.kind == "any" else 1]
            node.lists[name] = [each if each in keywords else self._name(node, each) for each in items]
        elif name == "notNamespace" and not items:
            raise _Expected("at least one namespace")
        elif name in ("namespace", "notNamespace"):
            stands_alone = name == "namespace" and items in (["##any"], ["##other"])
            unknown = [each for each in items if each.count("#") > 1 and each not in ("##local", "##targetNamespace")]
            if unknown and not stands_alone:
                alone = "'##any', '##other', or " * (name == "namespace")
                raise _Expected(f"{alone}a list of namespaces, '##targetNamespace' and '##local'")

    def _name(self, node: Node, text: str) -> str:
        name = _expand(node.element, text)
        return expanded(node.module.namespace, name) if self._is_chameleon and name[0] != "{" else name

    def _reference(self, node: Node, attribute: str, text: str) -> str:
        name = self._name(node, text)
        namespace, module = namespace_of(name), node.module
        if namespace == XSD and local_of(name) in builtins.ONLY_IN_1_1:
            self.wants_1_1 = True
        if namespace != module.namespace and namespace not in module.imports and namespace not in (XSD, XSI):
            where = f"the namespace {quoted(namespace, 120)}" if namespace else "no namespace"
            advice = "" if namespace else "; it may need the prefix of the target namespace"
            message = f"{quoted(text)} is in {where}, which this file does not import{advice}"
            self.problems.append(node.fault(codes.UNDECLARED, message, attribute))
            return ""
        return name

    def _schema_children(self, node: Node) -> Iterator[tuple[str, Element]]:
        for child in node.element.children:
            if not isinstance(child, Element):
                if child.value.strip(BLANKS) and child.is_text:
                    span = Span(node.element.view.buffer, child.start, child.end)
                    self._report(span, f"{node.tag} cannot hold text; put it into a <documentation>")
            elif self._applies(child):
                prefix, _, local = child.name.rpartition(":")
                if child.scope.bindings.get(prefix) == XSD:
                    yield local, child
                else:
                    message = f"<{child.name}> is not in XSD's namespace; put it into an <appinfo>"
                    self._report(child.name_span, message)

    def _children(self, node: Node, shape: Shape, newest: Shape) -> None:
        slots, at, seen, known = shape.slots, 0, set[int](), len(self.problems)
        previous: Element | None = None
        for kind, child in self._schema_children(node):
            number = shape.places.get(kind)
            if kind == "annotation" and node.kind != "annotation":
                if previous and node.kind not in ("schema", "redefine", "override"):
                    self._report(child.name_span, f"{node.tag} can have one <{child.name}>, as its first child")
                self._node(child, kind, node.module, node)
                previous = previous or child
                continue
            if number is None:
                self._report(child.name_span, self._unexpected(node, child, shape, newest))
                continue
            if previous and number < at:
                self._report(child.name_span, f"<{child.name}> must come before <{previous.name}>")
            elif number in seen and not slots[number].repeats:
                self._report(child.name_span, f"{node.tag} can hold only one {_tags(node, slots[number].kinds)}")
            else:
                at, previous = number, child
            seen.add(number)
            node.children.append(self._node(child, kind, node.module, node))
        for number, slot in enumerate(slots if len(self.problems) == known else ()):
            if slot.required and number not in seen:
                self._report(node.element.name_span, f"{node.tag} needs {_tags(node, slot.kinds)}")

    def _unexpected(self, node: Node, child: Element, shape: Shape, newest: Shape) -> str:
        kind = local_of(child.name)
        if any(kind in slot.kinds for slot in newest.slots):
            self.wants_1_1 = True
            return f"<{child.name}> in {node.tag} needs XSD 1.1"
        kinds = tuple(each for slot in shape.slots for each in slot.kinds)
        meant = tuple(likely_meant(kind, (*kinds, "annotation"))[:1])
        advice = f"did you mean {_tags(node, meant)}?" if meant else f"expected {_tags(node, kinds)}"
        return f"<{child.name}> is not allowed in this {node.tag}" + (f"; {advice}" if kinds else "")

    def _combinations(self, node: Node) -> None:
        for attribute, message in _combination_faults(node, self.version):
            self._report(node.element.value_span(attribute), message)


def _combination_faults(node: Node, version: str) -> Iterator[tuple[str, str]]:
    values, written, kind = node.values, node.element.values, node.kind
    for first, second in _EXCLUSIVE:
        if first in values and second in values:
            yield second, f"{node.tag} cannot have both '{first}' and '{second}'"
    least, most = int(values.get("minOccurs", "1")), values.get("maxOccurs", "1")
    if most != "unbounded" and least > int(most) and ("maxOccurs" in values) == ("maxOccurs" in written):
        yield (
            "minOccurs" if "minOccurs" in values else "maxOccurs",
            f"minOccurs is {least}, but maxOccurs is only {most}",
        )
    elif most == "unbounded" or int(most) > 1 or (kind == "all" and int(most) == 0 and version == "1.0"):
        if kind == "all":
            yield "maxOccurs", f"maxOccurs must be 1 on {node.tag}"
        elif version == "1.0" and node.parent and node.parent.kind == "all":
            yield "maxOccurs", f"An element can repeat in {node.parent.tag} only in XSD 1.1"
    is_simple = kind == "restriction" and node.parent is not None and node.parent.kind == "simpleType"
    if attribute := "base" if is_simple else _TYPE_ATTRIBUTES.get(kind):
        inner = node.first("simpleType", "complexType")
        if inner and attribute in written:
            yield attribute, f"{node.tag} cannot have both '{attribute}' and a {inner.tag}"
        elif not inner and attribute not in written and kind not in ("element", "attribute"):
            yield "", f"{node.tag} needs the attribute '{attribute}' or a type inside"
    if kind == "union" and not (node.children or written.get("memberTypes", "").strip()):
        yield "", f"{node.tag} needs the attribute 'memberTypes' or a type inside"
    elif kind == "notation" and not ("public" in values or "system" in values):
        yield "", f"{node.tag} needs the attribute 'public' or 'system'"
    elif kind == "openContent" and bool(node.children) == (values.get("mode") == "none"):
        yield "mode", f"{node.tag} holds {_tags(node, ('any',))} unless its mode is 'none'"
    elif kind == "attribute":
        if "default" in values and values.get("use", "optional") != "optional":
            yield "use", "An attribute with a default must be optional"
        if "fixed" in values and values.get("use") == "prohibited" and version != "1.0":
            yield "use", "A prohibited attribute cannot have a fixed value"
        if values.get("name") == "xmlns":
            yield "name", "'xmlns' cannot be declared as an attribute"
    for alternative in node.all("alternative")[:-1]:
        if "test" not in alternative.values:
            yield "name", f"Only the last {alternative.tag} can go without a 'test'"


def _expand(element: Element, text: str) -> str:
    if not is_qualified_name(text):
        raise _Expected("a name, with or without a prefix")
    if (name := element.scope.expand(text)) is None:
        raise _Expected("a name whose prefix is declared")
    return name


def _tags(node: Node, kinds: tuple[str, ...]) -> str:
    prefix = node.element.name.removesuffix(node.kind)
    return listing(f"<{prefix}{kind}>" for kind in kinds)


def _name_span(element: Element, name: str) -> Span:
    attribute = None if element.from_entity else element.written(name)
    if attribute is None:
        return element.name_span
    return Span(element.view.buffer, element.start + attribute.start, element.start + attribute.name_end)
