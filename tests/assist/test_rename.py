import pytest

import hedgerow
from hedgerow.assist.items import Refused
from tests import shop
from tests.assist.asking import ITEM, XS, XSI, in_shop, renamed


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<r><a$0><a/></a></r>", "<r><new><a/></new></r>"),
        ("<r><a><</a$0></r>", "<r><new><</new></r>"),
        ("<r><$0a k='</r>", "<r><new k='</r>"),
        ('<r k$0="1"/>', '<r new="1"/>'),
        (
            '<$0p:r xmlns:p="a" p:k="p:v"><p:s xmlns:p="b"><p:t/></p:s><p:u/></p:r>',
            '<new:r xmlns:new="a" new:k="p:v"><p:s xmlns:p="b"><p:t/></p:s><new:u/></new:r>',
        ),
        (f'<r {XSI} xmlns:$0p="a" xsi:type="p:t"/>', f'<r {XSI} xmlns:new="a" xsi:type="new:t"/>'),
        (
            f'<x$0s:schema {XS}><xs:element type="xs:int" default="xs:a"/></xs:schema>',
            f'<new:schema {XS.replace("xs=", "new=")}><new:element type="new:int" default="xs:a"/></new:schema>',
        ),
        (
            '<!DOCTYPE r [<!ENTITY e "5"><!ENTITY f "&e;">]><r k="&e;">&$0e;</r>',
            '<!DOCTYPE r [<!ENTITY new "5"><!ENTITY f "&new;">]><r k="&new;">&new;</r>',
        ),
        (
            "<!DOCTYPE r [<!ELEMENT r (a)><!ELEMENT $0a EMPTY>]><r><a></a></r>",
            "<!DOCTYPE r [<!ELEMENT r (new)><!ELEMENT new EMPTY>]><r><new></new></r>",
        ),
        (
            '<!DOCTYPE r [<!ELEMENT r ANY><!ATTLIST r i ID #IMPLIED s IDREFS #IMPLIED>]><r i="$0a" s="a ab a"/>',
            '<!DOCTYPE r [<!ELEMENT r ANY><!ATTLIST r i ID #IMPLIED s IDREFS #IMPLIED>]><r i="new" s="new ab new"/>',
        ),
    ],
)
def test_renaming_in_one_document(project, text, expected):
    assert renamed(project, project.open(text), "new") == {"doc.xml": expected}


@pytest.mark.parametrize("language", shop.SCHEMAS)
def test_an_id_is_renamed_with_its_references(project, language):
    document = in_shop(project, language, f'<item id="a">{ITEM}</item><item id="b" see="a$0">{ITEM}</item>')
    assert renamed(project, document, "c") == {"doc.xml": document.buffer.text.replace('"a"', '"c"')}
    with pytest.raises(Refused, match="already in use"):
        renamed(project, document, "b")


@pytest.mark.parametrize(
    ("text", "name", "why"),
    [
        ("<$0r/>", "two words", "not a possible name"),
        ('<r $0a="" b=""/>', "b", "already has"),
        ('<r xmlns:$0a="1" xmlns:b="2"/>', "b", "already in use"),
        ("<r>te$0xt</r>", "b", "nothing to rename"),
        ("#- s.dtd\n<!ELEMENT $0a EMPTY><!ELEMENT b EMPTY>", "b", "already declared"),
        ('#- d.xml\n<!DOCTYPE a SYSTEM "s.dtd"><a/>\n#- s.dtd\n<!ELEMENT $0a EMPTY><!EL', "b", "errors first"),
    ],
)
def test_a_rename_that_would_do_harm_is_refused(project, text, name, why):
    with pytest.raises(Refused, match=why):
        renamed(project, project.open(text), name)


@pytest.mark.parametrize(
    ("language", "declaration"),
    [
        ("dtd", "<!ELEMENT $0item"),
        ("dtd", "<!ELEMENT $0shop"),
        ("dtd", " $0see IDREF"),
        ("xsd", '<xs:element name="$0item"'),
        ("xsd", '<xs:element name="$0price"'),
        ("xsd", 'name="$0see" type'),
        ("rng", '<element name="$0item"'),
        ("rng", '<attribute name="$0see"'),
    ],
)
def test_renaming_a_declaration_keeps_the_workspaces_documents_valid(project, language, declaration):
    project.write(
        f"#- sub/unrelated.xml\n<shop><item see=''><price/></item></shop>\n#- d.xml\n{shop.document(language, 2)}"
    )
    schema = shop.SCHEMAS[language].replace(declaration.replace("$0", ""), declaration, 1)
    changed = renamed(project, project.open(f"#- shop.{language}\n{schema}"), "new")
    assert set(changed) == {f"shop.{language}", "d.xml"}
    for name, text in changed.items():
        (project.folder / name).write_text(text)
    assert hedgerow.check(project.folder / "d.xml") == []


def test_a_local_declaration_leaves_its_namesakes_alone(project):
    project.write('#- d.xml\n<?xml-model href="s.rnc"?><r><a><n/></a><b><n/></b></r>')
    document = project.open(
        "#- s.rnc\nelement r { element a { element $0n {empty} }, element b { element n {empty} } }"
    )
    assert renamed(project, document, "m")["d.xml"].endswith("<r><a><m/></a><b><n/></b></r>")


def test_renaming_follows_modules_and_parameter_entities(project):
    document = project.open("""
        #- main.dtd
        <!ENTITY % inline "b | i"><!ENTITY % styles "(b|i)"><!ENTITY % m SYSTEM "m.mod">%m;
        <!ELEMENT p (#PCDATA | %inline;)*><!ATTLIST p b %styles; #IMPLIED>
        #- d.xml
        <!DOCTYPE p SYSTEM "main.dtd"><p b="b"><b/></p>
        #- m.mod
        <!ELEMENT $0b EMPTY><!ELEMENT i EMPTY>""")
    changed = renamed(project, document, "bold")
    assert changed["main.dtd"] == (project.folder / "main.dtd").read_text().replace('"b | i"', '"bold | i"')
    assert changed["d.xml"].endswith('<p b="b"><bold/></p>\n')


def test_a_type_is_renamed_in_other_schemas_and_in_documents(project):
    document = project.open(f"""
        #- main.xsd
        <xs:schema {XS}><xs:include schemaLocation="types.xsd"/><xs:element name="t" type="t"/></xs:schema>
        #- d.xml
        <t {XSI} xsi:noNamespaceSchemaLocation="main.xsd" xsi:type="t"/>
        #- types.xsd
        <xs:schema {XS}><xs:complexType name="$0t"/></xs:schema>""")
    changed = renamed(project, document, "u")
    assert 'name="t" type="u"' in changed["main.xsd"]
    assert changed["d.xml"].startswith("<t ") and 'xsi:type="u"' in changed["d.xml"]


def test_files_outside_the_workspace_are_never_changed(project, tmp_path_factory):
    outside = tmp_path_factory.mktemp("library") / "s.dtd"
    outside.write_text('<!ENTITY e "5">')
    with pytest.raises(Refused, match="outside the workspace"):
        renamed(project, project.open(f'<!DOCTYPE r SYSTEM "{outside}"><r>&$0e;</r>'), "f")
