"""Schema files: their modules, their version, and what is said of their faults."""

import pytest

from hedgerow.text.diagnostics import Severity
from tests.fixtures import mark
from tests.schema.xsd.schemas import marks, problems, root, xsd

VC = 'xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning"'


def simple(base, facets, name="t"):
    return f'<xs:simpleType name="{name}"><xs:restriction base="{base}">{facets}</xs:restriction></xs:simpleType>'


def restriction(base, derived):
    return (
        f'<xs:complexType name="b">{base}</xs:complexType><xs:complexType name="d"><xs:complexContent>'
        f'<xs:restriction base="b">{derived}</xs:restriction></xs:complexContent></xs:complexType>'
    )


def sequence(*parts):
    return "<xs:sequence>" + "".join(f"<xs:element name={part}/>" for part in parts) + "</xs:sequence>"


@pytest.mark.parametrize(
    ("body", "code", "text", "message"),
    [
        ('<xs:element nmae="a"/>', "structure", "nmae", "<xs:element> has no attribute 'nmae'; did you mean 'name'?"),
        (root('<xs:attribute name="a"/><xs:all/>'), "structure", "xs:all", "<xs:all> must come before <xs:attribute>"),
        (root(sequence('"a" minOccurs="2"')), "structure", "2", "minOccurs is 2, but maxOccurs is only 1"),
        (
            '<xs:element name="a" type="xs:strng"/>',
            *("undeclared", "xs:strng", "The type 'xs:strng' is not declared; did you mean 'xs:string'?"),
        ),
        ('<xs:element name="a"/><xs:element name="a"/>', "duplicate", "a", "The element 'a' is already declared"),
        (simple("t", ""), "circular", "t", "The type 't' is derived from itself"),
        (
            simple("xs:byte", '<xs:maxInclusive value="200"/>'),
            *("facet", "200", "'maxInclusive' must be within the base type: a whole number from -128 to 127"),
        ),
        (
            simple("xs:string", '<xs:pattern value="(a"/>'),
            *("facet", "(a", "The pattern '(a' is faulty: a '(' is not closed"),
        ),
        (
            '<xs:element name="a" type="xs:date" default="soon"/>',
            *("value", "soon", "'soon' is not valid here; expected a date such as 2024-01-31"),
        ),
        (
            root(sequence('"a" minOccurs="0"', '"a"')),
            *("ambiguous", "a", "<a> could match two parts of this content model"),
        ),
        (
            restriction(sequence('"a"', '"c"'), sequence('"c"', '"a"')),
            *("derivation", "b", "This is no restriction of 'b': it allows <c> at the start"),
        ),
        (
            restriction(sequence('"a" maxOccurs="50000"'), sequence('"a" maxOccurs="50001"')),
            *("derivation", "b", "This is no restriction of 'b': it allows <a> more than 50,000 times"),
        ),
        (
            '<xs:complexType name="c"><xs:attribute name="a" type="c"/></xs:complexType>',
            *("derivation", "c", "'c' is a complex type, but only a simple type can be used here"),
        ),
        (
            root("", '<xs:key name="k"><xs:selector xpath="@a"/><xs:field xpath="."/></xs:key>'),
            *("expression", "@a", "'@a' is not a path for a selector: it must lead to elements"),
        ),
        (
            root('<xs:assert test="p:a"/>'),
            *("expression", "p:a", "This is not an XPath 2.0 test: it uses a prefix that is not declared"),
        ),
    ],
)
def test_a_fault_is_one_plain_message_at_its_place(project, body, code, text, message):
    [problem] = project.problems(xsd(body))
    assert (*mark(problem), problem.message) == (f"schema/xsd-{code}", text, message)


@pytest.mark.parametrize("test", ["@a castable as xs:nothing", "$other", "a b", "nothing()"])
def test_a_faulty_test_is_a_fault_of_the_schema(project, test):
    assert project.marks(xsd(root(f'<xs:assert test="{test}"/>'))) == [("schema/xsd-expression", test)]


def test_faults_are_reported_together(project):
    body = '<xs:element name="a" type="gone"/><xs:element name="b" nillable="yes"/><xs:elemnt/>'
    assert [text for _, text in project.marks(xsd(body))] == ["gone", "yes", "xs:elemnt"]


def test_an_exact_count_is_not_ambiguous(project):
    assert project.marks(xsd(root(sequence('"a" minOccurs="9999" maxOccurs="9999"', '"a"')))) == []


def test_an_incomplete_module_gets_one_diagnostic(project):
    [problem] = project.problems(xsd("".join(f'<xs:element name="e{n}" type="kind{n}"/>' for n in range(30))))
    assert problem.message.startswith("'kind0', 'kind1', 'kind2' and 27 others are not declared")


def test_a_document_gets_one_diagnostic_for_a_faulty_schema(project):
    [problem] = problems(project, xsd('<xs:element name="r" type="gone"/>'), "<r><a/></r>")
    assert (problem.code.name, problem.message) == (
        "schema/faulty",
        "In s.xsd, line 2: The type 'gone' is not declared",
    )


def test_each_import_of_a_namespace_is_loaded(project):
    files = "".join(xsd(f'<xs:element name="{n}"/>', 'targetNamespace="urn:o"', f"{n}.xsd") for n in "ab")
    imports = "".join(f'<xs:import namespace="urn:o" schemaLocation="{n}.xsd"/>' for n in "ab")
    model = '<xs:sequence xmlns:o="urn:o"><xs:element ref="o:a"/><xs:element ref="o:b"/></xs:sequence>'
    assert marks(project, files + xsd(imports + root(model)), '<r xmlns:o="urn:o"><o:a/><o:b/></r>') == []


def test_an_included_file_takes_on_the_namespace(project):
    module = xsd(simple("xs:int", "") + '<xs:element name="r" type="t"/>', name="m.xsd")
    files = module + xsd('<xs:include schemaLocation="m.xsd"/>', 'targetNamespace="urn:x"')
    assert marks(project, files, '<r xmlns="urn:x">x</r>') == [("valid/invalid-value", "x")]


@pytest.mark.parametrize(("how", "base"), [("redefine", "t"), ("override", "xs:int")])
def test_a_changed_type_applies_inside_the_module_too(project, how, base):
    module = xsd(simple("xs:int", "") + '<xs:element name="r" type="t"/>', name="m.xsd")
    changed = simple(base, '<xs:maxInclusive value="5"/>')
    files = module + xsd(f'<xs:{how} schemaLocation="m.xsd">{changed}</xs:{how}>')
    assert marks(project, files, "<r>5</r>") == []
    assert marks(project, files, "<r>6</r>") == [("valid/invalid-value", "6")]


def test_a_missing_import_is_an_error_only_if_it_is_needed(project):
    url = "http://example.org/o.xsd"
    line = f'<xs:import namespace="urn:o" schemaLocation="{url}"/>'
    [unneeded] = project.problems(xsd(line))
    [needed] = project.problems(xsd(line + '<xs:element name="r" type="o:t"/>', 'xmlns:o="urn:o"'))
    assert (unneeded.severity, needed.severity) == (Severity.WARNING, Severity.ERROR)
    assert (*mark(needed), needed.details["url"]) == ("schema/remote", url, url)


def test_well_known_imports_work_offline(project):
    body = """<xs:import namespace="http://www.w3.org/XML/1998/namespace"
      schemaLocation="http://www.w3.org/2001/xml.xsd"/>
    <xs:import namespace="http://www.w3.org/1999/xlink"/><xs:import namespace="http://www.w3.org/2001/XMLSchema"/>"""
    content = """<xs:sequence><xs:element ref="xs:schema" minOccurs="0"/></xs:sequence>
    <xs:attribute ref="xml:space"/><xs:attribute xmlns:l="http://www.w3.org/1999/xlink" ref="l:href"/>"""
    for version in ("1.0", "1.1"):
        found = marks(project, xsd(body + root(content)), '<r xml:space="wide"/>', xsd_version=version)
        assert found == [("valid/invalid-value", "wide")]


def test_a_given_version_is_kept_to(project):
    [problem] = project.problems(xsd(root('<xs:assert test="@a"/>')), xsd_version="1.0")
    assert problem.message == "<xs:assert> in <xs:complexType> needs XSD 1.1"


def test_a_schema_that_is_correct_only_under_1_1_is_taken_as_that(project):
    schema = xsd(root('<xs:choice><xs:element name="a"/><xs:any/></xs:choice>'))
    assert project.marks(schema) == []
    assert project.marks(schema, xsd_version="1.0") == [("schema/xsd-ambiguous", "xs:any")]


def test_version_attributes_choose_the_version(project):
    only_1_0 = xsd(root(""), f'{VC} vc:minVersion="1.0" vc:maxVersion="1.1"')
    assert marks(project, only_1_0, "<r/>") == []
    both = '<xs:element name="r" type="xs:int" vc:minVersion="1.1"/><xs:element name="r" vc:maxVersion="1.1"/>'
    assert marks(project, xsd(both, VC), "<r>x</r>") == [("valid/invalid-value", "x")]
    assert marks(project, xsd(both, VC), "<r>x</r>", xsd_version="1.0") == []


@pytest.mark.parametrize(
    "body",
    [
        root("<xs:sequence>" * 2000 + "</xs:sequence>" * 2000),
        "".join(simple(f"t{n + 1}", "", f"t{n}") for n in range(1000)) + simple("xs:int", "", "t1000"),
        "".join(
            f'<xs:group name="g{n + 1}"><xs:sequence>'
            f'<xs:group ref="g{n}"/><xs:group ref="g{n}"/></xs:sequence></xs:group>'
            for n in range(40)
        )
        + '<xs:group name="g0"><xs:sequence><xs:any/></xs:sequence></xs:group>',
    ],
    ids=["nested", "chained", "doubled"],
)
def test_a_schema_beyond_reason_meets_a_limit(project, body):
    assert [each.code.name for each in project.problems(xsd(body))] == ["limit/model-depth"]
