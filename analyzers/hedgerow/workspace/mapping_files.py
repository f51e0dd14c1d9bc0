"""Mappings and tree grammars as documents, and the schemas that a mapping names."""

from __future__ import annotations

from dataclasses import replace

from hedgerow.evolution.comparing.comparison import budget_of
from hedgerow.evolution.mappings.mapping import Mapping, Schema, read_mapping
from hedgerow.evolution.mappings.operations import Mistake
from hedgerow.evolution.mappings.sources import rules_of_dtd, rules_of_grammar
from hedgerow.schema.locations import locate, short_name
from hedgerow.schema.resources import Resolver
from hedgerow.schema.rtg.compile import grammar_of
from hedgerow.schema.rtg.rules import Rules
from hedgerow.schema.rtg.syntax import read_rules
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.work import OutOfBudget
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import (
    BY_EXTENSION,
    Language,
    compile_dtd_file,
    compile_schema,
    extension,
    sniffed,
)

MAPPING_EXTENSION = ".xmap"
_LONGEST_CHAIN = 20


class MappingDocument(Document):
    _mapping: Mapping | None = None

    @property
    def mapping(self) -> Mapping:
        if self.is_stale:
            self._configure()
        if self._mapping is None or self._mapping.buffer is not self.buffer:
            self._mapping = mapping_in(self.buffer, self.resolver, self.settings.xsd_version)
        return self._mapping

    def _configure(self) -> None:
        super()._configure()
        self._mapping = None

    def _find(self) -> list[Problem]:
        return list(self.mapping.problems)


def mapping_in(buffer: Buffer, resolver: Resolver, xsd_version: str | None, chain: tuple[str, ...] = ()) -> Mapping:
    def load(path: str, root: str | None) -> Schema:
        location = resolver.mapped(Address(path, None, buffer.path)) or locate(path, buffer.path)
        return schema_at(location, root, resolver, xsd_version, (*chain, buffer.path))

    return read_mapping(buffer, load, lambda: budget_of(resolver.policy.limits))


def schema_at(
    location: str, root: str | None, resolver: Resolver, xsd_version: str | None, chain: tuple[str, ...] = ()
) -> Schema:
    """A mapping stands for the schema that it yields. Raises Mistake."""
    if location in chain or len(chain) > _LONGEST_CHAIN:
        raise Mistake(f"'{short_name(location)}' leads back to this mapping")

    def attempt(inner: Resolver) -> Schema | str:
        try:
            return _read(inner.load(Address(location)), root, inner, xsd_version, chain)
        except (Unavailable, Mistake) as error:
            return str(error)
        except (OutOfBudget, RecursionError):
            return f"'{short_name(location)}' is too intricate to be written as rules"

    is_mapping = extension(location) == MAPPING_EXTENSION
    found = resolver.cached(("rules of", location, root, xsd_version, chain if is_mapping else ()), attempt)
    if isinstance(found, str):
        raise Mistake(found)
    return found


def _read(buffer: Buffer, root: str | None, resolver: Resolver, version: str | None, chain: tuple[str, ...]) -> Schema:
    path = buffer.path
    if extension(path) == MAPPING_EXTENSION:
        mapping = mapping_in(buffer, resolver, version, chain)
        _stop_at(mapping.problems)
        assert mapping.source is not None
        rules, target = _rooted(mapping.after(), root, path), mapping.target
        if target is None:
            return Schema(mapping.source.location, rules, None)
        grammar = target.grammar.rooted(root) if target.grammar and root else target.grammar
        return target._replace(rules=rules, grammar=grammar)
    if extension(path) == ".rtg":
        rules, problems = read_rules(buffer)
        _stop_at(problems)
        rules = _rooted(rules, root, path)
        return Schema(path, rules, grammar_of(rules))
    language = BY_EXTENSION.get(extension(path)) or sniffed(buffer, resolver.policy.limits)
    if language in (None, Language.SCHEMATRON):
        raise Mistake(f"'{short_name(path)}' is no DTD, XSD, RELAX NG schema or tree grammar")
    assert language is not None
    dtd = None
    if language is Language.DTD:
        dtd, compiled = compile_dtd_file(buffer, resolver)
    else:
        compiled = compile_schema(language, [buffer], resolver, version)
    _stop_at(compiled.problems)
    grammar = compiled.grammar.rooted(root) if compiled.grammar and root else compiled.grammar
    if grammar is None or not grammar.start.first:
        raise Mistake(f"'{short_name(path)}' declares no element" + (f" '{root}'" if root else ""))
    return Schema(path, rules_of_dtd(dtd, root) if dtd else rules_of_grammar(grammar), grammar, dtd)


def _rooted(rules: Rules, root: str | None, path: str) -> Rules:
    starts = tuple(name for name, rule in rules.rules.items() if root in (name, rule.element.rpartition("}")[2]))
    if root and not starts:
        raise Mistake(f"'{short_name(path)}' declares no element '{root}'")
    return replace(rules, starts=starts) if root else rules


def _stop_at(problems: list[Problem]) -> None:
    for problem in problems:
        if problem.is_error:
            raise Mistake(f"In {short_name(problem.span.buffer.path)}, line {problem.span.line}: {problem.message}")
