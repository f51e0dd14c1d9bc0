"""The one index of IDs, keys, references and dependencies. An edit retracts a block's facts and adds new ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import repeat
from typing import TypeVar

from hedgerow.schema.datatypes import Link
from hedgerow.schema.grammar import Identity
from hedgerow.syntax.blocks import Block

# An element: the offset of its start tag in the block, or minus its depth if that tag is in an earlier block.
Place = int
# What an element does with a key, and through what: an attribute, its content (''), or the fields of a rule.
# The key of an ID is the ID itself.
Fact = tuple[Link, Hashable, Place, str | Identity]
# A key and the value that it is said to determine.
Claim = tuple[Hashable, Hashable]
_Item = TypeVar("_Item", bound=Hashable)


class Index:
    def __init__(self) -> None:
        # One entry for each fact. Most keys occur once, so a lone block goes without a list.
        self._defines: dict[Hashable, Block | list[Block]] = {}
        self._offers: dict[Hashable, Block | list[Block]] = {}
        self._uses: dict[Hashable, Block | list[Block]] = {}
        self._touched: set[Hashable] = set()
        self._dangling: set[Hashable] = set()
        self._claims: dict[Hashable, tuple[Hashable, Block] | dict[Hashable, list[Block]]] = {}
        self.duplicates: set[Hashable] = set()
        self.conflicts: dict[Hashable, dict[Hashable, list[Block]]] = {}
        """The keys with more than one claimed value, and who claims each."""

    def _table(self, link: Link) -> dict[Hashable, Block | list[Block]]:
        return self._defines if link is Link.DEFINES else self._uses if link is Link.USES else self._offers

    def replace(self, block: Block, old: list[Fact], new: list[Fact]) -> None:
        if old:
            before, after = (Counter([fact[:2] for fact in facts]) for facts in (old, new))
            self._retract(block, (before - after).elements())
            new = [(link, key, 0, "") for link, key in (after - before).elements()]
        self._add(block, new)

    def replace_keys(self, block: Block, link: Link, old: Iterable[Hashable], new: Iterable[Hashable]) -> None:
        """The same for one who keeps the places of its keys itself."""
        gone, new = _difference(old, new)
        self._retract(block, zip(repeat(link), gone))
        self._add(block, zip(repeat(link), new, repeat(0), repeat("")))

    def replace_claims(self, block: Block, old: Iterable[Claim], new: Iterable[Claim]) -> None:
        gone, new = _difference(old, new)
        claims = self._claims
        for key, value in gone:
            held = claims[key]
            if isinstance(held, dict):
                held[value].remove(block)
                if not held[value]:
                    del held[value]
                if len(held) < 2:
                    self.conflicts.pop(key, None)
            if not (held and isinstance(held, dict)):
                del claims[key]
        for key, value in new:
            lone = value, block
            held = claims.setdefault(key, lone)
            if held is lone:
                continue
            if isinstance(held, tuple):
                held = claims[key] = {held[0]: [held[1]]}
            if value in held:
                held[value].append(block)
            else:
                held[value] = [block]
                self.conflicts[key] = held

    def claims(self, key: Hashable) -> dict[Hashable, list[Block]]:
        """The values claimed for a key, each with one block for each claim."""
        held = self._claims.get(key, {})
        return held if isinstance(held, dict) else {held[0]: [held[1]]}

    def _add(self, block: Block, new: Iterable[Fact]) -> None:
        defines, uses, touched = self._defines, self._uses, self._touched
        for link, key, _, _ in new:
            if link is Link.USES:
                table = uses
                if key not in defines:
                    touched.add(key)
            else:
                table = defines if link is Link.DEFINES else self._offers
            held = table.get(key)
            if held is None:
                table[key] = block
                continue
            if isinstance(held, list):
                held.append(block)
            else:
                table[key] = [held, block]
            if table is defines:
                self.duplicates.add(key)

    def _retract(self, block: Block, facts: Iterable[tuple[Link, Hashable]]) -> None:
        for link, key in facts:
            table = self._table(link)
            held = table[key]
            if isinstance(held, list):
                held.remove(block)
                if len(held) == 1:
                    table[key] = held[0]
                    if link is Link.DEFINES:
                        self.duplicates.discard(key)
            else:
                del table[key]
                self._touched.add(key)

    @property
    def dangling(self) -> set[Hashable]:
        """The keys that are used but not there."""
        self._dangling = {k for k in self._dangling | self._touched if k in self._uses and k not in self}
        self._touched = set()
        return self._dangling

    def __contains__(self, key: Hashable) -> bool:
        return key in self._defines or key in self._offers

    def blocks(self, link: Link, key: Hashable) -> set[Block]:
        held = self._table(link).get(key, [])
        return set(held) if isinstance(held, list) else {held}

    def defined(self) -> Iterable[Hashable]:
        return self._defines.keys()


def _difference(old: Iterable[_Item], new: Iterable[_Item]) -> tuple[Iterable[_Item], Iterable[_Item]]:
    """What went and what came. Leaving the rest alone keeps an edit cheap where many share a key."""
    if not old:
        return (), new
    before, after = Counter(old), Counter(new)
    return (before - after).elements(), (after - before).elements()
