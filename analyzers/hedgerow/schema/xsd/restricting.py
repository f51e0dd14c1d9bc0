"""Apply the facets of one `<restriction>` to a simple type, and check that they only narrow it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator

from hedgerow.schema.xsd import codes
from hedgerow.schema.xsd.facets import Bound, Condition
from hedgerow.schema.xsd.moments import FORMS
from hedgerow.schema.xsd.primitives import read_integer
from hedgerow.schema.xsd.regex import Regex
from hedgerow.schema.xsd.shapes import FACETS
from hedgerow.schema.xsd.simple import BOUNDS, DIGITS, LENGTHS, Simple
from hedgerow.schema.xsd.source import Node
from hedgerow.text.diagnostics import Problem
from hedgerow.text.wording import quoted

_WHITE_SPACE = ("preserve", "replace", "collapse")
_MANY = ("pattern", "enumeration", "assertion")
_RIVALS = (("minInclusive", "minExclusive"), ("maxInclusive", "maxExclusive"))


class Restricter:
    def __init__(self, version: str, problems: list[Problem], condition: Callable[[Node, Simple], Condition]) -> None:
        self.version = version
        self.problems = problems
        self._condition = condition
        self._in_force: dict[Simple, dict[str, Node]] = {}

    def _report(self, facet: Node, message: str) -> None:
        self.problems.append(facet.fault(codes.FACET, message, "value"))

    def restricted(self, base: Simple, restriction: Node) -> Simple:
        facets = [each for each in restriction.all(*FACETS) if self._applies(each, base)]
        if not facets:
            return base
        inherited = self._in_force.get(base, {})
        own: dict[str, Node] = {}
        result = base
        for facet in facets:
            if facet.kind in _MANY:
                continue
            if own.setdefault(facet.kind, facet) is not facet:
                self._report(facet, f"'{facet.kind}' is given twice")
                continue
            try:
                result = _narrowed(result, base, facet, inherited)
            except ValueError as error:
                self._report(facet, str(error))
        for facet, message in _conflicts(result, own, inherited):
            self._report(facet, message)
        result = self._with_many(result, base, facets)
        self._in_force[result] = inherited | own
        return result

    def _applies(self, facet: Node, base: Simple) -> bool:
        """The other facets are refused by the type itself."""
        refused = {
            "enumeration": base.name == "boolean",
            "whiteSpace": base.name == "union",
            "explicitTimezone": base.name not in FORMS,
        }
        if base.name == "anySimpleType" or refused.get(facet.kind):
            self._report(facet, f"'{facet.kind}' does not apply to the type '{base.name}'")
            return False
        return True

    def _with_many(self, result: Simple, base: Simple, facets: list[Node]) -> Simple:
        patterns: list[str] = []
        conditions = list(base.facets.conditions)
        choices: dict[Hashable, str] = {}
        for facet in facets:
            text = facet.values.get("value", "")
            if facet.kind == "pattern":
                try:
                    patterns += Regex(text, version=self.version).sources
                except ValueError as error:
                    self._report(facet, f"The pattern {quoted(text)} is faulty: {error}")
            elif facet.kind == "assertion":
                conditions.append(self._condition(facet, base))
            elif facet.kind == "enumeration":
                if (value := base.value(text, facet.context)) is None:
                    self._report(facet, f"{quoted(text)} is not a value of the base type; expected {base.description}")
                else:
                    choices.setdefault(value, base.normalised(text))
        result = result.with_facets(
            patterns=base.facets.patterns + ((Regex(*patterns, version=self.version),) if patterns else ()),
            enumeration=choices or base.facets.enumeration,
            conditions=tuple(conditions),
        )
        if result.choices and not result.contextual and (not choices or len(facets) > len(choices)):
            result.choices = tuple(text for text in result.choices if result.value(text, facets[0].context) is not None)
        return result


def _narrowed(kind: Simple, base: Simple, facet: Node, inherited: dict[str, Node]) -> Simple:
    name, text = facet.kind, facet.values["value"].strip()
    result = kind.restricted(name, text)
    if name in inherited and inherited[name].flag("fixed"):
        before = inherited[name].values["value"]
        if kind.restricted(name, before).facets != result.facets:
            raise ValueError(f"The base type fixes '{name}' at {quoted(before)}")
    old, new = base.facets, result.facets
    if name in BOUNDS:
        bound, was = (new.lower, old.lower) if name.startswith("min") else (new.upper, old.upper)
        if base.value(text, facet.context) is None and bound != was:
            raise ValueError(f"'{name}' must be within the base type: {base.description}")
        return result
    if name in ("minLength", "maxLength") and "length" in inherited:
        if name in inherited and int(inherited[name].values["value"]) == int(text):
            return kind
        raise ValueError(f"'{name}' cannot be added to a type that has a 'length'")
    if name == "fractionDigits" and base.read is read_integer:
        if new.fraction_digits:
            raise ValueError("A whole number has no digits after the point")
        return kind
    ceilings = ((old.max_length, new.max_length), (old.total_digits, new.total_digits))
    if (
        new.min_length < old.min_length
        or any(
            a is not None and b is not None and b > a
            for a, b in (*ceilings, (old.fraction_digits, new.fraction_digits))
        )
        or _WHITE_SPACE.index(new.white_space) < _WHITE_SPACE.index(old.white_space)
        or old.zoned not in (None, new.zoned)
    ):
        raise ValueError(f"With '{name}' at {quoted(text)}, this type would allow what its base does not")
    return result


def _conflicts(kind: Simple, own: dict[str, Node], inherited: dict[str, Node]) -> Iterator[tuple[Node, str]]:
    def last(*names: str) -> Node | None:
        return next((facet for facet in reversed(own.values()) if facet.kind in names), None)

    facets = kind.facets
    lengths = [("length", name) for name in ("minLength", "maxLength") if name not in inherited]
    for first, second in (*_RIVALS, *lengths):
        if first in own and second in own:
            yield own[second], f"A type cannot have both '{first}' and '{second}'"
            return
    least, most = facets.min_length, facets.max_length
    if (facet := last(*LENGTHS)) and most is not None and least > most:
        yield facet, f"The least length, {least}, is above the greatest, {most}"
    if (facet := last(*BOUNDS)) and facets.lower and facets.upper and _is_empty(kind, facets.lower, facets.upper):
        yield facet, f"No value lies between {facets.lower.text} and {facets.upper.text}"
    if (facet := last(*DIGITS)) and facets.total_digits and (facets.fraction_digits or 0) > facets.total_digits:
        yield facet, "'fractionDigits' cannot be above 'totalDigits'"


def _is_empty(kind: Simple, lower: Bound, upper: Bound) -> bool:
    order = kind.compare and kind.compare(lower.value, upper.value)
    return order == 1 or (order == 0 and lower.inclusive != upper.inclusive)
