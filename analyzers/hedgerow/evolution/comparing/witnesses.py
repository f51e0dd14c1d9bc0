"""Write a sketched counter-example as XML, and have the validator confirm it against both schemas."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from hedgerow.evolution.comparing.shapes import Side
from hedgerow.repair.smallest import MOST_ELEMENTS, Filler, Sketch
from hedgerow.repair.spelling import KNOWN_PREFIXES, Writer
from hedgerow.schema.datatypes import PLACEHOLDER, Link
from hedgerow.schema.grammar import AttributeType, Grammar
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.namespaces import Scope
from hedgerow.validation.samples import Sample

_MOST_TRIES = 30


def confirmed(sketch: Sketch | None, own: Side, other: Grammar | None) -> str | None:
    """The document, if its own schema accepts it and the other rejects it."""
    if sketch is None or is_huge(sketch):
        return None
    if not own.grammar.has_namespaces:
        sketch = _for_dtd(sketch, own)[0]
    for attempt in islice(chain([sketch], _with_an_id(sketch, own.grammar)), _MOST_TRIES):
        text = written(attempt, own.grammar.has_namespaces)
        if not Sample(text).errors(own.grammar):
            return text if other is None or Sample(text).errors(other) else None
    return None


def written(sketch: Sketch, has_namespaces: bool) -> str:
    return _text(sketch, Writer(has_namespaces), Scope(), "\n")


def _text(sketch: Sketch, writer: Writer, scope: Scope, gap: str) -> str:
    """Unlike a sketch that a correction inserts, a witness may have text among its children."""
    if not sketch.name:
        return escaped(sketch.value.text if sketch.value else "")
    if not sketch.children:
        return writer.element(sketch if sketch.value and sketch.value.text else replace(sketch, value=None), scope)
    tag, name, scope = writer.start_tag(sketch, scope)
    gap = gap if all(child.name for child in sketch.children) else ""
    inner = gap and gap + "  "
    return f"{tag}>{''.join(inner + _text(child, writer, scope, inner) for child in sketch.children)}{gap}</{name}>"


def is_huge(sketch: Sketch) -> bool:
    """Subtrees are shared, so a small sketch can stand for a document that no disk would hold."""
    pending = [(sketch, 0)]
    for each, depth in pending:
        pending += [(child, depth + 1) for child in each.children]
        if len(pending) > MOST_ELEMENTS or depth > 200:
            return True
    return False


def _for_dtd(sketch: Sketch, side: Side) -> tuple[Sketch, set[str]]:
    """In the DTD's spelling, with each prefix declared where that is allowed. Also gives those still undeclared."""
    name = side.written.get(sketch.name, sketch.name)
    attributes = {side.written.get(key, key): value for key, value in sketch.attributes}
    children = [_for_dtd(child, side) for child in sketch.children]
    used = {each.partition(":")[0] for each in (name, *attributes) if ":" in each} - {"xml", "xmlns"}
    needed = {f"xmlns:{prefix}" for prefix in used}.union(*(more for _, more in children))
    allowed = {k: uri for kind in side.grammar.by_name.get(name, ()) for k, uri in side.declarations(kind).items()}
    for key, uri in allowed.items():
        is_vague = key in attributes and attributes[key].text in ("", "x")
        if is_vague or (key not in attributes and (key in needed or (key == "xmlns" and side.expands and uri))):
            attributes[key] = Filler(uri or KNOWN_PREFIXES.get(key[6:], "urn:example"), True)
    needed -= attributes.keys()
    return Sketch(name, tuple(attributes.items()), tuple(child for child, _ in children), sketch.value), needed


def _with_an_id(sketch: Sketch, grammar: Grammar) -> Iterator[Sketch]:
    """A required reference needs something to point to. The placeholder for both is the same word."""
    given = dict(sketch.attributes)
    for kind in grammar.by_name.get(sketch.name, ()):
        for each in kind.content.first:
            if isinstance(each, AttributeType) and each.datatype.link is Link.DEFINES:
                for name in each.names.names - given.keys():
                    yield replace(sketch, attributes=(*sketch.attributes, (name, Filler(PLACEHOLDER, True, True))))
    for index, child in enumerate(sketch.children[:_MOST_TRIES]):
        for changed in _with_an_id(child, grammar):
            yield replace(sketch, children=(*sketch.children[:index], changed, *sketch.children[index + 1 :]))
