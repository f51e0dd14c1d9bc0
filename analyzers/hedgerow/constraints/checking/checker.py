"""Keep the tables of some rules up to date with one document.

After the dirty blocks have been read again, a unit that reaches over several blocks is put together again
from the parts that they keep. The work can be cancelled between steps and goes on later.

A table may take so many steps for the whole document. Those of a unit depend on that unit alone, so whether
a table is given up depends on the text, and not on the edits that led to it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate
from operator import eq

from hedgerow.constraints.checking.dependency_table import DependencyTable
from hedgerow.constraints.checking.matching import Joins
from hedgerow.constraints.checking.nodes import NO_CHILDREN, Children, Node, finish, label
from hedgerow.constraints.checking.reader import Outcome, Reader, Stack, Units
from hedgerow.constraints.checking.routes import Reading, Watch
from hedgerow.constraints.checking.rows import Owner, Row, Side, Starts
from hedgerow.constraints.checking.tables import InclusionTable, KeyTable, Table, referring_side
from hedgerow.constraints.paths import Column
from hedgerow.constraints.statements import Fd, Inclusion, Key, Ref, Rule
from hedgerow.syntax.blocks import Block
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.namespaces import Scope
from hedgerow.syntax.tree import Tree
from hedgerow.text.limits import Limits
from hedgerow.text.work import pulse
from hedgerow.validation.includes import Includes
from hedgerow.validation.resuming import due_blocks


class Checker:
    def __init__(
        self,
        tree: Tree,
        entities: Entities,
        rules: Iterable[Rule],
        bounds: Limits,
        strong: bool = False,
        includes: Includes | None = None,
    ) -> None:
        self.tree = tree
        self._by_rule = [list(_tables(rule, bounds.rule_rows, strong)) for rule in rules]
        self.tables = [table for tables in self._by_rule for table in tables]
        self.outcomes: dict[Block, Outcome] = {}
        self._sides = {side.reading: (table, side) for table in self.tables for side in table.sides}
        self._reader = Reader(entities, includes)
        first = tree.blocks.at(0)[0]
        document = Node(label("/"), first, 0, None, [])
        self._start: Stack = ((document, self._reader.place(Watch.of_document(self._sides), Scope())),)
        self._dirty = {first}
        self._stale: dict[Node, int] = {}
        """The elements to put together again, with their depths."""
        self._readings: dict[Owner, set[Reading]] = {}
        self._order: list[Block] | None = None
        self._rule_steps = bounds.rule_steps
        tree.observers.append(self)

    def close(self) -> None:
        self.tree.observers.remove(self)

    def reword(self, rules: Iterable[Rule]) -> None:
        """Take equal rules that have other names, comments or places."""
        for tables, rule in zip(self._by_rule, rules, strict=True):
            for table in tables:
                table.rule = rule

    def block_changed(self, block: Block) -> None:
        self._dirty.add(block)

    def block_removed(self, block: Block) -> None:
        self._store(block, Outcome(()), {})
        del self.outcomes[block]
        self._dirty.discard(block)
        self._order = None

    def update(self) -> None:
        """The tree must be mended."""
        while True:
            self._read_dirty()
            for table in self.tables:
                table.is_given_up = table.steps > self.most_steps
                if not table.is_given_up:
                    # An edit elsewhere has made room for these.
                    self._dirty.update(table.unfinished.values())
            if not self._dirty:
                return

    @property
    def most_steps(self) -> int:
        """A large document has many rows under any rule."""
        return self._rule_steps + len(self.tree.buffer)

    def _read_dirty(self) -> None:
        for block, _, text, entry in due_blocks(self.tree.buffer, self._dirty, self.outcomes, self._start, eq):
            before = self.outcomes[block].exit if block in self.outcomes else ()
            self._store(block, *self._reader.read(block, text, entry, before))
        for node in sorted(self._stale, key=self._stale.__getitem__, reverse=True):
            pulse()
            self._assemble(node, self._stale[node])
            del self._stale[node]

    def starts(self) -> Starts:
        """Where each block starts now."""
        if self._order is None:
            self._order = [self.tree.blocks.at(0)[0]]
            while (block := self._order[-1].following()) is not None:
                self._order.append(block)
        return dict(zip(self._order, accumulate([block.length for block in self._order], initial=0), strict=False))

    def rows_near(self, offset: int) -> Iterator[tuple[Table, Row]]:
        """At least those rows whose units hold the character at an offset."""
        block = self.tree.blocks.at(offset)[0]
        blocks = dict.fromkeys([block, *(node.block for node, _ in self.outcomes[block].entry)])
        sides = (each for each in self._sides.values() if not each[0].is_given_up)
        return ((table, row) for table, side in sides for row in side.rows(blocks))

    def _store(self, block: Block, outcome: Outcome, units: dict[Watch, Units]) -> None:
        old = self.outcomes.get(block)
        self.outcomes[block] = outcome
        stacks = [outcome.entry, outcome.exit]
        if old is None:
            self._order = None
        else:
            stacks += [old.entry, old.exit]
        for stack in stacks:
            self._stale.update({node: depth for depth, (node, place) in enumerate(stack) if place.watch.collects})
        self._file(block, block, units)
        # Rows hold their own nodes. Only the message about a key's faulty field looks inside a unit again.
        if not any(block in side.with_odd_units for _, side in self._sides.values()):
            for node in (node for watch, each in units.items() if not watch.is_attached for node in each.nodes):
                node.children = NO_CHILDREN

    def _file(self, block: Block, owner: Owner, units: dict[Watch, Units]) -> None:
        found = defaultdict(list)
        for watch, each in units.items():
            for reading, bits in watch.units.items():
                found[reading].append((each, bits))
        # A search goes a little past the limit, so that a small edit elsewhere is no reason to try it again.
        most_steps = self.most_steps + self._rule_steps // 8
        readings = self._readings[owner] = self._readings.get(owner, set()) | found.keys()
        known: Joins = {}
        for reading in readings:
            table, side = self._sides[reading]
            table.replace(side, block, owner, found.get(reading, []), most_steps, known)
        readings.intersection_update(found)
        if not readings:
            del self._readings[owner]

    def _assemble(self, node: Node, depth: int) -> None:
        def is_open(stack: Stack) -> bool:
            return len(stack) > depth and stack[depth][0] is node

        stack = self.outcomes[node.block].exit if node.block in self.outcomes else ()
        if not is_open(stack):
            self._file(node.block, node, {})
            return
        children: Children = []
        pieces: list[str] = []
        block: Block | None = node.block
        while block is not None:
            outcome = self.outcomes[block]
            _, _, own_children, own_pieces, contexts = outcome.parts[node]
            children += own_children
            pieces += own_pieces
            block = block.following() if is_open(outcome.exit) else None
        watch = stack[depth][1].watch
        node.children = children
        finish(node, pieces, watch.wants_value, watch.wants_text)
        self._file(node.block, node, {watch: Units([node], [contexts])})


def _tables(rule: Rule, most_rows: int, strong: bool) -> Iterator[Table]:
    context = rule.context.path
    if isinstance(rule, Key):
        yield KeyTable(rule, most_rows)
    elif isinstance(rule, Fd):
        yield from (DependencyTable(rule, right, most_rows, strong) for right in dict.fromkeys(rule.right))
    elif isinstance(rule, Ref):
        # The key's context may be an outer one, and the rest of the reference's context then leads to its target.
        outer = rule.key.context.path
        target = context[len(outer) :] + rule.target.path
        left = referring_side(outer, tuple(Column(target + each.path) for each in rule.fields), strong, target)
        yield InclusionTable(rule, left, Side(outer, rule.key.field_columns), most_rows, strong)
    elif isinstance(rule, Inclusion):
        for first, second in [(rule.left, rule.right), (rule.right, rule.left)][: 1 + rule.both_ways]:
            left = referring_side(context, first, strong)
            yield InclusionTable(rule, left, Side(context, second), most_rows, strong)
