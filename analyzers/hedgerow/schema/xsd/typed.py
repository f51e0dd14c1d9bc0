"""An element type that remembers its XSD type, which assertions need for typed values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress

from hedgerow.schema.automaton import start_of
from hedgerow.schema.datatypes import Context
from hedgerow.schema.grammar import ElementType, Refusal
from hedgerow.schema.xsd.simple import Simple
from hedgerow.syntax.nodes import Element


class Typed(ElementType):
    type_name: str | None = None
    datatype: Simple | None = None
    holds_text = True

    def attribute_values(self, written: Mapping[str, str]) -> Iterator[tuple[str, str, Simple | None]]:
        """The name, text and datatype of each attribute, those that are defaulted too."""
        state = start_of([self])
        defaults = {each.names.listed[0]: each.default for each in state.attributes if each.default is not None}
        for name, text in {**defaults, **written}.items():
            datatype = next((each.datatype for each in state.attributes_named(name)), None)
            yield name, text, datatype if isinstance(datatype, Simple) else None

    def child_typings(self, element: Element) -> Iterator[Typed | None]:
        """The type of each child element, as far as the children fit."""
        state = start_of([self]).forgiven
        for child in element.elements:
            candidates = state.children_named(child.expanded_name)
            state = state.after(candidates) if candidates else state
            kind = candidates[0] if candidates else None
            if kind is not None and kind.refine and (kind.always_refined or ":" in "".join(child.values)):
                with suppress(Refusal):
                    kind = kind.refine(child.attributes, {}, Context(child.scope, child.view.entities.dtd))
            yield kind if isinstance(kind, Typed) else None
