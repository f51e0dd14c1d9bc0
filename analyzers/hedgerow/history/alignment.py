"""Guess which nodes of one version are those of the next.

Any pairing that keeps the order of siblings is correct. A better one only makes the archive smaller, and its
answers about a node's age truer. Long lists of children are read through a window.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import islice, zip_longest
from typing import NamedTuple

from hedgerow.history.changes import Change, Retag
from hedgerow.history.spelling import declarations
from hedgerow.syntax.streaming import WINDOW, Reader
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit
from hedgerow.text.work import pulse

SIBLINGS = 1_000
# The window grows up to this while nothing in it matches.
_MOST_SIBLINGS = 64_000
# In longer lists, difflib must leave out the values that repeat, or it takes quadratic time.
_EXACT_UP_TO = 300
# Each level reads the text below it again, so what lies deeper than this is stored anew.
_MOST_LEVELS = 200


class Child(NamedTuple):
    token: Token
    inner_end: int
    end: int
    end_blanks: str
    digest: int

    @property
    def is_element(self) -> bool:
        return self.token.kind is Kind.START or self.token.kind is Kind.EMPTY

    @property
    def form(self) -> Hashable:
        """What the archive cannot change in an element that stays."""
        return (tuple(declarations(self.token)), self.end_blanks) if self.is_element else None


_Pair = tuple[Child | None, Child | None]
_Measure = Callable[[Child], Hashable]


@dataclass(frozen=True, slots=True)
class Alignment:
    """Both texts must be well-formed."""

    old: Buffer
    new: Buffer
    keys: Mapping[str, str] = field(default_factory=dict)
    """For an element's name, the attribute that identifies it, if not `xml:id` or `id`."""
    lockstep: bool = False
    """Pair the k-th child with the k-th, without looking ahead."""

    def changes(self) -> Iterator[Change]:
        # For each open pair of elements: the pairs of their children, and the offset reached in the old one.
        stack = [(self._top_pairs(), 0)]
        while stack:
            pairs, at = stack.pop()
            for old, new in pairs:
                start, at = at, old.end if old else at
                if old is None or new is None or (len(stack) > _MOST_LEVELS and old.digest != new.digest):
                    yield Edit(start, at, self.new.slice(new.token.start, new.end) if new else "")
                elif old.digest != new.digest:
                    if old.token.kind is Kind.EMPTY:
                        yield Retag(old.token, new.token.text, self.new.slice(new.token.end, new.inner_end))
                        continue
                    if old.token.text != new.token.text:
                        yield Retag(old.token, new.token.text)
                    stack += (pairs, at), (self._inner_pairs(old, new), old.token.end)
                    break

    def counterpart(self, start: int) -> tuple[Child, Child] | None:
        """The old and the new state of the element that starts at this offset of the new text."""
        pairs = self._top_pairs()
        while True:
            old, new = next(((old, new) for old, new in pairs if new and new.end > start), (None, None))
            if old is None or new is None or not new.is_element:
                return None
            if new.token.start == start:
                return old, new
            pairs = self._inner_pairs(old, new)

    def _top_pairs(self) -> Iterator[_Pair]:
        # The roots are one element even if the name or the ID changes.
        olds, news = _children(self.old, 0, len(self.old)), _children(self.new, 0, len(self.new))
        return self._pairs(olds, news, lambda child: child.form)

    def _inner_pairs(self, old: Child, new: Child) -> Iterator[_Pair]:
        olds, news = (
            _children(self.old, old.token.end, old.inner_end),
            _children(self.new, new.token.end, new.inner_end),
        )
        return self._pairs(olds, news, self._key)

    def _key(self, child: Child) -> Hashable:
        if not child.is_element:
            return None
        tag = child.token
        values = {each.name: each.raw for each in tag.attributes}
        identifier = values.get(self.keys.get(tag.name, "xml:id"), values.get("id"))
        return tag.name, identifier, child.form

    def _pairs(self, olds: Iterator[Child], news: Iterator[Child], key: _Measure) -> Iterator[_Pair]:
        if self.lockstep:
            for old, new in zip_longest(olds, news):
                is_same = old and new and (key(old) or old.digest) == (key(new) or new.digest)
                yield from [(old, new)] if is_same else [(old, None), (None, new)]
            return
        # Elements go first: the texts between them are all alike, and would mislead.
        measures = (_element_digest, key, _leaf_digest)
        left: list[Child] = []
        right: list[Child] = []
        size = SIBLINGS
        while True:
            pulse()
            left += islice(olds, max(0, size - len(left)))
            right += islice(news, max(0, size - len(right)))
            pairs = list(_aligned(left, right, measures))
            if len(left) < size and len(right) < size:
                yield from pairs
                return
            # What follows the last anchor may yet find its partner in the next window.
            anchors = [n for n, (old, new) in enumerate(pairs) if old and new and old.is_element]
            exact = [n for n in anchors if _is_unchanged(pairs[n])]
            if not exact and left and right and size < _MOST_SIBLINGS:
                size *= 4
                continue
            done = (exact or anchors or [len(pairs)])[-1] + 1
            yield from pairs[:done]
            left, right = [old for old, _ in pairs[done:] if old], [new for _, new in pairs[done:] if new]
            size = SIBLINGS if exact else size


def _is_unchanged(pair: _Pair) -> bool:
    return pair[0] is not None and pair[1] is not None and pair[0].digest == pair[1].digest


def _element_digest(child: Child) -> Hashable:
    return child.digest if child.is_element else None


def _leaf_digest(child: Child) -> Hashable:
    return None if child.is_element else child.digest


def _children(buffer: Buffer, start: int, end: int) -> Iterator[Child]:
    reader = Reader(buffer, start, end)
    while (token := reader.token()) is not None:
        if token.kind is not Kind.START:
            yield Child(token, token.end, token.end, "", hash(token.text))
            continue
        closing = reader.end_tag()
        parts = (buffer.slice(at, min(closing.end, at + WINDOW)) for at in range(token.start, closing.end, WINDOW))
        blanks = closing.text[2 + len(token.name) : -1]
        yield Child(token, closing.start, closing.end, blanks, hash(tuple(map(hash, parts))))


def _aligned(left: Sequence[Child], right: Sequence[Child], measures: Sequence[_Measure]) -> Iterator[_Pair]:
    """Pair by the first measure, and between those pairs by the next ones. A measure gives None to pass."""
    if not (left and right and measures):
        yield from ((each, None) for each in left)
        yield from ((None, each) for each in right)
        return
    olds, news = ([(n, m) for n, each in enumerate(side) if (m := measures[0](each))] for side in (left, right))
    i = j = 0
    for a, b in _common([value for _, value in olds], [value for _, value in news]):
        old, new = olds[a][0], news[b][0]
        if old == i + 1 and new == j + 1 and left[i].digest == right[j].digest:
            yield left[i], right[j]
        elif old > i or new > j:
            yield from _aligned(left[i:old], right[j:new], measures[1:])
        yield left[old], right[new]
        i, j = old + 1, new + 1
    yield from _aligned(left[i:], right[j:], measures[1:])


def _common(first: list[Hashable], second: list[Hashable]) -> Iterator[tuple[int, int]]:
    """The places of a long common subsequence."""
    most, head, tail = min(len(first), len(second)), 0, 0
    while head < most and first[head] == second[head]:
        head += 1
    while tail < most - head and first[-1 - tail] == second[-1 - tail]:
        tail += 1
    yield from ((n, n) for n in range(head))
    a, b = first[head : len(first) - tail], second[head : len(second) - tail]
    if a and b:
        for kind, i, i_end, j, j_end in SequenceMatcher(None, a, b, autojunk=len(b) > _EXACT_UP_TO).get_opcodes():
            facing = zip(range(i, i_end), range(j, j_end), strict=False)
            yield from ((head + m, head + n) for m, n in facing if kind == "equal" or a[m] == b[n])
    yield from ((len(first) - n, len(second) - n) for n in range(tail, 0, -1))
