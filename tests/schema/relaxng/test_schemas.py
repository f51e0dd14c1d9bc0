"""A faulty schema gets located problems, in both syntaxes."""

import random

import pytest

import hedgerow
from tests.fixtures import mark

NS = 'xmlns="http://relaxng.org/ns/structure/1.0"'
SYNTAX, RESTRICTION, DATATYPE = (f"schema/relaxng-{name}" for name in ("syntax", "restriction", "datatype"))
UNDEFINED, LOOP = "schema/undefined-pattern", "schema/reference-loop"


@pytest.mark.parametrize(
    ("schema", "code", "underlined", "said"),
    [
        ("element a { b, c | d }", SYNTAX, "|", "cannot be mixed"),
        ("element a { text", SYNTAX, "text", "the file ends"),
        ('element a { "x }', SYNTAX, '"', "not closed"),
        ("element p:a { text }", SYNTAX, "p:a", "'p' is not declared"),
        ("start = element a { text }\nlist = empty", SYNTAX, "list", "keyword"),
        ('element a { string - "x" | "y" }', SYNTAX, "-", "parentheses"),
        ("element a | * - b { text }", SYNTAX, "-", "parentheses"),
        ("element a { text ## why\n }", SYNTAX, "## why", "must stand before"),
        ('element \\x{61} { "\\x{A}" ? ? }', SYNTAX, "?", "Expected"),
        ('element a { "\\x{0}" }', SYNTAX, "\\x{0}", "not a character"),
        ('namespace p = "1"\nnamespace p = "2"\nelement a { text }', SYNTAX, "p", "already declared"),
        ('namespace p = inherit\n[p:x = "1"] element a { text }', SYNTAX, "p:x", "inherit"),
        ("start = chapte\nchapter = element c { text }", UNDEFINED, "chapte", "did you mean 'chapter'?"),
        ("start = parent a", UNDEFINED, "a", "outside"),
        ("start = a\na = b\nb = a | element c { text }", LOOP, "a", "refers to itself"),
        ('include "s.rnc"', LOOP, '"s.rnc"', "include itself"),
        ('include "gone.rnc"\nstart = a', "schema/not-found", '"gone.rnc"', "cannot be read"),
        ("start = a\na = element a { text }\na = notAllowed", "schema/conflicting-definitions", "a", "already"),
        ("start |= element a { text }\nstart &= notAllowed", "schema/conflicting-definitions", "start", "both"),
        ("element a { xsd:integr }", DATATYPE, "xsd:integr", "did you mean 'integer'?"),
        ('element a { xsd:int "x" }', DATATYPE, 'xsd:int "x"', "not a value"),
        ('element a { string { length = "1" } }', DATATYPE, "string", "no parameters"),
        ("element a { attribute b { element c { text } } }", RESTRICTION, "c", "inside an attribute"),
        ("element a { attribute b { text }, attribute b { text }? }", RESTRICTION, ",", "'b' could occur twice"),
        ("element a { attribute * { text } }", RESTRICTION, "*", "repeatable"),
        ("element a { attribute xmlns { text } }", RESTRICTION, "xmlns", "not an attribute"),
        ("element a { (attribute b { text }, text)+ }", RESTRICTION, "+", "repeated sequence"),
        ("element a { xsd:int, element b { text } }", RESTRICTION, "xsd:int", "beside the element <b>"),
        ("element a { xsd:int+ }", RESTRICTION, "xsd:int", "cannot be repeated"),
        ("element a { list { text } }", RESTRICTION, "text", "inside a list"),
        ("element a { element b { text } & element * { text } }", RESTRICTION, "&", "<b> is on both sides"),
        ("element a { mixed { text } }", RESTRICTION, "mixed", "Text is on both sides"),
        ("start = element a { text }+", RESTRICTION, "+", "must start with one element"),
    ],
)
def test_a_compact_fault_is_one_located_problem(project, schema, code, underlined, said):
    [problem] = project.problems(f"#- s.rnc\n{schema}")
    assert mark(problem) == (code, underlined)
    assert said in problem.message


@pytest.mark.parametrize("doctype", ["", '<!DOCTYPE element [<!ENTITY e "x">]>'], ids=["plain", "doctype"])
@pytest.mark.parametrize(
    ("inside", "code", "underlined"),
    [
        ("<zeroOrMor><text/></zeroOrMor>", SYNTAX, "zeroOrMor"),
        ("<element><text/></element>", SYNTAX, "element"),
        ("<attribute name='p:b'/>", SYNTAX, "p:b"),
        ("<text min='7'/>", SYNTAX, "7"),
        ("<group>words<text/></group>", SYNTAX, "group"),
        ("<data type='int'/>", DATATYPE, "int"),
        ("<ref ns='' name='b'/>", UNDEFINED, "b"),
        ("<externalRef href='s.rng#top'/>", SYNTAX, "s.rng#top"),
    ],
)
def test_an_xml_fault_is_one_located_problem(project, doctype, inside, code, underlined):
    fixture = f"#- s.rng\n{doctype}<!-- é𝄞 --><element name='ü' {NS}>{inside}</element>"
    assert project.marks(fixture) == [(code, underlined)]


@pytest.mark.parametrize(
    "schema",
    [
        "element element { attribute text { text }, \\x{65}lement list { empty } }",
        'start = \\element\n\\element = element a { \'\'\'it\'s\'\'\' ~ """\n"so" """ }',
        "element [ a [] ] b >> c [] { empty }",
        "note [ 'x' b [ c = 'd' ] ]\ndiv { ## why\n start = element a { empty >> e [] } }",
        "default namespace d = 'urn:d'\nelement (d:* - a) | a { attribute * - (b | c) { text }* }",
        "start = element a { notAllowed, (text & text) }",
        "start = element a { text }\nunused = unused",
    ],
)
def test_unusual_but_correct_schemas_pass(project, schema):
    assert project.marks(f"#- s.rnc\n{schema}") == []


def test_reading_goes_on_after_a_compact_fault(project):
    problems = project.problems(
        """
        #- s.rnc
        start = element a { b c }
        b = element b { text
        div {
          c = element { text }
          d = xsd:int {
            minInclusive = 1
            maxInclusive = "2" }
        }
        e = text,
        f = element f { text }
        """
    )
    assert [each.span.line for each in problems] == [1, 3, 4, 6, 10]


def test_a_module_is_not_flooded_but_still_checked(project):
    problems = project.problems("#- m.rnc\na = element a { b, c, d }\ne = element e { f?, list { text } }")
    found = [(each.code.name, each.severity) for each in problems]
    assert sorted(found) == [("schema/no-start", "error"), (RESTRICTION, "error"), (UNDEFINED, "info")]


def test_many_missing_names_are_one_error(project):
    names = ", ".join(f"n{number}" for number in range(30))
    assert project.marks(f"#- s.rnc\nstart = element a {{ {names} }}") == [(UNDEFINED, "n0")]


def test_an_override_needs_something_to_replace(project):
    fixture = '#- m.rnc\nstart = element a { text }\n#- s.rnc\ninclude "m.rnc" { b = text }'
    assert project.marks(fixture) == [(UNDEFINED, "b")]


def test_a_broken_module_makes_the_schema_faulty(project):
    fixture = f"#- m.rng\n<grammar {NS}>\n#- s.rng\n<grammar {NS}><include href='m.rng'/></grammar>"
    [problem] = project.problems(fixture)
    assert (problem.code.name, mark(problem)[1]) == ("schema/faulty", "m.rng")


def test_a_remote_module_is_offered_for_download(project):
    [problem] = project.problems('#- s.rnc\ninclude "https://schemas.invalid/m.rnc"')
    assert (problem.code.name, problem.details["url"]) == ("schema/remote", "https://schemas.invalid/m.rnc")


DEEP = {
    "parentheses": "#- s.rnc\n" + "(" * 3000,
    "names": "#- s.rnc\nelement " + "(" * 3000,
    "annotations": "#- s.rnc\n" + "a [" * 3000,
    "divisions": "#- s.rnc\n" + "div {" * 3000,
    "tags": f"#- s.rng\n<group {NS}>{'<group>' * 1500}{'</group>' * 1501}",
    "references": "#- s.rnc\nstart = d0\nd2000 = text\n" + "".join(f"d{n} = d{n + 1}\n" for n in range(2000)),
    "doubling": "#- s.rnc\nstart = element a { d30 }\nd0 = element b { text }\n"
    + "".join(f"d{n + 1} = d{n}, d{n}\n" for n in range(30)),
    "stacked": f"#- s.rnc\nstart = element a {{ {', '.join(f'd{n}' for n in range(500))} }}\nd0 = text\n"
    + "".join(f"d{n + 1} = (d{n}, text)?\n" for n in range(500)),
}


@pytest.mark.parametrize("name", DEEP)
def test_deep_nesting_meets_a_limit(project, name):
    assert [code for code, _ in project.marks(DEEP[name])] == ["limit/model-depth"]


def test_includes_that_double_meet_a_limit(project):
    files = "".join(f'#- m{n}.rnc\nexternal "m{n + 1}.rnc" | external "m{n + 1}.rnc"\n' for n in range(30))
    fixture = f'{files}#- m30.rnc\nelement a {{ text }}\n#- s.rnc\nexternal "m0.rnc"'
    assert [code for code, _ in project.marks(fixture)] == ["limit/schema-modules"]


def test_damaged_schemas_give_problems_inside_the_text(project):
    schema = """namespace p = "urn:p" datatypes d = "http://www.w3.org/2001/XMLSchema-datatypes"
        start |= [ p:a = "b" c [ "d" ] ] element p:* - p:a { x & attribute id { d:ID }? >> e [ ] }
        div { x = mixed { grammar { start = parent y } * } y = element y { list { d:int { length = "1" } - "2" } } }
        """.replace("\n", " \n ").split(" ")
    generator = random.Random(1)
    refused = 0
    for _ in range(300):
        words = [generator.choice(schema) if generator.random() < 0.02 else word for word in schema]
        text = " ".join(words)
        problems = project.problems(f"#- s.rnc\n{text}")
        assert all(0 <= each.span.start <= each.span.end <= len(text) for each in problems), text
        refused += bool(problems)
    assert refused > 100


def test_a_compact_schema_in_another_encoding_is_told_so(tmp_path):
    (tmp_path / "s.rnc").write_bytes("element größe { empty }".encode("cp1252"))
    [found] = hedgerow.check(tmp_path / "s.rnc")
    assert (found.code, "byte F6" in found.message) == ("syntax/encoding", True)
