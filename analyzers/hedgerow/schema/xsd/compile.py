"""Compile the components of a correct schema to the grammar, each when it is first needed."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

from hedgerow.schema.datatypes import ANY_TEXT, Context, Datatype, Link
from hedgerow.schema.grammar import Assertion, AttributeType, ElementType, Grammar, Refusal, Value, open_type
from hedgerow.schema.names import ANY_NAME, NameClass
from hedgerow.schema.patterns import EMPTY, NOTHING, TEXT, Pattern, choice, interleave, optional, repeat, sequence
from hedgerow.schema.xsd.components import Attribute, Declaration, Type
from hedgerow.schema.xsd.constraints import type_label
from hedgerow.schema.xsd.derivation import derives, is_abstract, type_methods
from hedgerow.schema.xsd.keys import Keys
from hedgerow.schema.xsd.models import Models, Particle, Wildcard, with_open_content
from hedgerow.schema.xsd.modules import described
from hedgerow.schema.xsd.references import XSI_ATTRIBUTES
from hedgerow.schema.xsd.simple import Simple
from hedgerow.schema.xsd.source import ANY_TYPE, ERROR_TYPE, Node
from hedgerow.schema.xsd.typed import Typed
from hedgerow.schema.xsd.values import Values, preset_of
from hedgerow.syntax.names import BLANKS, expanded, is_qualified_name, local_of, namespace_of
from hedgerow.syntax.namespaces import XSI
from hedgerow.syntax.nodes import Element
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import likely_meant, listing, quoted

_TYPE, _NIL = expanded(XSI, "type"), expanded(XSI, "nil")
_ANY_VALUE = Value(ANY_TEXT)


@dataclass(eq=False, slots=True)
class _Use:
    """An element declaration as met at one place; `element` is None where a wildcard finds none."""

    names: NameClass
    element: Declaration | None
    priority: int
    sibling_type: Type | None
    """The type that the content model gives this name elsewhere, with which a wildcard's match must agree."""
    variants: dict[tuple[Type, bool], Typed] = field(default_factory=dict)

    @property
    def node(self) -> Node | None:
        return None if self.element is None else self.element.node

    @property
    def alternatives(self) -> list[tuple[Node, Type]]:
        return [] if self.element is None else self.element.alternatives


def _plain(datatype: Simple) -> Datatype:
    """The validator has short cuts for ANY_TEXT itself."""
    return ANY_TEXT if datatype.takes_any_text else datatype


def _is_id(datatype: Datatype) -> bool:
    return datatype.link is Link.DEFINES and datatype.is_single_link


class Compiler:
    def __init__(self, models: Models, values: Values, keys: Keys) -> None:
        self.models = models
        self.library = models.library
        self.values = values
        self.keys = keys
        self._any_type = self.library.types[ANY_TYPE]
        self._entries: dict[Hashable, ElementType] = {}
        self._attributes: dict[Type, Pattern] = {}
        self._children: dict[Type, Pattern] = {}
        self._skipped = open_type()
        self._skipped.is_skipped = True

    def grammar(self) -> Grammar:
        roots = (each for each in self.library.elements.values() if not each.node.flag("abstract"))
        grammar = Grammar(
            "XSD",
            choice(*map(self._declared, roots)),
            # Abstract elements, and those of types that only xsi:type can choose, are known all the same.
            declared=lambda: choice(
                *map(self._declared, (*self.library.elements.values(), *self.library.all_elements.values()))
            ),
            steering=frozenset((_TYPE, _NIL)),
            ignored=XSI_ATTRIBUTES,
        )
        grammar.typed_root = self._undeclared(ANY_NAME, "strict", 0, None)
        grammar.ids_name_parents = self.library.version != "1.0"
        return grammar

    def _declared(self, element: Declaration, priority: int = 0, sibling_type: Type | None = None) -> ElementType:
        key = element, priority, sibling_type
        if key not in self._entries:
            declaration = _Use(NameClass.of(element.name), element, priority, sibling_type)
            kind = self.models.substitutions.type_of(element)
            entry = self._variant(declaration, kind, False)
            entry.refine = partial(self._refine, declaration, kind)
            entry.variants = partial(self._variants, declaration, kind)
            entry.always_refined = bool(element.alternatives) or is_abstract(kind) or sibling_type is not None
            self._entries.setdefault(key, entry)
        return self._entries[key]

    def _undeclared(self, names: NameClass, process: str, priority: int, sibling_type: Type | None) -> ElementType:
        key = names, process, priority, sibling_type
        if key not in self._entries:
            declaration = _Use(names, None, priority, sibling_type)
            if process == "lax":
                entry: ElementType = self._variant(declaration, self._any_type, False)
            else:
                entry = ElementType(names, lambda: self._skipped.content if process == "skip" else NOTHING)
            entry.priority, entry.is_skipped = priority, process == "skip"
            if process != "skip":
                entry.refine = partial(self._refine, declaration, self._any_type if process == "lax" else None)
                entry.variants = partial(self._variants, declaration, self._any_type)
            self._entries[key] = entry
        return self._entries[key]

    def _variant(self, declaration: _Use, kind: Type, is_nil: bool) -> Typed:
        """The element type of a declaration under one of the types that it can take."""
        if (known := declaration.variants.get((kind, is_nil))) is not None:
            return known
        node, datatype = declaration.node, self.values.of(kind)
        if node and "fixed" in node.values:
            datatype = datatype or (self.values.text if kind.mixed else None)
        if node and datatype:
            datatype = self.values.with_preset(datatype, node)

        def content() -> Pattern:
            if is_nil or datatype is None:
                return sequence(self._attributes_of(kind), EMPTY if is_nil else self._children_of(kind))
            return sequence(self._attributes_of(kind), _ANY_VALUE if datatype.takes_any_text else Value(datatype))

        result = Typed(declaration.names, content, node.span if node else None)
        result.type_name, result.datatype, result.is_nil = kind.name, datatype, is_nil
        result.holds_text = datatype is not None or kind.mixed
        result.priority = declaration.priority
        result.allows_blanks = not (is_nil or (datatype is None and self.models.is_empty(kind)))
        result.identities = self.keys.of(node) if node else ()
        result.assertions = tuple(self._assertion(each, result) for each in _asserts(kind))
        return declaration.variants.setdefault((kind, is_nil), result)

    def _variants(self, declaration: _Use, declared: Type) -> Iterator[tuple[dict[str, str], Typed]]:
        node = declaration.node
        bases = [declared, *(kind for _, kind in declaration.alternatives)]
        named = self.library.types.items()
        derived = [({_TYPE: name}, kind) for name, kind in named if any(derives(kind, base) for base in bases)]
        for attributes, kind in [*(({}, base) for base in bases), *derived]:
            if not is_abstract(kind) and kind.name != ERROR_TYPE:
                yield attributes, self._variant(declaration, kind, False)
                if node and node.flag("nillable"):
                    yield {**attributes, _NIL: "true"}, self._variant(declaration, kind, True)

    def _assertion(self, node: Node, typing: Typed) -> Assertion:
        expression = self.values.expression(node)

        def check(element: Element) -> tuple[str, Span] | None:
            if expression.holds_for_element(element, typing):
                return None
            return (
                f"<{element.name}> does not meet the condition {quoted(expression.source, 120)}",
                node.element.value_span("test"),
            )

        return check

    def _refine(
        self,
        declaration: _Use,
        kind: Type | None,
        attributes: Mapping[str, str],
        inherited: Mapping[str, str],
        context: Context,
    ) -> ElementType:
        """`kind` is the declared type; None where only xsi:type can supply one."""
        node = declaration.node
        if kind is None:
            if _TYPE not in attributes:
                raise Refusal("This element is not declared, and has no xsi:type")
            kind = self._any_type
        for test, alternative in declaration.alternatives:
            if "test" not in test.values or self.values.expression(test).holds_for_tag(
                declaration.names.listed[0], {**inherited, **attributes}, context
            ):
                kind = alternative
                if kind.name == ERROR_TYPE:
                    why = f"where {test.written('test')} holds" if "test" in test.values else "with these attributes"
                    raise Refusal(f"The schema does not allow this element {why}")
                break
        if _TYPE in attributes:
            kind = self._named_type(attributes[_TYPE].strip(BLANKS), kind, node, context)
        if is_abstract(kind):
            raise Refusal(self._abstract(kind, context), _TYPE)
        sibling = declaration.sibling_type
        if sibling is not None and (node or _TYPE in attributes) and not derives(kind, sibling):
            raise Refusal("This element has another type than the others of its name here", _TYPE)
        return self._variant(declaration, kind, node is not None and _is_nil(attributes, node))

    def _named_type(self, text: str, declared: Type, node: Node | None, context: Context) -> Type:
        name = context.scope.expand(text) if is_qualified_name(text) else None
        if name is None:
            raise Refusal(f"{quoted(text)} is not a type's name with a declared prefix", _TYPE)
        kind = self.library.types.get(name)
        if kind is None:
            twin = next((each for each in self.library.types if each != name and local_of(each) == local_of(name)), "")
            meant = likely_meant(text, self._options(declared, context))
            advice = f"; did you mean '{meant[0]}'?" if meant else ""
            if twin:
                advice = f" in {described(namespace_of(name))}, but has one in {described(namespace_of(twin))}"
            raise Refusal(f"The schema has no type {quoted(text)}{advice}", _TYPE)
        if not derives(kind, declared):
            raise Refusal(f"The type {quoted(text)} is not derived from {type_label(declared)}", _TYPE)
        if not derives(kind, declared, type_methods(declared, "block") | (node.methods("block") if node else set())):
            raise Refusal(f"The schema blocks the use of {quoted(text)} in place of {type_label(declared)}", _TYPE)
        return kind

    def _options(self, declared: Type, context: Context) -> list[str]:
        types = self.library.types.items()
        names = (
            name
            for name, kind in types
            if "#" not in local_of(name) and not is_abstract(kind) and derives(kind, declared)
        )
        return [context.scope.spell(name) or local_of(name) for name in names]

    def _abstract(self, kind: Type, context: Context) -> str:
        options = listing(map(quoted, self._options(kind, context)))
        return f"The type {type_label(kind)} is abstract" + (f"; set xsi:type to {options}" if options else "")

    def _attributes_of(self, kind: Type) -> Pattern:
        if kind.is_simple:
            return EMPTY
        if kind not in self._attributes:
            # An extension cannot take an attribute away.
            base = kind.base_type.attributes if kind.base_type and kind.derivation == "extension" else {}
            uses = {name: each for name, each in (*base.items(), *kind.attributes.items()) if each.use != "prohibited"}
            parts = [
                self._attribute(each) if each.use == "required" else optional(self._attribute(each))
                for each in uses.values()
            ]
            if wildcard := self.models.attribute_wildcard(kind):
                has_id = any(_is_id(self.values.simple(each.type)) for each in uses.values())
                parts.append(self._any_attributes(wildcard.names - NameClass.of(*uses), wildcard.process, has_id))
            self._attributes[kind] = interleave(*parts)
        return self._attributes[kind]

    def _attribute(self, attribute: Attribute, has_default: bool = True) -> AttributeType:
        nodes = attribute.nodes
        preset = preset_of(*nodes) if has_default and attribute.use != "required" else None
        datatype = self.values.with_preset(self.values.simple(attribute.type), *nodes)
        result = AttributeType(NameClass.of(attribute.name), _plain(datatype), nodes[-1].span, preset and preset[0])
        result.inheritable = attribute.is_inheritable
        return result

    def _any_attributes(self, names: NameClass, process: str, has_id: bool) -> Pattern:
        known = {n: each for n, each in self.library.attributes.items() if process != "skip" and n in names}
        others = names - NameClass.of(*known)
        rest = AttributeType(others, ANY_TEXT) if others and process != "strict" else NOTHING
        options = [self._attribute(each, has_default=False) for each in known.values()]
        # In XSD 1.0 an element has at most one ID.
        ids = [each for each in options if self.library.version == "1.0" and _is_id(each.datatype)]
        many = repeat(choice(*(each for each in options if each not in ids), rest))
        return many if has_id else interleave(many, optional(choice(*ids)))

    def _children_of(self, kind: Type) -> Pattern:
        if kind not in self._children:
            particle = self.models.of_type(kind)
            assert particle is not None
            model = self._model(particle, kind)
            self._children[kind] = interleave(model, TEXT) if kind.mixed else model
        return self._children[kind]

    def _model(self, particle: Particle, kind: Type) -> Pattern:
        extra = self.models.open_content(kind)
        wildcards = [leaf.wildcard for leaf in particle.leaves() if leaf.wildcard]
        competes = self.library.version != "1.0" and (wildcards or extra)
        siblings = self.models.siblings(particle) if competes else {}
        local_types = self._local_types(kind) if competes else {}

        def leaf(part: Particle) -> Pattern:
            if part.wildcard:
                return self._any_element(part.wildcard, -1, siblings, local_types, NameClass.of(*siblings))
            return choice(*map(self._declared, self.models.members(part)))

        model = particle.pattern(leaf)
        if extra is None:
            return model
        stronger = NameClass.of(*siblings)
        for wildcard in wildcards:
            stronger |= wildcard.names
        others = self._any_element(extra.wildcard, -2, siblings, local_types, stronger)
        return with_open_content(model, others, extra.interleaves)

    def _local_types(self, kind: Type | None) -> dict[str, Type]:
        """The type of each name in the content model of a type, or else of its bases."""
        found: dict[str, Type] = {}
        while kind is not None and (particle := self.models.of_type(kind)) is not None:
            siblings = self.models.siblings(particle).items()
            found = {name: self.models.substitutions.type_of(each) for name, each in siblings} | found
            kind = kind.base_type
        return found

    def _any_element(
        self,
        wildcard: Wildcard,
        priority: int,
        siblings: Mapping[str, Declaration],
        local_types: Mapping[str, Type],
        stronger: NameClass,
    ) -> Pattern:
        """Global declarations keep their usual types, unless a `stronger` part competes for their names."""
        names = wildcard.names - NameClass.of(*siblings) if wildcard.bars_siblings else wildcard.names
        if wildcard.process == "skip":
            return self._undeclared(names, "skip", priority, None) if names else NOTHING
        known = {name: each for name, each in self.library.elements.items() if name in names}
        options = [
            self._declared(each, priority if name in stronger else 0, local_types.get(name))
            for name, each in known.items()
            if not each.node.flag("abstract")
        ]
        local = [name for name in local_types if name in names and name not in known]
        options += (self._undeclared(NameClass.of(n), wildcard.process, priority, local_types[n]) for n in local)
        if others := names - NameClass.of(*known, *local):
            options.append(self._undeclared(others, wildcard.process, priority, None))
        return choice(*options)


def _asserts(kind: Type | None) -> list[Node]:
    found: list[Node] = []
    while kind is not None and not kind.is_simple and (node := kind.node):
        found, kind = node.body.all("assert") + found, kind.base_type
    return found


def _is_nil(attributes: Mapping[str, str], declaration: Node) -> bool:
    if _NIL not in attributes:
        return False
    text = attributes[_NIL].strip(BLANKS)
    if not declaration.flag("nillable"):
        raise Refusal("This element is not nillable, so it cannot have xsi:nil", _NIL)
    if text not in ("true", "false", "1", "0"):
        raise Refusal(f"{quoted(text)} is not a value for xsi:nil; expected 'true' or 'false'", _NIL)
    if text in ("true", "1") and "fixed" in declaration.values:
        raise Refusal("An element with a fixed value cannot be nil", _NIL)
    return text in ("true", "1")
