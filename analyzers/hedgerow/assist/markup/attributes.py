"""Complete the names of attributes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from hedgerow.assist import snippets
from hedgerow.assist.graph.guide import seen_attributes
from hedgerow.assist.items import Category, Completion
from hedgerow.assist.markup import nearby
from hedgerow.assist.markup.describing import about_attribute
from hedgerow.assist.markup.guide import Typed
from hedgerow.assist.markup.request import Request
from hedgerow.assist.markup.skeletons import Writer
from hedgerow.schema.automaton import start_of
from hedgerow.schema.builtin import common_grammar
from hedgerow.schema.grammar import NO_GRAMMAR, AttributeType, ElementType
from hedgerow.schema.patterns import symbols
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.names import namespace_of
from hedgerow.syntax.namespaces import XSI


def attribute_names(request: Request) -> Iterator[Completion]:
    if not request.tags:
        return
    cursor, tag = request.cursor, request.tags[0]
    state = tag.after_attributes(request.values)
    missing = {each for group in state.missing_attributes for each in group}
    taken = {tag.attribute_name(each.name) for each in cursor.attributes}
    others = [(each, each.after_attributes(request.values)) for each in request.tags[1:]]
    quote = request.preferences.quote
    has_value = cursor.following().lstrip().startswith("=")

    def completion(label: str, declaration: str = "", value: str | None = None) -> Completion:
        filled = "$1" if value is None else snippets.literal(escaped(value, quote))
        snippet = snippets.literal(label) + ("" if has_value else f"={quote}{filled}{quote}{declaration}")
        asks_again = value is None and not has_value
        return Completion(label, Category.ATTRIBUTE, cursor.start, cursor.end, snippet, asks_again=asks_again)

    for attribute in [*sorted(state.attributes, key=lambda each: each not in missing), *common_attributes(request)]:
        for name in attribute.names.listed:
            label, declaration, _ = Writer(tag.grammar, quote).spelt(name, tag.context.scope, attribute=True)
            is_shared = all(its.attributes_named(each.attribute_name(label)) or declaration for each, its in others)
            if name not in taken and is_shared:
                choices = attribute.datatype.choices
                is_fixed = len(choices) == 1 and len(state.attributes_named(name)) == 1
                yield replace(
                    completion(label, declaration, choices[0] if is_fixed else None),
                    detail="required" if attribute in missing else "",
                    documentation=partial(
                        about_attribute, attribute, name, attribute in missing, tag.context, request.preferences
                    ),
                )
    if not tag.types or any(each.names.is_wildcard for each in state.attributes):
        seen = seen_attributes(request)
        for name in dict.fromkeys([*seen, *(each.name for each in nearby.attributes(cursor))]):
            if tag.attribute_name(name) not in taken and (not tag.types or tag.attribute_types(name)):
                yield replace(completion(name), detail=seen.get(name, ""))
    if tag.grammar.has_namespaces and request.frames[0][1].depth == 0:
        if "xmlns" not in request.values:
            yield completion("xmlns")
        if XSI not in tag.context.scope.bindings.values():
            yield completion("xmlns:xsi", value=XSI)
        yield from _prefixes(request, tag)


def common_attributes(request: Request) -> list[AttributeType]:
    """Those of XML and XSD themselves, where no declaration is needed for them."""
    grammar, is_root = request.tags[0].grammar, request.frames[0][1].depth == 0
    common = common_grammar() if grammar is NO_GRAMMAR or grammar.ignored else None
    found = []
    for attribute in start_of(symbols(common.start, ElementType)).attributes if common else ():
        name = attribute.names.listed[0]
        if name.endswith("Location"):
            found += [attribute] * is_root
        elif namespace_of(name) == XSI:
            found += [attribute] * (name in grammar.ignored and XSI in request.tags[0].context.scope.bindings.values())
        elif grammar is NO_GRAMMAR:
            found.append(attribute)
    return found


def _prefixes(request: Request, tag: Typed) -> Iterator[Completion]:
    """A declaration for the prefix of the tag itself, if that has none."""
    prefix, colon, _ = request.cursor.name.partition(":")
    if colon and prefix not in tag.context.scope.bindings:
        quote, cursor = request.preferences.quote, request.cursor
        snippet = f"xmlns:{snippets.literal(prefix)}={quote}$1{quote}"
        yield Completion(f"xmlns:{prefix}", Category.NAMESPACE, cursor.start, cursor.end, snippet, asks_again=True)
