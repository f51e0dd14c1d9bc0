"""The graph of an open document, and the other documents that a rules file speaks of.

A graph takes a pass over the whole text. It is made on demand or behind the keystroke, and kept until the next one.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

from hedgerow.constraints.graph_statements import Colour, LinkStatement
from hedgerow.constraints.statements import RuleFile
from hedgerow.expressions.errors import QueryError
from hedgerow.graph import codes
from hedgerow.graph.document import Graph, Route
from hedgerow.graph.forest import Forest
from hedgerow.graph.links import resolve
from hedgerow.graph.paths import Evaluator
from hedgerow.graph.reading import fill, read_graph
from hedgerow.schema.locations import is_url, locate, short_name
from hedgerow.schema.resources import NEW_FILES, Resolver
from hedgerow.syntax.dtd import Address, Dtd, Unavailable
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.nodes import View
from hedgerow.syntax.tree import Tree
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.work import pulse
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import extension
from hedgerow.workspace.opening import XML_EXTENSIONS
from hedgerow.workspace.xml_document import XmlDocument

SMALL = 100_000
"""The graph of a text of this length is made at once, whoever asks."""
_MOST_NEIGHBOURS = 200
_MOST_SLIPS = 20


class _Kept(NamedTuple):
    sources: object
    graph: Graph
    failures: list[tuple[LinkStatement, QueryError]]


class Unusable(Exception):
    """A colour's file cannot be read. The problem is on the statement."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.message)
        self.problem = problem


_graphs: WeakKeyDictionary[XmlDocument, _Kept] = WeakKeyDictionary()
_latest: WeakKeyDictionary[XmlDocument, Graph] = WeakKeyDictionary()
_others: WeakKeyDictionary[Document, dict[str, tuple[object, XmlDocument]]] = WeakKeyDictionary()
_guides: WeakKeyDictionary[Document, dict[str, tuple[object, Route]]] = WeakKeyDictionary()


def rule_files(document: XmlDocument) -> list[RuleFile]:
    document.check(quick=True)
    return document.rules.files if document.rules else []


def graph_of(document: XmlDocument, more: Sequence[RuleFile] = ()) -> Graph:
    """Of the current text, with the links of its rules files and of `more`."""
    files = {file.buffer.path: file for file in (*rule_files(document), *more)}.values()
    links = [each for file in files for each in file.statements if isinstance(each, LinkStatement)]
    view = document.view()
    sources = (document.buffer, document.entities, links, [each.grammar for each in document.validations])
    kept = _graphs.get(document)
    if kept is None or kept.failures or kept.sources != sources:
        # A keystroke that cancels this must not wait for the half-made graph to be freed.
        graph = _latest[document] = Graph(view)
        kept = _graphs[document] = _Kept(sources, graph, resolve(fill(graph), links, document.validations))
    # Equal links may have moved in their file, or have new names.
    for linkage in (each for each in kept.graph.linkages if each.statement is not None):
        linkage.statement = next(link for link in links if link == linkage.statement)
    # Edits that were tried and taken back leave the same text in other blocks.
    kept.graph.view = view
    return kept.graph


def link_failures(document: XmlDocument) -> list[tuple[LinkStatement, QueryError]]:
    """As of the last graph."""
    return _graphs[document].failures


def last_graph(document: XmlDocument) -> Graph | None:
    """Without a long wait. Of a large file it may be that of an earlier text: see its `buffer`."""
    document.view()
    if document.tree.recovery.gave_up:
        return None
    kept = _graphs.get(document)
    if len(document.buffer) <= SMALL or (kept and kept.graph.buffer is document.buffer):
        return graph_of(document)
    return kept.graph if kept else None


def is_well_formed(document: XmlDocument) -> bool:
    return not (any(each.spoils_tree for each in document.check(quick=True)) or document.tree.recovery.gave_up)


def colours_of(file: RuleFile) -> list[Colour]:
    return [each for each in file.statements if isinstance(each, Colour)]


def evaluator_for(document: XmlDocument, file: RuleFile | None = None) -> Evaluator:
    """On the coloured document, if the document is one of a rules file's colours. Raises Unusable."""
    if file and document.buffer.path in (locate(each.location, file.buffer.path) for each in colours_of(file)):
        return coloured(document, file)
    return Evaluator.of(graph_of(document, [file] if file else []), document.limits)


def coloured(asker: Document, file: RuleFile) -> Evaluator:
    """Colours are read with the same trust as external entities. Raises Unusable."""
    graphs = []
    for colour in colours_of(file):
        try:
            buffer = asker.resolver.load(Address(colour.location, base=file.buffer.path), content=True)
        except Unavailable as error:
            raise Unusable(codes.NOT_EVALUATED.at(colour.span, str(error))) from None
        is_own = buffer.path == asker.buffer.path
        document = asker if is_own and isinstance(asker, XmlDocument) else _other(asker, buffer)
        is_usable = is_well_formed(document)
        asker.rest_on(document)
        if not is_usable:
            raise Unusable(codes.NOT_EVALUATED.at(colour.span, f"'{short_name(buffer.path)}' is not well-formed XML"))
        graphs.append(graph_of(document, [file]))
    return Evaluator(Forest(graphs, [each.name for each in colours_of(file)]), asker.limits)


def _other(asker: Document, buffer: Buffer) -> XmlDocument:
    """An open document belongs to another thread, so the asker gets a copy of its own."""
    known, stamp = _others.setdefault(asker, {}), asker.workspace.store.stamp(buffer.path)
    if buffer.path not in known or known[buffer.path][0] != stamp:
        known[buffer.path] = stamp, XmlDocument(asker.workspace, buffer)
    return known[buffer.path][1]


def _neighbours(asker: Document, room: int, with_open: bool) -> Iterator[str]:
    """The XML files that are open, then those in the asker's folder, as far as they fit into so many characters."""
    path, unsaved = asker.buffer.path, asker.workspace.store.unsaved.copy()
    paths = sorted(unsaved) if with_open else []
    with suppress(OSError):
        folder = os.path.dirname(path)
        paths += [] if is_url(path) else sorted(os.path.join(folder, name) for name in os.listdir(folder))
    wanted = [each for each in dict.fromkeys(paths) if each != path and extension(each) in XML_EXTENSIONS]
    for each in wanted[:_MOST_NEIGHBOURS]:
        pulse()
        with suppress(OSError):
            if (size := len(unsaved[each]) if each in unsaved else os.path.getsize(each)) <= room:
                room -= size
                yield each


def _looked_at(asker: Document, path: str) -> Buffer:
    """Without making the asker depend on the file. Raises Unavailable."""
    return Resolver(asker.workspace.store, asker.resolver.policy).read(path)


def neighbouring_guides(asker: XmlDocument) -> Iterator[Route]:
    """The tree guides of the small files beside a document. Their schemas and entities are not read."""
    known = _guides.setdefault(asker, {})
    for path in _neighbours(asker, 2 * SMALL, with_open=False):
        stamp = asker.workspace.store.stamp(path)
        with suppress(Unavailable):
            if path not in known or known[path][0] != stamp:
                tree = Tree(_looked_at(asker, path))
                tree.mend(None, _MOST_SLIPS)
                known[path] = stamp, read_graph(View(tree, Entities(Dtd(), asker.resolver, asker.limits))).guide
            yield known[path][1]


def checked_by(rules: Document, room: int) -> Iterator[XmlDocument]:
    """The well-formed neighbours that a rules file is bound to."""
    rules.resolver.depend_on(NEW_FILES)
    for path in _neighbours(rules, room, with_open=True):
        rules.resolver.depend_on(path)
        with suppress(Unavailable):
            stamp, document = _others.get(rules, {}).get(path, (None, None))
            if document is None or stamp != rules.workspace.store.stamp(path):
                document = _other(rules, _looked_at(rules, path))
            elif document.is_stale:
                document.check(quick=True)
            document.view()
            rules.rest_on(document)
            bound = [locate(each.address.system_id, each.address.base) for each in document.binding.rules]
            if rules.buffer.path in bound and is_well_formed(document):
                yield document


def subjects_of(rules: Document, file: RuleFile, room: int) -> list[tuple[str, Evaluator]]:
    """What the statements of a rules file are about, each with a name for messages. Raises Unusable."""
    if colours := colours_of(file):
        paths = [locate(each.location, file.buffer.path) for each in colours]
        size = sum(os.path.getsize(each) for each in paths if os.path.isfile(each))
        return [("the coloured document", coloured(rules, file))] if size <= room else []
    return [(short_name(each.buffer.path), evaluator_for(each, file)) for each in checked_by(rules, room)]
