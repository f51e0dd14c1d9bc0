"""Facts about one schema: its class, its recursion, its useless rules, and the paths that it allows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from math import inf

from hedgerow.evolution.comparing.recursion import recursion_classes
from hedgerow.evolution.comparing.shapes import Side, comparable_contents
from hedgerow.evolution.names import label
from hedgerow.repair.smallest import size_of
from hedgerow.schema.grammar import AttributeType, ElementType, Grammar
from hedgerow.schema.patterns import NOTHING, Pattern, symbols
from hedgerow.schema.reach import top_components


@dataclass(frozen=True, slots=True)
class Survey:
    grammar_class: str
    """LTG: a name has one type. STTG: one within each content model. RTG: neither."""
    types: int
    roots: list[str]
    not_recursive: list[str]
    recursive_once: list[str]
    recursive_twice: list[str]
    unusable: list[str]
    unreachable: list[str]


def survey(grammar: Grammar) -> Survey:
    side = Side(grammar)
    kinds = {each: kind for members, kind in recursion_classes(side) for each in members}
    unused = [each for each in grammar.types if each not in kinds and not each.names.is_wildcard]
    contents = comparable_contents(side.held)
    if not _compete(list(kinds), contents):
        grammar_class = "LTG"
    else:
        siblings = (side.starts, *side.held.values())
        grammar_class = "RTG" if any(_compete(each, contents) for each in siblings) else "STTG"
    never, once, twice = (_labels(each for each in kinds if kinds[each] == kind) for kind in range(3))
    return Survey(
        grammar_class,
        len(kinds),
        _labels(side.starts),
        never,
        once,
        twice,
        _labels(each for each in unused if size_of(each) == inf),
        _labels(each for each in unused if size_of(each) < inf and each.content is not NOTHING),
    )


def _labels(types: Iterable[ElementType]) -> list[str]:
    return sorted({label(each.names) for each in types})


def _compete(types: list[ElementType], contents: dict[ElementType, Pattern]) -> bool:
    """Two declarations with the very same content count as one."""
    first: dict[str, Pattern] = {}
    plain = [each for each in types if not each.names.is_wildcard]
    if any(first.setdefault(name, contents[a]) is not contents[a] for a in plain for name in a.names.names):
        return True
    wild = [each for each in types if each.names.is_wildcard]
    if any(name in a.names for a in wild for b in plain if a.priority == b.priority for name in b.names.names):
        return True
    return any(a.names & b.names and contents[a] is not contents[b] for a, b in combinations(wild, 2))


def top_elements(grammar: Grammar) -> list[ElementType]:
    """The likely roots: a DTD allows any element there, so take those that no other holds, and the first of a cycle."""
    side = Side(grammar)
    if grammar.has_namespaces or grammar.root:
        return side.starts
    return [members[0] for members in top_components(side.held)]


def paths(grammar: Grammar, depth: int) -> Iterator[str]:
    """Depth first. A path ends in `/…` where it would repeat a type or go deeper than asked."""
    side = Side(grammar)
    pending: list[tuple[str, tuple[ElementType, ...], frozenset[ElementType]]] = []

    def queue(prefix: str, types: Iterable[ElementType], above: frozenset[ElementType]) -> None:
        named: dict[str, dict[ElementType, None]] = {}
        for each in types:
            named.setdefault(label(each.names), {})[each] = None
        pending.extend((f"{prefix}/{name}", tuple(kinds), above) for name, kinds in reversed(named.items()))

    queue("", top_elements(grammar), frozenset())
    while pending:
        path, kinds, above = pending.pop()
        held = [child for kind in kinds for child in side.held[kind]]
        if above.issuperset(kinds) or (held and path.count("/") >= depth):
            yield f"{path}/…"
            continue
        yield path
        attributes = (label(each.names) for kind in kinds for each in symbols(kind.content, AttributeType))
        yield from (f"{path}/@{name}" for name in dict.fromkeys(attributes))
        queue(path, held, above.union(kinds))
