"""One table for each thing that a rule demands: its rows, their index, and the rows that offend."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from hedgerow.constraints import codes
from hedgerow.constraints.checking.matching import UNIT, Joins, Match, Matches, paired, selected
from hedgerow.constraints.checking.nodes import MISSING, Node
from hedgerow.constraints.checking.reader import Units
from hedgerow.constraints.checking.rows import Batch, Key, Owner, Row, Side, Starts
from hedgerow.constraints.paths import Column, Path
from hedgerow.constraints.statements import Rule, Selection
from hedgerow.schema.datatypes import Link
from hedgerow.syntax.blocks import Block
from hedgerow.text.diagnostics import Code
from hedgerow.text.work import Budget, OutOfBudget
from hedgerow.validation.index import Index

MOST_WITNESSES = 3


@dataclass(frozen=True, slots=True)
class Violation:
    code: Code
    table: Table
    row: Row
    column: int
    """The cell that is blamed."""
    others: tuple[Row, ...] = ()
    """The first few rows that it conflicts with."""


class Table(ABC):
    def __init__(self, rule: Rule, sides: list[Side], most_rows: int) -> None:
        self.rule = rule
        self.sides = sides
        self.index = Index()
        self.most_rows = most_rows
        self.steps = 0
        """Those of all its batches."""
        self.unfinished: dict[tuple[Side, Owner], Block] = {}
        """Where the steps ran out."""
        self.is_given_up = False
        """Whether the document takes more steps than allowed. Its rows then say nothing."""

    def replace(
        self, side: Side, block: Block, owner: Owner, found: list[tuple[Units, int]], most_steps: int, known: Joins
    ) -> None:
        """Retract the rows of an owner, and add those of its units now. If that is cancelled, nothing has changed."""
        old = side.batch(block, owner)
        room = max(0, most_steps - self.steps + old.steps)
        budget = Budget(room)
        try:
            new = self._batch(side, paired(found, budget), budget, known) if found else Batch()
            new.steps = room - budget.left
            self.unfinished.pop((side, owner), None)
        except OutOfBudget:
            if budget.left >= 0:
                raise
            new = Batch(steps=room + 1)
            self.unfinished[side, owner] = block
        self.steps += new.steps - old.steps
        side.put(block, owner, new)
        self._reindex(side, block, owner, old, new)

    @abstractmethod
    def _batch(self, side: Side, units: Matches, budget: Budget, known: Joins) -> Batch: ...

    @abstractmethod
    def _reindex(self, side: Side, block: Block, owner: Owner, old: Batch, new: Batch) -> None: ...

    @property
    @abstractmethod
    def is_violated(self) -> bool:
        """False only if there is nothing to report."""

    @abstractmethod
    def violations(self, starts: Starts) -> Iterator[Violation]:
        """Block by block, so that the first ones are cheap."""

    def unchecked(self, starts: Starts) -> Iterator[Node]:
        """The units with too many rows."""
        return (unit for side in self.sides for unit in side.odd_units(starts))

    def holding(self, link: Link, keys: Iterable[Hashable], starts: Starts) -> list[Block]:
        return sorted({block for key in keys for block in self.index.blocks(link, key)}, key=starts.__getitem__)


class KeyTable(Table):
    def __init__(self, rule: Selection, most_rows: int) -> None:
        self.side = Side(rule.context.path, rule.field_columns, rule.target.path)
        super().__init__(rule, [self.side], most_rows)

    def _batch(self, side: Side, units: Matches, budget: Budget, known: Joins) -> Batch:
        # Nearly always each field is there once, and all units can be read together.
        pattern = side.pattern
        matches = pattern.joined(units, len(units[UNIT]), {}) if pattern.is_simple else []
        odd: list[Node] = []
        if not pattern.is_whole(matches) or side.has_gaps(matches):
            read = {unit: self._read(unit, budget) for unit in dict.fromkeys(units[UNIT])}
            odd = [unit for unit, (_, column) in read.items() if column is not None]
            pairs = zip(*units, strict=True)
            matches = pattern.by_position([(each, *read[unit][0]) for each, unit in pairs if read[unit][1] is None])
        return Batch(matches, list(zip(*side.cells(matches), strict=True)), odd_units=odd)

    def _reindex(self, side: Side, block: Block, owner: Owner, old: Batch, new: Batch) -> None:
        self.index.replace_keys(block, Link.DEFINES, old.keys, new.keys)

    def _read(self, unit: Node, budget: Budget | None = None) -> tuple[Match, int | None]:
        """A match but for its context, and the first field that is not there once. Closeness plays no part."""
        pattern = self.side.pattern
        match = [MISSING, unit, *[MISSING] * len(pattern.vertices)]
        found = [selected(unit, each.path, budget) for each in self.side.reading.columns]
        for position, nodes in zip(pattern.positions, found, strict=True):
            match[position] = nodes[0] if nodes else MISSING
        return tuple(match[UNIT:]), next((column for column, nodes in enumerate(found) if len(nodes) != 1), None)

    def field_nodes(self, unit: Node, column: int) -> list[Node]:
        return selected(unit, self.side.reading.columns[column].path)

    @property
    def is_violated(self) -> bool:
        return bool(self.index.duplicates or self.side.with_odd_units)

    def unchecked(self, starts: Starts) -> Iterator[Node]:
        return iter(())

    def violations(self, starts: Starts) -> Iterator[Violation]:
        @cache
        def first(key: Key) -> Row:
            return self.side.first_rows(self.index.blocks(Link.DEFINES, key), key, starts, 1)[0]

        duplicates = self.index.duplicates
        for row in self.side.rows(self.holding(Link.DEFINES, duplicates, starts), duplicates):
            if first(row.key).match != row.match:
                yield Violation(codes.DUPLICATE_KEY, self, row, 0, (first(row.key),))
        for unit in self.side.odd_units(starts):
            match, column = self._read(unit)
            yield Violation(codes.KEY_FIELD, self, Row(self.side, (MISSING, *match), ()), column or 0)


class InclusionTable(Table):
    """A left row uses its key. A right row offers its own, and a copy for each pattern of gaps seen on the left."""

    def __init__(self, rule: Rule, left: Side, right: Side, most_rows: int, strong: bool) -> None:
        super().__init__(rule, [left, right], most_rows)
        self.left = left
        self.right = right
        self._strong = strong
        self._gap_patterns: list[tuple[bool, ...]] = []

    def _batch(self, side: Side, units: Matches, budget: Budget, known: Joins) -> Batch:
        matches, odd = side.pattern.matches(units, self.most_rows, budget, known)
        has_gaps = side.has_gaps(matches)
        # Strongly, an element that lacks its whole reference is at fault, but an empty context is not.
        if has_gaps and not (self._strong and side is self.left and side.reading.unit):
            matches = side.without_empty(matches)
        return Batch(matches, list(zip(*side.cells(matches), strict=True)), (), has_gaps, odd)

    def _reindex(self, side: Side, block: Block, owner: Owner, old: Batch, new: Batch) -> None:
        if side is self.right:
            self.index.replace_keys(block, Link.OFFERS, self._offers(old), self._offers(new))
            return
        if new.has_gaps and not self._strong:
            for gaps in {tuple([cell is None for cell in key]) for key in new.keys if None in key}:
                self._serve(gaps)
        self.index.replace_keys(block, Link.USES, old.keys, new.keys)

    def _serve(self, gaps: tuple[bool, ...]) -> None:
        if gaps not in self._gap_patterns:
            self._gap_patterns.append(gaps)
            for block, batches in self.right.batches.items():
                for batch in batches.values():
                    self.index.replace_keys(block, Link.OFFERS, (), _projected(batch.keys, gaps))

    def _offers(self, batch: Batch) -> list[Key]:
        whole = [key for key in batch.keys if None not in key] if batch.has_gaps else batch.keys
        return whole + [key for gaps in self._gap_patterns for key in _projected(batch.keys, gaps)]

    @property
    def is_violated(self) -> bool:
        return bool(self.index.dangling or self.left.with_odd_units or self.right.with_odd_units)

    def violations(self, starts: Starts) -> Iterator[Violation]:
        # What looks dangling may be among the rows that were not read.
        dangling = set() if self.right.with_odd_units else self.index.dangling
        for row in self.left.rows(self.holding(Link.USES, dangling, starts), dangling):
            cells = row.key[1:]
            if self._strong and None in cells:
                yield Violation(codes.MISSING_VALUE, self, row, cells.index(None))
            else:
                yield Violation(codes.DANGLING, self, row, self._deepest(row))

    def _deepest(self, row: Row) -> int:
        """Of the cells that are there, the one that most belongs to this row alone."""
        present = [number for number, cell in enumerate(row.key[1:]) if cell is not None]
        return max(present, key=lambda number: sum(step.is_element for step in self.left.columns[number].path))

    def partners(self, row: Row, side: Side, starts: Starts, most: int | None = None) -> list[Row]:
        """The rows of a side that have the values of this one."""
        link = Link.USES if side is self.left else Link.OFFERS
        return side.first_rows(self.index.blocks(link, row.key), row.key, starts, most)

    def choices(self, row: Row, column: int) -> list[str]:
        """The values with which one cell of a left row would refer to something."""
        at = column + 1
        fixed = [(number, cell) for number, cell in enumerate(row.key) if number != at and cell is not None]
        keys = [key for batches in self.right.batches.values() for batch in batches.values() for key in batch.keys]
        for number, cell in fixed:
            keys = [key for key in keys if key[number] == cell]
        return sorted({value for key in keys if isinstance(value := key[at], str)})


def _projected(keys: list[Key], gaps: tuple[bool, ...]) -> list[Key]:
    projected = (tuple([None if gap else cell for cell, gap in zip(key, gaps, strict=True)]) for key in keys)
    return [key for key in projected if key.count(None) == sum(gaps)]


def referring_side(context: Path, columns: tuple[Column, ...], strong: bool, target: Path | None = None) -> Side:
    """Strongly, a gap counts, so the unit must be the element that lacks the value."""
    if strong and target is None and len(columns) == 1 and len(columns[0].path) > 1:
        target = columns[0].path[:-1]
    return Side(context, columns, target if strong else None)
