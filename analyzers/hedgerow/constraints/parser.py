"""Read a rules file. A slip costs its own statement and one problem; the other statements stay.

A new kind of statement is a function from a `Cursor` to a `Statement`, listed in `_READERS`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from hedgerow.constraints import codes
from hedgerow.constraints.cursor import Cursor, Extent, Slip, extents
from hedgerow.constraints.graph_statements import read_colour, read_link, read_path_rule, read_query
from hedgerow.constraints.paths import Column, Path, is_simple, starts_with
from hedgerow.constraints.statements import Fd, Inclusion, Key, Ref, RuleFile, SchemaChoice, Source, Statement
from hedgerow.constraints.views import read_assertion, read_definition
from hedgerow.syntax.namespaces import declaration_fault
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Note, Problem
from hedgerow.text.edits import Edit
from hedgerow.text.limits import Limits
from hedgerow.text.wording import counted, likely_meant, listing, quoted

_LIMITS = Limits()


def parse_rules(buffer: Buffer, bounds: Limits = _LIMITS, within: RuleFile | None = None) -> RuleFile:
    """`within` lends its namespaces and keys to a text that asks a question about it."""
    file = RuleFile(buffer, namespaces=dict(within.namespaces) if within else {})
    lent = list(within.statements) if within else []
    file.statements += lent
    text = buffer.text
    cursors = [Cursor(file, text, extent, bounds) for extent in extents(text)]
    # A statement may use what a later one declares.
    rank = {keyword: number for number, keyword in enumerate(_READERS)}
    for cursor in sorted(cursors, key=lambda each: rank.get(each.text_of(each.keyword), len(rank))):
        try:
            statement = _READERS.get(cursor.text_of(cursor.keyword), _unknown)(cursor)
            cursor.finish()
            file.statements += filter(None, [statement])
        except Slip as slip:
            file.problems.append(slip.problem)
    file.statements = sorted(file.statements[len(lent) :], key=lambda each: each.source.span.start)
    _check_names(file)
    file.problems.sort(key=lambda problem: problem.span.start)
    return file


def parse_left_side(
    context: str | None, paths: Iterable[str], within: RuleFile, bounds: Limits = _LIMITS
) -> tuple[Path, list[Column], list[Problem]]:
    """Simple paths that are given one by one, as on a command line."""
    problems = []

    def read(text: str, absolute: bool, is_context: bool = False) -> list[Column]:
        file = RuleFile(Buffer(text, "PATH"), namespaces=within.namespaces)
        cursor = Cursor(file, text, Extent(0, len(text), "", 0), bounds)
        cursor.at = 0
        try:
            found = [_elements(cursor, True)] if is_context else cursor.columns(absolute=absolute, may_be_node=True)
            cursor.finish()
            for each in (each for each in found if not is_simple(each.path)):
                cursor.fail(each.start, each.end, "This path must name each of its steps, without // or *")
        except Slip as slip:
            problems.append(slip.problem)
            return []
        return list(found)

    base = [] if context is None else read(context, True, is_context=True)
    return base[0].path if base else (), [each for text in paths for each in read(text, context is None)], problems


def _check_names(file: RuleFile) -> None:
    first: dict[str, Source] = {}
    for source in (each.source for each in file.statements if each.source.name):
        if (earlier := first.setdefault(source.name, source)) is not source:
            message = f"The name {quoted(source.name)} is already used on line {earlier.span.line}"
            file.problems.append(codes.NAME.at(source.name_span, message, Note(earlier.name_span, "The first one")))


def _unknown(cursor: Cursor) -> None:
    span = cursor.keyword
    word = cursor.text_of(span)
    if not word:
        cursor.expected("a statement, or '# ' and a comment")
    meant = likely_meant(word, _READERS)[:1]
    problem = codes.SYNTAX.at(
        span, f"There is no statement {quoted(word)}; expected {listing(map(quoted, meant or KEYWORDS))}"
    )
    raise Slip(problem.suggest(f"Change to '{meant[0]}'", Edit(span.start, span.end, meant[0])) if meant else problem)


def _schema(cursor: Cursor) -> None:
    span = cursor.string("the schema's file")
    root = None
    if cursor.take("root"):
        root = cursor.text_of(cursor.name("the name of the root element"))
        if cursor.take(":"):
            root += ":" + cursor.text_of(cursor.name("a local name"))
    if cursor.file.schema is not None:
        cursor.fail(span.start, span.end, f"The schema is already named on line {cursor.file.schema.span.line}")
    cursor.file.schema = SchemaChoice(cursor.text_of(span), root, span)


def _namespace(cursor: Cursor) -> None:
    span = cursor.word()
    prefix = cursor.text_of(span)
    if prefix:
        cursor.need("=")
    else:
        cursor.take("=")
    uri = cursor.string("the namespace")
    if fault := declaration_fault(f"xmlns:{prefix}", cursor.text_of(uri)):
        cursor.fail(uri.start, uri.end, fault)
    if cursor.file.namespaces.setdefault(prefix, cursor.text_of(uri)) != cursor.text_of(uri):
        what = f"The prefix {quoted(prefix)}" if prefix else "The default namespace"
        cursor.fail(span.start, uri.end + 1, f"{what} is already declared otherwise", codes.NAME)


def _head(cursor: Cursor) -> tuple[Source, Column, bool]:
    """`NAME in CONTEXT:`. The last value says whether the paths after it are absolute."""
    source = cursor.source()
    if not cursor.take("in"):
        if source.name or not cursor.sees("/"):
            cursor.need(":", "':' or 'in'")
        return source, Column(()), True
    context = _elements(cursor, absolute=True)
    cursor.need(":")
    return source, context, False


def _elements(cursor: Cursor, absolute: bool) -> Column:
    column = cursor.column(absolute=absolute)
    if column.path and not column.path[-1].is_element:
        cursor.fail(*column.places[-1], "This path must lead to elements")
    return column


def _selection(cursor: Cursor) -> tuple[Source, Column, Column, tuple[Column, ...]]:
    source, context, absolute = _head(cursor)
    target = _elements(cursor, absolute)
    cursor.need("by")
    return source, context, target, cursor.columns(absolute=False)


def _key(cursor: Cursor) -> Key:
    return Key(*_selection(cursor))


def _fd(cursor: Cursor) -> Fd:
    source, context, absolute = _head(cursor)
    left = cursor.columns(absolute=absolute, may_be_node=True)
    cursor.need("->", "',' or '->'")
    return Fd(source, context, left, cursor.columns(absolute=absolute, may_be_node=True))


def _ref(cursor: Cursor) -> Ref:
    source, context, target, fields = _selection(cursor)
    cursor.need("->", "',' or '->'")
    span = cursor.name("the name of a key")
    name = cursor.text_of(span)
    keys = {each.source.name: each for each in reversed(cursor.file.statements) if isinstance(each, Key)}
    if name not in keys:
        problem = codes.NAME.at(span, f"There is no usable key {quoted(name)} in this file")
        for meant in likely_meant(name, keys)[:3]:
            problem = problem.suggest(f"Change to '{meant}'", Edit(span.start, span.end, meant))
        raise Slip(problem)
    key = keys[name]
    note = Note(key.source.name_span, "The key")
    if len(key.fields) != len(fields):
        message = (
            f"The key {quoted(name)} has {counted(len(key.fields), 'field')}, but this reference has {len(fields)}"
        )
        raise Slip(codes.NAME.at(span, message, note))
    if not starts_with(context.path, key.context.path):
        raise Slip(codes.NAME.at(span, f"A reference must be in the context of {quoted(name)}, or inside it", note))
    return Ref(source, context, target, fields, key, span)


def _inclusion(cursor: Cursor) -> Inclusion:
    both_ways = cursor.text_of(cursor.keyword) == "inverse"
    sign = "==" if both_ways else "<="
    source, context, absolute = _head(cursor)
    left = cursor.columns(absolute=absolute)
    cursor.need(sign, f"',' or '{sign}'")
    right = cursor.columns(absolute=absolute)
    if len(left) != len(right):
        message = f"The left side has {counted(len(left), 'path')}, but the right side has {len(right)}"
        cursor.fail(right[0].start, right[-1].end, message)
    return Inclusion(source, context, left, right, both_ways)


# In the order in which they are read.
_READERS: dict[str, Callable[[Cursor], Statement | None]] = {
    "schema": _schema,
    "namespace": _namespace,
    "key": _key,
    "fd": _fd,
    "ref": _ref,
    "include": _inclusion,
    "inverse": _inclusion,
    "link": read_link,
    "colour": read_colour,
    "path": read_path_rule,
    "query": read_query,
    "view": read_definition,
    "update": read_definition,
    "assert": read_assertion,
}
KEYWORDS = tuple(_READERS)
