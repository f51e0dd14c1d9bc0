"""Run compiled rules on a document, and put what they say at its places."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from lxml import etree

from hedgerow.schema.locations import short_name
from hedgerow.schema.resources import Resolver
from hedgerow.schema.schematron import codes
from hedgerow.schema.schematron.mirror import Mirror
from hedgerow.schema.schematron.model import CannotRun, Failure, Finding, Schema
from hedgerow.schema.schematron.sources import root_of
from hedgerow.schema.schematron.xpath1 import BeyondXPath1, XPath1Rules
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.syntax.nodes import View
from hedgerow.text.diagnostics import Note, Problem, Span
from hedgerow.text.wording import printable, quoted

if TYPE_CHECKING:
    from hedgerow.schema.schematron.xpath3 import XPath3Rules

_READS = re.compile(r"\bdoc(ument|-available)?\b|function-lookup")


class Rules:
    """The check of a document. Raises CannotRun if the rules do not compile.

    `version` is the XPath that they are written in: 1, 3, or None for the first that can read them.
    """

    def __init__(self, schema: Schema, version: int | None, span: Span, resolver: Resolver) -> None:
        self.span = span
        self.resolver = resolver
        # What `document()` may read depends on the workspace, so these rules must not be shared with another.
        resolver.read_content |= any(_READS.search(each.text) for each in schema.expressions())
        self.engine = _engine(schema, version, span)

    def __call__(self, view: View) -> list[Problem]:
        root = view.root
        if root is None:
            return []
        results: list[Finding | Failure] = []

        def report(result: Finding | Failure) -> None:
            if len(results) <= self.resolver.policy.limits.diagnostics:
                results.append(result)

        try:
            mirror = Mirror(view)
            self.engine.run(mirror.root, self._read, report)
        except (Unavailable, etree.LxmlError, ValueError) as error:
            why = printable(" ".join(str(error).split()))
            note = Note(self.span, f"The rules in {short_name(self.span.buffer.path)}")
            return [replace(CannotRun(root.name_span, why, getattr(error, "url", None)).problem, related=(note,))]
        originals = mirror.originals({each.element for each in results})
        return [_problem(each, originals[each.element].value_span(each.attribute)) for each in results]

    def _read(self, location: str) -> View:
        buffer = self.resolver.load(Address(location, None, self.span.buffer.path, derived=True), content=True)
        try:
            return root_of(buffer, self.resolver).view
        except CannotRun as error:
            why = f"{quoted(short_name(buffer.path))} is not well-formed: {error}"
            raise Unavailable(codes.NOT_RUN, why) from None


def _engine(schema: Schema, version: int | None, span: Span) -> XPath1Rules | XPath3Rules:
    if version != 3:
        try:
            return XPath1Rules(schema, span)
        except BeyondXPath1:
            if version == 1:
                raise
    from hedgerow.schema.schematron.xpath3 import XPath3Rules

    return XPath3Rules(schema, span)


def _problem(result: Finding | Failure, span: Span) -> Problem:
    if isinstance(result, Failure):
        message = f"The Schematron expression {result.expression.shown} cannot be evaluated here: {result.why}"
        note = Note(result.expression.span, "The expression is stated here")
        return codes.NOT_RUN.at(span, printable(message), note, url=result.url)
    assertion, values = result.assertion, iter(result.values)
    text = "".join(part if isinstance(part, str) else next(values) for part in assertion.message)
    outcome = "applies" if assertion.speaks_if else "does not hold"
    message = printable(" ".join(text.split())) or f"The rule {assertion.test.shown} {outcome}"
    note = Note(assertion.span, "The rule is stated here")
    return replace(assertion.code.at(span, message, note), severity=assertion.severity)
