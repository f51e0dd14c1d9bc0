"""Run a query or an update on a string."""

from hedgerow.expressions.context import Environment
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import document_node
from hedgerow.expressions.parser import W3C
from hedgerow.expressions.serialise import serialised
from hedgerow.syntax.parse import parse
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import edited_text
from hedgerow.text.limits import Limits
from hedgerow.updates.program import load


def document(xml):
    root, problems = parse(Buffer(xml), Limits())
    assert problems == []
    return document_node(root.view)


def program(text, dialect=W3C):
    compiled, problems = load(Buffer(text), dialect)
    assert [each.message for each in problems] == []
    return compiled


def result(text, xml="<r/>", dialect=W3C, **environment):
    """The items with '|' between them, or the W3C's code for the error."""
    compiled, problems = load(Buffer(text), dialect)
    if problems:
        return problems[0].message[-9:-1]
    try:
        return "|".join(map(serialised, compiled.run(document(xml), Environment(**environment))))
    except QueryError as error:
        return error.w3c or error.code.name


def updated(text, xml, encoding="utf-8"):
    """The new text, or the code of the error."""
    try:
        return edited_text(Buffer(xml), program(text).edits(document(xml), encoding=encoding))
    except QueryError as error:
        return error.w3c or error.code.name
