"""Snippets for new elements and attributes, with all that the schema requires of them."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from hedgerow.assist import snippets
from hedgerow.repair.smallest import Filler, Sketch, plain_type, size_of, smallest
from hedgerow.repair.spelling import Speller
from hedgerow.schema.automaton import State, start_of
from hedgerow.schema.datatypes import Datatype
from hedgerow.schema.grammar import ElementType, Grammar
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.names import local_of
from hedgerow.syntax.namespaces import Scope

# More than this is a burden to fill in, and each element is better chosen on its own.
_MOST_ELEMENTS = 30
_MOST_CHOICES = 30
_USUAL_CHILDREN = ("title", "p", "para")
_written: WeakKeyDictionary[ElementType, dict[Hashable, str]] = WeakKeyDictionary()


def skeleton(grammar: Grammar, kind: ElementType, name: str, scope: Scope, quote: str, breaks_lines: bool) -> str:
    """From the tag's name on. A list may have hundreds, and is asked for again and again."""
    known, key = _written.setdefault(kind, {}), (name, quote, breaks_lines, *scope.bindings.items())
    if key not in known:
        known[key] = Writer(grammar, quote, breaks_lines).element(kind, name, scope)
    return known[key]


@dataclass(slots=True)
class Writer:
    """Writes one snippet, and numbers its stops."""

    grammar: Grammar
    quote: str
    breaks_lines: bool = False
    stops: int = 0

    def element(self, kind: ElementType, name: str, scope: Scope) -> str:
        sketch = smallest(kind, name) if size_of(kind) <= _MOST_ELEMENTS else None
        text = self._element(sketch or Sketch(name), kind, scope, "")[1:]
        # With no stop left to come back to, the editor leaves its snippet mode.
        return re.sub(r"(?<!\\)\$1", "$0", text) if self.stops == 1 else text

    def spelt(self, name: str, scope: Scope, attribute: bool = False) -> tuple[str, str, Scope]:
        """How to write a name, the declaration that this takes, and the scope with that."""
        if not self.grammar.has_namespaces:
            return name, "", scope
        speller = Speller(scope, self.quote)
        return speller.name(name, attribute=attribute), snippets.literal(speller.declarations), speller.scope

    def _stop(self, filler: Filler | None = None, datatype: Datatype | None = None, quote: str = "") -> str:
        if filler is not None and not filler.is_invented:
            return snippets.literal(escaped(filler.text, quote))
        self.stops += 1
        choices = [escaped(each, quote) for each in datatype.choices if each] if datatype else []
        return snippets.choice(self.stops, choices) if 1 < len(choices) <= _MOST_CHOICES else f"${self.stops}"

    def _element(self, sketch: Sketch, kind: ElementType, scope: Scope, indent: str) -> str:
        name, attributes, scope = self.spelt(sketch.name, scope)
        state = start_of([plain_type(kind) or kind])
        for attribute, filler in sketch.attributes:
            written, declaration, scope = self.spelt(attribute, scope, attribute=True)
            types = state.attributes_named(attribute)
            value = self._stop(filler, types[0].datatype if types else None, self.quote)
            attributes += f"{declaration} {written}={self.quote}{value}{self.quote}"
            state = state.after(types[:1]) if types else state
        state = state.forgiven if state.opened.is_dead else state.opened
        is_text = bool(state.values) or not state.after_text.is_dead
        inner, outer = (f"\n{indent}\t", f"\n{indent}") if self.breaks_lines and not is_text else ("", "")
        if not (is_text or state.children):
            return f"<{name}{attributes}/>"
        content = ""
        for number, child in enumerate(sketch.children, 1):
            child = _usual(state, child, sketch.children[number:])
            kinds = state.children_named(child.name)
            content += inner + self._element(child, min(kinds, key=size_of, default=kind), scope, indent + "\t")
            state = state.after(kinds)
        if not content:
            content = inner + self._stop(sketch.value, state.values[0].datatype if state.values else None)
        return f"<{name}{attributes}>{content}{outer}</{name}>"


def _usual(state: State, child: Sketch, later: tuple[Sketch, ...]) -> Sketch:
    """Where the schema leaves a choice, a writer more likely wants a title or a paragraph than its first option."""
    for kind in () if local_of(child.name) in _USUAL_CHILDREN else state.children:
        name = next((each for each in kind.names.listed if local_of(each) in _USUAL_CHILDREN), None)
        after = state.after([kind]) if name and size_of(kind) <= child.size else None
        for each in later:
            after = after and after.after(after.children_named(each.name))
        if after and after.complete:
            return smallest(kind, name) or child
    return child
