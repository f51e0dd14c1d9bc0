"""The built-in types and their facets, as XSD and RELAX NG share them."""

import subprocess
import sys

import pytest

from hedgerow.schema.datatypes import ANY_TEXT, NO_CONTEXT, Link
from hedgerow.schema.xsd.builtins import NAMES, built_in, library_datatype
from hedgerow.schema.xsd.regex import Regex


def datatype(name, **facets):
    return library_datatype(name, list(facets.items()), ids=True)


@pytest.mark.parametrize(
    ("name", "valid", "invalid"),
    [
        ("byte", ["-128", " +7\n"], ["128", "1.0", "٣", "1_0", ""]),
        ("integer", ["9" * 5000], ["9" * 5000 + "x"]),
        ("decimal", [".5", "5."], [".", "1e3", "NaN"]),
        ("float", ["1e99", "-INF", "NaN"], ["inf", "+INF", "1e"]),
        ("date", ["2024-02-29", "-0001-01-01", "12024-01-01+14:00"], ["2023-02-29", "0000-01-01", "2024-W01-1"]),
        ("time", ["24:00:00", "23:59:59.999Z"], ["24:00:01", "12:00", "12:00:00+14:01"]),
        ("duration", ["-P1Y", "PT0.5S"], ["P", "P1YT", "P1S"]),
        ("base64Binary", ["", "QQ==", "QU JD"], ["Q", "QR=="]),
        ("NMTOKENS", ["a  b"], ["", "a\xa0b"]),
        ("QName", ["xml:lang", "a"], ["p:a", "a:b:c"]),
    ],
)
def test_texts(name, valid, invalid):
    assert [text for text in valid + invalid if datatype(name).value(text, NO_CONTEXT) is not None] == valid


def test_values_are_equal_within_a_kind_only():
    def value(name, text):
        return datatype(name).value(text, NO_CONTEXT)

    assert value("dateTime", "2024-01-01T00:30:00+01:00") == value("dateTime", "2023-12-31T23:30:00Z")
    assert value("duration", "P1DT1H") == value("duration", "PT25H")
    assert value("int", "1") == value("decimal", "1.00")
    assert len({value(name, "1") for name in ("int", "float", "double", "boolean", "token", "anyURI")}) == 6


@pytest.mark.parametrize(
    ("name", "facets", "description"),
    [
        ("int", {"minInclusive": "1", "maxInclusive": "9"}, "a whole number from 1 to 9"),
        ("decimal", {"minExclusive": "0", "maxExclusive": "1"}, "a number above 0 and below 1"),
        ("date", {}, "a date such as 2024-01-31"),
        ("date", {"minExclusive": "2030-01-01"}, "a date after 2030-01-01"),
        ("token", {"pattern": r"[A-Z]{2}-\d+"}, r"text that matches '[A-Z]{2}-\d+'"),
        ("string", {"minLength": "3", "maxLength": "5"}, "text of 3 to 5 characters"),
        ("base64Binary", {"length": "4"}, "Base64 data of exactly 4 bytes"),
    ],
)
def test_a_type_describes_itself_and_has_a_valid_example(name, facets, description):
    kind = datatype(name, **facets)
    assert kind.description == description
    assert kind.value(kind.example(), NO_CONTEXT) is not None


def test_only_types_without_a_possible_value_lack_an_example():
    assert {name for name in NAMES if built_in(name).example() is None} == {"ENTITY", "ENTITIES", "error"}


@pytest.mark.parametrize(
    ("source", "matching", "other"),
    [
        ("^a$", "^a$", "a"),
        ("[a-z-[aeiou]]+", "xyz", "xaz"),
        (r"\p{Lu}\p{IsGreek}", "Aλ", "Ab"),
        (r"\i\c*", "_a-1", "1a"),
        (r"\w", "$", "_"),
        ("(ab){2,3}", "abab", "ab"),
        ("([a-z]+ ?)*", "a" * 200, "a" * 200 + "!"),
    ],
)
def test_patterns(source, matching, other):
    assert (Regex(source).matches(matching), Regex(source).matches(other)) == (True, False)


def test_the_library_of_relax_ng():
    assert datatype("string") is ANY_TEXT
    assert (datatype("ID").link, library_datatype("ID", [], ids=False).link) == (Link.DEFINES, None)
    both = library_datatype("string", [("pattern", "a.*"), ("pattern", ".*z")], ids=False)
    assert [both.value(text, NO_CONTEXT) for text in ("az", "a", "z")] == ["az", None, None]


@pytest.mark.parametrize(
    ("name", "facets", "message"),
    [
        ("intger", {}, "XSD has no type 'intger'; did you mean 'integer'?"),
        ("int", {"length": "1"}, "'length' does not apply to the type 'int'"),
        ("string", {"enumeration": "a"}, "'enumeration' cannot be a parameter in RELAX NG"),
        ("date", {"minInclusive": "1"}, "'minInclusive' must be a date, not '1'"),
    ],
)
def test_a_bad_type_or_parameter_is_refused(name, facets, message):
    with pytest.raises(ValueError) as raised:
        datatype(name, **facets)
    assert str(raised.value) == message


def test_a_schema_without_tests_loads_no_xpath_library():
    code = "import sys, hedgerow.schema.xsd.reading; print({'xmlschema', 'elementpath'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
