"""Run update files in passes, for `update` and `history update`."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.expressions.model import Node
from hedgerow.expressions.parser import W3C
from hedgerow.text.diagnostics import Problem
from hedgerow.text.files import Form
from hedgerow.updates.text_edits import text_edits
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.streamed_updates import Outcome, Pass, passes
from hedgerow.workspace.streaming import Source
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import CannotRun, HasErrors
from hedgerow_server.cli.inputs import check_extension, limits_for, open_input
from hedgerow_server.cli.scripts import Script


def update_script(path: str, workspace: Workspace, file: str, variables: dict[str, str], names: output.Names) -> Script:
    check_extension(path, ".xqu", ".xq")
    bounds = limits_for(workspace, file)
    script = Script.of(open_input(workspace, path).buffer, W3C, bounds, variables, names)
    if script.program.is_query:
        raise CannotRun(f"'{path}' updates nothing: run it with 'hedgerow query'")
    return script


def run_passes(scripts: list[Script], original: Source, form: Form) -> Iterator[Pass]:
    """Whether the last result is well-formed is left to the caller."""

    def evaluate(number: int, source: Source, document: Node) -> Outcome:
        with scripts[number].running(source, document) as environment:
            pending = scripts[number].program.pending(document, environment)
            return Outcome(number, document, pending, text_edits(pending, document, form.encoding))

    for done in passes(original, [script.program.needs for script in scripts], evaluate):
        for outcome in done.outcomes:
            if not outcome.edits:
                script = scripts[outcome.number]
                output.note(f"{script.names(script.buffer.path)} changes nothing.")
                script.explain_empty(outcome.document)
        if outcome.number + 1 < len(scripts):
            refuse_malformed(done.result, scripts[0].names)
        del outcome
        yield done


def refuse_malformed(result: Source, names: output.Names) -> None:
    if result.syntax_errors:
        raise refusal(result.syntax_errors, "The result would not be well-formed, so nothing was changed.", names)


def refusal(errors: list[Problem], why: str, names: output.Names) -> HasErrors:
    output.note(f"{why} Lines are those of the result:")
    return HasErrors(errors, names)
