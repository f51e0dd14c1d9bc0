"""A namespace prefix: its declaration, and the names in its scope that use it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from hedgerow.assist.items import Refused, Replacement, Subject
from hedgerow.assist.markup.spot import Spot
from hedgerow.schema.builtin import XSLT
from hedgerow.syntax.names import expanded, is_local_name, namespace_of
from hedgerow.syntax.namespaces import RELAX_NG, XSD, XSI
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import quoted
from hedgerow.text.work import pulse

_MOST_LISTED = 5_000
# In these vocabularies, the attributes other than those listed hold names or paths.
_NAMING = {
    XSD: ("value", "default", "fixed", "namespace", "targetNamespace", "schemaLocation", "source"),
    XSLT: ("href", "namespace", "regex"),
    RELAX_NG: ("href", "ns", "datatypeLibrary"),
}
_PREFIX_LISTS = ("exclude-result-prefixes", "extension-element-prefixes", "stylesheet-prefix", "result-prefix")


def prefix_subject(spot: Spot, offset: int) -> Subject | None:
    buffer, start = spot.span.buffer, spot.span.start
    prefix, colon, local = buffer.slice(start, spot.span.end).partition(":")
    if prefix == "xmlns" and colon:
        prefix, start = local, start + len("xmlns:")
    elif not colon or offset > start + len(prefix):
        return None
    declaration = f"xmlns:{prefix}"
    owner = next((each for each in (spot.element, *spot.element.ancestors()) if declaration in each.values), None)
    written = owner.written(declaration) if owner else None
    if owner is None or written is None:
        return None
    span = Span(buffer, start, start + len(prefix))
    declared = Span(buffer, owner.start + written.start + len("xmlns:"), owner.start + written.name_end)

    def rename(name: str) -> list[Replacement]:
        if not is_local_name(name) or name in ("xml", "xmlns"):
            raise Refused(f"{quoted(name)} is not a possible prefix.")
        is_taken = name in owner.scope.bindings or f"xmlns:{name}" in buffer.slice(owner.start, owner.end)
        if is_taken and name != prefix:
            raise Refused(f"The prefix {quoted(name)} is already in use.")
        return [Replacement(each, name) for each in (declared, *_uses(owner, prefix))]

    return Subject(
        span,
        definitions=lambda: [declared],
        occurrences=lambda: [declared, *islice(_uses(owner, prefix), _MOST_LISTED)],
        highlights=lambda: [declared, span],
        rename=rename,
    )


def _uses(owner: Element, prefix: str) -> Iterator[Span]:
    view, end = owner.view, owner.end
    vocabulary = namespace_of(view.root.expanded_name) if view.root else ""
    qualified = re.compile(rf"""'[^']*'|(?<![\w.-])(?<![^:]:)({re.escape(prefix)}):(?=[^\W\d]|\*)""")
    depth, hidden_from = 0, None
    is_name_text = False
    for number, token in enumerate(view.tree.written_tokens(owner.start)):
        if token.start >= end:
            return
        if not number % 256:
            pulse()
        opens = token.kind in (Kind.START, Kind.EMPTY)
        if opens and number and hidden_from is None and any(a.name == f"xmlns:{prefix}" for a in token.attributes):
            hidden_from = depth
        depth += (token.kind is Kind.START) - (token.kind is Kind.END)
        starts = []
        if hidden_from is not None:
            hidden_from = hidden_from if depth > hidden_from else None
        elif opens or token.kind is Kind.END:
            starts = list(_in_tag(token, owner, prefix, qualified, vocabulary))
        elif is_name_text and token.kind is Kind.TEXT:
            starts = [token.start + each.start(1) for each in qualified.finditer(token.text) if each[1]]
        is_name_text = vocabulary == RELAX_NG and token.kind is Kind.START and token.name.endswith("name")
        yield from (Span(view.buffer, start, start + len(prefix)) for start in starts)


def _in_tag(token: Token, owner: Element, prefix: str, qualified: re.Pattern[str], vocabulary: str) -> Iterator[int]:
    if token.name.startswith(f"{prefix}:"):
        yield token.name_start
    is_own = namespace_of(owner.scope.expand(token.name) or "") == vocabulary
    for each in token.attributes if token.kind is not Kind.END and prefix in token.text else ():
        start = token.start + each.value_start
        if each.name.startswith(f"{prefix}:"):
            yield token.start + each.start
        if vocabulary == XSLT and each.name in _PREFIX_LISTS:
            yield from (start + word.start() for word in re.finditer(r"\S+", each.raw) if word[0] == prefix)
        elif not each.name.startswith("xmlns") and (
            (vocabulary in _NAMING and is_own and each.name not in _NAMING[vocabulary])
            or (vocabulary == XSLT and "{" in each.raw)
            or (each.name.endswith(":type") and owner.scope.expand(each.name) in (expanded(XSI, "type"), None))
        ):
            yield from (start + found.start(1) for found in qualified.finditer(each.raw) if found[1])
