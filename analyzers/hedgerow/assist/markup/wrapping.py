"""Put a selection, or the element at the cursor, into an element, a comment or a CDATA section."""

from __future__ import annotations

import re

from hedgerow.assist.items import Refused
from hedgerow.assist.markup.cursor import token_at
from hedgerow.assist.markup.elements import allowed_children
from hedgerow.assist.markup.guide import frame_at, guides
from hedgerow.schema.automaton import State, start_of
from hedgerow.syntax.names import BLANKS, is_qualified_name
from hedgerow.syntax.nodes import Element, Node, View
from hedgerow.syntax.tokens import Kind
from hedgerow.text.edits import Edit
from hedgerow.text.wording import quoted
from hedgerow.workspace.xml_document import XmlDocument

COMMENT = "#comment"
CDATA = "#cdata"
_MOST_NODES = 200


def wrapped(document: XmlDocument, start: int, end: int, wrapper: str) -> list[Edit]:
    """`wrapper` is an element's name, COMMENT or CDATA."""
    view = document.view()
    start, end = (start, end) if wrapper == CDATA and start < end else _balanced(view, start, end)
    text = view.buffer.slice(start, end) if wrapper in (COMMENT, CDATA) else ""
    if wrapper == COMMENT:
        if "--" in text:
            raise Refused("A comment cannot hold '--', so it cannot hold another comment either.")
        opening, closing = "<!-- ", " -->"
    elif wrapper == CDATA:
        if "]]>" in text:
            raise Refused("A CDATA section cannot hold ']]>'.")
        opening, closing = "<![CDATA[", "]]>"
    elif is_qualified_name(wrapper):
        opening, closing = f"<{wrapper}>", f"</{wrapper}>"
    else:
        raise Refused(f"{quoted(wrapper)} is not a possible name.")
    return [Edit(start, start, opening), Edit(end, end, closing)]


def wrappers(document: XmlDocument, start: int, end: int) -> list[str]:
    """The elements that may stand here and can hold what is selected."""
    view = document.view()
    start, end = _balanced(view, start, end)
    parent = _parent(view, start)
    nodes = [each for _, each in zip(range(_MOST_NODES), parent.children_from(start), strict=False) if each.start < end]
    found = []
    for guide in guides(document)[:1]:
        frame = frame_at(guide, start)
        for name, kind in allowed_children(frame.state).items() if frame else ():
            label = parent.scope.spell(name) if guide.grammar.has_namespaces else name
            if label and _holds(start_of([kind]).forgiven, nodes, guide.grammar.has_namespaces):
                found.append(label)
    return found


def _holds(state: State, nodes: list[Node], has_namespaces: bool) -> bool:
    for node in nodes:
        if isinstance(node, Element):
            state = state.after(state.children_named(node.expanded_name if has_namespaces else node.name))
        elif node.is_text and not node.is_blank:
            state = state.after(state.values) if state.values else state.after_text
    return bool(state.complete)


def _balanced(view: View, start: int, end: int) -> tuple[int, int]:
    """The least range around a selection that cuts no markup in two. With no selection, the element there."""
    if start == end:
        element = view.element_at(start)
        if element.parent is None:
            raise Refused("Select something, or put the cursor in an element.")
        return element.start, element.end
    head, tail = view.buffer.slice(start, min(end, start + 1_000)), view.buffer.slice(max(start, end - 1_000), end)
    if head.strip(BLANKS):
        start, end = start + len(head) - len(head.lstrip(BLANKS)), end - len(tail) + len(tail.rstrip(BLANKS))
    start, end = _edge(view, start, is_end=False), _edge(view, end, is_end=True)
    first, last = ([each, *each.ancestors()][::-1] for each in (_parent(view, start), _parent(view, end)))
    first, last = ([each for each in path if each.parent] for path in (first, last))
    shared = sum(a.start == b.start for a, b in zip(first, last, strict=False))
    return first[shared].start if first[shared:] else start, last[shared].end if last[shared:] else end


def _edge(view: View, offset: int, is_end: bool) -> int:
    token = token_at(view.tree, offset)
    if token is None or token.start == offset:
        return offset
    if token.kind is not Kind.TEXT:
        return token.end if is_end else token.start
    for match in re.finditer(r"&[^&;\s]+;", token.text):
        if token.start + match.start() < offset < token.start + match.end():
            return token.start + (match.end() if is_end else match.start())
    return offset


def _parent(view: View, offset: int) -> Element:
    """The element in whose content a place between two tokens lies."""
    element = view.element_at(offset)
    return element.parent if element.parent and element.start == offset else element
