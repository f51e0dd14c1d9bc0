"""An XML document: its tree, its binding, one validation for each grammar, and the check of its rules."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import TYPE_CHECKING

from hedgerow.schema.grammar import NO_GRAMMAR, Grammar
from hedgerow.syntax.dtd import Dtd
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.nodes import View
from hedgerow.syntax.prolog import Prolog, read_prolog
from hedgerow.syntax.tree import BLOCK_SIZE, Tree
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit
from hedgerow.text.work import shielded
from hedgerow.validation.includes import Includes
from hedgerow.validation.validation import Validation
from hedgerow.workspace.binding import Binding, Bound, bind
from hedgerow.workspace.document import Document, Workspace

if TYPE_CHECKING:
    from hedgerow.constraints.statements import Rule
    from hedgerow.workspace.rule_checks import RuleCheck

_LARGEST_GUIDED = 20_000_000


class XmlDocument(Document):
    skipped_rules: Sequence[Rule] = ()
    """Known to hold, so not checked. Set it before the first check."""

    def __init__(self, workspace: Workspace, buffer: Buffer, block_size: int = BLOCK_SIZE) -> None:
        with shielded():
            self.tree = Tree(buffer, block_size)
        self.validations: list[Validation] = []
        self.binding = Binding()
        self.rules: RuleCheck | None = None
        """As of the last check; None if no rules are bound."""
        self._prolog: Prolog | None = None
        super().__init__(workspace, buffer)

    @property
    def schemas(self) -> list[Bound]:
        return self.binding.schemas

    @property
    def has_slow_checks(self) -> bool:
        return bool(self.binding.checks) or self._needs_graph

    @property
    def is_guided(self) -> bool:
        """Whether its own structure stands in for a schema, which it does only in an editor."""
        is_open = self.buffer.path in self.workspace.store.unsaved
        return is_open and type(self) is XmlDocument and not self.schemas and len(self.buffer) <= _LARGEST_GUIDED

    @property
    def _needs_graph(self) -> bool:
        return self.is_guided or (self.rules is not None and self.rules.needs_graph)

    @property
    def silenced(self) -> frozenset[str]:
        return self._prolog.ignored if self._prolog else frozenset()

    @property
    def is_stale(self) -> bool:
        return super().is_stale or not (self.rules is None or self.workspace.store.is_current(self.rules.stamps))

    def depends_on(self, path: str) -> bool:
        return super().depends_on(path) or (self.rules is not None and path in self.rules.stamps)

    def view(self) -> View:
        """The nodes of the current text."""
        self._prepare()
        return View(self.tree, self.entities)

    def edit(self, edit: Edit, result: Buffer | None = None) -> None:
        super().edit(edit, result)
        with shielded():
            self.tree.edit(edit, self.buffer)
        self._is_mended = False
        if self._prolog is not None and edit.start <= self._prolog.end:
            self._prolog = None

    def _configure(self) -> None:
        if self.rules is not None and self.is_stale and not super().is_stale:
            # Only a rules file has changed, so the validations are still good. A new resolver tells the server
            # that the same text may have other problems now.
            self.resolver = copy(self.resolver)
            self._problems = self._slow_problems = None
            return
        super()._configure()
        self._prolog = None
        self._is_mended = False
        self._entity_sources: object = None
        self.entities = Entities(Dtd(), self.resolver, self.limits)

    def _prepare(self) -> None:
        if self._prolog is None:
            prolog = read_prolog(self.tree)
            with shielded():
                self.binding = bind(self.buffer, prolog, self.settings, self.resolver)
            sources = (self.binding.dtds, self.binding.doctype_is_unread, prolog.standalone)
            if sources != self._entity_sources:
                self._entity_sources = sources
                self.entities = self.binding.entities(self.resolver, prolog.standalone)
            self._prolog = prolog
        if not self._is_mended:
            grammars = [each.grammar for each in self.schemas if each.grammar]
            self.tree.mend(grammars[0].holds if grammars else None, self.limits.diagnostics)
            self._is_mended = True

    def _find(self) -> list[Problem]:
        self._prepare()
        problems = [each.placed(self.buffer, 0) for each in self.binding.problems] + self.tree.recovery.problems
        was_too_large = self.entities.too_large
        problems += filter(None, [self.entities.check_total(self.tree)])
        if self.entities.too_large != was_too_large:
            self._start_validations([])
        self._start_validations(
            [(each.grammar, each.is_doctype) for each in self.schemas if each.grammar] or [(NO_GRAMMAR, False)]
        )
        if not self.tree.recovery.gave_up:
            for validation in self.validations:
                problems += validation.problems(id_check=self.settings.id_check is not False)
        return problems + self._rule_problems(problems)

    def _rule_problems(self, others: list[Problem]) -> list[Problem]:
        if not self.binding.rules:
            if self.rules is not None:
                self.rules.close()
            self.rules = None
            return []
        from hedgerow.workspace.rule_checks import RuleCheck

        self.rules = self.rules or RuleCheck()
        problems = [each.placed(self.buffer, 0) for each in self.rules.load(self.binding.rules, self.resolver)]
        if self.tree.recovery.gave_up or any(each.code is limits.DEPTH for each in others):
            self.rules.close()
            return problems
        slips = [each.span.start for each in others if each.is_error and each.code.family == "syntax"]
        strong, xinclude = self.settings.missing == "strong", bool(self.settings.xinclude)
        return problems + self.rules.problems(self.view(), self.resolver, strong, xinclude, slips, self.skipped_rules)

    def _find_slowly(self) -> list[Problem]:
        problems = [problem for check in self.binding.checks for problem in check(self.view())]
        if self._needs_graph:
            from hedgerow.workspace.graph_checks import document_problems

            problems += document_problems(self)
        return problems

    def _start_validations(self, wanted: list[tuple[Grammar, bool]]) -> None:
        """Keep those that are still right, so that an edit in the prolog does not recheck everything."""
        old = {(each.grammar, each.entities, each.standalone): each for each in self.validations}
        self.validations = []
        for grammar, is_doctype in wanted:
            standalone = is_doctype and self.entities.standalone
            kept = old.pop((grammar, self.entities, standalone), None)
            includes = Includes(self.buffer.path, self.entities, self.resolver) if self.settings.xinclude else None
            self.validations.append(
                kept or Validation(self.tree, grammar, self.entities, self.limits, standalone, includes)
            )
        for validation in old.values():
            validation.close()
