"""What the commands that work on schemas share."""

import os

from hedgerow.schema.grammar import Grammar
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.grammars import load_schema
from hedgerow.workspace.languages import BY_EXTENSION, extension
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import CannotRun, stop_at_errors
from hedgerow_server.cli.inputs import limits_for, open_document


def grammar_or_stop(workspace: Workspace, path: str, needs_root: bool = True) -> Grammar:
    """`needs_root`: the schema must have the element that --root names."""
    limits_for(workspace, path)
    bound, errors = load_schema(workspace, path)
    if bound is None or bound.grammar is None:
        raise unusable(workspace, path, errors[0].message if errors else f"'{path}' is no DTD, XSD or RELAX NG schema")
    if needs_root and bound.grammar.root and not bound.grammar.start.first:
        raise CannotRun(f"'{path}' has no element '{bound.grammar.root}'")
    return bound.grammar


def unusable(workspace: Workspace, path: str, why: str) -> CannotRun:
    """If the schema has errors, they say more than `why`, and stop the command here."""
    if os.path.isfile(path) and extension(path) in BY_EXTENSION:
        stop_at_errors(open_document(workspace, path)[0].check(), output.Names([path]))
    return CannotRun(why)
