"""What a schema says about a declaration, read from its text when it is asked for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from textwrap import dedent

from hedgerow.assist import markdown
from hedgerow.assist.preferences import USUAL, Preferences
from hedgerow.assist.schemas.family import language_of, module_of, view_of
from hedgerow.assist.schemas.mentions import Sort
from hedgerow.syntax.dtd import Dtd
from hedgerow.syntax.names import NAME, NAME_CHARACTER, local_of, namespace_of, unix_lines
from hedgerow.syntax.namespaces import XSD
from hedgerow.syntax.nodes import Element, Leaf
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span
from hedgerow.workspace.languages import Language

_REACH = 8_000
_LONGEST = 2_000
_RULE = re.compile(r"[=*#~_.+-]{4,}")
_COMPACT_NOTE = re.compile(r"((?:##[^\n]*\n\s*)+)(?:[\w.\\-]+\s*[|&]?=\s*)?(?:(?:element|attribute)\b[^{}]*?|\\?)\Z")


def name_in(declaration: Span, name: str, dtd: Dtd) -> Span:
    """Where a declaration spells out its name, without a prefix unless it is a DTD's."""
    buffer = declaration.buffer
    text = buffer.slice(declaration.start, declaration.end)
    if text.startswith("%"):
        return _in_parameter(text[1:-1], name, dtd) or declaration
    if text == name:
        return declaration
    # RELAX NG may give the name in a child of the tag.
    name = local_of(name)
    text = text if local_of(text) == name else buffer.slice(declaration.start, declaration.end + 500)
    found = re.search(rf"(?<![\w.-]){re.escape(name)}(?![\w.:=-])", text)
    return Span(buffer, declaration.start + found.start(), declaration.start + found.end()) if found else declaration


def _in_parameter(entity: str, name: str, dtd: Dtd) -> Span | None:
    pending, seen = [entity], {entity}
    wanted = re.compile(rf"""(?<![^\s"';]){re.escape(name)}(?=\s+(?:[A-Z(%])|["']\Z)""")
    while pending:
        if (declared := dtd.parameters.get(pending.pop(0))) is None:
            continue
        buffer, start = declared.span.buffer, declared.span.end
        if value := re.match(r"""\s*(?:"[^"]*"|'[^']*')""", buffer.slice(start, start + _REACH)):
            if found := wanted.search(value[0]):
                return Span(buffer, start + found.start(), start + found.end())
            inner = [each for each in re.findall(rf"%({NAME});", value[0]) if each not in seen]
            seen.update(inner)
            pending += inner
    return None


def documentation(span: Span | None, preferences: Preferences = USUAL, name: str = "") -> str:
    """Markdown for the declaration whose name is at `span`, or comes from the parameter entity there."""
    if span is None or not preferences.annotations:
        return ""
    language = language_of(span.buffer)
    if language is Language.DTD:
        return _prose(_in_dtd(span, name or span.buffer.slice(span.start, span.end)))
    if language is Language.COMPACT:
        note = _COMPACT_NOTE.search(unix_lines(span.buffer.slice(span.start - _LONGEST, span.start)))
        return _prose(re.sub(r"(?m)^\s*##+ ?", "", note[1])) if note else ""
    element = view_of(span.buffer).element_at(span.start)
    return _prose(next(filter(None, (_notes(each, preferences) for each in _described_by(element))), ""))


def value_documentation(declaration: Span | None, value: str, preferences: Preferences = USUAL) -> str:
    """Markdown for one of the values that a declaration in XML syntax lists."""
    if declaration is None or not preferences.annotations or language_of(declaration.buffer) is not Language.XSD:
        return ""
    for holder in _described_by(view_of(declaration.buffer).element_at(declaration.start), parents=False):
        for node in (each for each in holder.descendants() if isinstance(each, Element)):
            if local_of(node.name) == "enumeration" and node.values.get("value") == value:
                return _prose(_notes(node, preferences))
            if local_of(node.name) == "value" and node.text.strip() == value and node.parent:
                later = (each for each in node.parent.children_from(node.end) if isinstance(each, Element))
                note = next(later, None)
                return _prose(note.text) if note and local_of(note.name) == "documentation" else ""
    return ""


def _in_dtd(span: Span, name: str) -> str:
    before = span.buffer.slice(span.start - _REACH, span.start)
    start = max(0, before.rfind("<!"))
    head = before[:start].rstrip()
    if not head.endswith("-->") or "<!--" not in head:
        return ""
    comment = unix_lines(head[head.rindex("<!--") + 4 : -3])
    if re.fullmatch(r"<!(?:ELEMENT|NOTATION|ENTITY(?:\s+%)?)\s+", before[start:]):
        return comment
    # One comment covers all attributes of a list. Where it has an entry for each, pick this one's.
    name = re.escape(name)
    entry = re.search(rf"(?m)^([ \t]*)@?{name}(?::|[ \t]+|\n)(.*(?:\n\1[ \t]+\S.*)*)", "    " + comment)
    if entry and (entry[0].lstrip().startswith("@") or re.search(rf"{name}(?::|\s\s)|\n\s+", entry[0])):
        return entry[2]
    return comment if re.search(rf"(?<!{NAME_CHARACTER}){name}(?![\w-])", comment) else ""


def _described_by(element: Element, parents: bool = True) -> Iterator[Element]:
    """A declaration, then what else may hold its documentation."""
    yield element
    if namespace_of(element.expanded_name) == XSD:
        yield from (each for each in element.elements if local_of(each.name) in ("simpleType", "complexType"))
        is_reference = "ref" in element.values and local_of(element.name) in ("element", "attribute")
        sort = Sort(local_of(element.name)) if is_reference else Sort.TYPE
        name = element.values.get("ref" if is_reference else "type")
        yield from _defined(element.view.buffer, sort, name) if name else ()
    elif parents and element.parent and local_of(element.name) == "name":
        yield element.parent
    elif parents and element.parent and local_of(element.parent.name) == "define":
        patterns = [each for each in element.parent.elements if local_of(each.name) != "documentation"]
        yield from [element.parent] * (len(patterns) == 1)


def _defined(buffer: Buffer, sort: Sort, name: str) -> Iterator[Element]:
    for each in module_of(buffer, Language.XSD).mentions:
        if each.is_definition and not each.is_local and each.sort is sort and each.name == local_of(name):
            yield view_of(buffer).element_at(each.span.start)


def _notes(element: Element, preferences: Preferences) -> str:
    notes = [each for each in element.elements if local_of(each.name) == "documentation"]
    for annotation in (each for each in element.elements if local_of(each.name) == "annotation"):
        for each in annotation.elements:
            # Markup in `appinfo` is for programs, and its bare text says nothing.
            is_prose = local_of(each.name) != "appinfo" or all(isinstance(child, Leaf) for child in each.children)
            notes += [each] * (is_prose and local_of(each.name) in preferences.annotations)
    return "\n\n".join(filter(str.strip, (each.text for each in notes)))


def _prose(text: str) -> str:
    text = _RULE.sub("", dedent(text))
    text = text if len(text) <= _LONGEST else text[:_LONGEST] + "…"
    return "\n\n".join(filter(None, map(markdown.plain, re.split(r"\n\s*\n", text))))
