"""Two schemas side by side: what the searches for differences share."""

from __future__ import annotations

from functools import cached_property

from hedgerow.evolution.comparing.shapes import Shape, Side, representatives
from hedgerow.evolution.values import Trials, trials
from hedgerow.repair.smallest import Filler
from hedgerow.schema.datatypes import Datatype, Link
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.names import NameClass
from hedgerow.syntax.namespaces import is_declaration


class Pairing:
    """The question is whether the documents of `own` are documents of `other`."""

    def __init__(self, own: Side, other: Side) -> None:
        self.own = own
        self.other = other
        self.doubts: dict[str, None] = {}
        """What could be neither proved nor refuted."""
        self._trials: dict[tuple[Datatype | None, ...], Trials] = {}

    @cached_property
    def _element_names(self) -> list[str]:
        return representatives([*self.own.names.values(), *self.other.names.values()])

    def names(self, side: Side, kind: ElementType) -> list[str]:
        """A type's names. A wildcard gets one for each case that either schema tells apart."""
        names = side.names[kind]
        return [each for each in self._element_names if each in names] if names.is_wildcard else names.listed

    def attribute_names(self, shape: Shape, others: list[Shape]) -> list[str]:
        """Those that the shape allows, and those that another requires."""
        names = dict.fromkeys(shape.attributes)
        names |= {name: None for each in others for name, slot in each.attributes.items() if slot.is_required}
        if shape.wildcards:
            classes = [wildcard.names for each in (shape, *others) for wildcard in each.wildcards]
            classes += [NameClass.of(*each.attributes) for each in others]
            names |= {name: None for name in representatives(classes) if shape.slot(name)}
        # A namespace declaration makes a poor example.
        return sorted(names, key=is_declaration)

    def trials(self, own: Datatype, others: list[Datatype | None]) -> Trials:
        key = (own, *others)
        if key not in self._trials:
            self._trials[key] = trials(own, others)
        return self._trials[key]


def filler(text: str, datatype: Datatype) -> Filler:
    return Filler(text, True, datatype.link is Link.DEFINES)
