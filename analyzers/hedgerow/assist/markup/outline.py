"""The elements of a document as an outline, and its ranges that fold.

Both go level by level, so that a cap costs a large file its details rather than its second half.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator

from hedgerow.assist.items import Category, Symbol
from hedgerow.syntax.names import local_of
from hedgerow.syntax.nodes import Element, Leaf, View
from hedgerow.syntax.tokens import Kind
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import printable
from hedgerow.text.work import pulse

_NAMING = ("name", "id", "xml:id", "ref", "key", "match", "value", "href")
_TITLES = ("title", "name", "head", "artifactId")
_LONGEST_DETAIL = 60
# Clients and encoders follow an outline by recursion.
_DEEPEST = 60
_MOST_VISITED = 30_000
_LONG = 2_000
_REGION = re.compile(r"\s*#(end)?region\b")


def element_symbols(view: View, most: int) -> list[Symbol]:
    top: list[Symbol] = []
    pending = deque([(view.document, top)])
    while pending:
        parent, siblings = pending.popleft()
        for each in parent.children_from(0):
            if isinstance(each, Element) and not each.from_entity:
                if (most := most - 1) < 0:
                    return top
                pulse()
                span = Span(view.buffer, each.start, each.end)
                siblings.append(Symbol(each.name, Category.ELEMENT, span, each.name_span, _detail(each)))
                if each.tag.kind is Kind.START and each.depth < _DEEPEST:
                    pending.append((each, siblings[-1].children))
    return top


def _detail(element: Element) -> str:
    """What tells it from its siblings: a naming attribute, a title, or its own short text."""
    values = {each.name: each.raw for each in element.tag.attributes}
    text = next((values[name] for name in _NAMING if name in values), "")
    if not text or "name" not in values:
        for _, child in zip(range(6), element.children_from(0), strict=False):
            if isinstance(child, Leaf) and child.is_text and not child.is_blank:
                text = text or child.value
                break
            if isinstance(child, Element) and local_of(child.name) in _TITLES and child.end - child.start < _LONG:
                text = child.text.strip() or text
                break
    text = " ".join(text[: 4 * _LONGEST_DETAIL].split())
    return printable(text if len(text) <= _LONGEST_DETAIL else text[:_LONGEST_DETAIL] + "…")


def element_folds(view: View) -> Iterator[tuple[int, int, str | None]]:
    """Where each range starts, where its closing markup starts, and its kind."""
    pending = deque([view.document])
    left = _MOST_VISITED
    while pending:
        regions = []
        for each in pending.popleft().children_from(0):
            if (left := left - 1) < 0:
                return
            pulse()
            if each.from_entity or (isinstance(each, Leaf) and each.kind is Kind.TEXT):
                continue
            if isinstance(each, Leaf) and each.kind is Kind.COMMENT and (region := _REGION.match(each.value)):
                if not region[1]:
                    regions.append(each.start)
                elif regions:
                    yield regions.pop(), each.start, "region"
            elif each.end - each.start > _LONG or re.search(r"[\r\n]", view.buffer.slice(each.start, each.end)):
                if isinstance(each, Element):
                    pending.append(each)
                    yield each.start, each.end_tag.start, None
                else:
                    yield each.start, each.end - 1, "comment" if each.kind is Kind.COMMENT else None
