"""The other side of a mistake: the least change of a DTD that accepts what the document has.

Every change only adds to what the DTD accepts, so no other document breaks. Text that comes from a
parameter entity is left alone, since other declarations may share it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, takewhile
from typing import NamedTuple

from hedgerow.repair.placing import line_gap
from hedgerow.schema.automaton import start_of, state_of
from hedgerow.schema.dtd.checks import ambiguity
from hedgerow.schema.dtd.compile import compile_dtd
from hedgerow.syntax.dtd import AttributeDeclaration, Dtd, ElementDeclaration, Model
from hedgerow.syntax.names import is_name_token
from hedgerow.syntax.nodes import Element, Leaf, View
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.edits import Edit
from hedgerow.text.wording import quoted
from hedgerow.validation import codes

_WIDER = {"": "?+*", "?": "*", "+": "*", "*": ""}
_NEARBY = 5_000
_FURTHEST = 200_000


class Widening(NamedTuple):
    title: str
    buffer: Buffer
    edits: tuple[Edit, ...]


def widenings(dtd: Dtd, view: View, problem: Problem) -> Iterator[Widening]:
    if problem.code.family != "valid" or problem.details.get("is_pinned"):
        return
    element = view.element_at(problem.span.start)
    on_child = problem.code in (codes.UNKNOWN_ELEMENT, codes.MISPLACED_ELEMENT, codes.MISSING_CHILD)
    on_child = on_child and not problem.details.get("at_end")
    owner = element.parent if on_child and element.parent else element
    declaration = dtd.elements.get(owner.name)
    if declaration is None or not _is_written(declaration.end, ">"):
        return
    if on_child or problem.code is codes.MISSING_CHILD:
        found = _children(dtd, declaration, owner, element if on_child else None)
    elif problem.code is codes.TEXT_NOT_ALLOWED:
        found = _text(declaration)
    else:
        found = _attribute(dtd, declaration, element, problem)
    for what, buffer, edits in islice(found, 1):
        yield Widening(f"Allow this in the DTD: {what}", buffer, edits)


def _is_written(span: Span, start: str) -> bool:
    return span.buffer.slice(span.start, span.end).startswith(start)


def _declare(after: ElementDeclaration, *declarations: str) -> Edit:
    buffer, end = after.end.buffer, after.end.end
    start = buffer.slice(0, after.span.start).rfind("<!ELEMENT")
    gap = line_gap(buffer, start) or (buffer.newline if after.external else "")
    return Edit(end, end, "".join(gap + each for each in declarations))


def _attribute(dtd: Dtd, owner: ElementDeclaration, element: Element, problem: Problem) -> Iterator[Widening]:
    declared = dtd.attributes.get(element.name, {})
    if problem.code is codes.MISSING_ATTRIBUTE:
        for each in declared.values():
            span = each.presence_span
            if each.span in (note.span for note in problem.related) and _is_written(span, "#REQUIRED"):
                yield Widening(f"make '{each.name}' optional", span.buffer, (Edit(span.start, span.end, "#IMPLIED"),))
    offset = problem.span.start - element.start
    for written in (each for each in element.tag.attributes if each.start <= offset < each.end):
        if problem.code is codes.UNKNOWN_ATTRIBUTE:
            edit = _declare(owner, f"<!ATTLIST {element.name} {written.name} CDATA #IMPLIED>")
            yield Widening(f"declare '{written.name}' for <{element.name}>", owner.end.buffer, (edit,))
        elif problem.code is codes.INVALID_VALUE and written.name in declared:
            yield from _value(declared[written.name], element.values[written.name])


def _value(declaration: AttributeDeclaration, value: str) -> Iterator[Widening]:
    kind, presence = declaration.type_span, declaration.presence_span
    if declaration.presence == "#FIXED":
        if _is_written(presence, "#FIXED ") and (declaration.type == "CDATA" or value in declaration.choices):
            edit = Edit(presence.start, presence.start + len("#FIXED "))
            yield Widening(f"let '{declaration.name}' differ from its default", presence.buffer, (edit,))
    elif not declaration.type and is_name_token(value) and _is_written(kind, "("):
        text = kind.buffer.slice(kind.start, kind.end)
        end = kind.start + len(text[:-1].rstrip())
        edit = Edit(end, end, (" | " if " | " in text else "|") + value)
        yield Widening(f"add {quoted(value)} to the values of '{declaration.name}'", kind.buffer, (edit,))


def _text(declaration: ElementDeclaration) -> Iterator[Widening]:
    model, span = declaration.model, declaration.model.span
    names = list(dict.fromkeys(each.name for each in model.names()))
    if _is_written(span, "EMPTY" if model.is_empty else "(") and "%" not in span.buffer.slice(span.start, span.end):
        edit = Edit(span.start, span.end, f"({' | '.join(['#PCDATA', *names])}){'*' * bool(names)}")
        yield Widening(f"let <{declaration.name}> hold text", span.buffer, (edit,))


def _children(dtd: Dtd, declaration: ElementDeclaration, owner: Element, child: Element | None) -> Iterator[Widening]:
    # The model is tried on the children from the first on, so the fault must not be far down a huge list.
    last = (child.start if child else owner.end) + _NEARBY
    if last - owner.start > _FURTHEST:
        return
    nodes = list(takewhile(lambda node: node.start < last, owner.children_from(0)))
    names = [node.name for node in nodes if isinstance(node, Element)]
    is_whole = last >= owner.end
    new = () if child is None or child.name in dtd.elements else (_declare(declaration, *_declarations(child, dtd)),)
    buffer = declaration.end.buffer
    if child is not None and new and (declaration.model.name == "ANY" or _accepts(declaration, names, is_whole)):
        yield Widening(f"declare <{child.name}>", buffer, new)
    variants = _variants(declaration.model, child.name if child else None)
    for model, edits in sorted(variants, key=lambda each: sum(len(e.text) + 3 * e.text.count("*") for e in each[1])):
        if _accepts(replace(declaration, model=model), names, is_whole) and (model.is_mixed or not ambiguity(model)):
            what = f"<{child.name}> here" if child else "these children"
            yield Widening(f"let <{owner.name}> hold {what}", buffer, (*edits, *new))


def _declarations(element: Element, dtd: Dtd) -> Iterator[str]:
    has_text = any(isinstance(node, Leaf) for node in element.children)
    yield f"<!ELEMENT {element.name} {'ANY' if element.elements else '(#PCDATA)' if has_text else 'EMPTY'}>"
    for attribute in element.tag.attributes:
        if attribute.name not in dtd.attributes.get(element.name, {}):
            yield f"<!ATTLIST {element.name} {attribute.name} CDATA #IMPLIED>"


def _accepts(declaration: ElementDeclaration, names: list[str], is_whole: bool) -> bool:
    grammar = compile_dtd(Dtd(elements={declaration.name: declaration}))
    state = start_of(state_of(grammar.start).children)
    for name in names:
        state = state.after(state.children_named(name))
    return bool(state.complete) if is_whole else not state.is_dead


_Variant = tuple[Model, tuple[Edit, ...]]


def _variants(model: Model, name: str | None) -> Iterator[_Variant]:
    """Each model that is one small change wider."""
    span = model.span
    if model.is_keyword:
        for occurs in "?*" if name and _is_written(span, "EMPTY") else "":
            yield (
                Model(",", span, (Model(name or "", span, occurs=occurs),)),
                (Edit(span.start, span.end, f"({name}{occurs})"),),
            )
        return
    if not _is_written(span, "(" if model.items else model.name):
        return
    text = span.buffer.slice(span.start, span.end)
    end = span.end if model.items else span.end + len(model.occurs)
    close = span.start + len(text[: text.rfind(")")].rstrip())
    if model.is_mixed:
        star = () if model.occurs else (Edit(end, end, "*"),)
        if name:
            wider = replace(model, items=(*model.items, Model(name, span)), occurs="*")
            yield wider, (Edit(close, close, f" | {name}"), *star)
        return
    for occurs in _WIDER[model.occurs]:
        yield replace(model, occurs=occurs), (Edit(end - len(model.occurs), end, occurs),)
    if name and not model.items:
        either = Model("|", span, (replace(model, occurs=""), Model(name, span)), model.occurs)
        yield either, (Edit(span.start, span.start, "("), Edit(span.end, span.end, f" | {name})"))
    elif name and model.name == "|":
        yield replace(model, items=(*model.items, Model(name, span))), (Edit(close, close, f" | {name}"),)
    elif name:
        yield from _with_optional(model, name, close)
    for index, item in enumerate(model.items):
        for wider, edits in _variants(item, name):
            yield replace(model, items=(*model.items[:index], wider, *model.items[index + 1 :])), edits


def _with_optional(model: Model, name: str, close: int) -> Iterator[_Variant]:
    for index in range(len(model.items) + 1):
        following = model.items[index] if index < len(model.items) else None
        if following is None or _is_written(following.span, "(" if following.items else following.name):
            for occurs in "?*":
                items = (*model.items[:index], Model(name, model.span, occurs=occurs), *model.items[index:])
                at, text = (following.span.start, f"{name}{occurs}, ") if following else (close, f", {name}{occurs}")
                yield replace(model, items=items), (Edit(at, at, text),)
