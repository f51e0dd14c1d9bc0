"""An XQuery file as a document of its own.

It has no place for hints, so it gets its schema, and the views and rules that it may affect, from the settings
or else from the rules files around it.
"""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from hedgerow.constraints.statements import RuleFile
from hedgerow.constraints.views import Definition
from hedgerow.independence.dead_paths import dead_paths
from hedgerow.independence.study import Study
from hedgerow.independence.subjects import Update, View
from hedgerow.schema.locations import is_url, short_name
from hedgerow.schema.resources import NEW_FILES
from hedgerow.syntax.dtd import Unavailable
from hedgerow.syntax.prolog import read_prolog
from hedgerow.syntax.tree import Tree
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.updates.program import Program, load
from hedgerow.workspace.binding import Bound, bind
from hedgerow.workspace.document import Document, Workspace
from hedgerow.workspace.impact_studies import path_at, study_of
from hedgerow.workspace.languages import RULES_EXTENSION, extension
from hedgerow.workspace.rule_files import RulesDocument

_FOLDERS_SEARCHED = 3


class _Surroundings(NamedTuple):
    files: list[RuleFile]
    schemas: list[Bound]
    problems: list[Problem]


class _Loaded(NamedTuple):
    buffer: Buffer
    program: Program | None
    problems: list[Problem]


class QueryDocument(Document):
    slow_checks_resume = True

    def __init__(self, workspace: Workspace, buffer: Buffer) -> None:
        self._study: Study | None = None
        self._studied: _Loaded | None = None
        super().__init__(workspace, buffer)

    @property
    def program(self) -> Program | None:
        """None if the text has errors, or is not analysed."""
        return self._load().program

    @property
    def schemas(self) -> list[Bound]:
        return self._around().schemas

    @property
    def has_slow_checks(self) -> bool:
        return True

    @property
    def study(self) -> Study:
        """That of the rules files, with this file among the updates or the views."""
        loaded, files = self._load(), self._around().files
        if self._study is None or self._studied is not loaded:
            study = study_of(self, files, self._study, own=loaded.program)
            if loaded.program and not study.running(loaded.program):
                kind = Update if loaded.program.is_update else View
                study.take(kind(short_name(self.buffer.path), loaded.program))
            self._study, self._studied = study, loaded
        return self._study

    @property
    def subject(self) -> Update | View | None:
        return self.study.running(self.program) if self.program else None

    @property
    def heading(self) -> Span:
        """The line on which the query proper starts: where to say what concerns all of it."""
        start = self.program.module.body.start if self.program else 0
        return Span(self.buffer, start, self.buffer.line_end(self.buffer.position(start)[0]))

    def _configure(self) -> None:
        super()._configure()
        self._loaded: _Loaded | None = None
        self._surroundings: _Surroundings | None = None

    def _load(self) -> _Loaded:
        if self.is_stale:
            self._configure()
        if self._loaded is None or self._loaded.buffer is not self.buffer:
            self._loaded = _Loaded(self.buffer, *load(self.buffer, bounds=self.limits))
        return self._loaded

    def _around(self) -> _Surroundings:
        if self._surroundings is None:
            rules = self._read(self.settings.rules) or self._nearby()
            schemas, problems = next((each.schemas for each in rules if each.schemas), []), []
            if self.settings.schemas:
                prolog, settings = read_prolog(Tree(Buffer(""))), replace(self.settings, rules=())
                binding = bind(self.buffer, prolog, settings, self.resolver)
                schemas, problems = binding.schemas, binding.problems
            self._surroundings = _Surroundings([each.file for each in rules], schemas, problems)
        return self._surroundings

    def _nearby(self) -> list[RulesDocument]:
        """The nearest rules files that name this one; or else the only one in its folder."""
        self.resolver.depend_on(NEW_FILES)
        folder = self.buffer.path
        only: list[RulesDocument] = []
        for level in range(0 if is_url(folder) else _FOLDERS_SEARCHED):
            folder, names = os.path.dirname(folder), []
            with suppress(OSError):
                names = sorted(name for name in os.listdir(folder) if extension(name) == RULES_EXTENSION)
            found = self._read(tuple(os.path.join(folder, name) for name in names))
            if naming := [each for each in found if self._is_named_in(each.file)]:
                return naming
            only = found if not level and len(found) == 1 else only
            if folder in self.workspace.folders:
                break
        return only

    def _is_named_in(self, file: RuleFile) -> bool:
        bodies = (each.body for each in file.statements if isinstance(each, Definition))
        return any(isinstance(body, Span) and path_at(body) == self.buffer.path for body in bodies)

    def _read(self, paths: tuple[str, ...]) -> list[RulesDocument]:
        found = []
        for path in paths:
            with suppress(Unavailable):
                document = RulesDocument(self.workspace, self.resolver.read(path))
                found += [document] if document.file.statements or document.file.schema else []
                self.rest_on(document)
        return found

    def _find(self) -> list[Problem]:
        return self._load().problems + [each.placed(self.buffer, 0) for each in self._around().problems]

    def _find_slowly(self) -> list[Problem]:
        if self.program is None:
            return []
        dead = dead_paths(self.program, self.buffer, self.study.analysis.types)
        return dead + self.study.update_warnings(self.subject, self.heading, bool(dead))
