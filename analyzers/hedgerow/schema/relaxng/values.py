"""Datatypes for RELAX NG's patterns of text: values, exceptions, lists and choices of those."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterable

from hedgerow.schema.automaton import State, state_of
from hedgerow.schema.datatypes import NO_CONTEXT, PLACEHOLDER, Context, Datatype, InvalidValue, Link
from hedgerow.schema.grammar import Value
from hedgerow.schema.patterns import Pattern, Sequence, symbols
from hedgerow.schema.relaxng.nodes import Node
from hedgerow.syntax.names import BLANKS, words
from hedgerow.text.wording import listing, quoted

_MOST_STATES_SEARCHED = 300
_MOST_DESCRIBED = 400


def literal_context(node: Node) -> Context:
    return Context(node.scope, NO_CONTEXT.dtd) if node.scope else NO_CONTEXT


def _first_valid(datatype: Datatype, texts: Iterable[str | None]) -> str | None:
    return next((text for text in texts if text is not None and datatype.value(text, NO_CONTEXT) is not None), None)


def _shown(text: str) -> str:
    return quoted(text, 80) if text else "nothing"


def _short(description: str) -> str:
    """Parts are shared, so a description that spells them all out could grow without bounds."""
    return description if len(description) <= _MOST_DESCRIBED else description[: _MOST_DESCRIBED - 1] + "…"


class _Narrowed(Datatype):
    """Some of the values of another type. They are IDs or references if its values are."""

    def __init__(self, base: Datatype) -> None:
        super().__init__()
        self.base = base
        self.contextual, self.link, self.is_single_link = base.contextual, base.link, base.is_single_link

    def links(self, text: str, context: Context) -> Iterable[tuple[Link, str]]:
        return self.base.links(text, context)


class Literals(_Narrowed):
    """The `value` patterns of one type."""

    def __init__(self, base: Datatype, nodes: list[Node]) -> None:
        super().__init__(base)
        self.values = {base.value(node.text, literal_context(node)) for node in nodes}
        texts = tuple(dict.fromkeys(_plainest(base, node) for node in nodes))
        self.description = listing(map(_shown, texts))
        # A prefix means what the schema binds it to, so such a text cannot be offered as it stands.
        self.choices = () if base.contextual else texts
        self._texts = texts

    def parse(self, text: str, context: Context) -> Hashable:
        value = self.base.value(text, context)
        if value not in self.values:
            raise InvalidValue
        return value

    def example(self) -> str | None:
        return _first_valid(self, self._texts)


def _plainest(base: Datatype, node: Node) -> str:
    """A value without the white space that only lays out the schema."""
    context, collapsed = literal_context(node), " ".join(words(node.text))
    return collapsed if base.value(collapsed, context) == base.value(node.text, context) else node.text


class Except(_Narrowed):
    def __init__(self, base: Datatype, excepted: Datatype) -> None:
        super().__init__(base)
        self.excepted = excepted
        self.contextual |= excepted.contextual
        self.description = _short(f"{base.description} other than {excepted.description}")
        self.choices = tuple(text for text in base.choices if self.value(text, NO_CONTEXT) is not None)

    def parse(self, text: str, context: Context) -> Hashable:
        if self.excepted.value(text, context) is not None:
            raise InvalidValue
        return self.base.parse(text, context)

    def example(self) -> str | None:
        return _first_valid(self, (*self.choices, self.base.example(), PLACEHOLDER, *"0123456789"))


class _Blank(Datatype):
    description = "nothing"
    choices = ("",)

    def parse(self, text: str, context: Context) -> Hashable:
        if text.strip(BLANKS):
            raise InvalidValue
        return ""


BLANK = _Blank()
"""What `empty` means in an attribute."""


class AnyOf(Datatype):
    def __init__(self, members: list[Datatype]) -> None:
        super().__init__()
        self.members = members
        self.contextual = any(each.contextual for each in members)
        self.description = _short(
            listing(part for each in members for part in [*map(_shown, each.choices)] or [each.description])
        )
        if all(each.choices for each in members):
            self.choices = tuple(dict.fromkeys(text for each in members for text in each.choices))

    def parse(self, text: str, context: Context) -> Hashable:
        for member in self.members:
            if (value := member.value(text, context)) is not None:
                return value
        raise InvalidValue

    def example(self) -> str | None:
        return _first_valid(self, (each.example() for each in self.members))


class Words(Datatype):
    """A `list`: its words are the symbols of a pattern of values."""

    def __init__(self, pattern: Pattern) -> None:
        super().__init__()
        self.start = state_of(pattern)
        self.contextual = any(each.datatype.contextual for each in symbols(pattern, Value))
        self.description = _short(_describe_list(pattern))

    def parse(self, text: str, context: Context) -> Hashable:
        state, items = self.start, words(text)
        for word in items:
            fitting = [each for each in state.values if each.datatype.value(word, context) is not None]
            if not fitting:
                raise InvalidValue(f"{_next_words(state)} in place of {quoted(word)}")
            state = state.after(fitting)
        if not state.pattern.nullable:
            raise InvalidValue(f"{_next_words(state)} after {quoted(items[-1])}" if items else "")
        return " ".join(items)

    def example(self) -> str | None:
        ways: dict[State, list[str]] = {self.start: []}
        pending = deque(ways)
        while pending and len(ways) < _MOST_STATES_SEARCHED:
            state = pending.popleft()
            if state.pattern.nullable:
                return " ".join(ways[state])
            for each in state.values:
                samples = (each.datatype.example(), *each.datatype.choices, PLACEHOLDER)
                word = _first_valid(each.datatype, (text for text in samples if text and words(text) == [text]))
                if word and (following := state.after([each])) not in ways:
                    ways[following] = [*ways[state], word]
                    pending.append(following)
        return None


def _next_words(state: State) -> str:
    return listing(
        [each.datatype.description for each in state.values] + ["the end of the list"] * state.pattern.nullable
    )


def _describe_list(pattern: Pattern) -> str:
    if isinstance(pattern, Value):
        return pattern.datatype.description
    if isinstance(pattern, Sequence) and all(isinstance(item, Value) for item in pattern.items):
        return ", then ".join(map(_describe_list, pattern.items)) + ", separated by spaces"
    kinds = listing(each.datatype.description for each in symbols(pattern, Value))
    return f"a list separated by spaces, each item {kinds}" if kinds else "nothing"
