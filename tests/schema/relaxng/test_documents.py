"""Documents under RELAX NG, and what the grammar offers to completion and repair."""

import pytest

from hedgerow.schema.automaton import start_of
from hedgerow.schema.datatypes import ANY_TEXT, NO_CONTEXT

NS = 'xmlns="http://relaxng.org/ns/structure/1.0"'


def marks(project, schema, document):
    return project.marks(f"#- s.rnc\n{schema}\n#- doc.xml\n{document}", schemas=["s.rnc"])


def root_type(project, schema):
    document = project.open(f"#- s.rnc\n{schema}\n#- doc.xml\n<a/>", schemas=["s.rnc"])
    document.check()
    return document.schemas[0].grammar.start


def datatype(project, pattern):
    kind = root_type(project, f"element a {{ attribute b {{ {pattern} }} }}")
    return start_of([kind]).attributes[0].datatype


def test_an_attribute_can_decide_the_content(project):
    schema = 'element r { element v { (attribute t { "n" }, xsd:int) | (attribute t { "s" }, text) }* }'
    document = '<r><v t="n">1</v><v t="s">one</v><v t="n">two</v></r>'
    assert marks(project, schema, document) == [("valid/invalid-value", "two")]


def test_content_can_decide_between_types_of_one_name(project):
    schema = "element r { (element v { xsd:int }, element n { empty }) | (element v { 'x' }, element s { empty }) }"
    assert marks(project, schema, "<r><v>x</v><s/></r>") == []
    assert [text for _, text in marks(project, schema, "<r><v>1</v><s/></r>")] == ["s"]


def test_includes_override_combine_and_inherit_a_namespace(project):
    fixture = """
        #- parts/m.rnc
        start = element r { item* }
        item = element old { text }
        extra = element x { empty }
        #- s.rnc
        default namespace = "urn:d"
        include "parts/m.rnc" { item = element new { extra* } }
        extra |= element y { empty }
        #- doc.xml
        <?xml-model href="s.rnc"?>
        <r xmlns="urn:d"><new><x/><y/></new><old/></r>
        """
    assert project.marks(fixture) == [("valid/unknown-element", "old")]


def test_entities_in_a_schema_are_expanded(project):
    fixture = f"""
        #- s.rng
        <!DOCTYPE element [<!ENTITY size "<attribute name='size'><value>&n;</value></attribute>"><!ENTITY n "9">]>
        <element name="r" {NS}>&size;</element>
        #- doc.xml
        <r size="8"/>
        """
    assert project.marks(fixture, schemas=["s.rng"]) == [("valid/invalid-value", "8")]


def test_a_value_is_compared_in_its_type(project):
    schema = "namespace p = 'urn:p'\nelement r { element n { xsd:decimal '1.0' | xsd:QName 'p:a' }* }"
    document = "<r xmlns:q='urn:p'><n> 01 </n><n>q:a</n><n xmlns:q='urn:q'>q:a</n></r>"
    assert marks(project, schema, document) == [("valid/invalid-value", "q:a")]


@pytest.mark.parametrize("prefix", ["xsd", "dtd"])
def test_ids_are_checked(project, prefix):
    schema = f"""datatypes dtd = "http://relaxng.org/ns/compatibility/datatypes/1.0"
        element r {{ element e {{ attribute id {{ {prefix}:ID }}?, attribute to {{ {prefix}:IDREFS }}? }}* }}"""
    document = '<r><e id="a" to="a b"/><e id=" a "/></r>'
    assert marks(project, schema, document) == [("valid/dangling-reference", "b"), ("valid/duplicate-id", "a")]


@pytest.mark.parametrize(
    "other",
    [
        "element e { attribute id { text }, text }",
        "element * { attribute * { text }*, text }",
        "element f { xsd:ID }",
        "element f { attribute to { xsd:IDREF | 'none' } }",
        "element f { attribute g | h { xsd:ID } }",
    ],
)
def test_an_incompatible_schema_is_used_without_id_checks(project, other):
    schema = f"element r {{ element e {{ attribute id {{ xsd:ID }} }}*, element z {{ {other} }}? }}"
    assert marks(project, schema, '<r><e id="a"/><e id="a"/><e id="1"/></r>') == [("valid/invalid-value", "1")]
    [note] = project.problems(f"#- s.rnc\n{schema}")
    assert (note.code.name, note.severity) == ("schema/ids-unchecked", "info")


@pytest.mark.parametrize(
    ("pattern", "description", "choices"),
    [
        ("'on' | ('off' | string 'auto')", "'on', 'off' or 'auto'", ("on", "off", "auto")),
        ("'on'?", "'on' or nothing", ("on", "")),
        ("'none' | xsd:integer", "'none' or a whole number", ()),
        ("xsd:integer - '0'", "a whole number other than '0'", ()),
        ("xsd:boolean - 'true'", "'true' or 'false' other than 'true'", ("false",)),
        ("list { xsd:decimal, ('cm' | 'in') }", "a number, then 'cm' or 'in', separated by spaces", ()),
        ("list { xsd:integer+ }", "a list separated by spaces, each item a whole number", ()),
    ],
)
def test_an_attribute_has_one_described_datatype(project, pattern, description, choices):
    found = datatype(project, pattern)
    assert (found.description, found.choices) == (description, choices)
    assert found.value(found.example(), NO_CONTEXT) is not None


@pytest.mark.parametrize("pattern", ["text", "string", "token", "text | 'a'", "(text, text)+"])
def test_any_text_needs_no_check(project, pattern):
    assert datatype(project, pattern) is ANY_TEXT


def test_a_list_says_which_word_is_wrong(project):
    found = datatype(project, "list { xsd:decimal, ('cm' | 'in') }")
    assert found.expectation("2 mm", NO_CONTEXT) == "'cm' or 'in' in place of 'mm'"
    assert found.expectation("2", NO_CONTEXT) == "'cm' or 'in' after '2'"


def test_types_know_their_declarations(project):
    kind = root_type(project, "element a { attribute b { text } }")
    spans = [kind.declaration, start_of([kind]).attributes[0].declaration]
    assert [span.buffer.slice(span.start, span.end) for span in spans] == ["a", "b"]


def test_the_deepest_schema_that_the_limit_allows_can_be_used(project):
    content = "element b { empty }"
    for level in range(47):
        content = f"(element c{level} {{ empty }}?, {content})+"
    assert marks(project, f"element a {{ {content} }}", "<a><c3/><b/><b/><z/></a>") == [("valid/unknown-element", "z")]
