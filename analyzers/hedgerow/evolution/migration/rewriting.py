"""Adapt a document, and say the result as small edits of its text.

The new text is produced in order, as ranges of the original and as new strings. A range that has
not moved stays where it is; all between two such ranges becomes one edit.
"""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.evolution.migration.adaptation import Adaptation, Event, Plan
from hedgerow.evolution.migration.pieces import Piece, Refusal, Trivia
from hedgerow.repair.placing import breaks_line
from hedgerow.repair.spelling import Speller, attribute_text
from hedgerow.syntax import tag_edits
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.namespaces import Scope, is_declaration
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.tokens import Kind
from hedgerow.text.edits import Edit, difference, in_order
from hedgerow.text.work import pulse


def adapt(plan: Plan, root: Element) -> tuple[list[Edit], list[Event]]:
    """The document must be valid for the plan's source. Raises Refusal."""
    writer = _Writer(Adaptation(plan, root), root)
    try:
        path = [writer.element(writer.adaptation.reader.root(root), Scope(), root.parent, False, 0)]
        while path:
            if (inner := next(path[-1], None)) is None:
                path.pop()
            else:
                path.append(writer.element(*inner))
    except RecursionError:
        raise Refusal("The elements are nested too deeply to tell which rule each one has", root.start) from None
    writer.keep(root.end, root.end, False)
    return writer.edits, sorted(writer.adaptation.events, key=lambda event: event.offset)


_Call = tuple[Piece, Scope, Element | None, bool, int]


class _Writer:
    def __init__(self, adaptation: Adaptation, root: Element) -> None:
        self.adaptation = adaptation
        self.plan = adaptation.plan
        self.buffer = adaptation.buffer
        self.busy = self.plan.busy_rules()
        self.has_namespaces = self.plan.source.has_namespaces
        self.edits: list[Edit] = []
        self.at = root.start
        self.pending: list[str] = []

    def keep(self, start: int, end: int, is_moved: bool) -> None:
        if is_moved or start < self.at:
            self.pending.append(self.buffer.slice(start, end))
            return
        if self.pending or start > self.at:
            text = "".join(self.pending)
            edit = Edit(self.at, start, text)
            if text and start > self.at:
                least = difference(self.buffer.slice(self.at, start), text)
                edit = Edit(self.at + least.start, self.at + least.end, least.text)
            self.edits += [edit] * (edit.end > edit.start or bool(edit.text))
            self.pending.clear()
        self.at = end

    def trivia(self, trivia: Trivia, is_moved: bool, levels: int) -> None:
        if levels and self.adaptation.indent:
            self.pending.append(self.adaptation.shifted(self.adaptation.text_of(trivia), levels))
            return
        for each in trivia:
            if isinstance(each, str):
                self.pending.append(each)
            else:
                self.keep(*each, is_moved)

    def element(
        self, piece: Piece, scope: Scope, parent: Element | None, is_moved: bool, levels: int
    ) -> Iterator[_Call]:
        """Yields the child elements, to be written by the caller: documents can be deep."""
        self.adaptation.advance(piece)
        source = piece.source
        is_at_home = source is not None and source.parent is parent
        is_idle = self.busy is not None and piece.kind not in self.busy and piece.children is None
        if is_idle and not piece.is_changed and self._reads_the_same(piece, scope, is_at_home, levels):
            self.keep(piece.start, piece.end, is_moved)
            return
        if piece.from_entity:
            self._check_untouched(piece, scope)
            self.keep(piece.start, piece.end, is_moved)
            return
        is_bare = not (piece.children or piece.tail) and (source is None or source.tag.kind is Kind.EMPTY)
        name, scope = self._start_tag(piece, scope, is_at_home, is_moved, is_bare)
        # One at a time, so that a large document is never in memory as a whole.
        for number, child in enumerate(self.adaptation.reader.last_pass(piece)):
            moves, depth = is_moved or child.is_moved, levels + child.levels
            if child.lead:
                self.trivia(child.lead, moves, depth)
            if child.name:
                if not number & 255:
                    pulse()
                yield child, scope, source, moves, depth
            elif child.is_new:
                self.pending.append(escaped(child.text))
            else:
                self.keep(child.start, child.end, moves)
        self.trivia(piece.tail, is_moved, levels)
        if source and source.tag.kind is not Kind.EMPTY and name == source.name:
            self.keep(source.end_tag.start, piece.end, is_moved)
        elif source and source.tag.kind is not Kind.EMPTY:
            end = source.end_tag
            self._edited(end.start, end.end, [tag_edits.rename(end, name)], is_moved)
        elif not is_bare:
            self.pending.append(f"</{name}>")

    def _reads_the_same(self, piece: Piece, scope: Scope, is_at_home: bool, levels: int) -> bool:
        """Whether an element needs neither new declarations nor new indentation where it now stands."""
        parent = piece.source.parent if piece.source else None
        if not (is_at_home or (parent and parent.scope.bindings == scope.bindings)):
            return False
        return not (levels and breaks_line(self.buffer.slice(piece.start, piece.end)))

    def _check_untouched(self, piece: Piece, scope: Scope) -> None:
        pending = [piece]
        for each in pending:
            self.adaptation.advance(each)
            inner = self.adaptation.reader.children(each) if each.name else []
            for child in inner:
                child.from_entity, child.start = True, piece.start
            pending += inner
        if self.has_namespaces and piece.source and "xmlns" in piece.source.tag.text and self.plan.namespaces:
            raise Refusal("This entity declares a namespace that may have to change; write it out first", piece.start)

    def _edited(self, start: int, end: int, edits: list[Edit], is_moved: bool) -> None:
        for edit in in_order(edits):
            self.keep(start, edit.start, is_moved)
            self.pending.append(edit.text)
            start = edit.end
        self.keep(start, end, is_moved)

    def _start_tag(
        self, piece: Piece, scope: Scope, is_at_home: bool, is_moved: bool, is_bare: bool
    ) -> tuple[str, Scope]:
        """Returns the name as written, and the scope inside."""
        source, edits = piece.source, list[Edit]()
        if source is None:
            speller = Speller(scope if self.has_namespaces else Scope())
            name = speller.name(piece.name)
            given = (piece.attributes or {}).items()
            new = "".join([attribute_text(speller.name(key, attribute=True), each.value) for key, each in given])
            self.pending.append(f"<{name}{speller.declarations}{new}{'/' * is_bare}>")
            return name, speller.scope if self.has_namespaces else scope
        tag = source.tag
        if source.view.may_declare(tag) or not is_at_home:
            scope = self._declarations(source, scope, is_at_home, edits)
        is_same = (scope.expand(tag.name) if self.has_namespaces else tag.name) == piece.name
        if is_same and not (piece.is_changed or edits or (piece.attributes and self.plan.namespaces)):
            self.keep(tag.start, tag.end, is_moved)
            return tag.name, scope
        speller = Speller(scope if self.has_namespaces else Scope(), tag_edits.quote_of(tag))
        has_default = any(each.name == "xmlns" for each in tag.attributes)
        name = tag.name if is_same else speller.name(piece.name, may_change_default=not has_default)
        if name != tag.name:
            edits.append(tag_edits.rename(tag, name))
        added = self._attributes(piece, source, speller, edits) if piece.attributes is not None else ""
        edits.append(tag_edits.add_attributes(tag, speller.declarations + added))
        if tag.kind is Kind.EMPTY and not is_bare:
            edits.append(Edit(edits[-1].end, tag.end, ">"))
        self._edited(tag.start, tag.end, edits, is_moved)
        return name, speller.scope if self.has_namespaces else scope

    def _declarations(self, source: Element, scope: Scope, is_at_home: bool, edits: list[Edit]) -> Scope:
        """Rewrite those of a namespace that changes, and add those that an element had from its old parent."""
        tag, moved = source.tag, self.plan.namespaces
        declared = {name: moved.get(uri, uri) for name, uri in source.values.items() if is_declaration(name)}
        for each in tag.attributes:
            if each.name in declared and (uri := declared[each.name]) != source.values[each.name]:
                edits.append(tag_edits.set_value(tag, each, uri) if uri else tag_edits.remove_attribute(tag, each))
        declared = {name: uri for name, uri in declared.items() if uri or name == "xmlns"}
        for prefix, old in () if is_at_home or not source.parent else source.parent.scope.bindings.items():
            name, uri = f"xmlns:{prefix}", moved.get(old, old)
            is_lost = prefix and uri and name not in declared and scope.bindings.get(prefix) != uri
            if is_lost and f"{prefix}:" in self.buffer.slice(source.start, source.end):
                declared[name] = uri
                edits.append(Edit(tag.name_end, tag.name_end, attribute_text(name, uri)))
        return scope.inside(declared.items())

    def _attributes(self, piece: Piece, source: Element, speller: Speller, edits: list[Edit]) -> str:
        """Returns the text of those that are new."""
        tag, added, kept = source.tag, [], set()
        for key, setting in (piece.attributes or {}).items():
            old = setting.written
            is_same = old and key in (old.name, speller.scope.expand(old.name, attribute=True))
            name = old.name if old and is_same else speller.name(key, attribute=True)
            if old is None:
                added.append(attribute_text(name, setting.value, speller.quote))
                continue
            kept.add(old.name)
            if name != old.name:
                edits.append(tag_edits.rename_attribute(tag, old, name))
            if setting.is_changed:
                edits.append(tag_edits.set_value(tag, old, setting.value))
        for each in tag.attributes:
            if each.name not in kept and not (self.has_namespaces and is_declaration(each.name)):
                edits.append(tag_edits.remove_attribute(tag, each))
        return "".join(added)
