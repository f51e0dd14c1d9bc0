"""`xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation`."""

from __future__ import annotations

import re

from hedgerow.schema import codes
from hedgerow.schema.grammar import Grammar
from hedgerow.syntax.namespaces import XSI
from hedgerow.syntax.start_tags import Given
from hedgerow.text.diagnostics import Problem
from hedgerow.text.wording import listing, quoted

_PAIRS, _SINGLE = HINTS = (f"{{{XSI}}}schemaLocation", f"{{{XSI}}}noNamespaceSchemaLocation")


def hinted(attribute: Given) -> list[tuple[str, str]]:
    """The namespaces and locations that an attribute names."""
    if attribute.expanded == _PAIRS:
        return re.findall(r"(\S+)\s+(\S+)", attribute.value)
    return [("", attribute.value.strip())] if attribute.expanded == _SINGLE and attribute.value.strip() else []


def unused_hint(attribute: Given, grammar: Grammar) -> list[Problem]:
    """For an attribute below the root, counted from the start of its tag. A namespace that is loaded needs no hint."""
    if grammar.namespaces is None or attribute.written is None:
        return []
    unused = [quoted(location, 80) for namespace, location in hinted(attribute) if namespace not in grammar.namespaces]
    message = f"Nothing is checked against {listing(unused)}: a schema is only loaded from a hint on the root"
    return [codes.UNUSED_HINT.within(attribute.written.start, attribute.written.name_end, message)] if unused else []
