"""Write new names, attributes and elements so that they fit where they go."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

from hedgerow.repair.smallest import Filler, Sketch
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.syntax.namespaces import XINCLUDE, XSD, XSI, Scope

KNOWN_PREFIXES = {
    "xsi": XSI,
    "xi": XINCLUDE,
    "xs": XSD,
    "xsd": XSD,
    "xsl": "http://www.w3.org/1999/XSL/Transform",
    "xlink": "http://www.w3.org/1999/xlink",
    "mml": "http://www.w3.org/1998/Math/MathML",
    "svg": "http://www.w3.org/2000/svg",
    "html": "http://www.w3.org/1999/xhtml",
    "dc": "http://purl.org/dc/elements/1.1/",
}


def attribute_text(name: str, value: str, quote: str = '"') -> str:
    return f" {name}={quote}{escaped(value, quote)}{quote}"


class Speller:
    """Spells the names of one tag, and collects the declarations that they need."""

    def __init__(self, scope: Scope, quote: str = '"') -> None:
        self.scope = scope
        self.quote = quote
        self.declarations = ""

    def name(self, name: str, *, attribute: bool = False, may_change_default: bool = True) -> str:
        if ":" in name and not name.startswith("{"):
            # A DTD's name, written as it is.
            return name
        if (spelt := self.scope.spell(name, attribute=attribute)) is not None:
            return spelt
        namespace = namespace_of(name)
        if not attribute and (may_change_default or not namespace):
            self._declare("xmlns", namespace)
            return local_of(name)
        known = [prefix for prefix, each in KNOWN_PREFIXES.items() if each == namespace]
        prefix = next(p for p in (*known, *(f"ns{n}" for n in range(1, 1000))) if p not in self.scope.bindings)
        self._declare(f"xmlns:{prefix}", namespace)
        return f"{prefix}:{local_of(name)}"

    def _declare(self, attribute: str, namespace: str) -> None:
        self.declarations += attribute_text(attribute, namespace, self.quote)
        self.scope = self.scope.inside([(attribute, namespace)])


class Writer:
    """Writes sketches. IDs are made unique among themselves and against `is_taken`."""

    def __init__(self, has_namespaces: bool, is_taken: Callable[[str], bool] = lambda _: False) -> None:
        self.has_namespaces = has_namespaces
        self._is_taken = is_taken
        self._ids: set[str] = set()

    def speller(self, scope: Scope, quote: str = '"') -> Speller:
        return Speller(scope if self.has_namespaces else Scope(), quote)

    def value(self, filler: Filler) -> str:
        if not filler.is_id:
            return filler.text
        numbered = (f"{filler.text}{number if number > 1 else ''}" for number in count(1))
        unique = next(each for each in numbered if each not in self._ids and not self._is_taken(each))
        self._ids.add(unique)
        return unique

    def start_tag(self, sketch: Sketch, scope: Scope, may_change_default: bool = True) -> tuple[str, str, Scope]:
        """The tag without its `>`, its name, and the scope inside it."""
        speller = self.speller(scope)
        name = speller.name(sketch.name, may_change_default=may_change_default)
        attributes = [attribute_text(speller.name(n, attribute=True), self.value(v)) for n, v in sketch.attributes]
        return f"<{name}{speller.declarations}{''.join(attributes)}", name, speller.scope

    def element(self, sketch: Sketch, scope: Scope, gap: str = "", step: str = "") -> str:
        """`gap` is the line break and indentation before the element, and `step` one more level of it."""
        tag, name, scope = self.start_tag(sketch, scope)
        if sketch.value is not None:
            return f"{tag}>{escaped(self.value(sketch.value))}</{name}>"
        if not sketch.children:
            return f"{tag}/>"
        inner = gap and gap + step
        children = "".join(inner + self.element(child, scope, inner, step) for child in sketch.children)
        return f"{tag}>{children}{gap}</{name}>"
