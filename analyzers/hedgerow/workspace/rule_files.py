"""A rules file as a document of its own."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from hedgerow.constraints.graph_statements import Colour, LinkStatement, NamedQuery, PathRule
from hedgerow.constraints.lint import lint
from hedgerow.constraints.parser import parse_rules
from hedgerow.constraints.reasoning.implication import Reasoner
from hedgerow.constraints.schema_paths import SchemaPaths
from hedgerow.constraints.statements import RuleFile
from hedgerow.constraints.views import Assertion, Definition
from hedgerow.schema.locations import locate
from hedgerow.syntax.prolog import read_prolog
from hedgerow.syntax.tree import Tree
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.workspace.binding import Binding, Bound, bind
from hedgerow.workspace.document import Document, Workspace
from hedgerow.workspace.settings import Settings

if TYPE_CHECKING:
    from hedgerow.independence.study import Study


class RulesDocument(Document):
    slow_checks_resume = True

    def __init__(self, workspace: Workspace, buffer: Buffer) -> None:
        self._file: RuleFile | None = None
        self._binding = Binding()
        self._paths: SchemaPaths | None = None
        self._study: tuple[RuleFile, Study] | None = None
        super().__init__(workspace, buffer)

    @property
    def schemas(self) -> list[Bound]:
        return self._binding.schemas

    @property
    def file(self) -> RuleFile:
        """The statements of the current text."""
        if self.is_stale:
            self._configure()
        if self._file is None or self._file.buffer is not self.buffer:
            file = parse_rules(self.buffer, self.limits)
            self._binding = self._bind(file)
            self._file = file
        return self._file

    @property
    def schema_paths(self) -> SchemaPaths | None:
        grammar = next((each.grammar for each in self.schemas if each.grammar), None) if self.file else None
        if grammar is None or self._paths is None or self._paths.grammar is not grammar:
            self._paths = SchemaPaths(grammar) if grammar else None
        return self._paths

    @property
    def set_up_problems(self) -> list[Problem]:
        """What keeps a statement, or the schema, from being used."""
        schema = self.file.schema
        return self.file.problems + [replace(p, span=schema.span) if schema else p for p in self._binding.problems]

    @property
    def lacks_its_schema(self) -> bool:
        return bool(self.file) and any(each.is_error for each in self._binding.problems)

    @property
    def has_views_or_updates(self) -> bool:
        return any(isinstance(each, Definition | Assertion) for each in self.file.statements)

    @property
    def has_slow_checks(self) -> bool:
        return self.has_views_or_updates or self.has_graph_statements

    @property
    def has_graph_statements(self) -> bool:
        return any(isinstance(each, LinkStatement | Colour | PathRule | NamedQuery) for each in self.file.statements)

    @property
    def study(self) -> Study:
        """The impact analysis of the current text."""
        from hedgerow.workspace.impact_studies import study_of

        file = self.file
        if self._study is None or self._study[0] is not file:
            self._study = file, study_of(self, [file], self._study[1] if self._study else None)
        return self._study[1]

    def reasoner(self, trust_schema: bool = False) -> Reasoner:
        return Reasoner(self.file.rules, self.schema_paths, trust_schema)

    def _configure(self) -> None:
        super()._configure()
        self._file = None

    def _bind(self, file: RuleFile) -> Binding:
        """`--schema` comes first. Patterns in the settings are meant for documents, and do not count."""
        flags, named = self.workspace.flags, file.schema
        schemas = flags.schemas or ((locate(named.location, self.buffer.path),) if named else ())
        if not schemas:
            return Binding()
        settings = Settings(
            schemas, root=flags.root or (named.root if named else None), xsd_version=self.settings.xsd_version
        )
        return bind(self.buffer, read_prolog(Tree(Buffer(""))), settings, self.resolver)

    def _find_slowly(self) -> list[Problem]:
        return self._graph_problems() + self._impact_problems()

    def _graph_problems(self) -> list[Problem]:
        if not self.has_graph_statements:
            return []
        from hedgerow.workspace.graph_checks import rules_problems

        return rules_problems(self)

    def _impact_problems(self) -> list[Problem]:
        if not self.has_views_or_updates:
            return []
        study = self.study
        # Without the schema, verdicts would be about documents that the writer has ruled out.
        return study.problems + ([] if self.lacks_its_schema else [*study.failed_assertions(), *study.warnings()])

    def _find(self) -> list[Problem]:
        return self.set_up_problems + lint(self.reasoner())
