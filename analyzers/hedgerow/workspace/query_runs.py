"""What a query can reach besides its document, alike on the command line and in the editor."""

from __future__ import annotations

from collections.abc import Mapping

from hedgerow.expressions.context import Environment
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import Node, document_node
from hedgerow.expressions.values import Items
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.text.diagnostics import Note
from hedgerow.text.wording import printable
from hedgerow.updates.program import Program
from hedgerow.workspace.opening import document_for
from hedgerow.workspace.streaming import Source, syntax_errors
from hedgerow.workspace.xml_document import XmlDocument


def environment_for(
    program: Program, path: str, source: Source, node: Node, variables: Mapping[str, Items] | None = None
) -> Environment:
    """`path` is that of the program, and `node` is the document node of `source`."""
    main = source.head
    opened = {main.buffer.path: node}

    def other(address: str) -> Node:
        """Serves `doc()`, with the same trust as an external entity of the main document."""
        if address not in opened:
            try:
                buffer = main.resolver.load(Address(address, base=path), content=True)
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

    environment = Environment(variables or {}, documents=other, limits=main.limits)
    if program.needs.unbounded:
        from hedgerow.graph.bridge import Bridge, GraphReferences
        from hedgerow.workspace.graphs import graph_of

        # Those of schemas, `link` statements and guesses.
        environment.references = GraphReferences(node, lambda: Bridge(graph_of(source.document), node))
    return environment
