"""Link the declarations of a schema set whose structure and references are in order.

Content models stay nodes, for `models.py`. xmlschema could link too, but importing it takes as long as all the rest
of reading a large schema.
"""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.schema.xsd import builtins, codes
from hedgerow.schema.xsd.components import Attribute, Declaration, Type
from hedgerow.schema.xsd.modules import SchemaSet
from hedgerow.schema.xsd.references import XSI_ATTRIBUTES
from hedgerow.schema.xsd.source import ANY_ATOMIC_TYPE, ANY_SIMPLE_TYPE, ANY_TYPE, Node
from hedgerow.schema.xsd.structure import built_in_types
from hedgerow.syntax.names import expanded, local_of
from hedgerow.syntax.namespaces import XSD
from hedgerow.text.work import pulse

_ID = expanded(XSD, "ID")


def _built_ins(version: str) -> dict[str, Type]:
    types = {ANY_TYPE: Type(ANY_TYPE, None, False, mixed=True)}
    offered = built_in_types(version)
    for local in builtins.NAMES:
        if (name := expanded(XSD, local)) in offered:
            variety = "list" if local in builtins.LISTS else "union" if local == "error" else "atomic"
            kind = types[name] = Type(name, None, True, variety=variety)
            kind.simple_type = kind
    for name, kind in types.items():
        kind.base_type = types.get(expanded(XSD, builtins.BASES.get(local_of(name), "")))
    return types


class Library:
    def __init__(self, schemas: SchemaSet) -> None:
        self.version = schemas.version
        self.declarations = schemas.declarations
        self.problems = schemas.problems
        self.types = _built_ins(self.version)
        self.elements: dict[str, Declaration] = {}
        self.attributes: dict[str, Attribute] = {}
        self.all_types: dict[Node, Type] = {}
        """Those that the schema defines, anonymous ones too. The same goes for the next two."""
        self.all_elements: dict[Node, Declaration] = {}
        self.all_attributes: dict[Node, Attribute] = {}
        self.group_references: list[Node] = []
        named = [(space, name, node) for (space, name), node in self.declarations.items() if space != "key"]
        for node in (node for _, _, top in named for node in top.walk()):
            if "ref" in node.values:
                self.group_references += [node] * (node.kind == "group")
            elif node.kind == "element":
                self._element(node)
            elif node.kind == "attribute":
                self._attribute(node)
            elif node.kind in ("simpleType", "complexType"):
                self._type(node)
        for space, name, node in named:
            if space == "type":
                self.types[name] = self.all_types[node]
            elif space == "element":
                self.elements[name] = self.all_elements[node]
            elif space == "attribute":
                self.attributes[name] = self.all_attributes[node]
            elif space == "attribute group":
                self._check_ids(self.own_attributes(node), node)

    def _fault(self, node: Node, message: str) -> None:
        self.problems.append(node.fault(codes.DERIVATION, message, "base" if "base" in node.values else ""))

    def _named_type(self, name: str) -> Type:
        return self.types.get(name) or self._type(self.declarations["type", name])

    def _type_in(self, node: Node, attribute: str, default: str = ANY_SIMPLE_TYPE) -> Type:
        inner = node.first("simpleType", "complexType")
        return self._type(inner) if inner else self._named_type(node.values.get(attribute, default))

    def _element(self, node: Node) -> None:
        alternatives = [(each, self._type_in(each, "type", ANY_TYPE)) for each in node.all("alternative")]
        kind = self._type_in(node, "type", ANY_TYPE)
        self.all_elements[node] = Declaration(node.declared_name, node, kind, alternatives)

    def _attribute(self, node: Node) -> Attribute:
        if node not in self.all_attributes:
            if "ref" in node.values:
                declared = self._attribute(self.declarations["attribute", node.values["ref"]])
                self.all_attributes[node] = Attribute(declared.name, node, declared.type, declared)
            else:
                self.all_attributes[node] = Attribute(node.declared_name, node, self._type_in(node, "type"))
        return self.all_attributes[node]

    def _type(self, node: Node) -> Type:
        if node not in self.all_types:
            is_simple = node.kind == "simpleType"
            self.all_types[node] = (
                self._simple(node.children[0], node.name or None) if is_simple else self._complex(node)
            )
        return self.all_types[node]

    def _simple(self, node: Node, name: str | None) -> Type:
        kind = Type(name, node, True, variety=node.kind)
        kind.simple_type = kind
        if node.kind == "restriction":
            kind.base_type = self._type_in(node, "base")
            kind.variety = kind.base_type.variety
        elif node.kind == "list":
            kind.parts = [self._type_in(node, "itemType")]
        else:
            kind.parts = [*map(self._named_type, node.lists.get("memberTypes", ())), *map(self._type, node.children)]
        used = [] if node.kind == "union" and self.version == "1.0" else [kind.base_type, *kind.parts]
        if any(each and each.name in (ANY_SIMPLE_TYPE, ANY_ATOMIC_TYPE) for each in used):
            self._fault(node, "This type is too general to build on")
        return kind

    def _complex(self, node: Node) -> Type:
        pulse()
        kind, body = Type(node.name or None, node, False, mixed=node.flag("mixed")), node.body
        if body is not node:
            content = node.children[0]
            base = kind.base_type = self._named_type(body.values["base"])
            kind.derivation, kind.attributes = body.kind, dict(base.attributes)
            if content.kind == "simpleContent":
                self._simple_content(kind, base, body)
            else:
                self._complex_content(kind, base, content)
        default = node.module.values.get("defaultAttributes")
        if default and node.values.get("defaultAttributesApply") != "false":
            body.children.append(Node("attributeGroup", node.element, node.module, body, {"ref": default}))
        kind.attributes |= self.own_attributes(body)
        self._check_ids(kind.attributes, body)
        return kind

    def _simple_content(self, kind: Type, base: Type, body: Node) -> None:
        inner = body.first("simpleType")
        if kind.mixed and self.version != "1.0":
            self._fault(body, "A type with <simpleContent> cannot be 'mixed'")
        kind.mixed, kind.simple_type = False, base.simple_type
        if body.kind == "restriction":
            kind.simple_type = Type(None, body, True, self._type(inner) if inner else base.simple_type)
            kind.simple_type.simple_type = self.all_types[body] = kind.simple_type
        if body.kind == "restriction" and base.is_simple:
            self._fault(body, "A simple type can only be extended here, within <simpleContent>")
        elif base.simple_type is None and not (base.mixed and body.kind == "restriction"):
            self._fault(body, "The base type holds no value, so this needs <complexContent>")
        elif base.simple_type is None and inner is None:
            self._fault(body, "To restrict mixed content to a value, give a <simpleType>")

    def _complex_content(self, kind: Type, base: Type, content: Node) -> None:
        body, outer = content.children[0], content.parent or content
        if "mixed" in content.values:
            if "mixed" in outer.values and kind.mixed != content.flag("mixed") and self.version != "1.0":
                message = "The type and its <complexContent> must agree on 'mixed'"
                self.problems.append(content.fault(codes.STRUCTURE, message, "mixed"))
            kind.mixed = content.flag("mixed")
        adds_nothing = body.kind == "extension" and not kind.mixed and body.model is None
        if adds_nothing and not base.is_simple:
            kind.mixed, kind.simple_type = base.mixed, base.simple_type
        elif base.simple_type is not None:
            self._fault(body, "The base type holds a value, so this needs <simpleContent>")

    def own_attributes(self, holder: Node) -> dict[str, Attribute]:
        """Those of a type's body or an attribute group, and of the groups that it refers to."""
        found: dict[str, Attribute] = {}
        for node in self.attribute_nodes(holder):
            is_void = node.parent is not None and node.parent.kind == "attributeGroup"
            is_void &= node.values.get("use") == "prohibited"
            if node.kind == "attribute" and node.values.get("ref") not in XSI_ATTRIBUTES:
                attribute = self._attribute(node)
                if not is_void and found.setdefault(attribute.name, attribute) is not attribute:
                    message = f"The attribute '{local_of(attribute.name)}' is declared twice here"
                    self.problems.append(holder.fault(codes.DUPLICATE, message, "base" * ("base" in holder.values)))
        return found

    def attribute_nodes(self, holder: Node, seen: set[Node] | None = None) -> Iterator[Node]:
        """Attributes and their wildcards, with each group once: in XSD 1.1 groups may form a circle."""
        seen = {holder} if seen is None else seen
        yield from holder.all("anyAttribute")
        for node in holder.children:
            if node.kind == "attribute":
                yield node
            elif node.kind == "attributeGroup":
                group = self.declarations["attribute group", node.values["ref"]]
                if group not in seen:
                    seen.add(group)
                    yield from self.attribute_nodes(group, seen)

    def _check_ids(self, attributes: dict[str, Attribute], node: Node) -> None:
        if (
            self.version == "1.0"
            and sum(_is_id(each.type) for each in attributes.values() if each.use != "prohibited") > 1
        ):
            self.problems.append(node.fault(codes.STRUCTURE, "In XSD 1.0 an element can have only one ID attribute"))


def _is_id(kind: Type | None) -> bool:
    return kind is not None and (kind.name == _ID or _is_id(kind.base_type))
