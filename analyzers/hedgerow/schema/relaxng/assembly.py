"""Join a schema's files, and give each reference its target (sections 4.5 to 4.18).

Everything that was not overridden is visited, reachable or not: names and datatypes are checked on the way.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from hedgerow.schema.datatypes import Datatype
from hedgerow.schema.locations import short_name
from hedgerow.schema.relaxng import codes
from hedgerow.schema.relaxng.compact_syntax import read_compact
from hedgerow.schema.relaxng.libraries import datatype_named
from hedgerow.schema.relaxng.name_classes import names_of
from hedgerow.schema.relaxng.nodes import Abandoned, Node, Source, too_deep
from hedgerow.schema.relaxng.values import literal_context
from hedgerow.schema.relaxng.xml_syntax import read_xml
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.text import limits
from hedgerow.text.diagnostics import Note, Problem, Severity
from hedgerow.text.wording import likely_meant, listing, quoted
from hedgerow.text.work import pulse

_START = ""
_MOST_UNDEFINED = 10


@dataclass(slots=True)
class _Grammar:
    outer: _Grammar | None
    definitions: dict[str, Node] = field(default_factory=dict)


class Assembly:
    """`root` is None if a file could not be read or parsed."""

    def __init__(self, source: Source, resolver: Resolver, problems: list[Problem]) -> None:
        self.resolver = resolver
        self.limits = resolver.policy.limits
        self.problems = problems
        self.elements: list[Node] = []
        self.is_module = False
        """Whether the outermost grammar has no start."""
        self._is_whole = True
        self._files = 0
        self._undefined: dict[str, tuple[Node, _Grammar]] = {}
        self._datatypes: dict[tuple[object, ...], Datatype] = {}
        root = self._read(source)
        if root is not None:
            self._resolve(root, None, 0)
        # What a broken file would have defined is not missed as well.
        if self._is_whole:
            self._report_undefined()
        self.root = root if self._is_whole else None

    def _read(self, source: Source) -> Node | None:
        pulse()
        node, problems = read_compact(source, self.limits) if source.compact else read_xml(source, self.resolver)
        self.problems += problems
        self._is_whole &= not problems
        return None if problems else node

    def _load(self, node: Node) -> Node | None:
        self._files += 1
        if self._files > self.limits.schema_modules:
            message = f"The schema takes in files more than {self.limits.schema_modules:,} times"
            raise Abandoned(limits.SCHEMA_MODULES.at(node.span, message))
        includers = (*node.source.includers, node.source.buffer.path)
        try:
            if "#" in node.name:
                raise Unavailable(codes.SYNTAX, "The address of a schema cannot have a part after '#'")
            buffer = self.resolver.load(Address(node.name, None, node.base)) if node.name else node.source.buffer
            if buffer.path in includers:
                raise Unavailable(codes.LOOP, f"{quoted(short_name(buffer.path))} would include itself")
        except Unavailable as error:
            self.problems.append(error.at(node.span))
            self._is_whole = False
            return None
        compact = {".rnc": True, ".rng": False}.get(buffer.path[-4:].lower(), node.source.compact)
        return self._read(Source(buffer, compact, node.namespace, includers))

    def _resolve(self, node: Node, grammar: _Grammar | None, depth: int) -> None:
        if depth > self.limits.model_depth:
            raise too_deep(node.span, self.limits.model_depth)
        kind = node.kind
        if kind == "ref":
            self._refer(node, grammar)
        elif kind == "parentRef":
            self._refer(node, grammar and grammar.outer)
        elif kind == "grammar":
            self._grammar(node, _Grammar(grammar), depth)
            return
        elif kind == "externalRef":
            node.target = self._load(node)
            if node.target is not None:
                self._resolve(node.target, grammar, depth + 1)
        elif kind in ("element", "attribute"):
            node.names = names_of(node, self.problems)
            self.elements += [node] * (kind == "element")
        elif kind in ("data", "value"):
            self._datatype(node)
        for child in node.children:
            self._resolve(child, grammar, depth + 1)

    def _refer(self, node: Node, grammar: _Grammar | None) -> None:
        if grammar is None:
            where = "a grammar" if node.kind == "ref" else "a grammar within a grammar"
            self.problems.append(codes.UNDEFINED.at(node.span, f"'{node.name}' is referred to outside {where}"))
        elif node.name in grammar.definitions:
            node.target = grammar.definitions[node.name]
        else:
            self._undefined.setdefault(node.name, (node, grammar))

    def _grammar(self, node: Node, grammar: _Grammar, depth: int) -> None:
        components = list(self._components(node.children, depth + 1))
        by_name: dict[str, list[Node]] = {}
        for component in components:
            by_name.setdefault(component.name, []).append(component)
        grammar.definitions = {name: self._combined(parts) for name, parts in by_name.items()}
        node.target = grammar.definitions.get(_START)
        if node.target is None and self._is_whole:
            self.is_module |= depth == 0
            message = "The grammar has no 'start'" + ", so it can only be included by another" * (depth == 0)
            self.problems.append(codes.NO_START.at(node.span, message))
        for component in components:
            for child in component.children:
                self._resolve(child, grammar, depth + 1)

    def _components(self, nodes: Iterable[Node], depth: int) -> Iterator[Node]:
        """The starts and definitions, with those of included files."""
        for node in nodes:
            if depth > self.limits.model_depth:
                raise too_deep(node.span, self.limits.model_depth)
            if node.kind == "div":
                yield from self._components(node.children, depth + 1)
            elif node.kind == "include":
                yield from self._included(node, depth + 1)
            else:
                yield node

    def _included(self, node: Node, depth: int) -> list[Node]:
        overrides = list(self._components(node.children, depth))
        root = self._load(node)
        if root is not None and root.kind != "grammar":
            message = f"{quoted(node.name, 80)} holds a single pattern, but only a grammar can be included"
            self.problems.append(codes.SYNTAX.at(node.span, message))
            self._is_whole = False
        if root is None or root.kind != "grammar":
            return overrides
        included = list(self._components(root.children, depth))
        present, replaced = {each.name for each in included}, {each.name for each in overrides}
        for each in overrides:
            if each.name not in present and self._is_whole:
                message = f"{quoted(node.name, 80)} has no {_called(each)} to replace"
                self.problems.append(codes.UNDEFINED.at(each.span, message))
        return [each for each in included if each.name not in replaced] + overrides

    def _combined(self, parts: list[Node]) -> Node:
        plain = [each for each in parts if each.combine is None]
        combining = [each for each in parts if each.combine is not None]
        for each in plain[1:]:
            message = f"{_called(each)} is already defined; to add to it, say how the two combine"
            self.problems.append(codes.CONFLICT.at(each.span, message, Note(plain[0].span, "The first one")))
        for each in combining:
            if each.combine != combining[0].combine:
                message = f"{_called(each)} is combined both by choice and by interleave"
                self.problems.append(codes.CONFLICT.at(each.span, message, Note(combining[0].span, "The other way")))
        if len(parts) == 1:
            return parts[0]
        return parts[-1].beside(next((each.combine for each in combining if each.combine), "choice"), parts)

    def _datatype(self, node: Node) -> None:
        parameters = [(each.name, each.text) for each in node.parameters]
        key = (node.library, node.name, *parameters)
        try:
            if key not in self._datatypes:
                self._datatypes[key] = datatype_named(node.library, node.name, parameters)
        except ValueError as error:
            self.problems.append(codes.DATATYPE.at(node.span, str(error)))
            return
        node.datatype = self._datatypes[key]
        if node.kind == "value" and node.datatype.value(node.text, literal_context(node)) is None:
            expected = node.datatype.expectation(node.text, literal_context(node))
            message = f"{quoted(node.text)} is not a value of the type '{node.name}'; expected {expected}"
            self.problems.append(codes.DATATYPE.at(node.span, message))

    def _report_undefined(self) -> None:
        """Many missing names have one cause: a file is not included, or this one is meant to be."""
        missing = list(self._undefined.values())
        if missing and (self.is_module or len(missing) > _MOST_UNDEFINED):
            names = listing((f"'{name}'" for name in self._undefined), "and")
            problem = codes.UNDEFINED.at(missing[0][0].span, f"Not defined in this schema: {names}")
            self.problems.append(replace(problem, severity=Severity.INFO) if self.is_module else problem)
            return
        for node, grammar in missing:
            meant = likely_meant(node.name, filter(None, grammar.definitions))
            advice = f"; did you mean '{meant[0]}'?" if meant else ""
            self.problems.append(codes.UNDEFINED.at(node.span, f"'{node.name}' is not defined{advice}"))


def _called(component: Node) -> str:
    return f"'{component.name or 'start'}'"
