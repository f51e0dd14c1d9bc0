import sys

import click

from hedgerow.constraints.graph_statements import PathRule
from hedgerow.constraints.parser import parse_rules
from hedgerow.constraints.reasoning.explaining import answer_text
from hedgerow.constraints.statements import Rule
from hedgerow.text.buffer import Buffer
from hedgerow.workspace.document import Workspace
from hedgerow_server.cli import output, rule_files
from hedgerow_server.cli.changes import send_lines
from hedgerow_server.cli.frame import CannotRun, answering, stop_at_errors
from hedgerow_server.cli.options import format_option, with_workspace


@click.command("implies")
@click.argument("file")
@click.argument("statement")
@with_workspace("schemas", "root")
@rule_files.trust_option
@format_option()
@answering()
def command(file: str, statement: str, workspace: Workspace, trust_schema: bool, output_format: str) -> None:
    """Prove that a statement follows from a file's rules, or show a document where it does not.

    Exits with 0 if it is implied, 1 if it is not, and 3 if that is undecided.

    \b
    Example:
      hedgerow rules implies shop.xrules 'fd in /shop/order: line/sku -> line/price'
    """
    document, _ = rule_files.open_rules(workspace, file, trust_schema)
    statement = f"path: {statement}" if statement.startswith("/") else statement
    question = parse_rules(Buffer(statement, "STATEMENT"), document.limits, within=document.file)
    stop_at_errors(question.problems, output.Names())
    goals = [each for each in question.statements if isinstance(each, Rule | PathRule)]
    if len(goals) != 1:
        raise CannotRun("STATEMENT must be one key, fd, ref, include, inverse or path")
    if isinstance(goals[0], PathRule):
        from hedgerow.graph.reasoning.implication import ask

        answer = ask(document.file.statements, goals[0], document.limits.path_states)
    else:
        answer = document.reasoner(trust_schema).ask(goals[0])
    if output_format == "json":
        output.print_json(rule_files.answer_data(answer))
    else:
        send_lines([answer_text(answer)])
    sys.exit(rule_files.EXITS[answer.verdict])
