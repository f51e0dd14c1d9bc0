"""Keys and `fd` rules in the one form that reasoning works on: absolute paths, no context, one right side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from hedgerow.constraints.paths import Column, Path, common_prefix, element_part, is_simple, spell, starts_with
from hedgerow.constraints.statements import Fd, Key, Rule, Source


class Atom(NamedTuple):
    path: Path
    by_node: bool = False

    def spelt(self, namespaces: Mapping[str, str]) -> str:
        return spell(self.path, namespaces, absolute=True) + " [node]" * self.by_node


def atom(path: Path, by_node: bool = False) -> Atom:
    """An attribute is the same node exactly if its element is."""
    return Atom(element_part(path) if by_node and is_simple(path[-1:]) else path, by_node)


@dataclass(frozen=True, slots=True)
class Dependency:
    """A context is a `[node]` atom on the left."""

    left: frozenset[Atom]
    right: Atom
    name: str = field(default="", compare=False)

    @property
    def paths(self) -> list[Path]:
        return [*(each.path for each in self.left), self.right.path]

    @property
    def is_simple(self) -> bool:
        return all(map(is_simple, self.paths))


def dependency(left: Iterable[Atom], right: Atom, name: str = "") -> Dependency:
    """A document has one root, so to share that says nothing."""
    return Dependency(frozenset(each for each in left if len(each.path) > 1 or not is_simple(each.path)), right, name)


def dependencies_of(rule: Rule) -> list[Dependency]:
    context = rule.context.path

    def atoms(columns: Iterable[Column]) -> list[Atom]:
        return [atom(context + each.path, each.by_node) for each in columns]

    if isinstance(rule, Fd):
        left = [Atom(context, True), *atoms(each for each in rule.left if each.path)]
        return [dependency(left, right, rule.name) for right in atoms(rule.right)]
    if isinstance(rule, Key):
        target, fields = Atom(context + rule.target.path, True), atoms(rule.field_columns)
        single = [dependency([target], atom(each.path, True), rule.name) for each in fields]
        return [dependency([Atom(context, True), *fields], target, rule.name), *single]
    return []


def statement_of(found: Dependency, source: Source) -> Fd:
    """With the deepest context that the dependency allows."""
    shared = common_prefix(found.paths)
    contexts = [each.path for each in found.left if each.by_node and starts_with(shared, each.path)]
    context = max(contexts, key=len, default=found.right.path[: not found.left])

    def column(each: Atom) -> Column:
        return Column(each.path[len(context) :], each.by_node)

    left = sorted((each for each in found.left if not starts_with(context, each.path)), key=sort_key)
    return Fd(source, Column(context), tuple(map(column, left)) or (Column(()),), (column(found.right),))


def sort_key(each: Atom) -> tuple[list[tuple[str, str]], bool]:
    return [(step.name, step.namespace or "") for step in each.path], each.by_node


def prefixes(paths: Iterable[Path]) -> list[Path]:
    """Parents first, in the order of first mention."""
    return list(dict.fromkeys(path[:length] for path in paths for length in range(1, len(path) + 1)))


def written_paths(rules: Iterable[Rule]) -> list[Path]:
    return prefixes(base + column.path for rule in rules for base, column in rule.columns())
