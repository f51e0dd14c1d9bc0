"""What each element of a schema file may have and hold."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from hedgerow.schema.xsd.simple import BOUNDS, DIGITS, LENGTHS

FACETS = (*BOUNDS, *LENGTHS, *DIGITS, "whiteSpace", "enumeration", "pattern", "explicitTimezone", "assertion")

_OCCURS = "minOccurs maxOccurs"
_FACETS = "|".join((*FACETS[:-2], "^explicitTimezone", "^assertion")) + "*"
_ATTRIBUTES = "attribute|attributeGroup* anyAttribute?"
_CONTENT = f"^openContent? group|all|choice|sequence? {_ATTRIBUTES} ^assert*"
_ELEMENT = "simpleType|complexType? ^alternative* unique|key|keyref*"
_DEFINITIONS = "simpleType|complexType|group|attributeGroup"
_DECLARATIONS = f"{_DEFINITIONS}|element|attribute|notation*"
_PARTS = "element|group|choice|sequence|any*"
_WILDCARD = "namespace processContents ^notNamespace"
_PATH = "^xpathDefaultNamespace"
_COMPLEX = "mixed ^defaultAttributesApply"
_GLOBAL_COMPLEX = f"name! abstract final block {_COMPLEX}"
_DERIVED = "simpleContent|complexContent"

# Attributes, then children in their order. '!' marks a required attribute, and '^' what only XSD 1.1 has.
# A key is the element's name, after its parent's name or 'global' where that matters.
_SHAPES = {
    "schema": (
        "targetNamespace version finalDefault blockDefault attributeFormDefault elementFormDefault "
        f"^defaultAttributes {_PATH}",
        f"include|import|redefine|^override* ^defaultOpenContent? {_DECLARATIONS}",
    ),
    "include": ("schemaLocation!", ""),
    "import": ("namespace schemaLocation", ""),
    "redefine": ("schemaLocation!", f"{_DEFINITIONS}*"),
    "override": ("schemaLocation!", _DECLARATIONS),
    "annotation": ("", "appinfo|documentation*"),
    "appinfo": ("source", ""),
    "documentation": ("source", ""),
    "global notation": ("name! public system", ""),
    "global element": ("name! type substitutionGroup default fixed nillable abstract final block", _ELEMENT),
    "element": (f"name! type {_OCCURS} default fixed nillable block form ^targetNamespace", _ELEMENT),
    "element ref": (f"ref! {_OCCURS}", ""),
    "global attribute": ("name! type default fixed ^inheritable", "simpleType?"),
    "attribute": ("name! type use default fixed form ^targetNamespace ^inheritable", "simpleType?"),
    "attribute ref": ("ref! use default fixed ^inheritable", ""),
    "global attributeGroup": ("name!", _ATTRIBUTES),
    "attributeGroup": ("ref!", ""),
    "global group": ("name!", "all|choice|sequence"),
    "group": (f"ref! {_OCCURS}", ""),
    "all": (_OCCURS, "element|^any|^group*"),
    "group all": ("", "element|^any|^group*"),
    **dict.fromkeys(("choice", "sequence"), (_OCCURS, _PARTS)),
    **dict.fromkeys(("group choice", "group sequence"), ("", _PARTS)),
    "any": (f"{_WILDCARD} ^notQName {_OCCURS}", ""),
    "anyAttribute": (f"{_WILDCARD} ^notQName", ""),
    **dict.fromkeys(("openContent any", "defaultOpenContent any"), (f"{_WILDCARD} ^notQName", "")),
    "openContent": ("mode", "any?"),
    "defaultOpenContent": ("mode appliesToEmpty", "any"),
    "global complexType": (_GLOBAL_COMPLEX, _CONTENT),
    "global complexType derived": (_GLOBAL_COMPLEX, _DERIVED),
    "complexType": (_COMPLEX, _CONTENT),
    "complexType derived": (_COMPLEX, _DERIVED),
    "simpleContent": ("", "restriction|extension"),
    "complexContent": ("mixed", "restriction|extension"),
    "simpleContent restriction": ("base!", f"simpleType? {_FACETS} {_ATTRIBUTES} ^assert*"),
    "simpleContent extension": ("base!", f"{_ATTRIBUTES} ^assert*"),
    **dict.fromkeys(("complexContent restriction", "complexContent extension"), ("base!", _CONTENT)),
    "global simpleType": ("name! final", "restriction|list|union"),
    "simpleType": ("", "restriction|list|union"),
    "restriction": ("base", f"simpleType? {_FACETS}"),
    "list": ("itemType", "simpleType?"),
    "union": ("memberTypes", "simpleType*"),
    **dict.fromkeys(FACETS, ("value! fixed", "")),
    **dict.fromkeys(("enumeration", "pattern"), ("value!", "")),
    **dict.fromkeys(("assert", "assertion"), (f"test! {_PATH}", "")),
    "alternative": (f"test type {_PATH}", "simpleType|complexType?"),
    **dict.fromkeys(("key", "unique"), ("name!", "selector field+")),
    "keyref": ("name! refer!", "selector field+"),
    **dict.fromkeys(("key ref", "unique ref", "keyref ref"), ("^ref", "")),
    **dict.fromkeys(("selector", "field"), (f"xpath! {_PATH}", "")),
}


class Slot(NamedTuple):
    kinds: tuple[str, ...]
    required: bool
    repeats: bool


class Shape(NamedTuple):
    attributes: tuple[str, ...]
    required: tuple[str, ...]
    slots: tuple[Slot, ...]
    places: dict[str, int]
    """The number of the slot for each kind of child."""


@cache
def shape_of(kind: str, parent: str, variant: str, version: str) -> Shape:
    """`variant` is 'ref' for a reference, 'derived' for a complex type with a base, or else ''."""

    def offered(names: list[str]) -> tuple[str, ...]:
        return tuple(name.strip("^!?*+") for name in names if version != "1.0" or name[0] != "^")

    parent = "global" if parent in ("schema", "redefine", "override") else parent
    keys = (f"{parent} {kind} {variant}", f"{parent} {kind}", f"{kind} {variant}", kind)
    attributes, children = next(_SHAPES[key] for key in keys if key in _SHAPES)
    written = (Slot(offered(each.split("|")), each[-1] not in "?*", each[-1] in "*+") for each in children.split())
    slots = tuple(slot for slot in written if slot.kinds)
    return Shape(
        offered(attributes.split() + ["id"] * (kind not in ("appinfo", "documentation"))),
        offered([name for name in attributes.split() if name.endswith("!")]),
        slots,
        {kind: number for number, slot in enumerate(slots) for kind in slot.kinds},
    )
