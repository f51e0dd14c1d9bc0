"""Where the workspace's documents use what a schema declares."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from hedgerow.assist.items import Refused
from hedgerow.assist.markup.guide import mended_tokens, typed_tokens
from hedgerow.assist.schemas.documentation import name_in
from hedgerow.assist.schemas.family import own_module, quiet_resolver, workspace_files
from hedgerow.assist.schemas.mentions import Mention, Sort
from hedgerow.schema.grammar import AttributeType, ElementType, Grammar
from hedgerow.schema.locations import is_url, short_name
from hedgerow.syntax.dtd import Unavailable
from hedgerow.syntax.names import expanded, local_of
from hedgerow.syntax.namespaces import XSI
from hedgerow.syntax.nodes import View
from hedgerow.syntax.tokens import Kind
from hedgerow.text.diagnostics import Span
from hedgerow.text.work import pulse
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import BY_EXTENSION, Language, extension
from hedgerow.workspace.opening import document_for
from hedgerow.workspace.xml_document import XmlDocument

Place = tuple[str, int]


def entity_uses(view: View, name: str) -> Iterator[Span]:
    reference = re.compile(f"&({re.escape(name)});")
    for token in mended_tokens(view, reference):
        if token.kind in (Kind.TEXT, Kind.START, Kind.EMPTY):
            for match in reference.finditer(token.text):
                yield Span(view.buffer, token.start + match.start(1), token.start + match.end(1))


def document_uses(origin: Document, mentions: list[Mention], must_be_whole: bool = False) -> Iterator[Span]:
    """`mentions` are all of one thing. This reads every document that has its name anywhere."""
    subject = mentions[0]
    places = {(each.span.buffer.path, each.span.start) for each in mentions}
    for document in _dependents(origin, subject, {path for path, _ in places}):
        view = document.view()
        is_unread = any(not each.grammar and each.language is not Language.SCHEMATRON for each in document.schemas)
        if must_be_whole and is_unread and subject.sort is not Sort.ENTITY:
            name = short_name(document.buffer.path)
            raise Refused(f"Mend the schema's errors first: until then, the uses in {name} cannot be told.")
        if subject.sort is Sort.ENTITY:
            entity = view.entities.dtd.entities.get(subject.name)
            if entity is None or (entity.span.buffer.path, entity.span.start) not in places:
                continue
            yield from entity_uses(view, subject.name)
        for grammar in (each.grammar for each in document.schemas if each.grammar and subject.sort is not Sort.ENTITY):
            yield from _uses(view, grammar, subject, places)
        if not subject.is_local and (doctype := own_module(document)) is not None:
            yield from (each.span for each in doctype.mentions if each.holder is None and each.agrees_with(subject))


def _dependents(origin: Document, subject: Mention, paths: set[str]) -> Iterator[XmlDocument]:
    if subject.sort not in (Sort.ELEMENT, Sort.ATTRIBUTE, Sort.ENTITY, Sort.TYPE):
        return
    own = origin.buffer.path
    is_instance = isinstance(origin, XmlDocument) and extension(own) not in BY_EXTENSION
    if is_instance and isinstance(origin, XmlDocument):
        yield origin
    resolver = quiet_resolver(origin)
    for path in () if is_instance and paths == {own} else workspace_files(origin.workspace, [own]):
        pulse()
        if path == own or extension(path) in BY_EXTENSION or (is_url(path) and path not in resolver.store.unsaved):
            continue
        with suppress(Unavailable):
            buffer = resolver.read(path)
            if subject.name in buffer.text and isinstance(other := document_for(origin.workspace, buffer), XmlDocument):
                other.view()
                if any(map(other.depends_on, paths)):
                    yield other


def _uses(view: View, grammar: Grammar, subject: Mention, places: set[Place]) -> Iterator[Span]:
    buffer, name = view.buffer, subject.name
    known: dict[ElementType | AttributeType, bool] = {}

    def is_it(kind: ElementType | AttributeType) -> bool:
        if kind not in known:
            span = kind.declaration and name_in(kind.declaration, name, view.entities.dtd)
            known[kind] = span is not None and (span.buffer.path, span.start) in places
        return known[kind]

    def has_name(written: str) -> bool:
        return (local_of(written) if grammar.has_namespaces else written) == name

    def ending(end: int) -> Span:
        return Span(buffer, end - len(name), end)

    open_tags: list[bool] = []
    for token, tag in typed_tokens(view, grammar, mended_tokens(view)):
        if token.kind is Kind.END and open_tags and open_tags.pop() and has_name(token.name):
            yield ending(token.name_end)
        if tag is None:
            continue
        matches = subject.sort is Sort.ELEMENT and has_name(token.name) and any(map(is_it, tag.types))
        open_tags += [matches] * (token.kind is Kind.START)
        if matches:
            yield ending(token.name_end)
        for each in token.attributes if subject.sort is not Sort.ELEMENT and name in token.text else ():
            if (
                subject.sort is Sort.ATTRIBUTE
                and has_name(each.name)
                and any(map(is_it, tag.attribute_types(each.name)))
            ):
                yield ending(token.start + each.name_end)
            is_type = subject.sort is Sort.TYPE and tag.attribute_name(each.name) == expanded(XSI, "type")
            if is_type and tag.context.scope.expand(each.raw.strip()) == expanded(subject.namespace, name):
                yield ending(token.start + each.value_start + len(each.raw.rstrip()))
