"""Answers that are lists of places: the rows of a query, what refers to an element, and what a box of the map holds."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import merge
from itertools import islice
from typing import NamedTuple

from hedgerow.assist.graph import RUN
from hedgerow.assist.items import Lens, Refused
from hedgerow.constraints.graph_statements import NamedQuery
from hedgerow.expressions.errors import QueryError
from hedgerow.graph.document import Graph
from hedgerow.graph.paths import Evaluator
from hedgerow.graph.queries import MOST_SHOWN, answer, cell_text
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import counted, listing
from hedgerow.text.work import paced
from hedgerow.workspace import graphs
from hedgerow.workspace.document import Document
from hedgerow.workspace.graph_checks import EDITOR_SHARE
from hedgerow.workspace.rule_files import RulesDocument
from hedgerow.workspace.xml_document import XmlDocument

# VS Code has no more cursors than this.
_MOST_SELECTED = 10_000


class Cell(NamedTuple):
    text: str
    span: Span


class Table(NamedTuple):
    title: str
    columns: list[str]
    rows: list[list[Cell]]
    note: str


def query_lenses(document: Document) -> Iterator[Lens]:
    for each in document.file.statements if isinstance(document, RulesDocument) else ():
        if isinstance(each, NamedQuery):
            yield Lens(each.source.name_span, "Run", RUN)


def query_table(document: Document, offset: int) -> Table:
    """Runs the query at an offset on the documents that its file checks. Raises Refused."""
    statements = document.file.statements if isinstance(document, RulesDocument) else []
    query = next((each for each in statements if each.source.span.start <= offset <= each.source.span.end), None)
    if not (isinstance(query, NamedQuery) and isinstance(document, RulesDocument)):
        raise Refused("There is no query here.")
    try:
        subjects = graphs.subjects_of(document, document.file, document.limits.file_size)
        steps = document.limits.graph_steps // EDITOR_SHARE
        results = [(evaluator, answer(query, evaluator, steps)) for _, evaluator in subjects]
    except (graphs.Unusable, QueryError) as error:
        raise Refused(f"{query.name}: {error}") from None
    if not subjects:
        raise Refused("No well-formed document that is open, or in this folder, is bound to these rules.")
    where, total = listing((name for name, _ in subjects), "and", 3), sum(len(each.rows) for _, each in results)
    found = islice(((evaluator, row) for evaluator, each in results for row in each.rows if row), MOST_SHOWN)
    rows = [[_cell(evaluator, node) for node in row] for evaluator, row in paced(found, 16)]
    if caveat := next((each.caveat for _, each in results if each.stopped), ""):
        note = f"{caveat} 'hedgerow query' searches further."
    elif query.outputs:
        note = (
            f"{counted(total, 'row')} in {where}" + f"; the first {MOST_SHOWN:,} are shown" * (total > MOST_SHOWN) + "."
        )
    else:
        holding = [name for (name, _), (_, each) in zip(subjects, results, strict=True) if each.rows]
        note = f"Yes, in {listing(holding, 'and')}." if holding else f"No, in {where}."
    return Table(query.name, [f"${name}" for name in query.outputs], rows, note)


def _cell(evaluator: Evaluator, node: int) -> Cell:
    home, number = evaluator.forest.home(node)
    return Cell(cell_text(evaluator, node), home.graph.span(number))


def _graph(document: Document) -> Graph:
    if not isinstance(document, XmlDocument):
        raise Refused("This works in XML documents only.")
    document.view()
    if document.tree.recovery.gave_up:
        raise Refused("Mend the document's syntax errors first.")
    return graphs.graph_of(document)


def referrers_table(document: Document, offset: int) -> Table:
    graph = _graph(document)
    node = graph.node_at(graph.view.element_at(offset).start)
    if node is None:
        raise Refused("There is no element here.")
    evaluator, sources = Evaluator.of(graph), graph.sources.get(node, ())
    rows = [[_cell(evaluator, each)] for each in sources[:MOST_SHOWN]]
    note = f"{counted(len(sources), 'reference')} to {cell_text(evaluator, node)}."
    return Table("References", ["attribute"], rows, note)


def structure_map(document: Document) -> str:
    """As SVG."""
    from hedgerow.graph.summaries.summary import by_path
    from hedgerow.graph.summaries.svg import svg_of

    return svg_of(by_path([_graph(document)])[0])


def extent_of(document: Document, path: str) -> tuple[list[Span], int]:
    """The first nodes at a path of the map, and the number of all."""
    graph = _graph(document)
    routes = [graph.guide]
    for step in filter(None, path.split("/")):
        routes = [child for route in routes for child in route.children.values() if child.step == step]
    nodes = islice(merge(*(route.extent for route in routes)), _MOST_SELECTED)
    return [graph.span(node) for node in paced(nodes)], sum(len(route.extent) for route in routes)
