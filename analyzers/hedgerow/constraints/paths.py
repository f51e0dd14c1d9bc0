"""The downward paths of rules, taken from the expression language's tree and written back as text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from hedgerow.expressions import tree
from hedgerow.expressions.tree import Axis, NodeKind
from hedgerow.syntax.names import namespace_of
from hedgerow.syntax.namespaces import XML

TEXT = "text()"


class Step(NamedTuple):
    name: str
    """A local name, `*`, `@` and a local name, or `text()`."""
    namespace: str | None = None
    """None for any."""
    deep: bool = False
    """Whether `//` comes before it."""

    @property
    def is_element(self) -> bool:
        return self.name[0] != "@" and self.name != TEXT

    @property
    def is_simple(self) -> bool:
        return self.name != "*" and not self.deep

    def accepts(self, name: str, namespace: str) -> bool:
        """Whether a node passes; `name` is spelt as in a step."""
        fits = self.name == name or (self.name == "*" and name[0] != "@" and name != TEXT)
        return fits and self.namespace in (None, namespace)


Path = tuple[Step, ...]


@dataclass(frozen=True, slots=True)
class Column:
    """A path in a rule, with the equality by which its nodes are compared."""

    path: Path
    by_node: bool = False
    start: int = field(default=0, compare=False)
    end: int = field(default=0, compare=False)
    places: tuple[tuple[int, int], ...] = field(default=(), compare=False)
    """Where each step is written."""


class Unsupported(Exception):
    def __init__(self, part: tree.Syntax, message: str) -> None:
        super().__init__(message)
        self.part = part


def column_of(expression: tree.Expr) -> Column:
    """Raises Unsupported for what is more than a downward path."""
    steps: list[Step] = []
    places = []
    deep = False
    for index, part in enumerate(tree.steps_of(expression)):
        if isinstance(part, tree.Root) and not index:
            continue
        if steps and not steps[-1].is_element:
            raise Unsupported(part, "Nothing can follow an attribute or text() in this kind of rule")
        if isinstance(part, tree.ContextItem) and not deep:
            continue
        if not isinstance(part, tree.Step) or part.predicates:
            raise Unsupported(part, "This kind of rule takes plain paths: names, *, @name and text(), with / or //")
        if part.axis is Axis.DESCENDANT_OR_SELF and part.test.kind is None:
            deep = True
            continue
        steps.append(Step(_name(part), part.test.namespace, deep or part.axis is Axis.DESCENDANT))
        places.append((part.start, part.end))
        deep = False
    if deep:
        raise Unsupported(expression, "The path must end with a name, *, @name or text()")
    return Column(tuple(steps), False, expression.start, expression.end, tuple(places))


def _name(step: tree.Step) -> str:
    test = step.test
    if step.axis is Axis.ATTRIBUTE and test.local:
        return "@" + test.local
    if step.axis not in (Axis.CHILD, Axis.DESCENDANT, Axis.ATTRIBUTE):
        raise Unsupported(step, "The paths of this kind of rule only go down")
    if step.axis is Axis.ATTRIBUTE or test.kind not in (NodeKind.ELEMENT, NodeKind.TEXT):
        raise Unsupported(step, "A step here is a name, *, @name or text()")
    return TEXT if test.kind is NodeKind.TEXT else test.local or "*"


def named_step(name: str, namespaces: Mapping[str, str]) -> Step:
    """The step that a file with these namespaces would have for an expanded name, which may start with `@`."""
    sign, name = ("@", name[1:]) if name[0] == "@" else ("", name)
    if name == TEXT:
        return Step(TEXT)
    return Step(sign + name.rpartition("}")[2], namespace_of(name) if namespaces else None)


def spell(path: Path, namespaces: Mapping[str, str], *, absolute: bool = False) -> str:
    text = "".join(("//" if step.deep else "/") + spell_step(step, namespaces) for step in path)
    if absolute:
        return text or "/"
    return "." + text if not path or path[0].deep else text[1:]


def spell_step(step: Step, namespaces: Mapping[str, str]) -> str:
    sign, local = ("@", step.name[1:]) if step.name[0] == "@" else ("", step.name)
    if step.namespace is None:
        return step.name if not namespaces or local in ("*", TEXT) else f"{sign}*:{local}"
    if step.namespace == ("" if sign else namespaces.get("", "")) and namespaces and local != "*":
        return step.name
    prefixes = (prefix for prefix, uri in {**namespaces, "xml": XML}.items() if prefix and uri == step.namespace)
    prefix = next(prefixes, None)
    return f"{sign}{prefix}:{local}" if prefix else f"{sign}Q{{{step.namespace}}}{local}"


def common_prefix(paths: Iterable[Path]) -> Path:
    shared = []
    for steps in zip(*paths, strict=False):
        if len(set(steps)) > 1:
            break
        shared.append(steps[0])
    return tuple(shared)


def element_part(path: Path) -> Path:
    """The path without its attribute or text()."""
    return path[:-1] if path and not path[-1].is_element else path


def is_simple(path: Path) -> bool:
    return all(step.is_simple for step in path)


def starts_with(path: Path, prefix: Path) -> bool:
    return path[: len(prefix)] == prefix


def reaches(path: Path, names: Iterable[tuple[str, str]]) -> bool:
    """Whether a path leads to the node at the end of these names and namespaces."""
    done = {0}
    for name in names:
        waiting = [count for count in done if count < len(path)]
        done = {n for n in waiting if path[n].deep} | {n + 1 for n in waiting if path[n].accepts(*name)}
    return len(path) in done
