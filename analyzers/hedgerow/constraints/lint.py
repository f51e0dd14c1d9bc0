"""What is worth saying about rules that can be read: paths that cannot occur, traps, and parts that add nothing."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from hedgerow.constraints import codes
from hedgerow.constraints.paths import TEXT, Column, Path, common_prefix, reaches, spell, spell_step
from hedgerow.constraints.reasoning.cover import Excess, excesses, is_whole, removal
from hedgerow.constraints.reasoning.implication import Reasoner
from hedgerow.constraints.schema_paths import SchemaPaths
from hedgerow.constraints.statements import Fd, Inclusion, Key, Ref, Rule
from hedgerow.syntax.names import local_of
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.edits import Edit
from hedgerow.text.wording import likely_meant, listing, quoted


def lint(reasoner: Reasoner) -> list[Problem]:
    problems: list[Problem] = []
    suspects = set()
    for rule in reasoner.rules:
        found = [*_traps(rule)]
        if reasoner.schema is not None:
            found += [*_impossible_paths(rule, reasoner.schema), *_mixed_kinds(rule, reasoner.schema)]
        problems += found
        suspects |= {id(rule)} if found else set()
    parts = sorted(excesses(reasoner), key=lambda each: each.rule.source.span.start)
    for _, group in groupby(parts, key=lambda each: id(each.rule)):
        of_rule = list(group)
        if id(of_rule[0].rule) not in suspects:
            problems += _faded(of_rule)
    return problems


def _span(rule: Rule, start: int, end: int) -> Span:
    return Span(rule.source.span.buffer, start, end)


def _impossible_paths(rule: Rule, schema: SchemaPaths) -> Iterator[Problem]:
    for base, column in rule.columns():
        count, parents = schema.follow(base + column.path)
        if not len(base) <= count < len(base + column.path):
            continue
        step, (start, end) = column.path[count - len(base)], column.places[count - len(base)]
        where = f"in {(base + column.path)[count - 1].name}" if count else "at the top"
        message = (
            f"The schema has no {quoted(spell_step(step, rule.source.namespaces))} {'anywhere ' * step.deep}{where}"
        )
        problem = codes.IMPOSSIBLE_PATH.at(_span(rule, start, end), message)
        offers = schema.offers(schema.below(parents) if step.deep else parents)
        names = dict.fromkeys("@" * (name[0] == "@") + local_of(name.removeprefix("@")) for name, _ in offers)
        for name in likely_meant(step.name, names)[:3]:
            meant = spell_step(step._replace(name=name), rule.source.namespaces)
            problem = problem.suggest(f"Change to '{meant}'", Edit(start, end, meant))
        yield problem


def _traps(rule: Rule) -> Iterator[Problem]:
    context = rule.context.path
    if isinstance(rule, Key):
        target = context + rule.target.path
        for each in rule.fields:
            if each.path and reaches(target, [(step.name, step.namespace or "") for step in target + each.path]):
                message = "This field is itself one of the elements that need it, so the key can never be satisfied"
                yield codes.SUSPICIOUS.at(_span(rule, each.start, each.end), message)
    if isinstance(rule, Fd) and all(each.path for each in rule.left):
        shared = max(1, len(context))
        for right in rule.right:
            path = context + right.path
            is_apart = all(len(common_prefix([context + each.path, path])) <= shared for each in rule.left)
            may_meet = any(not step.is_simple for each in (*rule.left, right) for step in each.path)
            if is_apart and not may_meet and len(path) > shared and path[shared].is_element:
                left, name = rule.spelt(rule.left), rule.spelt([right])
                message = (
                    f"Every {left} is paired with every {name}, so this only says that each {path[shared - 1].name} "
                    f"has one value of {name}. To compare elements, start both sides with the step that leads to them"
                )
                yield codes.SUSPICIOUS.at(_span(rule, right.start, right.end), message)


def _mixed_kinds(rule: Rule, schema: SchemaPaths) -> Iterator[Problem]:
    def is_structure(path: Path) -> bool:
        count, types = schema.follow(path)
        is_element = count == len(path) > 0 and path[-1].is_element
        return is_element and any(name != TEXT for name, _ in schema.offers(types))

    pairs: list[tuple[Path, Column, Path]] = []
    context = rule.context.path
    if isinstance(rule, Inclusion):
        for first, second in zip(rule.left + rule.right, rule.right + rule.left, strict=True):
            pairs.append((context + first.path, first, context + second.path))
    elif isinstance(rule, Ref):
        for ours, theirs in zip(rule.field_columns, rule.key.field_columns, strict=True):
            pairs.append((context + ours.path, ours, rule.key.context.path + theirs.path))
    for path, column, other in pairs:
        if other and not other[-1].is_element and is_structure(path):
            name = spell(other[-1:], rule.source.namespaces)
            message = f"With attributes or child elements, <{path[-1].name}> never equals the text of {name}"
            problem = codes.SUSPICIOUS.at(_span(rule, column.start, column.end), message)
            yield problem.suggest("Compare its text()", Edit(column.end, column.end, "/text()"))


def _faded(parts: list[Excess]) -> Iterator[Problem]:
    rule = parts[0].rule
    whole = is_whole(rule, parts)
    for group in [parts] if whole else [[each] for each in parts]:
        first = group[0]
        span = rule.source.span if whole or not first.column else _span(rule, first.column.start, first.column.end)
        reasons = [each for each in group if not (whole and each.is_left)]
        others = listing((name for each in reasons for name in each.because if name != rule.name), "and")
        if first.is_left and not whole:
            code, message = codes.REDUNDANT, "This path is not needed on the left" + f", given {others}" * bool(others)
        elif any(each.because for each in reasons):
            code, message = codes.REDUNDANT, f"This follows from {others or 'the rest of the rule'}"
        else:
            code, message = codes.TRIVIAL, "This holds in every document"
        is_always = all(each.is_always for each in group)
        problem = code.at(span, message + ", where no path is missing" * (not is_always), faded=True)
        title = f"Remove {rule.name}" if whole else "Remove this path"
        yield problem.suggest(title, *removal(group), removes_text=True) if is_always else problem
