"""IDs and keys: the values to offer in a reference, and the way between a value and its references."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from decimal import Decimal
from functools import partial
from itertools import islice
from weakref import WeakKeyDictionary

from hedgerow.assist.items import Category, Completion, Refused, Replacement, Subject
from hedgerow.assist.markup.guide import guides
from hedgerow.assist.snippets import literal
from hedgerow.schema.datatypes import Link
from hedgerow.schema.grammar import Identity
from hedgerow.syntax.blocks import Block
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.names import NAME, is_local_name
from hedgerow.syntax.nodes import Element, View
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import quoted
from hedgerow.text.work import pulse
from hedgerow.validation.frames import Outcome
from hedgerow.validation.identity import Key
from hedgerow.validation.index import Fact, Index
from hedgerow.validation.links import occurrences
from hedgerow.validation.validation import Validation
from hedgerow.workspace.xml_document import XmlDocument

MOST_OFFERED = 100
_MOST_HIGHLIGHTED = 50
_MOST_LISTED = 5_000
_ALL = 1 << 62
# The values that each block defines, as one string: searching those is far quicker than going through the keys.
_digests: WeakKeyDictionary[Validation, dict[Block, tuple[Outcome, str]]] = WeakKeyDictionary()


def defined(guide: Validation, part: str) -> Iterator[tuple[Block, Fact, str]]:
    """The IDs and keys that may hold this text, whatever its case."""
    digests = _digests.setdefault(guide, {})
    if len(digests) > 2 * len(guide.outcomes):
        digests.clear()
    part = part.lower()
    for block, outcome in guide.outcomes.items():
        known = digests.get(block)
        if known is None or known[0] is not outcome:
            pulse()
            known = digests[block] = outcome, "\n".join([text for _, text in _values(outcome)]).lower()
        if part in known[1]:
            yield from ((block, fact, text) for fact, text in _values(outcome) if part in text.lower())


def _values(outcome: Outcome) -> Iterator[tuple[Fact, str]]:
    for fact in outcome.facts:
        if fact[0] is Link.DEFINES:
            key = fact[1]
            yield fact, "\t".join(map(_text, key.values)) if isinstance(key, Key) else _text(key)


def _text(value: Hashable) -> str:
    """Empty for a value whose text cannot be told from it, such as a date."""
    return value if isinstance(value, str) else str(value) if type(value) in (int, Decimal) else ""


def references(
    guide: Validation, of: tuple[Identity, int] | None, scopes: set[Hashable], span: Span, typed: str, quote: str
) -> Iterator[Completion]:
    """The IDs, or else the values of one field of a key in these scopes."""

    def texts() -> Iterator[tuple[Block, Fact, str]]:
        for block, fact, text in defined(guide, typed):
            key = fact[1]
            if of is None and not isinstance(key, Key):
                yield block, fact, text
            elif of and isinstance(key, Key) and key.identity is of[0] and _is_seen(guide, key, scopes):
                yield block, fact, _text(key.values[of[1]])

    starts: dict[Block, int] = {}
    for block, fact, text in islice(texts(), MOST_OFFERED):
        start = starts[block] = starts.get(block) or block.start
        tag = _tag_name(span.buffer, start + fact[2]) if fact[2] >= 0 else ""
        if text:
            yield Completion(text, Category.REFERENCE, span.start, span.end, literal(escaped(text, quote)), tag)


def _is_seen(guide: Validation, key: Key, scopes: set[Hashable]) -> bool:
    return not scopes or any(key._replace(scope=scope) in guide.index for scope in scopes)


def _tag_name(buffer: Buffer, offset: int) -> str:
    found = re.match(f"<{NAME}", buffer.slice(offset, offset + 100))
    return f"{found[0]}>" if found else ""


def key_subjects(document: XmlDocument, element: Element, offset: int) -> Iterator[Subject]:
    view = element.view
    for guide in guides(document):
        for key, span in _keys_near(guide, element):
            # A value that the DTD supplies is shown at the element's name.
            if span.start <= offset <= span.end and view.buffer.slice(span.start - 1, span.start) != "<":
                places = partial(_places, view, guide, key)
                is_simple = not isinstance(key, Key) or len(key.values) == 1
                yield Subject(
                    span,
                    definitions=partial(places, (Link.DEFINES, Link.OFFERS), _MOST_HIGHLIGHTED),
                    occurrences=partial(places, tuple(Link), _MOST_LISTED),
                    highlights=partial(places, tuple(Link), _MOST_HIGHLIGHTED),
                    rename=partial(_renamed, view, guide, key) if is_simple else None,
                )


def _keys_near(guide: Validation, element: Element) -> Iterator[tuple[Hashable, Span]]:
    """Those of an element, and of the few ancestors whose key it may be a field of."""
    blocks = guide.tree.blocks
    has_keys = guide.grammar.language == "XSD"
    for each in [element, *islice(element.ancestors(), 3 if has_keys else 0)]:
        for block, start in {blocks.at(each.start), blocks.at(max(0, each.end - 1))}:
            place = each.start - start if start <= each.start else -each.depth
            facts = (
                [fact for fact in guide.outcomes[block].facts if fact[2] == place] if block in guide.outcomes else []
            )
            local = Index()
            local.replace(block, [], facts)
            for link, key, _, _ in facts:
                for found in occurrences(element.view, local, guide.outcomes, link, {key}, _MOST_LISTED):
                    yield key, found.span


def _places(view: View, guide: Validation, key: Hashable, links: tuple[Link, ...], most: int) -> list[Span]:
    found = (each.span for link in links for each in occurrences(view, guide.index, guide.outcomes, link, {key}, most))
    return sorted((each for span in found for each in _repeats(span, key)), key=lambda span: span.start)


def _repeats(span: Span, key: Hashable) -> Iterator[Span]:
    """A list of references may name one ID several times."""
    yield span
    rest = re.match(r"""[^"'<]*""", span.buffer.slice(span.end, span.end + 2_000)) if isinstance(key, str) else None
    for again in re.finditer(rf"(?<=\s){re.escape(str(key))}(?!\S)", rest[0] if rest else ""):
        yield Span(span.buffer, span.end + again.start(), span.end + again.end())


def _renamed(view: View, guide: Validation, key: Hashable, name: str) -> list[Replacement]:
    if not (name if isinstance(key, Key) else is_local_name(name)):
        raise Refused(f"{quoted(name)} cannot be an ID: it must start with a letter or '_' and have no spaces.")
    new = key._replace(values=(name,)) if isinstance(key, Key) else name
    if new != key and new in guide.index:
        raise Refused(f"{quoted(name)} is already in use.")
    spans = _places(view, guide, key, tuple(Link), _ALL)
    for span in spans:
        text = view.buffer.slice(span.start - 1, span.end)
        if text.startswith("<") or ("&" in text and not isinstance(key, Key)) or re.fullmatch(r".&[^;]*;", text):
            raise Refused(f"The value on line {span.line} comes from an entity or a default, so it cannot be renamed.")
    return [Replacement(span, escaped(name, '"').replace("'", "&apos;")) for span in spans]
