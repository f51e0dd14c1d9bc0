"""What a rules file says. Two statements are equal if they demand the same in the same words, whatever their names."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count

from hedgerow.constraints.paths import Column, Path, spell
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.edits import Edit

_NOWHERE = Span(Buffer(""), 0, 0)


@dataclass(frozen=True, slots=True)
class Source:
    """How and where a statement is written. One that Hedgerow derived has only a name and namespaces."""

    name: str = ""
    namespaces: Mapping[str, str] = field(default_factory=dict)
    comment: str = ""
    span: Span = _NOWHERE
    name_span: Span = _NOWHERE
    """The keyword, if it has no name."""
    comment_start: int = 0

    def removal(self) -> Edit:
        """With its comment and its line end."""
        buffer = self.span.buffer
        return Edit(self.comment_start, buffer.line_start(buffer.position(self.span.end)[0] + 1))


@dataclass(frozen=True, slots=True)
class Statement:
    source: Source = field(compare=False)

    @property
    def name(self) -> str:
        return self.source.name or f"line {self.source.span.line}"


@dataclass(frozen=True, slots=True)
class Rule(Statement, ABC):
    """A constraint that holds inside each node of its context. The other paths start there."""

    context: Column

    @property
    def keyword(self) -> str:
        return type(self).__name__.lower()

    @abstractmethod
    def body(self) -> str: ...

    @abstractmethod
    def columns(self) -> list[tuple[Path, Column]]:
        """Each written path, after the absolute path that it starts from."""

    def __str__(self) -> str:
        context = f" in {spell(self.context.path, self.source.namespaces, absolute=True)}" if self.context.path else ""
        return f"{self.keyword} {self.source.name}".rstrip() + f"{context}: {self.body()}"

    def spelt(self, columns: Iterable[Column], *, fields: bool = False) -> str:
        absolute = not (fields or self.context.path)
        return ", ".join(
            spell(each.path, self.source.namespaces, absolute=absolute) + " [node]" * each.by_node for each in columns
        )

    def _from_context(self, *columns: Column) -> list[tuple[Path, Column]]:
        return [((), self.context), *((self.context.path, each) for each in columns)]


@dataclass(frozen=True, slots=True)
class Fd(Rule):
    left: tuple[Column, ...]
    right: tuple[Column, ...]

    def body(self) -> str:
        return f"{self.spelt(self.left)} -> {self.spelt(self.right)}"

    def columns(self) -> list[tuple[Path, Column]]:
        return self._from_context(*self.left, *self.right)


@dataclass(frozen=True, slots=True)
class Selection(Rule):
    """Elements, each with fields."""

    target: Column
    fields: tuple[Column, ...]

    @property
    def field_columns(self) -> tuple[Column, ...]:
        """The fields as paths from the context."""
        return tuple(Column(self.target.path + each.path, False, each.start, each.end) for each in self.fields)

    def body(self) -> str:
        return f"{self.spelt([self.target])} by {self.spelt(self.fields, fields=True)}"

    def columns(self) -> list[tuple[Path, Column]]:
        return self._from_context(self.target) + [(self.context.path + self.target.path, each) for each in self.fields]


@dataclass(frozen=True, slots=True)
class Key(Selection):
    pass


@dataclass(frozen=True, slots=True)
class Ref(Selection):
    key: Key
    key_span: Span = field(compare=False)

    def body(self) -> str:
        return f"{Selection.body(self)} -> {self.key.name}"


@dataclass(frozen=True, slots=True)
class Inclusion(Rule):
    left: tuple[Column, ...]
    right: tuple[Column, ...]
    both_ways: bool = False

    @property
    def keyword(self) -> str:
        return "inverse" if self.both_ways else "include"

    def body(self) -> str:
        return f"{self.spelt(self.left)} {'==' if self.both_ways else '<='} {self.spelt(self.right)}"

    def columns(self) -> list[tuple[Path, Column]]:
        return self._from_context(*self.left, *self.right)


@dataclass(frozen=True, slots=True)
class SchemaChoice:
    location: str
    root: str | None
    span: Span


@dataclass(eq=False, slots=True)
class RuleFile:
    buffer: Buffer
    schema: SchemaChoice | None = None
    namespaces: dict[str, str] = field(default_factory=dict)
    statements: list[Statement] = field(default_factory=list)
    """Those that could be read."""
    problems: list[Problem] = field(default_factory=list)

    @property
    def rules(self) -> list[Rule]:
        return [each for each in self.statements if isinstance(each, Rule)]


def unique_name(stem: str, taken: set[str]) -> str:
    """Also adds it to those taken."""
    name = next(each for number in count(1) if (each := stem if number == 1 else f"{stem}-{number}") not in taken)
    taken.add(name)
    return name
