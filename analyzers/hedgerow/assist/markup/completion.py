"""Completion in an XML document: find out what is being written, and ask the part that knows about it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

from hedgerow.assist.items import Category, Completion
from hedgerow.assist.markup import attributes, elements, prolog, values
from hedgerow.assist.markup.cursor import Cursor, Part, cursor_at
from hedgerow.assist.markup.describing import about_entity
from hedgerow.assist.markup.request import Request
from hedgerow.assist.preferences import Preferences
from hedgerow.assist.snippets import literal
from hedgerow.syntax.entities import PREDEFINED
from hedgerow.syntax.names import NAME_CHARACTER
from hedgerow.text.wording import printable
from hedgerow.workspace.xml_document import XmlDocument

_REFERENCE = re.compile(rf"&({NAME_CHARACTER}*)\Z")
# Where each character that an editor asks after calls for an answer. Elsewhere it is just text.
_TRIGGERS = {
    "<": (Part.TAG_NAME, Part.DOCTYPE),
    " ": (Part.ATTRIBUTE_NAME, Part.INSTRUCTION),
    "/": (Part.END_TAG, Part.VALUE, Part.INSTRUCTION, Part.DOCTYPE),
    "!": (Part.DECLARATION, Part.DOCTYPE),
    "?": (Part.DECLARATION,),
    ":": (Part.TAG_NAME, Part.ATTRIBUTE_NAME, Part.VALUE),
    "&": (Part.CONTENT, Part.VALUE, Part.DOCTYPE),
}
_ELSE = (Part.VALUE, Part.INSTRUCTION, Part.DOCTYPE)


def markup_completions(
    document: XmlDocument, offset: int, preferences: Preferences, trigger: str
) -> Iterator[Completion]:
    cursor = cursor_at(document.view().tree, offset)
    request, part = Request(document, cursor, preferences), cursor.part
    if trigger and part not in _TRIGGERS.get(trigger, _ELSE):
        return
    if part in (Part.CONTENT, Part.VALUE) and (typed := _REFERENCE.search(cursor.buffer.slice(offset - 100, offset))):
        yield from _entities(document, cursor, offset - len(typed[1]), preferences)
    elif part is Part.CONTENT:
        yield from values.content_values(request)
        # A list that opens at every word of prose would be a nuisance.
        if not cursor.typed or all(each.state.after_text.is_dead for _, each in request.frames):
            yield from _markup(request)
    elif part is Part.TAG_NAME:
        yield from _markup(request)
    elif part is Part.END_TAG:
        yield from elements.end_tags(request)
    elif part is Part.ATTRIBUTE_NAME:
        yield from attributes.attribute_names(request)
    elif part in (Part.VALUE, Part.AFTER_EQUALS):
        yield from values.attribute_values(request)
    elif part is Part.DECLARATION:
        yield from (each for each in prolog.declarations(request) if each.label[0] == cursor.typed[0])
    elif part is Part.INSTRUCTION:
        yield from prolog.in_instruction(request)
    elif part is Part.DOCTYPE:
        yield from prolog.in_doctype(request)


def _markup(request: Request) -> Iterator[Completion]:
    yield from elements.start_tags(request)
    yield from elements.end_tags(request)
    yield from prolog.declarations(request)


def _entities(document: XmlDocument, cursor: Cursor, start: int, preferences: Preferences) -> Iterator[Completion]:
    rest = re.match(rf"{NAME_CHARACTER}*;", cursor.buffer.slice(cursor.offset, cursor.offset + 100))
    end = cursor.offset + (rest.end() if rest else 0)
    for name, character in PREDEFINED.items():
        yield Completion(name, Category.ENTITY, start, end, f"{name};", character)
    for name, entity in document.entities.dtd.entities.items():
        if entity.notation is None and (entity.value is not None or cursor.part is Part.CONTENT):
            detail = printable((entity.address.system_id if entity.address else entity.value or "")[:40])
            about = partial(about_entity, entity, preferences)
            yield Completion(name, Category.ENTITY, start, end, f"{literal(name)};", detail, about)
