"""Decide which schemas and entities apply to a document, and load them.

The first source that names a grammar wins: settings, or else the document's own hints. A DOCTYPE
supplies entities either way. A schema that is missing or broken costs the document one diagnostic.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from hedgerow.schema import codes
from hedgerow.schema.grammar import Compiled, Grammar
from hedgerow.schema.locations import locate, short_name
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.dtd import Address, Dtd, Unavailable
from hedgerow.syntax.dtd_parser import parse_doctype
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.namespaces import Scope
from hedgerow.syntax.nodes import View
from hedgerow.syntax.prolog import Prolog
from hedgerow.syntax.start_tags import read_start_tag
from hedgerow.syntax.tokens import Token
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Code, Note, Problem, Severity, Span
from hedgerow.validation.codes import FAULTY_DTD, NO_SCHEMA
from hedgerow.workspace import hints
from hedgerow.workspace.hints import Wanted
from hedgerow.workspace.languages import (
    BY_EXTENSION,
    RULES_EXTENSION,
    CompiledDtd,
    Language,
    compile_dtd_file,
    compile_schema,
    compiled_dtd,
    extension,
    sniffed,
)
from hedgerow.workspace.settings import Settings

_UNAVAILABLE = (codes.NOT_FOUND, codes.REMOTE, codes.FORBIDDEN)
_Result = TypeVar("_Result")


class Bound(NamedTuple):
    language: Language
    location: str
    grammar: Grammar | None
    dtd: Dtd | None = None
    is_doctype: bool = False


@dataclass(slots=True)
class Binding:
    schemas: list[Bound] = field(default_factory=list)
    dtds: list[Dtd] = field(default_factory=list)
    """Those that supply entities, strongest first."""
    problems: list[Problem] = field(default_factory=list)
    checks: list[Callable[[View], list[Problem]]] = field(default_factory=list)
    rules: list[Wanted] = field(default_factory=list)
    """The rules files, which add up from all sources. They are not loaded here."""
    doctype_is_unread: bool = False
    """Its file is missing, but another grammar replaces it: only the entities that are used matter."""

    def entities(self, resolver: Resolver, standalone: bool) -> Entities:
        dtd = self.dtds[0] if self.dtds else Dtd()
        for other in self.dtds[1:]:
            entities, attributes = other.entities | dtd.entities, other.attributes | dtd.attributes
            dtd = replace(dtd, entities=entities, attributes=attributes, complete=dtd.complete and other.complete)
        if self.doctype_is_unread:
            dtd = replace(dtd, complete=all(other.complete for other in self.dtds[1:]))
        return Entities(dtd, resolver, resolver.policy.limits, standalone)


def bind(buffer: Buffer, prolog: Prolog, settings: Settings, resolver: Resolver) -> Binding:
    return _Binder(buffer, prolog, settings, resolver).run()


class _Binder:
    def __init__(self, buffer: Buffer, prolog: Prolog, settings: Settings, resolver: Resolver) -> None:
        self.buffer = buffer
        self.prolog = prolog
        self.settings = settings
        self.resolver = resolver
        self.binding = Binding()
        root = prolog.root
        self.anchor = Span(buffer, root.name_start, root.name_end) if root else Span(buffer, 0, 0)
        self.root_name = settings.root
        self.set_is_incomplete = False
        self.grammars: list[tuple[Wanted, Buffer]] = []
        """Those that may have Schematron rules inside."""

    def run(self) -> Binding:
        binding = self.binding
        wanted = [Wanted(Address(path), None, self.anchor) for path in self.settings.schemas]
        replaced = any(BY_EXTENSION.get(extension(path)) is not Language.SCHEMATRON for path in self.settings.schemas)
        if self.prolog.doctype is not None:
            self._doctype(self.prolog.doctype, replaced)
        entities = self._prolog_entities()
        models = list(hints.from_models(self.prolog.models, self.buffer, entities))
        own_rules = [each for each in models if extension(each.address.system_id) == RULES_EXTENSION]
        binding.rules = [Wanted(Address(path), None, self.anchor) for path in self.settings.rules] + own_rules
        if not replaced:
            wanted += self._hints([each for each in models if each not in own_rules], entities)
        sets: list[tuple[Wanted, Buffer]] = []
        for each in wanted:
            self._schema(each, sets)
        # With one of its files missing, a set would blame the document for what that file declares.
        if sets and not self.set_is_incomplete:
            self._xsd_set(sets)
        if self.grammars:
            self._embedded_rules()
        if not (wanted or binding.schemas or any(each.is_error for each in binding.problems)) and self.prolog.root:
            checked = "syntax and rules are" if binding.rules else "syntax is"
            message = f"No schema is bound to this document, so only its {checked} checked"
            binding.problems.append(NO_SCHEMA.at(self.anchor, message))
        return binding

    def _prolog_entities(self) -> Entities:
        entities = self.binding.entities(self.resolver, False)
        tags = filter(None, [*self.prolog.models, self.prolog.root])
        entities.too_large = not entities.can_expand("".join(tag.text for tag in tags))
        return entities

    def _hints(self, wanted: list[Wanted], entities: Entities) -> list[Wanted]:
        if self.prolog.root is not None:
            root = read_start_tag(self.prolog.root, Scope(), entities, lambda _: None)
            wanted += hints.from_locations(root, self.buffer, self.resolver)
            if not self.binding.schemas and all(each.language is Language.SCHEMATRON for each in wanted):
                wanted += hints.from_namespace(root, self.buffer, self.resolver)
        return wanted

    def _load(
        self, addresses: list[Address], key: object, make: Callable[[list[Buffer], Resolver], _Result]
    ) -> _Result:
        """Compile files once for all documents that name them. Raises Unavailable."""
        places = tuple(self.resolver.mapped(each) or locate(each.system_id, each.base) for each in addresses)

        def attempt(inner: Resolver) -> _Result | Unavailable:
            try:
                return make([inner.load(each) for each in addresses], inner)
            except Unavailable as error:
                return error

        result = self.resolver.cached((key, places), attempt)
        if isinstance(result, Unavailable):
            raise Unavailable(result.code, str(result), result.url)
        return result

    def _dtd_file(self, address: Address) -> CompiledDtd:
        return self._load([address], Language.DTD, lambda files, inner: compile_dtd_file(files[0], inner))

    def _doctype(self, token: Token, replaced: bool) -> None:
        text = self.buffer.slice(0, token.end)

        def parse(inner: Resolver) -> CompiledDtd:
            # Without an internal subset, the external one is the same for all documents, and is shared.
            prolog = Buffer(text, self.buffer.path)
            options = {"standalone": self.prolog.standalone, "follow": "[" in token.text}
            return compiled_dtd(parse_doctype(prolog, token.start, inner, inner.policy.limits, **options))

        own = whole = self.resolver.cached(("doctype", self.buffer.path, text), parse)
        at = own.dtd.span or Span(self.buffer, token.start, token.start + len("<!DOCTYPE"))
        at = Span(self.buffer, at.start, at.end)
        problems = own.compiled.problems
        if "[" not in token.text and own.dtd.address is not None and own.dtd.complete:
            try:
                whole = self._dtd_file(own.dtd.address)
                problems = whole.compiled.problems
            except Unavailable as error:
                whole = self.resolver.cached(
                    "no DTD", lambda _: compiled_dtd(Dtd(complete=False, self_contained=False))
                )
                problems = [error.at(at)]
        self.root_name = self.root_name or own.dtd.root
        self.binding.dtds.append(whole.dtd)
        if replaced:
            self.binding.doctype_is_unread = any(each.code in _UNAVAILABLE for each in problems)
            problems = [each for each in problems if each.code.family in ("syntax", "limit")]
        elif whole.dtd.elements or not whole.dtd.complete:
            location = whole.dtd.file.path if whole.dtd.file else self.buffer.path
            self._add(Bound(Language.DTD, location, whole.compiled.grammar, whole.dtd, True))
        self._doctype_problems(problems, at)

    def _doctype_problems(self, problems: list[Problem], at: Span) -> None:
        def code_of(problem: Problem) -> Code:
            return FAULTY_DTD if problem.code.family == "schema" and problem.code not in _UNAVAILABLE else problem.code

        inside = [each for each in problems if each.span.buffer.path == self.buffer.path]
        for problem in inside:
            code = code_of(problem) if problem.is_error else problem.code
            self.binding.problems.append(replace(problem, code=code).placed(self.buffer, 0))
        outside = [each for each in problems if each.is_error and each.span.buffer.path != self.buffer.path]
        if outside:
            first = min(outside, key=lambda each: each.code.family != "syntax")
            self.binding.problems.append(pointing_to(first, code_of(first), at, len(outside)))

    def _add(self, bound: Bound) -> None:
        root = self.root_name if bound.language is Language.DTD else self.settings.root
        self.binding.schemas.append(
            bound._replace(grammar=bound.grammar.rooted(root)) if bound.grammar and root else bound
        )

    def _schema(self, wanted: Wanted, sets: list[tuple[Wanted, Buffer]]) -> None:
        address = wanted.address
        try:
            buffer = self._load([address], "text", lambda files, _: files[0])
            language = wanted.language or BY_EXTENSION.get(extension(buffer.path))
            language = language or self._load(
                [address], "language", lambda files, inner: sniffed(files[0], inner.policy.limits)
            )
            if language is None:
                raise Unavailable(codes.UNKNOWN_LANGUAGE, f"'{short_name(buffer.path)}' is in no known schema language")
            if self._is_bound(language, buffer):
                return
            if language is Language.SCHEMATRON:
                compiled = self._load([address], language, lambda files, inner: compile_schema(language, files, inner))
                self._schematron(compiled, buffer, wanted.span)
            elif language is Language.XSD:
                sets += [(wanted, buffer)] * all(buffer.path != other.path for _, other in sets)
            elif language is Language.DTD:
                dtd, compiled = self._dtd_file(address)
                self.binding.dtds.append(dtd)
                self._use(Bound(language, buffer.path, compiled.grammar, dtd), compiled, wanted.span)
            else:
                compiled = self._load([address], language, lambda files, inner: compile_schema(language, files, inner))
                self._use(Bound(language, buffer.path, compiled.grammar), compiled, wanted.span)
            if language in (Language.XSD, Language.RELAX_NG, Language.COMPACT):
                self.grammars.append((wanted, buffer))
        except Unavailable as error:
            self.binding.problems.append(error.at(wanted.span))
            self.set_is_incomplete |= Language.XSD in (
                wanted.language,
                BY_EXTENSION.get(extension(address.system_id)),
            )

    def _is_bound(self, language: Language, buffer: Buffer) -> bool:
        return any((each.language, each.location) == (language, buffer.path) for each in self.binding.schemas)

    def _embedded_rules(self) -> None:
        from hedgerow.schema.schematron import compile_embedded

        schemas, problems = self.binding.schemas, self.binding.problems
        has_rules = any(each.language is Language.SCHEMATRON for each in schemas)
        for wanted, buffer in self.grammars:
            # One file may be named twice: as a grammar, and for the rules inside it.
            if self._is_bound(Language.SCHEMATRON, buffer):
                continue
            with suppress(Unavailable):
                compiled = self._load([wanted.address], "rules", lambda files, inner: compile_embedded(files[0], inner))
                is_broken = any(each.is_error and each.span == wanted.span for each in problems)
                # The note that rules could be bound is of no use to those who have bound some.
                is_needless = has_rules and all(each.severity is Severity.HINT for each in compiled.problems)
                if compiled.checks or not (is_broken or is_needless):
                    self._schematron(compiled, buffer, wanted.span)

    def _schematron(self, compiled: Compiled, buffer: Buffer, at: Span) -> None:
        """Rules that cannot run cost one warning: the grammar still applies."""
        if compiled.checks or compiled.problems:
            self.binding.schemas.append(Bound(Language.SCHEMATRON, buffer.path, None))
        self.binding.checks += compiled.checks
        for fault in compiled.problems[:1]:
            self.binding.problems.append(replace(pointing_to(fault, fault.code, at, 1), severity=fault.severity))

    def _xsd_set(self, members: list[tuple[Wanted, Buffer]]) -> None:
        version = self.settings.xsd_version
        wanted, buffer = members[0]
        try:
            compiled = self._load(
                [each.address for each, _ in members],
                (Language.XSD, version),
                lambda files, inner: compile_schema(Language.XSD, files, inner, version),
            )
        except Unavailable as error:
            self.binding.problems.append(error.at(wanted.span))
        else:
            self._use(Bound(Language.XSD, buffer.path, compiled.grammar), compiled, wanted.span)

    def _use(self, bound: Bound, compiled: Compiled, at: Span) -> None:
        self._add(bound)
        errors = [each for each in compiled.problems if each.is_error]
        if errors:
            first = errors[0]
            code = first.code if first.code in _UNAVAILABLE or first.code.family == "limit" else codes.FAULTY
            self.binding.problems.append(pointing_to(first, code, at, len(errors)))
        elif compiled.grammar is None:
            self.binding.problems.append(codes.FAULTY.at(at, f"'{short_name(bound.location)}' declares no element"))
        elif unread := [each for each in compiled.problems if each.code in _UNAVAILABLE]:
            problem = pointing_to(unread[0], unread[0].code, at, len(unread))
            self.binding.problems.append(replace(problem, severity=Severity.WARNING))


def pointing_to(fault: Problem, code: Code, at: Span, count: int) -> Problem:
    more = f" (and {count - 1} more)" if count > 1 else ""
    message = f"In {short_name(fault.span.buffer.path)}, line {fault.span.line}: {fault.message}{more}"
    return code.at(at, message, Note(fault.span, fault.message), url=fault.details.get("url"))
