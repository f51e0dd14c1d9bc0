"""Have xmlschema link the declarations into components.

It gets one schema without a namespace, in which every name is already expanded, so it reads no
file. Facets, keys, wildcards and expressions are held back: it would only compile them for a
validator that is never used. Each component leads back to its `Node`, and so to its place.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from threading import Lock
from typing import Any
from xml.etree import ElementTree

import xmlschema
from xmlschema.validators import XsdComplexType, XsdElement, XsdGroup, XsdList, XsdUnion

from hedgerow.schema.xsd import codes
from hedgerow.schema.xsd.modules import SchemaSet
from hedgerow.schema.xsd.references import XSI_ATTRIBUTES
from hedgerow.schema.xsd.shapes import FACETS
from hedgerow.schema.xsd.source import KEYS, XSD, Node
from hedgerow.syntax.names import expanded, local_of
from hedgerow.text.diagnostics import Code, Problem
from hedgerow.text.work import pulse

# xmlschema's classes have too many optional parts for their annotations to help.
Component = Any

_HELD_BACK = frozenset((*FACETS, *KEYS, "assert", "openContent", "anyAttribute"))
_PASSED_ON = frozenset(("ref", "type", "base", "itemType", "minOccurs", "maxOccurs", "use", "mixed"))
_LIST = '<simpleType name="{}"><restriction><simpleType><list itemType="{}"/></simpleType></restriction></simpleType>'
# Only the built-in types that are not in xmlschema's code. Its full schema for schemas is slow to build.
_BUILT_INS = (
    f'<schema xmlns="{XSD}" targetNamespace="{XSD}">'
    + "".join(
        _LIST.format(name, expanded(XSD, item))
        for name, item in (("NMTOKENS", "NMTOKEN"), ("IDREFS", "IDREF"), ("ENTITIES", "ENTITY"))
    )
    + "</schema>"
)
_ALL = "An <all> group must be the whole content of its type, once"
# What xmlschema says, and the same in plain words. None: this is checked more exactly elsewhere.
_WORDING: tuple[tuple[str, Code, str | None], ...] = (
    ("^(Unexpected attribute|Attribute)|duplicated attributeGroup", codes.DERIVATION, None),
    (
        "restriction of an xs:|an empty content derivation|derived a mixed|not a valid simple type",
        codes.DERIVATION,
        None,
    ),
    ("content type is not a restriction|is not derived from", codes.DERIVATION, None),
    ("multiple declaration.* '(.*)'", codes.DUPLICATE, "The attribute '{}' is declared twice here"),
    ("multiple ID", codes.STRUCTURE, "In XSD 1.0 an element can have only one ID attribute"),
    ("required, not", codes.DERIVATION, "This type is too general to build on"),
    ("list must be based", codes.DERIVATION, "The items of a list must be single values"),
    ("anyAtomicType|an atomic type required", codes.DERIVATION, "This type is too general to build on"),
    ("complexType ancestor", codes.DERIVATION, "A simple type can only be extended here, within <simpleContent>"),
    ("is simple or has a simple", codes.DERIVATION, "The base type holds a value, so this needs <simpleContent>"),
    (
        "has no simple content|element-only content type|restrict an empty content",
        codes.DERIVATION,
        "The base type holds no value, so this needs <complexContent>",
    ),
    ("simpleType (definition|child)", codes.DERIVATION, "To restrict mixed content to a value, give a <simpleType>"),
    ("different content type|mixed content but", codes.DERIVATION, "An extension and its base must agree on 'mixed'"),
    ("'mixed' attribute", codes.STRUCTURE, "The type and its <complexContent> must agree on 'mixed'"),
    ("minOccurs must be the same", codes.DERIVATION, "An <all> and the one that it extends need the same minOccurs"),
    ("extend.*all|all.*extend|extension of.*all", codes.DERIVATION, f"{_ALL}, so this extension is not possible"),
    ("'all'|xs:all", codes.STRUCTURE, _ALL),
)
_building = Lock()


def _resolve(schema: object, qname: str, namespace_imported: bool = True) -> str:
    return qname.replace("\0", " ")


class _Schema10(xmlschema.XMLSchema10):
    META_SCHEMA = _BUILT_INS
    BASE_SCHEMAS = {}  # noqa: RUF012
    resolve_qname = _resolve


class _Schema11(xmlschema.XMLSchema11):
    META_SCHEMA = _BUILT_INS
    BASE_SCHEMAS = {}  # noqa: RUF012
    resolve_qname = _resolve


class _Handed(ElementTree.Element):
    __slots__ = ("node", "spared")
    node: Node
    spared: list[Node]


def node_of(component: Component) -> Node | None:
    """None for what is built in or implied."""
    return getattr(component.elem, "node", None)


def spared_references(group: Component) -> list[Node]:
    """The last children of a choice, for which no components were made."""
    handed = group.elem
    return getattr(handed[0] if group.ref is None and group.name else handed, "spared", [])


def _is_plain_reference(node: Node) -> bool:
    return node.kind == "element" and len(node.values) == 1 and "ref" in node.values


def _handed(node: Node) -> _Handed:
    values = {name: text for name, text in node.values.items() if name in _PASSED_ON}
    if "name" in node.values:
        values["name"] = node.declared_name
    if node.kind == "union":
        values["memberTypes"] = " ".join(name.replace(" ", "\0") for name in node.lists.get("memberTypes", ()))
    elif node.kind == "alternative":
        values["test"] = "1"
    element = _Handed(f"{{{XSD}}}{node.kind}", values)
    element.node = node
    # Plain references are most of a large schema. One of them tells xmlschema all that it needs.
    plain = [each for each in node.children if node.kind == "choice" and _is_plain_reference(each)]
    element.spared = plain[1:] if len(plain) == len(node.children) else []
    for child in node.children[: 1 if element.spared else None]:
        if child.kind not in _HELD_BACK and child.values.get("ref") not in XSI_ATTRIBUTES:
            element.append(_handed(child))
    return element


def _complete_attribute_groups(kind: Node, schemas: SchemaSet) -> None:
    """Add the file's default group, and the groups within groups: in XSD 1.1 those may form a circle."""
    body, default = kind.body, kind.module.values.get("defaultAttributes")
    written = [each.values["ref"] for each in body.all("attributeGroup")]
    names = written + ([default] if default and kind.values.get("defaultAttributesApply") != "false" else [])
    for name in names:
        inner = schemas.declarations["attribute group", name].all("attributeGroup")
        names += dict.fromkeys(each.values["ref"] for each in inner if each.values["ref"] not in names)
    body.children += [
        Node("attributeGroup", kind.element, kind.module, body, {"ref": n}) for n in names[len(written) :]
    ]


class Library:
    """The components of a schema set whose structure and references are in order."""

    def __init__(self, schemas: SchemaSet) -> None:
        self.version = schemas.version
        self.declarations = schemas.declarations
        self.problems = schemas.problems
        root = ElementTree.Element(f"{{{XSD}}}schema")
        for (space, _), node in schemas.declarations.items():
            if space not in ("key", "notation"):
                if self.version != "1.0":
                    for each in [each for each in node.walk() if each.kind == "complexType"]:
                        _complete_attribute_groups(each, schemas)
                root.append(_handed(node))
        kind = _Schema10 if self.version == "1.0" else _Schema11
        with _building:
            schema: Any = kind(root, validation="skip", build=False, partial=True, allow="none")
        schema.validation, schema.xpath_default_namespace = "lax", ""
        maps = schema.maps
        maps.global_maps.load([schema])
        for table in (maps.attributes, maps.attribute_groups, maps.types, maps.elements, maps.groups):
            pulse()
            table.build()
        self.types: dict[str, Component] = dict(maps.types)
        self.elements: dict[str, Component] = dict(maps.elements)
        self.attributes: dict[str, Component] = dict(maps.attributes)
        self.groups: dict[str, Component] = dict(maps.groups)
        self.attribute_groups: dict[str, Component] = dict(maps.attribute_groups)
        self.components = list(self._walk())
        """All that the schema defines, local ones too, but not references to elements."""
        for owner in (schema, *self.components):
            self.problems += filter(None, map(_reworded, owner.errors))

    def element_declarations(self) -> list[Component]:
        return [each for each in self.components if isinstance(each, XsdElement)]

    def _walk(self) -> Iterator[Component]:
        tables = (self.types, self.elements, self.attributes, self.groups, self.attribute_groups)
        pending = [each for table in tables for each in table.values() if node_of(each)]
        seen = set(map(id, pending))
        for component in pending:
            yield component
            for part in _parts(component):
                if part is not None and id(part) not in seen:
                    seen.add(id(part))
                    pending.append(part)


def _parts(component: Component) -> Iterator[Component]:
    if isinstance(component, XsdGroup):
        # A reference is left unbuilt: there can be very many, and its node says all.
        yield from (each for each in component if not (isinstance(each, XsdElement) and each.elem.get("ref")))
    elif isinstance(component, XsdElement):
        component.build()
        yield component.type
        yield from component.alternatives
    elif isinstance(component, XsdComplexType):
        pulse()
        yield from (component.content, component.attributes, component.base_type)
    elif isinstance(component, XsdUnion):
        yield from component.member_types
    elif isinstance(component, XsdList):
        yield component.item_type
    elif isinstance(component, xmlschema.validators.XsdAttributeGroup):
        yield from component.values()
    else:
        yield from (getattr(component, "type", None), getattr(component, "base_type", None))


def _reworded(error: Any) -> Problem | None:
    node: Node | None = getattr(error.elem, "node", None)
    owner = error.validator
    while node is None and owner is not None:
        node, owner = node_of(owner), getattr(owner, "parent", None)
    if node is None:
        return None
    # The names of components must not be taken for its words.
    said = re.sub(r"Xsd\w+\(.*\)", "", error.message)
    for pattern, code, message in _WORDING:
        if found := re.search(pattern, said):
            at = "base" if "base" in node.values else ""
            return None if message is None else node.fault(code, message.format(*map(_local, found.groups())), at)
    return node.fault(codes.STRUCTURE, f"XSD does not allow this {node.tag} here")


def _local(name: str) -> str:
    return local_of(name or "")
