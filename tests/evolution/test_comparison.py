"""Comparing real schema languages: attributes, values and text, with lxml as the judge of each witness."""

import json

import pytest
from lxml import etree

from hedgerow.text.edits import Edit

XS = '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"{}>{}</xs:schema>'


def xsd(body, more=""):
    return "xsd", XS.format(more, f'<xs:element name="a"{body}</xs:element>')


def simple(base, facets=""):
    return xsd(f'><xs:simpleType><xs:restriction base="xs:{base}">{facets}</xs:restriction></xs:simpleType>')


def complex_type(content, more=""):
    return xsd(f"><xs:complexType>{content}</xs:complexType>", more)


def dtd(attributes, content="EMPTY"):
    return "dtd", f"<!ELEMENT a {content}><!ELEMENT b EMPTY><!ATTLIST a {attributes}>"


def rng(content):
    library = 'datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes"'
    return "rng", f'<element name="a" xmlns="http://relaxng.org/ns/structure/1.0" {library}>{content}</element>'


def all_of(count, least):
    members = (f'<xs:element name="e{n}" type="xs:string" minOccurs="{least * (n == 7)}"/>' for n in range(count))
    return complex_type(f"<xs:all>{''.join(members)}</xs:all>")


def report(project, old, new):
    names = [f"{name}.{schema[0]}" for name, schema in (("old", old), ("new", new))]
    for name, schema in zip(names, (old, new), strict=True):
        (project.folder / name).write_text(schema[1])
    result = project.run("schema", "compare", *names, "--root", "a", "--format", "json")
    found = json.loads(result.stdout)
    judges = [{"dtd": etree.DTD, "xsd": etree.XMLSchema, "rng": etree.RelaxNG}[n[-3:]] for n in names]
    judges = [judge(file=str(project.folder / name)) for judge, name in zip(judges, names, strict=True)]
    for direction, expected in (("forward", [True, False]), ("backward", [False, True])):
        if found[direction]["included"] is False:
            assert [each.validate(etree.fromstring(found[direction]["witness"])) for each in judges] == expected
    assert result.exit_code == {True: 0, False: 1, None: 3}[found["forward"]["included"]]
    return found


EITHER = '<choice><attribute name="x"/><attribute name="y"/></choice>'
ANY = '<xs:sequence><xs:any namespace="{}" processContents="skip"/></xs:sequence>'


@pytest.mark.parametrize(
    ("old", "new", "verdict", "change"),
    [
        (dtd("x CDATA #IMPLIED"), dtd("x CDATA #REQUIRED"), "narrower", "'x' is now required on <a>"),
        (dtd("x (p|q) #IMPLIED"), dtd("x (p|q|r) #IMPLIED"), "wider", "'x' can now be 'r' on <a>"),
        (dtd("x NMTOKEN #IMPLIED"), dtd("x NMTOKENS #IMPLIED"), "wider", "'x' can now be 'x y' on <a>"),
        (dtd("x CDATA #IMPLIED"), dtd("y CDATA #IMPLIED"), "incomparable", "'x' is no longer allowed on <a>"),
        (dtd("x CDATA '1'"), dtd("x CDATA '2'"), "equivalent", "The default of 'x' on <a> changes from '1' to '2'"),
        (dtd("", "(#PCDATA|b)*"), dtd("", "(b*)"), "narrower", "Text is no longer allowed in <a>"),
        (dtd("", "(b?)"), dtd("", "(b)"), "narrower", "<b> is now required in <a>"),
        (dtd("i ID #IMPLIED r IDREF #REQUIRED", "(b?)"), dtd("i ID #IMPLIED r IDREF #REQUIRED", "(b)"), "narrower", ""),
        (simple("int"), simple("decimal"), "wider", "<a> can now hold '0.5'"),
        (
            simple("integer", '<xs:maxInclusive value="9"/>'),
            simple("integer", '<xs:maxExclusive value="9"/>'),
            "narrower",
            "",
        ),
        (simple("string", '<xs:maxLength value="30"/>'), simple("string"), "wider", ""),
        (simple("string", '<xs:pattern value="a+"/>'), simple("string", '<xs:pattern value="aa*"/>'), "undecided", ""),
        (
            xsd(' type="xs:int" nillable="true">'),
            xsd(' type="xs:int">'),
            "narrower",
            "'nil' is no longer allowed on <a>",
        ),
        (complex_type(ANY.format("##any")), complex_type(ANY.format("urn:x")), "narrower", ""),
        (all_of(30, 0), all_of(30, 1), "narrower", "<e7> is now required in <a>"),
        (rng(EITHER), dtd("x CDATA #IMPLIED y CDATA #IMPLIED"), "incomparable", ""),
        (rng(EITHER), rng(f"<optional>{EITHER}</optional>"), "wider", ""),
        (dtd("x CDATA #REQUIRED", "(#PCDATA)"), rng('<attribute name="x"/><text/>'), "equivalent", ""),
        (rng('<data type="positiveInteger"/>'), simple("integer"), "wider", ""),
        (dtd("xmlns CDATA #FIXED 'urn:x'"), complex_type("", ' targetNamespace="urn:x"'), "equivalent", ""),
    ],
)
def test_verdicts(project, old, new, verdict, change):
    found = report(project, old, new)
    assert found["verdict"] == verdict
    assert not change or change in [each["message"] for each in found["changes"]]
    assert any(each["breaking"] for each in found["changes"]) == (verdict in ("narrower", "incomparable"))


def test_a_search_that_stops_is_undecided(project):
    project.write("#- hedgerow.toml\n[limits]\nsearch_steps = 1\n")
    model = "(" + ",".join(["b?"] + ["(a,b)"] * 30) + ")?"
    found = report(project, dtd("", model), dtd("", model[:-1] + "*"))
    assert found["forward"]["included"] is None
    assert "search_steps" in found["not_compared"][0]


@pytest.mark.parametrize(
    ("name", "text", "old", "new", "marked"),
    [
        ("s.dtd", "<!ELEMENT a (b?)>\n<!ELEMENT b EMPTY>", "b?", "b", "a"),
        ("s.rnc", "element a { element b { empty }? }", "}?", "}", "a"),
        (
            "s.xsd",
            complex_type('<xs:sequence><xs:element name="b" minOccurs="0"/></xs:sequence>')[1],
            '"0"',
            '"1"',
            "a",
        ),
    ],
)
def test_an_edit_that_breaks_documents_is_flagged_until_saved(project, name, text, old, new, marked):
    project.write(
        f'#- breaks.xml\n<?xml-model href="{name}"?><a/>\n#- stays.xml\n<?xml-model href="{name}"?><a><b/></a>'
    )
    schema = project.open(f"#- {name}\n{text}")
    unsaved = schema.workspace.store.unsaved
    unsaved[schema.buffer.path] = schema.buffer
    assert schema.check() == []
    schema.edit(Edit(text.index(old), text.index(old) + len(old), new))
    unsaved[schema.buffer.path] = schema.buffer
    [warning] = schema.check()
    assert warning.message == "<b> is now required in <a>. The saved version accepts <a/>\nThis breaks breaks.xml"
    assert marked in schema.buffer.slice(warning.span.start, warning.span.end)
    assert [note.span.buffer.path for note in warning.related] == [str(project.folder / "breaks.xml")]
    (project.folder / name).write_text(schema.buffer.text + "\n")
    assert schema.check() == []


def test_paths_start_at_a_root_that_holds_itself_through_another(project):
    project.write("#- a.dtd\n<!ELEMENT a (b?)><!ELEMENT b (a?)><!ELEMENT unused EMPTY>")
    assert project.run("schema", "paths", "a.dtd").stdout.split() == ["/a", "/a/b", "/a/b/a/…", "/unused"]


def test_two_declarations_with_one_simple_type_do_not_compete(project):
    twice = '<element name="b" type="int"/><element name="c"/><element name="b" type="int"/>'
    body = f'<element name="a"><complexType><sequence>{twice}</sequence></complexType></element>'
    project.write(f'#- a.xsd\n<schema xmlns="http://www.w3.org/2001/XMLSchema">{body}</schema>')
    assert "(LTG)" in project.run("schema", "info", "a.xsd").stdout
