"""Open rules files and print answers about them, for `rules` and `query`."""

from __future__ import annotations

from typing import Any

import click

from hedgerow.constraints.reasoning.implication import Answer, Verdict
from hedgerow.text.streaming import TextFile
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.rule_files import RulesDocument
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import NO, OK, UNDECIDED, CannotRun, stop_at_errors
from hedgerow_server.cli.inputs import open_document

EXITS = {Verdict.IMPLIED: OK, Verdict.NOT_IMPLIED: NO, Verdict.UNDECIDED: UNDECIDED}

trust_option = click.option(
    "--trust-schema", is_flag=True, help="Also use what the schema says about children that cannot repeat."
)


def open_rules(workspace: Workspace, path: str, trust_schema: bool = False) -> tuple[RulesDocument, TextFile]:
    """An answer about a file that was read only in part could be wrong, so a slip stops the command."""
    document, file = open_document(workspace, path)
    if not isinstance(document, RulesDocument):
        raise CannotRun(f"'{path}' is not a rules file: its name must end with .xrules")
    stop_at_errors(document.set_up_problems, output.Names([path]))
    if trust_schema and document.schema_paths is None:
        raise CannotRun(f"--trust-schema needs --schema, or a 'schema' statement in '{path}'")
    return document, file


def answer_data(answer: Answer) -> dict[str, Any]:
    return {
        "statement": str(answer.goal),
        "verdict": answer.verdict.value,
        "proofs": [proof.as_data(answer.goal.source.namespaces) for proof in answer.proofs],
        "repeats": answer.repeats or None,
        "counterexample": answer.counterexample or None,
        "ignores_schema": answer.ignores_schema,
        "reasons": list(answer.reasons),
    }
