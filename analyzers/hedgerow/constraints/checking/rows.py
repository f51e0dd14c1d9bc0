"""The rows of one side of a rule, filed by the block in which their units start."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

from hedgerow.constraints.checking.matching import CONTEXT, UNIT, Match, Matches, Pattern
from hedgerow.constraints.checking.nodes import MISSING, Node
from hedgerow.constraints.checking.routes import Reading
from hedgerow.constraints.paths import Column, Path, common_prefix, element_part
from hedgerow.syntax.blocks import Block

Key = tuple[Hashable, ...]
"""The context, then a cell for each column: a value, a node, or None for a gap."""
Starts = Mapping[Block, int]
Owner = Block | Node
"""A block for the units that lie wholly in it, or a unit that reaches over several blocks."""
_GAP = {MISSING}


@dataclass(slots=True)
class Batch:
    """The rows of one owner. `keys` and, for a dependency, `values` run parallel to each list in `matches`."""

    matches: Matches = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)
    values: Sequence[Hashable] = ()
    has_gaps: bool = False
    odd_units: list[Node] = field(default_factory=list)
    """Those that gave no rows: for a key, because of their fields; otherwise because there are too many."""
    steps: int = 0
    """What it took to find them. If the search was given up: the least that it would take."""
    _numbers: dict[Key, list[int]] | None = None

    def numbers(self, key: Hashable) -> list[int]:
        if self._numbers is None:
            self._numbers = {}
            for number, each in enumerate(self.keys):
                self._numbers.setdefault(each, []).append(number)
        return self._numbers.get(key, [])  # type: ignore[call-overload,no-any-return]


class Row(NamedTuple):
    side: Side
    match: Match
    key: Key
    value: Hashable = None

    @property
    def unit(self) -> Node:
        return self.match[UNIT]

    @property
    def cells(self) -> list[Node]:
        return [self.match[position] for position in self.side.pattern.positions]

    def nearest(self, column: int) -> tuple[Node, Path]:
        """A cell; or for a gap, the last node on the way to it and the steps that are missing."""
        pattern = self.side.pattern
        return pattern.last_present(self.match, pattern.positions[column])

    def order(self, starts: Starts) -> list[tuple[int, str]]:
        """Document order, by the last column first. Nested contexts and the steps on the way settle ties."""
        nodes = [self.nearest(column)[0] for column in reversed(range(len(self.side.columns)))]
        nodes += self.match
        return [(-1, "") if n is MISSING else (starts[n.block] + n.start, n.value or "") for n in nodes]


class Side:
    def __init__(self, context: Path, columns: Iterable[Column], unit: Path | None = None) -> None:
        self.columns = tuple(columns)
        if unit is None:
            unit = element_part(common_prefix(each.path for each in self.columns))
        self.reading = Reading(context, unit, tuple(Column(c.path[len(unit) :], c.by_node) for c in self.columns))
        self.pattern = Pattern(each.path for each in self.reading.columns)
        self.batches: dict[Block, dict[Owner, Batch]] = {}
        self.with_odd_units: set[Block] = set()

    def cells(self, matches: Matches) -> list[Sequence[Hashable]]:
        """Column by column, after the contexts."""
        cells: list[Sequence[Hashable]] = [matches[CONTEXT]]
        for column, at in zip(self.columns, self.pattern.positions, strict=True):
            if column.by_node:
                cells.append([None if node is MISSING else node for node in matches[at]])
            else:
                cells.append([node.value for node in matches[at]])
        return cells

    def has_gaps(self, matches: Matches) -> bool:
        return any(not _GAP.isdisjoint(matches[at]) for at in self.pattern.positions)

    def without_empty(self, matches: Matches) -> Matches:
        rows = zip(*(matches[at] for at in self.pattern.positions), strict=True)
        kept = [cells.count(MISSING) < len(cells) for cells in rows]
        return [list(compress(nodes, kept)) for nodes in matches]

    def batch(self, block: Block, owner: Owner) -> Batch:
        return self.batches.get(block, {}).get(owner) or Batch()

    def put(self, block: Block, owner: Owner, batch: Batch) -> None:
        owned = self.batches.setdefault(block, {})
        old = owned.pop(owner, None)
        if batch.steps:
            owned[owner] = batch
        elif not owned:
            del self.batches[block]
        if batch.odd_units:
            self.with_odd_units.add(block)
        elif old and old.odd_units and not any(each.odd_units for each in owned.values()):
            self.with_odd_units.discard(block)

    def odd_units(self, starts: Starts) -> Iterator[Node]:
        for block in sorted(self.with_odd_units, key=starts.__getitem__):
            for batch in self.batches[block].values():
                yield from batch.odd_units

    def rows(self, blocks: Iterable[Block] | None = None, keys: Container[Hashable] | None = None) -> Iterator[Row]:
        for block in list(self.batches) if blocks is None else blocks:
            for batch in self.batches.get(block, {}).values():
                for number, key in enumerate(batch.keys):
                    if keys is None or key in keys:
                        yield self._row(batch, number)

    def first_rows(
        self,
        blocks: Iterable[Block],
        key: Hashable,
        starts: Starts,
        most: int | None = None,
        wanted: Callable[[Row], bool] = bool,
    ) -> list[Row]:
        """The rows with a key in document order, reading no more blocks than it takes."""
        found: list[tuple[list[tuple[int, str]], Row]] = []
        for block in sorted(set(blocks), key=starts.__getitem__):
            if len(found) == most and starts[block] > found[-1][0][0][0]:
                break
            rows = (self._row(batch, n) for batch in self.batches.get(block, {}).values() for n in batch.numbers(key))
            found += [(row.order(starts), row) for row in rows if wanted(row)]
            found = sorted(found, key=lambda pair: pair[0])[:most]
        return [row for _, row in found]

    def _row(self, batch: Batch, number: int) -> Row:
        match = tuple([nodes[number] for nodes in batch.matches])
        return Row(self, match, batch.keys[number], batch.values[number] if batch.values else None)
