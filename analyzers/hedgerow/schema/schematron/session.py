"""What XPath 3.1 rules know during the check of one document: its nodes, variables, keys and other documents."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from typing import Any

from elementpath.datatypes import UntypedAtomic
from elementpath.xpath_nodes import ElementNode, XPathNode
from lxml import etree

from hedgerow.schema.locations import locate
from hedgerow.schema.schematron.dialect import Lazy, Parser, is_name
from hedgerow.schema.schematron.mirror import Mirror, url_of
from hedgerow.schema.schematron.model import Expression, Reader, Schema
from hedgerow.schema.schematron.nodes import Context, document_node, in_order, lineage, with_descendants
from hedgerow.syntax.dtd import Unavailable
from hedgerow.syntax.names import expanded
from hedgerow.text.work import pulse

_Failed = Callable[[XPathNode, Exception], None]


class Session:
    def __init__(self, schema: Schema, parser: Parser, root: etree._Element, path: str, read: Reader) -> None:
        self.schema = schema
        self.parser = parser
        self.path = path
        self.read = read
        self.document = document_node(root)
        self._documents: dict[str, Any] = {}
        self._parents: dict[XPathNode, dict[str, dict[XPathNode, None]]] = {}
        self._keys: dict[tuple[str, XPathNode], dict[object, list[XPathNode]]] = {}
        self._context = Context(self.document, documents={})
        self._context.session = self
        for name, value in schema.variables:
            self._context.variables[name] = Lazy(partial(self.evaluate, value, self.at(self.document)))

    def at(self, node: XPathNode) -> Any:
        context = copy(self._context)
        context.item = context.current = node
        return context

    def evaluate(self, expression: Expression, context: Any) -> list[Any]:
        return list(self.parser.compiled(expression).select(copy(context)))

    def holds(self, test: Expression, context: Any) -> bool:
        token = self.parser.compiled(test)
        return bool(token.boolean_value(token.select(copy(context))))

    def text(self, item: Any) -> str:
        return str(self.parser.token.string_value(item))

    def matches(self, pattern: Expression, document: XPathNode, failed: _Failed) -> list[XPathNode]:
        """The nodes that an XSLT pattern fits. Each path starts only at nodes where its first step finds something."""
        found: list[XPathNode] = []
        for path in _alternatives(self.parser.compiled(pattern)):
            for start in self._starts(path, document):
                pulse()
                try:
                    found += in_order(path.select(self.at(start)))
                except Exception as error:
                    failed(start, error)
        return in_order(each for each in found if isinstance(each, XPathNode))

    def _starts(self, path: Any, document: XPathNode) -> list[XPathNode]:
        while path.symbol == "[" or (path.symbol in ("/", "//") and len(path) == 2):
            path = path[0]
        if path.symbol in ("/", "//", "$", "id", "key", "root"):
            return [document]
        return self.parents(path, document) if is_name(path) else list(with_descendants(document))

    def parents(self, name: Any, document: XPathNode) -> list[XPathNode]:
        """The nodes that have a child element with the name of this token."""
        if document not in self._parents:
            self._parents[document] = _parents_by_name(document)
        return list(self._parents[document].get(name.name if name.symbol == ":" else name.value, ()))

    def key(self, name: str, values: list[Any], top: XPathNode) -> list[XPathNode]:
        document = top.root_node
        if (name, document) not in self._keys:
            self._keys[name, document] = self._index(name, document)
        index = self._keys[name, document]
        found = (node for value in values for node in index.get(_comparable(value), ()))
        return in_order(node for node in found if top is document or top in lineage(node))

    def _index(self, name: str, document: XPathNode) -> dict[object, list[XPathNode]]:
        def failed(_: XPathNode, error: Exception) -> None:
            raise error

        keys = [key for key in self.schema.keys if key.name == name]
        if not keys:
            raise ValueError(f"there is no key '{name}'")
        index: dict[object, list[XPathNode]] = defaultdict(list)
        for key in keys:
            for node in self.matches(key.match, document, failed):
                for value in self.parser.compiled(key.use).atomization(self.at(node)):
                    index[_comparable(value)].append(node)
        return index

    def load(self, address: str, beside: XPathNode | None = None) -> XPathNode:
        """An address is relative to the rules, or to the document of a node. Raises Unavailable."""
        base = locate(beside.root_node.document_uri or self.path) if beside else self.path
        location = locate(address.strip(), base) if address.strip() else base
        if url_of(location) == self.document.document_uri:
            return self.document  # type: ignore[no-any-return]
        if location not in self._documents:
            try:
                self._documents[location] = document_node(Mirror(self.read(location)).root)
            except Unavailable as error:
                self._documents[location] = error
        found: XPathNode | Unavailable = self._documents[location]
        if isinstance(found, Unavailable):
            raise found.with_traceback(None)
        return found

    def call(self, namespace: str, local: str, arguments: list[list[Any]], context: Any) -> list[Any]:
        pulse()
        function = self.parser.functions[expanded(namespace, local), len(arguments)]
        if isinstance(function.body, str):
            raise ValueError(function.body)
        context = copy(context)
        context.variables = self._context.variables | dict(zip(function.parameters, arguments, strict=True))
        return self.evaluate(function.body, context)


def _alternatives(pattern: Any) -> Iterator[Any]:
    if pattern.symbol in ("|", "union") or (pattern.symbol == "(" and len(pattern) == 1):
        for each in pattern:
            yield from _alternatives(each)
    else:
        yield pattern


def _parents_by_name(document: Any) -> dict[str, dict[XPathNode, None]]:
    parents: dict[str, dict[XPathNode, None]] = defaultdict(dict)
    for node in document.iter_descendants():
        if isinstance(node, ElementNode) and node.name and node.parent:
            parents[node.name][node.parent] = None
    return parents


def _comparable(value: object) -> object:
    return value.value if isinstance(value, UntypedAtomic) else value
