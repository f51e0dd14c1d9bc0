"""The limits that a simple type puts on its values, and how they read in a message."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hedgerow.schema.datatypes import Context
from hedgerow.schema.xsd.regex import Regex
from hedgerow.text.wording import counted, listing, quoted


@dataclass(frozen=True, slots=True)
class Bound:
    value: Any
    text: str = field(compare=False)
    inclusive: bool


class Condition(NamedTuple):
    source: str
    holds: Callable[[str, Context], bool]


@dataclass(frozen=True, slots=True)
class Facets:
    """All that apply, the inherited ones too."""

    white_space: str = "collapse"
    min_length: int = 0
    max_length: int | None = None
    lower: Bound | None = None
    upper: Bound | None = None
    total_digits: int | None = None
    fraction_digits: int | None = None
    zoned: bool | None = None
    patterns: tuple[Regex, ...] = ()
    enumeration: Mapping[Hashable, str] | None = None
    conditions: tuple[Condition, ...] = ()

    def describe(self, noun: str, sample: str, unit: str) -> str:
        """Completes "expected …". `unit` is what lengths count."""
        if self.enumeration:
            return listing(quoted(each, 80) for each in self.enumeration.values())
        limits = [self._range(), self._length(unit)]
        if self.total_digits is not None:
            limits.append(f"of at most {counted(self.total_digits, 'digit')}")
        if self.fraction_digits is not None:
            limits.append(f"with at most {counted(self.fraction_digits, 'digit')} after the point")
        if self.zoned is not None:
            limits.append("with a time zone" if self.zoned else "without a time zone")
        rules = [f"matches {listing(quoted(s, 80) for s in each.sources)}" for each in self.patterns]
        rules += [f"meets {quoted(each.source, 80)}" for each in self.conditions]
        limits.append(f"that {' and '.join(rules)}" if rules else "")
        return " ".join([noun, *(list(filter(None, limits)) or [f"such as {sample}"] * bool(sample))])

    def _range(self) -> str:
        lower, upper = self.lower, self.upper
        if lower and upper and lower.inclusive and upper.inclusive:
            return f"from {lower.text} to {upper.text}"
        # A date or time is a triple of which the middle says whether it has a zone.
        is_moment = any(
            each and isinstance(each.value, tuple) and isinstance(each.value[1], bool) for each in (lower, upper)
        )
        above, below, onward = ("after", "before", " on") if is_moment else ("above", "below", " up")
        ends = []
        if lower:
            ends.append(f"from {lower.text}{onward * (not upper)}" if lower.inclusive else f"{above} {lower.text}")
        if upper:
            ends.append(f"up to {upper.text}" if upper.inclusive else f"{below} {upper.text}")
        return " and ".join(ends)

    def _length(self, unit: str) -> str:
        least, most = self.min_length, self.max_length
        if most is None:
            return f"of at least {counted(least, unit)}" if least else ""
        start = "exactly" if least == most else f"{least:,} to" if least else "at most"
        return f"of {start} {counted(most, unit)}"
