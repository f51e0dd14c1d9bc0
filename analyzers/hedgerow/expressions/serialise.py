"""Write nodes as XML, with the namespace declarations that they need at the place where they go."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import ATTRIBUTE, COMMENT, DOCUMENT, ELEMENT, TEXT, Node
from hedgerow.expressions.values import Item, string_of
from hedgerow.syntax.entities import UNKNOWN, escaped
from hedgerow.syntax.nodes import Element, View
from hedgerow.text.wording import quoted
from hedgerow.text.work import pulse

_NON_ASCII = re.compile(r"[^\x00-\x7f]")


@dataclass(frozen=True, slots=True)
class Writer:
    encoding: str = "utf-8"
    newline: str = "\n"
    home: View | None = None
    """The document that the text goes into. An element copied from there is written as it stands."""

    def nodes(self, nodes: Iterable[Node], outer: Mapping[str, str]) -> str:
        """`outer` has the prefixes that are declared around the text."""
        pieces: list[str] = []
        pending = [(iter(nodes), outer, "")]
        while pending:
            siblings, scope, end_tag = pending[-1]
            for node in siblings:
                if not len(pieces) & 1023:
                    pulse()
                if node.kind is DOCUMENT:
                    pending.append((iter(node.children), scope, ""))
                    break
                if node.kind is not ELEMENT:
                    pieces.append(self._leaf(node))
                elif node.origin is not None and self._fits(node.origin, scope):
                    pieces.append(node.origin.view.buffer.slice(node.origin.start, node.origin.end))
                else:
                    bindings = node.in_scope() if len(pending) == 1 else node.bindings
                    new = {prefix: uri for prefix, uri in bindings.items() if scope.get(prefix, "") != uri}
                    new.pop("xml", None)
                    pieces.append(self._start_tag(node, new) + (">" if node.children else "/>"))
                    if node.children:
                        pending.append((iter(node.children), {**scope, **new} if new else scope, f"</{node.written}>"))
                        break
            else:
                pieces.append(end_tag)
                pending.pop()
        return "".join(pieces)

    def _fits(self, origin: Element, scope: Mapping[str, str]) -> bool:
        if origin.view is not self.home or origin.from_entity or origin.parent is None:
            return False
        inherited = {"": ""} | origin.parent.scope.bindings
        return all(prefix == "xml" or scope.get(prefix, "") == uri for prefix, uri in inherited.items())

    def _start_tag(self, element: Node, new: Mapping[str, str]) -> str:
        attributes = [self.declaration(*binding) for binding in new.items()]
        attributes += [self.attribute(each.written, each.value) for each in element.attributes]
        return " ".join([f"<{self.markup(element.written)}", *attributes])

    def _leaf(self, node: Node) -> str:
        if node.kind is TEXT:
            return self.text(node.value)
        if node.kind is ATTRIBUTE:
            return self.attribute(node.written, node.value)
        if node.kind is COMMENT:
            return self.markup(f"<!--{node.value}-->")
        return self.markup(f"<?{node.written} {node.value}?>" if node.value else f"<?{node.written}?>")

    def declaration(self, prefix: str, namespace: str) -> str:
        return self.attribute(f"xmlns:{prefix}" if prefix else "xmlns", namespace)

    def attribute(self, name: str, value: str) -> str:
        quote = '"'
        return f'{self.markup(name)}="{self.text(value, quote)}"'

    def text(self, value: str, quote: str = "") -> str:
        if self.home is not None and UNKNOWN in value:
            raise QueryError("", "This would copy the text of an entity whose declaration could not be read")
        # Every '>' is escaped, so that no text can complete a ']]' that stands before it.
        text = escaped(value, quote).replace(">", "&gt;").replace("\n", self.newline)
        if self._can_encode(text):
            return text
        return _NON_ASCII.sub(lambda found: found[0] if self._can_encode(found[0]) else f"&#{ord(found[0])};", text)

    def markup(self, text: str) -> str:
        """A name, a comment or an instruction, where no character reference can stand."""
        if not self._can_encode(text):
            raise QueryError("SERE0008", f"{quoted(text)} cannot be written in the file's encoding, {self.encoding}")
        return text.replace("\n", self.newline)

    def _can_encode(self, text: str) -> bool:
        return text.isascii() or text.encode(self.encoding, "ignore").decode(self.encoding) == text


def serialised(item: Item) -> str:
    """A node as XML (an attribute as `name="value"`), or the text of a value."""
    return Writer().nodes([item], {}) if isinstance(item, Node) else string_of(item)
