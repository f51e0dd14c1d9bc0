"""A file that is being checked. The command line and the server both go through this.

A document is used by one thread at a time. Edits are cheap to hand in; the work happens in `check`,
which can be cancelled and picks up where it stopped.
"""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from hedgerow.schema.catalogs import default_catalogs
from hedgerow.schema.codes import CATALOG
from hedgerow.schema.locations import is_url
from hedgerow.schema.resources import Policy, Resolver, Store
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Note, Problem, Severity, Span
from hedgerow.text.edits import Edit, in_order, inverse
from hedgerow.text.limits import Limits
from hedgerow.validation.codes import NO_SCHEMA
from hedgerow.workspace import codes
from hedgerow.workspace.binding import Bound
from hedgerow.workspace.project import project_settings
from hedgerow.workspace.settings import Settings, combine, matches


@dataclass(slots=True)
class Workspace:
    """What all documents of one run or one editor share."""

    flags: Settings = field(default_factory=Settings)
    editor: Settings = field(default_factory=Settings)
    folders: tuple[str, ...] = ()
    trusted: bool = True
    store: Store = field(default_factory=Store)

    @property
    def sources(self) -> object:
        return self.flags, self.editor, self.folders

    def project_binds(self, path: str) -> bool:
        """Whether hedgerow.toml names a schema or rules for a file."""
        path = os.path.abspath(path)
        project, _ = project_settings(path, Resolver(self.store, Policy()))
        return any(layer.schemas or layer.rules for layer in project.layers(path))

    def ignores(self, path: str) -> bool:
        """Whether the flags or hedgerow.toml say to pass over a file, or a folder that it is in."""
        path = os.path.abspath(path)
        project, _ = project_settings(path, Resolver(self.store, Policy()))
        patterns = (each.rstrip("/") for each in (*self.flags.ignore, *project.ignore))
        return any(matches(each, path) or matches(f"{each}/**", path) for each in patterns)

    def limits_for(self, path: str) -> Limits:
        return self.configure(os.path.abspath(path))[1].policy.limits

    def configure(self, path: str) -> tuple[Settings, Resolver, Problem | None]:
        """The settings for a file, a resolver that follows them, and what is wrong with hedgerow.toml."""
        finder = Resolver(self.store, Policy())
        project, mistake = project_settings(path, finder)
        settings = combine(path, (self.flags, project if self.trusted else replace(project, limits=None), self.editor))
        policy = Policy(
            catalogs=(*settings.catalogs, *default_catalogs()),
            folders=(*self.folders, *([] if is_url(path) else [os.path.dirname(path)])),
            trusted=self.trusted,
            download=bool(settings.download),
            limits=settings.limits or Limits(),
        )
        resolver = Resolver(self.store, policy)
        resolver.stamps.update(finder.stamps)
        for catalog in settings.catalogs:
            resolver.catalog(catalog)
        return settings, resolver, mistake


class Document(ABC):
    resolver: Resolver
    _sources: object
    slow_checks_resume = False
    """Whether the slow checks lose little by being cancelled, so that they can give way to any request."""

    def __init__(self, workspace: Workspace, buffer: Buffer) -> None:
        self.workspace = workspace
        self.buffer = buffer
        self._problems: list[Problem] | None = None
        self._slow_problems: list[Problem] | None = None
        self._configure()

    @property
    def limits(self) -> Limits:
        return self.resolver.policy.limits

    @property
    def schemas(self) -> list[Bound]:
        """As of the last check."""
        return []

    @property
    def has_slow_checks(self) -> bool:
        """Whether a check that is not `quick` would do more."""
        return False

    @property
    def silenced(self) -> frozenset[str]:
        """The codes that the text itself switches off."""
        return frozenset()

    @property
    def slow_checks_are_done(self) -> bool:
        return self._slow_problems is not None

    @property
    def is_stale(self) -> bool:
        """Whether the settings or a file that was read have changed since the last check."""
        workspace = self.workspace
        return workspace.sources != self._sources or not workspace.store.is_current(self.resolver.stamps)

    def depends_on(self, path: str) -> bool:
        return path in self.resolver.stamps

    def rest_on(self, other: Document) -> None:
        """Depend on all that another document has read."""
        for path, stamp in list(other.resolver.stamps.items()):
            if path != self.buffer.path:
                self.resolver.stamps.setdefault(path, stamp)

    def edit(self, edit: Edit, result: Buffer | None = None) -> None:
        """`result` is the edited buffer, if the caller has it."""
        self.buffer = self.buffer.replace(edit.start, edit.end, edit.text) if result is None else result
        self._problems = self._slow_problems = None

    def apply(self, edits: Iterable[Edit]) -> None:
        for edit in reversed(in_order(edits)):
            self.edit(edit)

    @contextmanager
    def trying(self, edits: Iterable[Edit]) -> Iterator[None]:
        """Apply edits, and take them back afterwards."""
        original, made = self.buffer, in_order(edits)
        with self.returning(lambda: inverse(made, original)):
            self.apply(made)
            yield

    @contextmanager
    def returning(self, way_back: Callable[[], list[Edit]]) -> Iterator[None]:
        """Afterwards, apply the edits that undo what was done, and know again what the slow checks had found."""
        buffer, resolver, slow = self.buffer, self.resolver, self._slow_problems
        try:
            yield
        finally:
            if self.buffer is not buffer:
                *others, last = reversed(in_order(way_back()))
                for edit in others:
                    self.edit(edit)
                self.edit(last, buffer)
                self._slow_problems = slow if self.resolver is resolver else None

    def check(self, quick: bool = False) -> list[Problem]:
        """All problems, in document order. A `quick` check leaves out what must read the whole text."""
        if self.is_stale:
            self._configure()
        if self.settings.enabled is False:
            return []
        if self._problems is None:
            self._problems = self._found(self._find) + self._set_up_problems()
        # The slow checks may check again themselves, and so start over.
        problems = self._problems
        if quick:
            return self._presented(problems)
        if self._slow_problems is None:
            self._slow_problems = [] if any(each.spoils_tree for each in problems) else self._found(self._find_slowly)
        return self._presented(problems + self._slow_problems)

    def known_problems(self) -> list[Problem]:
        """A quick check, with the result of the slow ones if that is at hand."""
        return self.check(quick=self.is_stale or not self.slow_checks_are_done)

    def _found(self, find: Callable[[], list[Problem]]) -> list[Problem]:
        resolver = self.resolver
        problems = find()
        if self.resolver is not resolver:
            # A file changed on the way. The result may rest on its old text, which the new resolver never saw.
            self._sources = None
        return problems

    @abstractmethod
    def _find(self) -> list[Problem]: ...

    def _find_slowly(self) -> list[Problem]:
        """Asked only while the text is well-formed."""
        return []

    def _configure(self) -> None:
        self._sources = self.workspace.sources
        self.settings, self.resolver, self._mistake = self.workspace.configure(self.buffer.path)
        self._problems = self._slow_problems = None

    def _set_up_problems(self) -> list[Problem]:
        start = Span(self.buffer, 0, 0)
        problems = [CATALOG.at(start, why) for why in self.resolver.broken_catalogs.values()]
        if (mistake := self._mistake) is not None:
            message = f"In {mistake.span.buffer.path}, line {mistake.span.line}: {mistake.message}"
            problems.append(codes.SETTINGS.at(start, message, Note(mistake.span, mistake.message)))
        return problems

    def _presented(self, problems: list[Problem]) -> list[Problem]:
        severities = {**self.settings.severities, **dict.fromkeys(self.silenced)}
        if self.settings.require_schema:
            severities[NO_SCHEMA.name] = Severity.ERROR
        unique: dict[tuple[int, int, str, str], Problem] = {}
        for problem in problems:
            if problem.code.name in severities:
                if (severity := severities[problem.code.name]) is None:
                    continue
                problem = replace(problem, severity=severity)
            unique.setdefault((problem.span.start, problem.span.end, problem.code.name, problem.message), problem)
        result = [unique[key] for key in sorted(unique)]
        most = self.limits.diagnostics
        if len(result) > most:
            result[most:] = [limits.DIAGNOSTICS.at(result[most].span, f"Only the first {most:,} problems are listed")]
        return result
