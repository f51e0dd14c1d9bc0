"""The smallest valid instance of a type: for insertions, skeletons, snippets and witnesses."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from weakref import WeakKeyDictionary

from hedgerow.schema.datatypes import NO_CONTEXT, PLACEHOLDER, Datatype, Link
from hedgerow.schema.grammar import AttributeType, ElementType, Grammar, Refusal, Value
from hedgerow.schema.names import NameClass
from hedgerow.schema.patterns import NOTHING, Choice, Pattern, Repeat, Symbol, symbols
from hedgerow.syntax.names import expanded

# A schema can demand a million children; nobody wants them inserted.
MOST_ELEMENTS = 5000

_sizes: WeakKeyDictionary[ElementType, float] = WeakKeyDictionary()


@dataclass(frozen=True, slots=True)
class Filler:
    """A value for a place that needs one."""

    text: str
    is_invented: bool
    """False if the schema leaves no choice."""
    is_id: bool = False
    """Whoever writes it out must make it unique."""


@dataclass(frozen=True, slots=True)
class Sketch:
    """An element that is not written yet. Names are the grammar's."""

    name: str
    attributes: tuple[tuple[str, Filler], ...] = ()
    children: tuple[Sketch, ...] = ()
    value: Filler | None = None

    @property
    def size(self) -> int:
        return 1 + sum(child.size for child in self.children)

    @property
    def invents_value(self) -> bool:
        fillers = [self.value, *(filler for _, filler in self.attributes)]
        return any(each and each.is_invented for each in fillers) or any(c.invents_value for c in self.children)


def smallest(kind: ElementType, name: str | None = None) -> Sketch | None:
    """None if the type has no finite instance, or only a huge one."""
    actual = plain_type(kind)
    if actual is None or size_of(kind) > MOST_ELEMENTS:
        return None
    parts = list(_cheapest(actual.content))
    attributes = [part for part in parts if isinstance(part, AttributeType)]
    values = [filler_for(part.datatype) for part in parts if isinstance(part, Value)]
    return Sketch(
        name or sample_name(kind.names),
        tuple((sample_name(each.names), filler_for(each.datatype, is_attribute=True)) for each in attributes),
        tuple(child for part in parts if isinstance(part, ElementType) and (child := smallest(part))),
        values[0] if values and values[0].text else None,
    )


def smallest_roots(grammar: Grammar) -> list[Sketch]:
    """The smallest document for each possible root. Those that no element can hold come first."""
    roots = [kind for kind in symbols(grammar.start, ElementType) if not kind.names.is_wildcard]
    if len(roots) > 1:
        held = {child for kind in grammar.types for child in symbols(kind.content, ElementType) if child is not kind}
        roots.sort(key=held.__contains__)
    return [sketch for kind in roots if (sketch := smallest(kind))]


def filler_for(datatype: Datatype, is_attribute: bool = False) -> Filler:
    if not is_attribute and datatype.value("", NO_CONTEXT) is not None:
        return Filler("", False)
    example = datatype.example()
    return Filler(
        PLACEHOLDER if example is None else example, len(datatype.choices) != 1, datatype.link is Link.DEFINES
    )


def sample_name(names: NameClass) -> str:
    if names.listed:
        return names.listed[0]
    namespaces = ["", *sorted(names.namespaces), "urn:example"]
    return next(
        name for each in namespaces for local in ("any", PLACEHOLDER) if (name := expanded(each, local)) in names
    )


def plain_type(kind: ElementType) -> ElementType | None:
    """The type that an element gets if no attribute steers it."""
    try:
        return kind.refine({}, {}, NO_CONTEXT) if kind.refine and kind.always_refined else kind
    except Refusal:
        return None


def size_of(kind: ElementType) -> float:
    """The elements in its smallest instance; infinite if it has none."""
    if kind not in _sizes:
        # Start from infinity and improve until nothing changes, over the types that this one may need.
        sizes = {kind: inf}
        pending = [kind]
        while pending:
            for needed in _needed(_content(pending.pop())):
                if needed not in sizes and needed not in _sizes:
                    sizes[needed] = inf
                    pending.append(needed)
        while better := {t: s for t in sizes if (s := 1 + _least(_content(t), sizes)) < sizes[t]}:
            sizes |= better
        _sizes.update(sizes)
    return _sizes[kind]


def elements_needed(pattern: Pattern) -> float:
    """The fewest elements, at all depths, that complete a pattern."""
    return _least(pattern, {})


def _content(kind: ElementType) -> Pattern:
    actual = plain_type(kind)
    return NOTHING if actual is None else actual.content


def _needed(pattern: Pattern) -> Iterator[ElementType]:
    if isinstance(pattern, ElementType):
        yield pattern
    elif not pattern.nullable:
        for item in pattern.items:
            yield from _needed(item)


def _least(pattern: Pattern, sizes: dict[ElementType, float]) -> float:
    if isinstance(pattern, ElementType):
        return sizes[pattern] if pattern in sizes else size_of(pattern)
    if pattern.nullable or isinstance(pattern, Symbol):
        return 0
    if pattern is NOTHING:
        return inf
    parts = [_least(item, sizes) for item in pattern.items]
    return (
        min(parts)
        if isinstance(pattern, Choice)
        else sum(parts) * (pattern.least if isinstance(pattern, Repeat) else 1)
    )


def _cheapest(pattern: Pattern) -> Iterator[Symbol]:
    if pattern.nullable:
        return
    if isinstance(pattern, Symbol):
        yield pattern
    elif isinstance(pattern, Choice):
        yield from _cheapest(min(pattern.items, key=lambda item: (elements_needed(item), item.has_attributes)))
    else:
        for item in pattern.items * (pattern.least if isinstance(pattern, Repeat) else 1):
            yield from _cheapest(item)
