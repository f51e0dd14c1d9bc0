import re

import pytest

from hedgerow.assist.hover import hover
from hedgerow.assist.preferences import Preferences
from tests.assist.asking import ITEM, RNG, XS, in_shop

SCHEMAS = {
    "s.dtd": """
<!-- ======== -->
<!-- A written work. -->
<!ELEMENT book (title, (p | q)*)>
<!-- state  How far it is.
     other  Something else. -->
<!ENTITY % atts "state (draft|final) 'draft' other CDATA #IMPLIED">
<!ATTLIST book %atts;>
<!ELEMENT title (#PCDATA)> <!ELEMENT p EMPTY> <!ELEMENT q EMPTY>""",
    "s.xsd": f"""<xs:schema {XS}><xs:element name="book" type="work"/>
<xs:complexType name="work"><xs:annotation><xs:documentation>A written work.</xs:documentation></xs:annotation>
<xs:sequence><xs:element name="title"/>
<xs:choice minOccurs="0" maxOccurs="unbounded"><xs:element name="p"/><xs:element name="q"/></xs:choice></xs:sequence>
<xs:attribute name="state"><xs:annotation><xs:documentation>How far it is.</xs:documentation></xs:annotation>
<xs:simpleType><xs:restriction base="xs:token"><xs:enumeration value="draft">
<xs:annotation><xs:documentation>Not done.</xs:documentation></xs:annotation></xs:enumeration>
</xs:restriction></xs:simpleType></xs:attribute></xs:complexType></xs:schema>""",
    "s.rng": f"""<element name="book" {RNG} xmlns:a="http://relaxng.org/ns/compatibility/annotations/1.0">
<a:documentation>A written work.</a:documentation>
<optional><attribute><name>state</name><a:documentation>How far it is.</a:documentation>
<choice><value>draft</value><a:documentation>Not done.</a:documentation><value>final</value></choice>
</attribute></optional><element name="title"><text/></element>
<zeroOrMore><choice><element name="p"><empty/></element><element name="q"><empty/></element></choice></zeroOrMore>
</element>""",
    "s.rnc": """start = work
## A written
## work.
work = element book {
  ## How far it is.
  attribute state { text }?,
  element title { text }, (element p { empty } | element q { empty })*
}""",
}


def said(project, document, **options):
    """The hover's text, without Markdown's escapes."""
    found = hover(document, project.cursor, **options)
    return found and re.sub(r"\\(.)", r"\1", found.markdown)


def with_schema(project, name, text):
    return project.open(f"#- {name}\n{SCHEMAS[name]}\n#- d.xml\n{text}", schemas=[name])


@pytest.mark.parametrize("name", SCHEMAS)
@pytest.mark.parametrize("text", ["<bo$0ok><title/></book>", "<book><title/></book$0>", '<bo$0ok state="'])
def test_an_element_shows_its_documentation_and_content_model(project, name, text):
    assert said(project, with_schema(project, name, text)).startswith("A written work.\n\nContent: `title, (p | q)*`")


@pytest.mark.parametrize("name", SCHEMAS)
def test_an_attribute_shows_its_own_documentation(project, name):
    assert said(project, with_schema(project, name, '<book st$0ate="draft"')).startswith("How far it is.\n\nOptional: ")


@pytest.mark.parametrize("name", ["s.xsd", "s.rng"])
def test_a_listed_value_shows_its_documentation(project, name):
    assert said(project, with_schema(project, name, '<book state="dr$0aft"><title/></book>')) == "Not done."


def test_documentation_can_be_switched_off(project):
    document = with_schema(project, "s.xsd", "<bo$0ok><title/></book>")
    assert said(project, document, preferences=Preferences(annotations=())).startswith("Content")


def test_a_reference_shows_its_target(project):
    document = in_shop(project, "dtd", f'<item id="a">{ITEM}</item>\n<item id="b" see="a$0">{ITEM}</item>')
    assert said(project, document) == f'Refers to line 4: `<item id="a">{ITEM}</item>`'


def test_entities_and_characters(project):
    assert said(project, project.open('<!DOCTYPE r [<!ENTITY e "five">]><r>&$0e;</r>')).startswith("`five`")
    assert said(project, project.open("<r>&#x$0E9;</r>")) == "`é` U+00E9 latin small letter e with acute"


def test_a_schemas_text_cannot_become_a_link_or_an_image(project):
    document = project.open("<!DOCTYPE r [<!-- ![x](http://a.example/) <img> --><!ELEMENT r EMPTY>]><$0r/>")
    assert hover(document, project.cursor).markdown.startswith(r"\!\[x\]\(http\:\/\/a\.example\/\) \<img\>")


def test_plain_text_has_no_hover(project):
    assert said(project, project.open("<r>some $0text</r>")) is None
