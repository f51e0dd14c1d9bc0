"""The schemas that a document names itself, apart from its DOCTYPE."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.schema.hints import hinted
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.dtd import Address
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.names import namespace_of
from hedgerow.syntax.start_tags import StartTag
from hedgerow.syntax.tokens import Token, attributes_in
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span
from hedgerow.workspace.languages import BY_EXTENSION, BY_MEDIA_TYPE, BY_NAMESPACE, Language, extension


class Wanted(NamedTuple):
    """A schema to bind, and the place in the document that answers for it."""

    address: Address
    language: Language | None
    span: Span


def from_models(models: list[Token], buffer: Buffer, entities: Entities) -> Iterator[Wanted]:
    for token in models:
        written = {attribute.name: attribute for attribute in attributes_in(token.text)}
        values = {name: entities.value(attribute.raw, lambda _: None) for name, attribute in written.items()}
        # A `group` is only for those who ask for it by name.
        if values.get("href") and not values.get("group"):
            href = written["href"]
            span = Span(buffer, token.start + href.value_start, token.start + href.value_end)
            language = BY_MEDIA_TYPE.get(values.get("type", "")) or BY_NAMESPACE.get(values.get("schematypens", ""))
            if language is Language.RELAX_NG and BY_EXTENSION.get(extension(values["href"])) is Language.COMPACT:
                language = Language.COMPACT
            yield Wanted(Address(values["href"], None, buffer.path), language, span)


def from_locations(root: StartTag, buffer: Buffer, resolver: Resolver) -> Iterator[Wanted]:
    """`xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation`. A catalog's entry for the namespace comes first."""
    for given in root.attributes:
        for namespace, location in hinted(given):
            start = root.token.name_start
            span = Span(buffer, start, root.token.name_end)
            if given.written and (found := given.written.raw.rfind(location)) >= 0:
                start = root.token.start + given.written.value_start + found
                span = Span(buffer, start, start + len(location))
            mapped = namespace and resolver.catalogs.uri(namespace)
            if mapped and BY_EXTENSION.get(extension(mapped), Language.XSD) is Language.XSD:
                location = mapped
            yield Wanted(Address(location, None, buffer.path), Language.XSD, span)


def from_namespace(root: StartTag, buffer: Buffer, resolver: Resolver) -> Iterator[Wanted]:
    namespace = namespace_of(root.expanded or "")
    if namespace and (mapped := resolver.catalogs.uri(namespace)):
        yield Wanted(Address(mapped), None, Span(buffer, root.token.name_start, root.token.name_end))
