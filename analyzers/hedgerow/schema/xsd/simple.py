"""Simple types: single values, lists and unions, and their restriction by facets."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

from hedgerow.schema.datatypes import NO_CONTEXT, Context, Datatype, InvalidValue, Link
from hedgerow.schema.xsd.facets import Bound, Facets
from hedgerow.schema.xsd.primitives import Compare, Read, compare_numbers, digits, read_integer, read_string
from hedgerow.syntax.names import words
from hedgerow.text.wording import listing, quoted

_TO_SPACES = str.maketrans("\t\r\n", "   ")
_LONGEST_EXAMPLE = 1_000
BOUNDS = ("minInclusive", "minExclusive", "maxInclusive", "maxExclusive")
LENGTHS = ("length", "minLength", "maxLength")
DIGITS = ("totalDigits", "fractionDigits")

# Takes a value and its text.
_Test = Callable[[Any, str], bool]


class Simple(Datatype):
    """A type of single values. `name` is the built-in type that it comes from."""

    def __init__(
        self,
        name: str,
        read: Read,
        noun: str,
        sample: str = "",
        *,
        unit: str = "",
        compare: Compare | None = None,
    ) -> None:
        super().__init__()
        self.name = name
        self.read = read
        self.noun = noun
        self.sample = sample
        self.unit = unit
        """What its length counts, if it has one."""
        self.compare = compare
        self._use(Facets())

    def _use(self, facets: Facets) -> None:
        self.facets = facets
        self.known = {}
        self.__dict__.pop("description", None)
        if facets.enumeration is not None:
            self.choices = tuple(facets.enumeration.values())
        self._normalises = facets.white_space != "preserve"
        self._tests = tuple(self._tests_of(facets))
        self._conditions = facets.conditions

    def with_facets(self, **changes: Any) -> Self:
        result = copy(self)
        result._use(replace(self.facets, **changes))
        return result

    def restricted(self, facet: str, text: str) -> Self:
        """With one more facet that takes a single value. Raises ValueError if that cannot be."""
        text = " ".join(words(text))
        if facet in BOUNDS and self.compare is not None:
            try:
                bound = Bound(self.read(text, NO_CONTEXT), text, facet.endswith("Inclusive"))
            except InvalidValue:
                raise ValueError(f"'{facet}' must be {self.noun}, not {quoted(text)}") from None
            return self.with_facets(**{"lower" if facet.startswith("min") else "upper": bound})
        if facet == "whiteSpace":
            return self.with_facets(white_space=text)
        if facet == "explicitTimezone":
            return self.with_facets(zoned={"required": True, "prohibited": False}.get(text))
        if not (self.unit if facet in LENGTHS else facet in DIGITS and self.compare is compare_numbers):
            raise ValueError(f"'{facet}' does not apply to the type '{self.name}'")
        least = int(facet == "totalDigits")
        if not re.fullmatch(r"[+]?[0-9]{1,100}|-0+", text) or (count := int(text)) < least:
            raise ValueError(f"'{facet}' must be a whole number from {least} up, not {quoted(text)}")
        fields = {
            "length": ("min_length", "max_length"),
            "minLength": ("min_length",),
            "maxLength": ("max_length",),
            "totalDigits": ("total_digits",),
            "fractionDigits": ("fraction_digits",),
        }
        return self.with_facets(**dict.fromkeys(fields[facet], count))

    def _tests_of(self, facets: Facets) -> Iterator[_Test]:
        if (enumeration := facets.enumeration) is not None:
            yield lambda value, _: value in enumeration
        for regex in facets.patterns:
            yield lambda _, text, matches=regex.matches: matches(text)  # type: ignore[misc]
        if self.compare is not None:
            yield from _range_tests(facets.lower, facets.upper, self.compare)
        least, most = facets.min_length, facets.max_length
        # The length of a qualified name depends on its prefix, so the standard lets any pass.
        if (least or most is not None) and self.name not in ("QName", "NOTATION"):
            size = _SIZES.get(self.unit, _SIZES["character"])
            yield lambda value, text: least <= (n := size(value, text)) and (most is None or n <= most)
        if (total := facets.total_digits) is not None:
            yield lambda _, text: len(text) <= total or digits(text)[0] <= total
        if (fraction := facets.fraction_digits) is not None:
            yield lambda _, text: len(text.partition(".")[2].rstrip("0")) <= fraction
        if facets.zoned is not None:
            yield lambda value, _: value[1] is facets.zoned

    @property
    def takes_any_text(self) -> bool:
        return (
            type(self) is Simple
            and self.read is read_string
            and not (self._tests or self._conditions or self._normalises)
        )

    def normalised(self, text: str) -> str:
        if not self._normalises:
            return text
        return " ".join(words(text)) if self.facets.white_space == "collapse" else text.translate(_TO_SPACES)

    def parse(self, text: str, context: Context) -> Hashable:
        if self._normalises and (" " in text or not text.isprintable()):
            text = self.normalised(text)
        value: Hashable = self.read(text, context)
        for test in self._tests:
            if not test(value, text):
                raise InvalidValue
        for condition in self._conditions:
            if not condition.holds(text, context):
                raise InvalidValue
        return value

    def atoms(self, text: str, context: Context) -> list[tuple[Simple, str]]:
        """The single values in a valid text, each with the type that took it."""
        return [(self, self.normalised(text))]

    def links(self, text: str, context: Context) -> Iterable[tuple[Link, str]]:
        return [(kind.link, atom) for kind, atom in self.atoms(text, context) if kind.link is not None]

    @cached_property
    def description(self) -> str:  # type: ignore[override]
        shown = self.sample if self.compare and self.sample != "0" else ""
        return self.facets.describe(self.noun, shown, self.unit)

    def example(self) -> str | None:
        return next((text for text in self._guesses() if self.value(text, NO_CONTEXT) is not None), None)

    def _guesses(self) -> Iterator[str]:
        facets = self.facets
        yield from self.choices
        yield self.sample
        bounds = [bound for bound in (facets.lower, facets.upper) if bound]
        yield from (bound.text for bound in bounds)
        for bound in bounds:
            yield from _neighbours(bound.text)
        if len(bounds) == 2 and self.name in ("decimal", "float", "double"):
            yield format(Decimal(repr((float(bounds[0].text) + float(bounds[1].text)) / 2)), "f")
        length = min(facets.min_length, _LONGEST_EXAMPLE)
        for regex in facets.patterns:
            yield from regex.samples(length)
        yield from (self.sample + "Z", "a" * (length or 1), "00" * length)
        yield "AAAA" * (length // 3) + ("", "AA==", "AAA=")[length % 3]


_SIZES: dict[str, Callable[[Any, str], int]] = {
    "character": lambda _, text: len(text),
    "byte": lambda value, _: len(value[1]),
    "item": lambda _, text: text.count(" ") + bool(text),
}


def _range_tests(lower: Bound | None, upper: Bound | None, compare: Compare) -> Iterator[_Test]:
    if compare is compare_numbers and lower and upper and lower.inclusive and upper.inclusive:
        least, most = lower.value, upper.value
        yield lambda value, _: least <= value <= most
        return
    if lower:
        above = (1, 0) if lower.inclusive else (1,)
        yield lambda value, _: compare(value, lower.value) in above
    if upper:
        below = (-1, 0) if upper.inclusive else (-1,)
        yield lambda value, _: compare(value, upper.value) in below


def _neighbours(text: str) -> Iterator[str]:
    """The text with its first number a little higher and a little lower."""
    if found := re.search(r"(?:^-(?=[0-9]))?[0-9]{1,100}", text):
        for step in (1, -1):
            number = str(read_integer(found[0], NO_CONTEXT) + step)
            yield text[: found.start()] + number.zfill(len(found[0]) * (found[0][0] == "0")) + text[found.end() :]


class ListOf(Simple):
    def __init__(self, item: Simple) -> None:
        self.item = item
        super().__init__("list", self._items, "a list", unit="item")
        self.contextual, self.link, self.is_single_link = item.contextual, item.link, False

    def _items(self, text: str, context: Context) -> Hashable:
        values = tuple([self.item.value(word, context) for word in text.split(" ")]) if text else ()
        if None in values:
            raise InvalidValue
        # A key takes a list of one for that one value.
        return values[0] if len(values) == 1 else ("list", *values)

    def atoms(self, text: str, context: Context) -> list[tuple[Simple, str]]:
        return [atom for word in words(text) for atom in self.item.atoms(word, context)]

    @cached_property
    def description(self) -> str:  # type: ignore[override]
        whole = self.facets.describe(self.noun, "", self.unit)
        return whole if self.choices else f"{whole}, separated by spaces, each {self.item.description}"

    def _guesses(self) -> Iterator[str]:
        yield " ".join([self.item.example() or ""] * min(self.facets.min_length or 1, _LONGEST_EXAMPLE))
        yield from super()._guesses()


class UnionOf(Simple):
    def __init__(self, members: Sequence[Simple]) -> None:
        # Unions of unions are flattened, so that no member is tried twice.
        nested = (each.members if isinstance(each, UnionOf) and each.facets == Facets() else [each] for each in members)
        self.members: list[Simple] = list(dict.fromkeys(each for group in nested for each in group))
        super().__init__("union", read_string, "")
        self.contextual = any(each.contextual for each in members)
        self.link, self.is_single_link = next((each.link for each in members if each.link), None), False
        if all(each.choices for each in members):
            self.choices = tuple(dict.fromkeys(text for each in members for text in each.choices))

    def _member(self, text: str, context: Context) -> tuple[Simple, Hashable]:
        for member in self.members:
            if (value := member.value(text, context)) is not None:
                return member, value
        raise InvalidValue

    def normalised(self, text: str) -> str:
        return text

    def parse(self, text: str, context: Context) -> Hashable:
        member, value = self._member(text, context)
        if self._tests or self._conditions:
            text = " ".join(atom for _, atom in member.atoms(text, context))
            passes = all(test(value, text) for test in self._tests)
            if not (passes and all(each.holds(text, context) for each in self._conditions)):
                raise InvalidValue
        return value

    def atoms(self, text: str, context: Context) -> list[tuple[Simple, str]]:
        return self._member(text, context)[0].atoms(text, context)

    @cached_property
    def description(self) -> str:  # type: ignore[override]
        options = (quoted(each, 80) for each in self.choices) if self.choices else (m.description for m in self.members)
        return self.facets.describe(listing(options) or "no value at all", "", "")

    def _guesses(self) -> Iterator[str]:
        yield from self.choices
        yield from (text for each in self.members if (text := each.example()) is not None)
        yield from super()._guesses()


class Preset(Simple):
    """A type with a default or fixed value. An element that is empty takes that value."""

    def __init__(self, base: Simple, text: str, context: Context, *, fixed: bool, fills: bool) -> None:
        super().__init__(base.name, base.read, base.noun)
        self.base = base
        self.text = text
        self.context = context
        self.fills = fills
        self.is_fixed = fixed
        self.value_given = base.value(text, context)
        self.choices = (text,) if fixed else base.choices
        self.description = quoted(text, 80) if fixed else base.description
        self.contextual, self.link, self.is_single_link = base.contextual, base.link, base.is_single_link

    def _filled(self, text: str, context: Context) -> tuple[str, Context]:
        return (self.text, context._replace(scope=self.context.scope)) if self.fills and not text else (text, context)

    def parse(self, text: str, context: Context) -> Hashable:
        value = self.base.parse(text, context) if text else self.base.parse(*self._filled(text, context))
        if self.is_fixed and value != self.value_given:
            raise InvalidValue
        return value

    def atoms(self, text: str, context: Context) -> list[tuple[Simple, str]]:
        return self.base.atoms(*self._filled(text, context))

    def _guesses(self) -> Iterator[str]:
        yield self.text
        yield from self.base._guesses()
