"""Find where the parts of a content model lie among an element's children.

The children are parsed against the model in one pass. Where there are several parses, the one that
touches the wanted parts least is taken. Children that an earlier step left unfit are parsed with the
fewest slips, since they are corrected only once, at the end.

The grammar's automaton cannot do this: its states tell what may follow, and have forgotten which part was passed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from hedgerow.schema.rtg.expressions import EMPTY, NOTHING, TEXT, Expression, Position, bounds
from hedgerow.text.work import pulse

_SLIP = 1 << 40
_MOST_UNROLLED = 200
_LONGEST_REMEMBERED = 64
_MOST_REMEMBERED = 10_000
_END = ""

# A mark opens (2n) or closes (2n + 1) the n-th wanted part.
_Marks = tuple[int, ...]
_Trail = tuple["_Trail", _Marks, int, int] | None


class Run(NamedTuple):
    """One instance of a wanted part. It may be empty."""

    part: int
    start: int
    end: int


class _Point(NamedTuple):
    following: list[int]
    label: str | None = None
    mark: int | None = None
    weight: int = 0


class Locator:
    def __init__(self, content: Expression, wanted: Sequence[Position], weighs_children: bool = False) -> None:
        """With `weighs_children`, each child in a wanted part counts against a parse, as it will be lost."""
        self._wanted = list(wanted)
        self._weighs_children = weighs_children
        self._points = [_Point([], _END)]
        self._start = self._compile(content, (0,), 0, False)
        self._ways: dict[tuple[int, bool], dict[str, list[tuple[int, int, _Marks]]]] = {}
        self._known: dict[tuple[str, ...], list[Run]] = {}

    def _add(self, point: _Point) -> int:
        self._points.append(point)
        return len(self._points) - 1

    def _compile(self, part: Expression, at: Position, following: int, is_inside: bool) -> int:
        if at not in self._wanted:
            return self._plain(part, at, following, is_inside)
        number = self._wanted.index(at)
        inner = self._plain(part, at, self._add(_Point([following], mark=2 * number + 1)), True)
        return self._add(_Point([inner], mark=2 * number, weight=1))

    def _plain(self, part: Expression, at: Position, following: int, is_inside: bool) -> int:
        def item(index: int, then: int) -> int:
            return self._compile(part.items[index], (*at, index), then, is_inside)

        def loop(indexes: Sequence[int]) -> int:
            point = self._add(_Point([]))
            self._points[point].following.extend([*(item(index, point) for index in indexes), following])
            return point

        weight, indexes = int(is_inside and self._weighs_children), range(len(part.items))
        if part == TEXT:
            point = self._add(_Point([]))
            self._points[point].following.extend([self._add(_Point([point], TEXT.label, weight=weight)), following])
            return point
        if not part.items:
            return following if part == EMPTY else self._add(_Point([following], part.label, weight=weight))
        if part.label == "|":
            return self._add(_Point([item(index, following) for index in indexes]))
        if part.label == "&":
            # Text may be passed over anywhere. The members' counts do not matter for finding them.
            members = [index for index in indexes if part.items[index] != TEXT or (*at, index) in self._wanted]
            return item(members[0], following) if len(members) == 1 else loop(members)
        point = following
        if part.label == ",":
            for index in reversed(indexes):
                point = item(index, point)
            return point
        least, most = bounds(part.label)
        if max(least, most or 0) * part.size > _MOST_UNROLLED and most != 1:
            least, most = min(least, 1), None
        if most is None:
            point = loop([0])
            if least:
                point, least = self._points[point].following[0], least - 1
        for _ in range(most - least if most else 0):
            point = self._add(_Point([item(0, point), following]))
        for _ in range(least if most is None else min(least, most)):
            point = item(0, point)
        return point

    def _ways_from(self, start: int, forgives: bool) -> dict[str, list[tuple[int, int, _Marks]]]:
        """For each label: the points after it, with the cost of getting there and the marks on the way."""
        if (start, forgives) not in self._ways:
            ways: dict[str, list[tuple[int, int, _Marks]]] = {}
            order, seen = count(), set()
            queue: list[tuple[int, int, int, _Marks]] = [(0, 0, start, ())]
            while queue:
                cost, _, number, marks = heappop(queue)
                if number in seen:
                    continue
                seen.add(number)
                following, label, mark, weight = self._points[number]
                if label is not None:
                    ways.setdefault(label, []).append(((following or [0])[0], cost + weight, marks))
                    following, weight = following if forgives and label != NOTHING.label else [], _SLIP
                for each in following:
                    heappush(queue, (cost + weight, next(order), each, marks if mark is None else (*marks, mark)))
            self._ways[start, forgives] = ways
        return self._ways[start, forgives]

    def runs(self, word: tuple[str, ...]) -> list[Run]:
        """In document order. `word` has the rule of each child."""
        found = self._known.get(word)
        if found is None:
            trail = self._parse(word, forgives=False) or self._parse(word, forgives=True)
            found = sorted(_runs(trail), key=lambda run: run.start)
            if len(word) <= _LONGEST_REMEMBERED and len(self._known) < _MOST_REMEMBERED:
                self._known[word] = found
        return found

    def _parse(self, word: tuple[str, ...], forgives: bool) -> _Trail:
        # For each point: the cost, the marks so far, and where the last child that was placed ends.
        threads: dict[int, tuple[int, _Trail, int]] = {self._start: (0, None, 0)}
        for index, label in enumerate((*word, _END)):
            if index & 1023 == 1023:
                pulse()
            reached: dict[int, tuple[int, _Trail, int]] = {}
            for point, (cost, trail, placed) in threads.items():
                for following, more, marks in self._ways_from(point, forgives).get(label, ()):
                    if following not in reached or cost + more < reached[following][0]:
                        longer = (trail, marks, index, placed) if marks or label == _END else trail
                        reached[following] = cost + more, longer, index + 1
                if label == TEXT.label or (forgives and label != _END):
                    passed = cost + (4 if label == TEXT.label else _SLIP)
                    if point not in reached or passed < reached[point][0]:
                        reached[point] = passed, trail, placed
            if not (threads := reached):
                return None
        return threads[0][1]


def _runs(trail: _Trail) -> Iterator[Run]:
    events = []
    while trail is not None:
        trail, marks, index, placed = trail
        events.append((marks, index, placed))
    starts: dict[int, int] = {}
    for marks, index, placed in reversed(events):
        for mark in marks:
            if mark & 1:
                yield Run(mark >> 1, starts[mark >> 1], max(starts[mark >> 1], placed))
            else:
                starts[mark >> 1] = index
