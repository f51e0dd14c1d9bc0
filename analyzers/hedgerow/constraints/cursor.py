"""Cut a rules file into statements, and read the words and paths of one."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, NoReturn

from hedgerow.constraints import codes
from hedgerow.constraints.paths import Column, Unsupported, column_of
from hedgerow.constraints.statements import RuleFile, Source
from hedgerow.expressions.parser import Dialect, parse_path
from hedgerow.expressions.tree import Expr, Root, steps_of
from hedgerow.text.diagnostics import Code, Problem, Span
from hedgerow.text.limits import EXPRESSION_DEPTH, Limits
from hedgerow.text.wording import quoted

_LINE = re.compile(r"([ \t]*)([^\r\n]*)(?:\r\n|\r|\n|\Z)")
_COMMENT = re.compile(r"#(?![^ \t])")
_SPACE = re.compile(r"(?:[ \t\r\n]+|#(?![^ \t\r\n])[^\r\n]*)*")
_WORD = re.compile(r"\w(?:[\w.]|-(?!>))*")
_STRING = re.compile(r""""[^"\r\n]*"|'[^'\r\n]*'""")


class Extent(NamedTuple):
    start: int
    end: int
    comment: str
    comment_start: int


class Slip(Exception):
    """The statement cannot be used."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.message)
        self.problem = problem


def extents(text: str) -> Iterator[Extent]:
    """Each statement with its indented lines, and the comment right above it."""
    current: Extent | None = None
    comments: list[re.Match[str]] = []
    # Some editors leave the byte order mark in the text.
    for line in _LINE.finditer(text, int(text.startswith("\ufeff"))):
        if _COMMENT.match(line[2]):
            comments.append(line)
            continue
        end = line.start(2) + len(line[2].rstrip())
        if line[2].strip() and line[1] and current:
            current = current._replace(end=end)
        elif line[2].strip():
            yield from filter(None, [current])
            comment = " ".join(each[2][1:].strip() for each in comments).strip()
            current = Extent(line.start(2), end, comment, (comments[0] if comments else line).start())
        comments = []
    yield from filter(None, [current])


class Cursor:
    def __init__(self, file: RuleFile, text: str, extent: Extent, bounds: Limits) -> None:
        self.file = file
        self.text = text
        self.extent = extent
        self.bounds = bounds
        self.at = extent.start
        self.keyword = self.word()

    def span(self, start: int, end: int) -> Span:
        return Span(self.file.buffer, start, end)

    def text_of(self, span: Span) -> str:
        return self.text[span.start : span.end]

    def fail(self, start: int, end: int, message: str, code: Code = codes.SYNTAX) -> NoReturn:
        raise Slip(code.at(self.span(start, end), message))

    def reject(self, problem: Problem) -> NoReturn:
        """Fail with what the parser of expressions found."""
        code = problem.code if problem.code.family == "limit" else codes.SYNTAX
        self.fail(problem.span.start, problem.span.end, problem.message, code)

    def expected(self, what: str) -> NoReturn:
        start = self.next()
        if start >= self.extent.end:
            self.fail(self.at - 1, self.at, f"Expected {what}, but the statement ends here")
        found = self.text_of(self.word()) or self.text[start]
        self.fail(start, start + len(found), f"Expected {what}, not {quoted(found)}")

    def next(self) -> int:
        """Where the next token starts."""
        space = _SPACE.match(self.text, self.at, self.extent.end)
        return space.end() if space else self.at

    def sees(self, token: str) -> bool:
        start = self.next()
        word = _WORD.match(self.text, start, self.extent.end)
        return word[0] == token if word else self.text.startswith(token, start, self.extent.end)

    def take(self, token: str) -> bool:
        if found := self.sees(token):
            self.at = self.next() + len(token)
        return found

    def need(self, token: str, what: str = "") -> None:
        if not self.take(token):
            self.expected(what or f"'{token}'")

    def word(self) -> Span:
        """Empty if no word comes next."""
        start = self.next()
        found = _WORD.match(self.text, start, self.extent.end)
        self.at = found.end() if found else self.at
        return self.span(start, found.end() if found else start)

    def name(self, what: str) -> Span:
        word = self.word()
        if word.start == word.end:
            self.expected(what)
        return word

    def string(self, what: str) -> Span:
        """What stands between the quotes."""
        found = _STRING.match(self.text, self.next(), self.extent.end)
        if found is None:
            self.expected(f"{what} in quotes")
        self.at = found.end()
        return self.span(found.start() + 1, found.end() - 1)

    def finish(self) -> None:
        if self.next() < self.extent.end:
            self.expected("the end of the statement")

    def source(self, may_be_named: bool = True) -> Source:
        """Read the statement's name, if it has one."""
        name = self.span(self.at, self.at) if self.sees("in") or not may_be_named else self.word()
        start, end, comment, comment_start = self.extent
        shown = name if name.end > name.start else self.keyword
        return Source(self.text_of(name), self.file.namespaces, comment, self.span(start, end), shown, comment_start)

    def expression(self) -> Expr:
        """A path of the full language."""
        if self.next() >= self.extent.end:
            self.expected("a path")
        dialect = Dialect.of_rules(self.file.namespaces)
        parsed = parse_path(self.file.buffer, self.at, self.extent.end, dialect, self.bounds)
        if parsed.tree is None:
            self.reject(parsed.problems[0])
        self.at = parsed.end
        return parsed.tree

    def column(self, *, absolute: bool, may_be_node: bool = False) -> Column:
        """A downward path."""
        expression = self.expression()
        try:
            column = column_of(expression)
        except Unsupported as error:
            self.fail(error.part.start, error.part.end, str(error))
        if len(column.path) > self.bounds.expression_depth:
            message = f"A path can have at most {self.bounds.expression_depth} steps"
            self.fail(column.start, column.end, message, EXPRESSION_DEPTH)
        is_rooted = isinstance(steps_of(expression)[0], Root)
        if is_rooted and not absolute:
            advice = "write './/' for any depth" if column.path and column.path[0].deep else "leave out the first '/'"
            self.fail(column.start, column.end, f"This path starts at an element, not at the document: {advice}")
        if absolute and not is_rooted and column.path:
            self.fail(column.start, column.end, "This path starts at the document, so it must start with '/'")
        if not self.take("["):
            return column
        start = self.at - 1
        self.need("node")
        self.need("]")
        if not may_be_node:
            self.fail(start, self.at, "Only the paths of an fd can be compared by [node]")
        return replace(column, by_node=True, end=self.at)

    def columns(self, *, absolute: bool, may_be_node: bool = False) -> tuple[Column, ...]:
        found = [self.column(absolute=absolute, may_be_node=may_be_node)]
        while self.take(","):
            found.append(self.column(absolute=absolute, may_be_node=may_be_node))
        most = 4 * self.bounds.expression_depth
        if len({each.path[:length] for each in found for length in range(1, len(each.path) + 1)}) > most:
            message = f"These paths can have at most {most} different steps together"
            self.fail(found[0].start, found[-1].end, message, EXPRESSION_DEPTH)
        return tuple(found)
