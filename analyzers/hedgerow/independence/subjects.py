"""The two sides of a question: an update, and a view or a rule. Each can be traced, and run."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from hedgerow.constraints.statements import Inclusion, Ref, Rule
from hedgerow.constraints.views import Template
from hedgerow.expressions import tree
from hedgerow.expressions.context import Environment
from hedgerow.expressions.model import Node
from hedgerow.expressions.serialise import serialised
from hedgerow.expressions.tree import Module
from hedgerow.expressions.values import Item, Items, Untyped
from hedgerow.independence.formulas import IS_ATTRIBUTE, IS_ELEMENT
from hedgerow.independence.instances import Instance
from hedgerow.independence.patterns import Matcher, trace_pattern
from hedgerow.independence.routes import (
    ANYTHING,
    ANYWHERE,
    DOCUMENT,
    Action,
    Aspect,
    Footprint,
    Route,
    narrowed,
    parents,
)
from hedgerow.independence.rule_reads import rule_footprint
from hedgerow.independence.tracing import TRACING_STEPS, Tracer
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import edited_text
from hedgerow.text.work import Budget, OutOfBudget
from hedgerow.updates.program import Program

_RUNNING_STEPS = 20_000


class Subject(ABC):
    def __init__(self, name: str, key: str) -> None:
        self.name = name
        self.key = key
        """The same for two subjects only if they get the same verdicts."""

    @property
    @abstractmethod
    def footprint(self) -> Footprint: ...

    @property
    def literals(self) -> list[str]:
        """Values worth trying in a witness."""
        return []


class Target(Subject):
    is_rule = False
    compares_rows = False
    """Whether it is broken by two rows that agree."""

    @abstractmethod
    def result(self, instance: Instance) -> list[str]:
        """A view's items, or a rule's violations. Raises QueryError or OutOfBudget."""


class RuleTarget(Target):
    is_rule = True

    def __init__(self, rule: Rule, strong: bool = False) -> None:
        self._rules: list[Rule] = [rule, rule.key] if isinstance(rule, Ref) else [rule]
        paths = [column.path for each in self._rules for _, column in each.columns()]
        super().__init__(rule.name, repr((list(map(str, self._rules)), paths, strong)))
        self.rule = rule
        self.compares_rows = not isinstance(rule, Inclusion)
        self._strong = strong

    @cached_property
    def footprint(self) -> Footprint:
        return rule_footprint(self.rule, self._strong)

    def result(self, instance: Instance) -> list[str]:
        return instance.violations(self._rules, self._strong)


class _Defined(Subject):
    """A query, an update or a pattern."""

    def __init__(self, name: str, body: Program | Template) -> None:
        super().__init__(name, repr(body.module if isinstance(body, Program) else body))
        self.body = body
        self._runner = Matcher(body) if isinstance(body, Template) else body

    @cached_property
    def footprint(self) -> Footprint:
        module = self.body.module if isinstance(self.body, Program) else Module(tree.Sequence())
        tracer = Tracer(module, Budget(TRACING_STEPS))
        routes: Sequence[Route]
        try:
            routes = tracer.trace().routes if isinstance(self.body, Program) else trace_pattern(self.body, tracer)
        except (OutOfBudget, RecursionError):
            return self._unlimited()
        self._finish(tracer.footprint, routes)
        return tracer.footprint

    @abstractmethod
    def _finish(self, footprint: Footprint, routes: Sequence[Route]) -> None: ...

    @abstractmethod
    def _unlimited(self) -> Footprint:
        """For a definition that is too large to trace."""

    @cached_property
    def literals(self) -> list[str]:
        parts = self.body.module.walk() if isinstance(self.body, Program) else ()
        values = (
            each.value for each in parts if isinstance(each, tree.Literal) and not isinstance(each.value, tree.QName)
        )
        return list(dict.fromkeys(text for value in values if (text := str(value)).strip()))

    def _rows(self, instance: Instance) -> Sequence[Sequence[Item]]:
        if isinstance(self._runner, Matcher):
            return self._runner.rows(instance.node, self._environment())
        return [[item] for item in self._runner.run(instance.node, self._environment())]

    def _environment(self) -> Environment:
        declared = self.body.module.variables if isinstance(self.body, Program) else ()
        given: dict[str, Items] = {each.name: [Untyped("1")] for each in declared if each.value is None}
        return Environment(given, budget=Budget(_RUNNING_STEPS))


class View(_Defined, Target):
    def _finish(self, footprint: Footprint, routes: Sequence[Route]) -> None:
        footprint.read(routes, Aspect.TREE)

    def _unlimited(self) -> Footprint:
        footprint = Footprint()
        footprint.read([DOCUMENT], Aspect.TREE)
        return footprint

    def result(self, instance: Instance) -> list[str]:
        rows = [", ".join(map(serialised, row)) for row in self._rows(instance)]
        return sorted(set(rows)) if isinstance(self.body, Template) else rows


class Update(_Defined):
    """A concrete update, or a class: every valid rewriting of the nodes that a path or a pattern selects."""

    @property
    def is_class(self) -> bool:
        return not (isinstance(self.body, Program) and self.body.is_update)

    @property
    def gives_values(self) -> bool:
        """Whether it is a query that selects no nodes at all, and so no class."""
        with suppress(OutOfBudget, RecursionError):
            value = Tracer(self.body.module, Budget(TRACING_STEPS)).trace() if isinstance(self.body, Program) else None
            return bool(value and value.made and not value.routes)
        return False

    def _finish(self, footprint: Footprint, routes: Sequence[Route]) -> None:
        footprint.write(routes, Action.REWRITE)
        if narrowed(routes, IS_ELEMENT):
            # An attribute such as xsi:type decides what the elements beside it may become.
            holders = [parent for route in narrowed(routes, IS_ATTRIBUTE) for parent in parents(route)]
            footprint.write(holders, Action.REWRITE)

    def _unlimited(self) -> Footprint:
        footprint = Footprint()
        footprint.write(ANYWHERE[1:], Action.REMOVE)
        footprint.write(ANYWHERE, Action.INSERT, ANYTHING)
        return footprint

    def selected(self, instance: Instance) -> list[Node]:
        """For a class. Raises QueryError or OutOfBudget."""
        return list(dict.fromkeys(item for row in self._rows(instance) for item in row if isinstance(item, Node)))

    def applied(self, instance: Instance) -> str:
        """For a concrete update. Raises QueryError or OutOfBudget."""
        assert isinstance(self.body, Program)
        return edited_text(Buffer(instance.text), self.body.edits(instance.node, self._environment()))
