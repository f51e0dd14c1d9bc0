"""Completion and navigation inside schemas and catalogs."""

import pytest

from hedgerow.assist.hover import hover
from hedgerow.assist.items import Category
from hedgerow.assist.lenses import lenses
from hedgerow.assist.navigation import definitions, references
from hedgerow.schema import builtin
from hedgerow.validation.validation import Validation
from tests import shop
from tests.assist.asking import RNG, XS, accepted, offered, renamed, shown

CATALOG = f'#- c.xml\n<catalog xmlns="{builtin.CATALOG}">'
DTD = '#- m.mod\n<!ELEMENT far EMPTY>\n#- s.dtd\n<!ENTITY % m SYSTEM "m.mod">%m;\n<!ELEMENT near EMPTY>\n'


@pytest.mark.parametrize(
    ("text", "some", "never"),
    [
        (DTD + "<!$0", {"!ELEMENT", "!ATTLIST"}, "near"),
        (DTD + "<!ELEMENT a (near, $0", {"near", "far"}, "#PCDATA"),
        (DTD + "<!ELEMENT a (#P$0", {"#PCDATA"}, "near"),
        (DTD + "<!ELEMENT a $0\n<!ELEMENT b ANY>", {"EMPTY", "ANY"}, "near"),
        (DTD + "<!ATTLIST $0", {"near", "far"}, "CDATA"),
        (DTD + "<!ATTLIST near k $0", {"CDATA", "ID"}, "near"),
        (DTD + "<!ATTLIST near k (a|b) #$0>", {"#REQUIRED"}, "CDATA"),
        (DTD + "%$0", {"m"}, "near"),
        ("<!DOCTYPE r [<!ELEMENT a EMPTY><!ELEMENT r ($0]><r/>", {"a", "r"}, "CDATA"),
        (f"#- s.xsd\n<xs:schema {XS}><$0</xs:schema>", {"xs:element", "xs:import"}, "xs:sequence"),
        (f"#- s.xsd\n<xs:schema {XS}><xs:element $0</xs:schema>", {"name", "type"}, "minOccurs"),
        (
            f'#- s.xsd\n<xs:schema {XS} xmlns:t="t" targetNamespace="t"><xs:simpleType name="a"/><xs:group name="g"/>'
            '<xs:element type="$0</xs:schema>',
            {"t:a", "xs:string"},
            "t:g",
        ),
        ("#- s.xsd\n<$0", {"schema"}, "element"),
        (f'#- s.rng\n<grammar {RNG}><define name="a"><$0</define></grammar>', {"element", "ref"}, "define"),
        (f'#- s.rng\n<grammar {RNG}><define name="a"><ref name="$0</define></grammar>', {"a"}, "string"),
        ("#- s.rnc\nstart = element r { $0\nitem = element i { text }", {"item", "attribute", "xsd:int"}, "i"),
        (CATALOG + "<$0</catalog>", {"public", "nextCatalog"}, "catalog"),
        (DTD + CATALOG + '<system uri="$0</catalog>', {"s.dtd"}, "c.xml"),
        (
            f'#- s.xsl\n<x:stylesheet xmlns:x="{builtin.XSLT}"><x:template><$0</x:template></x:stylesheet>',
            {"x:if"},
            "x:key",
        ),
    ],
)
def test_completion(project, text, some, never):
    labels = offered(project, project.open(text))
    assert some <= set(labels) and never not in labels


def test_a_declaration_is_completed_from_its_first_character(project):
    assert accepted(project, project.open("#- s.dtd\n<!EL$0"), "!ELEMENT") == "<!ELEMENT ${1:name} (${2:#PCDATA})>"
    assert offered(project, project.open("#- s.dtd\n<!-- <!$0"), Category.SNIPPET) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (DTD + "<!ELEMENT a (near, f$0ar", "m.mod:1 far"),
        (DTD + "%$0m;<!EL", "s.dtd:1 m"),
        ("#- s.xsd\n" + shop.XSD.replace('type="item"', 'type="it$0em"', 1) + "<", "s.xsd:10 item"),
        ("#- s.xsd\n" + shop.XSD.replace('refer="items"', 'refer="$0items"'), "s.xsd:7 items"),
        ("#- s.rng\n" + shop.RELAX_NG.replace('<ref name="item"/>', '<ref name="$0item"', 1), "s.rng:5 item"),
        ('#- m.rnc\nitem = element item {text}\n#- s.rnc\ninclude "m.rnc"\nstart = element r { it$0em', "m.rnc:1 item"),
        ('#- s.rnc\ninclude "m.rnc"\nword = text\n#- m.rnc\nstart = element r { wo$0rd }', "s.rnc:2 word"),
    ],
)
def test_definitions(project, text, expected):
    assert shown(definitions(project.open(text), project.cursor)) == [expected]


def test_references_reach_the_documents(project):
    project.write('#- d.xml\n<!DOCTYPE r SYSTEM "s.dtd">\n<r><a/></r>')
    document = project.open("#- s.dtd\n<!ELEMENT $0a EMPTY>\n<!ELEMENT r (a)>")
    assert shown(references(document, project.cursor)) == ["s.dtd:1 a", "s.dtd:2 a", "d.xml:2 a"]
    assert [each.title for each in lenses(document, counts_uses=True)] == ["1 reference", "0 references"]


def test_a_pattern_renamed_to_a_keyword_is_escaped(project):
    document = project.open("#- s.rnc\nstart = $0a\na = element a { text }")
    assert renamed(project, document, "list") == {"s.rnc": "start = \\list\n\\list = element a { text }"}


def test_hovers(project):
    document = project.open('#- s.dtd\n<!-- Inline things -->\n<!ENTITY % i "a | b">\n<!ELEMENT p (%$0i;)>')
    assert hover(document, project.cursor).markdown.startswith('`"a | b"`\n\nInline things')
    document = project.open(f'#- s.xsd\n<xs:schema {XS}><xs:imp$0ort namespace="a"/></xs:schema>')
    assert hover(document, project.cursor).markdown.startswith("Allows references to another namespace")


@pytest.mark.parametrize(("namespace", "text"), [(builtin.XSD, shop.XSD), (builtin.RELAX_NG, shop.RELAX_NG)])
def test_the_built_in_grammars_accept_ordinary_schemas(project, namespace, text):
    document = project.open(text)
    view = document.view()
    assert Validation(view.tree, builtin.builtin_grammar(namespace), view.entities, document.limits).problems() == []
