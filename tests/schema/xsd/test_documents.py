"""What documents get under each feature of XSD."""

import random
import time

import pytest

from hedgerow.text.edits import Edit
from tests.fixtures import mark
from tests.schema.xsd.schemas import XSI, marks, problems, root, xsd

LINKS = """<xs:sequence><xs:element name="a" maxOccurs="unbounded"><xs:complexType>
  <xs:attribute name="id" type="xs:{}"/><xs:attribute name="to" type="xs:{}"/>
</xs:complexType></xs:element></xs:sequence>"""
KEYS = """<xs:unique name="k"><xs:selector xpath="a"/><xs:field xpath="@id"/></xs:unique>
<xs:keyref name="kr" refer="k"><xs:selector xpath="a"/><xs:field xpath="@to"/></xs:keyref>"""
RANGE = """<xs:attribute name="lo" type="xs:int"/><xs:attribute name="hi" type="xs:int" default="9"/>
<xs:assert test="@lo le @hi"/>"""
SHAPES = """<xs:complexType name="shape" abstract="true"/>
<xs:complexType name="circle"><xs:complexContent><xs:extension base="shape">
  <xs:sequence><xs:element name="radius" type="xs:int" nillable="true"/></xs:sequence>
</xs:extension></xs:complexContent></xs:complexType>
<xs:element name="r" type="shape"/>"""


def test_large_bounds_are_counted_and_quick(project):
    model = '<xs:sequence maxOccurs="{}"><xs:element name="a"/><xs:element name="b" minOccurs="0"/></xs:sequence>'
    derived = f'<xs:restriction base="base">{model.format(10_000)}</xs:restriction>'
    schema = xsd(
        f'<xs:complexType name="base">{model.format(1_000_000)}</xs:complexType>'
        + root(f"<xs:complexContent>{derived}</xs:complexContent>")
    )
    assert marks(project, xsd(root("")), "<r/>") == []
    start = time.process_time()
    assert marks(project, schema, "<r><a/></r>") == []
    assert time.process_time() - start < 1
    too_many = marks(project, xsd(root(model.format(500))), f"<r>{'<a/>' * 501}</r>")
    assert too_many == [("valid/misplaced-element", "a")]


def test_an_assertion_compares_typed_values_and_needs_no_version(project):
    assert marks(project, xsd(root(RANGE)), '<r lo="2" hi="10"/>') == []
    assert marks(project, xsd(root(RANGE)), '<r lo="2"/>') == []
    [problem] = problems(project, xsd(root(RANGE)), '<r lo="2" hi="1"/>')
    assert problem.message == "<r> does not meet the condition '@lo le @hi'"
    assert problem.related[0].span.line == 3


def test_an_invalid_value_does_not_fail_the_assertion_as_well(project):
    assert marks(project, xsd(root(RANGE)), '<r lo="x" hi="1"/>') == [("valid/invalid-value", "x")]


def test_an_assertion_sees_typed_children_and_the_types_of_the_schema(project):
    schema = xsd(
        '<xs:simpleType name="small"><xs:restriction base="xs:int"><xs:maxInclusive value="9"/></xs:restriction>'
        "</xs:simpleType>"
        + root(
            '<xs:sequence><xs:element name="n" type="xs:int" maxOccurs="9"/></xs:sequence>'
            '<xs:assert test="n[1] lt n[2] and sum(n) castable as small"/>'
        )
    )
    assert marks(project, schema, "<r><n>-10</n><n>-9</n></r>") == []
    assert marks(project, schema, "<r><n>4</n><n>6</n></r>") == [("valid/assertion", "r")]


def test_an_assertion_facet_can_call_a_type_of_the_schema(project):
    types = """<xs:simpleType name="n"><xs:restriction base="xs:int"/></xs:simpleType>
    <xs:element name="r"><xs:simpleType><xs:restriction><xs:simpleType><xs:list itemType="xs:token"/></xs:simpleType>
      <xs:assertion test="every $each in $value satisfies t:n($each) mod 2 eq 0"/>
    </xs:restriction></xs:simpleType></xs:element>"""
    schema = xsd(types, 'targetNamespace="urn:t" xmlns:t="urn:t"')
    assert marks(project, schema, '<r xmlns="urn:t">2 40</r>') == []
    assert marks(project, schema, '<r xmlns="urn:t">2 3</r>') == [("valid/invalid-value", "2 3")]


@pytest.mark.parametrize("body", [root(LINKS.format("ID", "IDREF")), root(LINKS.format("string", "string"), KEYS)])
def test_a_dangling_reference_is_blamed_on_its_value(project, body):
    [problem] = problems(project, xsd(body), '<r>\n<a to="x"/>\n<a/>\n</r>')
    assert (mark(problem), problem.span.line) == (("valid/dangling-reference", "x"), 2)


def test_keys_compare_values_not_texts(project):
    schema = xsd(root(LINKS.format("decimal", "int"), KEYS))
    assert marks(project, schema, '<r><a id="1.0" to="+01"/></r>') == []
    assert marks(project, schema, '<r><a id="1.0"/><a id="1"/></r>') == [("valid/duplicate-key", "1")]


def test_a_namespace_mismatch_names_both_namespaces(project):
    schema = xsd(root('<xs:sequence><xs:element name="a"/></xs:sequence>'), 'targetNamespace="urn:x"')
    [problem] = problems(project, schema, '<r xmlns="urn:x">\n<a/></r>')
    assert problem.span.line == 2
    assert problem.message == "<a> is in the namespace 'urn:x', but must be in no namespace"


def test_a_catalog_rewrites_a_schema_hint(project):
    fixture = f"""{xsd(root(""))}#- catalog.xml
<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
  <rewriteURI uriStartString="http://example.org/m/" rewritePrefix="./"/>
</catalog>
#- doc.xml
<r {XSI} xsi:noNamespaceSchemaLocation="http://example.org/m/s.xsd" odd=""/>"""
    assert project.marks(fixture, catalogs=["catalog.xml"]) == [("valid/unknown-attribute", "odd")]


@pytest.mark.parametrize(
    ("document", "messages"),
    [
        ('<r {} xsi:type="circle"><radius>1</radius></r>', []),
        ('<r {} xsi:type="circle"><radius xsi:nil="true"/></r>', []),
        ('<r {} xsi:type="circle"><radius xsi:nil="true">1</radius></r>', ["<radius> must be empty"]),
        ("<r {}/>", ["The type 'shape' is abstract; set xsi:type to 'circle'"]),
        ('<r {} xsi:type="cirlce"/>', ["The schema has no type 'cirlce'; did you mean 'circle'?"]),
    ],
)
def test_xsi_type_and_nil(project, document, messages):
    assert [each.message for each in problems(project, xsd(SHAPES), document.format(XSI))] == messages


def test_members_stand_in_for_an_abstract_head(project):
    schema = xsd(
        '<xs:element name="head" type="xs:int" abstract="true"/><xs:element name="m" substitutionGroup="head"/>'
        + root('<xs:sequence><xs:element ref="head"/></xs:sequence>')
    )
    assert marks(project, schema, "<r><m>x</m></r>") == [("valid/invalid-value", "x")]
    [problem] = problems(project, schema, "<r><head>1</head></r>")
    assert problem.message == "<head> is not allowed in <r>; expected <m>"


@pytest.mark.parametrize(
    ("process", "expected"),
    [("skip", []), ("lax", ["x"]), ("strict", ["x", "other"])],
)
def test_wildcards_check_as_much_as_they_say(project, process, expected):
    model = f'<xs:sequence><xs:any processContents="{process}" maxOccurs="2"/></xs:sequence>'
    schema = xsd('<xs:element name="n" type="xs:int"/>' + root(model))
    assert [text for _, text in marks(project, schema, "<r><n>x</n><other/></r>")] == expected


def test_a_declaration_wins_over_open_content(project):
    content = """<xs:openContent><xs:any processContents="skip"/></xs:openContent>
    <xs:sequence><xs:element name="n" type="xs:int"/></xs:sequence>"""
    assert marks(project, xsd(root(content)), "<r><z/><n>1</n><n>x</n></r>") == []
    assert marks(project, xsd(root(content)), "<r><z/><n>x</n></r>") == [("valid/invalid-value", "x")]


def test_an_alternative_sees_inherited_attributes(project):
    content = """<xs:sequence><xs:element name="v"><xs:alternative test="@unit = 'n'" type="xs:int"/></xs:element>
    </xs:sequence><xs:attribute name="unit" inheritable="true"/>"""
    assert marks(project, xsd(root(content)), '<r unit="s"><v>x</v></r>') == []
    assert marks(project, xsd(root(content)), '<r unit="n"><v>x</v></r>') == [("valid/invalid-value", "x")]


def test_attribute_groups_may_form_a_circle_in_1_1(project):
    group = '<xs:attributeGroup name="{0}"><xs:attribute name="{0}"/><xs:attributeGroup ref="{1}"/></xs:attributeGroup>'
    schema = xsd(group.format("a", "b") + group.format("b", "a") + root('<xs:attributeGroup ref="b"/>'))
    assert marks(project, schema, '<r a="" b=""/>') == []


def test_defaults_and_fixed_values(project):
    content = """<xs:all><xs:element name="d" type="xs:int" default="1"/>
    <xs:element name="f" type="xs:decimal" fixed="1.5"/></xs:all>"""
    assert marks(project, xsd(root(content)), "<r><f>1.50</f><d/></r>") == []
    assert marks(project, xsd(root(content)), "<r><d/><f>2</f></r>") == [("valid/invalid-value", "2")]


def test_assertions_and_keys_after_edits_equal_a_check_from_scratch(project):
    item = """<xs:sequence><xs:element name="a" maxOccurs="unbounded"><xs:complexType>
      <xs:attribute name="id" type="xs:int"/><xs:attribute name="to" type="xs:int"/><xs:assert test="@id ne @to"/>
    </xs:complexType></xs:element></xs:sequence><xs:assert test="a[last()]/@id gt 100"/>"""
    schema = xsd(root(item, KEYS))
    text = "<r>\n" + "".join(f'<a id="{n}" to="{n // 2 + 1}"/>{" " * 150}\n' for n in range(120)) + "</r>"
    document = project.open(f"{schema}#- doc.xml\n{text}", schemas=["s.xsd"])
    chance = random.Random(3)
    for _ in range(6):
        document.check()
        at = text.rindex('id="', 0, chance.choice([len(text), chance.randrange(100, len(text))])) + 4
        edit = Edit(at, text.index('"', at), str(chance.randrange(150)))
        text = text[: edit.start] + edit.text + text[edit.end :]
        document.edit(edit)
        kept = [(each.span.start, each.message) for each in document.check()]
        assert kept
        assert kept == [(each.span.start, each.message) for each in problems(project, schema, text)]


def test_a_hint_below_the_root_is_not_passed_over_in_silence(project):
    fixture = """#- s.xsd
        <schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:s"><element name="r"/></schema>
        #- doc.xml
        <r xmlns="urn:s" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="urn:s s.xsd">
          <a xsi:schemaLocation="urn:s s.xsd"/><a xsi:schemaLocation="urn:other other.xsd"/>
        </r>"""
    [problem] = project.problems(fixture.replace("\n        ", "\n"))
    assert (problem.code.name, problem.severity) == ("schema/unused-hint", "warning")
    assert "'other.xsd'" in problem.message


@pytest.mark.parametrize("test", ["@from &lt; @to", "@from = xs:date('2020-01-05')"])
def test_untyped_values_in_an_assertion_take_their_type_from_the_other_side(project, test):
    files = xsd(root(f"""<xs:attribute name="from"/><xs:attribute name="to"/><xs:assert test="{test}"/>"""))
    assert marks(project, files, "<r from='2020-01-05' to='2020-11-02'/>") == []
    assert marks(project, files, "<r from='2021-01-05' to='2020-11-02'/>") == [("valid/assertion", "r")]
