"""XSLT's functions and variables inside a Schematron schema, written as XPath 3.1 expressions.

Only instructions that compute values are understood. A text node that one would make is an untyped value here.
"""

from __future__ import annotations

import re

from hedgerow.schema.schematron.model import CannotRun, Expression, Function, Variable
from hedgerow.schema.schematron.sources import instruction_of, required
from hedgerow.syntax.names import expanded, local_of
from hedgerow.syntax.namespaces import XSD
from hedgerow.syntax.nodes import Element, Node

_ATOMIC_TYPE = re.compile(r"\s*([\w.-]+):(?!anyAtomicType|numeric)(\w+)[\s?*+]*")


def function_of(element: Element, namespaces: dict[str, str]) -> Function:
    """One that cannot be evaluated is a fault only where it is called."""
    written = required(element, "name")
    prefix, _, local = written.rpartition(":")
    name = expanded((namespaces | element.scope.bindings).get(prefix, ""), local)
    parameters = [each for each in element.elements if instruction_of(each) == "param"]
    names = [required(each, "name") for each in parameters]
    try:
        body = _typed(element, _sequence([each for each in element.children if each not in parameters]))
    except CannotRun as error:
        return Function(name, names, f"{written}() cannot be evaluated: {error}")
    for parameter, each in zip(parameters, names, strict=True):
        body = f"let ${each} := {_typed(parameter, f'${each}')} return {body}"
    return Function(name, names, Expression(body, element.value_span("name")))


def variable_of(element: Element) -> Variable:
    if "as" in element.values:
        text = _typed(element, _selected(element))
    else:
        text = element.values.get("select") or _text(_sequence(element.children), "")
    return Variable(required(element, "name"), Expression(text, element.value_span("select")))


def _typed(element: Element, value: str) -> str:
    """Untyped values take on the atomic type that `as` names."""
    kind = _ATOMIC_TYPE.fullmatch(element.values.get("as", ""))
    if kind is None or element.scope.bindings.get(kind[1], XSD) != XSD:
        return value
    converted = (
        "xs:untypedAtomic) or (. instance of xs:decimal" if kind[2] in ("double", "float") else "xs:untypedAtomic"
    )
    return f"(data({value}) ! (if ((. instance of {converted})) then xs:{kind[2]}(.) else .))"


def _selected(element: Element) -> str:
    return f"({element.values['select']})" if "select" in element.values else _sequence(element.children)


def _text(value: str, separator: str) -> str:
    return f"xs:untypedAtomic(string-join({value} ! string(.), {_literal(separator)}))"


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _sequence(nodes: list[Node]) -> str:
    items = []
    for number, node in enumerate(nodes):
        if not isinstance(node, Element):
            items += [f"xs:untypedAtomic({_literal(node.value)})"] * (node.is_text and not node.is_blank)
        elif instruction_of(node) == "variable":
            variable = variable_of(node)
            items.append(f"let ${variable.name} := ({variable.value.text}) return {_sequence(nodes[number + 1 :])}")
            break
        else:
            items.append(_instruction(node))
    return f"({', '.join(items)})"


def _instruction(element: Element) -> str:
    kind = instruction_of(element)
    if kind == "sequence":
        return _selected(element)
    if kind == "value-of":
        return _text(_selected(element), element.values.get("separator", " " * ("select" in element.values)))
    if kind == "text":
        return f"xs:untypedAtomic({_literal(element.text)})"
    if kind in ("if", "choose"):
        result = "()"
        for branch in reversed(element.elements if kind == "choose" else [element]):
            test = "true()" if local_of(branch.name) == "otherwise" else required(branch, "test")
            result = f"(if ({test}) then {_sequence(branch.children)} else {result})"
        return result
    if kind == "for-each" and "current(" not in (body := _sequence(element.children)):
        return f"(({required(element, 'select')}) ! {body})"
    raise CannotRun(element.name_span, f"<{element.name}> is not supported here")
