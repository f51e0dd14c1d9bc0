import click

from hedgerow.graph.reasoning.implication import Theory
from hedgerow.graph.reasoning.models import MOST_CLASSES, model_of
from hedgerow.graph.summaries import formats
from hedgerow.graph.summaries.summary import summary_of_model
from hedgerow.text.work import OutOfBudget
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output, rule_files
from hedgerow_server.cli.changes import send_lines
from hedgerow_server.cli.frame import CannotRun, Undecided
from hedgerow_server.cli.options import format_option, with_workspace
from hedgerow_server.cli.pictures import PICTURES, print_picture


@click.command("model")
@click.argument("file")
@with_workspace("schemas", "root")
@format_option(*PICTURES)
def command(file: str, workspace: Workspace, output_format: str) -> None:
    """Draw a file's path rules: paths that must select the same are one box.

    \b
    Example:
      hedgerow rules model bib.xrules --format svg > rules.svg
    """
    document, _ = rule_files.open_rules(workspace, file)
    theory = Theory.of(document.file.statements, document.limits.path_states)
    if not theory.rules:
        raise CannotRun(f"'{file}' has no path rule without 'in', 'back', predicates and colours")
    try:
        model = model_of(theory)
    except OutOfBudget:
        raise Undecided(f"stopped after {theory.states:,} states") from None
    summary = summary_of_model(model, document.file.namespaces)
    if model.is_exact:
        note = "Over the names in the rules, this graph satisfies what they imply and nothing else."
    elif model.is_decided:
        note = "No finite graph satisfies just what the rules imply. This one has the paths that they mention."
    else:
        note = f"No exact model was found within {MOST_CLASSES} nodes. This graph has the paths that the rules mention."
    summary.notes.append(note)
    if output_format == "json":
        return output.print_json(formats.as_data(summary) | {"exact": model.is_exact})
    if output_format == "text":
        send_lines(formats.text_lines(summary))
    else:
        print_picture(summary, output_format)
    output.note(note)
