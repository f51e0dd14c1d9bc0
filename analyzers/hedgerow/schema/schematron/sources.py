"""Read the files that hold Schematron: a schema, what it includes, and grammars with rules inside."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from html import unescape

from hedgerow.schema.resources import Resolver
from hedgerow.schema.schematron.model import CannotRun
from hedgerow.syntax.dtd import Address, Dtd, Unavailable
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.names import BLANKS, local_of, namespace_of
from hedgerow.syntax.namespaces import RELAX_NG, XML, XSD
from hedgerow.syntax.nodes import Element, Leaf, View
from hedgerow.syntax.parse import parse
from hedgerow.syntax.tokens import Kind, Token, attributes_in
from hedgerow.syntax.tree import Tree
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import quoted

SCHEMATRON = "http://purl.oclc.org/dsdl/schematron"
# That of Schematron 1.5, which DocBook 5.0 uses.
OLDER_SCHEMATRON = "http://www.ascc.net/xml/schematron"
XSLT = "http://www.w3.org/1999/XSL/Transform"
_GRAMMARS = (XSD, RELAX_NG)
_ROOT = re.compile(r"(?:[^<]++|<!--.*?-->|<[!?])*+(<([^\s/>]+)[^<]*)", re.DOTALL)
_MODULE = re.compile(
    r"<!--.*?(?:-->|\Z)|<(?:[\w.-]++:)?(?:include|externalRef|import|redefine|override)(\s[^<>]*+)>", re.DOTALL
)
_RULE = re.compile(r"rule(?<=[:<]rule)(?:\s*\[|\s+\w+\s*=)")
_COMPACT_MODULE = re.compile(r"""#.*|(?:include|external)\s*(?:"([^"]*)"|'([^']*)')|"[^"\n]*"|'[^'\n]*'""")


def kind_of(element: Element) -> str:
    """The local name of a Schematron element, or else ''."""
    name = element.expanded_name
    return local_of(name) if namespace_of(name) in (SCHEMATRON, OLDER_SCHEMATRON) else ""


def instruction_of(element: Element) -> str:
    """The local name of an XSLT element, or else ''."""
    name = element.expanded_name
    return local_of(name) if namespace_of(name) == XSLT else ""


def required(element: Element, attribute: str) -> str:
    if attribute not in element.values:
        raise CannotRun(element.name_span, f"<{element.name}> needs the attribute '{attribute}'")
    return element.values[attribute]


def _is_compact(buffer: Buffer) -> bool:
    return buffer.path.lower().endswith(".rnc") or not buffer.text.lstrip(BLANKS + "\ufeff").startswith("<")


def is_grammar(buffer: Buffer) -> bool:
    """Told from the root's tag alone, since most grammars hold no rules and need not be parsed again."""
    path = buffer.path.lower()
    # A grammar that is too broken to be recognised has its own diagnostic.
    if path.endswith((".xsd", ".rng")) or (_is_compact(buffer) and not path.endswith(".sch")):
        return True
    root = _ROOT.match(buffer.text)
    if root is None:
        return False
    prefix = root[2].rpartition(":")[0]
    declaration = f"xmlns:{prefix}" if prefix else "xmlns"
    # A namespace that comes from an entity is left to the parser.
    return any(each.name == declaration and each.raw in _GRAMMARS for each in attributes_in(root[1]))


def files_of(grammar: Buffer, resolver: Resolver) -> list[Buffer]:
    """A grammar and its modules. The grammar itself reports any that cannot be read."""
    found = [grammar]
    seen = {grammar.path}
    for buffer in found:
        for address in _modules(buffer):
            with suppress(Unavailable):
                module = resolver.load(Address(address, None, buffer.path))
                found += [module] * (module.path not in seen)
                seen.add(module.path)
    return found


def _modules(buffer: Buffer) -> list[str]:
    if _is_compact(buffer):
        return [double or single for double, single in _COMPACT_MODULE.findall(buffer.text) if double or single]
    attributes = (each for tag in _MODULE.findall(buffer.text) for each in attributes_in(tag))
    return [unescape(each.raw) for each in attributes if each.name in ("href", "schemaLocation")]


def older_rule(buffer: Buffer) -> Span | None:
    """The first rule in a file that has those of Schematron 1.5, found without parsing it."""
    rule = OLDER_SCHEMATRON in buffer.text and _RULE.search(buffer.text)
    return Span(buffer, rule.start(), rule.start() + len("rule")) if rule else None


def grammar_root(buffer: Buffer, resolver: Resolver) -> Element:
    return _annotations(buffer, resolver) if _is_compact(buffer) else root_of(buffer, resolver)


def _annotations(buffer: Buffer, resolver: Resolver) -> Element:
    """A compact grammar's annotations, as they would stand in its XML form."""
    from hedgerow.schema.relaxng.compact_names import Annotation
    from hedgerow.schema.relaxng.compact_syntax import read_annotations

    annotations = read_annotations(buffer, resolver.policy.limits)
    bindings = annotations.declarations.scope.bindings
    prefixes = {f"xmlns:{prefix}": namespace for prefix, namespace in bindings.items() if prefix}
    document = View(Tree(buffer), Entities(Dtd(), resolver, resolver.policy.limits)).document
    root = Element.standing_for(0, 0, document, "grammar", prefixes | {"xmlns": RELAX_NG})

    def add(parent: Element, annotation: Annotation) -> None:
        name = annotation.name
        element = Element.standing_for(name.start, name.end, parent, name.text, annotation.attributes)
        parent.children.append(element)
        for each in annotation.content:
            if isinstance(each, Annotation):
                add(element, each)
            else:
                element.children.append(Leaf(element, Token(Kind.TEXT, 0, ""), each.text, each.start, each.end, True))

    for annotation in annotations.outermost:
        add(root, annotation)
    return root


def root_of(buffer: Buffer, resolver: Resolver) -> Element:
    root, problems = parse(buffer, resolver.policy.limits, resolver)
    for problem in problems:
        if problem.is_error:
            raise CannotRun(problem.span, problem.message)
    if root is None:
        raise CannotRun(Span(buffer, 0, 0), "the file holds no element")
    return root


def top_level(root: Element) -> list[Element]:
    """The outermost Schematron elements, and XSLT's declarations, of a schema or a grammar."""
    if kind_of(root):
        return root.elements if kind_of(root) == "schema" else [root]
    if namespace_of(root.expanded_name) not in _GRAMMARS:
        raise CannotRun(root.name_span, f"the root must be <schema> in ISO Schematron's namespace, {SCHEMATRON}")
    found = []
    pending = [root]
    while pending:
        element = pending.pop()
        if kind_of(element) or instruction_of(element) in ("key", "function"):
            found += element.elements if kind_of(element) == "schema" else [element]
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
