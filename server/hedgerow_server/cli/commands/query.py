"""`hedgerow query`, and what `hedgerow update` shares with it."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NoReturn

import click

from hedgerow.expressions.context import Environment
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import ELEMENT, Node, Paths, document_node
from hedgerow.expressions.parser import Dialect
from hedgerow.expressions.serialise import serialised
from hedgerow.expressions.tree import Step
from hedgerow.expressions.values import Item, Items, Untyped, string_of
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.syntax.entities import UNKNOWN
from hedgerow.syntax.names import FORBIDDEN_CHARACTERS, is_local_name, namespace_of
from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Note, Problem
from hedgerow.text.files import FileError, Form
from hedgerow.text.limits import DIAGNOSTICS, Limits
from hedgerow.text.wording import printable
from hedgerow.updates.program import Program, load
from hedgerow.workspace.document import Document, Workspace
from hedgerow.workspace.opening import document_for, files_in
from hedgerow.workspace.xml_document import XmlDocument
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import emit
from hedgerow_server.cli.frame import CANNOT_RUN, NO, OK, CannotRun
from hedgerow_server.cli.options import format_option, open_or_stop, with_workspace

_QUERY_FILES = (".xq", ".xqu", ".xquery", ".xqy")
_STACK = 10_000


def _pairs(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs = {}
    for each in given:
        name, equals, value = each.partition("=")
        is_default_namespace = not name and option.name == "namespaces"
        if not (equals and (is_local_name(name) or is_default_namespace)) or FORBIDDEN_CHARACTERS.search(value):
            raise click.BadParameter(f"write {option.metavar}, not '{printable(each)}'")
        pairs[name] = value
    return pairs


variables_option = click.option(
    "--var", "variables", multiple=True, metavar="NAME=VALUE", callback=_pairs, help="Set $NAME. Repeatable."
)


@click.command("query")
@click.argument("expression")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option(
    "--namespace", "namespaces", multiple=True, metavar="PREFIX=URI", callback=_pairs, help="Declare a prefix."
)
@variables_option
@click.option("-n", "--line-number", is_flag=True, help="Put the file and line before each item, as with many files.")
@with_workspace("schemas", "catalogs", "download")
@format_option()
def command(
    expression: str,
    paths: tuple[str, ...],
    namespaces: dict[str, str],
    variables: dict[str, str],
    line_number: bool,
    workspace: Workspace,
    output_format: str,
) -> None:
    """Run a path, an XQuery expression or an .xq file on each document.

    Exits with 0 if it ran, 1 if the query or a document has an error, and 2 if it could not run.

    \b
    Examples:
      hedgerow query '//book[price > 30]/title' shop.xml
      hedgerow query report.xq orders/ --var year=2024
    """
    found = list(dict.fromkeys(file for path in paths for file in _documents_in(workspace, path)))
    names, bounds = output.Names([*found, expression]), limits_for(workspace, paths[0])
    if expression.endswith(_QUERY_FILES):
        buffer, dialect = read_program(expression, bounds), Dialect(namespaces=namespaces)
    else:
        buffer, dialect = Buffer(expression, "<expression>"), Dialect.of_rules(namespaces)
    script = Script.of(buffer, dialect, bounds, variables, names)
    if script.program.is_update:
        raise CannotRun("This is an update: put it in an .xqu file, and run it with 'hedgerow update'.")
    rows: list[list[dict[str, Any]]] = []
    status = OK
    for file in found:
        try:
            items = _run(script, workspace, file)
        except click.exceptions.Exit as stop:
            status = max(status, stop.exit_code)
        except CannotRun as error:
            error.show()
            status = CANNOT_RUN
        else:
            if output_format == "json":
                located = Paths()
                rows += ([_cell(item, file, names, located)] for item in items)
            else:
                placed = line_number or len(found) > 1
                emit("".join(_line(item, file, names, placed) for item in items), Form())
    if output_format == "json":
        output.print_json({"rows": rows})
    sys.exit(status)


def _documents_in(workspace: Workspace, path: str) -> Iterator[str]:
    """Of a folder, only the files that are XML."""
    others = (".dtd", ".mod", ".ent", ".rnc", ".rtg", ".xrules", ".xmap", ".xhist", *_QUERY_FILES)
    return (file for file in files_in(workspace, path) if file == path or not file.lower().endswith(others))


def _run(script: Script, workspace: Workspace, file: str) -> Items:
    document = well_formed(open_or_stop(workspace, file)[0], script.names)
    with script.running(document) as (node, environment):
        items = script.program.run(node, environment)
        if not items:
            script.explain_empty(node)
    if not document.entities.dtd.complete and any(UNKNOWN in string_of(item) for item in items):
        output.note(f"{printable(file)}: its DTD was not read, so some entities show as U+FFFE. See 'hedgerow check'.")
    return items


def _place(item: Item, file: str, names: output.Names) -> tuple[str, int | None]:
    span = item.span if isinstance(item, Node) else None
    return (names(span.buffer.path), span.line) if span else (file, None)


def _line(item: Item, file: str, names: output.Names, placed: bool) -> str:
    if not placed:
        return serialised(item) + "\n"
    name, line = _place(item, file, names)
    return f"{printable(name)}:{f'{line}:' if line else ''} {serialised(item)}\n"


def _cell(item: Item, file: str, names: output.Names, paths: Paths) -> dict[str, Any]:
    name, line = _place(item, file, names)
    path = paths.of(item) if isinstance(item, Node) and item.source else None
    cell = {"file": name, "line": line, "path": path, "value": string_of(item)}
    return cell | {"xml": serialised(item)} if isinstance(item, Node) and not item.source else cell


def limits_for(workspace: Workspace, path: str) -> Limits:
    return workspace.configure(os.path.abspath(path))[1].policy.limits


def read_program(path: str, bounds: Limits) -> Buffer:
    try:
        return files.read(os.path.abspath(path), bounds.file_size)[0]
    except FileError as error:
        raise CannotRun(f"'{printable(path)}' cannot be read: {error}") from None


def stop_with(problems: list[Problem], names: output.Names, status: int = NO) -> NoReturn:
    for problem in problems:
        output.print_problem(problem, names, err=True)
    raise click.exceptions.Exit(status)


def syntax_errors(document: Document) -> list[Problem]:
    """The errors after which the tree is only a guess."""
    errors = (each for each in document.check(quick=True) if each.is_error and each.code is not DIAGNOSTICS)
    return [each for each in errors if each.code.family in ("syntax", "limit")]


def well_formed(document: Document, names: output.Names) -> XmlDocument:
    if not isinstance(document, XmlDocument):
        raise CannotRun(f"'{printable(names(document.buffer.path))}' is not an XML document")
    if errors := syntax_errors(document):
        stop_with(errors, names)
    return document


@dataclass(frozen=True, slots=True)
class Script:
    """A program with its text and its variables. Its errors are printed, and raise click's Exit."""

    program: Program
    buffer: Buffer
    variables: Mapping[str, Items]
    names: output.Names

    @staticmethod
    def of(
        buffer: Buffer, dialect: Dialect, bounds: Limits, variables: Mapping[str, str], names: output.Names
    ) -> Script:
        program, problems = load(buffer, dialect, bounds, variables)
        if program is None:
            stop_with(problems, names, NO if any(each.is_error for each in problems) else CANNOT_RUN)
        return Script(program, buffer, {name: [Untyped(value)] for name, value in variables.items()}, names)

    @contextmanager
    def running(self, document: XmlDocument) -> Iterator[tuple[Node, Environment]]:
        node = document_node(document.view())
        opened = {document.buffer.path: node}
        environment = Environment(
            self.variables, documents=lambda address: self._other(address, document, opened), limits=document.limits
        )
        # Python's default would stop a recursive XQuery function after about a hundred calls.
        before = sys.getrecursionlimit()
        sys.setrecursionlimit(max(before, _STACK))
        try:
            yield node, environment
        except QueryError as error:
            output.print_problem(error.problem(self.buffer), self.names, err=True)
            output.note(f"    while running on {printable(self.names(document.buffer.path))}")
            if error.w3c == "XUDY0027":
                self.explain_empty(node)
            raise click.exceptions.Exit(NO) from None
        finally:
            sys.setrecursionlimit(before)

    def _other(self, address: str, main: XmlDocument, opened: dict[str, Node]) -> Node:
        """Serves `doc()`, with the same trust as an external entity of the main document."""
        if address not in opened:
            try:
                buffer = main.resolver.load(Address(address, base=os.path.abspath(self.buffer.path)), content=True)
            except Unavailable as error:
                raise QueryError("FODC0002", str(error)) from None
            if buffer.path not in opened:
                document = document_for(main.workspace, buffer)
                notes = [Note(each.span, each.message) for each in syntax_errors(document)[:3]]
                if notes or not isinstance(document, XmlDocument):
                    raise QueryError("FODC0002", f"'{printable(address)}' is not well-formed XML", *notes)
                opened[buffer.path] = document_node(document.view())
            opened[address] = opened[buffer.path]
        return opened[address]

    def explain_empty(self, document: Node) -> None:
        """The commonest reason for which a query finds nothing."""
        tests = (each.test for each in self.program.module.walk() if isinstance(each, Step))
        bare = {test.local for test in tests if test.kind is ELEMENT and test.namespace == ""}
        elements = (node for node in document.descendants() if node.kind is ELEMENT) if bare else ()
        missed = next((node for node in elements if node.written in bare and node.name != node.local), None)
        if missed is not None:
            namespace = printable(namespace_of(missed.name))
            output.note(
                f"Note: {missed} is in a namespace, so '{missed.local}' does not match it. Write '*:{missed.local}', "
                f'or start with: declare default element namespace "{namespace}";'
            )
