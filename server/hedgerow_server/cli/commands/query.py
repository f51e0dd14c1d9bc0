"""`hedgerow query`, and what the other commands that run queries share with it."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NoReturn

import click

from hedgerow.expressions.context import Environment
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import ELEMENT, Node, Paths, document_node
from hedgerow.expressions.parser import Dialect
from hedgerow.expressions.references import References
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
from hedgerow.text.limits import Limits
from hedgerow.text.wording import printable
from hedgerow.updates.program import Program, load
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import document_for, files_in
from hedgerow.workspace.streaming import PROJECTED_FROM, Source, open_streamed, syntax_errors
from hedgerow.workspace.xml_document import XmlDocument
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import CANNOT_RUN, NO, OK, CannotRun
from hedgerow_server.cli.options import format_option, with_workspace
from hedgerow_server.cli.progress import progress
from hedgerow_server.cli.streaming import failing_as, send

_QUERY_FILES = (".xq", ".xqu", ".xquery", ".xqy")
_NOT_XML = (".dtd", ".mod", ".ent", ".rnc", ".rtg", ".xrules", ".xmap", *_QUERY_FILES)
_STACK = 10_000
# A name, a query with variables, a reference, a group, a colour, or a far-reaching axis in a predicate.
_GRAPH_SYNTAX = re.compile(r"\A[\w.-]+\Z|\A\s*query\b|=>|idref::|\)[*+?]|\{\s*\w|\[.*(?:ancestor|following|preceding)")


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
namespaces_option = click.option(
    "--namespace", "namespaces", multiple=True, metavar="PREFIX=URI", callback=_pairs, help="Declare a prefix."
)
explain_option = click.option("--explain", is_flag=True, help="Do not run; show what is read, written and loaded.")


@click.command("query")
@click.argument("expression")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@namespaces_option
@variables_option
@click.option("-n", "--line-number", is_flag=True, help="Put the file and line before each item, as with many files.")
@click.option("--at", type=int, metavar="VERSION", help="Query this version of an .xhist archive. Default: the last.")
@explain_option
@with_workspace("schemas", "rules", "catalogs", "download")
@format_option()
def command(
    expression: str,
    paths: tuple[str, ...],
    namespaces: dict[str, str],
    variables: dict[str, str],
    line_number: bool,
    at: int | None,
    explain: bool,
    workspace: Workspace,
    output_format: str,
) -> None:
    """Run a path, an XQuery expression, an .xq file or a named query of the rules on each document.

    Exits with 0 if it ran, 1 if the query or a document has an error, 2 if it could not run, and 3 if it was cut short.

    \b
    Examples:
      hedgerow query '//book[price > 30]/title' shop.xml
      hedgerow query report.xq orders/ --var year=2024
    """
    found = list(dict.fromkeys(file for path in paths for file in _documents_in(workspace, path)))
    names, bounds = output.Names([*found, expression]), limits_for(workspace, paths[0])
    if found and not explain and _may_need_graph(expression, found[0]):
        from hedgerow_server.cli.graph_queries import GraphRun

        opened = lru_cache(1)(lambda file: _open(workspace, file, at, names))
        placed = line_number or len(found) > 1
        run = GraphRun(expression, namespaces, workspace, bounds, names, opened, output_format == "json", placed)
        if run.applies(found[0]):
            sys.exit(run.run(found))
    script = Script.given(expression, namespaces, bounds, variables, names)
    if script.program.is_update:
        raise CannotRun("This is an update: put it in an .xqu file, and run it with 'hedgerow update'.")
    rows: list[list[dict[str, Any]]] = []
    status = OK
    for file in found:
        try:
            with failing_as(file):
                source = _open(workspace, file, at, names)
                if explain:
                    script.explain_needs(source)
                    continue
                with progress(f"Querying {file}"):
                    items = script.run(source, with_positions=output_format == "json")
                if output_format == "json":
                    located = Paths()
                    rows += ([_cell(item, file, names, located)] for item in items)
                else:
                    placed = line_number or len(found) > 1
                    send((_line(item, file, names, placed) for item in items), Form(), None)
        except click.exceptions.Exit as stop:
            status = max(status, stop.exit_code)
        except CannotRun as error:
            error.show()
            status = CANNOT_RUN
    if output_format == "json" and not explain:
        output.print_json({"rows": rows})
    sys.exit(status)


def _may_need_graph(expression: str, file: str) -> bool:
    """A first look, which spares plain queries the imports. Other paths are quicker on a projection."""
    is_graphic = _GRAPH_SYNTAX.search(expression) and not expression.endswith(_QUERY_FILES)
    return bool(is_graphic) or file.endswith(".xrules")


def _documents_in(workspace: Workspace, path: str) -> Iterator[str]:
    """Of a folder, only the files that are XML."""
    others = (*_NOT_XML, ".xhist")
    return (file for file in files_in(workspace, path) if file == path or not file.lower().endswith(others))


def _open(workspace: Workspace, file: str, at: int | None, names: output.Names) -> Source:
    if at is None and not file.endswith(".xhist"):
        with progress(f"Reading {file}"):
            return well_formed(Source(workspace, open_streamed(workspace, file).buffer), names)
    from hedgerow.assist.history.keeping import archive_path
    from hedgerow.history.snapshots import Snapshot
    from hedgerow_server.cli.commands.history._shared import reading

    with reading(archive_path(file)) as archive, progress(f"Reading {file}"):
        snapshot = Snapshot(archive, archive.now if at is None else at).check()
        return well_formed(Source(workspace, snapshot.buffer), names)


def _references(source: Source, node: Node) -> References:
    """Those of schemas, `link` statements and guesses."""
    from hedgerow.graph.bridge import Bridge, GraphReferences
    from hedgerow.workspace.graphs import graph_of

    return GraphReferences(node, lambda: Bridge(graph_of(source.document), node))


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


def well_formed(source: Source, names: output.Names) -> Source:
    if source.buffer.path.lower().endswith((*_NOT_XML, ".xhist")):
        raise CannotRun(f"'{printable(names(source.buffer.path))}' is not an XML document")
    if source.syntax_errors:
        stop_with(source.syntax_errors, names)
    return source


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

    @staticmethod
    def given(
        expression: str,
        namespaces: Mapping[str, str],
        bounds: Limits,
        variables: Mapping[str, str],
        names: output.Names,
    ) -> Script:
        """From an expression on the command line, or from the file that it names."""
        if expression.endswith(_QUERY_FILES):
            buffer, dialect = read_program(expression, bounds), Dialect(namespaces=namespaces)
        else:
            buffer, dialect = Buffer(expression, "<expression>"), Dialect.of_rules(namespaces)
        return Script.of(buffer, dialect, bounds, variables, names)

    def run(self, source: Source, with_positions: bool = False, is_quiet: bool = False) -> Items:
        """`with_positions` loads enough to give each node's path."""
        node = document_node(source.view([self.program.needs], stubs=with_positions))
        with self.running(source, node) as environment:
            items = self.program.run(node, environment)
        if not (items or is_quiet):
            self.explain_empty(node)
            if len(source.buffer) < PROJECTED_FROM:
                self._suggest_spelling(source)
        if not (is_quiet or source.head.entities.dtd.complete) and any(UNKNOWN in string_of(item) for item in items):
            file = printable(self.names(source.buffer.path))
            output.note(f"{file}: its DTD was not read, so some entities show as U+FFFE. See 'hedgerow check'.")
        return items

    def _suggest_spelling(self, source: Source) -> None:
        from hedgerow.graph.guidance import misspelt_step
        from hedgerow.workspace.graphs import graph_of

        file = self.names(source.buffer.path)
        if problem := misspelt_step(self.program.module.body, lambda: graph_of(source.document), self.buffer, file):
            output.print_problem(problem, self.names, err=True)

    def explain_needs(self, source: Source) -> None:
        from hedgerow.updates.reports import explanation

        needs = self.program.needs
        with progress(f"Reading {self.names(source.buffer.path)}"):
            first, *rest = explanation(needs, source.projection([needs]))
        click.echo("\n".join(map(printable, [f"{self.names(self.buffer.path)} {first}", *rest])))

    @contextmanager
    def running(self, source: Source, node: Node) -> Iterator[Environment]:
        document = source.head
        opened = {document.buffer.path: node}
        environment = Environment(
            self.variables, documents=lambda address: self._other(address, document, opened), limits=document.limits
        )
        if self.program.needs.unbounded:
            environment.references = _references(source, node)
        # Python's default would stop a recursive XQuery function after about a hundred calls.
        before = sys.getrecursionlimit()
        sys.setrecursionlimit(max(before, _STACK))
        try:
            yield environment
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
