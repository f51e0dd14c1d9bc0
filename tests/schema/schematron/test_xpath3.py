"""Rules whose query language is XPath 2.0 or later."""

import random
from xml.sax.saxutils import quoteattr

import pytest
from lxml import etree

from tests.fixtures import mark
from tests.schema.schematron.test_rules import rule, run, said

LATER = "queryBinding='xslt2' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'"
DOCUMENT = """<r from="2020-01-05" to="2020-11-02" n="10" m="9">x<!--c-->y<a k="1"><b>1</b><a k="2"><b>2</b><c/></a>\
<b>3</b></a>z<key> 4 </key><current><b k="1"/></current></r>"""


def values(project, expressions, declarations=""):
    shown = "|".join(f"<value-of select={quoteattr(each)}/>" for each in expressions)
    [problem] = run(project, declarations + rule(f"<report test='1'>[{shown}]</report>"), DOCUMENT, LATER)
    return problem.message[1:-1].split("|")


def test_values_follow_the_standard(project):
    expected = {
        "@from < @to": "true",
        "@n < @m": "true",
        "@n > 9.5": "true",
        "xs:date(@from) = @from": "true",
        "@to > xs:date('2020-02-01')": "true",
        "year-from-date(@from)": "2020",
        "@n idiv 3": "3",
        "string-length(key)": "3",
        "substring(., 1, 3)": "xy1",
        "//a/b": "1 2 3",
        "every $a in //a, $b in $a/b satisfies $b > 0": "true",
        "name(//*[b/@k = current()/a/@k])": "current",
        "@from => tokenize('-') => count()": "3",
    }
    assert dict(zip(expected, values(project, expected), strict=True)) == expected


AXES = "child descendant parent ancestor ancestor-or-self following preceding following-sibling preceding-sibling self"


def random_path(chance, depth, axes):
    def step():
        test = chance.choice(["*", "a", "b", "node()", "text()"])
        text = chance.choice([f"{chance.choice(axes)}::{test}", "a", "b", "*"])
        while depth and chance.random() < 0.3:
            inner = random_path(chance, depth - 1, axes)
            text += f"[{chance.choice(['1', '2', 'last()', inner, f'not({inner})', f'{inner} = @k'])}]"
        return text

    steps = "".join(chance.choice(["/", "//"]) + step() for _ in range(chance.randrange(3)))
    return chance.choice(["", "/", "//"]) + step() + steps + chance.choice(["", "", "/@k"])


def test_paths_select_what_libxml2_selects(project):
    chance, root = random.Random(1), etree.fromstring(DOCUMENT)
    paths = [random_path(chance, 2, AXES.split()) for _ in range(200)]
    probes = [f"concat(count({path}), name(({path})[2]), normalize-space(({path})[1]))" for path in paths]
    expected = [root.xpath(each) for each in probes]
    assert sum(each != "0" for each in expected) > 50
    assert values(project, probes) == expected


def test_a_context_matches_what_it_selects_from_anywhere(project):
    chance, root = random.Random(2), etree.fromstring(DOCUMENT)
    inside, expected = "", []
    for number in range(60):
        a, b, c = (random_path(chance, 1, ["child"]) for _ in range(3))
        inside += f"""<pattern><rule context="{a} | {b}"><report test="self::*">{number} <name/></report></rule>
            <rule context="{c}"><report test="self::*">-{number} <name/></report></rule></pattern>"""
        a, b, c = (set(root.xpath(f"({'//' * (each[0] != '/')}{each})[self::*]")) for each in (a, b, c))
        expected += [f"{number} {each.tag}" for each in a | b] + [f"-{number} {each.tag}" for each in c - a - b]
    assert len(expected) > 100
    assert sorted(each.message for each in run(project, inside, DOCUMENT, LATER)) == sorted(expected)


def test_the_functions_of_a_schema_are_evaluated(project):
    functions = """<ns prefix="u" uri="urn:u"/><xsl:variable name="one" select="1"/>
      <xsl:function name="u:sum" as="xs:integer"><xsl:param name="n" as="xs:integer"/>
        <xsl:variable name="rest" select="$n - $one"/>
        <xsl:choose><xsl:when test="$n eq 0">0</xsl:when>
          <xsl:otherwise><xsl:value-of select="$n + u:sum($rest)"/></xsl:otherwise></xsl:choose></xsl:function>
      <xsl:function name="u:twice"><xsl:for-each select="1 to 2"><xsl:sequence select=". * 2"/></xsl:for-each>
      </xsl:function>"""
    assert values(project, ["u:sum(@n) + 1", "u:twice()", "'u:sum(1)'"], functions) == ["56", "2 4", "u:sum(1)"]


@pytest.mark.parametrize(
    ("test", "why"),
    [
        ("xs:date(@n) lt current-date()", "'10'"),
        ("@from > 3", "'2020-01-05' is not an xs:double"),
        ("$gone", "no variable $gone"),
        ("u:f()", "<xsl:analyze-string> is not supported"),
    ],
)
def test_a_fault_at_a_node_is_reported_there_and_other_rules_go_on(project, test, why):
    function = "<ns prefix='u' uri='urn:u'/><xsl:function name='u:f'><xsl:analyze-string/></xsl:function>"
    problems = run(project, function + rule(f'<assert test="{test}"/><report test="1"/>'), DOCUMENT, LATER)
    assert sorted(map(mark, problems)) == [("rule/not-run", "r"), ("rule/report", "r")]
    assert any(why in each.message for each in problems)


def test_a_variable_that_is_not_reached_is_no_fault(project):
    inside = "<let name='d' value='xs:date(@n)'/><report test='not(@n castable as xs:date) or $d'>No date</report>"
    assert said(run(project, rule(inside), DOCUMENT, LATER)) == [("r", "No date")]


@pytest.mark.parametrize("test", ["1 +", "q:b", "nothing(1)", "unparsed-text('s.sch')", "json-doc('s.sch')"])
def test_what_cannot_be_compiled_is_pointed_at(project, test):
    text = f"<schema xmlns='http://purl.oclc.org/dsdl/schematron' {LATER}>" + rule(f'<assert test="{test}"/>')
    assert project.marks(f"#- s.sch\n{text}</schema>") == [("rule/not-run", test)]


def test_doc_reads_the_workspace_only(project, tmp_path_factory):
    (project.folder / "codes.xml").write_text("<c><d k='1'>one</d></c>")
    key = "<xsl:key name='k' match='d' use='@k'/>"
    expressions = ["doc('codes.xml')//d[/c]", "key('k', a/@k, doc('codes.xml'))", "doc-available('gone.xml')"]
    assert values(project, expressions, key) == ["one", "one", "false"]
    outside = tmp_path_factory.mktemp("outside") / "private.xml"
    outside.write_text("<c/>")
    [problem] = run(project, rule(f"""<report test="doc('{outside.as_uri()}')"/>"""), attributes=LATER)
    assert (problem.code.name, "outside the workspace" in problem.message) == ("rule/not-run", True)
