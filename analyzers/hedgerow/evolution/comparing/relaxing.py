"""The relaxed grammar: it accepts a schema's documents with any elements but the root unwrapped.

Types, names and roots stay; each content model is replaced. The models share their parts, since
written out they can be exponentially long.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from hedgerow.evolution.comparing.recursion import neighbours, recursion_classes
from hedgerow.evolution.comparing.shapes import Side
from hedgerow.evolution.words import Moves, Steps, Unfolding, either
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.patterns import (
    EMPTY,
    TEXT,
    Interleave,
    Pattern,
    Repeat,
    Symbol,
    choice,
    optional,
    repeat,
    sequence,
    substitute,
    symbols,
)


class Unordered(Unfolding):
    """An unordered group. What one member leaves behind stays together, which an interleave would not demand."""

    nullable = True

    def __init__(self, group: Pattern, stands_for: Callable[[Symbol], Pattern], known: dict[Pattern, Pattern]) -> None:
        super().__init__()
        self.group = group
        """Over the original types, all optional."""
        self.stands_for = stands_for
        self._known = known

    def after(self, rest: Pattern) -> Pattern:
        if rest not in self._known:
            self._known[rest] = EMPTY if rest is EMPTY else Unordered(rest, self.stands_for, self._known)
        return self._known[rest]

    def moves(self, steps: Steps) -> Moves:
        moves: Moves = {}
        for member, rest in steps.of(self.group).items():
            for symbol, inside in steps.of(self.stands_for(member)).items():
                following = sequence(inside, self.after(rest))
                moves[symbol] = either(moves.get(symbol, following), following)
        return moves


class Relaxed:
    def __init__(self, side: Side, with_text: bool = False) -> None:
        self.side = side
        self.models: dict[ElementType, Pattern] = {}
        self.kinds: dict[ElementType, int] = {}
        self._plain = {kind: side.children(kind, with_text) for kind in side.held}
        self._below: dict[Symbol, frozenset[Symbol]] = {TEXT: frozenset([TEXT])}
        for members, kind in recursion_classes(side):
            self.kinds |= dict.fromkeys(members, kind)
            held = {symbol for each in members for symbol in symbols(self._plain[each], Symbol)}.difference(members)
            below = frozenset[Symbol](members).union(*{self._below[each] for each in held})
            self._below |= dict.fromkeys(members, below)
            self.models |= dict.fromkeys(members, self._any_of(members) if kind == 2 else self._model(members, kind))

    def _any_of(self, types: Iterable[Symbol]) -> Pattern:
        """Any sequence of these types and of all below them."""
        return repeat(either(*frozenset[Symbol]().union(*{self._below[each] for each in types})))

    def _model(self, members: list[ElementType], kind: int) -> Pattern:
        inside = set(members)
        done: dict[Pattern, Pattern] = {}

        def stands_for(symbol: Symbol) -> Pattern:
            if not isinstance(symbol, ElementType):
                return symbol
            if symbol in inside:
                return optional(choice(*members))
            return self.models[symbol] if self.kinds[symbol] else choice(symbol, self.models[symbol])

        def relaxed(part: Pattern) -> Pattern:
            if isinstance(part, Symbol):
                return stands_for(part)
            if part not in done:
                if all(map(_is_endless, part.items if isinstance(part, Interleave) else [part])):
                    done[part] = self._any_of(symbols(part, Symbol))
                elif isinstance(part, Interleave):
                    done[part] = Unordered(substitute(part, optional), stands_for, {})
                else:
                    done[part] = part.with_items(map(relaxed, part.items))
            return done[part]

        middle = choice(*(relaxed(self._plain[each]) for each in members))
        if not kind:
            return middle
        left, right = neighbours((self._plain[each] for each in members), inside)
        return sequence(self._any_of(left), middle, self._any_of(right))


def _is_endless(part: Pattern) -> bool:
    return part is TEXT or (isinstance(part, Repeat) and part.most is None)
