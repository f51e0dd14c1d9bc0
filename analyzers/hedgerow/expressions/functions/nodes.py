"""Functions on nodes and names."""

from __future__ import annotations

from hedgerow.expressions.axes import in_document_order
from hedgerow.expressions.context import Context
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.functions.signatures import Table
from hedgerow.expressions.model import Node
from hedgerow.expressions.references import attributes_in
from hedgerow.expressions.tree import QName
from hedgerow.syntax.names import expanded, is_qualified_name, namespace_of, words
from hedgerow.syntax.namespaces import XML
from hedgerow.text.wording import quoted

TABLE = Table()
_XML_LANG = expanded(XML, "lang")

TABLE.add("name", "node?=.")(lambda node: node.written if node else "")
TABLE.add("local-name", "node?=.")(lambda node: node.local if node else "")
TABLE.add("namespace-uri", "node?=.")(lambda node: namespace_of(node.name) if node else "")
TABLE.add("node-name", "node?=.")(lambda node: node.qname if node and node.name else None)
TABLE.add("root", "node?=.")(lambda node: node and node.root)
TABLE.add("has-children", "node?=.", "boolean")(lambda node: bool(node and node.children))
TABLE.add("local-name-from-QName", "QName?")(lambda name: name and name.local)
TABLE.add("namespace-uri-from-QName", "QName?")(lambda name: name and name.namespace)
TABLE.add("prefix-from-QName", "QName?")(lambda name: (name and name.prefix) or None)


@TABLE.add("QName", "text string")
def _qname(namespace: str, written: str) -> QName:
    prefix, _, local = written.rpartition(":")
    if not is_qualified_name(written):
        raise QueryError("FOCA0002", f"{quoted(written)} is not a possible name")
    if prefix and not namespace:
        raise QueryError("FOCA0002", f"The prefix '{prefix}' needs a namespace")
    return QName(namespace, local, prefix)


@TABLE.add("namespace-uri-for-prefix", "text element")
def _namespace_for(prefix: str, element: Node) -> str | None:
    return XML if prefix == "xml" else element.in_scope().get(prefix) or None


@TABLE.add("in-scope-prefixes", "element")
def _prefixes(element: Node) -> list[str]:
    return [prefix for prefix, namespace in {"xml": XML, **element.in_scope()}.items() if namespace]


@TABLE.add("lang", "text node=.", "boolean")
def _lang(wanted: str, node: Node) -> bool:
    languages = (a.value for each in (node, *node.ancestors()) for a in each.attributes if a.name == _XML_LANG)
    language = next(languages, None)
    return language is not None and f"{language.lower()}-".startswith(f"{wanted.lower()}-")


@TABLE.add("outermost", "node*")
def _outermost(nodes: list[Node]) -> list[Node]:
    given = set(nodes)
    return in_document_order(node for node in nodes if given.isdisjoint(node.ancestors()))


@TABLE.add("innermost", "node*")
def _innermost(nodes: list[Node]) -> list[Node]:
    above = {ancestor for node in nodes for ancestor in node.ancestors()}
    return in_document_order(node for node in nodes if node not in above)


@TABLE.add("id", "string* node=.", "context")
def _id(context: Context, values: list[str], node: Node) -> list[Node]:
    holders = context.environment.references.holders(node.root)
    return in_document_order(holders[token] for value in values for token in words(value) if token in holders)


@TABLE.add("idref", "string* node=.", "context")
def _idref(context: Context, values: list[str], node: Node) -> list[Node]:
    wanted, references = set(values), context.environment.references
    return [each for each in attributes_in(node.root) if not wanted.isdisjoint(references.tokens(each))]


@TABLE.add("doc", "string?", "context")
def _doc(context: Context, address: str | None) -> Node | None:
    if context.environment.documents is None:
        raise QueryError("FODC0002", "doc() cannot read files here")
    return None if address is None else context.environment.documents(address)


@TABLE.add("doc-available", "string?", "context boolean")
def _doc_available(context: Context, address: str | None) -> bool:
    try:
        return _doc(context, address) is not None
    except QueryError:
        return False
