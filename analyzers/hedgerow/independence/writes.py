"""What constructors make, and the writes that follow from others without being asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from hedgerow.expressions import tree
from hedgerow.expressions.tree import Axis, NodeKind, NodeTest, QName
from hedgerow.independence.formulas import (
    IS_ATTRIBUTE,
    IS_CHILD,
    IS_ELEMENT,
    IS_TEXT,
    Formula,
    Label,
    both,
    either,
    negated,
    ordered,
    passes,
)
from hedgerow.independence.routes import (
    ANYTHING,
    SOME_TEXT,
    Action,
    Footprint,
    Hop,
    Made,
    Route,
    Shape,
    Write,
    along,
    extended,
    kinds_of,
    narrowed,
    parents,
)
from hedgerow.independence.schemas import Schema


def label_of(kind: NodeKind, name: QName | tree.ComputedName | None) -> Label | None:
    """None if the name is known only when the update runs."""
    if isinstance(name, tree.ComputedName):
        value = name.value.value if isinstance(name.value, tree.Literal) else None
        if not isinstance(value, str) or "{" in value:
            return None
        prefix, _, local = value.strip().rpartition(":")
        namespace = dict(name.namespaces).get(prefix, None if prefix else "")
        return Label(kind, local, namespace if prefix or kind is NodeKind.ELEMENT else "")
    return Label(kind, name.local, name.namespace) if name else Label(kind)


def constructed(expr: tree.Constructor, parts: Sequence[tuple[Shape, ...]]) -> Made:
    """`parts` has what each part of the content may give."""
    label = label_of(expr.kind, expr.name)
    if label is None or expr.kind is NodeKind.DOCUMENT:
        return ANYTHING
    inner = [
        each for each in expr.content if not (isinstance(each, tree.Constructor) and each.kind is NodeKind.ATTRIBUTE)
    ]
    texts = [each.value for each in inner if isinstance(each, tree.Literal) and isinstance(each.value, str)]
    text = "".join(texts) if len(texts) == len(inner) else None
    if expr.kind is not NodeKind.ELEMENT:
        return Made(label, text=text if expr.kind is not NodeKind.INSTRUCTION else None)
    sure = [replace(SOME_TEXT, text=text)] if any(texts) else []
    for part, shapes in zip(expr.content, parts, strict=True):
        if isinstance(part, tree.Constructor):
            sure += [each for each in shapes if isinstance(each, Made) and not may_be_text(each)]
    return Made(label, as_content([shape for shapes in parts for shape in shapes], text), tuple(sure), text)


def as_content(shapes: Sequence[Shape], text: str | None) -> tuple[Shape, ...]:
    """Neighbouring texts become one, with the value `text` if that is known. A document gives way to its children."""
    content: list[Shape] = [replace(SOME_TEXT, text=text)] * any(map(may_be_text, shapes))
    for shape in shapes:
        if isinstance(shape, Made):
            content += [shape] * (shape.label != SOME_TEXT.label)
        else:
            content += extended([shape], Hop(IS_CHILD)) if len(shape) == 1 else [shape]
    return tuple(dict.fromkeys(content))


def may_be_text(shape: Shape) -> bool:
    if isinstance(shape, Made):
        return shape.label is None or shape.label.kind is NodeKind.TEXT
    return NodeKind.TEXT in kinds_of(shape[-1].guard)


def set_value(footprint: Footprint, targets: list[Route], source: tree.Expr) -> None:
    """`replace value of node`. An empty text is no node, so for texts and elements it removes and inserts."""
    text = source.value if isinstance(source, tree.Literal) and isinstance(source.value, str) else None
    elements, texts, value = narrowed(targets, IS_ELEMENT), narrowed(targets, IS_TEXT), replace(SOME_TEXT, text=text)
    footprint.write([*along(elements, Axis.CHILD, NodeTest()), *texts], Action.REMOVE)
    if text != "":
        footprint.write([*elements, *(parent for each in texts for parent in parents(each))], Action.INSERT, value)
    footprint.write(narrowed(targets, negated(either(IS_ELEMENT, IS_TEXT))), Action.SET, value)


def with_side_effects(writes: Sequence[Write], schema: Schema) -> list[Write]:
    footprint = Footprint()
    for write in writes:
        shapes = [_placed(each, schema) for each in write.shapes]
        footprint.write([write.route], write.action, *shapes)
        _merge_texts(write, footprint)
        _apply_defaults(write, schema, footprint)
    return list(footprint.writes)


def _placed(shape: Shape, schema: Schema) -> Shape:
    """In a document, a DTD adds attributes to a new element, normalises them, and may set its namespace."""
    if not isinstance(shape, Made) or shape.label is None or schema.dtd is None:
        return shape
    label, text = shape.label, shape.text
    if label.kind is NodeKind.ATTRIBUTE and text != " ".join((text or "").split()):
        text = None
    defaults = [Made(each) for each in schema.defaults(label.local)] if label.kind is NodeKind.ELEMENT else []
    sure = [_placed(each, schema) for each in shape.sure]
    return Made(
        label._replace(namespace=None) if schema.declares_namespaces else label,
        (*(_placed(each, schema) for each in shape.children), *defaults),
        tuple(each for each in sure if isinstance(each, Made)),
        text,
    )


def _merge_texts(write: Write, footprint: Footprint) -> None:
    holders: list[Route] = []
    if write.action is Action.INSERT and any(map(may_be_text, write.shapes)):
        holders = narrowed([write.route], ordered(IS_TEXT))
    elif write.action is Action.REMOVE:
        between = both(write.route[-1].guard, IS_CHILD, negated(IS_TEXT))
        holders = parents(write.route, ordered(IS_TEXT, between, IS_TEXT)) if kinds_of(between) else []
    footprint.write(extended(holders, Hop(IS_TEXT)), Action.REMOVE, is_merging=True)
    footprint.write(holders, Action.INSERT, SOME_TEXT, is_merging=True)


def _apply_defaults(write: Write, schema: Schema, footprint: Footprint) -> None:
    """A DTD's default appears where the attribute goes, and gives way where one comes."""
    if schema.dtd is None or write.action in (Action.SET, Action.REWRITE):
        return
    route, defaults = write.route, schema.defaults(None)
    if write.action is Action.RENAME and (elements := narrowed([route], IS_ELEMENT)):
        (new,) = write.shapes
        name = new.label.local if isinstance(new, Made) and new.label else None
        footprint.write(extended(elements, Hop(either(*map(_named, defaults)))), Action.REMOVE)
        footprint.write(elements if schema.defaults(name) else (), Action.INSERT, *map(Made, schema.defaults(name)))
        footprint.write(extended(elements, Hop(either(*map(_named, schema.normalised)))), Action.SET, SOME_TEXT)
    attributes = narrowed([route], IS_ATTRIBUTE)
    for label in defaults if write.action is not Action.INSERT else ():
        for each in narrowed(attributes, _named(label)):
            footprint.write(parents(each), Action.INSERT, Made(label))
    if write.action is Action.RENAME:
        footprint.write(attributes if schema.normalised else (), Action.SET, SOME_TEXT)
    holders = [route] if write.action is Action.INSERT else [p for each in attributes for p in parents(each)]
    for shape in write.shapes:
        taken = [label for label in defaults if _may_be(shape, label)]
        footprint.write(extended(holders, Hop(either(*map(_named, taken)))), Action.REMOVE)


def _named(label: Label) -> Formula:
    return passes(NodeTest(label.kind, None, label.local))


def _may_be(shape: Shape, label: Label) -> bool:
    if isinstance(shape, Made):
        return shape.label is None or shape.label[:2] == label[:2]
    return label.kind in kinds_of(shape[-1].guard)
