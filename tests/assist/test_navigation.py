import pytest

from hedgerow.assist.navigation import definitions, highlights, references, type_definitions
from tests import shop
from tests.assist.asking import ITEM, in_shop, shown


@pytest.mark.parametrize(("language", "element", "attribute"), [("dtd", 3, 4), ("xsd", 5, 25), ("rng", 6, 9)])
def test_names_lead_to_their_declarations(project, language, element, attribute):
    document = in_shop(project, language, "<it$0em ")
    assert shown(definitions(document, project.cursor)) == [f"shop.{language}:{element} item"]
    document = in_shop(project, language, '<item ki$0nd="')
    assert shown(definitions(document, project.cursor)) == [f"shop.{language}:{attribute} kind"]


def test_the_type_definition_is_the_named_type(project):
    assert shown(type_definitions(in_shop(project, "xsd", "<it$0em"), project.cursor)) == ["shop.xsd:10 item"]


def test_an_attribute_is_found_inside_parameter_entities(project):
    document = project.open("""
        #- s.dtd
        <!ENTITY % inner "key CDATA #IMPLIED">
        <!ENTITY % outer "%inner; other CDATA #IMPLIED">
        <!ELEMENT r EMPTY><!ATTLIST r %outer;>
        #- d.xml
        <!DOCTYPE r SYSTEM "s.dtd"><r k$0ey=""/>""")
    assert shown(definitions(document, project.cursor)) == ["s.dtd:1 key"]


@pytest.mark.parametrize("language", shop.SCHEMAS)
def test_ids_and_their_references(project, language):
    items = f'<item id="a">{ITEM}</item>\n<item id="b" see="$0a">{ITEM}</item>\n<item id="c" see="a">{ITEM}</item><'
    document = in_shop(project, language, items)
    first = document.buffer.position(document.buffer.text.index("<item"))[0] + 1
    places = [f"doc.xml:{first + n} a" for n in range(3)]
    assert shown(definitions(document, project.cursor)) == places[:1]
    assert shown(references(document, project.cursor)) == shown(highlights(document, project.cursor)) == places
    assert shown(references(document, project.cursor, with_definitions=False)) == places[1:]


def test_a_tag_highlights_its_partner_and_lists_its_namesakes(project):
    document = project.open("<r>\n<a$0>\n<a/>\n</a>\n<b")
    assert shown(highlights(document, project.cursor)) == ["doc.xml:2 a", "doc.xml:4 a"]
    assert shown(definitions(document, project.cursor)) == ["doc.xml:4 a"]
    assert shown(references(document, project.cursor)) == ["doc.xml:2 a", "doc.xml:3 a"]


def test_entities(project):
    document = project.open('<!DOCTYPE r [<!ENTITY e "5">]>\n<r k="&e;">\n&$0e;<!-- &e; --><</r>')
    assert shown(definitions(document, project.cursor)) == ["doc.xml:1 e"]
    assert shown(references(document, project.cursor)) == ["doc.xml:1 e", "doc.xml:2 e", "doc.xml:3 e"]


def test_a_prefix_leads_to_the_nearest_declaration(project):
    document = project.open('<r xmlns:p="a">\n<s xmlns:p="b">\n<$0p:x </s></r>')
    assert shown(definitions(document, project.cursor)) == ["doc.xml:2 p"]
