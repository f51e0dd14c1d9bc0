"""A document as an lxml tree, and the way back from its nodes to places in the text.

The engines need a tree of their own; all positions stay in ours. libxml2 never sees a document's own DOCTYPE,
so it reads no file and expands no entity.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from hedgerow.schema.locations import is_url
from hedgerow.syntax.nodes import Element, Leaf, Node, View
from hedgerow.syntax.tokens import Kind
from hedgerow.text.work import pulse

_MARKUP = re.compile(r"<(?:!--.*?-->|!\[CDATA\[.*?\]\]>|\?.*?\?>|(?!/))", re.DOTALL)
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_IN_VALUE = _IN_TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})


def standalone_text(view: View) -> bytes:
    """The document with entities and defaults written out. Without a DTD, that is its text, and no node is made."""
    text, dtd = view.buffer.text, view.entities.dtd
    if _has_dtd(view):
        ids = "".join(
            f"<!ATTLIST {element} {name} ID #IMPLIED>"
            for element, attributes in dtd.attributes.items()
            for name, declaration in attributes.items()
            if declaration.type == "ID"
        )
        text = f"<!DOCTYPE any [{ids}]>" + "".join(_written(view.document))
    return text.encode("utf-8", "replace")


def _has_dtd(view: View) -> bool:
    dtd = view.entities.dtd
    return bool(dtd.entities or dtd.attributes) or "<!DOCTYPE" in view.buffer.text


def _written(document: Element) -> Iterator[str]:
    pending: list[Node | str] = [*reversed(document.children)]
    while pending:
        node = pending.pop()
        if isinstance(node, Element):
            pulse()
            attributes = "".join(f' {name}="{value.translate(_IN_VALUE)}"' for name, value in node.values.items())
            yield f"<{node.name}{attributes}>"
            pending += [f"</{node.name}>", *reversed(node.children)]
        else:
            yield node if isinstance(node, str) else _leaf(node)


def _leaf(leaf: Leaf) -> str:
    if leaf.kind is Kind.COMMENT:
        return f"<!--{leaf.value}-->"
    if leaf.kind is Kind.INSTRUCTION and leaf.name != "xml":
        return f"<?{leaf.name} {leaf.value}?>"
    return leaf.value.translate(_IN_TEXT) if leaf.is_text and leaf.parent.depth else ""


def url_of(path: str) -> str:
    return path if is_url(path) else Path(os.path.abspath(path)).as_uri()


def new_parser() -> etree.XMLParser:
    # `recover` lets pass what is no fault of syntax, such as an ID used twice.
    return etree.XMLParser(encoding="utf-8", huge_tree=True, no_network=True, recover=True, resolve_entities=False)


class Mirror:
    """Raises ValueError if libxml2 cannot take the document."""

    def __init__(self, view: View) -> None:
        parser = new_parser()
        self.root = etree.fromstring(standalone_text(view), parser, base_url=url_of(view.buffer.path))
        for entry in parser.error_log:
            if entry.level_name == "FATAL":
                raise ValueError(entry.message)
        self.view = view

    def originals(self, elements: set[etree._Element]) -> dict[etree._Element, Element]:
        """Our nodes for some of lxml's, paired by their rank in document order."""
        if not elements:
            return {}
        view, theirs = self.view, self.root.iter("*")
        if _has_dtd(view):
            ours = (node for node in view.document.descendants() if isinstance(node, Element))
            return dict(zip(theirs, ours, strict=True))
        starts = (match.start() for match in _MARKUP.finditer(view.buffer.text) if match[0] == "<")
        return {each: view.element_at(start) for each, start in zip(theirs, starts, strict=True) if each in elements}
