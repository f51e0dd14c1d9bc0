"""Schematron in its plain form: no includes, phases, abstractions or diagnostics. Both engines run this."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from hedgerow.schema.schematron import codes
from hedgerow.text.diagnostics import Code, Severity, Span
from hedgerow.text.wording import quoted

if TYPE_CHECKING:
    from lxml import etree

    from hedgerow.syntax.nodes import View


class CannotRun(Exception):
    def __init__(self, span: Span, why: str, url: str | None = None) -> None:
        super().__init__(why)
        self.problem = codes.NOT_RUN.at(span, f"The Schematron rules were not run: {why}", url=url)


class Expression(NamedTuple):
    text: str
    span: Span

    @property
    def shown(self) -> str:
        return quoted(" ".join(self.text.split()), 80)


class Variable(NamedTuple):
    name: str
    value: Expression


class Assertion(NamedTuple):
    code: Code
    severity: Severity
    test: Expression
    subject: Expression | None
    message: list[str | Expression]
    span: Span

    @property
    def speaks_if(self) -> bool:
        """The outcome of the test that gives a message."""
        return self.code is codes.REPORT

    @property
    def values(self) -> list[Expression]:
        return [part for part in self.message if isinstance(part, Expression)]


class Rule(NamedTuple):
    context: Expression
    steps: list[Variable | Assertion]


class Key(NamedTuple):
    name: str
    match: Expression
    use: Expression


class Function(NamedTuple):
    name: str
    """Expanded."""
    parameters: list[str]
    body: Expression | str
    """Or why it cannot be evaluated."""


@dataclass(slots=True)
class Schema:
    namespaces: dict[str, str] = field(default_factory=dict)
    variables: list[Variable] = field(default_factory=list)
    """Those of the schema, its phase and its patterns, which share one scope."""
    keys: list[Key] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)
    patterns: list[list[Rule]] = field(default_factory=list)

    @property
    def assertions(self) -> list[Assertion]:
        steps = (step for pattern in self.patterns for rule in pattern for step in rule.steps)
        return [step for step in steps if isinstance(step, Assertion)]

    def expressions(self) -> Iterator[Expression]:
        yield from (variable.value for variable in self.variables)
        yield from (path for key in self.keys for path in (key.match, key.use))
        yield from (each.body for each in self.functions if isinstance(each.body, Expression))
        for rule in (rule for pattern in self.patterns for rule in pattern):
            yield rule.context
            for step in rule.steps:
                if isinstance(step, Variable):
                    yield step.value
                else:
                    yield from filter(None, [step.test, step.subject, *step.values])


class Finding(NamedTuple):
    """An assertion that speaks, at an element or at one of its attributes."""

    assertion: Assertion
    element: etree._Element
    attribute: str
    values: list[str]
    """Those of the expressions in its message."""


class Failure(NamedTuple):
    """An expression that has no value at some node."""

    expression: Expression
    element: etree._Element
    attribute: str
    why: str
    url: str | None = None


# Gives the document at a location, or raises Unavailable.
Reader = Callable[[str], "View"]
