"""The names in an XSD or in a RELAX NG schema in XML syntax."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from hedgerow.assist.markup.guide import mended_tokens
from hedgerow.assist.schemas.mentions import Import, Mention, Module, Sort
from hedgerow.syntax.dtd import Address
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.syntax.namespaces import RELAX_NG, XSD, Scope
from hedgerow.syntax.nodes import View, attribute_values
from hedgerow.syntax.tokens import Kind
from hedgerow.text.diagnostics import Span

_XSD_SORTS = {
    "element": Sort.ELEMENT,
    "attribute": Sort.ATTRIBUTE,
    "complexType": Sort.TYPE,
    "simpleType": Sort.TYPE,
    "group": Sort.GROUP,
    "attributeGroup": Sort.ATTRIBUTE_GROUP,
    "key": Sort.KEY,
    "unique": Sort.KEY,
    "keyref": Sort.KEY,
    "notation": Sort.NOTATION,
}
_RELAX_NG_SORTS = {"define": Sort.PATTERN, "element": Sort.ELEMENT, "attribute": Sort.ATTRIBUTE}
_XSD_REFERENCES = {
    "type": Sort.TYPE,
    "base": Sort.TYPE,
    "itemType": Sort.TYPE,
    "memberTypes": Sort.TYPE,
    "substitutionGroup": Sort.ELEMENT,
    "refer": Sort.KEY,
    "defaultAttributes": Sort.ATTRIBUTE_GROUP,
}
_WORD = re.compile(r"(?:[^\s:]+:)?([^\s:]+)")
# Strings, variables, axes and functions are matched so that they are passed over.
_STEP = re.compile(
    r"""'[^']*'|"[^"]*"|&\w+;|\$[\w.:-]+|(@\s*|attribute::)?(?:[^\W\d][\w.-]*+:(?!:))?([^\W\d][\w.-]*+)(\s*\(|::|:)?"""
)


@lru_cache(maxsize=512)
def referred_sort(tag: str, attribute: str) -> Sort | None:
    """What the value of an attribute names. `tag` is an expanded name."""
    if namespace_of(tag) == XSD:
        return _XSD_SORTS.get(local_of(tag)) if attribute == "ref" else _XSD_REFERENCES.get(attribute)
    is_reference = namespace_of(tag) == RELAX_NG and local_of(tag) in ("ref", "parentRef")
    return Sort.PATTERN if is_reference and attribute == "name" else None


class _Open(NamedTuple):
    kind: str
    """The local name; empty in an annotation or another vocabulary."""
    scope: Scope


def xml_module(view: View) -> Module:
    """This runs after each edit of a schema, so it goes by tokens: nodes would take several times as long."""
    module = Module(view.buffer)
    root = view.root
    namespace = namespace_of(root.expanded_name) if root else ""
    if root is None or namespace not in (XSD, RELAX_NG):
        return module
    target = root.values.get("targetNamespace", "")
    stack = [_Open("#document", Scope())]
    for token in mended_tokens(view):
        outer = stack[-1]
        if token.kind is Kind.START or token.kind is Kind.EMPTY:
            scope = outer.scope
            if view.may_declare(token):
                scope = scope.inside(attribute_values(token, view.entities).items())
            name = scope.expand(token.name) or ""
            kind = local_of(name) if outer.kind not in ("", "annotation") and namespace_of(name) == namespace else ""
            stack.append(_Open(kind, scope))
            for attribute in token.attributes if kind else ():
                value = Span(view.buffer, token.start + attribute.value_start, token.start + attribute.value_end)
                if attribute.name in ("schemaLocation", "href") and attribute.raw.strip():
                    location = view.entities.value(attribute.raw, lambda _: None).strip()
                    module.imports.append(Import(value, Address(location, None, view.buffer.path)))
                elif sort := referred_sort(name, attribute.name):
                    module.mentions += _references(sort, attribute.raw, value, scope)
                elif attribute.name == "name":
                    module.mentions += _definitions(attribute.raw, value, stack, target if namespace == XSD else None)
                elif attribute.name in ("xpath", "test"):
                    module.mentions += _steps(attribute.raw, value)
        elif token.kind is Kind.TEXT and outer.kind == "name":
            holders = [each for each in stack[:-1] if each.kind != "choice"]
            module.mentions += _definitions(token.text, Span(view.buffer, token.start, token.end), holders, None)
        if (token.kind is Kind.END or token.kind is Kind.EMPTY) and len(stack) > 1:
            stack.pop()
    return module


def _names(text: str, span: Span) -> Iterator[tuple[str, Span]]:
    """Each name as written, and the place of its local part."""
    for match in _WORD.finditer(text):
        yield match[0], Span(span.buffer, span.start + match.start(1), span.start + match.end())


def _references(sort: Sort, text: str, value: Span, scope: Scope) -> Iterator[Mention]:
    for name, span in _names(text, value):
        namespace = "" if sort is Sort.PATTERN else namespace_of(scope.expand(name) or "")
        yield Mention(sort, local_of(name), span, namespace=namespace)


def _definitions(text: str, value: Span, stack: list[_Open], target: str | None) -> Iterator[Mention]:
    """`target` is an XSD's namespace, and None in RELAX NG."""
    if sort := (_RELAX_NG_SORTS if target is None else _XSD_SORTS).get(stack[-1].kind):
        is_local = sort in (Sort.ELEMENT, Sort.ATTRIBUTE) and stack[-2].kind not in ("schema", "override")
        is_tied = is_local and any(each.kind == "restriction" for each in stack)
        for name, span in _names(text, value):
            yield Mention(sort, local_of(name), span, True, target or "", is_local, is_tied)


def _steps(text: str, value: Span) -> Iterator[Mention]:
    for step in _STEP.finditer(text):
        if step[2] and not step[3]:
            span = Span(value.buffer, value.start + step.start(2), value.start + step.end(2))
            yield Mention(Sort.ATTRIBUTE if step[1] else Sort.ELEMENT, step[2], span, is_tied=True)
