"""The syntax tree of paths, queries and updates.

Nodes are immutable and hashable. `start` and `end` are offsets into the parsed text, and play no part
in equality: two spellings of one path are equal. Prefixes are resolved, and abbreviations are spelt out:
`a//b` has three steps, `..` is `parent::node()`, `@a=>b` has two steps, and `( )` leaves no node.
Names of variables and functions are expanded names (see `syntax.names`).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from decimal import Decimal
from enum import StrEnum

from hedgerow.syntax.names import expanded

FUNCTIONS = "http://www.w3.org/2005/xpath-functions"
TYPES = "http://www.w3.org/2001/XMLSchema"

Namespaces = tuple[tuple[str, str], ...]
"""Prefixes with their namespaces; the default namespace has the prefix ''."""


class Axis(StrEnum):
    CHILD = "child"
    DESCENDANT = "descendant"
    DESCENDANT_OR_SELF = "descendant-or-self"
    ATTRIBUTE = "attribute"
    SELF = "self"
    FOLLOWING_SIBLING = "following-sibling"
    FOLLOWING = "following"
    PARENT = "parent"
    ANCESTOR = "ancestor"
    ANCESTOR_OR_SELF = "ancestor-or-self"
    PRECEDING_SIBLING = "preceding-sibling"
    PRECEDING = "preceding"
    REFERENCE = "=>"
    """From an attribute to the elements that it refers to."""
    IDREF = "idref"
    """`idref::b` is `@*=>b`."""
    REVERSE_IDREF = "ridref"

    @property
    def is_reverse(self) -> bool:
        """Whether positions count backwards from the context node."""
        return self.startswith(("parent", "ancestor", "preceding"))


class NodeKind(StrEnum):
    DOCUMENT = "document-node"
    ELEMENT = "element"
    ATTRIBUTE = "attribute"
    TEXT = "text"
    COMMENT = "comment"
    INSTRUCTION = "processing-instruction"


class Place(StrEnum):
    INTO = "into"
    FIRST = "as first into"
    LAST = "as last into"
    BEFORE = "before"
    AFTER = "after"


@dataclass(frozen=True, slots=True)
class QName:
    namespace: str
    local: str
    prefix: str = field(default="", compare=False)

    @property
    def expanded(self) -> str:
        return expanded(self.namespace, self.local)

    def __str__(self) -> str:
        return f"{self.prefix}:{self.local}" if self.prefix else self.local


@dataclass(frozen=True, slots=True)
class NodeTest:
    """None stands for any: `node()` has nothing set, `*` only its kind. No namespace is ''."""

    kind: NodeKind | None = None
    namespace: str | None = None
    local: str | None = None

    def accepts_name(self, name: str) -> bool:
        """Whether an expanded name passes."""
        namespace, _, local = name.rpartition("}")
        return self.local in (None, local) and self.namespace in (None, namespace[1:])


@dataclass(frozen=True, slots=True)
class SequenceType:
    item: NodeTest | str | None
    """Nodes, the local name of an atomic type, or None for `item()`."""
    occurs: str = ""
    """'', '?', '*', '+', or '0' for `empty-sequence()`."""


@dataclass(frozen=True, slots=True)
class Syntax:
    start: int = field(default=0, compare=False, repr=False, kw_only=True)
    end: int = field(default=0, compare=False, repr=False, kw_only=True)

    def parts(self) -> Iterator[Syntax]:
        """The nodes directly below, in the order of the fields."""
        for each in fields(self):
            value = getattr(self, each.name)
            for part in value if isinstance(value, tuple) else (value,):
                if isinstance(part, Syntax):
                    yield part

    def walk(self) -> Iterator[Syntax]:
        """This node and all below it, parents first."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += reversed(list(node.parts()))


@dataclass(frozen=True, slots=True)
class Expr(Syntax):
    """Anything that has a value."""


# Paths


@dataclass(frozen=True, slots=True)
class Root(Expr):
    """`/`: the document that holds the context node."""


@dataclass(frozen=True, slots=True)
class ContextItem(Expr):
    """`.`"""


@dataclass(frozen=True, slots=True)
class Step(Expr):
    axis: Axis
    test: NodeTest
    predicates: tuple[Expr, ...] = ()


@dataclass(frozen=True, slots=True)
class Coloured(Expr):
    """`{red,green}step`: the step in each of these trees of a coloured document. Only `graph` evaluates it."""

    colours: tuple[str, ...]
    step: Step


@dataclass(frozen=True, slots=True)
class Path(Expr):
    """Two or more steps. Any expression can be a step; an absolute path starts with `Root`."""

    steps: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Repeat(Expr):
    """A regular group: `(body)*`, `(body)+` or `(body)?`."""

    body: Expr
    occurs: str


@dataclass(frozen=True, slots=True)
class Filter(Expr):
    """Predicates on something other than a step: positions count through the whole of `base`."""

    base: Expr
    predicates: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class SetOperation(Expr):
    operator: str
    """'union', 'intersect' or 'except', applied from the left."""
    operands: tuple[Expr, ...]


# Values


@dataclass(frozen=True, slots=True)
class Literal(Expr):
    value: str | int | Decimal | float | QName


@dataclass(frozen=True, slots=True)
class Variable(Expr):
    name: str


@dataclass(frozen=True, slots=True)
class Sequence(Expr):
    items: tuple[Expr, ...] = ()


@dataclass(frozen=True, slots=True)
class Call(Expr):
    name: str
    """Standard functions are in no namespace: 'count'. `a || b` is a call of 'concat'."""
    arguments: tuple[Expr, ...] = ()


@dataclass(frozen=True, slots=True)
class Logical(Expr):
    operator: str
    """'and' or 'or'."""
    operands: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Comparison(Expr):
    operator: str
    """General (= != < <= > >=), of values (eq ne lt le gt ge), or of nodes (is << >>)."""
    left: Expr
    right: Expr


@dataclass(frozen=True, slots=True)
class Arithmetic(Expr):
    operator: str
    """+ - * div idiv mod"""
    left: Expr
    right: Expr


@dataclass(frozen=True, slots=True)
class Signed(Expr):
    negative: bool
    operand: Expr


@dataclass(frozen=True, slots=True)
class Range(Expr):
    first: Expr
    last: Expr


@dataclass(frozen=True, slots=True)
class SimpleMap(Expr):
    """`source ! body`"""

    source: Expr
    body: Expr


@dataclass(frozen=True, slots=True)
class TypeOperation(Expr):
    operator: str
    """'instance', 'treat', 'cast' or 'castable'. `xs:integer(E)` is a cast."""
    operand: Expr
    type: SequenceType


# Control


@dataclass(frozen=True, slots=True)
class If(Expr):
    condition: Expr
    then: Expr
    otherwise: Expr


@dataclass(frozen=True, slots=True)
class For(Syntax):
    variable: str
    source: Expr
    position: str | None = None
    type: SequenceType | None = None


@dataclass(frozen=True, slots=True)
class Let(Syntax):
    variable: str
    source: Expr
    type: SequenceType | None = None


@dataclass(frozen=True, slots=True)
class Where(Syntax):
    condition: Expr


@dataclass(frozen=True, slots=True)
class SortKey(Syntax):
    value: Expr
    descending: bool = False
    empty_greatest: bool = False


@dataclass(frozen=True, slots=True)
class OrderBy(Syntax):
    keys: tuple[SortKey, ...]


Clause = For | Let | Where | OrderBy


@dataclass(frozen=True, slots=True)
class Flwor(Expr):
    clauses: tuple[Clause, ...]
    result: Expr


@dataclass(frozen=True, slots=True)
class Quantified(Expr):
    every: bool
    clauses: tuple[For, ...]
    condition: Expr


# Constructors


@dataclass(frozen=True, slots=True)
class ComputedName(Syntax):
    value: Expr
    namespaces: Namespaces


@dataclass(frozen=True, slots=True)
class Constructor(Expr):
    """Makes a node of any kind, whether written as XML or computed."""

    kind: NodeKind
    name: QName | ComputedName | None
    content: tuple[Expr, ...]
    """Attribute constructors, literal text and enclosed expressions. Spaces join values within one part."""
    declared: Namespaces = ()
    """The namespace declarations in a start tag."""


# Updates


@dataclass(frozen=True, slots=True)
class Update(Expr):
    target: Expr


@dataclass(frozen=True, slots=True)
class Insert(Update):
    place: Place
    source: Expr


@dataclass(frozen=True, slots=True)
class Delete(Update):
    pass


@dataclass(frozen=True, slots=True)
class Replace(Update):
    source: Expr


@dataclass(frozen=True, slots=True)
class ReplaceValue(Update):
    source: Expr


@dataclass(frozen=True, slots=True)
class Rename(Update):
    name: ComputedName


@dataclass(frozen=True, slots=True)
class Transform(Expr):
    """`copy … modify … return …`: it changes copies, so it is no update itself."""

    clauses: tuple[Let, ...]
    modify: Expr
    result: Expr


# Files


@dataclass(frozen=True, slots=True)
class VariableDeclaration(Syntax):
    name: str
    type: SequenceType | None = None
    value: Expr | None = None
    external: bool = False


@dataclass(frozen=True, slots=True)
class FunctionDeclaration(Syntax):
    name: str
    parameters: tuple[VariableDeclaration, ...]
    type: SequenceType | None
    body: Expr
    updating: bool = False


@dataclass(frozen=True, slots=True)
class Module(Syntax):
    body: Expr
    variables: tuple[VariableDeclaration, ...] = ()
    functions: tuple[FunctionDeclaration, ...] = ()


def steps_of(path: Expr) -> tuple[Expr, ...]:
    """The steps of a path, even if it has only one."""
    return path.steps if isinstance(path, Path) else (path,)
