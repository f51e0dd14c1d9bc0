"""Verdicts on chosen pairs: those of the source, and the traps."""

import pytest

from tests.independence.asking import BIB, impact

EXAM = """
<!ELEMENT session (candidate*)> <!ELEMENT candidate (level, (hired|pending))>
<!ELEMENT level (#PCDATA)> <!ELEMENT hired (#PCDATA)> <!ELEMENT pending (#PCDATA)>
"""
PAIRS = "pattern /bib/article { $t: title, $n: author/name, journal }"
RETITLE = "pattern /bib/thesis { $t: title, reviewer, reviewer }"
SAME_YEAR = "fd same-year in /session: candidate/level -> candidate/hired"
PROMOTE = "/session/candidate[pending]/level"
ADD_PHONE = "for $a in //article/author[not(phone)] return insert node <phone/> as last into $a"
YES, NO = "independent", "conflict"


@pytest.mark.parametrize(
    ("target", "update", "schema", "verdict"),
    [
        (PAIRS, RETITLE, None, YES),
        (PAIRS, RETITLE, BIB, YES),
        (PAIRS, "/bib/article/author", BIB, NO),
        (PAIRS, ADD_PHONE, BIB, YES),
        (SAME_YEAR, PROMOTE, None, NO),
        (SAME_YEAR, PROMOTE, EXAM, YES),
        (SAME_YEAR, "/session/candidate/level", EXAM, NO),
        ("//article[journal]/title", "//article[conference]/title", BIB, YES),
        ("//article[journal]/title", "//article[conference]/title", None, NO),
        ("//thesis[not(reviewer)]/title", "delete nodes //reviewer", BIB, NO),
    ],
)
def test_the_cases_of_the_source(project, target, update, schema, verdict):
    assert impact(project, target, update, schema).verdict == verdict


def test_the_reason_names_the_choice_that_keeps_the_two_apart(project):
    assert impact(project, SAME_YEAR, PROMOTE, EXAM).reason == "<candidate> has <hired> or <pending>, never both"


@pytest.mark.parametrize(
    ("target", "update", "verdict"),
    [
        # Each half of the update is harmless alone.
        ("/r/a[b][c]/@k", "for $a in /r/a[not(b)][not(c)] return insert nodes (<b/>, <c/>) into $a", NO),
        ("/r/a[b][c]/@k", "for $a in /r/a[not(c)] return insert node <b/> into $a", YES),
        # The update destroys its own filter.
        ("/r/a[not(b/c)]/d", "//a[b/c]/d | //b", NO),
        ("/r/a/b", "insert node <a/> into /r", YES),
        ("/r/a[1]/b", "insert node <a/> as first into /r", NO),
        ("count(/r/a)", "for $b in /r/b return rename node $b as 'a'", NO),
        ("/r/a[@k = 'x']", "insert node <a k='y'/> into /r", YES),
        ("/r/a[. = 'xy']/@k", "for $a in /r/a return insert node 'y' into $a", NO),
        ("count(/r/text())", "delete nodes /r/a", NO),
        ("string(/r)", "delete nodes /r/a[not(node())]", YES),
        ("boolean(/r/a)", "for $a in /r/a return insert node <a/> after $a", YES),
        ("/r/comment()", "for $r in /r return replace value of node $r with 'x'", NO),
        ("for $a in //a return count($a/ancestor::b)", "for $c in //c return rename node $c as 'b'", NO),
        ("/r/(a/b)*/c/@k", "for $x in /r/a/b/a return rename node $x as 'b'", NO),
        ("/r/a/name()", "for $a in /r/a return replace value of node $a with ''", YES),
    ],
)
def test_traps_without_a_schema(project, target, update, verdict):
    assert impact(project, target, update).verdict == verdict


KEY = "key k: /r/a by @id"
REF = KEY + "\nref to-a: /r/b by @to -> k"


@pytest.mark.parametrize(
    ("target", "update", "verdict"),
    [
        (KEY, "delete nodes /r/a", YES),
        (KEY, "delete nodes /r/a/@id", NO),
        (KEY, "insert node <a id='1'/> into /r", NO),
        (REF, "delete nodes /r/b", YES),
        (REF, "delete nodes /r/a", NO),
        (REF, "/r/b/@to", NO),
        ("include i: /r/b <= /r/a", "insert node <a/> into /r", YES),
        ("inverse i: /r/b == /r/a", "insert node <a/> into /r", NO),
        ("fd f: /r/a/@k -> /r/a/b", "delete nodes /r/a/b", YES),
        ("fd f: /r/a/@k -> /r/a [node]", "/r/a/b", YES),
        ("key k: /r/a by text()", "for $a in /r/a return replace value of node $a with ' '", NO),
    ],
)
def test_a_rule_survives_some_changes_to_what_it_reads(project, target, update, verdict):
    assert impact(project, target, update).verdict == verdict


DEFAULTS = """
<!ELEMENT r (a|b)*> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY> <!ATTLIST a k CDATA 'x'> <!ATTLIST b j CDATA #IMPLIED>
"""


@pytest.mark.parametrize(
    ("target", "update", "verdict"),
    [
        ("//@k", "insert node <a/> into /r", NO),
        ("//@k", "insert node <b/> into /r", YES),
        ("//@k", "for $b in //b return rename node $b as 'a'", NO),
        ("//a[@k = 'x']/name()", "delete nodes //@k[. = 'y']", NO),
        ("//b/@k", "for $b in //b return insert node attribute k { 1 } into $b", NO),
    ],
)
def test_defaults_of_a_dtd_and_updates_that_leave_it(project, target, update, verdict):
    assert impact(project, target, update, DEFAULTS, root="r").verdict == verdict


XSD = """
<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t" elementFormDefault="qualified">
  <element name="r"><complexType><sequence>
    <element name="a" type="t:Base"/>
    <element name="box"><complexType><sequence><any namespace="##other" processContents="skip"/></sequence>
    </complexType></element>
    <element ref="t:head" maxOccurs="3"/>
    <element name="n" type="date"/>
  </sequence></complexType></element>
  <complexType name="Base"/>
  <complexType name="More"><complexContent><extension base="t:Base">
    <sequence><element name="extra" type="int" minOccurs="0"/></sequence>
  </extension></complexContent></complexType>
  <element name="head"><complexType/></element>
  <element name="member" substitutionGroup="t:head"/>
</schema>
"""


@pytest.mark.parametrize(
    ("target", "update", "verdict"),
    [
        ("/r/a/extra", "delete nodes //extra", NO),
        ("count(//extra)", "/r/a", NO),
        ("count(//unheard-of)", "/r/box", NO),
        ("count(//unheard-of)", "/r/a", YES),
        ("count(/r/*)", "delete nodes //member", NO),
        ("/r/n", "/r/n", NO),
        ("/r/n", "for $n in /r/n return rename node $n as 'm'", NO),
        ("/r/*[3]/name()", "delete nodes /r/head[4]", YES),
    ],
)
def test_xsi_type_wildcards_and_substitution_groups_widen_what_can_occur(project, target, update, verdict):
    assert impact(project, target, update, XSD, "xsd", root="r").verdict == verdict


RNC = """
element r {
  element a { attribute kind { "x" }, element b { text } }*,
  element a { attribute kind { "y" }, (element c { text } & element d { text }) }*
}
"""


@pytest.mark.parametrize(
    ("target", "update", "verdict"),
    [
        ("//a[b]", "//a[c]/d", YES),
        ("count(//a[c]/following-sibling::a[b])", "delete nodes //b", YES),
        ("//d/following-sibling::c", "delete nodes //d", NO),
        # Rewriting an element may give it the other type of its name.
        ("count(//b)", "//a[c]", NO),
    ],
)
def test_relax_ng_types_of_one_name(project, target, update, verdict):
    assert impact(project, target, update, RNC, "rnc").verdict == verdict


def test_a_rewritten_element_may_move_between_a_wildcard_and_a_named_type(project):
    schema = "element r { element * { element c { empty } }?, element a { element b { empty } }? }"
    assert impact(project, "count(//b)", "/r/*[c]", schema, "rnc").verdict != YES
    assert impact(project, "count(//c)", "/r/*[b]", schema, "rnc").verdict != YES


def test_a_witness_gives_its_references_something_to_refer_to(project):
    schema = "<!ELEMENT r (a?)> <!ATTLIST r id ID #IMPLIED> <!ELEMENT a EMPTY> <!ATTLIST a to IDREF #REQUIRED>"
    witness = impact(project, "count(//a)", "delete nodes //a", schema, root="r").witness
    assert witness.before == '<r id="r1">\n  <a to="r1"/>\n</r>\n'


def test_a_search_that_runs_out_says_unknown(project):
    project.write("#- hedgerow.toml\n[limits]\nimpact_steps = 20\n")
    found = impact(project, "//article[journal]/title", "//article[conference]/title", BIB)
    assert (found.verdict, found.witness) == ("unknown", None)
    assert "impact_steps" in found.reason


def test_what_is_not_modelled_is_never_independent(project):
    found = impact(project, "/r/a[lang('en')]/name()", "delete nodes /r/@xml:lang")
    assert found.verdict != YES


@pytest.mark.parametrize(
    ("target", "update"),
    [
        # Two rows that differ only in what the update takes away.
        ("key k: /r/c by d", "for $x in /r//d/c return delete node $x"),
        ("key k: /r/c by d", "for $x in /r//d where $x/@k return replace value of node $x/@k with '1'"),
        # The rule holds at first only if two structures are equal.
        ("include i: /r//a/c <= /r//b", "for $x in /r/b return delete node $x/@k"),
        # The attribute must stand on the very element that the update reaches.
        ("/r//c/a[following-sibling::d]/ancestor::c/@k", "for $x in /r/a return delete node $x"),
    ],
)
def test_a_witness_is_shaped_after_the_target(project, target, update):
    assert impact(project, target, update).verdict == NO


def test_a_witness_grows_the_text_that_a_condition_asks_for(project):
    schema = "<!ELEMENT r (a+)> <!ELEMENT a (d*)> <!ELEMENT d (#PCDATA)> <!ATTLIST a k CDATA #IMPLIED>"
    assert impact(project, "/r/a/@k", "/r/a[. = '2']", schema, root="r").verdict == NO


@pytest.mark.parametrize(
    ("left", "right", "verdict"),
    [
        ("(c)>", "(#PCDATA)>", YES),
        ("(#PCDATA)>", "(c)>", YES),
        ("EMPTY> <!ATTLIST a k CDATA #REQUIRED>", "(c?)>", YES),
        ("(c?)>", "(#PCDATA)>", NO),
        ("(c)>", "(c?)>", NO),
        ("EMPTY> <!ATTLIST a k CDATA #REQUIRED>", "EMPTY> <!ATTLIST b k CDATA 'x'>", NO),
    ],
)
def test_an_inclusion_between_values_of_different_shapes_holds_only_without_them(project, left, right, verdict):
    schema = f"<!ELEMENT r (a*, b*)> <!ELEMENT c EMPTY> <!ELEMENT a {left} <!ELEMENT b {right}"
    assert impact(project, "include i: /r/a <= /r/b", "delete nodes /r/b", schema, root="r").verdict == verdict
