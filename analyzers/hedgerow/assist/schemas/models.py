"""Content models and attributes in plain form, whatever the schema's language."""

from __future__ import annotations

from collections.abc import Iterable

from hedgerow.assist import markdown
from hedgerow.schema.automaton import start_of
from hedgerow.schema.grammar import AttributeType, ElementType, Value
from hedgerow.schema.names import NameClass
from hedgerow.schema.patterns import EMPTY, NOTHING, TEXT, Choice, Interleave, Pattern, Repeat, substitute, symbols
from hedgerow.syntax.namespaces import Scope, is_declaration
from hedgerow.text.wording import listing
from hedgerow.validation.messages import spelt

_MOST_NAMES = 12
_MOST_PARTS = 80
_MARKS = {(0, 1): "?", (0, None): "*", (1, None): "+"}


def described_element(kind: ElementType, scope: Scope) -> str:
    lines = [f"Content: {content_of(kind, scope)}"]
    state = start_of([kind])
    required = {each for group in state.missing_attributes if len(group) == 1 for each in group}
    for title, attributes in (("Required", required), ("Optional", set(state.attributes) - required)):
        names = [_names(each.names, scope, True) for each in state.attributes if each in attributes]
        if names := [markdown.code(each) for each in names if not is_declaration(each)]:
            lines.append(f"{title} attributes: {listing(names, 'and', _MOST_NAMES)}")
    return "\n\n".join(lines)


def described_attribute(attribute: AttributeType, is_required: bool) -> str:
    default = "" if attribute.default is None else f" The default is {markdown.code(attribute.default or ' ')}."
    return f"{'Required' if is_required else 'Optional'}: {markdown.plain(attribute.datatype.description)}.{default}"


def content_of(kind: ElementType, scope: Scope) -> str:
    pattern = substitute(kind.content, lambda _: EMPTY, only_attributes=True)
    if pattern is EMPTY or pattern is NOTHING:
        return "none"
    if isinstance(pattern, Value):
        return markdown.plain(pattern.datatype.description)
    if pattern is TEXT:
        return "text"
    if isinstance(pattern, Interleave) and len(pattern.items) == 2 and TEXT in pattern.items:
        rest = next(each for each in pattern.items if each is not TEXT)
        return f"text mixed with {markdown.code(_Writer(scope).written(rest, True))}"
    return markdown.code(_Writer(scope).written(pattern, True))


def holds_text(types: Iterable[ElementType]) -> bool:
    return any(TEXT in symbols(each.content, type(TEXT)) or any(symbols(each.content, Value)) for each in types)


def _names(names: NameClass, scope: Scope, attribute: bool = False) -> str:
    listed = [spelt(name, scope, attribute=attribute) for name in names.listed]
    return " | ".join(listed + ["(any)"] * names.is_wildcard)


class _Writer:
    """In the notation of DTDs, with `&` for any order and `{2,5}` for counts. A long model is cut short."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.left = _MOST_PARTS

    def written(self, pattern: Pattern, is_outermost: bool = False) -> str:
        self.left -= 1
        if isinstance(pattern, Repeat):
            bounds = pattern.least, pattern.most
            inner = self.written(pattern.items[0])
            inner = f"({inner})" if isinstance(pattern.items[0], Repeat) else inner
            return inner + (_MARKS.get(bounds) or f"{{{pattern.least},{pattern.most or ''}}}")
        if isinstance(pattern, ElementType):
            text = _names(pattern.names, self.scope)
            return f"({text})" if " | " in text else text
        if not pattern.items:
            return "#text" if pattern is TEXT else "#value" if isinstance(pattern, Value) else "#empty"
        is_choice = isinstance(pattern, Choice)
        parts: list[str] = []
        for item in pattern.items:
            if self.left <= 0 or (is_choice and len(parts) > _MOST_NAMES):
                parts.append(f"… {len(pattern.items) - len(parts)} more")
                break
            parts.append(self.written(item))
        text = (" | " if is_choice else " & " if isinstance(pattern, Interleave) else ", ").join(parts)
        return text if is_outermost else f"({text})"
