"""Keep the check of one document against one grammar up to date."""

from __future__ import annotations

from hedgerow.schema.grammar import Grammar
from hedgerow.syntax.blocks import Block
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.nodes import View
from hedgerow.syntax.top_level import Seen, no_root
from hedgerow.syntax.tree import Tree
from hedgerow.text.diagnostics import Problem
from hedgerow.text.limits import Limits
from hedgerow.validation.assertions import assertion_findings
from hedgerow.validation.frames import Finding, Frame, Outcome, same_stack
from hedgerow.validation.includes import Includes
from hedgerow.validation.index import Index
from hedgerow.validation.links import link_problems
from hedgerow.validation.report import one_per_mistake, placed
from hedgerow.validation.resuming import due_blocks
from hedgerow.validation.validator import Validator


class Validation:
    def __init__(
        self,
        tree: Tree,
        grammar: Grammar,
        entities: Entities,
        bounds: Limits,
        standalone: bool = False,
        includes: Includes | None = None,
    ) -> None:
        self.tree = tree
        self.grammar = grammar
        self.entities = entities
        self.standalone = standalone
        self.index = Index()
        self.outcomes: dict[Block, Outcome] = {}
        self._validator = Validator(grammar, entities, bounds, standalone, includes)
        self._bounds = bounds
        self._dirty = {tree.blocks.at(0)[0]}
        self._faulty: set[Block] = set()
        self._asserting: set[Block] = set()
        self._findings = 0
        tree.observers.append(self)

    def close(self) -> None:
        self.tree.observers.remove(self)

    def block_changed(self, block: Block) -> None:
        self._dirty.add(block)

    def block_removed(self, block: Block) -> None:
        self._store(block, Outcome(None))
        del self.outcomes[block]
        self._dirty.discard(block)

    def problems(self, id_check: bool = True) -> list[Problem]:
        """Bring the check up to date. Past the limit on diagnostics, only the start of the document is covered."""
        view = View(self.tree, self.entities)
        self._update(view)
        found: list[tuple[Block, int, list[Finding]]] = []
        count = 0
        for start, block in sorted((block.start, block) for block in self._faulty | self._asserting):
            if count <= self._bounds.diagnostics:
                outcome = self.outcomes[block]
                found.append((block, start, outcome.findings + assertion_findings(view, block, start, outcome, True)))
                count += len(outcome.findings)
        problems = placed(self.tree.buffer, found)
        if count > self._bounds.diagnostics:
            return [problem for problem, _ in problems]
        result = one_per_mistake(problems, view)
        last = self.outcomes[self.tree.blocks.at(len(self.tree.buffer))[0]].exit
        if last is not None:
            if last.depth == 0 and last.seen < Seen.BROKEN_TAG and not result:
                result.append(no_root().placed(self.tree.buffer, 0))
            result += link_problems(view, self.index, self.outcomes, self.grammar, id_check, self._bounds.diagnostics)
        return result

    def stack_at(self, offset: int, closing: bool = True) -> Frame | None:
        """The open elements just before the token that starts at `offset`, as of the last check."""
        block, start = self.tree.blocks.at(max(0, offset - 1))
        if block in self._dirty or block not in self.outcomes:
            return None
        text = self.tree.buffer.slice(start, start + block.length)
        return self._validator.check(block, text, self.outcomes[block].entry, start == 0, offset - start, closing).exit

    def _update(self, view: View) -> None:
        due = due_blocks(self.tree.buffer, self._dirty, self.outcomes, self._validator.start, same_stack)
        for block, start, text, entry in due:
            if self._findings > self._bounds.diagnostics and self._too_many_before(start):
                return
            outcome = self._validator.check(block, text, entry, start == 0)
            outcome.findings += assertion_findings(view, block, start, outcome, False)
            self._store(block, outcome)

    def _recheck(self, block: Block) -> Outcome:
        start = block.start
        text = self.tree.buffer.slice(start, start + block.length)
        return self._validator.check(block, text, self.outcomes[block].entry, start == 0)

    def _too_many_before(self, offset: int) -> bool:
        before = (len(self.outcomes[block].findings) for block in self._faulty if block.start < offset)
        return sum(before) > self._bounds.diagnostics

    def _store(self, block: Block, outcome: Outcome) -> None:
        old = self.outcomes.get(block) or Outcome(None)
        self.index.replace(block, old.all_facts(), outcome.facts)
        if outcome.facts and self.tree.buffer.is_stored:
            # Such a text is never edited, and its facts would take several times the room of the index.
            outcome.facts, outcome.recheck = [], lambda: self._recheck(block)
        self._findings += len(outcome.findings) - len(old.findings)
        self.outcomes[block] = outcome
        spanning = any(place < 0 for place, _, _ in outcome.assertions)
        for blocks, belongs in ((self._faulty, bool(outcome.findings)), (self._asserting, spanning)):
            if belongs:
                blocks.add(block)
            else:
                blocks.discard(block)
