"""The examples of the survey of XML constraints and of Amavi's thesis, with the verdicts of the definitions."""

import pytest

from tests.constraints.helpers import violations

D1 = """<db><project><name>Proj1</name><supplier name="MSI">
  <part name="955X Neo"><price>185,00</price><quantity>5</quantity></part>
  <part name="K8N"><price>90,00</price><quantity>7</quantity></part></supplier></project>
<project><name>Proj2</name>
  <supplier name="Intel"><part name="P4"><price>99,00</price><quantity>1</quantity></part></supplier>
  <supplier name="MSI"><part name="K8N"><price>90,00</price><quantity>7</quantity></part></supplier></project></db>"""
D2 = """<db><project><name>Proj1</name>
  <supplier name="MSI"><part name="955X Neo"><price>185,00</price><quantity>5</quantity></part></supplier>
  <supplier name="MSI"><part name="955X Neo"/></supplier></project></db>"""
D5 = """<db><project><name>Proj1</name></project><project><name>Proj2</name></project>
<project><name>Proj3</name><name>Ventes</name></project></db>"""

# With the verdicts for D1, D2 weakly, D2 strongly and D5: + holds, - fails.
PROJECT_RULES = {
    "fd x1: /db/project/name -> /db/project [node]": "++++",
    "fd x2: /db/project/name -> /db/project": "++++",
    "fd one-price in /db: project/supplier/@name, project/supplier/part/@name -> project/supplier/part/price": "++-+",
    "fd x4 in /db/project: supplier/@name, supplier/part/@name -> supplier/part/quantity": "++-+",
    "fd x5: /db/project [node] -> /db/project/name": "+++-",
    "fd x6 in /db/project: supplier [node], supplier/part/@name -> supplier/part/price": "++++",
    "fd x7: /db/project/supplier/@name -> /db/project/supplier [node]": "---+",
    "key k1: /db/project by name": "+++-",
    "key k2 in /db/project: supplier by @name": "+--+",
}


def verdicts(rules, *cases):
    return "".join("-" if violations(rules, *case) else "+" for case in cases)


@pytest.mark.parametrize(("rule", "expected"), PROJECT_RULES.items())
def test_projects(rule, expected):
    assert verdicts(rule, [D1], [D2], [D2, "strong"], [D5]) == expected


KNOWN = "include known in /db/project: parts/part/supplier <= suppliers/supplier/@id"
SUPPLIED_BY = """key supplier-id in /db/project: suppliers/supplier by @id
ref supplied-by in /db/project: parts/part by supplier -> supplier-id"""
BOTH_WAYS = """inverse both-ways in /db/project:
    parts/part/@name, parts/part/supplier == suppliers/supplier/part, suppliers/supplier/@id"""


@pytest.mark.parametrize(
    ("hole", "known", "unmatched"),
    [
        ("<supplier>F10</supplier>", "++", []),
        ("", "+-", ["('b', 'F10')"]),
        ("<supplier>F99</supplier>", "--", ["('b', 'F99')", "('b', 'F10')"]),
    ],
)
def test_references(hole, known, unmatched):
    xml = f"""<db><project><parts><part name="a"><supplier>F10</supplier></part><part name="b">{hole}</part></parts>
    <suppliers><supplier id="F10"><part>a</part><part>b</part></supplier></suppliers></project></db>"""
    assert verdicts(KNOWN, [xml], [xml, "strong"]) == verdicts(SUPPLIED_BY, [xml], [xml, "strong"]) == known
    assert [each.message[len("both-ways: ") :][:12] for each in violations(BOTH_WAYS, xml)] == unmatched


def test_a_project_with_no_parts_and_no_suppliers_is_fine():
    xml = "<db><project/><project><parts/></project></db>"
    assert verdicts(f"{KNOWN}\n{SUPPLIED_BY}\n{BOTH_WAYS}", [xml], [xml, "strong"]) == "++"


STUDENT = "<student><idSt>2039</idSt></student>"
UNIVERSITY = """<univ><undergraduate year="2012" domain="Informatique"><students>{0}</students><courses>
  <course><codeC>UE1</codeC><titleC>Java</titleC></course><course><codeC>UE2</codeC><titleC>SQL</titleC></course>
  </courses><enroll><register><idSt>{1}</idSt><degree>L1</degree></register>
  <register><idSt>{1}</idSt><degree>{2}</degree></register></enroll></undergraduate>
<undergraduate year="2012" domain="Maths"><students><student><idSt>2078</idSt></student></students>
  <courses><course><codeC>UE1</codeC><titleC>Analyse</titleC></course></courses>
  <enroll><register><idSt>{3}</idSt><degree>L1</degree></register></enroll></undergraduate></univ>"""


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("fd u1 in /univ//courses: course/codeC -> course/titleC", "+++"),
        ("fd u2 in /univ: U//course/codeC -> U//course/titleC", "---"),
        ("fd u3 in /univ: U/@year, U/@domain, U//register/idSt -> U//register/degree", "+-+"),
        ("fd u4 in /univ: U//idSt, U/@year -> U/@domain", "++-"),
        ("fd u5 in /univ//students: student/idSt -> student [node]", "+-+"),
        ("fd in /univ: U/students/student/idSt, U/@year -> U/@domain", "+++"),
        ("fd in /univ: U/enroll/register/idSt, U/@year -> U/@domain", "+++"),
        ("fd in /univ: U/students/student/idSt, U/enroll/register/idSt, U/@year -> U/@domain", "+++"),
    ],
)
def test_university(rule, expected):
    fillings = [(STUDENT, 2039, "L1", 2078), (STUDENT * 2, 2039, "L2", 2078), (STUDENT, 2040, "L1", 2039)]
    assert verdicts(rule.replace("U", "undergraduate"), *([UNIVERSITY.format(*each)] for each in fillings)) == expected


def test_steps_that_meet_the_same_name_take_the_same_element():
    xml = "<u><all><s><name>a</name><town>x</town></s><s><name>b</name><town>y</town></s></all></u>"
    assert verdicts("fd in /u: all//name -> all//town", [xml], [xml.replace(">b<", ">a<")]) == "+-"


def test_dependencies_are_not_chased_jointly():
    xml = '<t><r a="1" b="1"/><r a="1" c="1"/><r b="1" c="2"/></t>'
    assert verdicts("fd in /t: r/@a -> r/@b\nfd in /t: r/@b -> r/@c", [xml]) == "+"
