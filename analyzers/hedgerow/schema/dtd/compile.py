"""Compile DTD declarations to the grammar: one type for each name."""

from hedgerow.schema.dtd.datatypes import datatype_of
from hedgerow.schema.grammar import AttributeType, ElementType, Grammar
from hedgerow.schema.names import NameClass
from hedgerow.schema.patterns import (
    EMPTY,
    NOTHING,
    TEXT,
    Pattern,
    choice,
    interleave,
    optional,
    repeat,
    sequence,
)
from hedgerow.syntax.dtd import AttributeDeclaration, Dtd, Model

LANGUAGE = "DTD"
_BOUNDS = {"": (1, 1), "?": (0, 1), "*": (0, None), "+": (1, None)}


def compile_dtd(dtd: Dtd) -> Grammar:
    """Any declared element may be the root: see `Grammar.rooted`."""
    types: dict[str, ElementType] = {}

    def type_of(name: str) -> ElementType:
        if name not in types:
            declaration = dtd.elements.get(name)
            types[name] = ElementType(
                NameClass.of(name), lambda: content(name), declaration.span if declaration else None
            )
            types[name].allows_blanks = not (declaration and declaration.model.is_empty)
        return types[name]

    def content(name: str) -> Pattern:
        if name not in dtd.elements:
            return NOTHING
        return interleave(*map(_attribute, dtd.attributes.get(name, {}).values()), pattern(dtd.elements[name].model))

    def pattern(model: Model) -> Pattern:
        if model.is_keyword:
            return EMPTY if model.is_empty else interleave(TEXT, repeat(declared))
        if model.is_mixed:
            return interleave(TEXT, repeat(choice(*(type_of(item.name) for item in model.items[1:]))))
        group = sequence if model.name == "," else choice
        return repeat(group(*map(pattern, model.items)) if model.items else type_of(model.name), *_BOUNDS[model.occurs])

    declared = choice(*map(type_of, dtd.elements))
    return Grammar(LANGUAGE, declared, has_namespaces=False)


def _attribute(declaration: AttributeDeclaration) -> Pattern:
    names = NameClass.of(declaration.name)
    attribute = AttributeType(names, datatype_of(declaration), declaration.span, declaration.default)
    return attribute if declaration.presence == "#REQUIRED" else optional(attribute)
