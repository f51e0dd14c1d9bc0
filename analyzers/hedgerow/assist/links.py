"""The places in a file that name another file. They are asked for after every edit."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from hedgerow.assist.items import Link
from hedgerow.assist.markup.guide import mended_tokens
from hedgerow.assist.markup.values import PATH_ATTRIBUTES, is_path
from hedgerow.assist.rules.navigation import rule_links
from hedgerow.assist.schemas.family import location_of, own_module, quiet_resolver
from hedgerow.schema import downloads
from hedgerow.schema.builtin import CATALOG
from hedgerow.schema.locations import is_remote, is_url
from hedgerow.syntax.dtd import Address
from hedgerow.syntax.names import expanded, namespace_of
from hedgerow.syntax.tokens import Attribute, Kind
from hedgerow.text.diagnostics import Span
from hedgerow.text.work import pulse
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument

_MOST_LINKS = 2_000
_REACH = 1_000_000
_MAY_LINK = re.compile("|".join(PATH_ATTRIBUTES))


def links(document: Document) -> list[Link]:
    found = (each for source in _SOURCES for each in source(document))
    return list({each.span.start: each for each in islice(found, _MOST_LINKS)}.values())


def _files(document: Document) -> Iterator[Link]:
    """A link leads where the checker would look: through the catalogs, and to a download rather than its source."""
    resolver = quiet_resolver(document)
    module = own_module(document)
    imports = [(each.span, each.address) for each in module.imports] if module else []
    for span, address in chain(imports, _written(document)):
        pulse()
        location = location_of(address, resolver)
        if is_remote(location):
            copy = downloads.cached_path(location)
            yield Link(span, copy if os.path.isfile(copy) else location)
        elif not is_url(location) and os.path.isfile(location):
            yield Link(span, location)


def _written(document: Document) -> Iterator[tuple[Span, Address]]:
    if not isinstance(document, XmlDocument):
        return
    view, buffer = document.view(), document.buffer
    vocabulary = namespace_of(view.root.expanded_name) if view.root else ""
    for token in mended_tokens(view, None if vocabulary == CATALOG else _MAY_LINK, _REACH):
        for each in token.attributes if token.kind in (Kind.START, Kind.EMPTY, Kind.INSTRUCTION) else ():
            if is_path(expanded(vocabulary, "entry"), each.name):
                first = token.start + each.value_start
                for word in _locations(each):
                    target = view.entities.value(word[0], lambda _: None)
                    address = Address(target if is_url(target) else target.partition("#")[0], None, buffer.path)
                    yield Span(buffer, first + word.start(), first + word.end()), address


def _locations(attribute: Attribute) -> list[re.Match[str]]:
    if attribute.name.endswith(":schemaLocation"):
        return list(re.finditer(r"\S+", attribute.raw))[1::2]
    return list(re.finditer(r"\A[^#].*", attribute.raw))


# Each source gets every kind of document, and yields nothing for those that it does not know.
_SOURCES: list[Callable[[Document], Iterable[Link]]] = [rule_links, _files]
