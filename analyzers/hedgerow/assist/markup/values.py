"""Complete the value of an attribute or the text of an element."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from hedgerow.assist.items import Category, Completion
from hedgerow.assist.markup import keys, nearby
from hedgerow.assist.markup.attributes import common_attributes
from hedgerow.assist.markup.cursor import Cursor, Part
from hedgerow.assist.markup.request import Request
from hedgerow.assist.paths import file_paths
from hedgerow.assist.schemas.completion import component_names, type_names
from hedgerow.assist.schemas.documentation import value_documentation
from hedgerow.assist.snippets import literal
from hedgerow.schema import builtin
from hedgerow.schema.datatypes import Context, Datatype, Link
from hedgerow.schema.grammar import NO_GRAMMAR
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.names import expanded, local_of, namespace_of
from hedgerow.syntax.namespaces import XINCLUDE, XSI, is_declaration
from hedgerow.text.diagnostics import Span
from hedgerow.validation.frames import Frame
from hedgerow.validation.identity import Field
from hedgerow.validation.validation import Validation

PATH_ATTRIBUTES = frozenset(("href", "src", "fileref", "schemaLocation", "noNamespaceSchemaLocation"))
_KNOWN_NAMESPACES = (*builtin.FILES, XSI, XINCLUDE, "http://www.w3.org/1999/xlink", "http://www.w3.org/1999/xhtml")


def attribute_values(request: Request) -> Iterator[Completion]:
    cursor = request.cursor
    quote = cursor.quote or request.preferences.quote
    for each in _attribute_values(request, quote) if request.tags else ():
        text = literal(each.label) if each.snippet is None else each.snippet
        if cursor.part is Part.AFTER_EQUALS:
            each = replace(each, snippet=f"{quote}{text}{'$0' * each.asks_again}{quote}")
        elif not cursor.is_closed and not each.asks_again:
            each = replace(each, snippet=text + quote)
        yield each


def _attribute_values(request: Request, quote: str) -> Iterator[Completion]:
    cursor, tag = request.cursor, request.tags[0]
    guide, parent = request.frames[0]
    name = tag.attribute_name(cursor.attribute)
    whole, word = _on_line(cursor, cursor.start, cursor.end), _word(cursor, cursor.start, cursor.end)
    others = {key: value for key, value in request.values.items() if key != cursor.attribute}
    types = tag.after_attributes(others).attributes_named(name) or tag.attribute_types(cursor.attribute)
    types = [each for each in common_attributes(request) if name in each.names] or types
    for each in types:
        yield from _choices(request, each.datatype, each.declaration, tag.context, whole, word, quote)
    if any(each.datatype.link is Link.USES for each in types):
        yield from _references(request, guide, None, parent, word, quote)
    watch = parent.around.watch.child(tag.name, tag.types[0].identities if len(tag.types) == 1 else ())
    for field, names in watch.attribute_fields:
        if name in names:
            yield from _references(request, guide, field, parent, whole, quote)
    yield from component_names(request.document, tag, cursor.attribute, word)
    if name == expanded(XSI, "type"):
        yield from type_names(request.document, parent.state.children_named(tag.name), tag.context, whole)
    elif name == expanded(XSI, "schemaLocation"):
        if len(cursor.buffer.slice(cursor.start, word.start).split()) % 2:
            yield from file_paths(cursor.buffer, word.start, cursor.offset, (".xsd",))
        else:
            yield from _texts(filter(None, tag.context.scope.bindings.values()), Category.NAMESPACE, word, quote)
    elif is_path(tag.name, cursor.attribute):
        yield from file_paths(cursor.buffer, whole.start, cursor.offset, (".xsd",) * name.endswith("Location"))
    elif is_declaration(cursor.attribute) and tag.grammar.has_namespaces:
        used = (namespace_of(name) for name in tag.grammar.by_name)
        yield from _texts(filter(None, [*dict.fromkeys(used), *_KNOWN_NAMESPACES]), Category.NAMESPACE, whole, quote)
    elif tag.grammar is NO_GRAMMAR:
        seen = (each.raw for each in nearby.attributes(cursor) if each.name == cursor.attribute and each.raw)
        for raw in list(dict.fromkeys(seen))[: keys.MOST_OFFERED]:
            if quote not in raw and raw.isprintable():
                yield Completion(raw, Category.VALUE, whole.start, whole.end)


def is_path(element: str, attribute: str) -> bool:
    """`element` is an expanded name."""
    in_catalog = namespace_of(element) == builtin.CATALOG and attribute in ("uri", "catalog")
    return in_catalog or local_of(attribute) in PATH_ATTRIBUTES


def content_values(request: Request) -> Iterator[Completion]:
    cursor = request.cursor
    for guide, frame in request.frames[:1]:
        before = cursor.buffer.slice(cursor.offset - 200, cursor.offset)
        start = cursor.offset - len(re.split(r"[>\r\n]", before)[-1].lstrip())
        end = cursor.offset + len(
            re.split(r"[<\r\n]", cursor.buffer.slice(cursor.offset, cursor.offset + 200))[0].rstrip()
        )
        whole, word = Span(cursor.buffer, start, end), _word(cursor, start, end)
        for value in frame.state.values:
            declaration = frame.type.declaration if frame.type else None
            yield from _choices(request, value.datatype, declaration, frame.around.context, whole, word, "")
            if value.datatype.link is Link.USES:
                yield from _references(request, guide, None, frame, word, "")
        for field in frame.around.watch.content_fields:
            yield from _references(request, guide, field, frame, whole, "")


def _choices(
    request: Request,
    datatype: Datatype,
    declaration: Span | None,
    context: Context,
    whole: Span,
    word: Span,
    quote: str,
) -> Iterator[Completion]:
    # Of a union or a list, the values that its parts name are a start.
    parts = [datatype] if datatype.choices else list(getattr(datatype, "members", ()))
    item = getattr(datatype, "item", None)
    span = word if item and not parts else whole
    texts = [text for each in parts or filter(None, [item]) for text in each.choices]
    if datatype.contextual:
        texts += [name for name, each in context.dtd.entities.items() if each.notation]
    for text in texts:
        if text and datatype.value(text, context) is not None:
            about = partial(value_documentation, declaration, text, request.preferences)
            yield Completion(text, Category.VALUE, span.start, span.end, literal(escaped(text, quote)), "", about)


def _references(
    request: Request, guide: Validation, field: Field | None, frame: Frame, span: Span, quote: str
) -> Iterator[Completion]:
    key = field.identity.refers_to if field else None
    if field is None or key is not None:
        scopes = {each.token for each in frame.key_scopes if field and field.identity in each.identities}
        typed = span.buffer.slice(span.start, request.cursor.offset)
        yield from keys.references(guide, (key, field.number) if key and field else None, scopes, span, typed, quote)


def _texts(texts: Iterable[str], category: Category, span: Span, quote: str) -> Iterator[Completion]:
    return (Completion(each, category, span.start, span.end, literal(escaped(each, quote))) for each in texts)


def _on_line(cursor: Cursor, start: int, end: int) -> Span:
    return _up_to(r"[\r\n]", cursor, start, end)


def _word(cursor: Cursor, start: int, end: int) -> Span:
    return _up_to(r"\s", cursor, start, end)


def _up_to(stop: str, cursor: Cursor, start: int, end: int) -> Span:
    buffer, offset = cursor.buffer, cursor.offset
    before, after = re.split(stop, buffer.slice(start, offset))[-1], re.split(stop, buffer.slice(offset, end))[0]
    return Span(buffer, offset - len(before), offset + len(after))
