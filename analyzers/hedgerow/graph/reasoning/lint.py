"""What is worth saying about `path` rules that can be read: those that add nothing, and sides that match the root."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from hedgerow.constraints.codes import SUSPICIOUS
from hedgerow.constraints.graph_statements import PathRule
from hedgerow.constraints.statements import Statement
from hedgerow.graph import codes
from hedgerow.graph.reasoning.automata import is_nullable
from hedgerow.graph.reasoning.implication import Theory, inclusions_of
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.wording import listing


def redundant(statements: Sequence[Statement], states: int) -> Iterator[tuple[PathRule, Theory]]:
    """Each with the rules that it follows from. All can go together: of two equivalent rules, the first stays."""
    rules = [each for each in statements if isinstance(each, PathRule)]
    kept = {id(rule): inclusions_of(rule) for rule in rules}
    for rule in reversed(rules):
        others = Theory((each for key, own in kept.items() if key != id(rule) for each in own), states)
        if (goals := kept[id(rule)]) and others.proves(*goals):
            del kept[id(rule)]
            yield rule, others.needed_for(*goals)


def lint(statements: Sequence[Statement], states: int) -> Iterator[Problem]:
    for rule, needed in redundant(statements, states):
        message = (
            f"This follows from {listing(needed.names, 'and')}" if needed.rules else "This holds in every document"
        )
        problem = codes.IMPLIED_PATH.at(rule.source.span, message, faded=True)
        yield problem.suggest(f"Remove {rule.name}", rule.source.removal(), removes_text=True)
    for rule in (each for each in statements if isinstance(each, PathRule)):
        for inclusion in inclusions_of(rule)[:1]:
            for side, regular in ((rule.left, inclusion.left), (rule.right, inclusion.right)):
                if is_nullable(regular):
                    message = "This side also selects the document itself, which is above the root element"
                    yield SUSPICIOUS.at(Span(rule.source.span.buffer, side.start, side.end), message)
