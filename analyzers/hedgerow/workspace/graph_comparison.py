"""Compare two rules files as wholes: their keys and dependencies, and their `path` rules."""

from __future__ import annotations

from hedgerow.constraints.graph_statements import Colour, LinkStatement, PathRule
from hedgerow.constraints.reasoning.implication import Answer, Comparison, Verdict, compare
from hedgerow.constraints.statements import RuleFile
from hedgerow.workspace.rule_files import RulesDocument


def compare_files(first: RulesDocument, second: RulesDocument, trust_schema: bool = False) -> Comparison:
    values = compare(first.reasoner(trust_schema), second.reasoner(trust_schema))
    states = first.limits.path_states
    return Comparison(
        values.forward + _answers(first.file, second.file, states),
        values.backward + _answers(second.file, first.file, states),
    )


def _answers(premises: RuleFile, goals: RuleFile, states: int) -> list[Answer]:
    from hedgerow.graph.reasoning.implication import ask

    answers = []
    for each in goals.statements:
        if isinstance(each, PathRule):
            answers.append(ask(premises.statements, each, states))
        elif isinstance(each, LinkStatement | Colour) and each not in premises.statements:
            reason = "The other file lacks this statement, so its paths may mean something else."
            answers.append(Answer(each, Verdict.UNDECIDED, reasons=(reason,)))
    return answers
