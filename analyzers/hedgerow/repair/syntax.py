"""Fixes for syntax errors that depend on more than the faulty token."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from hedgerow.repair import placing
from hedgerow.repair.local import around
from hedgerow.repair.site import Candidate, Site
from hedgerow.repair.smallest import smallest_roots
from hedgerow.repair.spelling import KNOWN_PREFIXES, attribute_text
from hedgerow.schema.grammar import AttributeType
from hedgerow.schema.patterns import symbols
from hedgerow.syntax import codes, tag_edits
from hedgerow.syntax.layout import indentation
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.syntax.namespaces import Scope
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.prolog import read_prolog
from hedgerow.syntax.recovery import TEXT
from hedgerow.text.diagnostics import Code, Problem, Span
from hedgerow.text.edits import Edit, Fix
from hedgerow.text.wording import likely_meant
from hedgerow.validation import codes as validity

_MOST_PLACES = 6


def _candidate(title: str, penalty: float, *edits: Edit) -> Candidate:
    return Candidate(Fix(title, edits), penalty)


def _renamed(span: Span, name: str) -> Edit:
    return Edit(span.start, span.end, name)


def _text(span: Span) -> str:
    return span.buffer.slice(span.start, span.end)


def _unclosed(site: Site, problem: Problem) -> Iterator[Candidate]:
    element = site.view.element_at(problem.span.start)
    buffer, tag, name = site.view.buffer, element.tag, element.name
    end = element.end_tag.start
    if not buffer.slice(tag.end, end).strip():
        is_empty = any(each.grammar.holds(name, TEXT) is False for each in site.validations)
        yield _candidate(f"Close <{name}> with '/>'", 1 - 2 * is_empty, Edit(tag.end - 1, tag.end - 1, "/"))
    yield _candidate(f"Insert </{name}>", 0, _end_tag(element, end))
    parent = element.parent
    assert parent is not None
    # The other places are tried in case the schema disagrees with the layout.
    earlier = around(element, end - 1, _MOST_PLACES, 0)[0][:-1]
    later = [node for node in around(parent, end, 0, _MOST_PLACES)[0] if node.start >= end]
    for nodes in (reversed(earlier), later):
        for number, node in enumerate(nodes):
            after = f"<{node.name}>" if isinstance(node, Element) else "the text"
            yield _candidate(f"Insert </{name}> after {after}", 2 + number, _end_tag(element, node.end))
    for other in site.errors_in(tag.end, end + 2000):
        if (
            other.code is codes.UNCLOSED_ELEMENT
            and buffer.slice(other.span.start - 1, other.span.end + 1) == f"<{name}>"
        ):
            yield _candidate(
                f"Change the next <{name}> to </{name}>", -1, Edit(other.span.start, other.span.start, "/")
            )
            break


def _end_tag(element: Element, offset: int) -> Edit:
    """An end tag after the content that ends at `offset`: on a line of its own if the content has its own lines."""
    buffer, text = element.view.buffer, f"</{element.name}>"
    offset = max(element.tag.end, offset - len(placing.blanks_before(buffer, offset)))
    indent = indentation(buffer, element.start)
    following = placing.blanks_after(buffer, offset)
    if indent is not None:
        # The line on which it stood may still be there.
        left = re.search(rf"[\r\n]{indent}(?=[\r\n])" if indent else r"(?:\n|\r(?!\n))(?=[\r\n])", following)
        opens_line = placing.breaks_line(placing.blanks_after(buffer, element.tag.end))
        if left and (indent or opens_line):
            return Edit(offset + left.end(), offset + left.end(), text)
        if opens_line and offset > element.tag.end:
            return Edit(offset, offset, buffer.newline + indent + text)
    return Edit(offset, offset, text)


def _mismatched(site: Site, problem: Problem) -> Iterator[Candidate]:
    opening, other = problem.details["opening"], problem.details["other_end"]
    assert isinstance(opening, Span)
    start, end = _text(opening), _text(problem.span)
    if isinstance(other, Span):
        yield _candidate(f"Put </{start}> before </{end}>", 0, _renamed(problem.span, start), _renamed(other, end))
    else:
        yield _candidate(f"Change </{end}> to </{start}>", 0, _renamed(problem.span, start))
        yield _candidate(f"Change <{start}> to <{end}>", 1, _renamed(opening, end))


def _stray(site: Site, problem: Problem) -> Iterator[Candidate]:
    tag, orphans, name = problem.details["tag"], problem.details["orphans"], _text(problem.span)
    assert isinstance(tag, Span) and isinstance(orphans, int)
    buffer = tag.buffer
    yield _candidate(f"Remove </{name}>", 1, placing.taken_out(buffer, tag.start, tag.end))
    indent = indentation(buffer, tag.start)
    nodes = around(site.view.element_at(tag.start), tag.start - 1, 3 * _MOST_PLACES, 0)[0]
    nodes = [node for node in nodes if orphans < node.end <= tag.start]
    first = len(nodes) - 1
    if indent is not None:
        shallow = [
            i
            for i, n in enumerate(nodes)
            if (own := indentation(buffer, n.start)) is not None and len(own) <= len(indent)
        ]
        first = shallow[-1] + 1 if shallow else 0
    for index in sorted(range(len(nodes)), key=lambda index: abs(index - first))[: 2 * _MOST_PLACES]:
        node = nodes[index]
        start = placing.trimmed_range(node)[0]
        gap = placing.line_gap(buffer, start) if indent is not None else ""
        edit = Edit(start - len(gap), start - len(gap), (gap and buffer.newline + (indent or "")) + f"<{name}>")
        before = f"<{node.name}>" if isinstance(node, Element) else "the text"
        yield _candidate(f"Insert <{name}> before {before}", abs(index - first) + 2 * (indent is None), edit)


def _undeclared_prefix(site: Site, problem: Problem) -> Iterator[Candidate]:
    prefix = _text(problem.span)
    element = site.view.element_at(problem.span.start)
    root = site.view.root
    if root is None or problem.details.get("prefix") != prefix:
        return
    in_name = problem.span.start == element.tag.name_start
    spans = [problem.span]
    if in_name and element.end_tag.name == element.name:
        spans.append(Span(problem.span.buffer, element.end_tag.name_start, element.end_tag.name_start + len(prefix)))
    for meant in likely_meant(prefix, filter(None, element.scope.bindings)):
        yield _candidate(f"Change the prefix '{prefix}' to '{meant}'", 0, *(_renamed(span, meant) for span in spans))
    local = re.match(r":([^\s=/>]*)", site.view.buffer.slice(problem.span.end, problem.span.end + 200))
    namespaces = [KNOWN_PREFIXES.get(prefix), *_namespaces_with(site, local[1] if local else "")]
    for number, namespace in enumerate(dict.fromkeys(filter(None, namespaces))):
        text = attribute_text(f"xmlns:{prefix}", namespace)
        for penalty, holder in enumerate((root, element), 1):
            yield _candidate(f"Declare{text}", penalty + number, tag_edits.add_attributes(holder.tag, text))
    yield _candidate(f"Remove the prefix '{prefix}'", 9, *(Edit(span.start, span.end + 1) for span in spans))


def _namespaces_with(site: Site, local: str) -> Iterator[str]:
    for validation in site.validations:
        for kind in validation.grammar.types:
            for names in (kind.names, *(each.names for each in symbols(kind.content, AttributeType))):
                yield from (namespace_of(name) for name in names.listed if local_of(name) == local)


def _late_declaration(site: Site, problem: Problem) -> Iterator[Candidate]:
    token = site.view.tree.locate(problem.span.start)[1]
    buffer = site.view.buffer
    if token is None or not token.start or token.name != "xml" or token.start > 100_000:
        return
    before = buffer.slice(0, token.start)
    removal = placing.taken_out(buffer, token.start, token.end)
    if not before.strip("\ufeff \t\r\n"):
        yield _candidate("Remove the white space before the XML declaration", 0, Edit(0, token.start))
    elif before.startswith("<?xml "):
        yield _candidate("Remove the second XML declaration", 0, removal)
    else:
        yield _candidate("Move the XML declaration to the start", 0, Edit(0, 0, token.text + buffer.newline), removal)


def _no_root(site: Site, problem: Problem) -> Iterator[Candidate]:
    buffer = site.view.buffer
    for validation in site.validations if problem.span.end == 0 else ():
        for sketch in smallest_roots(validation.grammar)[:_MOST_PLACES]:
            text = site.writer(validation).element(sketch, Scope(), buffer.newline, "  ") + buffer.newline
            title = f"Insert <{local_of(sketch.name)}>{', with placeholder values' * sketch.invents_value}"
            edit = Edit(len(buffer), len(buffer), text)
            yield Candidate(Fix(title, (edit,), sketch.size, invents_value=sketch.invents_value), 0)


def _not_standalone(site: Site, problem: Problem) -> Iterator[Candidate]:
    if promise := re.search(r"""standalone\s*=\s*["'](yes)""", site.view.buffer.slice(0, 500)):
        yield _candidate('Change to standalone="no"', 0, Edit(*promise.span(1), "no"))


def _other_doctype(site: Site, problem: Problem) -> Iterator[Candidate]:
    doctype, name = read_prolog(site.view.tree).doctype, _text(problem.span)
    if doctype and (written := re.match(r"<!DOCTYPE\s+([^\s\[>]+)", doctype.text)):
        edit = Edit(doctype.start + written.start(1), doctype.start + written.end(1), name)
        yield _candidate(f"Name '{name}' in the DOCTYPE", 5, edit)


BY_CODE: dict[Code, Callable[[Site, Problem], Iterator[Candidate]]] = {
    codes.UNCLOSED_ELEMENT: _unclosed,
    codes.MISMATCHED_END_TAG: _mismatched,
    codes.STRAY_END_TAG: _stray,
    codes.UNDECLARED_PREFIX: _undeclared_prefix,
    codes.DECLARATION: _late_declaration,
    codes.ROOT: _no_root,
    validity.STANDALONE: _not_standalone,
    validity.WRONG_ROOT: _other_doctype,
}
