"""The statements of the impact analysis: `view`, `update` and `assert`. `independence` gives them meaning."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from hedgerow.constraints.cursor import Cursor
from hedgerow.constraints.statements import Statement
from hedgerow.expressions import tree
from hedgerow.expressions.parser import Dialect, parse_expression
from hedgerow.expressions.tree import Axis, Expr
from hedgerow.text.diagnostics import Span
from hedgerow.text.limits import EXPRESSION_DEPTH

_FILE = re.compile(r"""["'][^"'\r\n]*["'](?=\s*(?:#\s|#?$))""")
_PATTERN = re.compile(r"pattern\s+[/$({]")
_DOWNWARD = (Axis.CHILD, Axis.DESCENDANT, Axis.DESCENDANT_OR_SELF, Axis.ATTRIBUTE)


@dataclass(frozen=True, slots=True)
class Template:
    """A node of a tree pattern, with the path that leads to it. A variable selects it."""

    path: Expr
    variable: str
    branches: tuple[Template, ...]

    @property
    def selects(self) -> bool:
        return bool(self.variable) or any(branch.selects for branch in self.branches)

    def paths(self) -> list[Expr]:
        return [self.path, *(path for branch in self.branches for path in branch.paths())]


@dataclass(frozen=True, slots=True)
class Definition(Statement):
    body: Expr | Template | Span
    """A span is the name of an XQuery file."""


@dataclass(frozen=True, slots=True)
class ViewDefinition(Definition):
    pass


@dataclass(frozen=True, slots=True)
class UpdateDefinition(Definition):
    pass


@dataclass(frozen=True, slots=True)
class Assertion(Statement):
    """`assert UPDATE keeps TARGET, …`"""

    update: Span = field(compare=False)
    targets: tuple[Span, ...] = field(compare=False)


def read_definition(cursor: Cursor) -> Definition:
    kind = cursor.text_of(cursor.keyword)
    source = cursor.source()
    if not source.name:
        cursor.expected(f"a name for the {kind}")
    cursor.need(":")
    return (ViewDefinition if kind == "view" else UpdateDefinition)(source, _body(cursor))


def read_assertion(cursor: Cursor) -> Assertion:
    source = cursor.source(may_be_named=False)
    update = cursor.name("the name of an update")
    cursor.need("keeps")
    targets = [cursor.name("the name of a view or a rule")]
    while cursor.take(","):
        targets.append(cursor.name("the name of a view or a rule"))
    return Assertion(source, update, tuple(targets))


def _body(cursor: Cursor) -> Expr | Template | Span:
    start, end = cursor.next(), cursor.extent.end
    if start >= end:
        cursor.expected("a path, a pattern, or a file's name in quotes")
    if _FILE.match(cursor.text, start, end):
        return cursor.string("the file's name")
    if _PATTERN.match(cursor.text, start, end):
        cursor.need("pattern")
        template = _template(cursor, 0)
        if not template.selects:
            cursor.fail(
                start, cursor.at, "This pattern selects nothing: put a variable before a path, as in '$t: title'"
            )
        return template
    parsed = parse_expression(cursor.file.buffer, start, end, Dialect.of_rules(cursor.file.namespaces), cursor.bounds)
    if parsed.tree is None:
        cursor.reject(parsed.problems[0])
    cursor.at = parsed.end
    return parsed.tree


def _template(cursor: Cursor, depth: int) -> Template:
    if depth > cursor.bounds.expression_depth:
        cursor.fail(cursor.at - 1, cursor.at, "The pattern is nested too deeply", EXPRESSION_DEPTH)
    variable = ""
    if cursor.take("$"):
        variable = cursor.text_of(cursor.name("the name of a variable"))
        cursor.need(":")
    path = cursor.expression()
    steps = tree.steps_of(path)
    for step in steps[1:] if not depth and isinstance(steps[0], tree.Root) else steps:
        _check_edge(cursor, step)
    branches = []
    if cursor.take("{"):
        branches.append(_template(cursor, depth + 1))
        while cursor.take(","):
            branches.append(_template(cursor, depth + 1))
        cursor.need("}", "',' or '}'")
    return Template(path, variable, tuple(branches))


def _check_edge(cursor: Cursor, part: tree.Syntax) -> None:
    if isinstance(part, tree.Path | tree.Repeat) or (isinstance(part, tree.SetOperation) and part.operator == "union"):
        for inner in part.parts():
            _check_edge(cursor, inner)
    elif not (isinstance(part, tree.ContextItem) or (isinstance(part, tree.Step) and part.axis in _DOWNWARD)):
        cursor.fail(part.start, part.end, "The paths of a pattern go down from the node before the '{'")
