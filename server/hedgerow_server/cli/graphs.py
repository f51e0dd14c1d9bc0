"""Open documents as graphs, and print summaries of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from hedgerow.graph.document import Graph
from hedgerow.graph.summaries import formats
from hedgerow.graph.summaries.summary import Summary
from hedgerow.graph.summaries.svg import svg_of
from hedgerow.text.diagnostics import Problem
from hedgerow.text.files import Form
from hedgerow.text.limits import Limits
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.graphs import graph_of
from hedgerow.workspace.opening import XML_EXTENSIONS, files_in
from hedgerow.workspace.streaming import syntax_errors
from hedgerow.workspace.xml_document import XmlDocument
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import CannotRun
from hedgerow_server.cli.options import open_or_stop
from hedgerow_server.cli.progress import progress
from hedgerow_server.cli.streaming import send


def graphs_in(workspace: Workspace, paths: Sequence[str]) -> tuple[list[Graph], Limits]:
    """Of a folder, only the documents count, not the schemas. A syntax error stops the command."""
    graphs, bounds = [], Limits()
    for file in dict.fromkeys(file for path in paths for file in files_in(workspace, path)):
        if file in paths or file.lower().endswith(tuple(XML_EXTENSIONS)) or workspace.project_binds(file):
            with progress(f"Reading {file}"):
                document, _ = open_or_stop(workspace, file)
                if not isinstance(document, XmlDocument):
                    raise CannotRun(f"'{file}' is not an XML document")
                errors: list[Problem] = syntax_errors(document)
                graphs += [] if errors else [graph_of(document)]
            for problem in errors:
                output.print_problem(problem, output.Names(paths), err=True)
            if errors:
                raise CannotRun(f"'{file}' has errors")
            bounds = document.limits
    if not graphs:
        raise CannotRun("There is no XML document among these paths")
    return graphs, bounds


def print_lines(lines: Iterable[str]) -> None:
    send((f"{line}\n" for line in lines), Form(), None)


def print_picture(summary: Summary, output_format: str, depth: int | None = None) -> None:
    if output_format == "svg":
        print_lines([svg_of(summary, depth).rstrip()])
    else:
        print_lines((formats.dot_lines if output_format == "dot" else formats.mermaid_lines)(summary))
