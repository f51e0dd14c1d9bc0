"""Read an `.xmap` file and run its lines, up to the first that does not apply."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hedgerow.evolution import codes
from hedgerow.evolution.mappings.defaults import check_default, typed
from hedgerow.evolution.mappings.differences import Comparer, unfinishable
from hedgerow.evolution.mappings.editing import Editor
from hedgerow.evolution.mappings.named import Form, read, run_line
from hedgerow.evolution.mappings.operations import Mistake, Operation
from hedgerow.evolution.mappings.script import Step
from hedgerow.evolution.mappings.sources import with_namespaces
from hedgerow.schema.grammar import Grammar
from hedgerow.schema.rtg.expressions import NOTHING
from hedgerow.schema.rtg.rules import Rule, Rules
from hedgerow.schema.rtg.syntax import COMMENT_ADVICE, QUOTED
from hedgerow.syntax.dtd import Dtd
from hedgerow.syntax.names import FORBIDDEN_CHARACTERS
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Code, Note, Problem, Span
from hedgerow.text.wording import listing, quoted
from hedgerow.text.work import Budget

_FILE = rf"(?P<path>{QUOTED}|\S+)"
_HEADER = re.compile(rf"(?P<word>from|to)\s+{_FILE}(?:\s+root\s+(?P<root>\S+))?")
WIDEN = re.compile(rf"widen\s+to\s+{_FILE}")
_TEXT = re.compile(rf"""(?:{QUOTED}|(?<=\bdefault)\s+<.*?>(?=\s+#(?!\S)|\s*$)|(?<=\S)#|#(?=\S)|[^#])*""")
_MOST_NOTES = 20


class Schema(NamedTuple):
    location: str
    rules: Rules
    grammar: Grammar | None
    """None if there are only the rules."""
    dtd: Dtd | None = None


Load = Callable[[str, str | None], Schema]
"""Takes a path as the mapping gives it, and a root. Raises Mistake."""


class Line(NamedTuple):
    text: str
    """Without its comment."""
    span: Span


class Done(NamedTuple):
    line: Line
    steps: list[Step]
    before: Rules
    after: Rules

    @property
    def parsed(self) -> tuple[Form, re.Match[str]] | Operation | None:
        """None for `widen`."""
        return None if WIDEN.fullmatch(self.line.text) else read(self.line.text)

    @property
    def is_positional(self) -> bool:
        return isinstance(self.parsed, Operation)


@dataclass(slots=True)
class Mapping:
    buffer: Buffer
    header: dict[str, Line] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)
    source: Schema | None = None
    target: Schema | None = None
    done: list[Done] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    @property
    def is_sound(self) -> bool:
        return not any(each.is_error for each in self.problems)

    @property
    def steps(self) -> list[Step]:
        return [step for each in self.done for step in each.steps]

    def root(self, word: str) -> str | None:
        """The one that its `from` or `to` line names."""
        match = _HEADER.fullmatch(self.header[word].text) if word in self.header else None
        return match["root"] if match else None

    def after(self, count: int | None = None) -> Rules:
        """The rules after so many lines, or after all that apply."""
        assert self.source is not None
        done = self.done[:count]
        return done[-1].after if done else self.source.rules

    def blame(self, line: Line, mistake: Mistake, code: Code = codes.DOES_NOT_APPLY) -> None:
        start, end = line.span.start, line.span.end
        word = re.compile(rf"(?<![\w.-]){re.escape(mistake.word)}(?![\w-])") if mistake.word else None
        if mistake.offset is not None:
            start = min(start + mistake.offset, end - 1)
        elif word and (found := word.search(line.text, 1) or word.match(line.text)):
            start, end = start + found.start(), start + found.end()
        span = Span(self.buffer, start, end)
        self.problems.append((codes.SYNTAX if mistake.is_syntax else code).at(span, str(mistake)))


def lines_of(buffer: Buffer) -> Iterator[Line]:
    for line in re.finditer(r"[^\s][^\r\n]*", buffer.text):
        found = _TEXT.match(line[0])
        if found and (text := found[0].rstrip()):
            yield Line(text, Span(buffer, line.start(), line.start() + len(text)))


def path_in(line: Line) -> str | None:
    """The file that a line names."""
    match = _HEADER.fullmatch(line.text) or WIDEN.fullmatch(line.text)
    return None if match is None else match["path"][1:-1] if match["path"][0] in "\"'" else match["path"]


def path_text(path: str) -> str:
    return f'"{path}"' if re.search(r"[\s#']", path) else path


def read_mapping(buffer: Buffer, load: Load, budget: Callable[[], Budget]) -> Mapping:
    mapping = Mapping(buffer)
    first = next(lines_of(buffer), Line("", Span(buffer, 0, 0)))
    if later := re.fullmatch(r"xmap\s+([2-9]|[1-9][0-9]+)", first.text):
        # Its lines may look like this format's, and mean something else.
        message = f"This mapping has format {later[1]}, and this release of Hedgerow reads format 1"
        mapping.blame(first, Mistake(message, is_syntax=True))
        return mapping
    malformed = _read_lines(mapping, first)
    if _load_schemas(mapping, load) and _run(mapping, malformed, load, budget):
        _judge_result(mapping, budget())
    mapping.problems.sort(key=lambda each: each.span.start)
    return mapping


def _read_lines(mapping: Mapping, first: Line) -> set[Line]:
    lines = list(lines_of(mapping.buffer))
    if first.text.split() != ["xmap", "1"]:
        mapping.blame(first, Mistake("A mapping starts with 'xmap 1'", is_syntax=True))
    malformed = set()
    for line in lines[first.text.startswith("xmap") :]:
        word = line.text.split()[0]
        try:
            if word in ("from", "to"):
                if word in mapping.header or mapping.lines or not _HEADER.fullmatch(line.text):
                    raise Mistake(f"Expected '{word} FILE [root NAME]', once, before the operations", is_syntax=True)
                mapping.header[word] = line
                continue
            mapping.lines.append(line)
            if stray := FORBIDDEN_CHARACTERS.search(line.text):
                raise Mistake(f"XML does not allow {quoted(stray[0][0])}", offset=stray.start(), is_syntax=True)
            if word.startswith("#"):
                raise Mistake(COMMENT_ADVICE, is_syntax=True)
            if word != "widen":
                read(line.text)
            elif not WIDEN.fullmatch(line.text):
                raise Mistake("Expected 'widen to FILE'", is_syntax=True)
        except Mistake as mistake:
            mapping.blame(line, mistake)
            malformed.add(line)
    if "from" not in mapping.header and not mapping.problems:
        mapping.blame(first, Mistake("A 'from FILE' line must name the old schema", is_syntax=True))
    return malformed


def _load_schemas(mapping: Mapping, load: Load) -> bool:
    schemas: dict[str, Schema] = {}
    for word, line in mapping.header.items():
        match = _HEADER.fullmatch(line.text)
        assert match is not None
        try:
            schemas[word] = load(path_in(line) or "", match["root"])
        except Mistake as mistake:
            mapping.blame(line, Mistake(str(mistake), mistake.word or match["path"]), codes.SCHEMA)
    if any(each.rules.has_namespaces for each in schemas.values()):
        schemas = {word: each._replace(rules=with_namespaces(each.rules)) for word, each in schemas.items()}
    mapping.source, mapping.target = schemas.get("from"), schemas.get("to")
    if mapping.source and mapping.target and not mapping.target.rules.is_dtd:
        # On the way to another language, one name may get several rules.
        mapping.source = mapping.source._replace(rules=replace(mapping.source.rules, is_dtd=False))
    return mapping.source is not None


def _run(mapping: Mapping, malformed: set[Line], load: Load, budget: Callable[[], Budget]) -> bool:
    """Whether all lines apply."""
    for line in mapping.lines:
        if line in malformed:
            return False
        before = mapping.after()
        editor = Editor(before)
        try:
            if WIDEN.fullmatch(line.text):
                goal = load(path_in(line) or "", None)
                rules = (
                    mapping.target.rules if mapping.target and mapping.target.location == goal.location else goal.rules
                )
                editor.widen(with_namespaces(rules) if before.has_namespaces else rules, budget())
            else:
                run_line(editor, line.text)
            if any(step.operation.default for step in editor.steps):
                check_default([step.operation for step in editor.steps], before)
        except Mistake as mistake:
            mapping.blame(line, mistake)
            return False
        mapping.done.append(Done(line, editor.steps, before, editor.rules))
    return True


def _take_types(mapping: Mapping, models: dict[str, Rule]) -> None:
    """What the lines add has no datatypes. The target's let them invent valid values, and judge their defaults."""
    for done in mapping.done:
        try:
            done.steps[:] = [step._replace(operation=typed(step.operation, done.after, models)) for step in done.steps]
        except Mistake as mistake:
            mapping.blame(done.line, mistake)


def _judge_result(mapping: Mapping, budget: Budget) -> None:
    source, result = mapping.after(0), mapping.after()
    last = mapping.lines[-1] if mapping.lines else mapping.header["from"]

    def useless(rules: Rules) -> list[str]:
        endless = [name for name in unfinishable(rules) if rules[name].content != NOTHING]
        return [*endless, *(rules.rules.keys() - rules.reached().keys())]

    if mapping.done and (new := sorted(set(useless(result)).difference(useless(source)))):
        mapping.problems.append(codes.USELESS_RULE.at(last.span, f"No document can use {listing(new, 'and')}"))
    if mapping.done and set(result.starts) <= set(unfinishable(result)):
        mapping.blame(last, Mistake("The result accepts no document"))
    if mapping.target is None:
        return
    line = mapping.header["to"]
    try:
        comparer = Comparer(result, mapping.target.rules, budget)
        differences = comparer.differences()
        _take_types(mapping, {rule: mapping.target.rules[other] for rule, other in comparer.pairs()})
    except Mistake as mistake:
        mapping.blame(line, mistake, codes.MISSES_TARGET)
        return
    if missing := sorted(differences, key=lambda each: each.is_widening):
        more = f" (and {len(missing) - 1:,} more)" * (len(missing) > 1)
        spans = (result[each.rule].declaration if each.rule else None for each in missing[1:_MOST_NOTES])
        notes = (Note(span or line.span, each.message) for span, each in zip(spans, missing[1:], strict=False))
        message = f"The mapping does not reach its target: {missing[0].message}{more}"
        mapping.problems.append(codes.MISSES_TARGET.at(line.span, message, *notes))
