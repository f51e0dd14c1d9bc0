"""XSD 1.0's rule for restrictions: each part of the model must map onto a part of the base's model.

This is stricter than allowing only what the base allows. Types and wildcards' strengths are left to
`subsumption.py`, so only names, bounds and order count here.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from math import inf

from hedgerow.schema.names import NameClass
from hedgerow.schema.xsd.models import Models, Particle

_LEAVES = ("element", "any")


@dataclass(eq=False)
class _Part:
    kind: str
    least: int
    most: float
    items: tuple[_Part, ...] = ()
    names: NameClass = NameClass()  # noqa: RUF009

    @cached_property
    def fewest(self) -> int:
        """The least number of children that it matches."""
        counts = [item.fewest for item in self.items]
        return self.least * (
            1 if self.kind in _LEAVES else min(counts, default=0) if self.kind == "choice" else sum(counts)
        )

    @property
    def is_once(self) -> bool:
        return self.least == self.most == 1


class Mirroring:
    def __init__(self, models: Models) -> None:
        self.models = models
        self._fits = cache(self._compare)

    def mirrors(self, derived: Particle, base: Particle) -> bool:
        ours, theirs = self._reduced(derived), self._reduced(base)
        return not (ours.items or ours.kind in _LEAVES) or self._fits(ours, theirs)

    def _reduced(self, particle: Particle) -> _Part:
        """Without groups that add nothing, and with substitution groups as choices."""
        least, most = particle.least, inf if particle.most is None else particle.most
        if particle.wildcard:
            return _Part("any", least, most, names=particle.wildcard.names)
        if particle.element:
            members = self.models.substitutions.members(particle.element)
            names = dict.fromkeys(each.name for each in (particle.element, *members))
            if len(names) == 1:
                return _Part("element", least, most, names=NameClass.of(*names))
            return _Part("choice", least, most, tuple(_Part("element", 1, 1, names=NameClass.of(n)) for n in names))
        # A reference to a group is that group with the reference's bounds.
        while particle.node and particle.node.kind == "group" and "ref" in particle.node.values and particle.items:
            particle = particle.items[0]
        group = _Part(particle.kind, least, most, tuple(self._items(particle)))
        return group.items[0] if group.is_once and len(group.items) == 1 else group

    def _items(self, group: Particle) -> Iterator[_Part]:
        for item in map(self._reduced, group.items):
            if item.kind == group.kind and item.is_once:
                yield from item.items
            elif item.items or item.kind in _LEAVES:
                yield item

    def _compare(self, ours: _Part, theirs: _Part) -> bool:
        if theirs.kind == "any" and ours.kind not in _LEAVES:
            return True
        if ours.kind == "element" and theirs.kind not in _LEAVES:
            ours = _Part(theirs.kind, 1, 1, (ours,))
        size = len(ours.items) if (ours.kind, theirs.kind) == ("sequence", "choice") else 1
        if ours.least * size < theirs.least or ours.most * size > theirs.most:
            return False
        if theirs.kind in _LEAVES:
            return ours.kind in (theirs.kind, "element") and not ours.names - theirs.names
        if ours.kind == "sequence" and theirs.kind != "sequence":
            return all(any(self._fits(item, other) for other in theirs.items) for item in ours.items)
        return ours.kind == theirs.kind and self._in_order(ours, theirs)

    def _in_order(self, ours: _Part, theirs: _Part) -> bool:
        def may_go(part: _Part) -> bool:
            return theirs.kind == "choice" or not part.fewest

        others = iter(theirs.items)
        for item in ours.items:
            other = next((each for each in others if self._fits(item, each) or not may_go(each)), None)
            if other is None or not self._fits(item, other):
                return False
        return all(map(may_go, others))
