"""Report the duplicates and the dangling references that the index holds, each on its value."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from hedgerow.schema.datatypes import Link
from hedgerow.schema.grammar import Grammar, Identity, Path
from hedgerow.syntax.blocks import Block
from hedgerow.syntax.entities import REFERENCE
from hedgerow.syntax.nodes import Element, View
from hedgerow.text.diagnostics import Note, Problem, Span
from hedgerow.text.wording import quoted
from hedgerow.validation import codes
from hedgerow.validation.frames import Outcome
from hedgerow.validation.identity import Key, declared_key
from hedgerow.validation.index import Fact, Index
from hedgerow.validation.report import offsets_in, trimmed


class Occurrence(NamedTuple):
    key: Hashable
    span: Span
    text: str


def link_problems(
    view: View, index: Index, outcomes: dict[Block, Outcome], grammar: Grammar, ids: bool, most: int
) -> Iterator[Problem]:
    def wanted(keys: Iterable[Hashable]) -> set[Hashable]:
        return {key for key in keys if ids or isinstance(key, Key)}

    first: dict[Hashable, Occurrence] = {}
    for each in occurrences(view, index, outcomes, Link.DEFINES, wanted(index.duplicates), 2 * most + 2):
        earlier = first.setdefault(each.key, each)
        note = Note(earlier.span, "The first one")
        if earlier is each:
            continue
        if isinstance(each.key, Key):
            message = f"{each.text} is already a value of '{each.key.identity.name}', on line {earlier.span.line}"
            yield codes.DUPLICATE_KEY.at(each.span, message, note, declared_key(each.key.identity))
        elif not (grammar.ids_name_parents and _named(view, earlier.span) == _named(view, each.span)):
            message = f"The ID {each.text} is already used on line {earlier.span.line}"
            yield codes.DUPLICATE_ID.at(each.span, message, note, key=each.key)
    for each in occurrences(view, index, outcomes, Link.USES, wanted(index.dangling), most + 1):
        if isinstance(each.key, Key):
            message = f"{each.text} matches no value of the key '{each.key.identity.name}'"
            yield codes.DANGLING_REFERENCE.at(each.span, message, declared_key(each.key.identity), key=each.key)
        else:
            yield codes.DANGLING_REFERENCE.at(each.span, f"No element has the ID {each.text}", key=each.key)


def _named(view: View, span: Span) -> int:
    """Where the element starts that the ID at this place names."""
    element = view.element_at(span.start)
    return element.parent.start if element.parent and span.start >= element.tag.end else element.start


def occurrences(
    view: View, index: Index, outcomes: dict[Block, Outcome], link: Link, keys: set[Hashable], most: int
) -> list[Occurrence]:
    """The first `most` places where the keys play this part, in document order."""
    blocks = {block for key in keys for block in index.blocks(link, key)}
    found: dict[Occurrence, int] = defaultdict(int)
    for start, block in sorted((block.start, block) for block in blocks):
        outcome = outcomes[block]
        for fact in outcome.all_facts():
            if fact[0] is link and fact[1] in keys and len(found) < most:
                if fact[2] < 0 or fact not in outcome.spans:
                    span, text = _locate(view, offsets_in(block, start)(fact[2]), fact)
                    outcome.spans[fact] = span.start - start, span.end - start, text
                first, end, text = outcome.spans[fact]
                found[Occurrence(fact[1], Span(view.buffer, start + first, start + end), text)] += 1
    # An entity can define one key twice, and both are then shown at the reference.
    repeated = [each for each, count in found.items() if count > 1 and link is Link.DEFINES]
    return sorted([*found, *(Occurrence(*each) for each in repeated)], key=lambda each: each.span.start)


def _locate(view: View, offset: int, fact: Fact) -> tuple[Span, str]:
    _, key, _, source = fact
    buffer = view.buffer
    if reference := REFERENCE.match(buffer.slice(offset, offset + 200)):
        text = quoted(str(key)) if isinstance(source, str) else f"A value in {reference[0]}"
        return Span(buffer, offset, offset + reference.end()), text
    element = view.element_at(offset)
    if isinstance(source, Identity):
        fields = [next(_field(element, paths), (element.name_span, "")) for paths in source.fields]
        text = ", ".join(quoted(value) for _, value in fields)
        return fields[0][0], text if len(fields) == 1 else f"({text})"
    span = element.value_span(source) if source else _content(element)
    if token := re.search(rf"(?<!\S){re.escape(str(key))}(?!\S)", buffer.slice(span.start, span.end)):
        span = Span(buffer, span.start + token.start(), span.start + token.end())
    return span, quoted(str(key))


def _content(element: Element) -> Span:
    if element.from_entity or not element.children:
        return element.name_span
    return trimmed(element.view.buffer, element.tag.end, element.end_tag.start)


def _field(target: Element, paths: tuple[Path, ...]) -> Iterator[tuple[Span, str]]:
    for path in paths:
        elements = [target]
        if path.any_depth:
            elements += [node for node in target.descendants() if isinstance(node, Element)]
        for step in path.steps:
            elements = [child for each in elements for child in each.elements if child.expanded_name in step]
        for element in elements:
            if path.attribute is None:
                yield _content(element), element.text.strip()
            else:
                named = ((name, value) for name, value in element.attributes.items() if name in path.attribute)
                yield from ((element.value_span(name), value) for name, value in named)
