"""Migrate a document: adapt it step by step, correct what still does not fit, and check the result."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

from hedgerow.assist.corrections import corrections
from hedgerow.assist.mappings.hints import Hints
from hedgerow.assist.mending import mend
from hedgerow.evolution.mappings.mapping import Mapping, Schema
from hedgerow.evolution.migration.adaptation import Event
from hedgerow.evolution.migration.effects import plan_for
from hedgerow.evolution.migration.pieces import Refusal
from hedgerow.evolution.migration.rewriting import adapt
from hedgerow.repair.costs import Costs
from hedgerow.schema.grammar import Grammar
from hedgerow.schema.rtg.compile import grammar_of
from hedgerow.syntax.names import local_of
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit, Fix, composed, in_order, inverse
from hedgerow.text.streaming import edited
from hedgerow.workspace.binding import Bound
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.languages import Language
from hedgerow.workspace.xml_document import XmlDocument

# Up to this size, the whole document is searched for its cheapest correction.
_SMALL = 3_000
_MOST_ALTERNATIVES = 6
_DEAR = 64
_NEIGHBOURS = re.compile(r"(?<=[^\s>])\s*(</[^<>]+>)\s*(<[^/!?][^<>]*(?<!/)>)\s*(?=[^\s<])")

Pick = Callable[[int, list[Fix]], Fix]
"""Takes the offset of a place in the original, and corrections for it that cost the same."""


class Outcome(StrEnum):
    MIGRATED = "migrated"
    CURRENT = "current"
    """It has been migrated before."""
    UNRELATED = "unrelated"
    """Neither schema knows its root."""
    INVALID = "invalid"
    WOULD_DROP = "would-drop"
    FAILED = "failed"


@dataclass
class Migration:
    outcome: Outcome
    buffers: list[Buffer]
    """The original, and the text after each stage."""
    stages: list[list[Edit]] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    """At offsets in the original."""
    problems: list[Problem] = field(default_factory=list)
    reason: str = ""

    @cached_property
    def edits(self) -> list[Edit]:
        edits: list[Edit] = []
        for stage, between in zip(self.stages, self.buffers, strict=False):
            edits = composed(edits, stage, between) if edits and stage else edits or in_order(stage)
        return edits


class _Judged(XmlDocument):
    """A document under one grammar, whatever it names itself. A DTD's file still supplies entities."""

    def __init__(self, workspace: Workspace, buffer: Buffer, schema: Schema, grammar: Grammar) -> None:
        self._bound = Bound(Language.DTD, schema.location, grammar)
        super().__init__(replace(workspace, flags=replace(workspace.flags, schemas=(schema.location,))), buffer)

    @property
    def schemas(self) -> list[Bound]:
        return [self._bound]

    def _find_slowly(self) -> list[Problem]:
        return []

    def _presented(self, problems: list[Problem]) -> list[Problem]:
        """Settings can hide an error, but cannot make a document valid."""
        kept = (each for each in problems if each.is_error and each.code.family in ("syntax", "valid", "limit"))
        return sorted(set(kept), key=lambda each: (each.span.start, each.span.end, each.message))


class Migrator:
    """For a mapping without errors. It serves any number of documents."""

    def __init__(
        self, workspace: Workspace, mapping: Mapping, reverse: bool = False, costs: Costs | None = None
    ) -> None:
        assert mapping.source is not None
        self.workspace = workspace
        self.costs = costs or Costs()
        result = (mapping.target or mapping.source._replace(grammar=None))._replace(rules=mapping.after())
        operations = [step.operation for step in mapping.steps]
        self.old, self.new = (result, mapping.source) if reverse else (mapping.source, result)
        self.operations = [each.inverse() for each in reversed(operations)] if reverse else operations
        self.plan = plan_for(self.old.rules, self.operations)
        self._old_grammar, self._new_grammar = (s.grammar or grammar_of(s.rules) for s in (self.old, self.new))

    def migrate(self, buffer: Buffer, may_drop: bool = False, pick: Pick | None = None) -> Migration:
        old = _Judged(self.workspace, buffer, self.old, self._old_grammar)
        errors, root = old.check(), old.view().root
        result = Migration(Outcome.MIGRATED, [buffer])
        is_named = root is not None and self.new.grammar and Hints(root, old.resolver).names(self.new.location)
        is_named = is_named and self.new.location != self.old.location
        fits = (errors or is_named or self.plan.only_corrects) and not self._as_new(buffer).check()
        if fits and (errors or is_named):
            return replace(result, outcome=Outcome.CURRENT, reason="it fits the new schema already")
        if errors or root is None:
            known = {local_of(rule.element) for s in (self.old, self.new) for rule in s.rules.rules.values()}
            if root is not None and local_of(root.name) not in known:
                return replace(result, outcome=Outcome.UNRELATED, reason=f"neither schema has <{root.name}>")
            reason = "it is not valid for the old schema; mend it first, as with `hedgerow fix`"
            return replace(result, outcome=Outcome.INVALID, problems=errors, reason=reason)
        try:
            edits, result.events = ([], []) if fits else adapt(self.plan, root)
        except Refusal as refusal:
            line = buffer.position(refusal.offset)[0] + 1
            return replace(result, outcome=Outcome.FAILED, reason=f"line {line}: {refusal}")
        del old, root
        document = self._as_new(edited(buffer, edits))
        result.stages.append(edits)
        result.buffers.append(document.buffer)
        self._finish(document, result, may_drop, pick or (lambda _, fixes: fixes[0]))
        return result

    def _as_new(self, buffer: Buffer) -> _Judged:
        return _Judged(self.workspace, buffer, self.new, self._new_grammar)

    def _finish(self, document: _Judged, result: Migration, may_drop: bool, pick: Pick) -> None:
        self._rename_hints(document, result)
        name = (root := document.view().root) and root.name
        events = _Correction(document, result, self.costs, pick).run() if document.check() else []
        if (root := document.view().root) and root.name != name:
            self._rename_hints(document, result, self.new)
        result.events = sorted(result.events + events, key=lambda each: each.offset)
        result.problems = document.check()
        if result.problems:
            result.outcome, result.reason = Outcome.FAILED, "no correction was found that makes the result valid"
        elif not may_drop and any(each.kind == "dropped" for each in events):
            result.outcome, result.reason = Outcome.WOULD_DROP, "it would lose text that no line asks to drop"

    def _rename_hints(self, document: _Judged, result: Migration, old: Schema | None = None) -> None:
        if root := document.view().root:
            edits = Hints(root, document.resolver).edits(old or self.old, self.new, self.plan.namespaces)
            document.apply(edits)
            result.stages.append(edits)
            result.buffers.append(document.buffer)


class _Correction:
    def __init__(self, document: _Judged, result: Migration, costs: Costs, pick: Pick) -> None:
        self.document = document
        self.result = result
        self.costs = costs
        self.pick = pick
        self._undo = inverse(replace(result).edits, result.buffers[0])
        self._starts = [each.start for each in self._undo]
        self._shifts = [0]
        for edit in self._undo:
            self._shifts.append(self._shifts[-1] + edit.growth)
        self._length = len(document.buffer)
        self._events: dict[Fix, Event] = {}

    def run(self) -> list[Event]:
        document = self.document
        if found := self._cheapest():
            applied = [self._choose(document.check()[0], found)]
            edits = list(applied[0].edits)
            document.apply(edits)
        else:
            mending = mend(document, self._choose_if_any, self.costs)
            applied, edits = mending.applied, mending.edits
        self.result.stages.append(edits)
        self.result.buffers.append(document.buffer)
        return [self._events[fix] for fix in applied]

    def _cheapest(self) -> list[Fix]:
        """For a small document. A dearer correction is better than one that loses text."""
        if self._length > _SMALL:
            return []
        found = corrections(self.document, self.costs, limit=_MOST_ALTERNATIVES).fixes
        if found and all(fix.removes_text for fix in found) and not self.costs.is_basic:
            found = corrections(self.document, replace(self.costs, text=_DEAR), limit=_MOST_ALTERNATIVES).fixes or found
        return [fix for fix in found if not _joins_values(self.document.buffer, fix)]

    def _choose_if_any(self, problem: Problem, fixes: list[Fix]) -> Fix | None:
        fixes = [fix for fix in fixes if not _joins_values(self.document.buffer, fix)]
        return self._choose(problem, fixes) if fixes else None

    def _in_original(self, offset: int) -> int:
        # Corrections are made from the top down, so all that the text has grown by lies before this place.
        offset -= len(self.document.buffer) - self._length
        index = bisect_right(self._starts, offset)
        if index and offset < self._undo[index - 1].end:
            offset, index = self._starts[index - 1], index - 1
        return max(0, min(offset + self._shifts[index], len(self.result.buffers[0])))

    def _choose(self, problem: Problem, fixes: list[Fix]) -> Fix:
        fixes = sorted(fixes, key=lambda fix: fix.removes_text)
        ties = [each for each in fixes if (each.cost, each.removes_text) == (fixes[0].cost, fixes[0].removes_text)]
        offset = self._in_original(problem.span.start)
        fix = self.pick(offset, ties) if len(ties) > 1 else ties[0]
        others = tuple(each.title for each in ties if each is not fix)
        if fix.removes_text and (lost := _lost(self.document.buffer, fix)):
            self._events[fix] = Event("dropped", offset, fix.title, lost, others)
        else:
            is_new = fix.invents_value or all(step.startswith(("Insert", "Add")) for step in fix.steps or [fix.title])
            self._events[fix] = Event("invented" if is_new else "chosen", offset, fix.title, "", others)
        return fix


def _joins_values(buffer: Buffer, fix: Fix) -> bool:
    """Whether it runs the texts of two elements together. That loses no letter, but two values."""
    if not fix.edits:
        return False
    start, end = max(0, min(each.start for each in fix.edits) - 200), max(each.end for each in fix.edits) + 200
    removed = {each.start - start: each.end - start for each in fix.edits if not each.text}

    def is_gone(first: int, last: int) -> bool:
        return any(low <= first and last <= high for low, high in removed.items())

    pairs = _NEIGHBOURS.finditer(buffer.slice(start, end))
    return any(
        is_gone(*pair.span(1))
        and is_gone(*pair.span(2))
        and not is_gone(pair.end(), pair.end() + 1)
        and not is_gone(pair.start() - 1, pair.start())
        for pair in pairs
    )


def _lost(buffer: Buffer, fix: Fix) -> str:
    """What the edits take out, without its tags' names."""
    removed = " ".join(buffer.slice(edit.start, edit.end) for edit in fix.edits)
    return " ".join(re.sub(r"</?[^\s<>/]+\s*/?>?|/?>", " ", removed).split())
