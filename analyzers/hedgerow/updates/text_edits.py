"""Turn pending updates into edits of the original text. Whatever they do not name stays as it is written."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import chain
from operator import attrgetter

from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import ATTRIBUTE, ELEMENT, INSTRUCTION, TEXT, Node
from hedgerow.expressions.serialise import Writer
from hedgerow.expressions.tree import Place, QName
from hedgerow.syntax.names import BLANKS
from hedgerow.syntax.namespaces import is_declaration
from hedgerow.syntax.nodes import Element, Leaf
from hedgerow.syntax.tokens import Kind
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit
from hedgerow.text.wording import counted
from hedgerow.text.work import pulse
from hedgerow.updates import codes
from hedgerow.updates.pending import Changes, PendingUpdates

# The turns of insertions at the same offset.
_FIRST, _AFTER, _BEFORE, _LAST = range(4)


def text_edits(pending: PendingUpdates, document: Node, encoding: str = "utf-8") -> list[Edit]:
    """Sorted and disjoint. `document` is a `document_node` of well-formed text. Raises QueryError."""
    view = _element(document).view
    editor = _Editor(pending, Writer(encoding, view.buffer.newline, view))
    for count, node in enumerate(sorted(pending.changes, key=attrgetter("order"))):
        if not count & 255:
            pulse()
        # A change to a constructed node has no effect that anyone could see.
        if node.source is None or node.kind is ATTRIBUTE or editor.is_gone(node):
            continue
        try:
            _check_editable(node, document)
            editor.change(node, pending.changes[node])
        except QueryError as error:
            error.at(pending.changes[node].cause)
            raise
    _check_top_level(pending, document)
    return _with_safe_seams(list(_joined(editor.edits())), view.buffer)


def _element(node: Node) -> Element:
    assert isinstance(node.source, Element)
    return node.source


def _range(node: Node) -> tuple[int, int]:
    pieces = node.pieces
    return pieces[0].start, pieces[-1].end


def _check_editable(node: Node, document: Node) -> None:
    if not node.shares_tree_with(document):
        message = f"Cannot change {node} in another file"
        raise QueryError("", message, node.note("It is here"), code=codes.NOT_EDITABLE)
    if _element(node).from_entity if node.kind is ELEMENT else any(piece.from_entity for piece in node.pieces):
        message = f"Cannot change {node}, or insert beside it: it comes from an entity"
        raise QueryError("", message, node.note("The entity is used here"), code=codes.NOT_EDITABLE)


class _Editor:
    """Takes the nodes in document order, so that it knows what their ancestors have come to declare."""

    def __init__(self, pending: PendingUpdates, writer: Writer) -> None:
        self.changes = pending.changes
        self.retagged = pending.retagged
        self.turns: list[list[Edit]] = [[], [], [], []]
        self.writer = writer
        self.emptied = {node for node, each in self.changes.items() if each.removes or each.value is not None}
        self.declared: dict[Node, Mapping[str, str]] = {}

    def is_gone(self, node: Node) -> bool:
        return bool(self.emptied) and not self.emptied.isdisjoint(node.ancestors())

    def scope(self, parent: Node) -> Mapping[str, str]:
        """The prefixes inside a node, after the update."""
        if not self.declared:
            return parent.bindings
        scope = dict(parent.bindings)
        for node in reversed([parent, *parent.ancestors()]):
            added = self.declared.get(node, {})
            # A new default namespace ends at the children, which declare their own.
            scope |= {p: uri for p, uri in added.items() if (p not in parent.bindings if p else node is parent)}
        return scope

    def written(self, nodes: list[Node], parent: Node) -> str:
        return self.writer.nodes(nodes, self.scope(parent)) if nodes else ""

    def edits(self) -> list[Edit]:
        edits = list(chain(*self.turns))
        # Sorting is stable. Two sorts by numbers that are there already take less room than one by new pairs.
        edits.sort(key=attrgetter("end"))
        edits.sort(key=attrgetter("start"))
        return edits

    def put(self, start: int, end: int, text: str, turn: int = _LAST) -> None:
        if text or end > start:
            self.turns[turn].append(Edit(start, end, text))

    def change(self, node: Node, changes: Changes) -> None:
        if node.parent is None:
            start, end = _range(node.children[0])[0], _range(node.children[-1])[1]
            self.put(start, start, self.written(changes.at(Place.FIRST), node), _FIRST)
            self.put(end, end, self.written(changes.at(Place.INTO, Place.LAST), node))
            return
        if changes.inserted:
            start, end = _range(node)
            self.put(start, start, self.written(changes.at(Place.BEFORE), node.parent), _BEFORE)
            self.put(end, end, self.written(changes.at(Place.AFTER), node.parent), _AFTER)
        if changes.removes:
            self.put(*_range(node), self.written(changes.replacement or [], node.parent))
        elif node.kind is ELEMENT:
            element = _element(node)
            name = self.name(changes.name) if changes.name else node.written
            if changes.name is not None:
                self.put(element.start + 1, element.start + 1 + len(node.written), name)
            if node in self.retagged or changes.bindings or element.view.may_declare(element.tag):
                self.turns[_FIRST] += self._attributes(node, node.parent, changes)
            self._content(node, element, name, changes)
        elif changes.value is not None:
            leaf = Node(node.kind, written=str(changes.name or node.written), value=changes.value)
            self.put(*_range(node), self.writer.nodes([leaf], {}))
        elif changes.name is not None and node.kind is INSTRUCTION:
            start = _range(node)[0] + 2
            self.put(start, start + len(node.written), self.name(changes.name))

    def name(self, name: QName) -> str:
        return self.writer.markup(str(name))

    def _content(self, node: Node, element: Element, name: str, changes: Changes) -> None:
        tag, end_tag = element.tag, element.end_tag
        if changes.value is not None:
            first, last = self.writer.text(changes.value), ""
        elif changes.inserted:
            first = self.written(changes.at(Place.FIRST), node)
            last = self.written(changes.at(Place.INTO, Place.LAST), node)
        else:
            first = last = ""
        if tag.kind is Kind.EMPTY:
            if first or last:
                self.put(tag.end - 2, tag.end, f">{first}{last}</{name}>")
            return
        if first or changes.value is not None:
            self.put(tag.end, tag.end if changes.value is None else end_tag.start, first, _FIRST)
        if last:
            self.put(end_tag.start, end_tag.start, last)
        if changes.name is not None:
            self.put(end_tag.start + 2, end_tag.start + 2 + len(node.written), name)

    def _attributes(self, node: Node, parent: Node, changes: Changes) -> Iterator[Edit]:
        element, writer = _element(node), self.writer
        added = []
        for prefix, namespace in self._declarations(node, parent, changes).items():
            if not prefix and (empty := element.written("xmlns")):
                yield Edit(element.start + empty.start, element.start + empty.end, writer.declaration("", namespace))
            else:
                added.append(writer.declaration(prefix, namespace))
        for attribute in node.attributes:
            if own := self.changes.get(attribute):
                yield from self._attribute(attribute, own, added)
        added += [writer.attribute(each.written, each.value) for each in changes.attributes]
        yield _appended(element, added)
        if "" in changes.bindings and changes.value is None:
            yield from self._shielded_children(node)

    def _declarations(self, node: Node, parent: Node, changes: Changes) -> dict[str, str]:
        element = _element(node)
        needed = {}
        if changes.name is not None:
            # What the DTD declared by default for the old name must now be written.
            defaulted = (name for name in element.values if is_declaration(name) and not element.written(name))
            needed = {name[6:]: element.values[name] for name in defaulted}
        if changes.bindings:
            outer = self.scope(parent)
            for prefix, namespace in changes.bindings.items():
                if outer.get(prefix) != namespace or (not prefix and "xmlns" in element.values):
                    needed[prefix] = namespace
            self.declared[node] = changes.bindings
        return needed

    def _shielded_children(self, node: Node) -> Iterator[Edit]:
        """The element gets a default namespace, which its children must not fall into."""
        for child in node.children:
            own = self.changes.get(child)
            if child.kind is not ELEMENT or (own and (own.removes or "" in own.bindings)):
                continue
            if "xmlns" not in _element(child).values:
                _check_editable(child, node.root)
                yield _appended(_element(child), ['xmlns=""'])

    def _attribute(self, attribute: Node, changes: Changes, added: list[str]) -> Iterator[Edit]:
        element, writer = _element(attribute), self.writer
        written, base = element.written(attribute.written), element.start
        others = [writer.attribute(each.written, each.value) for each in changes.replacement or ()]
        if written is None:
            value = attribute.value if changes.value is None else changes.value
            added += others if changes.removes else [writer.attribute(str(changes.name or attribute.written), value)]
        elif changes.removes:
            start = written.start if others else len(element.tag.text[: written.start].rstrip(BLANKS))
            yield Edit(base + start, base + written.end, " ".join(others))
        else:
            if changes.name is not None:
                yield Edit(base + written.start, base + written.name_end, writer.markup(str(changes.name)))
            if changes.value is not None:
                text = writer.text(changes.value, element.tag.text[written.value_end])
                yield Edit(base + written.value_start, base + written.value_end, text)


def _appended(element: Element, attributes: list[str]) -> Edit:
    written = element.tag.attributes
    at = element.start + written[-1].end if written else element.tag.name_end
    return Edit(at, at, "".join(f" {each}" for each in attributes))


def _check_top_level(pending: PendingUpdates, document: Node) -> None:
    changed = [pending.changes[node] for node in (document, *document.children) if node in pending.changes]
    if not changed:
        return
    own = pending.changes.get(document)
    # Each node of the result, with the offset at which it will stand.
    result = [(node, _range(document.children[0])[0]) for node in own.at(Place.FIRST)] if own else []
    for child in document.children:
        changes = pending.changes.get(child) or Changes(changed[0].cause)
        middle = (changes.replacement or []) if changes.removes else [child]
        result += [(node, _range(child)[0]) for node in chain(changes.at(Place.BEFORE, Place.AFTER), middle)]
    result += [(node, _range(document.children[-1])[1]) for node in own.at(Place.INTO, Place.LAST)] if own else []
    roots = [offset for node, offset in result if node.kind is ELEMENT]
    doctypes = (each for each in _element(document).children if isinstance(each, Leaf) and each.kind is Kind.DOCTYPE)
    if len(roots) != 1:
        fault = counted(len(roots), "root element") if roots else "no root element"
    elif any(node.kind is TEXT and node.value.strip(" \t\n") for node, _ in result):
        fault = "text outside the root element"
    elif any(roots[0] < doctype.end for doctype in doctypes):
        fault = "its root element before the DOCTYPE"
    else:
        return
    raise QueryError("", f"The result would have {fault}", code=codes.RESULT).at(changed[-1].cause)


def _joined(edits: list[Edit]) -> Iterator[Edit]:
    """Edits that touch become one."""
    first = 0
    for after, edit in enumerate(edits, 1):
        if after == len(edits) or edits[after].start != edit.end:
            if after - first > 1:
                yield Edit(edits[first].start, edit.end, "".join([each.text for each in edits[first:after]]))
            else:
                yield edit
            first = after


def _with_safe_seams(edits: list[Edit], buffer: Buffer) -> list[Edit]:
    """Texts that come to touch must not spell `]]>`, nor turn two line ends into one CRLF."""
    result = []
    tail, at = "", 0
    for index, edit in enumerate(edits):
        start, end, text = edit.start, edit.end, edit.text
        if len(text) > 1 and text[0] != "\n" and text[-1] not in "]\r":
            # Such a text is safe whatever stands around it.
            tail, at = text[-2:], end
            if len(text) != end - start or text != buffer.slice(start, end):
                result.append(edit)
            continue
        tail = (tail + buffer.slice(max(at, start - 2), start))[-2:]
        following = buffer.slice(end, min(end + 2, edits[index + 1].start) if index + 1 < len(edits) else end + 2)
        if tail.endswith("\r") and text.startswith("\n"):
            text = "\n" + text
        if (tail + text).endswith("\r") and following.startswith("\n"):
            text += "\n"
        if "]]>" in (tail + text)[-2:] + following:
            kept = following.index(">")
            end, text = end + kept + 1, f"{text}{following[:kept]}&gt;"
        tail, at = (tail + text)[-2:], end
        if len(text) != end - start or text != buffer.slice(start, end):
            result.append(Edit(start, end, text))
    return result
