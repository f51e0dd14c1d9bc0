"""Compile plain Schematron to a stylesheet, and run that on a document with no access to anything else."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from threading import Lock

from lxml import etree, isoschematron  # type: ignore[attr-defined]

from hedgerow.schema.locations import is_url, locate, short_name
from hedgerow.schema.resources import Resolver
from hedgerow.schema.schematron import codes
from hedgerow.schema.schematron.mirror import Mirror, new_parser, standalone_text
from hedgerow.schema.schematron.rules import HOOKS, PlainSchema
from hedgerow.schema.schematron.sources import XSLT, CannotRun, root_of
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.syntax.nodes import View
from hedgerow.text.diagnostics import Note, Problem, Span
from hedgerow.text.wording import listing, printable, quoted
from hedgerow.text.work import pulse

_SVRL = "http://purl.oclc.org/dsdl/svrl"
_NAMESPACES = {"xsl": XSLT, "svrl": _SVRL}
# Reading is let through only to reach `_Documents`, which answers every request itself.
_ACCESS = etree.XSLTAccessControl(  # type: ignore[call-arg]
    read_file=True, write_file=False, create_dir=False, read_network=False, write_network=False
)
_skeleton = Lock()


class Rules:
    """The check of a document. Raises CannotRun if the rules do not compile."""

    def __init__(self, schema: PlainSchema, span: Span, resolver: Resolver) -> None:
        self.assertions = schema.assertions
        self.other_functions = schema.other_functions
        self.span = span
        self.resolver = resolver
        # What `document()` may read depends on the workspace, so these rules must not be shared with another.
        resolver.read_content |= schema.reads_documents or bool(schema.other_functions)
        try:
            self.stylesheet = _stylesheet(schema.tree)
            self._transform(lambda *_: "")
        except etree.LxmlError as error:
            raise CannotRun(span, _reason(error)) from None

    def __call__(self, view: View) -> list[Problem]:
        root = view.root
        if root is None:
            return []
        url, place = None, self.span
        try:
            return self._run(Mirror(view, _url(view.buffer.path)))
        except Unavailable as error:
            why, url = str(error), error.url
        except (etree.LxmlError, ValueError) as error:
            why = _reason(error)
            if "Unregistered function" in why and self.other_functions:
                why = f"XPath 1.0 has no function {listing(map(quoted, self.other_functions))}"
                place = next(iter(self.other_functions.values()))
        note = Note(place, f"The rules in {short_name(place.buffer.path)}")
        return [replace(CannotRun(root.name_span, why, url).problem, related=(note,))]

    def _run(self, mirror: Mirror) -> list[Problem]:
        places: list[tuple[int, etree._Element, str]] = []

        def found(
            _: object, number: float, subject: list[etree._Element], attribute: str, context: list[etree._Element]
        ) -> str:
            pulse()
            places.append((int(number), (subject or context or [mirror.root])[0], str(attribute)))
            return ""

        report = self._transform(found)(mirror.root.getroottree())
        texts = (each.text or "" for each in report.iter(f"{{{_SVRL}}}text"))
        problems = []
        del places[self.resolver.policy.limits.diagnostics + 1 :]
        originals = mirror.originals({element for _, element, _ in places})
        for (number, element, attribute), text in zip(places, texts, strict=False):
            assertion = self.assertions[number]
            outcome = "does not hold" if assertion.code is codes.ASSERTION else "applies"
            message = printable(" ".join(text.split())) or f"The rule {quoted(assertion.test, 80)} {outcome}"
            note = Note(assertion.span, "The rule is stated here")
            span = originals[element].value_span(attribute) if attribute else originals[element].name_span
            problems.append(replace(assertion.code.at(span, message, note), severity=assertion.severity))
        return problems

    def _transform(self, found: Callable[..., str]) -> etree.XSLT:
        """A transform of its own for each run, since documents are checked in several threads."""
        parser = new_parser()
        parser.resolvers.add(_Documents(self.span.buffer.path, self.resolver))
        tree = etree.fromstring(self.stylesheet, parser, base_url=_url(self.span.buffer.path))
        return etree.XSLT(tree, extensions={(HOOKS, "found"): found}, access_control=_ACCESS)


class _Documents(etree.Resolver):
    """Serves `document()`. It never returns None, which would hand the request to libxml2."""

    def __init__(self, base: str, resolver: Resolver) -> None:
        super().__init__()
        self.base = base
        self.resolver = resolver

    def resolve(self, url: str, public_id: str | None, context: object) -> object:  # type: ignore[override]
        buffer = self.resolver.load(Address(locate(url, self.base), None, self.base, derived=True), content=True)
        try:
            view = root_of(buffer, self.resolver).view
        except CannotRun as error:
            raise ValueError(f"{quoted(short_name(buffer.path))} is not well-formed: {error}") from None
        return self.resolve_string(standalone_text(view), context, base_url=_url(buffer.path))


def _stylesheet(schema: etree._Element) -> bytes:
    with _skeleton:
        tree = isoschematron.iso_svrl_for_xslt1(schema, **{"generate-fired-rule": "'false'"})
    # The hook gives the places. The skeleton's own paths take time in proportion to a node's siblings.
    for needless in ("//xsl:attribute[@name = 'location']", "//svrl:active-pattern"):
        for element in tree.xpath(needless, namespaces=_NAMESPACES):
            element.getparent().remove(element)
    # The skeleton guesses which kinds of node the rules are about, and never visits text.
    contexts = " ".join(rule.get("context", "") for rule in schema.iter("{*}rule"))
    visited = ["node()" if "(" in contexts else "*", *["@*"] * ("@" in contexts or "attribute" in contexts)]
    for step in tree.xpath("/*/xsl:template[starts-with(@mode, 'M')]/xsl:apply-templates", namespaces=_NAMESPACES):
        step.set("select", "|".join(visited))
    return etree.tostring(tree.getroot())


def _url(path: str) -> str:
    return path if is_url(path) else Path(os.path.abspath(path)).as_uri()


def _reason(error: Exception) -> str:
    return printable(" ".join(str(error).split()))
