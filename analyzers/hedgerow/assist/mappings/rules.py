"""Carry a rules file along a mapping. A statement that cannot follow is commented out, with the reason."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import replace

from hedgerow.assist.mappings.migration import Migration, Migrator, Outcome
from hedgerow.constraints import paths
from hedgerow.constraints.parser import parse_rules
from hedgerow.constraints.paths import Column, Unsupported, column_of
from hedgerow.constraints.statements import Ref, Rule, RuleFile, Statement
from hedgerow.constraints.views import Assertion, Definition
from hedgerow.evolution import codes
from hedgerow.evolution.migration.carrying import Carrier, Lost
from hedgerow.expressions import tree
from hedgerow.schema.locations import is_url, locate
from hedgerow.syntax.names import local_of
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span
from hedgerow.text.edits import Edit, edited_text

_WORD = re.compile(r"[^\W\d][\w.-]*")
_STEP = re.compile(
    r"(?P<axis>@\s*|[\w-]+\s*::\s*)?(?P<prefix>(?:[\w.-]+|\*):|Q\{[^}]*\})?(?P<name>text\(\)|[\w.-]+|\*)"
)


def migrate_rules(migrator: Migrator, buffer: Buffer) -> Migration:
    file, result = parse_rules(buffer), Migration(Outcome.MIGRATED, [buffer])
    named = locate(file.schema.location, buffer.path) if file.schema else None
    if errors := [each for each in file.problems if each.is_error]:
        return replace(result, outcome=Outcome.INVALID, problems=errors, reason="it has errors")
    if named and named != migrator.old.location:
        if named == migrator.new.location:
            return replace(result, outcome=Outcome.CURRENT, reason="it names the new schema already")
        return replace(result, outcome=Outcome.UNRELATED, reason="it is written for another schema")
    carrier = Carrier(migrator.old.rules, migrator.operations)
    edits, lost = list(_header(file, migrator, carrier)), dict[int, tuple[Statement, str]]()
    # What refers to other statements comes last, to see whether those could follow.
    for statement in sorted(file.statements, key=lambda each: (isinstance(each, Assertion), isinstance(each, Ref))):
        try:
            names = {each.name for each, _ in lost.values()}
            edits += _Rewriting(carrier, buffer, statement).edits(names)
        except Lost as reason:
            lost[statement.source.span.start] = statement, str(reason)
    if not named and lost and len(lost) == len(file.statements) and all("not occur" in why for _, why in lost.values()):
        return replace(result, outcome=Outcome.UNRELATED, reason="none of its paths occurs in the old schema")
    for _, (statement, why) in sorted(lost.items()):
        span = statement.source.span
        text = re.sub(r"(\r\n|\r|\n)", r"\1# ", buffer.slice(span.start, span.end))
        edits.append(Edit(span.start, span.end, f"# Cannot follow the mapping: {why}.{buffer.newline}# {text}"))
        message = f"'{statement.name}' cannot follow the mapping, and is commented out: {why}"
        result.problems.append(codes.RULE_LEFT_BEHIND.at(statement.source.name_span, message))
    result.add_stage(edits, Buffer(edited_text(buffer, edits), buffer.path))
    return result


def _header(file: RuleFile, migrator: Migrator, carrier: Carrier) -> Iterator[Edit]:
    text, new = file.buffer.text, migrator.new
    if line := re.search(r"""(?m)^schema\s+["']([^"']*)["'](?:\s+root\s+(\S+))?""", text):
        if new.grammar is not None and new.location != migrator.old.location:
            path = (
                new.location
                if is_url(new.location)
                else os.path.relpath(new.location, os.path.dirname(file.buffer.path))
            )
            yield Edit(*line.span(1), path.replace(os.sep, "/"))
        roots = [name for name, rule in carrier.source.rules.items() if local_of(rule.element) == line[2]]
        if roots and roots[0] in carrier.result.rules:
            yield Edit(*line.span(2), local_of(carrier.result[roots[0]].element))
    for line in re.finditer(r"""(?m)^namespace\b[^"'\r\n]*["']([^"']*)["']""", text):
        if uri := migrator.plan.namespaces.get(line[1]):
            yield Edit(*line.span(1), uri)


class _Rewriting:
    """Of one statement. Its methods raise Lost."""

    def __init__(self, carrier: Carrier, buffer: Buffer, statement: Statement) -> None:
        self.carrier = carrier
        self.buffer = buffer
        self.statement = statement
        self.found: dict[Edit, None] = {}
        self.seen: set[int] = set()
        """Where the names are that were followed."""

    def edits(self, lost: set[str]) -> list[Edit]:
        statement = self.statement
        needed = [statement.key.name] if isinstance(statement, Ref) else []
        if isinstance(statement, Assertion):
            needed = [self.buffer.slice(each.start, each.end) for each in (statement.update, *statement.targets)]
        if missing := lost.intersection(needed):
            raise Lost(f"it needs '{min(missing)}'")
        if isinstance(statement, Rule):
            for base, column in statement.columns():
                self._column(base, column)
        elif isinstance(statement, Definition) and isinstance(statement.body, Span):
            if self.carrier.touched:
                raise Lost("it is in a file of its own, which is not rewritten")
        elif not isinstance(statement, Assertion):
            if isinstance(statement, Definition) and isinstance(statement.body, tree.Expr):
                self._expression(statement.body, None)
            self._check_the_rest()
        return list(self.found)

    def _check_the_rest(self) -> None:
        source = self.statement.source
        for word in _WORD.finditer(self.buffer.text, source.name_span.end, source.span.end):
            if word[0] in self.carrier.touched and word.start() not in self.seen:
                raise Lost(f"'{word[0]}' changes, and is used outside a plain path")

    def _expression(self, expression: tree.Syntax, context: paths.Path | None) -> None:
        """Paths that go down from the root, and those in their predicates."""
        if not isinstance(expression, tree.Path | tree.Step):
            for part in expression.parts():
                self._expression(part, None if isinstance(expression, tree.Filter) else context)
            return
        steps = tree.steps_of(expression)
        base = () if isinstance(steps[0], tree.Root) else context
        bare = [replace(each, predicates=()) if isinstance(each, tree.Step) else each for each in steps]
        column = None
        for count, step in enumerate(steps, 1):
            try:
                column = column_of(tree.Path(tuple(bare[:count])))
            except Unsupported:
                is_gap = isinstance(step, tree.Step) and step.test.kind is None and count < len(steps)
                base = base if is_gap and getattr(step, "axis", None) is tree.Axis.DESCENDANT_OR_SELF else None
            for part in step.parts():
                inner = (
                    None if base is None or column is None or not isinstance(step, tree.Step) else base + column.path
                )
                self._expression(part, inner)
        if base is not None and column is not None:
            self._column(base, column)

    def _column(self, base: paths.Path, column: Column) -> None:
        if not column.path:
            return
        start, whole = self.carrier.follow(base) if base else [], self.carrier.follow(base + column.path)
        if whole[: len(start)] != start:
            raise Lost("one of its paths leaves the context that it starts from")
        steps = [_STEP.match(self.buffer.text, at) for at, _ in column.places]
        written = [each for each in steps if each]
        if len(written) < len(steps):
            raise Lost("its path is written in a form that is not rewritten")
        self.seen.update(each.start("name") for each in written)
        kept = {each.origin - len(base): each.name for each in whole[len(start) :] if each.origin is not None}
        prefix = next((each["prefix"] or "" for each in written if not each[0].startswith("@")), "")
        added = ""
        for name, origin in whole[len(start) :]:
            if origin is None:
                added += f"{prefix}{name}/"
                continue
            step, old = written[origin - len(base)], column.path[origin - len(base)].name
            if name != old and (name[0] == "@") != (old[0] == "@"):
                self.found[Edit(*step.span(), added + (name if name[0] == "@" else prefix + name))] = None
            elif added or name != old:
                lead = self.buffer.slice(step.start(), step.start("name"))
                self.found[Edit(*step.span(), added + lead + name.removeprefix("@"))] = None
            added = ""
        for index, step in enumerate(written):
            if index not in kept:
                self._remove(index, step, written, column)

    def _remove(self, index: int, step: re.Match[str], written: list[re.Match[str]], column: Column) -> None:
        if index + 1 < len(written):
            if self.buffer.slice(step.end(), written[index + 1].start()).strip() != "/":
                raise Lost("a step with a condition goes away")
            self.found[Edit(step.start(), written[index + 1].start())] = None
        elif index:
            self.found[Edit(column.places[index - 1][1], step.end())] = None
        else:
            self.found[Edit(*step.span(), ".")] = None
