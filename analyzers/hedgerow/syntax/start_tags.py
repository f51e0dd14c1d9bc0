"""What a start tag says, once references, defaults and prefixes are resolved, and what is wrong with it."""

from __future__ import annotations

from typing import NamedTuple

from hedgerow.syntax import codes
from hedgerow.syntax.entities import Entities, Report
from hedgerow.syntax.namespaces import Scope, declaration_fault, is_declaration, name_problem
from hedgerow.syntax.tokens import Attribute, Token
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit


class Given(NamedTuple):
    """An attribute that a tag has."""

    name: str
    expanded: str | None
    """None if the name is faulty."""
    value: str
    written: Attribute | None
    """None for a default of the DTD."""
    number: int


class StartTag(NamedTuple):
    token: Token
    expanded: str | None
    scope: Scope
    attributes: list[Given]


def read_start_tag(token: Token, outer: Scope, entities: Entities, report: Report) -> StartTag:
    """Problems are counted from the start of the tag."""
    declared = entities.dtd.attributes.get(token.name, {})
    found: list[tuple[str, str, Attribute | None]] = []
    attribute: Attribute | None
    for attribute in token.attributes:
        value = attribute.raw
        if "&" in value or not value.isprintable():
            problems: list[Problem] = []
            value = entities.value(value, problems.append)
            for problem in problems:
                report(problem.shifted(attribute.value_start))
        declaration = declared.get(attribute.name)
        found.append((attribute.name, declaration.normalised(value) if declaration else value, attribute))
    written = {name for name, _, _ in found}
    found += [(n, each.default, None) for n, each in declared.items() if each.default is not None and n not in written]

    scope = outer.inside((name, value) for name, value, _ in found)
    unsound = name_problem(token.name, 1, scope)
    if unsound is not None:
        report(unsound)
    attributes: dict[str, Given] = {}
    for number, (name, value, attribute) in enumerate(found):
        given = Given(name, _expand(name, value, attribute, scope, report), value, attribute, number)
        first = attributes.setdefault(given.expanded or name, given)
        if first is not given and attribute is not None:
            report(_duplicate(token, attribute, first, value))
    return StartTag(token, None if unsound else scope.expand(token.name), scope, list(attributes.values()))


def _expand(name: str, value: str, written: Attribute | None, scope: Scope, report: Report) -> str | None:
    start = written.start if written else 0
    declares = is_declaration(name)
    problem = name_problem(name, start, None if declares else scope)
    if problem is None and declares and (fault := declaration_fault(name, value)):
        problem = codes.NAMESPACE.within(start, start + len(name), fault)
    if problem is None:
        return name if declares else scope.expand(name, attribute=True)
    report(problem if written else problem.pinned(0, 1, f" (the DTD adds the attribute '{name}')"))
    return None


def _duplicate(token: Token, attribute: Attribute, first: Given, value: str) -> Problem:
    also = "" if first.name == attribute.name else f" as '{first.name}'"
    message = f"<{token.name}> already has the attribute '{attribute.name}'{also}"
    removal = Edit(len(token.text[: attribute.start].rstrip()), attribute.end)
    problem = codes.DUPLICATE_ATTRIBUTE.within(attribute.start, attribute.name_end, message)
    return problem.suggest(f"Remove the second '{attribute.name}'", removal, removes_text=value != first.value)
