"""The union of several schemas, and the least schema with one rule for each name that contains it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from hedgerow.evolution.mappings.differences import by_element, unfinishable
from hedgerow.evolution.mappings.operations import Operation
from hedgerow.evolution.mappings.script import Script
from hedgerow.evolution.values import covers
from hedgerow.evolution.words import Letter, Letters, Steps
from hedgerow.schema.datatypes import ANY_TEXT, Datatype, Link
from hedgerow.schema.patterns import NOTHING, Pattern, Sequence, Symbol, choice, sequence
from hedgerow.schema.relaxng.values import AnyOf
from hedgerow.schema.rtg.expressions import Expression, from_pattern
from hedgerow.schema.rtg.rules import Attribute, Rule, Rules
from hedgerow.text.work import Budget, OutOfBudget


def simplified(content: Expression, without: Iterable[str] = ()) -> Expression:
    """The same language without repeated alternatives and idle operators, less the words with some rules."""
    return _rebuilt([content], lambda patterns: patterns[0], without)


def _rebuilt(
    contents: Iterable[Expression], combine: Callable[[list[Pattern]], Pattern], without: Iterable[str] = ()
) -> Expression:
    letters, barred = Letters(), set(without)

    def leaf(symbol: Symbol) -> Expression:
        assert isinstance(symbol, Letter)
        return Expression(symbol.name)

    patterns = [each.pattern(lambda name: NOTHING if name in barred else letters[name]) for each in contents]
    return from_pattern(combine(patterns), leaf)


def reduced(rules: Rules) -> Rules:
    """Without the rules that no document can use."""
    endless = set(unfinishable(rules))
    result = replace(rules, rules=dict(rules.rules), starts=tuple(each for each in rules.starts if each not in endless))
    for name, rule in rules.rules.items():
        if not endless.isdisjoint(rule.content.labels):
            result.rules[name] = replace(rule, content=simplified(rule.content, endless))
    used = result.reached()
    result.rules = {name: rule for name, rule in result.rules.items() if name in used}
    return result


def union(sources: list[Rules]) -> Rules:
    result = replace(sources[0], rules={}, starts=(), is_dtd=False)
    for source in map(reduced, sources):
        names = {}
        for name, rule in source.rules.items():
            names[name] = result.fresh(name)
            result.rules[names[name]] = rule
        for name, rule in source.rules.items():
            result.rules[names[name]] = replace(rule, content=rule.content.renamed(names.__getitem__))
        result.starts += tuple(names[each] for each in source.starts)
    return result


def localising_script(rules: Rules) -> Script:
    """Amavi's MappingGen: the rules of each name become alternatives of the first."""
    script = Script(rules)
    for first, *others in by_element(rules, list(rules.rules)).values():
        if others:
            script.run(Operation("ins_opr", first, (0,), old="|"))
        for index, other in enumerate(others, 1):
            script.run(Operation("ins_tree", first, (0, index), script.rules[other].content))
            for user in [each for each in script.rules.users(other) if each != other]:
                for at, label in list(script.rules[user].content.leaves()):
                    if label == other:
                        script.run(Operation("rel_elm", user, at, old=other, new=first))
            if other in script.rules.starts and first not in script.rules.starts:
                script.run(Operation("set_startelm", first))
            rule = script.rules[other]
            script.run(Operation("del_treerule", other, tree=rule.content, old=rules.spell(rule.element)))
    return script


def merged(sources: list[Rules], budget: Budget) -> Rules:
    """The budget is for making models deterministic. Once it is spent, they stay as they are."""
    whole, steps = union(sources), Steps(budget)
    result = localising_script(whole).rules
    for names in by_element(whole, list(whole.rules)).values():
        rule, versions = result[names[0]], [whole[each] for each in names]
        options = rule.content.items if len(names) > 1 else (rule.content,)
        content = _rebuilt(options, lambda patterns: _any_of(patterns, steps))
        value = _widest([each.value or ANY_TEXT for each in versions])
        result.rules[names[0]] = replace(
            rule, content=content, attributes=_attributes(versions), value=value, wildcard=None
        )
    return result


def _any_of(options: list[Pattern], steps: Steps) -> Pattern:
    """Their choice. Versions of one model mostly start alike, and side by side they would not be deterministic."""
    options = list(dict.fromkeys(options))
    with suppress(OutOfBudget):
        for option in reversed(options.copy()):
            if any(other is not option and steps.outside(option, other) is None for other in options):
                options.remove(option)
    rows = [each.items if isinstance(each, Sequence) else (each,) for each in options]
    shortest = min(map(len, rows)) if len(rows) > 1 else 0
    start = next((n for n in range(shortest) if any(row[n] is not rows[0][n] for row in rows)), shortest)
    rest = shortest - start
    end = next((n for n in range(rest) if any(row[-1 - n] is not rows[0][-1 - n] for row in rows)), rest)
    if not (start or end):
        return choice(*options)
    middle = _any_of([sequence(*row[start : len(row) - end]) for row in rows], steps)
    return sequence(*rows[0][:start], middle, *rows[0][len(rows[0]) - end :])


def keeps_links(sources: list[Rules], result: Rules) -> bool:
    """Whether the result has the sources' IDs and no others. If not, references could no longer be checked."""

    def ids(rules: Rules) -> set[tuple[str, str]]:
        named = ((rule.element, name, each) for rule in rules.rules.values() for name, each in rule.attributes.items())
        return {(element, name) for element, name, each in named if each.datatype.link is Link.DEFINES}

    kept = ids(result)
    return all(ids(reduced(each)) <= kept for each in sources) and len(dict(kept)) == len(kept)


def _attributes(versions: list[Rule]) -> dict[str, Attribute]:
    found = {}
    for name in dict.fromkeys(name for rule in versions for name in rule.attributes):
        given = [rule.attributes[name] for rule in versions if name in rule.attributes]
        defaults = {each.default for each in given}
        is_required = sum(each.is_required for each in given) == len(versions)
        datatype = _widest([each.datatype for each in given])
        found[name] = Attribute(is_required, datatype, defaults.pop() if len(defaults) == 1 else None)
    return found


def _widest(datatypes: list[Datatype]) -> Datatype:
    widest = next((each for each in datatypes if all(covers(other, each) for other in datatypes)), None)
    return widest or (AnyOf(datatypes) if all(each.choices for each in datatypes) else ANY_TEXT)
