"""Migrate a document: adapt it step by step, correct what still does not fit, and check the result."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import StrEnum

from hedgerow.assist.mappings.correcting import Correction, Pick
from hedgerow.assist.mappings.hints import Hints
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
from hedgerow.text.edits import Edit, composed, in_order
from hedgerow.text.streaming import edited
from hedgerow.workspace.binding import Bound
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.languages import Language
from hedgerow.workspace.xml_document import XmlDocument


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
    """The original, and the latest text if that is another."""
    edits: list[Edit] = field(default_factory=list)
    """Of the original, in order."""
    events: list[Event] = field(default_factory=list)
    """At offsets in the original."""
    problems: list[Problem] = field(default_factory=list)
    reason: str = ""

    def add_stage(self, edits: list[Edit], result: Buffer) -> None:
        """`edits` turn the latest text into `result`."""
        if edits:
            self.edits = composed(self.edits, edits, self.buffers[-1]) if self.edits else in_order(edits)
            self.buffers[1:] = [result]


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
        result.add_stage(edits, document.buffer)
        self._finish(document, result, may_drop, pick or (lambda _, fixes: fixes[0]))
        return result

    def _as_new(self, buffer: Buffer) -> _Judged:
        return _Judged(self.workspace, buffer, self.new, self._new_grammar)

    def _finish(self, document: _Judged, result: Migration, may_drop: bool, pick: Pick) -> None:
        self._rename_hints(document, result)
        name = (root := document.view().root) and root.name
        events: list[Event] = []
        if document.check():
            edits, events = Correction(document, result.buffers[0], result.edits, self.costs, pick).run()
            result.add_stage(edits, document.buffer)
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
            result.add_stage(edits, document.buffer)
