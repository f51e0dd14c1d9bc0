"""From a reference to its target and back, for `link` statements and guesses; previews and counts for all."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from hedgerow.assist.graph import REFERRERS
from hedgerow.assist.graph.guide import names_at, open_names, route_of
from hedgerow.assist.items import Category, Completion, Hover, Lens, Refused, Replacement, Subject
from hedgerow.assist.markdown import code, plain
from hedgerow.assist.markup.cursor import Part, cursor_at
from hedgerow.assist.markup.keys import MOST_OFFERED, key_subjects
from hedgerow.assist.markup.request import Request
from hedgerow.assist.markup.spot import Spot, spot_at
from hedgerow.assist.preferences import USUAL
from hedgerow.assist.snippets import literal
from hedgerow.constraints.graph_statements import PathRule
from hedgerow.constraints.statements import Statement
from hedgerow.expressions.errors import QueryError
from hedgerow.graph.checking import forbidden_targets
from hedgerow.graph.document import Graph, Linkage, Origin, Route
from hedgerow.graph.links import guessed_without
from hedgerow.graph.paths import Evaluator
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.names import BLANKS, is_name_token
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import counted, quoted
from hedgerow.workspace import graphs
from hedgerow.workspace.document import Document
from hedgerow.workspace.xml_document import XmlDocument

_LARGEST_WITH_LENSES = 1_000_000
_MOST_LENSES = 2_000
_MOST_LISTED = 5_000
_MOST_HIGHLIGHTED = 50
_LONGEST_PREVIEW = 200
_SAMPLE = 500


def link_subjects(document: Document, offset: int) -> Iterator[Subject]:
    if not isinstance(document, XmlDocument) or (spot := _value_at(document, offset)) is None:
        return
    known = graphs.last_graph(document)
    route = route_of(known.guide, names_at(spot)) if known else None
    if known is None or route is None or not _takes_part(known, route):
        return

    def found() -> tuple[Graph, int | None]:
        graph = graphs.graph_of(document)
        return graph, _holder(graph, spot, offset)

    def places(most: int | None) -> list[Span]:
        graph, holder = found()
        return [] if holder is None else list(islice(_occurrences(graph, holder), most))

    def rename(name: str) -> list[Replacement]:
        graph, holder = found()
        if holder is None:
            raise Refused("No element has this name.")
        if not is_name_token(name):
            raise Refused(f"{quoted(name)} cannot be used in references: it must be one word.")
        if any(each.holders.get(name, holder) != holder for each in graph.linkages):
            raise Refused(f"{quoted(name)} is already in use.")
        spans, old = list(_occurrences(graph, holder)), graph.values[holder].strip(BLANKS)
        for span in (each for each in spans if graph.buffer.slice(each.start, each.end) != old):
            raise Refused(f"The value on line {span.line} is not written out there, so it cannot be changed.")
        return [Replacement(span, name) for span in spans]

    is_current = known.buffer is document.buffer
    if not is_current or found()[1] is not None:
        yield Subject(
            _word(spot.span, offset),
            definitions=lambda: places(1),
            occurrences=lambda: places(_MOST_LISTED),
            rename=rename,
            highlights=lambda: places(_MOST_HIGHLIGHTED) if is_current else [],
        )


def _value_at(document: XmlDocument, offset: int) -> Spot | None:
    spot = spot_at(document.view(), offset)
    return spot if spot and spot.attribute and spot.is_value else None


def _word(value: Span, offset: int) -> Span:
    before, after = value.buffer.slice(value.start, offset), value.buffer.slice(offset, value.end)
    start = offset - len(re.split(r"\s", before)[-1])
    end = offset + len(re.split(r"\s", after)[0])
    return Span(value.buffer, start + (value.buffer.slice(start, end)[:1] == "#"), end)


def _takes_part(graph: Graph, route: Route) -> bool:
    """Whether such attributes refer, or give names, other than by a schema."""
    own = [each for each in graph.linkages if each.origin is not Origin.SCHEMA]
    return any(
        graph.linkage.get(node) is each or each.holders.get(graph.values[node].strip(BLANKS)) == node
        for each in own
        for node in route.extent[:_SAMPLE]
    )


def _holder(graph: Graph, spot: Spot, offset: int) -> int | None:
    """The attribute that defines the name under the cursor."""
    node = graph.node_at(spot.element.start, spot.attribute.name if spot.attribute else None)
    if node is None:
        return None
    if node not in graph.linkage:
        name = graph.values[node].strip(BLANKS)
        return node if any(each.holders.get(name) == node for each in graph.linkages) else None
    names = graph.names(node)
    under = (name for name in names if any(s.start - 1 <= offset <= s.end for s in graph.name_spans(node, name)))
    return graph.linkage[node].holders.get(next(under, ""))


def _occurrences(graph: Graph, holder: int) -> Iterator[Span]:
    name = graph.values[holder].strip(BLANKS)
    sources = graph.sources.get(graph.parent[holder], ())
    for node in [holder, *(each for each in sources if graph.linkage[each].holders.get(name) == holder)]:
        yield from graph.name_spans(node, name) or [graph.span(node)]


def reference_hovers(document: Document, offset: int) -> Iterator[Hover]:
    """The rule behind a diagnostic, and the start tag of a reference's target."""
    if not isinstance(document, XmlDocument):
        return
    for problem in document.known_problems():
        statement = problem.details.get("statement")
        if isinstance(statement, Statement) and problem.span.start <= offset <= problem.span.end:
            yield Hover(problem.span, described(statement))
    if (spot := _value_at(document, offset)) is None:
        return
    known = graphs.last_graph(document)
    linked = link_subjects(document, offset) if known and known.buffer is document.buffer else ()
    for subject in [*linked, *key_subjects(document, spot.element, offset)]:
        for span in islice(subject.definitions(), 1):
            target = spot.element.view.element_at(span.start)
            if not spot.span.start <= span.start <= spot.span.end and target.parent is not None:
                text = document.buffer.slice(target.start, min(target.end, target.start + _LONGEST_PREVIEW))
                preview = text + "…" * (target.end > target.start + _LONGEST_PREVIEW)
                yield Hover(subject.span, f"Refers to line {span.line}: {code(preview)}")
                return


def described(statement: Statement) -> str:
    return "\n\n".join(filter(None, [code(str(statement)), plain(statement.source.comment)]))


def reference_lenses(document: Document) -> Iterator[Lens]:
    if (
        type(document) is XmlDocument
        and len(document.buffer) <= _LARGEST_WITH_LENSES
        and graphs.is_well_formed(document)
    ):
        graph = graphs.graph_of(document)
        for node in (each for each in sorted(graph.sources)[:_MOST_LENSES] if graph.tag(each)):
            yield Lens(graph.span(node), counted(len(graph.sources[node]), "reference"), REFERRERS)


def with_references(document: XmlDocument, offset: int, others: list[Completion], may_add: bool) -> list[Completion]:
    """In a reference: first the names of the kind that it usually points to, and none that a `path` rule forbids."""
    cursor = cursor_at(document.view().tree, offset)
    has_rules = document.rules is not None and document.rules.needs_graph
    if cursor.part is not Part.VALUE or (document.schemas and not has_rules):
        return others
    request = Request(document, cursor, USUAL)
    graph = graphs.last_graph(document) if request.frames else None
    route = route_of(graph.guide, [*open_names(request), cursor.name, f"@{cursor.attribute}"]) if graph else None
    if graph is None or route is None:
        return others
    here = graph.node_at(cursor.tag_start, cursor.attribute) if graph.buffer is document.buffer else None
    linkages = (graph.linkage[node] for node in [here, *route.extent[:_SAMPLE]] if node in graph.linkage)
    linkage = next(linkages, None) or guessed_without(graph, route, here)
    if linkage is None:
        return others
    span = _word(Span(cursor.buffer, cursor.start, cursor.end), offset)
    typed = cursor.buffer.slice(span.start, offset).lower()
    names = _likely(graph, linkage, route, typed)
    checked = {name: graph.parent[linkage.holders[name]] for name in names}
    checked |= {
        each.label: graph.parent[linkage.holders[each.label]] for each in others if each.label in linkage.holders
    }
    forbidden = _forbidden(document, graph, here, route, set(checked.values()))
    closing = "" if cursor.is_closed else cursor.quote
    own = [
        Completion(
            name,
            Category.REFERENCE,
            min(span.start, offset),
            span.end,
            literal(escaped(name, cursor.quote)) + closing,
            graph.title(checked[name]),
        )
        for name in islice((each for each in names if checked[each] not in forbidden), MOST_OFFERED * may_add)
    ]
    taken = {each.label for each in own}
    rest = [each for each in others if each.label not in taken and checked.get(each.label) not in forbidden]
    return own + [each for each in rest if not (own and each.category is Category.VALUE)]


def _likely(graph: Graph, linkage: Linkage, route: Route, typed: str) -> list[str]:
    """The names that hold the typed text, by how often this attribute points to their kind."""
    usual = Counter(graph.route[end] for node in route.extent[:_SAMPLE] for end in graph.targets.get(node, ()))
    if not usual:
        names = (name for node in route.extent[:_SAMPLE] for name in linkage.names_in(graph.values[node]))
        usual.update(graph.route[graph.parent[linkage.holders[name]]] for name in names if name in linkage.holders)
    fitting = islice((name for name in linkage.holders if typed in name.lower()), 40 * _SAMPLE)
    ranked = sorted(fitting, key=lambda name: -usual[graph.route[graph.parent[linkage.holders[name]]]])
    return ranked[: 10 * MOST_OFFERED]


def _forbidden(document: XmlDocument, graph: Graph, here: int | None, route: Route, targets: set[int]) -> set[int]:
    from hedgerow.graph.reasoning.implication import inclusions_of

    found: set[int] = set()
    evaluator = Evaluator.of(graph, document.limits)
    for rule in (each for file in graphs.rule_files(document) for each in file.statements):
        # On the graph of an earlier text, only rules that treat all nodes of a path alike can be asked.
        if isinstance(rule, PathRule) and (here is not None or inclusions_of(rule)):
            try:
                found |= forbidden_targets(rule, evaluator, route.extent[0] if here is None else here, targets)
            except QueryError:
                continue
    return found
