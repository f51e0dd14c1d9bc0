"""What may stand outside the root element."""

from enum import IntEnum

from hedgerow.syntax import codes
from hedgerow.syntax.names import BLANKS
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit
from hedgerow.text.wording import quoted


class Seen(IntEnum):
    """How far a document has come."""

    NOTHING = 0
    DOCTYPE = 1
    BROKEN_TAG = 2
    ROOT = 3
    SECOND_ROOT = 4


def outside_root(seen: Seen, token: Token) -> tuple[Seen, Problem | None]:
    """Take the next token of the top level. A problem is counted from the start of the token."""
    if token.kind in (Kind.START, Kind.EMPTY):
        if token.problems:
            return max(seen, Seen.BROKEN_TAG), None
        if seen is Seen.ROOT:
            message = f"<{token.name}> is a second root; a document has one element around all others"
            return Seen.SECOND_ROOT, codes.ROOT.within(1, 1 + len(token.name), message)
        return max(seen, Seen.ROOT), None
    if token.kind is Kind.DOCTYPE:
        return (Seen.DOCTYPE, None) if seen is Seen.NOTHING else (seen, misplaced_doctype())
    if token.kind in (Kind.TEXT, Kind.CDATA) and (text := token.text.strip(BLANKS)):
        start = token.text.index(text[0])
        problem = codes.ROOT.within(start, start + len(text), f"{quoted(text)} stands outside the root element")
        return seen, problem.suggest("Remove the text", Edit(start, start + len(text)), removes_text=True)
    return seen, None


def misplaced_doctype() -> Problem:
    return codes.ROOT.within(0, len("<!DOCTYPE"), "A document has one DOCTYPE, before its root element")


def no_root() -> Problem:
    return codes.ROOT.within(0, 0, "The document has no root element")
