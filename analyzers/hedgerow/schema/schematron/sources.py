"""Read the files that hold Schematron: a schema, what it includes, and grammars with rules inside."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from html import unescape

from hedgerow.schema.resources import Resolver
from hedgerow.schema.schematron import codes
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.syntax.namespaces import XML
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.parse import parse
from hedgerow.syntax.tokens import attributes_in
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import quoted

SCHEMATRON = "http://purl.oclc.org/dsdl/schematron"
XSLT = "http://www.w3.org/1999/XSL/Transform"
_GRAMMARS = ("http://www.w3.org/2001/XMLSchema", "http://relaxng.org/ns/structure/1.0")
_ROOT = re.compile(r"(?:[^<]++|<!--.*?-->|<[!?])*+(<([^\s/>]+)[^<]*)", re.DOTALL)
_MODULE = re.compile(
    r"<!--.*?(?:-->|\Z)|<(?:[\w.-]++:)?(?:include|externalRef|import|redefine|override)(\s[^<>]*+)>", re.DOTALL
)


class CannotRun(Exception):
    def __init__(self, span: Span, why: str, url: str | None = None) -> None:
        super().__init__(why)
        self.problem = codes.NOT_RUN.at(span, f"The Schematron rules were not run: {why}", url=url)


def kind_of(element: Element) -> str:
    """The local name of a Schematron element, or else ''."""
    name = element.expanded_name
    return local_of(name) if namespace_of(name) == SCHEMATRON else ""


def is_grammar(buffer: Buffer) -> bool:
    """Told from the root's tag alone, since most grammars hold no rules and need not be parsed again."""
    root = _ROOT.match(buffer.text)
    if root is None:
        return False
    prefix = root[2].rpartition(":")[0]
    declaration = f"xmlns:{prefix}" if prefix else "xmlns"
    # A namespace that comes from an entity is left to the parser.
    return any(each.name == declaration and each.raw in _GRAMMARS for each in attributes_in(root[1]))


def modules_with_rules(grammar: Buffer, resolver: Resolver) -> Iterator[Buffer]:
    """Those of a grammar's files that mention Schematron. The grammar itself reports any that cannot be read."""
    found = [grammar]
    seen = {grammar.path}
    for buffer in found:
        text = buffer.text
        if SCHEMATRON in text:
            yield buffer
        for tag in _MODULE.finditer(text):
            for attribute in attributes_in(tag[1] or ""):
                if attribute.name in ("href", "schemaLocation"):
                    with suppress(Unavailable):
                        module = resolver.load(Address(unescape(attribute.raw), None, buffer.path))
                        found += [module] * (module.path not in seen)
                        seen.add(module.path)


def root_of(buffer: Buffer, resolver: Resolver) -> Element:
    root, problems = parse(buffer, resolver.policy.limits, resolver)
    for problem in problems:
        if problem.is_error:
            raise CannotRun(problem.span, problem.message)
    if root is None:
        raise CannotRun(Span(buffer, 0, 0), "the file holds no element")
    return root


def top_level(root: Element) -> list[Element]:
    """The outermost Schematron elements, and XSLT keys, of a schema or a grammar."""
    if kind_of(root):
        return root.elements if kind_of(root) == "schema" else [root]
    if namespace_of(root.expanded_name) not in _GRAMMARS:
        raise CannotRun(root.name_span, f"the root must be <schema> in ISO Schematron's namespace, {SCHEMATRON}")
    found = []
    pending = [root]
    while pending:
        element = pending.pop()
        if kind_of(element) not in ("", "schema") or element.expanded_name == f"{{{XSLT}}}key":
            found.append(element)
        else:
            pending += reversed(element.elements)
    return found


class Includes:
    def __init__(self, resolver: Resolver) -> None:
        self.resolver = resolver
        self._roots: dict[str, Element] = {}
        self._steps = 0

    def count(self, element: Element, depth: int) -> None:
        """Includes and extensions may loop, or double at each step."""
        limits = self.resolver.policy.limits
        self._steps += 1
        if depth > limits.model_depth:
            raise CannotRun(element.name_span, f"<{element.name}> leads back to itself, or nests too deeply")
        if self._steps > limits.schema_modules:
            why = f"they are included or extended more than {limits.schema_modules:,} times (limit 'schema_modules')"
            raise CannotRun(element.name_span, why)

    def expanded(self, elements: list[Element], depth: int = 0) -> Iterator[Element]:
        """The elements, with what `include` and `extends href` stand for in their place."""
        for element in elements:
            kind = kind_of(element)
            if kind == "include" or (kind == "extends" and "href" in element.values):
                self.count(element, depth)
                target = self._target(element)
                is_container = kind == "extends" or kind_of(target) == "schema"
                yield from self.expanded(target.elements if is_container else [target], depth + 1)
            else:
                yield element

    def _target(self, element: Element) -> Element:
        address, _, fragment = element.values.get("href", "").partition("#")
        buffer, span = element.view.buffer, element.value_span("href")
        try:
            buffer = self.resolver.load(Address(address, None, buffer.path)) if address else buffer
        except Unavailable as error:
            raise CannotRun(span, str(error), error.url) from None
        if buffer.path not in self._roots:
            self._roots[buffer.path] = root_of(buffer, self.resolver)
        root = self._roots[buffer.path]
        for node in (root, *root.descendants()) if fragment else (root,):
            if isinstance(node, Element) and kind_of(node):
                ids = (node.attributes.get("id"), node.attributes.get(f"{{{XML}}}id"))
                if not fragment or fragment in ids:
                    return node
        raise CannotRun(span, f"{quoted(element.values.get('href', ''), 80)} leads to no Schematron element")
