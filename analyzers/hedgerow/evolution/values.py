"""Compare datatypes: prove that one covers another, or find texts that tell them apart."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from hedgerow.schema.datatypes import ANY_TEXT, NO_CONTEXT, Context, Datatype, InvalidValue, Link
from hedgerow.schema.relaxng.values import BLANK, AnyOf, Except, Literals
from hedgerow.schema.xsd.facets import Bound, Facets
from hedgerow.schema.xsd.primitives import Compare, read_decimal, read_integer, read_string
from hedgerow.schema.xsd.simple import ListOf, Preset, Simple, UnionOf
from hedgerow.syntax.names import is_name
from hedgerow.text.wording import listing, quoted

_PROBES = ("x", "1", "x y", "0", "-1", "0.5", "", "#", "x:y", "1e1", "INF", "+1", "01", "0.123456789", "9" * 20, " ")
_LONGEST_PROBE = 10_000
# Each kind of word is also one of the later kinds.
_WORDS = {"language": 0, "NCName": 1, "ID": 1, "IDREF": 1, "Name": 2, "NMTOKEN": 3}


class _Nothing(Datatype):
    description = "nothing, not even white space"
    choices = ("",)

    def parse(self, text: str, context: Context) -> Hashable:
        if text:
            raise InvalidValue
        return ""


NO_TEXT = _Nothing()


class Exchanged(Datatype):
    """A list of values, of which one has been replaced."""

    def __init__(self, base: Datatype, old: str, new: str) -> None:
        super().__init__()
        self.choices = tuple(dict.fromkeys(new if each == old else each for each in base.choices))
        self.description = listing(map(quoted, self.choices))

    def parse(self, text: str, context: Context) -> Hashable:
        if text.strip() not in self.choices:
            raise InvalidValue
        return text.strip()


class Trials(NamedTuple):
    texts: dict[frozenset[int], str]
    """For some of the other types, by their numbers: a valid text that exactly those accept."""
    is_complete: bool
    """Whether every valid text is accepted by all of one of these sets."""


def trials(own: Datatype, others: Sequence[Datatype | None]) -> Trials:
    """How the texts of one type fare with others. None stands for a type that accepts no text."""
    proved = frozenset(n for n, other in enumerate(others) if other and covers(own, other))
    found: dict[frozenset[int], str] = {}
    for text in _samples(own, others):
        if accepts(own, text):
            taken = (n for n, other in enumerate(others) if other and not _dangles(own, other) and accepts(other, text))
            found.setdefault(key := frozenset(taken) | proved, text)
            if key == proved:
                return Trials({key: text}, True)
    if not found:
        # An entity's name is valid only in a document that declares it.
        return Trials({}, len(proved) == len(others))
    return Trials(found, is_listed(own) and all(not other or _links_agree(own, other) for other in others))


def accepts(datatype: Datatype, text: str) -> bool:
    return datatype.value(text, NO_CONTEXT) is not None


def covers(own: Datatype, other: Datatype) -> bool:
    """True only if every text of the first type is sure to be one of the second."""
    return own is other or (_links_agree(own, other) and _covers(own, other))


def _dangles(own: Datatype, other: Datatype) -> bool:
    return other.link is Link.USES and own.link is None


def _links_agree(own: Datatype, other: Datatype) -> bool:
    return own.link is other.link or (other.link is None and own.link is Link.USES)


def _covers(own: Datatype, other: Datatype) -> bool:
    if own is other or _takes_all(other):
        return True
    if is_listed(own):
        return all(accepts(other, text) for text in _spellings(own) if accepts(own, text))
    if isinstance(own, Preset):
        if own.fills and not accepts(other, ""):
            return False
        if isinstance(other, Preset) and other.is_fixed:
            return own.is_fixed and own.value_given == other.value_given and _covers(own.base, other.base)
        return _covers(own.base, other)
    if isinstance(other, Preset):
        return not other.is_fixed and _covers(own, other.base)
    if isinstance(own, UnionOf | AnyOf) and all(_covers(member, other) for member in own.members):
        return True
    if isinstance(other, AnyOf) or (isinstance(other, UnionOf) and other.facets == Facets()):
        return any(_covers(own, member) for member in other.members)
    if isinstance(own, Except) and isinstance(other, Except):
        return _covers(own.base, other.base) and _covers(other.excepted, own.excepted)
    if isinstance(own, Literals) and isinstance(other, Literals):
        return own.values <= other.values and _covers(own.base, other.base)
    if isinstance(own, Except | Literals):
        return _covers(own.base, other)
    if isinstance(own, Simple) and isinstance(other, Simple) and _same_kind(own, other):
        return _within(own, other)
    inner, outer = word_kind(own, exactly=False), word_kind(other, exactly=True)
    return bool(inner and outer and inner[0] <= outer[0] and inner[1] <= outer[1])


def _takes_all(datatype: Datatype) -> bool:
    if type(datatype) is Simple and datatype.read is read_string:
        return datatype.facets == Facets(white_space=datatype.facets.white_space)
    return datatype is ANY_TEXT


def is_listed(datatype: Datatype) -> bool:
    """Whether its choices are all its texts, up to white space. A number has other spellings as well."""
    return bool(datatype.choices) and _is_textual(datatype)


def _is_textual(datatype: Datatype) -> bool:
    if isinstance(datatype, Preset | Literals | Except):
        return _is_textual(datatype.base)
    if isinstance(datatype, UnionOf | AnyOf):
        return all(map(_is_textual, datatype.members))
    return not isinstance(datatype, Simple) or (datatype.unit == "character" and not datatype.contextual)


def _spellings(datatype: Datatype) -> Iterator[str]:
    yield from datatype.choices
    yield ""
    for text in datatype.choices:
        yield from (f" {text} ", f"   {text.replace(' ', '  ')}")


def word_kind(datatype: Datatype, *, exactly: bool) -> tuple[int, bool] | None:
    """For names and name tokens: which kind, and whether there may be several."""
    if hasattr(datatype, "fits") and not (exactly and datatype.contextual):
        return _WORDS["Name" if datatype.fits is is_name else "NMTOKEN"], bool(vars(datatype)["many"])
    if isinstance(datatype, ListOf) and datatype.facets.min_length:
        item = word_kind(datatype.item, exactly=exactly)
        return (item[0], True) if item and (not exactly or datatype.facets == Facets(min_length=1)) else None
    if isinstance(datatype, Simple) and datatype.name in _WORDS and (not exactly or datatype.facets == Facets()):
        return _WORDS[datatype.name], False
    return None


def _same_kind(own: Simple, other: Simple) -> bool:
    if isinstance(own, ListOf) and isinstance(other, ListOf):
        return _covers(own.item, other.item) and (other.facets.enumeration is None or _covers(other.item, own.item))
    if isinstance(own, UnionOf) and isinstance(other, UnionOf):
        pairs = zip(own.members, other.members, strict=False)
        return len(own.members) == len(other.members) and all(_covers(a, b) and _covers(b, a) for a, b in pairs)
    is_number = own.read is read_integer and other.read is read_decimal
    return type(own) is type(other) and (own.read is other.read or is_number)


def _within(own: Simple, other: Simple) -> bool:
    inner, outer = own.facets, other.facets
    if inner.white_space != outer.white_space:
        return False
    sources = {each.sources for each in inner.patterns}
    if any(each.sources not in sources for each in outer.patterns):
        return False
    if not {each.source for each in outer.conditions} <= {each.source for each in inner.conditions}:
        return False
    if inner.enumeration is not None:
        return all(accepts(other, text) for text in inner.enumeration.values() if accepts(own, text))
    fraction = 0 if own.read is read_integer else inner.fraction_digits
    ceilings = [
        (inner.max_length, outer.max_length),
        (inner.total_digits, outer.total_digits),
        (fraction, outer.fraction_digits),
    ]
    return (
        outer.enumeration is None
        and outer.zoned in (None, inner.zoned)
        and inner.min_length >= outer.min_length
        and all(most is None or (mine is not None and mine <= most) for mine, most in ceilings)
        and _bounded(inner.lower, outer.lower, own.compare, 1)
        and _bounded(inner.upper, outer.upper, own.compare, -1)
    )


def _bounded(inner: Bound | None, outer: Bound | None, compare: Compare | None, inward: int) -> bool:
    if outer is None or inner is None or compare is None:
        return outer is None
    order = compare(inner.value, outer.value)
    return order == inward or (order == 0 and (outer.inclusive or not inner.inclusive))


def _samples(own: Datatype, others: Sequence[Datatype | None]) -> Iterator[str]:
    """The most natural first."""
    if own in (NO_TEXT, BLANK):
        yield from ("", " ")
        return
    yield from own.choices
    if example := own.example():
        yield example
    yield from _PROBES
    for datatype in (own, *others):
        yield from _edges(datatype) if datatype else ()
    yield from _spellings(own)
    yield f" {example or 'x'} "


def _edges(datatype: Datatype) -> Iterator[str]:
    yield from datatype.choices
    yield datatype.example() or ""
    if isinstance(datatype, Preset | Except):
        yield from _edges(datatype.base)
    elif isinstance(datatype, UnionOf | AnyOf):
        yield from (text for member in datatype.members for text in _edges(member))
    elif isinstance(datatype, Simple):
        facets = datatype.facets
        for bound in filter(None, (facets.lower, facets.upper)):
            yield bound.text
            if bound.text.lstrip("-").isdigit() and len(bound.text) < 100:
                yield from (str(int(bound.text) + 1), str(int(bound.text) - 1), f"{bound.text}.5")
        for count in (facets.max_length, facets.total_digits, facets.fraction_digits, facets.min_length - 2):
            if count is not None and -1 <= count < _LONGEST_PROBE:
                yield from ("x" * (count + 1), "1" * (count + 1), "0." + "1" * (count + 1), "1 " * count + "1")
        for regex in facets.patterns:
            yield from regex.samples(facets.min_length if facets.min_length < _LONGEST_PROBE else 0)
