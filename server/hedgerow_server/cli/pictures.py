"""Print a summary of a graph as a picture."""

from hedgerow.graph.summaries import formats
from hedgerow.graph.summaries.summary import Summary
from hedgerow.graph.summaries.svg import svg_of
from hedgerow_server.cli.changes import send_lines

PICTURES = ("svg", "dot", "mermaid")


def print_picture(summary: Summary, output_format: str, depth: int | None = None) -> None:
    if output_format == "svg":
        send_lines([svg_of(summary, depth).rstrip()])
    else:
        send_lines((formats.dot_lines if output_format == "dot" else formats.mermaid_lines)(summary))
