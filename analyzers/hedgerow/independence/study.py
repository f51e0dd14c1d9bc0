"""The updates, views, rules and assertions of one rules file, and the verdicts found for them so far."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from hedgerow.constraints.statements import Rule, RuleFile, Statement
from hedgerow.constraints.views import Assertion, Definition, Template, UpdateDefinition
from hedgerow.expressions import tree
from hedgerow.expressions.checks import static_problems
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.tree import Module
from hedgerow.independence import codes
from hedgerow.independence.analysis import Analysis, Impact, Verdict
from hedgerow.independence.dead_paths import dead_paths
from hedgerow.independence.subjects import RuleTarget, Subject, Target, Update, View
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Note, Problem, Span
from hedgerow.text.edits import Edit
from hedgerow.text.wording import likely_meant, quoted
from hedgerow.text.work import pulse
from hedgerow.updates.program import Program

Load = Callable[[Span], Program | Problem]
"""Reads the XQuery file whose name stands at a place."""


@dataclass(eq=False, slots=True)
class Study:
    analysis: Analysis
    updates: list[Update] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)
    statements: dict[Subject, Statement] = field(default_factory=dict)
    assertions: list[tuple[Update, Target, Span]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    """Why some statements are left out."""

    def add(self, file: RuleFile, load: Load, strong: bool = False) -> None:
        named: dict[str, Subject | None] = {}
        for statement in file.statements:
            if isinstance(statement, Rule | Definition):
                subject = (
                    RuleTarget(statement, strong) if isinstance(statement, Rule) else self._defined(statement, load)
                )
                named.setdefault(statement.name, subject)
                if subject is not None:
                    self.statements[subject] = statement
                    self.take(subject)
        for assertion in (each for each in file.statements if isinstance(each, Assertion)):
            update = self._named(assertion.update, named, Update, "update")
            for span in assertion.targets:
                target = self._named(span, named, Target, "view or rule")
                if isinstance(update, Update) and isinstance(target, Target):
                    self.assertions.append((update, target, span))

    def take(self, subject: Update | Target) -> None:
        if isinstance(subject, Update):
            self.updates.append(subject)
        else:
            self.targets.append(subject)

    def running(self, program: Program) -> Update | View | None:
        """The update or the view that is defined by a program."""
        subjects = (each for each in (*self.updates, *self.targets) if isinstance(each, Update | View))
        return next((each for each in subjects if each.body is program), None)

    def _defined(self, definition: Definition, load: Load) -> Update | View | None:
        body, source = definition.body, definition.source
        usable = load(body) if isinstance(body, Span) else _compiled(body, source.span.buffer)
        if isinstance(usable, Problem):
            self.problems.append(usable)
            return None
        is_update = isinstance(usable, Program) and usable.is_update
        if isinstance(definition, UpdateDefinition):
            update = Update(definition.name, usable)
            if is_update or not update.gives_values:
                return update
            message = "An update is an XQuery Update, or selects the nodes that may be rewritten; this one gives values"
        elif not is_update:
            return View(definition.name, usable)
        else:
            message = "A view cannot change the document: make this an 'update' statement"
        self.problems.append(codes.DEFINITION.at(source.name_span, message))
        return None

    def _named(self, span: Span, named: dict[str, Subject | None], kind: type, noun: str) -> Subject | None:
        name = span.buffer.slice(span.start, span.end)
        if isinstance(named.get(name), kind):
            return named[name]
        problem = codes.DEFINITION.at(span, f"There is no usable {noun} {quoted(name)} in this file")
        for meant in likely_meant(name, [each for each, subject in named.items() if isinstance(subject, kind)])[:3]:
            problem = problem.suggest(f"Change to '{meant}'", Edit(span.start, span.end, meant))
        self.problems.append(problem)
        return None

    def pairs(self, subject: Subject | None = None) -> list[tuple[Update, Target]]:
        """All of them, or those of one update, view or rule."""
        return [(u, t) for u in self.updates for t in self.targets if subject in (None, u, t)]

    def impacts(self, subject: Subject | None = None) -> Iterator[Impact]:
        pairs = self.pairs(subject)
        for done, pair in enumerate(pairs):
            pulse(done / len(pairs))
            yield self.analysis.decide(*pair)

    def known(self, subject: Subject) -> list[Impact] | None:
        """Its impacts, if they have all been worked out."""
        found = [self.analysis.known(*pair) for pair in self.pairs(subject)]
        return None if None in found else list(filter(None, found))

    def failed_assertions(self) -> Iterator[Problem]:
        for update, target, span in self.assertions:
            impact = self.analysis.decide(update, target)
            harm = f"{'break' if target.is_rule else 'change'} {quoted(target.name)}"
            notes = [Note(self.statements[each].source.name_span, "Defined here") for each in (update, target)]
            if impact.verdict is Verdict.CONFLICT:
                yield codes.CONFLICT.at(span, f"{quoted(update.name)} can {harm}. {impact.reason}", *notes)
            elif impact.verdict is Verdict.UNKNOWN:
                yield codes.UNPROVED.at(span, f"{quoted(update.name)} may {harm}. {impact.reason}", *notes)

    def warnings(self) -> Iterator[Problem]:
        for subject, statement in self.statements.items():
            if isinstance(subject, Update | View) and isinstance(statement, Definition):
                # The dead paths of a file are shown in that file.
                is_inline, source = not isinstance(statement.body, Span), statement.source
                dead = dead_paths(subject.body, source.span.buffer, self.analysis.types) if is_inline else []
                yield from dead + self.update_warnings(subject, source.name_span, bool(dead))

    def update_warnings(self, update: Subject | None, span: Span, has_dead_path: bool) -> list[Problem]:
        if not isinstance(update, Update):
            return []
        if self.analysis.selects_nothing(update):
            return (
                [] if has_dead_path else [codes.NO_EFFECT.at(span, "This update selects nothing in any valid document")]
            )
        witness = self.analysis.invalidation(update)
        message = "This update can make a valid document invalid: "
        return [codes.MAY_INVALIDATE.at(span, message + witness.result_after[0])] if witness else []


def _compiled(body: tree.Expr | Template, buffer: Buffer) -> Program | Template | Problem:
    whole = (
        tree.Sequence(tuple(tree.Call("boolean", (path,)) for path in body.paths()))
        if isinstance(body, Template)
        else body
    )
    if problems := static_problems(Module(whole), buffer):
        return problems[0]
    try:
        program = Program(whole)
    except QueryError as error:
        return error.problem(buffer)
    return body if isinstance(body, Template) else program
