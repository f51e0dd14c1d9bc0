"""Answers as text, the same for the command line and the editor."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from textwrap import indent

from hedgerow.constraints.paths import Path, spell
from hedgerow.constraints.reasoning.cover import Excess
from hedgerow.constraints.reasoning.dependencies import Atom, statement_of
from hedgerow.constraints.reasoning.implication import Answer, Comparison, Verdict
from hedgerow.constraints.reasoning.integration import Integration
from hedgerow.constraints.statements import Fd, Key, Rule, Source
from hedgerow.text.wording import listing

COMPLETE = "This assumes complete documents: where one of the paths is missing, it need not follow."
_RELATIONS = {
    "equivalent": "{} and {} are equivalent.",
    "stronger": "{} is stronger than {}.",
    "weaker": "{} is weaker than {}.",
    "incomparable": "{} and {} are incomparable: each demands something that the other does not.",
    "different": "{} and {} are not equivalent.",
    "undecided": "It is undecided whether {} and {} are equivalent.",
}


def answer_text(answer: Answer) -> str:
    return "\n".join(_answer_lines(answer))


def _answer_lines(answer: Answer) -> Iterator[str]:
    goal, namespaces = answer.goal, answer.goal.source.namespaces
    yield f"{answer.verdict.capitalize()}: {goal}"
    if answer.repeats:
        yield f"It repeats {answer.repeats}."
    if not isinstance(goal, Rule):
        yield from answer.reasons
        return
    for proof in answer.proofs:
        if len(answer.proofs) > 1:
            yield f"Goal: {statement_of(proof.goal, Source('', namespaces))}"
        yield from (f"{number}. {each}" for number, each in enumerate(proof.sentences(namespaces), 1))
    if answer.proofs and (isinstance(goal, Key) or any(proof.used for proof in answer.proofs)):
        yield COMPLETE
    if answer.verdict is Verdict.NOT_IMPLIED:
        caveat = " It ignores the schema, which may rule out every such document." * answer.ignores_schema
        yield f"This document satisfies the keys and dependencies, but breaks it.{caveat}\n"
        yield answer.counterexample.rstrip()
    elif answer.verdict is Verdict.UNDECIDED and isinstance(goal, Fd | Key):
        yield "With // or * in the rules, neither a proof nor a counterexample was found."
    elif answer.verdict is Verdict.UNDECIDED:
        yield f"Only keys and dependencies are reasoned about, and no rule repeats this '{goal.keyword}'."


def closure_lines(atoms: Iterable[Atom], context: Path, namespaces: Mapping[str, str]) -> list[str]:
    """`[node]` includes equality of values, so each path is listed once."""
    by_path = {each.path: each.by_node for each in atoms}
    return [
        spell(path[len(context) :], namespaces, absolute=not context) + " [node]" * by_node
        for path, by_node in by_path.items()
    ]


def excess_text(excess: Excess) -> str:
    rule, others = excess.rule, listing(excess.because, "and")
    part = rule.spelt([excess.column]) if excess.column else "the rule"
    if excess.is_left:
        reason = f"{part} is not needed on the left"
    else:
        reason = f"{part} follows from {others}" if others else f"{part} is determined in every document"
    return f"{rule.name}: {reason}" + ", where no path is missing" * (not excess.is_always)


def comparison_text(comparison: Comparison, first: str, second: str) -> str:
    parts = [_RELATIONS[comparison.relation].format(first, second)]
    for answers, premises, goals in ((comparison.forward, first, second), (comparison.backward, second, first)):
        open_ = [answer for answer in answers if answer.verdict is not Verdict.IMPLIED]
        parts += [f"From {goals}, given {premises}:\n{indent(answer_text(answer), '  ')}" for answer in open_]
    if any(answer.proofs for answer in (*comparison.forward, *comparison.backward)):
        parts.append(COMPLETE)
    return "\n\n".join(parts)


def rules_text(rules: Iterable[Rule], namespaces: Mapping[str, str]) -> str:
    lines = [f'namespace {f"{prefix} = " if prefix else ""}"{uri}"' for prefix, uri in namespaces.items()]
    for rule in rules:
        lines += [*([f"# {rule.source.comment}"] if rule.source.comment else []), str(rule)]
    return "".join(f"{line}\n" for line in lines)


def integration_text(result: Integration, names: Sequence[str]) -> str:
    """A rules file, with the report in comments after the rules."""
    notes = [] if result.is_maximal else ["The search was cut short: these rules are safe, but possibly not maximal."]
    notes.append("Safe for documents that have every path of their own source, under weak checking.")
    for source, rule, breaker, answer in result.dropped:
        note = f"Dropped {rule.name} of {names[source]}: documents of {names[breaker]} may break it"
        notes.append(
            f"{note}, as here:\n{indent(answer.counterexample.rstrip(), '  ')}" if answer.counterexample else f"{note}."
        )
    notes += [f"Left out {rule.name} of {names[n]}: it is no key or fd on plain paths." for n, rule in result.left_out]
    for name, paths in zip(names, result.private, strict=True):
        if paths:
            listed = "".join(f"\n  {spell(path, result.namespaces, absolute=True)}" for path in paths)
            notes.append(f"Taken to occur only in {name}; pair any that another source has too:{listed}")
    return rules_text(result.rules, result.namespaces) + "".join(f"\n{indent(note, '# ')}\n" for note in notes)
