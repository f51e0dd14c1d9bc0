"""Load and run queries and updates, for all commands that do."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import click

from hedgerow.expressions.context import Environment
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import ELEMENT, Node, document_node
from hedgerow.expressions.parser import Dialect
from hedgerow.expressions.tree import Step
from hedgerow.expressions.values import Items, Untyped, string_of
from hedgerow.syntax.entities import UNKNOWN
from hedgerow.syntax.names import namespace_of
from hedgerow.text.buffer import Buffer
from hedgerow.text.limits import Limits
from hedgerow.text.wording import printable
from hedgerow.updates.program import Program, load
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import QUERY_EXTENSIONS
from hedgerow.workspace.query_runs import environment_for
from hedgerow.workspace.streaming import PROJECTED_FROM, Source, holding_nodes
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import HasErrors
from hedgerow_server.cli.inputs import open_input
from hedgerow_server.cli.progress import progress

QUERY_FILES = (*QUERY_EXTENSIONS, ".xquery", ".xqy")
_STACK = 10_000


@dataclass(frozen=True, slots=True)
class Script:
    """A program with its text and its variables. Its errors raise HasErrors."""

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
            raise HasErrors(problems, names)
        return Script(program, buffer, {name: [Untyped(value)] for name, value in variables.items()}, names)

    @staticmethod
    def given(
        workspace: Workspace,
        expression: str,
        namespaces: Mapping[str, str],
        bounds: Limits,
        variables: Mapping[str, str],
        names: output.Names,
    ) -> Script:
        """From an expression on the command line, or from the file that it names."""
        if expression.lower().endswith(QUERY_FILES):
            buffer, dialect = open_input(workspace, expression).buffer, Dialect(namespaces=namespaces)
        else:
            if "." in expression and os.path.isfile(expression):
                output.note(f"Note: '{expression}' is taken as an expression. The name of a query file ends in .xq.")
            buffer, dialect = Buffer(expression, "<expression>"), Dialect.of_rules(namespaces)
        return Script.of(buffer, dialect, bounds, variables, names)

    def run(self, source: Source, with_positions: bool = False, is_quiet: bool = False) -> Items:
        """`with_positions` loads enough to give each node's path."""
        with holding_nodes(source):
            node = document_node(source.view([self.program.needs], stubs=with_positions))
            with self.running(source, node) as environment:
                items = self.program.run(node, environment)
        if not (items or is_quiet):
            self.explain_empty(node)
            if len(source.buffer) < PROJECTED_FROM:
                self._suggest_spelling(source)
        if not (is_quiet or source.head.entities.dtd.complete) and any(UNKNOWN in string_of(item) for item in items):
            file = self.names(source.buffer.path)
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
        environment = environment_for(self.program, os.path.abspath(self.buffer.path), source, node, self.variables)
        # Python's default would stop a recursive XQuery function after about a hundred calls.
        before = sys.getrecursionlimit()
        sys.setrecursionlimit(max(before, _STACK))
        try:
            yield environment
        except QueryError as error:
            if error.w3c == "XUDY0027":
                self.explain_empty(node)
            where = f"    while running on {self.names(source.buffer.path)}"
            raise HasErrors([error.problem(self.buffer)], self.names, where) from None
        finally:
            sys.setrecursionlimit(before)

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
