"""Gather the global declarations of a schema set, through includes, imports, redefinitions and overrides.

Every file is read through the resolver. A redefined declaration stays on under a name that no
document can write, so what comes out is one flat table.
"""

from __future__ import annotations

import os
from importlib.util import find_spec

from hedgerow.schema.resources import Resolver
from hedgerow.schema.xsd import codes
from hedgerow.schema.xsd.source import Node
from hedgerow.schema.xsd.structure import Reader, built_in_types
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.syntax.names import expanded, words
from hedgerow.syntax.namespaces import XML, XSD
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.parse import parse
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Note, Problem
from hedgerow.text.wording import quoted

# A kind of name, and an expanded name.
Key = tuple[str, str]
Parsed = dict[str, tuple[Element | None, list[Problem]]]

SPACES = {
    "simpleType": "type",
    "complexType": "type",
    "attributeGroup": "attribute group",
    **{kind: kind for kind in ("element", "attribute", "group", "notation")},
}
# The schemas that come with xmlschema, by namespace.
_SHIPPED = {
    XML: "XML/xml.xsd",
    XSD: "XSD_{version}/XMLSchema.xsd",
    "http://www.w3.org/1999/xlink": "XLINK/xlink.xsd",
    "http://www.w3.org/1999/xhtml": "XHTML/xhtml1-strict.xsd",
    "http://www.w3.org/2000/09/xmldsig#": "DSIG/xmldsig-core-schema.xsd",
    "http://www.w3.org/2009/xmldsig11#": "DSIG/xmldsig11-schema.xsd",
    "http://www.w3.org/2001/04/xmlenc#": "XENC/xenc-schema.xsd",
    "http://www.w3.org/2009/xmlenc11#": "XENC/xenc-schema-11.xsd",
    "http://schemas.xmlsoap.org/wsdl/": "WSDL/wsdl.xsd",
    "http://schemas.xmlsoap.org/wsdl/soap/": "WSDL/wsdl-soap.xsd",
    "http://schemas.xmlsoap.org/soap/envelope/": "WSDL/soap-envelope.xsd",
    "http://schemas.xmlsoap.org/soap/encoding/": "WSDL/soap-encoding.xsd",
}


def described(namespace: str) -> str:
    return f"the namespace {quoted(namespace, 120)}" if namespace else "no namespace"


class SchemaSet:
    def __init__(self, buffers: list[Buffer], resolver: Resolver, version: str, parsed: Parsed) -> None:
        self.version = version
        self.problems: list[Problem] = []
        self.reader = Reader(version, self.problems)
        self.declarations: dict[Key, Node] = {}
        self.narrowed: list[tuple[Node, Node]] = []
        """Redefined groups that must be restrictions, each with its original."""
        self.unread: list[tuple[str, Problem]] = []
        """Why a file is missing, with the namespace that it was for."""
        self.is_whole = True
        """False if a file was there but could not be used."""
        self.roots: dict[tuple[str, str], Node] = {}
        self._resolver = resolver
        self._parsed = parsed
        self._built_in = built_in_types(version)
        self._visited: set[tuple[Node, frozenset[Node]]] = set()
        self._redefinitions: dict[Node, Node] = {}
        self._redefining: list[Node | None] = []
        self._wanted: list[str] = []
        for buffer in buffers:
            root = self._root(buffer)
            # A file that an earlier one overrides must not come back in its first form.
            if root is not None and (root.view.buffer.path, _target(root)) not in self.roots:
                self._gather(self._module(root, _target(root)), {})
        for namespace in self._wanted:
            self._load_shipped(namespace)
        for node, target in self._redefinitions.items():
            self._redefine(node, target)

    def _root(self, buffer: Buffer) -> Element | None:
        path = os.path.realpath(buffer.path)
        if path not in self._parsed:
            self._parsed[path] = parse(buffer, self._resolver.policy.limits, self._resolver)
        root, problems = self._parsed[path]
        if root is not None and not problems and root.expanded_name != expanded(XSD, "schema"):
            message = f"The root of an XSD must be <schema> in {described(XSD)}"
            problems = [codes.STRUCTURE.at(root.name_span, message)]
        self.problems += problems
        self.is_whole &= not problems
        return None if problems else root

    def _module(self, root: Element, namespace: str) -> Node:
        key = root.view.buffer.path, namespace
        if key not in self.roots:
            self.roots[key] = self.reader.read(root, namespace)
        return self.roots[key]

    def _gather(self, root: Node, overrides: dict[Key, Node]) -> None:
        visit = root, frozenset(overrides.values())
        if visit in self._visited:
            return
        self._visited.add(visit)
        if len(self._visited) - 1 > self._resolver.policy.limits.schema_modules:
            message = f"The schema takes in files more than {len(self._visited) - 2:,} times"
            self.problems += [root.fault(limits.SCHEMA_MODULES, message)] * self.is_whole
            self.is_whole = False
            return
        for node in root.children:
            if node.kind == "import":
                self._import(node)
            elif node.kind in ("include", "redefine", "override"):
                self._include(node, overrides)
            elif key := _key(node):
                if key in overrides:
                    node = overrides[key]
                    # An override takes the defaults of the file in which it lands.
                    for each in node.walk():
                        each.module = root.module
                self._declare(key, node)

    def _declare(self, key: Key, node: Node) -> None:
        if key[0] == "type" and key[1] in self._built_in:
            return
        node.name = key[1]
        first = self.declarations.setdefault(key, node)
        here, there = node.element, first.element
        # Schema sets often bring their own copies of one file.
        if first is not node and (here.start != there.start or here.view.buffer.text != there.view.buffer.text):
            self._twice(key[0], node, first)

    def _twice(self, space: str, node: Node, first: Node) -> None:
        message = f"The {space} {node.written('name')} is already declared"
        self.problems.append(node.fault(codes.DUPLICATE, message, "", Note(first.span, "The first one")))

    def _load(self, node: Node, location: str, namespace: str) -> Element | None:
        try:
            return self._root(self._resolver.load(Address(location, None, node.element.view.buffer.path)))
        except Unavailable as error:
            problem = error.at(node.element.value_span("schemaLocation"))
            if node.kind == "import" and namespace in _SHIPPED:
                return None
            if node.kind == "redefine" and node.children:
                self.problems.append(problem)
                self.is_whole = False
            else:
                self.unread.append((namespace, problem))
            return None

    def _import(self, node: Node) -> None:
        namespace = node.values.get("namespace", "")
        if namespace == node.module.values.get("targetNamespace", ""):
            message = f"{node.tag} is for another namespace than the file's own; use an include"
            self.problems.append(node.fault(codes.MODULE, message, "namespace"))
            return
        self._wanted += [namespace] * (namespace in _SHIPPED)
        if namespace in (XML, XSD) and self._has(namespace):
            return
        mapped = self._resolver.catalogs.uri(namespace) if namespace else None
        if mapped and os.path.splitext(mapped)[1].lower() in (".dtd", ".rng", ".rnc", ".sch"):
            mapped = None
        location = mapped or node.values.get("schemaLocation")
        root = self._load(node, location, namespace) if location else None
        if root is not None and self._fits(node, root, namespace):
            self._gather(self._module(root, namespace), {})

    def _has(self, namespace: str) -> bool:
        return any(each == namespace for _, each in self.roots)

    def _load_shipped(self, namespace: str) -> None:
        spec = find_spec("xmlschema")
        if spec and spec.origin and not self._has(namespace):
            file = _SHIPPED[namespace].format(version=self.version)
            path = os.path.join(os.path.dirname(spec.origin), "schemas", *file.split("/"))
            if (root := self._root(self._resolver.read(path))) is not None:
                self._gather(self._module(root, namespace), {})

    def _fits(self, node: Node, root: Element, namespace: str) -> bool:
        found = _target(root)
        if found == namespace or (not found and node.kind != "import"):
            return True
        message = f"This file is for {described(found)}, but must be for {described(namespace)}"
        note = Note(root.value_span("targetNamespace"), "Its target namespace")
        self.problems.append(node.fault(codes.MODULE, message, "schemaLocation", note))
        self.is_whole = False
        return False

    def _include(self, node: Node, overrides: dict[Key, Node]) -> None:
        namespace = node.module.namespace
        own: dict[Key, Node] = {}
        for child in node.children:
            if (key := _key(child)) and own.setdefault(key, child) is not child:
                self._twice(key[0], child, own[key])
        location = node.values.get("schemaLocation")
        root = self._load(node, location, namespace) if location else None
        if root is None or not self._fits(node, root, namespace):
            return
        target = self._module(root, namespace)
        if node.kind != "redefine":
            self._gather(target, own | overrides)
            return
        if own and (target is node.parent or target in self._redefining):
            self.problems.append(node.fault(codes.CIRCULAR, "These files redefine each other", "schemaLocation"))
            return
        self._redefining.append(node.parent if own else None)
        self._gather(target, {})
        self._redefining.pop()
        for key, child in own.items():
            self._redefinitions.setdefault(overrides.get(key, child), target)

    def _redefine(self, node: Node, target: Node) -> None:
        space, name = key = SPACES[node.kind], expanded(node.module.namespace, node.values["name"])
        original = self.declarations.get(key)
        if original is None or original.module is node.module or original.kind != node.kind:
            message = f"{target.element.view.buffer.path.rpartition(os.sep)[2]} has no such {node.tag} to redefine"
            self.problems.append(node.fault(codes.MODULE, message))
            return
        node.name, original.name = name, f"{name}#{len(self.declarations)}"
        self.declarations |= {key: node, (space, original.name): original}
        if space == "type":
            attribute = "base"
            inner = (
                node.children[:1]
                if node.kind == "simpleType"
                else [each for content in node.all("simpleContent", "complexContent") for each in content.children]
            )
        else:
            attribute, inner = "ref", [each for each in node.walk(stop="element") if each.kind == node.kind]
        uses = [each for each in inner if each.values.get(attribute) == name]
        for each in uses:
            each.values[attribute] = original.name
        if space == "type" and not uses:
            self.problems.append(node.fault(codes.MODULE, "A redefined type must have itself as its base"))
        elif not uses:
            self.narrowed.append((node, original))
        elif len(uses) > 1 or {uses[0].values.get(bound, "1") for bound in ("minOccurs", "maxOccurs")} != {"1"}:
            self.problems.append(uses[-1].fault(codes.MODULE, f"A redefined {space} can hold itself only once"))


def _target(root: Element) -> str:
    return " ".join(words(root.values.get("targetNamespace", "")))


def _key(node: Node) -> Key | None:
    if node.kind not in SPACES or "name" not in node.values:
        return None
    return SPACES[node.kind], expanded(node.module.namespace, node.values["name"])
