"""The names in an XSD or in a RELAX NG schema in XML syntax."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hedgerow.assist.schemas.mentions import Import, Mention, Module, Sort
from hedgerow.schema.builtin import RELAX_NG, XSD
from hedgerow.syntax.dtd import Address
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.syntax.nodes import Element, View
from hedgerow.text.diagnostics import Span
from hedgerow.text.work import pulse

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


def referred_sort(tag: str, attribute: str) -> Sort | None:
    """What the value of an attribute names. `tag` is an expanded name."""
    if namespace_of(tag) == XSD:
        return _XSD_SORTS.get(local_of(tag)) if attribute == "ref" else _XSD_REFERENCES.get(attribute)
    is_reference = namespace_of(tag) == RELAX_NG and local_of(tag) in ("ref", "parentRef")
    return Sort.PATTERN if is_reference and attribute == "name" else None


def xml_module(view: View) -> Module:
    module = Module(view.buffer)
    root = view.root
    namespace = namespace_of(root.expanded_name) if root else ""
    if root is None or namespace not in (XSD, RELAX_NG):
        return module
    target = root.values.get("targetNamespace", "")
    pending = [root]
    while pending:
        pulse()
        element = pending.pop()
        if element.from_entity or namespace_of(element.expanded_name) != namespace:
            continue
        pending += reversed(element.elements) if local_of(element.name) != "annotation" else ()
        module.mentions += _references(element)
        module.mentions += _in_xsd(element, target) if namespace == XSD else _in_relaxng(element)
        location = "schemaLocation" if namespace == XSD else "href"
        if element.values.get(location):
            address = Address(element.values[location].strip(), None, view.buffer.path)
            module.imports.append(Import(element.value_span(location), address))
    return module


def _names(span: Span) -> Iterator[tuple[str, Span]]:
    """Each name as written, and the place of its local part."""
    for match in _WORD.finditer(span.buffer.slice(span.start, span.end)):
        yield match[0], Span(span.buffer, span.start + match.start(1), span.start + match.end())


def _values(element: Element, attribute: str) -> Iterator[tuple[str, Span]]:
    return _names(element.value_span(attribute)) if element.written(attribute) else iter(())


def _references(element: Element) -> Iterator[Mention]:
    for attribute in element.tag.attributes:
        if sort := referred_sort(element.expanded_name, attribute.name):
            for name, span in _values(element, attribute.name):
                namespace = "" if sort is Sort.PATTERN else namespace_of(element.scope.expand(name) or "")
                yield Mention(sort, local_of(name), span, namespace=namespace)


def _in_xsd(element: Element, target: str) -> Iterator[Mention]:
    if sort := _XSD_SORTS.get(local_of(element.name)):
        around = [local_of(each.name) for each in element.ancestors()]
        is_local = sort in (Sort.ELEMENT, Sort.ATTRIBUTE) and around[:1] not in (["schema"], ["override"])
        for name, span in _values(element, "name"):
            yield Mention(sort, name, span, True, target, is_local, is_local and "restriction" in around)
    for attribute in ("xpath", "test"):
        if written := element.written(attribute):
            start = element.start + written.value_start
            for step in _STEP.finditer(written.raw):
                if step[2] and not step[3]:
                    span = Span(element.view.buffer, start + step.start(2), start + step.end(2))
                    yield Mention(Sort.ATTRIBUTE if step[1] else Sort.ELEMENT, step[2], span, is_tied=True)


def _in_relaxng(element: Element) -> Iterator[Mention]:
    kind = local_of(element.name)
    names = _values(element, "name")
    if kind == "name" and element.end_tag.text:
        names = _names(Span(element.view.buffer, element.tag.end, element.end_tag.start))
        kind = next((local_of(each.name) for each in element.ancestors() if local_of(each.name) != "choice"), "")
    if kind == "define":
        yield from (Mention(Sort.PATTERN, name, span, True) for name, span in names)
    elif kind in ("element", "attribute"):
        yield from (Mention(Sort(kind), local_of(name), span, True, is_local=True) for name, span in names)
