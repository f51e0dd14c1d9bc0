"""The deterministic automaton of a pattern, built state by state as it is used.

Validation, completion and repair all step through these states, so they cannot disagree.
A state is reached first through the attributes of a start tag, then `opened`, then through children.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable
from functools import cached_property

from hedgerow.schema.grammar import AttributeType, ElementType, End, Value
from hedgerow.schema.patterns import (
    EMPTY,
    NOTHING,
    TEXT,
    Choice,
    Pattern,
    Symbol,
    choice,
    derive,
    sequence,
    substitute,
)

_MOST_STATES_SEARCHED = 300


def state_of(pattern: Pattern) -> State:
    # `setdefault` is atomic, so two threads get the same state.
    state = pattern.state or pattern.__dict__.setdefault("state", State(pattern))
    assert isinstance(state, State)
    return state


def start_of(types: Iterable[ElementType]) -> State:
    """The state before the attributes of an element that has one of these types."""
    return state_of(choice(*[sequence(each.content, each.end) for each in types]))


def either(*states: State) -> State:
    return state_of(choice(*[state.pattern for state in states]))


class State:
    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern
        self.is_dead = pattern is NOTHING
        self._after: dict[frozenset[Symbol], State] = {}

    def after(self, matched: Iterable[Symbol]) -> State:
        key = frozenset(matched)
        if self.is_dead:
            return self
        if key not in self._after:
            self._after[key] = state_of(derive(self.pattern, key))
        return self._after[key]

    @cached_property
    def attributes(self) -> list[AttributeType]:
        return [symbol for symbol in self.pattern.first if isinstance(symbol, AttributeType)]

    def attributes_named(self, name: str) -> list[AttributeType]:
        return [attribute for attribute in self.attributes if name in attribute.names]

    @cached_property
    def opened(self) -> State:
        """The state once the start tag ends; dead if an attribute is missing."""
        return state_of(substitute(self.pattern, lambda _: NOTHING, only_attributes=True))

    @cached_property
    def forgiven(self) -> State:
        """The same, as if no attribute were missing."""
        return state_of(substitute(self.pattern, lambda _: EMPTY, only_attributes=True))

    @cached_property
    def missing_attributes(self) -> list[list[AttributeType]]:
        """What the start tag lacks: one attribute from each list."""
        return _missing(self.pattern) if self.opened.is_dead else []

    @cached_property
    def children(self) -> list[ElementType]:
        """The types that may come next."""
        return [symbol for symbol in self.pattern.first if isinstance(symbol, ElementType)]

    def children_named(self, name: str) -> tuple[ElementType, ...]:
        named, wildcards = self._children_by_name
        found = named.get(name, []) + [each for each in wildcards if name in each.names]
        best = max((each.priority for each in found), default=0)
        return tuple(each for each in found if each.priority == best)

    @cached_property
    def _children_by_name(self) -> tuple[dict[str, list[ElementType]], list[ElementType]]:
        named = defaultdict(list)
        for each in self.children:
            for name in () if each.names.is_wildcard else each.names.names:
                named[name].append(each)
        return named, [each for each in self.children if each.names.is_wildcard]

    @cached_property
    def after_text(self) -> State:
        return self.after([TEXT])

    @cached_property
    def values(self) -> list[Value]:
        """The values that may be the whole content."""
        return [symbol for symbol in self.pattern.first if isinstance(symbol, Value)]

    @cached_property
    def complete(self) -> frozenset[ElementType]:
        """The types whose content may end here."""
        return frozenset(symbol.of for symbol in self.pattern.first if isinstance(symbol, End))

    def after_lost_wrapper(self, name: str) -> State:
        """The state after `name` if the tags of a child that starts with it were left out; dead if there is none."""
        if name not in self._lost_wrappers:
            readings = []
            for wrapper in self.children:
                inside = start_of([wrapper]).forgiven
                if not wrapper.names.is_wildcard and (types := inside.children_named(name)):
                    readings.append(_continued(inside.after(types).pattern, self.after([wrapper]).pattern))
            self._lost_wrappers[name] = state_of(choice(*readings))
        return self._lost_wrappers[name]

    @cached_property
    def _lost_wrappers(self) -> dict[str, State]:
        return {}

    def way_to(self, name: str | None) -> tuple[list[ElementType], State] | None:
        """The fewest children after which `name` (None: the end) may come, and the state there, if that is near."""
        ways: dict[State, list[ElementType]] = {self: []}
        pending = deque([self])
        while pending and len(ways) < _MOST_STATES_SEARCHED:
            state = pending.popleft()
            if state.complete if name is None else state.children_named(name):
                return ways[state], state
            for child in state.children:
                if (following := state.after([child])) not in ways:
                    ways[following] = [*ways[state], child]
                    pending.append(following)
        return None


def _continued(content: Pattern, then: Pattern) -> Pattern:
    return substitute(content, lambda symbol: then if isinstance(symbol, End) else symbol)


def _missing(pattern: Pattern) -> list[list[AttributeType]]:
    if isinstance(pattern, AttributeType):
        return [[pattern]]
    if not pattern.has_attributes or pattern.nullable:
        return []
    options = [_missing(item) for item in pattern.items]
    if not isinstance(pattern, Choice):
        return [group for option in options for group in option]
    if not all(options):
        return []
    # What every alternative lacks is surely missing; otherwise any of them would be a start.
    lacks = [{group[0].names for group in option if len(group) == 1} for option in options]
    common = [group for group in options[0] if len(group) == 1 and all(group[0].names in each for each in lacks)]
    return common or [[attribute for option in options for attribute in option[0]]]
