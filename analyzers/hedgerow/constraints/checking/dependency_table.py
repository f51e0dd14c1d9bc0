"""The table of a functional dependency with one right-hand path: each row claims a value for its left side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from hedgerow.constraints import codes
from hedgerow.constraints.checking.matching import Joins, Matches
from hedgerow.constraints.checking.nodes import Node
from hedgerow.constraints.checking.rows import Batch, Key, Owner, Row, Side, Starts
from hedgerow.constraints.checking.tables import MOST_WITNESSES, Table, Violation
from hedgerow.constraints.paths import Column
from hedgerow.constraints.statements import Fd
from hedgerow.syntax.blocks import Block
from hedgerow.text.work import Budget, pulse
from hedgerow.validation.index import Claim


class Slot(NamedTuple):
    """A gap, told apart from others by the last node on the way to it. Only strong checking has them."""

    node: Node
    position: int


class DependencyTable(Table):
    def __init__(self, rule: Fd, right: Column, most_rows: int, strong: bool) -> None:
        # All rows agree on `.`, and reading it would make the whole context one unit.
        left = [each for each in rule.left if each.path or strong]
        # Weakly too, a gap is worth a row: its value may be determined.
        holder = right.path[:-1] if not left and len(right.path) > 1 else None
        self.side = Side(rule.context.path, [*left, right], holder)
        super().__init__(rule, [self.side], most_rows)
        self._strong = strong
        self._loose: set[Owner] = set()
        """Under strong checking, the owners of rows with a gap for a value on the left."""

    def _batch(self, side: Side, units: Matches, budget: Budget, known: Joins) -> Batch:
        matches, odd = side.pattern.matches(units, self.most_rows, budget, known)
        has_gaps = side.has_gaps(matches)
        if has_gaps and self._strong:
            matches = side.without_empty(matches)
        *left, right = self._with_slots(matches) if has_gaps and self._strong else side.cells(matches)
        return Batch(matches, list(zip(*left, strict=True)), right, has_gaps, odd)

    def _reindex(self, side: Side, block: Block, owner: Owner, old: Batch, new: Batch) -> None:
        self._loose.discard(owner)
        if self._strong and new.has_gaps and any(None in key for key in new.keys):
            self._loose.add(owner)
        self.index.replace_claims(block, _claims(old), _claims(new))

    def _with_slots(self, matches: Matches) -> list[Sequence[Hashable]]:
        """A gap on the right or for a node equals only itself. One for a value on the left stays None."""
        side = self.side
        cells = side.cells(matches)
        for number, (column, at) in enumerate(zip(side.columns, side.pattern.positions, strict=True), 1):
            if column.by_node or number == len(side.columns):
                cells[number] = [
                    Slot(side.pattern.last_present(match, at)[0], at) if cell is None else cell
                    for match, cell in zip(zip(*matches, strict=True), cells[number], strict=True)
                ]
        return cells

    @property
    def is_violated(self) -> bool:
        return bool(self.index.conflicts or self._loose or self.side.with_odd_units)

    def group(self, key: Key, starts: Starts) -> list[Row]:
        """All rows with a left side that have a value."""
        blocks = (block for each in self.index.claims(key).values() for block in each)
        return self.side.first_rows(blocks, key, starts, wanted=lambda row: is_known(row.value))

    def leading(self, key: Key, starts: Starts) -> list[Row]:
        """The first rows with the most frequent value for a left side. In a tie, the first value wins."""
        claims = self.index.claims(key)
        weights = {value: len(blocks) * is_known(value) for value, blocks in claims.items()}
        most = max(weights.values(), default=0)
        best = {value for value, weight in weights.items() if weight == most}
        if len(best) > 1:
            blocks = (block for value in best for block in claims[value])
            best = {self.side.first_rows(blocks, key, starts, 1, lambda row: row.value in best)[0].value}
        blocks = (block for value in best for block in claims[value])
        return self.side.first_rows(blocks, key, starts, MOST_WITNESSES, lambda row: row.value in best)

    def violations(self, starts: Starts) -> Iterator[Violation]:
        @cache
        def leading(key: Key) -> tuple[Row, ...]:
            return tuple(self.leading(key, starts))

        conflicts = self.index.conflicts
        blocks = {block for claims in conflicts.values() for block in _doubtful(claims)}
        for row in self.side.rows(sorted(blocks, key=starts.__getitem__), conflicts):
            if row.value is not None and row.value != leading(row.key)[0].value:
                code = codes.CONFLICT if is_known(row.value) else codes.MISSING_VALUE
                yield Violation(code, self, row, len(self.side.columns) - 1, leading(row.key))
        if self._loose:
            yield from self._loose_violations(starts)

    def _loose_violations(self, starts: Starts) -> Iterator[Violation]:
        """Join each pattern of gaps with each other one, on the columns that both have."""
        patterns: dict[tuple[bool, ...], list[Row]] = defaultdict(list)
        for row in sorted(self.side.rows(), key=lambda row: row.order(starts)):
            patterns[tuple([cell is None for cell in row.key])].append(row)
        for gaps, rows in patterns.items():
            for other_gaps, others in patterns.items() if any(gaps) else ():
                pulse()
                shared = [number for number in range(len(gaps)) if not (gaps[number] or other_gaps[number])]
                witnesses: dict[Key, dict[Hashable, Row]] = defaultdict(dict)
                for other in others:
                    if len(seen := witnesses[tuple([other.key[number] for number in shared])]) < 2:
                        seen.setdefault(other.value, other)
                for row in rows:
                    seen = witnesses[tuple([row.key[number] for number in shared])]
                    if differing := [other for value, other in seen.items() if value != row.value]:
                        yield Violation(codes.MISSING_VALUE, self, row, gaps.index(True) - 1, (differing[0],))


def is_known(value: Hashable) -> bool:
    return value is not None and not isinstance(value, Slot)


def _claims(batch: Batch) -> Iterable[Claim]:
    claims = zip(batch.keys, batch.values, strict=True)
    if batch.has_gaps:
        return [(key, value) for key, value in claims if value is not None and None not in key]
    return claims if batch.keys else ()


def _doubtful(claims: dict[Hashable, list[Block]]) -> Iterator[Block]:
    """All but the blocks of a clear majority, which may be most of the document."""
    (first, second, *_) = sorted(claims, key=lambda value: -len(claims[value]))
    is_clear = is_known(first) and len(claims[first]) > len(claims[second])
    return (block for value, blocks in claims.items() if not (is_clear and value is first) for block in blocks)
