"""Check that each child can be matched to one part of a content model without looking ahead.

Counts are never unrolled: all that matters is whether a part may repeat, and whether it may stop.
Sets of places are bit masks, and only places whose names overlap get a bit.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.schema.names import NameClass
from hedgerow.schema.xsd import codes
from hedgerow.schema.xsd.components import Declaration, Type
from hedgerow.schema.xsd.models import Models, Particle
from hedgerow.schema.xsd.source import Node
from hedgerow.syntax.names import local_of
from hedgerow.text.diagnostics import Note, Problem


class _Places(NamedTuple):
    bits: int = 0
    rivals: int = 0

    def __or__(self, other: _Places) -> _Places:
        return _Places(self.bits | other.bits, self.rivals | other.rivals)


class _Part(NamedTuple):
    first: _Places
    follow: _Places
    """What may come next within the part, where it could also end."""
    nullable: bool


class _Clash(Exception):
    def __init__(self, first: int, second: int) -> None:
        self.places = sorted((first, second))


def _written_out(particle: Particle) -> Iterator[Particle]:
    for item in particle.items:
        if item.kind in ("element", "any"):
            yield item
        else:
            yield from _written_out(item)


def model_problems(models: Models, particle: Particle, owner: Node) -> Iterator[Problem]:
    leaves = list(_written_out(particle))
    named: dict[str, list[tuple[int, Declaration]]] = defaultdict(list)
    for place, leaf in enumerate(leaves):
        for member in models.members(leaf):
            named[member.name].append((place, member))
    for uses in named.values():
        first = uses[0][1]
        if other := next((use for use in uses if use[1] is not first and not _agree(models, first, use[1])), None):
            message = f"<{local_of(first.name)}> has two different types in one content model"
            yield _problem(leaves[uses[0][0]], leaves[other[0]], owner, message)
            return
    for leaf in leaves:
        for name in named if leaf.wildcard and leaf.wildcard.process != "skip" else ():
            (place, local), known = named[name][0], models.library.elements.get(name)
            takes = leaf.wildcard and name in leaf.wildcard.names and not leaf.wildcard.bars_siblings
            if takes and known is not None and alternatives_of(known) != alternatives_of(local):
                message = f"This wildcard gives <{local_of(name)}> other type alternatives than it has in this model"
                yield _problem(leaves[place], leaf, owner, message)
    rivals = _rivals(models, leaves, named)
    if not any(rivals):
        return
    try:
        _Search(rivals).visit(particle)
    except _Clash as clash:
        one, two = (leaves[place] for place in clash.places)
        shared = _names(models, one) & _names(models, two)
        child = f"<{local_of(shared.listed[0])}>" if shared.listed else "A child"
        yield _problem(one, two, owner, f"{child} could match two parts of this content model")


def _problem(first: Particle, second: Particle, owner: Node, message: str) -> Problem:
    note = Note(first.node.span, "The other one") if first.node else None
    return (second.node or first.node or owner).fault(codes.AMBIGUOUS, message, "", note)


def alternatives_of(element: Declaration) -> list[tuple[str, Type]]:
    return [(node.values.get("test", "").strip(), kind) for node, kind in element.alternatives]


def _agree(models: Models, first: Declaration, second: Declaration) -> bool:
    one, two = map(models.substitutions.type_of, (first, second))
    return one is two and alternatives_of(first) == alternatives_of(second)


def _names(models: Models, leaf: Particle) -> NameClass:
    return leaf.wildcard.names if leaf.wildcard else NameClass.of(*(each.name for each in models.members(leaf)))


def _rivals(models: Models, leaves: list[Particle], named: dict[str, list[tuple[int, Declaration]]]) -> list[int]:
    rivals = [0] * len(leaves)
    for uses in named.values():
        mask = sum({1 << place for place, _ in uses}) if len(uses) > 1 else 0
        for place, _ in uses if mask else ():
            rivals[place] |= mask & ~(1 << place)
    wildcards = [(place, leaf.wildcard.names) for place, leaf in enumerate(leaves) if leaf.wildcard]
    # In XSD 1.1 a declaration simply wins over a wildcard.
    elements = named.items() if models.library.version == "1.0" else ()
    for place, names in wildcards:
        others = [other for other, theirs in wildcards if other != place and names & theirs]
        others += (other for name, uses in elements if name in names for other, _ in uses)
        for other in others:
            rivals[place] |= 1 << other
            rivals[other] |= 1 << place
    return rivals


class _Search:
    def __init__(self, rivals: list[int]) -> None:
        self.rivals = rivals
        self.place = -1

    def apart(self, first: _Places, second: _Places) -> None:
        if clash := first.rivals & second.bits:
            place = clash.bit_length() - 1
            raise _Clash(place, (self.rivals[place] & first.bits).bit_length() - 1)

    def visit(self, particle: Particle) -> _Part:
        first, follow, nullable = self.body(particle)
        if particle.most != 1:
            self.apart(follow, first)
            # With an exact count, it is never open whether to go round again or to go on.
            if nullable or particle.least != particle.most:
                follow |= first
        nullable |= particle.least == 0
        return _Part(first, follow, nullable)

    def body(self, particle: Particle) -> _Part:
        first = follow = _Places()
        if particle.kind in ("element", "any"):
            self.place += 1
            rivals = self.rivals[self.place]
            return _Part(_Places(1 << self.place, rivals) if rivals else first, follow, False)
        nullable = particle.kind != "choice"
        for item in map(self.visit, particle.items):
            if particle.kind == "sequence":
                self.apart(follow, item.first)
                if nullable:
                    self.apart(first, item.first)
                    first |= item.first
                follow = item.follow | follow | item.first if item.nullable else item.follow
            else:
                self.apart(first, item.first)
                first, follow = first | item.first, follow | item.follow
            nullable = nullable or item.nullable if particle.kind == "choice" else nullable and item.nullable
        return _Part(first, follow, nullable)
