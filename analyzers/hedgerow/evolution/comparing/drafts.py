"""Tell an unfinished document from a wrong one: can adding and wrapping alone make it fit the schema?"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from hedgerow.evolution import codes
from hedgerow.evolution.comparing.relaxing import Relaxed
from hedgerow.evolution.comparing.shapes import Side
from hedgerow.evolution.words import Steps, either
from hedgerow.schema.grammar import ElementType, Grammar
from hedgerow.schema.patterns import NOTHING, TEXT, Pattern, Symbol
from hedgerow.syntax.names import expanded
from hedgerow.syntax.namespaces import XSI
from hedgerow.syntax.nodes import Element, Node
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.work import Budget

_TYPE = expanded(XSI, "type")


@dataclass(slots=True)
class _Open:
    element: Element
    rest: Iterator[Node]
    states: dict[ElementType, Pattern]


class Drafts:
    def __init__(self, grammar: Grammar) -> None:
        self.side = Side(grammar)
        self.models = Relaxed(self.side, with_text=True).models

    def obstacles(self, root: Element, budget: Budget) -> list[Problem]:
        """Each child that no additions can make room for. Raises OutOfBudget."""
        steps = Steps(budget, closed=True)
        problems = []
        path = [self._opened(root)]
        while True:
            top = path[-1]
            node = next(top.rest, None)
            if isinstance(node, Element):
                path.append(self._opened(node))
                continue
            if node is not None and (not node.is_text or node.is_blank):
                continue
            types: list[Symbol] = [TEXT]
            if node is None:
                node, types = top.element, list(path.pop().states)
                if not path:
                    break
                top = path[-1]
            after = {k: either(*(steps.of(s).get(t, NOTHING) for t in types)) for k, s in top.states.items()}
            if alive := {kind: state for kind, state in after.items() if state is not NOTHING}:
                top.states = alive
            elif top.states:
                problems.append(_obstacle(node, top.element, is_known=bool(types)))
        if not set(types).intersection(self.side.starts):
            problems.append(codes.NO_DRAFT.at(root.name_span, f"<{root.name}> cannot be the root"))
        return problems

    def _opened(self, element: Element) -> _Open:
        name = element.expanded_name if self.side.grammar.has_namespaces else element.name
        # The types that only xsi:type can choose are not in the relaxed grammar, so such content is trusted.
        is_steered = self.side.grammar.steering and _TYPE in element.attributes
        children = iter(()) if is_steered else element.children_from(0)
        return _Open(element, children, {kind: self.models[kind] for kind in self.side.named(name)})


def _obstacle(node: Node, parent: Element, is_known: bool) -> Problem:
    if not isinstance(node, Element):
        span = Span(parent.view.buffer, node.start, node.end)
        return codes.NO_DRAFT.at(span, f"No additions to <{parent.name}> make room for text here")
    message = f"No additions to <{parent.name}> make room for <{node.name}> here"
    return codes.NO_DRAFT.at(node.name_span, message if is_known else f"No valid document has <{node.name}>")
