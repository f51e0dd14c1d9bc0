import sys
from dataclasses import replace

import click

from hedgerow.expressions.parser import Dialect, parse_module
from hedgerow.graph.reasoning.bounds import finite_bound
from hedgerow.graph.reasoning.implication import Theory, proof
from hedgerow.graph.reasoning.regular import Regular, regular_of, spell, union
from hedgerow.graph.reasoning.rewriting import Inclusion
from hedgerow.graph.reasoning.simplifying import simplified
from hedgerow.text.buffer import Buffer
from hedgerow.text.work import OutOfBudget
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output, rule_files
from hedgerow_server.cli.changes import send_lines
from hedgerow_server.cli.frame import NO, OK, UNDECIDED, CannotRun, answering, stop_at_errors
from hedgerow_server.cli.options import format_option, with_workspace


@click.command("simplify")
@click.argument("file")
@click.argument("path")
@click.option(
    "--bound", is_flag=True, help="Instead, give plain paths that hold all that PATH selects, and maybe more."
)
@with_workspace("schemas", "root")
@format_option()
@answering()
def command(file: str, path: str, bound: bool, workspace: Workspace, output_format: str) -> None:
    """Find a simpler path that selects the same wherever a file's path rules hold.

    The result goes to standard output, and the rules that it rests on to standard error.
    Exits with 0 if there is a result, 1 if none was found, and 3 if a search for a bound was cut short.

    \b
    Example:
      hedgerow rules simplify bib.xrules '/bib/article/(@cites=>*)*/title'
    """
    document, _ = rule_files.open_rules(workspace, file)
    namespaces = document.file.namespaces
    parsed = parse_module(Buffer(path, "PATH"), replace(Dialect.of_rules(namespaces), colours=True), document.limits)
    stop_at_errors(parsed.problems, output.Names())
    regular = regular_of(parsed.tree.body) if parsed.tree else None
    if regular is None:
        raise CannotRun("PATH must be made of child, attribute and => steps and groups, with no predicates or colours")
    theory = Theory.of(document.file.statements, document.limits.path_states)
    status, result, note = _bound(theory, regular) if bound else (NO, None, "No simpler form was found.")
    if not bound and (simpler := simplified(theory, regular, namespaces)):
        status, result = OK, simpler.path
    reasons, names = [note], []
    if result is not None:
        goals = [Inclusion(regular, result), *[Inclusion(result, regular)] * (not bound)]
        needed = theory.needed_for(*goals) if theory.proves(*goals) else theory
        reasons, names = list(proof(needed, goals[:1], namespaces)), needed.names
    text = None if result is None else spell(result, namespaces)
    if output_format == "json":
        output.print_json({"path": text, "rules": names, "reasons": reasons})
    else:
        send_lines([text] if text else [])
        output.note("\n".join(reasons))
    sys.exit(status)


def _bound(theory: Theory, path: Regular) -> tuple[int, Regular | None, str]:
    try:
        words = finite_bound(theory, path)
    except OutOfBudget:
        return UNDECIDED, None, "Undecided: the search for a bound stopped at its budget."
    if words:
        return OK, union(words), ""
    if unbounded := theory.unbounded(theory.alphabet(path)):
        return UNDECIDED, None, f"Undecided: no bound was found, but {unbounded[0].name} could not be used for that."
    return NO, None, "The path rules give this path no finite bound."
