"""The elements of a document as an outline, and its ranges that fold.

In both, a cap costs a large file its details rather than its second half. Neither makes nodes:
those refer to each other, and collecting thousands of them would stall a later keystroke.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator

from hedgerow.assist.items import Category, Symbol
from hedgerow.assist.markup.guide import mended_tokens
from hedgerow.syntax.blocks import Block, Role
from hedgerow.syntax.nodes import View
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.syntax.tree import Tree
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import printable
from hedgerow.text.work import pulse

_NAMING = ("name", "id", "xml:id", "ref", "key", "match", "value", "href")
# A title among the first children, or else the element's own text.
_HEADING = re.compile(
    r"(?:\s*+<[^<>/]++>[^<]*+</[^<>]++>){0,2}?\s*+<((?:\w+:)?(?:title|name|head|artifactId))(?:\s[^<>]*)?(?<!/)>(.*?)</\1>"
    r"|([^<]*)",
    re.DOTALL,
)
_LONGEST_DETAIL = 60
# Clients and encoders follow an outline by recursion.
_DEEPEST = 60
# Further on, only the elements that are longer than a block fold.
_FOLDING_REACH = 1_000_000
_REGION = re.compile(r"<!--\s*#(end)?region\b")


def element_symbols(view: View, most: int) -> list[Symbol]:
    buffer = view.buffer
    top: list[Symbol] = []
    pending = deque([(0, len(buffer), top, 1)])
    while pending:
        first, last, siblings, depth = pending.popleft()
        for tag, content_end, end in _children(view.tree, first, last):
            if (most := most - 1) < 0:
                return top
            name = Span(buffer, tag.name_start, tag.name_end)
            detail = _detail(buffer, tag, content_end)
            siblings.append(Symbol(tag.name, Category.ELEMENT, Span(buffer, tag.start, end), name, detail))
            if content_end > tag.end and depth < _DEEPEST:
                pending.append((tag.end, content_end, siblings[-1].children, depth + 1))
    return top


def _children(tree: Tree, offset: int, stop: int) -> Iterator[tuple[Token, int, int]]:
    """The start tag of each element at one level, where its content ends, and where it ends."""
    while offset < stop:
        block, start = tree.blocks.at(offset)
        spanning = [start + tag.offset for tag in block.outline if tag.role is not Role.CLOSE]
        opened: list[Token] = []
        for token in tree.block_tokens(block, start, offset - start):
            offset = token.end
            if token.kind is Kind.START and token.start in spanning:
                closing = block.closed_after()[len(spanning) - 1 - spanning.index(token.start)]
                offset = closing.start + closing.length
                yield token, offset - closing.length, offset
                break
            if token.kind is Kind.START:
                opened.append(token)
            elif token.kind is Kind.END and not opened:
                return
            elif token.kind is Kind.END or token.kind is Kind.EMPTY:
                tag = opened.pop() if token.kind is Kind.END else token
                if not opened:
                    pulse()
                    yield tag, max(tag.end, token.start), token.end


def _detail(buffer: Buffer, tag: Token, content_end: int) -> str:
    """What tells it from its siblings: a naming attribute, a title, or its own text."""
    values = {each.name: each.raw for each in tag.attributes}
    text = next((values[name] for name in _NAMING if name in values), "")
    if "name" not in values and (found := _HEADING.match(buffer.slice(tag.end, min(content_end, tag.end + 500)))):
        text = re.sub("<[^>]*>", "", found[2] or "").strip() or text or found[3] or ""
    text = " ".join(text[: 4 * _LONGEST_DETAIL].split())
    return printable(text if len(text) <= _LONGEST_DETAIL else text[:_LONGEST_DETAIL] + "…")


def element_folds(view: View) -> Iterator[tuple[int, int, str | None]]:
    """Where each range starts, where its closing markup starts, and its kind. The long ones come first."""
    yield from sorted(_long_elements(view.tree), key=lambda each: each[0] - each[1])
    opened: list[tuple[int, int]] = []
    regions = []
    breaks = 0
    for token in mended_tokens(view, reach=_FOLDING_REACH):
        kind = token.kind
        if kind is Kind.START:
            opened.append((token.start, breaks))
        elif kind is Kind.END and opened:
            start, before = opened.pop()
            if before < breaks:
                yield start, token.start, None
        elif kind is Kind.COMMENT and (region := _REGION.match(token.text)):
            if not region[1]:
                regions.append(token.start)
            elif regions:
                yield regions.pop(), token.start, "region"
        if "\n" in token.text or "\r" in token.text:
            breaks += 1
            if kind not in (Kind.TEXT, Kind.START, Kind.END, Kind.JUNK):
                yield token.start, token.end - 1, "comment" if kind is Kind.COMMENT else None


def _long_elements(tree: Tree) -> Iterator[tuple[int, int, None]]:
    """Those that hold a whole block. The blocks know their tags, so no text is read."""
    opened: list[tuple[int, int]] = []
    block: Block | None = tree.blocks.at(0)[0]
    start = number = 0
    while block is not None:
        pulse()
        for tag in block.outline:
            if tag.role is not Role.CLOSE:
                opened.append((start + tag.offset, number))
            elif opened and (first := opened.pop())[1] < number - 1:
                yield first[0], start + tag.offset, None
        start, number = start + block.length, number + 1
        block = block.following()
