"""Run a query or an update from the editor. Nothing is written: an update gives edits to preview."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from hedgerow.assist.items import Refused
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import document_node
from hedgerow.expressions.serialise import serialised
from hedgerow.schema.locations import is_url, short_name
from hedgerow.syntax.dtd import Unavailable
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit
from hedgerow.text.wording import printable
from hedgerow.text.work import pulse
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import extension
from hedgerow.workspace.opening import XML_EXTENSIONS, files_in
from hedgerow.workspace.query_documents import QueryDocument
from hedgerow.workspace.query_runs import environment_for
from hedgerow.workspace.streaming import Source

_MOST_FILES = 500
_MOST_VISITED = 20_000


@dataclass(frozen=True, slots=True)
class Outcome:
    buffer: Buffer
    """The document that it ran on."""
    text: str
    """The items of a query, or the document after an update."""
    edits: list[Edit] | None = None
    """None for a query."""
    new_error: str = ""
    """The first, if the document had none."""


def candidates(document: Document) -> list[str]:
    """The XML files to offer: those that are open, then the nearest."""
    workspace, path = document.workspace, document.buffer.path
    folders = [*([] if is_url(path) else [os.path.dirname(path)]), *workspace.folders]

    def paths() -> Iterator[str]:
        yield from sorted(workspace.store.unsaved.copy())
        for each in islice((file for folder in folders for file in files_in(workspace, folder)), _MOST_VISITED):
            pulse()
            yield each

    return list(dict.fromkeys(islice((each for each in paths() if extension(each) in XML_EXTENSIONS), _MOST_FILES)))


def run_on(document: Document, path: str) -> Outcome:
    """Raises Refused."""
    program = document.program if isinstance(document, QueryDocument) else None
    if program is None:
        raise Refused("This is no query that Hedgerow can run: see its problems.")
    try:
        # A resolver of its own, so that the query does not come to depend on the file.
        source = Source(document.workspace, document.workspace.configure(path)[1].read(path))
        if source.syntax_errors:
            raise Refused(_placed(source.syntax_errors[0]))
        node = document_node(source.view([program.needs]))
        environment = environment_for(program, document.buffer.path, source, node)
        if not program.is_update:
            return Outcome(source.buffer, "\n".join(map(serialised, program.run(node, environment))))
        edits = program.edits(node, environment)
    except Unavailable as error:
        raise Refused(str(error)) from None
    except QueryError as error:
        raise Refused(_placed(error.problem(document.buffer))) from None
    result = source.edited(edits)
    errors = [] if not edits or _errors(source) else _errors(result)
    return Outcome(source.buffer, result.buffer.text, edits, errors[0].message if errors else "")


def _errors(source: Source) -> list[Problem]:
    return [each for each in source.document.check() if each.is_error]


def _placed(problem: Problem) -> str:
    return printable(f"In {short_name(problem.span.buffer.path)}, line {problem.span.line}: {problem.message}")
