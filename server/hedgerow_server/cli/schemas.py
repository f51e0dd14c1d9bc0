"""What the commands that work on schemas share."""

from hedgerow.schema.grammar import Grammar
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.grammars import load_schema
from hedgerow_server.cli.frame import CannotRun


def grammar_or_stop(workspace: Workspace, path: str) -> Grammar:
    bound, errors = load_schema(workspace, path)
    if bound is None or bound.grammar is None:
        raise CannotRun(errors[0].message if errors else f"'{path}' is no DTD, XSD or RELAX NG schema")
    return bound.grammar
