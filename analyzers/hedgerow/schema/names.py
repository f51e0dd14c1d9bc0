"""Sets of expanded names: one name, all of a namespace, any name, and every combination of those."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from operator import and_, or_

from hedgerow.syntax.names import namespace_of


@dataclass(frozen=True, slots=True)
class NameClass:
    """Membership is `others`, flipped for `namespaces`, and flipped again for `names`. Equal sets are equal."""

    names: frozenset[str] = frozenset()
    namespaces: frozenset[str] = frozenset()
    others: bool = False

    @staticmethod
    def of(*names: str) -> NameClass:
        return NameClass(frozenset(names))

    @staticmethod
    def in_namespaces(*namespaces: str) -> NameClass:
        return NameClass(namespaces=frozenset(namespaces))

    def __contains__(self, name: str) -> bool:
        return (name in self.names) != self.takes_namespace(namespace_of(name))

    def takes_namespace(self, namespace: str) -> bool:
        """Whether it holds all but a few names of a namespace."""
        return (namespace in self.namespaces) != self.others

    def __bool__(self) -> bool:
        return bool(self.names) or self.is_wildcard

    @property
    def is_wildcard(self) -> bool:
        return self.others or bool(self.namespaces)

    @property
    def listed(self) -> list[str]:
        """The members that are named one by one."""
        return sorted(name for name in self.names if name in self)

    def __or__(self, other: NameClass) -> NameClass:
        return self._combine(other, or_)

    def __and__(self, other: NameClass) -> NameClass:
        return self._combine(other, and_)

    def __sub__(self, other: NameClass) -> NameClass:
        return self._combine(other, lambda first, second: first and not second)

    def _combine(self, other: NameClass, rule: Callable[[bool, bool], bool]) -> NameClass:
        def takes(namespace: str) -> bool:
            return rule(self.takes_namespace(namespace), other.takes_namespace(namespace))

        others = rule(self.others, other.others)
        namespaces = (each for each in self.namespaces | other.namespaces if takes(each) != others)
        names = (n for n in self.names | other.names if rule(n in self, n in other) != takes(namespace_of(n)))
        return NameClass(frozenset(names), frozenset(namespaces), others)


ANY_NAME = NameClass(others=True)
