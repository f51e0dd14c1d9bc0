"""Find what a rules file could do without, and the edits that leave an equivalent, shorter file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate

from hedgerow.constraints.paths import Column, Path, starts_with
from hedgerow.constraints.reasoning.dependencies import dependencies_of, prefixes
from hedgerow.constraints.reasoning.forks import Theory, is_trivial
from hedgerow.constraints.reasoning.implication import Reasoner
from hedgerow.constraints.reasoning.proofs import Proof, prove
from hedgerow.constraints.statements import Fd, Key, Ref, Rule
from hedgerow.text.edits import Edit
from hedgerow.text.work import pulse


@dataclass(frozen=True, slots=True)
class Excess:
    """A part of a rule that adds nothing."""

    rule: Rule
    column: Column | None
    """A path of an `fd`; None for a whole rule that repeats another."""
    is_left: bool = False
    because: tuple[str, ...] = ()
    """The rules that it follows from; none if it is trivial."""
    is_always: bool = True
    """Whether it adds nothing even in documents that lack some of the paths."""


def excesses(reasoner: Reasoner) -> list[Excess]:
    """All of them can go together. A key never gives way to dependencies, as it also demands its fields."""
    found: list[Excess] = []
    rules: dict[Rule, Rule] = {}
    referred = [rule.key for rule in reasoner.rules if isinstance(rule, Ref)]
    for rule in reasoner.rules:
        if (first := rules.setdefault(rule, rule)) is not rule and not any(rule is key for key in referred):
            found.append(Excess(rule, None, because=(first.name,)))
    simple = [rule for rule in rules if isinstance(rule, Fd) and all(d.is_simple for d in dependencies_of(rule))]
    whole = reasoner.theory()
    shortened = []
    for rule in simple:
        pulse()
        pairs = list(zip(rule.right, map(is_trivial, dependencies_of(rule)), strict=True))
        found += [Excess(rule, column) for column, trivial in pairs if trivial]
        short = replace(rule, right=tuple(column for column, trivial in pairs if not trivial))
        for column in reversed(rule.left if short.right else ()):
            shorter = replace(short, left=tuple(each for each in short.left if each is not column))
            proofs = [proof for each in dependencies_of(shorter) if (proof := prove(whole, each))]
            if column.path and len(proofs) == len(short.right):
                found.append(_excess(reasoner, rule, column, True, proofs))
                short = shorter
        shortened.append(short)

    removable = set(simple)
    others = Reasoner([rule for rule in rules if rule not in removable], reasoner.schema).theory(reasoner.paths)
    theory = Theory([*(each for rule in shortened for each in dependencies_of(rule)), *others.dependencies])
    firsts = accumulate((len(rule.right) for rule in shortened), initial=0)
    dropped: set[int] = set()
    for rule, short, start in reversed(list(zip(simple, shortened, firsts, strict=False))):
        pulse()
        for number, column in reversed(list(enumerate(short.right, start))):
            dropped.add(number)
            if proof := prove(theory, theory.dependencies[number], dropped):
                found.append(_excess(reasoner, rule, column, False, [proof]))
            else:
                dropped.remove(number)
    return found


def _excess(reasoner: Reasoner, rule: Fd, column: Column, is_left: bool, proofs: list[Proof]) -> Excess:
    used = [each for proof in proofs for each in proof.used]
    own = {path for proof in proofs for path in prefixes(proof.goal.paths)}
    needed = [path for path in prefixes(path for each in used for path in each.paths) if path not in own]
    is_always = all(_is_required(reasoner, path) for path in needed)
    return Excess(rule, column, is_left, tuple(dict.fromkeys(each.name for each in used)), is_always)


def _is_required(reasoner: Reasoner, path: Path) -> bool:
    """Whether the last step is there wherever its parent is."""
    for key in (rule for rule in reasoner.rules if isinstance(rule, Key)):
        target = key.context.path + key.target.path
        if path[:-1] == target and any(starts_with(target + each.path, path) for each in key.fields):
            return True
    return reasoner.schema is not None and reasoner.schema.occurrences(path)[0] >= 1


def removal(found: Iterable[Excess]) -> list[Edit]:
    """Names, comments, order and layout stay. A rule that goes takes its comment along."""
    by_rule: dict[int, list[Excess]] = {}
    for each in found:
        by_rule.setdefault(id(each.rule), []).append(each)
    edits: list[Edit] = []
    for parts in by_rule.values():
        rule, gone = parts[0].rule, [each.column for each in parts]
        if isinstance(rule, Fd) and None not in gone and not is_whole(rule, parts):
            edits += [*_without(rule.left, gone), *_without(rule.right, gone)]
        else:
            edits.append(rule.source.removal())
    return edits


def is_whole(rule: Rule, parts: list[Excess]) -> bool:
    """Whether nothing is left of a rule without these parts."""
    rights = [each for each in parts if not each.is_left]
    return not isinstance(rule, Fd) or len(rights) == len(rule.right) or any(each.column is None for each in parts)


def _without(columns: tuple[Column, ...], gone: list[Column | None]) -> Iterator[Edit]:
    kept = [number for number, column in enumerate(columns) if not any(column is each for each in gone)]
    if not kept:
        yield Edit(columns[0].start, columns[-1].end, ".")
        return
    if kept[0]:
        yield Edit(columns[0].start, columns[kept[0]].start)
    for number in range(kept[0] + 1, len(columns)):
        if number not in kept:
            yield Edit(columns[number - 1].end, columns[number].end)
