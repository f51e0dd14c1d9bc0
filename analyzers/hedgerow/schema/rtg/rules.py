"""A grammar as rules `X -> a[R]`: a name for the rule, one for its element, and a content model over rules."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

from hedgerow.schema.datatypes import ANY_TEXT, Datatype
from hedgerow.schema.names import NameClass
from hedgerow.schema.reach import reached
from hedgerow.schema.rtg.expressions import EMPTY, Expression
from hedgerow.syntax.names import expanded, is_local_name, is_name, namespace_of
from hedgerow.syntax.namespaces import XML
from hedgerow.text.diagnostics import Span

ANY = "*"


def is_rule_name(text: str) -> bool:
    """`~` sets apart the rules of one element, since no element's name has it."""
    return is_name(text.replace("~", "_"))


class Attribute(NamedTuple):
    is_required: bool
    datatype: Datatype = ANY_TEXT
    default: str | None = None


@dataclass(frozen=True, slots=True)
class Rule:
    element: str
    """An expanded name, or ANY for a wildcard."""
    content: Expression = EMPTY
    attributes: Mapping[str, Attribute] = field(default_factory=dict)
    """Under ANY: all that are not named."""
    value: Datatype | None = None
    """What its text must be, if the content is just `#PCDATA`."""
    wildcard: NameClass | None = None
    declaration: Span | None = None

    @property
    def outline(self) -> tuple[str, Expression, dict[str, bool]]:
        """What a mapping can see and change."""
        return self.element, self.content, {name: each.is_required for name, each in self.attributes.items()}


@dataclass(slots=True)
class Rules:
    rules: dict[str, Rule] = field(default_factory=dict)
    starts: tuple[str, ...] = ()
    has_namespaces: bool = True
    namespace: str = ""
    """That of a name that is written without one."""
    is_dtd: bool = False
    """Then no two rules may have the same element, and any element may be the root."""

    def __getitem__(self, name: str) -> Rule:
        return self.rules[name]

    def copy(self) -> Rules:
        return replace(self, rules=dict(self.rules))

    def same_trees(self, other: Rules) -> bool:
        if set(self.starts) != set(other.starts) or self.rules.keys() != other.rules.keys():
            return False
        return all(rule is other[name] or rule.outline == other[name].outline for name, rule in self.rules.items())

    def users(self, name: str) -> list[str]:
        return [each for each, rule in self.rules.items() if name in rule.content.labels]

    def reached(self, starts: Iterable[str] | None = None) -> dict[str, None]:
        """Breadth first."""
        return reached(self.starts if starts is None else starts, lambda name: self[name].content.names)

    def fresh(self, name: str) -> str:
        """A name for a new rule."""
        name = "any" if name == ANY else name.rpartition("}")[2]
        return next(each for n in count(1) if (each := f"{name}~{n}" if n > 1 else name) not in self.rules)

    def expand(self, written: str, namespace: str | None = None) -> str:
        """`{}a` is in no namespace, whatever the default."""
        if written.startswith("{") or written == ANY or not self.has_namespaces:
            return written.removeprefix("{}")
        if written.startswith("xml:"):
            return expanded(XML, written[4:])
        return expanded(self.namespace if namespace is None else namespace, written)

    def is_possible(self, name: str) -> bool:
        """Whether an element or an attribute can have this expanded name."""
        if not name.startswith("{"):
            return name == ANY or is_name(name)
        return self.has_namespaces and is_local_name(name.rpartition("}")[2])

    def spell(self, name: str, namespace: str | None = None) -> str:
        uri, local = namespace_of(name), name.rpartition("}")[2]
        if name == ANY or not self.has_namespaces or uri == (self.namespace if namespace is None else namespace):
            return local
        return f"xml:{local}" if uri == XML else f"{{{uri}}}{local}"
