"""Run rules as XPath 3.1, through elementpath. A fault at one node is reported there, and the run goes on."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy
from functools import cache, partial
from threading import Lock
from typing import Any

from elementpath.xpath_nodes import AttributeNode, ElementNode, XPathNode
from lxml import etree

from hedgerow.schema.schematron.dialect import Lazy, Parser, reason
from hedgerow.schema.schematron.model import (
    Assertion,
    CannotRun,
    Expression,
    Failure,
    Finding,
    Reader,
    Rule,
    Schema,
    Variable,
)
from hedgerow.schema.schematron.session import Session
from hedgerow.text.diagnostics import Span
from hedgerow.text.work import pulse


class XPath3Rules:
    """Raises CannotRun if the rules do not compile."""

    def __init__(self, schema: Schema, span: Span) -> None:
        self.schema = schema
        self.path = span.buffer.path
        self.parser = Parser(schema)
        for expression in schema.expressions():
            try:
                self.parser.compiled(expression)
            # elementpath reports most faults with its own class, but not all.
            except Exception as error:
                why = f"{expression.shown} is not an expression of XPath 3.1: {reason(error)}"
                raise CannotRun(expression.span, why) from None
        # Some of elementpath's tokens keep their arguments while they are evaluated.
        self._running = Lock()

    def run(self, root: etree._Element, read: Reader, report: Callable[[Finding | Failure], None]) -> None:
        with self._running:
            _Run(Session(self.schema, self.parser, root, self.path, read), root, report).patterns(self.schema.patterns)


class _Run:
    def __init__(self, session: Session, root: etree._Element, report: Callable[[Finding | Failure], None]) -> None:
        self.session = session
        self.root = root
        self.report = report
        self.failed: set[Expression] = set()
        self._ranks = cache(_ranks)

    def patterns(self, patterns: list[list[Rule]]) -> None:
        for rules in patterns:
            taken: set[XPathNode] = set()
            for rule in rules:
                failed = partial(self._fail, rule.context)
                for node in self.session.matches(rule.context, self.session.document, failed):
                    if node not in taken:
                        taken.add(node)
                        self._fire(rule, node)

    def _fire(self, rule: Rule, node: XPathNode) -> None:
        pulse()
        context = self.session.at(node)
        if isinstance(node, ElementNode):
            # As in a stylesheet that goes through the children of each element.
            ranks = self._ranks(node.parent)
            context.position, context.size = ranks[node], len(ranks)
        for step in rule.steps:
            if isinstance(step, Variable):
                value = Lazy(partial(self.session.evaluate, step.value, context))
                context = copy(context)
                context.variables = context.variables | {step.name: value}
            elif self._holds(step.test, context) is step.speaks_if:
                self._speak(step, context)

    def _holds(self, test: Expression, context: Any) -> bool | None:
        try:
            return self.session.holds(test, context)
        except Exception as error:
            self._fail(test, context.item, error)
            return None

    def _speak(self, assertion: Assertion, context: Any) -> None:
        subjects = self._items(assertion.subject, context) if assertion.subject else ()
        node = next((each for each in subjects if isinstance(each, XPathNode)), context.item)
        values = [" ".join(self._items(each, context, self.session.text)) for each in assertion.values]
        self.report(Finding(assertion, *self._place(node, context.item), values))

    def _items(self, expression: Expression, context: Any, convert: Any = lambda item: item) -> Iterator[Any]:
        try:
            yield from map(convert, self.session.evaluate(expression, context))
        except Exception as error:
            self._fail(expression, context.item, error)

    def _fail(self, expression: Expression, node: XPathNode, error: Exception) -> None:
        """Only the first time: the cause is often the same at every node."""
        if expression not in self.failed:
            self.failed.add(expression)
            self.report(Failure(expression, *self._place(node), reason(error), getattr(error, "url", None)))

    def _place(self, *nodes: Any) -> tuple[etree._Element, str]:
        """That of the first node which is in an element of the document."""
        for node in nodes:
            element = node if isinstance(node, ElementNode) else node.parent
            if isinstance(element, ElementNode) and node.root_node is self.session.document:
                return element.value, node.name or "" if isinstance(node, AttributeNode) else ""  # type: ignore[return-value]
        return self.root, ""


def _ranks(parent: Any) -> dict[XPathNode, int]:
    return {node: rank for rank, node in enumerate((each for each in parent if isinstance(each, ElementNode)), 1)}
