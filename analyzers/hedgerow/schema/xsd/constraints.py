"""The rules that components must keep among each other: for derivations, preset values and content models."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.schema.datatypes import Link
from hedgerow.schema.xsd import codes
from hedgerow.schema.xsd.ambiguity import model_problems
from hedgerow.schema.xsd.components import Attribute, Declaration, Type
from hedgerow.schema.xsd.composition import composition_problems
from hedgerow.schema.xsd.derivation import derives, type_methods
from hedgerow.schema.xsd.keys import Keys
from hedgerow.schema.xsd.mirroring import Mirroring
from hedgerow.schema.xsd.models import STRENGTHS, Models, Particle, Wildcard
from hedgerow.schema.xsd.modules import SchemaSet
from hedgerow.schema.xsd.simple import Simple
from hedgerow.schema.xsd.source import ANY_TYPE, ERROR_TYPE, Node
from hedgerow.schema.xsd.subsumption import Subsumption
from hedgerow.schema.xsd.values import Values, preset_of
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.syntax.namespaces import XSI
from hedgerow.text import limits
from hedgerow.text.diagnostics import Note, Problem
from hedgerow.text.wording import quoted
from hedgerow.text.work import pulse

# Groups that each hold the next one twice stay shallow, yet are huge when written out.
_PARTS_A_LEVEL = 500


def type_label(kind: Type) -> str:
    return quoted(local_of(kind.name).partition("#")[0], 80) if kind.name else "the declared type"


class Constraints:
    def __init__(self, schemas: SchemaSet, models: Models, values: Values, keys: Keys, depth: int) -> None:
        self.schemas = schemas
        self.library = models.library
        self.models = models
        self.values = values
        self.keys = keys
        self.depth = depth
        self.subsumption = Subsumption(models, values)

    def problems(self) -> Iterator[Problem]:
        library, models = self.library, self.models
        groups = [node for (space, _), node in library.declarations.items() if space == "group"]
        kinds = [(kind, kind.node) for kind in library.all_types.values() if kind.node]
        contents = [(node, models.particle(node)) for node in groups]
        contents += [(node, each) for kind, node in kinds if (each := models.of_type(kind))]
        for node, particle in contents:
            if self._is_too_large(particle):
                yield node.fault(limits.MODEL_DEPTH, "This content model nests its groups too deeply or too often")
                return
        # The later rules take these for granted.
        if faults := list(composition_problems(models)):
            yield from faults
            return
        for element in library.all_elements.values():
            yield from self._element(element, element.node)
        for attribute in library.all_attributes.values():
            yield from self._attribute(attribute, attribute.node)
        for kind, node in kinds:
            pulse()
            yield from self._simple_type(kind, node) if kind.is_simple else self._complex_type(kind, node)
        for declaration in self.library.declarations.values():
            for node in declaration.walk() if self.library.version != "1.0" else ():
                yield from self._newer_rules(node)
        for node, original in self.schemas.narrowed:
            yield from self._redefinition(node, original)

    def _is_too_large(self, particle: Particle) -> bool:
        return particle.depth > self.depth or particle.size > self.depth * _PARTS_A_LEVEL

    def _newer_rules(self, node: Node) -> Iterator[Problem]:
        if "test" in node.values:
            self.values.expression(node)
        if "notQName" in node.lists:
            without = Node(node.kind, node.element, node.module, None, node.values)
            names = self.models.wildcard(without).names
            for name in node.lists["notQName"]:
                if name[0] != "#" and name not in names:
                    message = f"'{local_of(name)}' is in a namespace that this wildcard does not allow anyway"
                    yield node.fault(codes.STRUCTURE, message, "notQName")
        if node.values.get("targetNamespace", node.module.namespace) != node.module.namespace:
            holder = node.parent
            while holder is not None and holder.kind not in ("restriction", "complexType"):
                holder = holder.parent
            if holder is None or holder.values.get("base", ANY_TYPE) == ANY_TYPE:
                message = "Only a restriction can declare a name in another namespace"
                yield node.fault(codes.STRUCTURE, message, "targetNamespace")

    def _final(self, base: Type, method: str, node: Node, attribute: str) -> Iterator[Problem]:
        if method in type_methods(base, "final"):
            yield node.fault(codes.DERIVATION, f"'final' on {type_label(base)} forbids this {method}", attribute)

    def _simple_type(self, kind: Type, node: Node) -> Iterator[Problem]:
        datatype = self.values.simple(kind)
        if node.kind == "list":
            yield from self._final(kind.parts[0], "list", node, "itemType")
            if any(each.name in ("list", "anySimpleType") for each in _members(datatype.item)):  # type: ignore[attr-defined]
                yield node.fault(codes.DERIVATION, "The items of a list must be single values", "itemType")
        elif node.kind == "union":
            for member in kind.parts:
                yield from self._final(member, "union", node, "memberTypes")
        elif kind.base_type and node.parent and (node.parent.kind == "simpleType" or node.first("simpleType")):
            yield from self._final(kind.base_type, "restriction", node, "base")
        for facet in node.all("enumeration") if datatype.name == "NOTATION" else ():
            name = facet.element.scope.expand(facet.values["value"].strip())
            if ("notation", name) not in self.library.declarations:
                yield facet.fault(codes.UNDECLARED, f"The notation {facet.written('value')} is not declared", "value")

    def _preset(self, node: Node, datatype: Simple) -> Iterator[Problem]:
        if preset := preset_of(node):
            text, attribute = preset[0], "fixed" if preset[1] else "default"
            if datatype.value(text, node.context) is None:
                yield node.fault(
                    codes.VALUE, f"{quoted(text)} is not valid here; expected {datatype.description}", attribute
                )
            elif datatype.link is Link.DEFINES and datatype.is_single_link and self.library.version == "1.0":
                yield node.fault(codes.VALUE, f"In XSD 1.0 an ID cannot have a {attribute} value", attribute)
        if datatype.name == "NOTATION" and not datatype.choices and self.library.version == "1.0":
            yield node.fault(codes.FACET, "NOTATION can only be used with an enumeration of notations", "type")

    def _element(self, element: Declaration, node: Node) -> Iterator[Problem]:
        substitutions = self.models.substitutions
        kind = substitutions.type_of(element)
        self.keys.check_references(node)
        if (datatype := self.values.of(kind)) is not None:
            yield from self._preset(node, datatype)
        elif (preset := preset_of(node)) and not (
            kind.mixed and (model := self.models.of_type(kind)) and model.is_emptiable
        ):
            message = "Only an element that can hold just text can have a default or fixed value"
            yield node.fault(codes.VALUE, message, "fixed" if preset[1] else "default")
        for head in substitutions.heads(element):
            base, name = substitutions.type_of(head), local_of(head.name)
            if not derives(kind, base):
                message = f"To stand in for <{name}>, its type must be derived from the type of <{name}>"
                yield node.fault(codes.DERIVATION, message, "substitutionGroup")
            elif not derives(kind, base, head.node.methods("final")):
                message = f"'final' on <{name}> forbids an element of this type to stand in for it"
                yield node.fault(codes.DERIVATION, message, "substitutionGroup")
        for alternative, other in element.alternatives:
            if other.name != ERROR_TYPE and not derives(other, kind):
                message = "The type of an alternative must be derived from the element's own type"
                yield alternative.fault(codes.DERIVATION, message, "type")

    def _attribute(self, attribute: Attribute, node: Node) -> Iterator[Problem]:
        datatype = self.values.simple(attribute.type)
        yield from self._preset(node, datatype)
        if namespace_of(attribute.name) == XSI:
            yield node.fault(codes.STRUCTURE, "No attribute can be declared in the 'xsi' namespace")
        if attribute.ref is not None and (fixed := self._lost_fixed(attribute, attribute.ref)) is not None:
            yield node.fault(codes.VALUE, f"This attribute is declared with the fixed value {quoted(fixed)}")

    def _lost_fixed(self, attribute: Attribute, base: Attribute) -> str | None:
        ours, theirs = (preset_of(*each.nodes) for each in (attribute, base))
        if theirs is None or not theirs[1]:
            return None
        value = self.values.simple(base.type).value
        kept = ours and ours[1] and value(ours[0], ours[2].context) == value(theirs[0], theirs[2].context)
        return None if kept else theirs[0]

    def _complex_type(self, kind: Type, node: Node) -> Iterator[Problem]:
        particle, base, body = self.models.of_type(kind), kind.base_type, node.body
        if particle is not None:
            yield from model_problems(self.models, particle, node)
        if base is None or base.name == ANY_TYPE:
            return
        yield from self._final(base, kind.derivation, body, "base")
        if base.is_simple or base.node is None:
            return
        faults = self._extension(kind, base) if kind.derivation == "extension" else self._restriction(kind, base)
        note = Note(base.node.span, "The base type")
        for fault in faults:
            yield body.fault(
                codes.DERIVATION, f"This is no {kind.derivation} of {type_label(base)}: it {fault}", "base", note
            )

    def _extension(self, kind: Type, base: Type) -> Iterator[str]:
        for name, attribute in kind.attributes.items():
            inherited = base.attributes.get(name)
            if inherited is None or "prohibited" in (inherited.use, attribute.use):
                continue
            if (attribute.ref or attribute) is not (inherited.ref or inherited):
                yield f"declares the attribute '{local_of(name)}' again"
        wildcard = self.models.attribute_wildcard(kind)
        barred = wildcard.names.namespaces if wildcard and wildcard.names.others else ()
        if self.library.version == "1.0" and barred and "" not in barred:
            yield "would get an attribute wildcard that only XSD 1.1 can express"
        ours, theirs = self.models.open_content(kind), self.models.open_content(base)
        if ours and theirs and theirs.interleaves and not ours.interleaves:
            yield "allows open content only at the end"

    def _restriction(self, kind: Type, base: Type) -> Iterator[str]:
        models = self.models
        wildcards = models.attribute_wildcard(kind), models.attribute_wildcard(base)
        yield from self._attribute_faults(kind.attributes, base.attributes, *wildcards)
        ours, theirs = models.of_type(kind), models.of_type(base)
        if kind.simple_type and (inner := kind.simple_type.base_type):
            if theirs is not None and not theirs.is_emptiable:
                yield "has a value, though children are required there"
            elif base.simple_type and not derives(inner, base.simple_type):
                yield "has a value of a type that is not derived from the one there"
            elif self.values.simple(kind.simple_type).name == "anySimpleType" and self.library.version != "1.0":
                yield "does not say which simple type its value has"
        elif ours is not None and theirs is not None:
            if kind.mixed and not base.mixed:
                yield "allows text"
            pattern = self.subsumption.pattern
            patterns = pattern(ours, models.open_content(kind)), pattern(theirs, models.open_content(base))
            yield from filter(None, [self.subsumption.fault(*patterns) or self._shape_fault(ours, theirs)])

    def _shape_fault(self, derived: Particle, base: Particle) -> str | None:
        if self.library.version != "1.0" or Mirroring(self.models).mirrors(derived, base):
            return None
        return "does not follow the groups there part for part, as XSD 1.0 demands"

    def _attribute_faults(
        self,
        ours: dict[str, Attribute],
        theirs: dict[str, Attribute],
        wildcard: Wildcard | None,
        base_wildcard: Wildcard | None,
    ) -> Iterator[str]:
        for name in dict.fromkeys((*ours, *theirs)):
            attribute, base, label = ours.get(name), theirs.get(name), f"the attribute '{local_of(name)}'"
            if attribute is base:
                continue
            if base is not None and base.use == "required" and (attribute is None or attribute.use != "required"):
                yield f"does not require {label}"
            elif attribute is None or attribute.use == "prohibited":
                continue
            elif base is None or base.use == "prohibited":
                if base_wildcard is None or name not in base_wildcard.names:
                    yield f"adds {label}"
            elif not derives(attribute.type, base.type):
                yield f"gives {label} a type that is not derived from the one there"
            elif self._lost_fixed(attribute, base) is not None:
                yield f"does not keep the fixed value of {label}"
            elif attribute.is_inheritable != base.is_inheritable:
                yield f"changes whether {label} is inheritable"
        if wildcard and (base_wildcard is None or wildcard.names - base_wildcard.names):
            yield "has a wildcard that allows more attributes"
        elif wildcard and base_wildcard and STRENGTHS.index(wildcard.process) < STRENGTHS.index(base_wildcard.process):
            yield f"has a '{wildcard.process}' wildcard for a '{base_wildcard.process}' one"

    def _redefinition(self, node: Node, original: Node) -> Iterator[Problem]:
        pair = (node, original)
        if node.kind == "group":
            ours, theirs = map(self.models.particle, pair)
            fault = self.subsumption.fault(self.subsumption.pattern(ours), self.subsumption.pattern(theirs))
            faults = filter(None, [fault or self._shape_fault(ours, theirs)])
        else:
            groups = [self.library.own_attributes(each) for each in pair]
            wildcards = [self.models.own_attribute_wildcard(each) for each in pair]
            faults = filter(None, self._attribute_faults(groups[0], groups[1], wildcards[0], wildcards[1]))
        for fault in faults:
            message = f"A redefined group must hold itself or be a restriction, but this one {fault}"
            yield node.fault(codes.DERIVATION, message, "", Note(original.span, "The original"))


def _members(datatype: Simple) -> list[Simple]:
    members = getattr(datatype, "members", None)
    return [datatype] if members is None else [each for member in members for each in _members(member)]
