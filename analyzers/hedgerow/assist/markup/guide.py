"""The validator's view of a place in a document: what is open there, and the types that a tag can have."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from math import inf
from typing import NamedTuple
from weakref import WeakKeyDictionary

from hedgerow.schema import builtin
from hedgerow.schema.automaton import State, start_of, state_of
from hedgerow.schema.datatypes import Context
from hedgerow.schema.grammar import NO_GRAMMAR, AttributeType, ElementType, Grammar, Refusal
from hedgerow.syntax.names import BLANKS, namespace_of
from hedgerow.syntax.namespaces import RELAX_NG, XSD, Scope, is_declaration
from hedgerow.syntax.nodes import View, attribute_values
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.text.work import pulse
from hedgerow.validation.frames import Frame
from hedgerow.validation.validation import Validation
from hedgerow.workspace.languages import extension
from hedgerow.workspace.xml_document import XmlDocument

_BY_EXTENSION = {".xsd": XSD, ".rng": RELAX_NG, ".xsl": builtin.XSLT, ".xslt": builtin.XSLT}
_LOOK_BACK = 2_000
# Checks whose findings nobody sees: against a built-in grammar, or while validation is switched off.
_private: WeakKeyDictionary[XmlDocument, Validation] = WeakKeyDictionary()


def grammars(document: XmlDocument) -> list[Grammar]:
    """Those that are bound, or else the built-in one for this kind of file."""
    root = document.view().root
    if bound := [each.grammar for each in document.schemas if each.grammar]:
        return bound
    namespace = namespace_of(root.expanded_name) if root else ""
    if not namespace and (root is None or root.tag.problems):
        namespace = _BY_EXTENSION.get(extension(document.buffer.path), "")
    return list(filter(None, [builtin.builtin_grammar(namespace)]))


def guides(document: XmlDocument) -> list[Validation]:
    """At least one check that is up to date. With no schema, its grammar is NO_GRAMMAR."""
    document.known_problems()
    if document.tree.recovery.gave_up:
        return []
    grammar = next(iter(grammars(document)), NO_GRAMMAR)
    private = _private.get(document)
    is_checked = document.settings.enabled is not False and document.validations[0].grammar is grammar
    if private and (is_checked or (private.grammar, private.entities) != (grammar, document.entities)):
        _private.pop(document).close()
    if is_checked:
        return document.validations
    if document not in _private:
        _private[document] = Validation(document.tree, grammar, document.entities, document.limits)
    _private[document].problems(id_check=False)
    return [_private[document]]


def frame_at(guide: Validation, offset: int) -> Frame | None:
    """The element that a writer is in. One that still lacks its end tag stays open over the blanks after it."""
    tree = guide.tree
    before = tree.buffer.slice(offset - _LOOK_BACK, offset)
    last = offset - len(before) + len(before.rstrip(BLANKS))
    if last and tree.blocks.at(last - 1)[0].mends:
        token = tree.locate(last - 1)[1]
        if token is not None and not token.problems and token.kind is not Kind.JUNK:
            return guide.stack_at(last, closing=False)
    return guide.stack_at(offset)


class Typed(NamedTuple):
    """A start tag, as one grammar reads it."""

    grammar: Grammar
    name: str
    """As the grammar spells it."""
    types: tuple[ElementType, ...]
    """Empty if the schema does not know it."""
    context: Context

    def attribute_name(self, written: str) -> str:
        return (self.context.scope.expand(written, attribute=True) if self.grammar.has_namespaces else None) or written

    def attribute_types(self, written: str) -> list[AttributeType]:
        return start_of(self.types).attributes_named(self.attribute_name(written))

    def after_attributes(self, values: Mapping[str, str]) -> State:
        """The state once these attributes are read. Those that do not fit are passed over."""
        state = start_of(self.types)
        for written, value in values.items():
            named = state.attributes_named(self.attribute_name(written))
            fitting = [each for each in named if each.datatype.value(value, self.context) is not None]
            state = state.after(fitting or named) if named else state
        return state


def typed(grammar: Grammar, state: State, outer: Context, written: str, values: Mapping[str, str]) -> Typed:
    """A tag that comes in this state. A misplaced one has the types that its name has elsewhere."""
    scope = outer.scope.inside(values.items()) if values else outer.scope
    context = outer if scope is outer.scope else Context(scope, outer.dtd)
    name = (scope.expand(written) if grammar.has_namespaces else None) or written
    types = state.children_named(name) or tuple(grammar.by_name.get(name, ()))
    if values and any(each.refine for each in types):
        given = {scope.expand(n, attribute=True) or n: v for n, v in values.items() if not is_declaration(n)}
        if not grammar.steering.isdisjoint(given) or any(each.always_refined for each in types):
            with suppress(Refusal):
                types = tuple(each.refine(given, {}, context) if each.refine else each for each in types)
    return Typed(grammar, name, types, context)


def typed_tag(guide: Validation, tag: Token) -> Typed | None:
    frame = guide.stack_at(tag.start)
    values = attribute_values(tag, guide.entities)
    return typed(guide.grammar, frame.state, frame.around.context, tag.name, values) if frame else None


def typed_tokens(view: View, grammar: Grammar, tokens: Iterable[Token]) -> Iterator[tuple[Token, Typed | None]]:
    """Mended tokens from the root on, and for each start tag how the grammar reads it."""
    stack = [(state_of(grammar.start), Context(Scope(), view.entities.dtd))]
    inside: dict[tuple[ElementType, ...], State] = {}
    needs_values = cache(lambda state: any(each.always_refined for each in state.children))
    for token in tokens:
        found = None
        if token.kind is Kind.START or token.kind is Kind.EMPTY:
            state, context = stack[-1]
            is_plain = not (view.may_declare(token) or needs_values(state))
            values = {} if is_plain and ":" not in token.text else attribute_values(token, view.entities)
            found = typed(grammar, state, context, token.name, values)
            if fitting := state.children_named(found.name):
                stack[-1] = state.after(fitting), context
            if token.kind is Kind.START:
                if found.types not in inside:
                    inside[found.types] = start_of(found.types).forgiven
                stack.append((inside[found.types], found.context))
        elif token.kind is Kind.END and len(stack) > 1:
            stack.pop()
        yield token, found


def mended_tokens(
    view: View, holding: re.Pattern[str] | None = None, reach: float = inf, offset: int = 0
) -> Iterator[Token]:
    """The tokens of the whole text, or of the blocks from `offset` on that have a match and start within reach."""
    block, start = view.tree.blocks.at(offset)
    while start < reach:
        pulse(start / (len(view.buffer) or 1))
        if not holding or holding.search(view.buffer.slice(start, start + block.length)):
            yield from view.tree.block_tokens(block, start)
        if (following := block.following()) is None:
            return
        block, start = following, start + block.length


def named(types: Iterable[ElementType]) -> list[ElementType]:
    """Without those that only stand for a wildcard."""
    return [each for each in types if not each.names.is_wildcard]
