"""elementpath's XPath 3.1, made fit for Schematron.

It gains XSLT's functions and the schema's own. It loses those that reach files or the network by themselves: `doc()`
and its like ask the `session` of their context. And where elementpath departs from the standard in ways that would
change a verdict, its token is replaced.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from functools import cache
from operator import eq, ge, gt, le, lt, ne
from typing import Any

from elementpath import XPathToken
from elementpath.collations import UNICODE_CODEPOINT_COLLATION
from elementpath.datatypes import UntypedAtomic
from elementpath.tdop import Parser as BareParser
from elementpath.xpath31 import XPath31Parser
from elementpath.xpath_nodes import XPathNode

from hedgerow.schema.codes import FORBIDDEN
from hedgerow.schema.schematron.model import Expression, Schema
from hedgerow.schema.schematron.nodes import in_order, with_descendants
from hedgerow.schema.untyped import cast, comparable
from hedgerow.syntax.dtd import Unavailable
from hedgerow.syntax.names import local_of, namespace_of

_WITHHELD = (
    "collection", "uri-collection", "unparsed-text", "unparsed-text-lines", "unparsed-text-available", "json-doc",
    "parse-xml", "parse-xml-fragment", "load-xquery-module", "transform", "environment-variable",
    "available-environment-variables",
)  # fmt: skip
_OWN_CALL = "hedgerow-call"
_CODE = re.compile(r"""'[^']*'|"[^"]*"|\(:.*?:\)|(?<![\w.$])([^\W\d][\w.-]*+):([\w.-]++)\s*\((\s*\))?""", re.DOTALL)
_CONVERTED = re.compile(r"xs:(string|double|numeric|integer|date|dateTime|time|duration)[?*+]?")
_COMPARISONS = {"=": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
_Select = Callable[[Any, Any], Iterable[Any]]


class Lazy:
    """A variable has its value worked out when it is first used, so that a test can guard against its faults."""

    def __init__(self, work_out: Callable[[], list[Any]]) -> None:
        self.items = cache(work_out)


class Parser(XPath31Parser):
    def __init__(self, schema: Schema) -> None:
        super().__init__(schema.namespaces, default_collation=UNICODE_CODEPOINT_COLLATION)
        self.functions = {(each.name, len(each.parameters)): each for each in schema.functions}
        self._compiled: dict[str, Any] = {}

    def compiled(self, expression: Expression) -> Any:
        if (token := self._compiled.get(expression.text)) is None:
            type(self).tokenizer = self.tokenizer or self.create_tokenizer(self.symbol_table)
            # The parser's own `parse` also evaluates what it can, though that may never be reached.
            token = BareParser.parse(self, _CODE.sub(self._plain, expression.text))
            for call in token.iter(_OWN_CALL):
                if (f"{{{call[0].value}}}{call[1].value}", len(call[2:])) not in self.functions:
                    raise ValueError(f"{call[1].value}() takes another number of arguments")
            for call in [each for each in token.iter() if each.label == "function" or each.symbol == "idiv"]:
                _convert_arguments(call)
            self._compiled[expression.text] = token
        return token

    def _plain(self, match: re.Match[str]) -> str:
        """The schema's own functions are all called through one token, as their names may be any."""
        name = f"{{{self.namespaces.get(match[1])}}}{match[2]}"
        if match[1] and any(name == each for each, _ in self.functions):
            return f"{_OWN_CALL}('{namespace_of(name)}', '{local_of(name)}'{match[3] or ','}"
        return match[0]


def is_name(token: Any) -> bool:
    return token.symbol == "(name)" or (token.symbol == ":" and token[1].symbol == "(name)" and "*" not in token.value)


def reason(error: Exception) -> str:
    if isinstance(error, RecursionError):
        return "it nests too deeply, or depends on itself"
    return " ".join(str(getattr(error, "message", error)).split())


def _token(*symbols: str, arguments: tuple[int, int | None] | None = None) -> Callable[[_Select], _Select]:
    """Replace how tokens are evaluated, for this parser alone. With `arguments`, add a function."""

    def define(select: _Select) -> _Select:
        def lazily(token: Any, context: Any = None) -> Iterator[Any]:
            yield from select(token, context)

        methods = {"select": lazily, "evaluate": lambda token, context=None: _value(select(token, context))}
        for symbol in symbols:
            if arguments:
                Parser.function(symbol, nargs=arguments)
            base: Any = Parser.symbol_table[symbol]
            Parser.symbol_table[symbol] = type(base)(base.__name__, (base,), dict(methods))
        return select

    return define


def _value(items: Iterable[Any]) -> Any:
    found = list(items)
    return found[0] if len(found) == 1 else found


def _items(token: Any, context: Any) -> list[Any]:
    return list(token.select(copy(context)))


for _name in _WITHHELD:
    Parser.symbol_table.pop(_name, None)


@_token("$")
def _variable(token: Any, context: Any) -> list[Any]:
    if token.value not in context.variables:
        raise ValueError(f"there is no variable ${token.value}")
    value = context.variables[token.value]
    return value.items() if isinstance(value, Lazy) else value if isinstance(value, list) else [value]


@_token("/", "//")
def _path(token: Any, context: Any) -> list[Any]:
    """elementpath leaves the result out of document order, and takes `/` for the root of the first document."""
    starts = _items(token[0], context) if len(token) == 2 else [getattr(context.item, "root_node", context.item)]
    if not all(isinstance(each, XPathNode) for each in starts):
        raise ValueError("a path can only go on from nodes")
    if not len(token):
        return starts
    step = token[-1]
    while step.symbol == "[":
        step = step[0]
    if token.symbol == "//" and is_name(step) and len(starts) == 1 and starts[0].parent is None:
        starts = context.session.parents(step, starts[0])
    elif token.symbol == "//":
        starts = in_order(node for start in starts for node in with_descendants(start))
    found: list[Any] = []
    for position, start in enumerate(starts, 1):
        inner = copy(context)
        inner.item, inner.position, inner.size = start, position, len(starts)
        found += token[-1].select(inner)
    return in_order(found)


@_token(*_COMPARISONS)
def _comparison(token: Any, context: Any) -> list[bool]:
    compare, rights = _COMPARISONS[token.symbol], list(token[1].atomization(context))
    return [any(compare(*comparable(left, right)) for left in token[0].atomization(context) for right in rights)]


def _convert_arguments(call: Any) -> None:
    """Only some of elementpath's functions take a node for an atomic value."""
    kinds = ["xs:double"] * 2 if call.symbol == "idiv" else call.sequence_types[:-1]
    for number, (argument, kind) in enumerate(zip(call, kinds, strict=False)):
        if (found := _CONVERTED.fullmatch(kind)) and argument.symbol not in ("?", "(string)", "(integer)"):
            call[number] = _Converted(call.parser, found[1].replace("numeric", "double"))
            call[number].append(argument)


class _Converted(XPathToken):
    symbol = lookup_name = "(converted)"

    def select(self, context: Any = None) -> Iterator[Any]:
        for value in self[0].atomization(context):
            yield cast(value, str(self.value)) if isinstance(value, UntypedAtomic) else value

    def evaluate(self, context: Any = None) -> Any:
        return _value(self.select(context))


@_token("root")
def _root(token: Any, context: Any) -> list[Any]:
    return [node.root_node for node in (_items(token[0], context) if len(token) else [context.item])]


@_token("id")
def _id(token: Any, context: Any) -> list[Any]:
    """libxml2 has an index, and knows the IDs of a DTD."""
    document = (_items(token[1], context)[0] if len(token) == 2 else context.item).root_node
    names = " ".join(map(str, token[0].atomization(context)))
    return in_order(document.elements[each] for each in document.value.xpath("id($names)", names=names))


@_token("current", arguments=(0, 0))
def _current(token: Any, context: Any) -> list[Any]:
    return [context.current]


@_token("key", arguments=(2, 3))
def _key(token: Any, context: Any) -> Any:
    top = _items(token[2], context)[0] if len(token) == 3 else context.item.root_node
    return context.session.key(str(token[0].get_atomized_operand(context)), list(token[1].atomization(context)), top)


@_token("doc")
def _doc(token: Any, context: Any) -> list[Any]:
    return [context.session.load(str(address)) for address in token[0].atomization(context)]


@_token("doc-available")
def _doc_available(token: Any, context: Any) -> list[bool]:
    try:
        return [bool(_doc(token, context))]
    except Unavailable as error:
        # A file that may not be read may still be there.
        if error.code is FORBIDDEN:
            raise
        return [False]


@_token("document", arguments=(1, 2))
def _document(token: Any, context: Any) -> list[Any]:
    found = []
    for item in _items(token[0], context):
        beside = _items(token[1], context)[0] if len(token) == 2 else item if isinstance(item, XPathNode) else None
        found.append(context.session.load(token.string_value(item), beside))
    return list(dict.fromkeys(found))


@_token(_OWN_CALL, arguments=(2, None))
def _own_call(token: Any, context: Any) -> Any:
    return context.session.call(token[0].value, token[1].value, [_items(each, context) for each in token[2:]], context)
