"""Markdown about the elements, attributes and entities of a document, for hovers and completions."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator

from hedgerow.assist import markdown
from hedgerow.assist.items import Hover
from hedgerow.assist.markup.guide import guides, named, typed_tag
from hedgerow.assist.markup.spot import Spot, spot_at
from hedgerow.assist.preferences import Preferences
from hedgerow.assist.schemas.documentation import documentation, name_in, value_documentation
from hedgerow.assist.schemas.models import described_attribute, described_element
from hedgerow.schema.automaton import start_of
from hedgerow.schema.builtin import is_builtin
from hedgerow.schema.datatypes import Context
from hedgerow.schema.grammar import AttributeType, ElementType
from hedgerow.schema.locations import short_name
from hedgerow.syntax.dtd import Entity
from hedgerow.syntax.entities import PREDEFINED, REFERENCE, character
from hedgerow.text.diagnostics import Span
from hedgerow.workspace.xml_document import XmlDocument

_LONGEST_VALUE = 300


def about_element(kind: ElementType, name: str, context: Context, preferences: Preferences) -> str:
    return _joined(_notes(kind.declaration, name, context, preferences), described_element(kind, context.scope))


def about_attribute(
    kind: AttributeType, name: str, is_required: bool, context: Context, preferences: Preferences
) -> str:
    return _joined(_notes(kind.declaration, name, context, preferences), described_attribute(kind, is_required))


def about_entity(entity: Entity, preferences: Preferences) -> str:
    value = entity.value or ""
    if entity.address is not None:
        meaning = f"The file {markdown.code(entity.address.system_id)}"
    elif len(value) == 1:
        meaning = _character(value)
    else:
        meaning = (
            markdown.code(value[:_LONGEST_VALUE] + "…" * (len(value) > _LONGEST_VALUE)) if value.strip() else "Blank"
        )
    # In a set of characters, each comment follows its declaration.
    notes = "" if len(value) == 1 else documentation(entity.span, preferences)
    return _joined(meaning, notes, _source(entity.span))


def markup_hovers(document: XmlDocument, offset: int, preferences: Preferences) -> Iterator[Hover]:
    spot = spot_at(document.view(), offset)
    if spot is None:
        return
    if spot.reference is not None:
        name = spot.reference[1:-1]
        match = REFERENCE.fullmatch(spot.reference)
        if text := character(match) if match and name.startswith("#") else PREDEFINED.get(name):
            yield Hover(spot.span, _character(text))
        elif entity := document.entities.dtd.entities.get(name):
            yield Hover(spot.span, about_entity(entity, preferences))
        return
    yield from _declared(document, spot, preferences)


def _declared(document: XmlDocument, spot: Spot, preferences: Preferences) -> Iterator[Hover]:
    for tag in filter(None, (typed_tag(guide, spot.element.tag) for guide in guides(document))):
        kinds = named(tag.types)
        value = spot.span.buffer.slice(spot.span.start, spot.span.end).strip()
        if spot.attribute is None:
            for kind in kinds[:1]:
                if not spot.is_value:
                    about = about_element(kind, tag.name, tag.context, preferences)
                    yield Hover(spot.span, _joined(about, _source(kind.declaration)))
                elif start_of([kind]).forgiven.values:
                    yield from _hover(spot.span, value_documentation(kind.declaration, value, preferences))
            continue
        name = tag.attribute_name(spot.attribute.name)
        required = [group[0] for group in start_of(kinds).missing_attributes if len(group) == 1]
        for each in [each for each in tag.attribute_types(spot.attribute.name) if each.declaration][:1]:
            if spot.is_value:
                yield from _hover(spot.span, value_documentation(each.declaration, value, preferences))
            else:
                about = about_attribute(each, name, each in required, tag.context, preferences)
                yield Hover(spot.span, _joined(about, _source(each.declaration)))


def _notes(declaration: Span | None, name: str, context: Context, preferences: Preferences) -> str:
    """A DTD's comment may stand before the declaration, or before the parameter entity that holds the name."""
    spans = [declaration, name_in(declaration, name, context.dtd)] if declaration else []
    return next(filter(None, (documentation(each, preferences, name) for each in spans)), "")


def _hover(span: Span, text: str) -> list[Hover]:
    return [Hover(span, text)] if text else []


def _character(text: str) -> str:
    shown = f"{markdown.code(text)} " if text.isprintable() and text.strip() else ""
    return f"{shown}U+{ord(text):04X} {unicodedata.name(text, '').lower()}".strip()


def _source(declaration: Span | None) -> str:
    if declaration is None or is_builtin(declaration.buffer.path):
        return ""
    return f"*{markdown.plain(short_name(declaration.buffer.path))}, line {declaration.line}*"


def _joined(*paragraphs: str) -> str:
    return "\n\n".join(filter(None, paragraphs))
