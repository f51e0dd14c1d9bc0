"""XSD's built-in types, for XSD itself and for RELAX NG."""

from __future__ import annotations

from functools import cache
from itertools import pairwise

from hedgerow.schema.datatypes import ANY_TEXT, NO_CONTEXT, PLACEHOLDER, Datatype, Link
from hedgerow.schema.xsd import moments, primitives
from hedgerow.schema.xsd.primitives import compare_floats, compare_numbers, read_string, string_reader
from hedgerow.schema.xsd.regex import Regex
from hedgerow.schema.xsd.simple import BOUNDS, DIGITS, LENGTHS, ListOf, Simple, UnionOf
from hedgerow.syntax.names import is_name, is_name_token
from hedgerow.text.wording import likely_meant, quoted

_NAME = "a name (a letter or '_' first, no spaces or colons)"
_STRINGS = {
    "language": (string_reader(primitives.is_language), "a language code (like en or pt-BR)", "en"),
    "NMTOKEN": (string_reader(is_name_token), "one word (letters, digits, '-', '_', '.' and ':')", PLACEHOLDER),
    "Name": (string_reader(is_name), "a name (a letter or '_' first, no spaces)", PLACEHOLDER),
    **dict.fromkeys(("NCName", "ID", "IDREF"), (primitives.read_local_name, _NAME, PLACEHOLDER)),
    "ENTITY": (primitives.read_entity, "the name of an unparsed entity of the DTD", ""),
    "QName": (primitives.name_reader("QName"), "a name, with or without a prefix", PLACEHOLDER),
    "NOTATION": (primitives.name_reader("NOTATION"), "the name of a notation", PLACEHOLDER),
}
_WHITE_SPACE = {
    **dict.fromkeys(("string", "anySimpleType", "anyAtomicType"), "preserve"),
    "normalizedString": "replace",
    "token": "collapse",
}
_SIZES = {"long": 64, "int": 32, "short": 16, "byte": 8}
_INTEGERS: dict[str, tuple[int | None, int | None]] = {
    "integer": (None, None),
    "nonNegativeInteger": (0, None),
    "positiveInteger": (1, None),
    "nonPositiveInteger": (None, 0),
    "negativeInteger": (None, -1),
    **{name: (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for name, bits in _SIZES.items()},
    **{f"unsigned{name.title()}": (0, 2**bits - 1) for name, bits in _SIZES.items()},
}
_MOMENTS = {
    "dateTime": ("a date and time", "2024-01-31T12:00:00"),
    "date": ("a date", "2024-01-31"),
    "time": ("a time", "12:00:00"),
    "gYearMonth": ("a year and month", "2024-01"),
    "gYear": ("a year", "2024"),
    "gMonthDay": ("a month and day", "--01-31"),
    "gDay": ("a day of the month", "---31"),
    "gMonth": ("a month", "--01"),
}
_DURATIONS = {
    "duration": ("a duration", "P1DT2H", ""),
    "dayTimeDuration": ("a duration in days and time", "P1DT2H", "[^YM]*(T.*)?"),
    "yearMonthDuration": ("a duration in years and months", "P1Y2M", "[^DT]*"),
}
_BINARIES = {
    "hexBinary": (primitives.read_hex, "pairs of hexadecimal digits"),
    "base64Binary": (primitives.read_base64, "Base64 data"),
}
LISTS = ("NMTOKENS", "IDREFS", "ENTITIES")
_OTHERS = ("boolean", "decimal", "float", "double", "anyURI", "dateTimeStamp", "error")
NAMES = (*_STRINGS, *_WHITE_SPACE, *_INTEGERS, *_MOMENTS, *_DURATIONS, *_BINARIES, *LISTS, *_OTHERS)
_LINEAGES = (
    "string normalizedString token Name NCName ID",
    "NCName IDREF",
    "NCName ENTITY",
    "token language",
    "token NMTOKEN",
    "decimal integer long int short byte",
    "integer nonPositiveInteger negativeInteger",
    "integer nonNegativeInteger unsignedLong unsignedInt unsignedShort unsignedByte",
    "nonNegativeInteger positiveInteger",
    "duration dayTimeDuration",
    "duration yearMonthDuration",
    "dateTime dateTimeStamp",
)
BASES = {derived: base for lineage in _LINEAGES for base, derived in pairwise(lineage.split())}
ONLY_IN_1_1 = ("anyAtomicType", "dayTimeDuration", "yearMonthDuration", "dateTimeStamp", "error")


@cache
def built_in(name: str, version: str = "1.0") -> Simple:
    """The type with one of `NAMES`."""
    if name in _WHITE_SPACE:
        return Simple(name, read_string, "text", unit="character").with_facets(white_space=_WHITE_SPACE[name])
    if name in _STRINGS:
        kind = Simple(name, *_STRINGS[name], unit="character")
        kind.contextual = name in ("ENTITY", "QName", "NOTATION")
        kind.link = {"ID": Link.DEFINES, "IDREF": Link.USES}.get(name)
        return kind
    if name in _INTEGERS:
        kind = Simple(name, primitives.read_integer, "a whole number", "0", compare=compare_numbers)
        for facet, bound in zip(("minInclusive", "maxInclusive"), _INTEGERS[name], strict=True):
            kind = kind if bound is None else kind.restricted(facet, str(bound))
        return kind
    if name in _MOMENTS:
        read = moments.moment_reader(name, version)
        return Simple(name, read, *_MOMENTS[name], compare=moments.compare_moments)
    if name in _DURATIONS:
        return _duration(name)
    if name in _BINARIES:
        return Simple(name, *_BINARIES[name], unit="byte")
    if name in LISTS:
        item = built_in("ENTITY" if name == "ENTITIES" else name[:-1], version)
        return ListOf(item).with_facets(min_length=1)
    return _other(name, version)


def _duration(name: str) -> Simple:
    noun, sample, shape = _DURATIONS[name]
    kind = Simple(name, moments.read_duration, noun, sample, compare=moments.compare_durations)
    if shape:
        check = string_reader(Regex(shape).matches)
        kind.read = lambda text, context: moments.read_duration(check(text, context), context)
    return kind


def _other(name: str, version: str) -> Simple:
    if name == "boolean":
        kind = Simple(name, primitives.read_boolean, "'true' or 'false'", "false")
        kind.choices = ("true", "false")
        return kind
    if name == "decimal":
        return Simple(name, primitives.read_decimal, "a number", "0", compare=compare_numbers)
    if name in ("float", "double"):
        return Simple(name, primitives.float_reader(name, version), "a number", "0", compare=compare_floats)
    if name == "anyURI":
        return Simple(name, primitives.uri_reader(version), "a URI", unit="character")
    if name == "dateTimeStamp":
        return built_in("dateTime", version).with_facets(zoned=True)
    return UnionOf([])


def library_datatype(name: str, params: list[tuple[str, str]], *, ids: bool) -> Datatype:
    """A type of RELAX NG's XSD library. Raises ValueError for an unknown type or a bad parameter."""
    known = [each for each in NAMES if each not in ("anySimpleType", "anyAtomicType", "error")]
    if name not in known:
        meant = likely_meant(name, known)
        raise ValueError(f"XSD has no type {quoted(name)}" + (f"; did you mean '{meant[0]}'?" if meant else ""))
    kind = built_in(name)
    if kind.link is not None and not ids:
        kind = kind.with_facets()
        kind.link = None
    seen = set()
    for facet, text in params:
        if facet in seen and facet != "pattern":
            raise ValueError(f"The parameter '{facet}' is given twice")
        seen.add(facet)
        kind = _with_parameter(kind, facet, text)
    facets = kind.facets
    if facets.max_length is not None and facets.min_length > facets.max_length:
        raise ValueError("The least length is above the greatest")
    return ANY_TEXT if kind.takes_any_text else kind


def _with_parameter(kind: Simple, facet: str, text: str) -> Simple:
    if facet == "pattern":
        try:
            return kind.with_facets(patterns=(*kind.facets.patterns, Regex(text)))
        except ValueError as error:
            raise ValueError(f"The pattern {quoted(text)} is faulty: {error}") from None
    if facet in ("enumeration", "whiteSpace"):
        raise ValueError(f"'{facet}' cannot be a parameter in RELAX NG")
    if facet not in (*BOUNDS, *LENGTHS, *DIGITS):
        raise ValueError(f"XSD types have no parameter {quoted(facet)}")
    result = kind.restricted(facet, text)
    if facet in BOUNDS and kind.value(text, NO_CONTEXT) is None:
        raise ValueError(f"'{facet}' must be {kind.description}, not {quoted(text)}")
    return result
