"""The names in an XML document: tags, attributes, prefixes, entities, IDs and keys."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from hedgerow.assist.items import Refused, Replacement, Subject
from hedgerow.assist.markup.guide import guides, mended_tokens, named, typed_tag
from hedgerow.assist.markup.keys import key_subjects
from hedgerow.assist.markup.prefixes import prefix_subject
from hedgerow.assist.markup.spot import Spot, spot_at, tag_names
from hedgerow.assist.schemas.documentation import name_in
from hedgerow.assist.schemas.subjects import declared_type, renamed_in_schema
from hedgerow.assist.schemas.uses import entity_uses
from hedgerow.schema.builtin import is_builtin
from hedgerow.schema.grammar import AttributeType, ElementType
from hedgerow.syntax.names import is_qualified_name
from hedgerow.syntax.nodes import View
from hedgerow.syntax.tokens import Kind
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import quoted
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument

_MOST_LISTED = 5_000
_NEAR = 20_000


def markup_subjects(document: Document, offset: int) -> Iterator[Subject]:
    spot = spot_at(document.view(), offset) if isinstance(document, XmlDocument) else None
    if spot is None or not isinstance(document, XmlDocument):
        return
    if spot.reference is not None:
        yield from _entity(document, spot)
    elif spot.is_value:
        yield from key_subjects(document, spot.element, offset)
    elif prefix := prefix_subject(spot, offset):
        yield prefix
    else:
        yield _name(document, spot)


def _name(document: XmlDocument, spot: Spot) -> Subject:
    element, attribute = spot.element, spot.attribute
    own = [spot.span] if attribute else tag_names(element)

    def declarations() -> Iterator[Span]:
        for tag in filter(None, (typed_tag(guide, element.tag) for guide in guides(document))):
            name = tag.attribute_name(attribute.name) if attribute else tag.name
            kinds: list[ElementType] | list[AttributeType]
            kinds = tag.attribute_types(attribute.name) if attribute else named(tag.types)
            for span in filter(None, (each.declaration for each in kinds)):
                if not is_builtin(span.buffer.path):
                    yield name_in(span, name, tag.context.dtd)

    def rename(name: str) -> list[Replacement]:
        if not is_qualified_name(name):
            raise Refused(f"{quoted(name)} is not a possible name.")
        if attribute and name != attribute.name and name in (each.name for each in element.tag.attributes):
            raise Refused(f"<{element.name}> already has the attribute {quoted(name)}.")
        return [Replacement(span, name) for span in own]

    namesakes = partial(_namesakes, element.view, element.name, attribute.name if attribute else None)
    return Subject(
        spot.span,
        definitions=lambda: list(declarations()) or [span for span in own if span != spot.span],
        type_definitions=lambda: [each for span in declarations() for each in declared_type(document, span)],
        occurrences=lambda: [*declarations(), *islice(namesakes(), _MOST_LISTED)],
        highlights=lambda: own,
        rename=rename,
    )


def _namesakes(view: View, element: str, attribute: str | None) -> Iterator[Span]:
    for token in mended_tokens(view, re.compile(f"<{re.escape(element)}")):
        if token.kind in (Kind.START, Kind.EMPTY) and token.name == element:
            if attribute is None:
                yield Span(view.buffer, token.name_start, token.name_end)
            for each in token.attributes if attribute else ():
                if each.name == attribute:
                    yield Span(view.buffer, token.start + each.start, token.start + each.name_end)


def _entity(document: XmlDocument, spot: Spot) -> Iterator[Subject]:
    view, buffer = spot.element.view, document.buffer
    span = Span(buffer, spot.span.start + 1, spot.span.end - 1)
    name = buffer.slice(span.start, span.end)
    if (entity := view.entities.dtd.entities.get(name)) is None:
        return
    # The DTD was read from a copy of the prolog, which later edits have left behind.
    is_own = entity.span.buffer.path == buffer.path
    declaration = Span(buffer, entity.span.start, entity.span.end) if is_own else entity.span

    def near() -> Iterator[Span]:
        start = max(0, span.start - _NEAR)
        for match in re.finditer(f"&({re.escape(name)});", buffer.slice(start, span.end + _NEAR)):
            yield Span(buffer, start + match.start(1), start + match.end(1))

    yield Subject(
        span,
        definitions=lambda: [declaration],
        occurrences=lambda: [declaration, *islice(entity_uses(view, name), _MOST_LISTED)],
        highlights=lambda: [declaration, *near()],
        rename=partial(renamed_in_schema, document, declaration),
    )
