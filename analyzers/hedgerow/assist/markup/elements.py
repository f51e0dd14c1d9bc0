"""Complete start and end tags, from the state in which the validator meets them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

from hedgerow.assist import snippets
from hedgerow.assist.graph.guide import seen_children
from hedgerow.assist.items import Category, Completion
from hedgerow.assist.markup import nearby
from hedgerow.assist.markup.cursor import Part, surplus
from hedgerow.assist.markup.describing import about_element
from hedgerow.assist.markup.request import Request
from hedgerow.assist.markup.skeletons import skeleton
from hedgerow.schema.automaton import State, start_of
from hedgerow.schema.grammar import ElementType, Grammar
from hedgerow.syntax.layout import indentation
from hedgerow.syntax.names import NAME
from hedgerow.syntax.nodes import Element
from hedgerow.validation.frames import Frame
from hedgerow.validation.messages import spelt

_FINISHED = re.compile(rf"\s*/?>|\s+{NAME}\s*=\s*[\"']")
_NEXT_TAG = re.compile(rf"<(/?)({NAME})")


def start_tags(request: Request) -> Iterator[Completion]:
    if not request.frames:
        return
    cursor = request.cursor
    guide, frame = request.frames[0]
    if frame.depth == 0 and _has_other_root(request):
        return
    opening, end, is_new = _extent(request)
    breaks_lines = indentation(cursor.buffer, min(cursor.start, cursor.tag_start)) is not None or frame.depth == 0
    scope = frame.around.scope
    allowed = allowed_children(frame.state)
    for other, its in request.frames[1:]:
        allowed = {n: each for n, each in allowed.items() if _fits(other.grammar, its, spelt(n, scope), n)}
    ranks = _ranks(request, allowed)
    for name in sorted(allowed, key=ranks.__getitem__):
        kind, label = allowed[name], spelt(name, scope)
        snippet = opening + label
        if is_new and request.preferences.closes_tags:
            snippet = opening + skeleton(guide.grammar, kind, name, scope, request.preferences.quote, breaks_lines)
        about = partial(about_element, kind, name, frame.around.context, request.preferences)
        detail = "needed here" if ranks[name] == 0 else ""
        yield Completion(label, Category.ELEMENT, cursor.start, end, snippet, detail, about)
    wildcards = [each for each in frame.state.children if each.names.is_wildcard]
    seen = seen_children(request) if wildcards else {}
    for label in dict.fromkeys([*seen, *nearby.element_names(cursor)]) if wildcards else ():
        if all(_fits(each.grammar, its, label) for each, its in request.frames):
            closes = is_new and request.preferences.closes_tags
            snippet = opening + snippets.literal(label) + (f">$0</{snippets.literal(label)}>" if closes else "")
            yield Completion(label, Category.ELEMENT, cursor.start, end, snippet, seen.get(label, ""))


def allowed_children(state: State) -> dict[str, ElementType]:
    """The names that may come next, in the schema's order."""
    names = (name for each in state.children for name in each.names.listed)
    usable = ((name, each) for name in names for each in state.children_named(name) if not start_of([each]).is_dead)
    allowed: dict[str, ElementType] = {}
    for name, kind in usable:
        allowed.setdefault(name, kind)
    return allowed


def end_tags(request: Request) -> Iterator[Completion]:
    cursor = request.cursor
    for _, frame in request.frames[:1]:
        name = snippets.literal(frame.name)
        if frame.depth and cursor.part is Part.END_TAG:
            snippet = name + ("" if cursor.following().lstrip(" \t").startswith(">") else ">")
            yield Completion(frame.name, Category.ELEMENT, cursor.start, cursor.end, snippet)
        elif frame.depth and surplus(request.document.tree, frame.name) > 0:
            opening, end, is_new = _extent(request)
            if is_new:
                yield Completion(f"/{frame.name}", Category.ELEMENT, cursor.start, end, f"{opening}/{name}>")


def _has_other_root(request: Request) -> bool:
    top = request.document.view().document.children_from(0)
    return any(isinstance(each, Element) and each.start != request.cursor.start - 1 for each in top)


def _extent(request: Request) -> tuple[str, int, bool]:
    """What must come before the name, where the text to replace ends, and whether the tag is yet to be written."""
    cursor = request.cursor
    if cursor.part is Part.CONTENT:
        return "<", cursor.offset, True
    following = cursor.following()
    if not _FINISHED.match(following):
        # A word after the cursor is text that was there before.
        return "", cursor.offset, True
    # An editor that pairs brackets has put the `>` there.
    element = request.document.view().element_at(cursor.tag_start)
    if following.startswith(">") and not (cursor.name and element.end_tag.text):
        return "", cursor.end + request.preferences.closes_tags, True
    return "", cursor.end, False


def _fits(grammar: Grammar, frame: Frame, written: str, name: str = "") -> bool:
    if not (grammar.has_namespaces and name.startswith("{")):
        name = (frame.around.scope.expand(written) if grammar.has_namespaces else None) or written
    types = frame.state.children_named(name)
    return bool(types) and not start_of(types).is_dead


def _ranks(request: Request, allowed: dict[str, ElementType]) -> dict[str, int]:
    """0 for what the following text waits for, 1 for what it can follow, and 2 for the rest."""
    guide, frame = request.frames[0]
    following = _NEXT_TAG.search(request.cursor.following(2_000))
    goal = None
    if following and not following[1]:
        goal = (frame.around.scope.expand(following[2]) if guide.grammar.has_namespaces else None) or following[2]

    def reaches(state: State) -> bool:
        return bool(state.complete if goal is None else state.children_named(goal))

    state = frame.state
    ranks = {name: 2 - reaches(state.after(state.children_named(name))) for name in allowed}
    if frame.depth and not reaches(state) and (way := state.way_to(goal)) and way[0]:
        first = [name for name in way[0][0].names.listed if name in ranks]
        ranks |= dict.fromkeys([name for name, rank in ranks.items() if rank == 1] or first, 0)
    return ranks
