"""Lay out an XML document. Nothing changes inside an element that holds text, or whose markup is broken."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.assist.formatting.dtds import dtd_edits
from hedgerow.assist.formatting.style import Style, has_break, respaced
from hedgerow.assist.formatting.survey import Box, Survey
from hedgerow.assist.formatting.tags import tag_edits
from hedgerow.syntax.names import BLANKS
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.text.edits import Edit
from hedgerow.workspace.languages import Language
from hedgerow.workspace.xml_document import XmlDocument

_SUBSET = re.compile(r"""(?:[^"'\[]++|"[^"]*+"|'[^']*+')*+\[(.*)\]\s*>""", re.DOTALL)
# Indenting deeper than this helps no reader, and its cost grows with the square of the depth.
_DEEPEST = 100
_MARGIN = 10_000


class _Level(NamedTuple):
    box: Box
    is_free: bool
    is_sealed: bool
    """Inside text or a broken part, where not even `xml:space="default"` opens a way in."""
    is_preserved: bool
    indent: str


def document_edits(document: XmlDocument, style: Style, start: int, end: int) -> list[Edit]:
    """Only those from `start` to `end` can be relied on."""
    document.known_problems()
    if document.tree.recovery.gave_up:
        return []
    survey = _survey_near(document, style, start, end) or Survey(document, style)
    return list(_edits(survey, style, document.buffer.newline))


def _survey_near(document: XmlDocument, style: Style, start: int, end: int) -> Survey | None:
    """Spare a large file the reading, if the schema vouches for the elements that reach beyond the part."""
    # In RELAX NG, an element's type may depend on the siblings before it.
    is_local = all(each.language in (Language.DTD, Language.XSD) for each in document.schemas if each.grammar)
    if not is_local or end - start + 4 * _MARGIN > len(document.buffer):
        return None
    survey = Survey(document, style, (max(0, start - _MARGIN), end + _MARGIN))
    view = survey.view
    around = (tag for at in (start, end) for tag in view.open_at(at))
    for tag in around:
        is_cut = tag.start < start - _MARGIN or view.element_at(tag.start).end > end + _MARGIN
        if is_cut and not survey.boxes[tag.start].is_structure:
            return None
    return survey


def _edits(survey: Survey, style: Style, newline: str) -> Iterator[Edit]:
    is_free = survey.is_free(survey.top)
    stack = [_Level(survey.top, is_free, False, False, "")]
    previous: Token | None = None
    for gap, token, following in _with_gaps(survey.tokens()):
        level, kind = stack[-1], token.kind
        box = survey.boxes.get(token.start) if kind is Kind.START or kind is Kind.EMPTY else None
        is_end = kind is Kind.END and len(stack) > 1
        indent = stack[-2].indent if is_end else level.indent
        if level.is_free and previous is not None and not (box and box.is_broken and len(stack) > 1):
            if style.minifies:
                new = ""
            elif (kind is Kind.COMMENT and gap and not has_break(gap)) or (is_end and not level.box.has_markup):
                new = newline + indent if has_break(gap) else gap
            else:
                new = style.line_breaks(gap, newline) + indent
            yield from respaced(token.start - len(gap), gap, new)
        if box is not None:
            if level.is_free and not box.is_broken:
                yield from _tag(token, following, indent, style, newline)
            if kind is Kind.START:
                stack.append(_inside(level, box, survey, len(stack)))
        elif is_end:
            stack.pop()
            if stack[-1].is_free and not level.box.is_broken and not (previous and _collapses(previous, token, style)):
                yield from respaced(token.name_end, token.text[token.name_end - token.start : -1], "")
        elif kind is Kind.DOCTYPE and level.is_free and (subset := _SUBSET.fullmatch(token.text)):
            yield from dtd_edits(subset[1], token.start + subset.start(1), style, newline, is_subset=True)
        previous = token
    if previous is not None and is_free and survey.part is None:
        gap = survey.view.buffer.slice(previous.end, len(survey.view.buffer))
        yield from respaced(previous.end, gap, newline * has_break(gap))


def _inside(outer: _Level, box: Box, survey: Survey, depth: int) -> _Level:
    is_preserved = box.space == "preserve" or (outer.is_preserved and box.space != "default")
    is_sealed = outer.is_sealed or not survey.is_free(box)
    indent = outer.indent + survey.style.indent * (depth <= _DEEPEST)
    return _Level(box, not (is_sealed or is_preserved), is_sealed, is_preserved, indent)


def _tag(tag: Token, following: Token | None, indent: str, style: Style, newline: str) -> Iterator[Edit]:
    collapses = following is not None and _collapses(tag, following, style)
    expands = tag.kind is Kind.EMPTY and style.empty_elements == "expand"
    if " " in tag.text or has_break(tag.text) or "\t" in tag.text or collapses or expands or style.space_before_slash:
        yield from tag_edits(tag, indent, style, newline, collapses or (tag.kind is Kind.EMPTY and not expands))
    if expands:
        yield Edit(tag.end, tag.end, f"</{tag.name}>")
    elif collapses and following is not None:
        yield Edit(following.start, following.end)


def _collapses(tag: Token, following: Token, style: Style) -> bool:
    is_pair = tag.kind is Kind.START and following.kind is Kind.END and tag.end == following.start
    return is_pair and style.empty_elements == "collapse"


def _with_gaps(tokens: Iterator[Token]) -> Iterator[tuple[str, Token, Token | None]]:
    """Each token that is not blank, with the white space before it and the next such token."""
    gap = ""
    held: tuple[str, Token] | None = None
    for token in tokens:
        after = ""
        if token.kind is Kind.TEXT:
            text, core = token.text, token.text.strip(BLANKS)
            lead = len(text) - len(text.lstrip(BLANKS))
            gap, after = gap + text[:lead], text[lead + len(core) :]
            if not core:
                continue
            token = Token(Kind.TEXT, token.start + lead, core)
        if held is not None:
            yield *held, token
        held, gap = (gap, token), after
    if held is not None:
        yield *held, None
