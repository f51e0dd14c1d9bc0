"""The statements about a document as a graph: `link`, `colour`, `path` and `query`. `graph` gives them meaning."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from hedgerow.constraints import codes
from hedgerow.constraints.cursor import Cursor, Slip
from hedgerow.constraints.statements import Source, Statement
from hedgerow.expressions import tree
from hedgerow.expressions.checks import static_problems
from hedgerow.expressions.dependencies import free_uses, free_variables
from hedgerow.expressions.parser import Dialect, parse_path
from hedgerow.expressions.tree import Axis, Expr, NodeKind, steps_of
from hedgerow.text.diagnostics import Span
from hedgerow.text.limits import EXPRESSION_DEPTH
from hedgerow.text.wording import quoted

_MOST_ATOMS = 300
_TEXTUAL = (NodeKind.TEXT, NodeKind.COMMENT, NodeKind.INSTRUCTION)


@dataclass(frozen=True, slots=True)
class LinkStatement(Statement):
    """The tokens of some attributes name the elements that carry others."""

    referring: Expr
    naming: Expr

    def __str__(self) -> str:
        return _written(self)


@dataclass(frozen=True, slots=True)
class Colour(Statement):
    location: str
    span: Span = field(compare=False)

    def __str__(self) -> str:
        return _written(self)


@dataclass(frozen=True, slots=True)
class PathRule(Statement):
    context: Expr | None
    left: Expr
    sign: str
    """'<=', '==' or 'back'."""
    right: Expr
    texts: tuple[str, str, str] = field(compare=False)
    """The context and the two sides, as written."""

    def __str__(self) -> str:
        context, left, right = self.texts
        return f"path {self.source.name}".rstrip() + f" in {context}" * bool(context) + f": {left} {self.sign} {right}"


@dataclass(frozen=True, slots=True)
class Atom:
    """`$variable in path`"""

    variable: str
    path: Expr


@dataclass(frozen=True, slots=True)
class Junction:
    operator: str
    """'and' or 'or'."""
    parts: tuple[Body, ...]


Body = Atom | Junction


@dataclass(frozen=True, slots=True)
class NamedQuery(Statement):
    outputs: tuple[str, ...]
    body: Body


def _written(statement: Statement) -> str:
    span = statement.source.span
    return " ".join(span.buffer.slice(span.start, span.end).split())


def atoms_of(body: Body) -> Iterator[Atom]:
    if isinstance(body, Atom):
        yield body
    else:
        yield from (atom for part in body.parts for atom in atoms_of(part))


def paths_of(statement: Statement) -> list[Expr]:
    if isinstance(statement, PathRule):
        return [*filter(None, [statement.context]), statement.left, statement.right]
    if isinstance(statement, NamedQuery):
        return [atom.path for atom in atoms_of(statement.body)]
    return [statement.referring, statement.naming] if isinstance(statement, LinkStatement) else []


def read_link(cursor: Cursor) -> LinkStatement:
    source = cursor.source()
    cursor.need(":")
    referring = _attributes(cursor)
    cursor.need("to")
    return LinkStatement(source, referring, _attributes(cursor))


def _attributes(cursor: Cursor) -> Expr:
    path, _ = _side(cursor, absolute=True)
    if _ends(path) != {NodeKind.ATTRIBUTE}:
        cursor.fail(path.start, path.end, "A link joins attributes, as in '//@href to //@id'")
    for part in path.walk():
        if isinstance(part, tree.Step) and part.axis in (Axis.REFERENCE, Axis.IDREF, Axis.REVERSE_IDREF):
            cursor.fail(part.start, part.end, "A link makes references, so its paths cannot follow any")
    return path


def read_colour(cursor: Cursor) -> Colour:
    source = cursor.source()
    if not source.name:
        cursor.expected("a name for the colour")
    cursor.need(":")
    span = cursor.string("the colour's file")
    return Colour(source, cursor.text_of(span), span)


def read_path_rule(cursor: Cursor) -> PathRule:
    source = cursor.source()
    context, context_text = _side(cursor, absolute=True) if cursor.take("in") else (None, "")
    if source.name or context or not cursor.sees("/"):
        cursor.need(":", "':' or 'in'")
    left, left_text = _side(cursor, absolute=context is None)
    sign = next((each for each in ("<=", "==", "back") if cursor.take(each)), "")
    if not sign:
        cursor.expected("'<=', '==' or 'back'")
    right, right_text = _side(cursor, absolute=context is None and sign != "back")
    kinds = [_ends(left), _ends(right)]
    if sign != "back" and {NodeKind.ATTRIBUTE} in kinds and {NodeKind.ELEMENT} in kinds:
        message = "One side ends on attributes and the other on elements. To follow a reference, write '@name=>*'"
        cursor.fail(left.start, right.end, message)
    return PathRule(source, context, left, sign, right, (context_text, left_text, right_text))


def _side(cursor: Cursor, absolute: bool) -> tuple[Expr, str]:
    start = cursor.next()
    path = _path(cursor)
    for use in free_uses(path):
        cursor.fail(use.start, use.end, "Only a query has variables")
    starts = list(_starts(path))
    if absolute and not all(isinstance(each, tree.Root | tree.ContextItem) for each in starts):
        cursor.fail(start, cursor.at, "This path starts at the document, so it must start with '/'")
    if not absolute and any(isinstance(each, tree.Root) for each in starts):
        cursor.fail(start, cursor.at, "This path starts at an element, not at the document: leave out the first '/'")
    return path, " ".join(cursor.text[start : cursor.at].split())


def _path(cursor: Cursor) -> Expr:
    if cursor.next() >= cursor.extent.end:
        cursor.expected("a path")
    buffer = cursor.file.buffer
    dialect = replace(Dialect.of_rules(cursor.file.namespaces), colours=True)
    parsed = parse_path(buffer, cursor.at, cursor.extent.end, dialect, cursor.bounds)
    path = parsed.tree
    problems = parsed.problems if path is None else static_problems(tree.Module(path), buffer, free_variables(path))
    if path is None or problems:
        cursor.reject(problems[0])
    _check_steps(cursor, path)
    known = {each.name for each in cursor.file.statements if isinstance(each, Colour)}
    for part in path.walk():
        for name in set(part.colours) - known if isinstance(part, tree.Coloured) else ():
            raise Slip(codes.NAME.at(cursor.span(part.start, part.end), f"There is no colour {quoted(name)}"))
    cursor.at = parsed.end
    return path


def _check_steps(cursor: Cursor, path: Expr) -> None:
    match path:
        case tree.Path(steps=parts) | tree.SetOperation(operands=parts):
            for part in parts:
                _check_steps(cursor, part)
        case tree.Repeat(body=inner) | tree.Filter(base=inner) | tree.Coloured(step=inner):
            _check_steps(cursor, inner)
        case tree.Step(test=test) if test.kind not in _TEXTUAL:
            pass
        case tree.Root() | tree.ContextItem() | tree.Variable():
            pass
        case _:
            message = "This path must lead through elements and attributes. Text and values belong in a predicate"
            cursor.fail(path.start, path.end, message)


def _starts(path: Expr) -> Iterator[Expr]:
    first = steps_of(path)[0]
    if isinstance(first, tree.SetOperation):
        yield from (start for each in first.operands for start in _starts(each))
    elif isinstance(first, tree.Filter):
        yield from _starts(first.base)
    else:
        yield from _starts(first) if first is not path else [first]


def _ends(path: Expr) -> set[NodeKind | None]:
    """The kinds of node that a path can end on; None for one that depends on where it starts."""
    match path:
        case tree.Step(axis, test):
            return {NodeKind.ATTRIBUTE if axis is Axis.ATTRIBUTE else test.kind}
        case tree.SetOperation(operands=operands):
            return {kind for each in operands for kind in _ends(each)}
        case tree.Path(steps=(*_, inner)) | tree.Filter(base=inner) | tree.Coloured(step=inner):
            return _ends(inner)
        case tree.Repeat(body, occurs):
            return _ends(body) | (set() if occurs == "+" else {None})
    return {None}


def read_query(cursor: Cursor) -> NamedQuery:
    source = cursor.source()
    cursor.need("(", "'(' and the variables to show")
    outputs = [] if cursor.sees(")") else [_variable(cursor)]
    while cursor.take(","):
        outputs.append(_variable(cursor))
    cursor.need(")", "',' or ')'")
    cursor.need(":")
    body = _body(cursor, 0)
    _check_query(cursor, source, outputs, body)
    return NamedQuery(source, tuple(map(cursor.text_of, outputs)), body)


def _check_query(cursor: Cursor, source: Source, outputs: list[Span], body: Body) -> None:
    if len(list(atoms_of(body))) > _MOST_ATOMS:
        cursor.fail(source.name_span.start, source.name_span.end, f"A query can have at most {_MOST_ATOMS} parts")
    always = _always_used(body)
    for span in outputs:
        if (name := cursor.text_of(span)) not in always:
            is_used = any(name in _always_used(atom) for atom in atoms_of(body))
            where = "every alternative of 'or'" if is_used else "the query"
            cursor.fail(span.start - 1, span.end, f"${name} must occur in {where}", codes.NAME)


def _always_used(body: Body) -> set[str]:
    if isinstance(body, Atom):
        return {body.variable, *free_variables(body.path)}
    parts = [_always_used(each) for each in body.parts]
    return set.union(*parts) if body.operator == "and" else set.intersection(*parts)


def _variable(cursor: Cursor) -> Span:
    cursor.need("$", "a variable, such as $x")
    return cursor.name("the name of a variable")


def _body(cursor: Cursor, depth: int) -> Body:
    if depth > cursor.bounds.expression_depth:
        cursor.fail(cursor.at - 1, cursor.at, "The query is nested too deeply", EXPRESSION_DEPTH)
    choices: list[Body] = []
    while not choices or cursor.take("or"):
        parts = [_atom(cursor, depth)]
        while cursor.take(","):
            parts.append(_atom(cursor, depth))
        choices.append(Junction("and", tuple(parts)) if parts[1:] else parts[0])
    return Junction("or", tuple(choices)) if choices[1:] else choices[0]


def _atom(cursor: Cursor, depth: int) -> Body:
    if cursor.take("("):
        body = _body(cursor, depth + 1)
        cursor.need(")", "',', 'or' or ')'")
        return body
    variable = cursor.text_of(_variable(cursor))
    cursor.need("in")
    return Atom(variable, _path(cursor))
