"""Opening rules files and printing answers, for all commands of the group."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import click

from hedgerow.constraints.reasoning.implication import Answer, Verdict
from hedgerow.text.diagnostics import Problem
from hedgerow.text.files import Form
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.rule_files import RulesDocument
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import emit
from hedgerow_server.cli.frame import NO, OK, UNDECIDED, CannotRun
from hedgerow_server.cli.options import open_or_stop, with_workspace

EXITS = {Verdict.IMPLIED: OK, Verdict.NOT_IMPLIED: NO, Verdict.UNDECIDED: UNDECIDED}

with_schema_options = with_workspace("schemas", "catalogs", "root")
trust_option = click.option(
    "--trust-schema", is_flag=True, help="Also use what the schema says about children that cannot repeat."
)


def open_rules(workspace: Workspace, path: str, trust_schema: bool = False) -> tuple[RulesDocument, Form]:
    """An answer about a file that was read only in part could be wrong, so a slip stops the command."""
    document, form = open_or_stop(workspace, path)
    if not isinstance(document, RulesDocument):
        raise CannotRun(f"'{path}' is not a rules file: its name must end with .xrules")
    stop_at_errors(document.set_up_problems, path)
    if trust_schema and document.schema_paths is None:
        raise CannotRun(f"--trust-schema needs --schema, or a 'schema' statement in '{path}'")
    return document, form


def stop_at_errors(problems: Iterable[Problem], path: str) -> None:
    errors = [each for each in problems if each.is_error]
    for problem in errors:
        output.print_problem(problem, output.Names([path]), err=True)
    if errors:
        raise CannotRun(f"'{path}' has errors")


def show(text: str) -> None:
    emit(text if text.endswith("\n") or not text else text + "\n", Form())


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
