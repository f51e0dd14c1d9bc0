"""How a document finds its schema."""

import pytest

import hedgerow
from hedgerow.workspace.settings import Settings
from tests.fixtures import mark

CATALOG = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{}</catalog>'
EMPTY_R = "#- s/r.dtd\n<!ELEMENT r EMPTY>\n"
REJECTED = [("valid/text-not-allowed", "x")]


def test_a_modular_dtd(project):
    assert not project.problems("""
        #- s.dtd
        <!ENTITY % m SYSTEM "m.ent">%m;
        #- m.ent
        <!ELEMENT r (#PCDATA)><!ENTITY e "x">
        #- doc.xml
        <!DOCTYPE r SYSTEM "s.dtd"><r>&e;</r>
    """)


def test_a_missing_dtd_is_one_diagnostic(project):
    (problem,) = project.problems('<!DOCTYPE r SYSTEM "gone.dtd">\n<r><a/>&e;<b/></r>')
    assert (mark(problem), problem.span.line) == (("schema/not-found", '"gone.dtd"'), 1)


@pytest.mark.parametrize(
    ("name", "schema"),
    [("s.dtd", "\n<!ELEMENT r (a,)>"), ("s.rnc", "\nelement r { , }"), ("s.xsd", "\n<schema"), ("s.rng", "\n<r/>")],
)
def test_a_broken_schema_is_one_diagnostic_that_points_to_the_fault(project, name, schema):
    (problem,) = project.problems(f'#- {name}\n{schema}\n#- doc.xml\n<?xml-model href="{name}"?><r><a/><b/></r>')
    assert (mark(problem), problem.related[0].span.line) == (("schema/faulty", name), 2)


def test_a_doctype_with_only_entities_is_no_grammar(project):
    text = '<!DOCTYPE r [<!ENTITY e "5">]><r>&e;</r>'
    assert [(each.code.name, each.severity) for each in project.open(text).check()] == [("valid/no-schema", "hint")]
    assert project.marks(f"#- s.rnc\nelement r {{ xsd:int }}\n#- doc.xml\n{text}", schemas=["s.rnc"]) == []
    assert project.marks(text.replace("5", "x"), schemas=["s.rnc"]) == [("valid/invalid-value", "&e;")]
    assert [each.severity for each in project.open(text, require_schema=True).check()] == ["error"]


def test_all_xml_models_apply(project):
    marks = project.marks("""
        #- a.dtd
        <!ELEMENT r (#PCDATA)>
        #- b.txt
        element r { attribute n { text }, xsd:int }
        #- doc.xml
        <?xml-model href="a.dtd"?><?xml-model href="b.txt" type="application/relax-ng-compact-syntax"?>
        <r n="1">x</r>
    """)
    assert marks == [("valid/unknown-attribute", "n"), ("valid/invalid-value", "x")]


def test_flags_beat_the_project_which_beats_the_editor_which_beats_the_document(project):
    for source in ("flag", "project", "editor", "own"):
        project.write(f"#- {source}.dtd\n<!ELEMENT r ({source})><!ELEMENT {source} EMPTY><!ENTITY {source} ''>")
    settings = project.write('#- hedgerow.toml\n[[documents]]\nfiles = "*.xml"\nschema = "project.dtd"')
    document = project.open('#- sub/doc.xml\n<!DOCTYPE r SYSTEM "../own.dtd"><r>&own;</r>', schemas=["flag.dtd"])
    workspace = document.workspace
    workspace.editor = Settings(schemas=(str(project.folder / "editor.dtd"),))

    def needed():
        (problem,) = document.check()
        return problem.message.removeprefix("<r> needs ")

    assert needed() == "<flag>"
    workspace.flags = Settings()
    assert needed() == "<project>"
    settings.unlink()
    assert needed() == "<editor>"
    workspace.editor = Settings()
    assert needed() == "<own>"


def test_a_replaced_doctype_need_not_be_available(project):
    doctype = '<!DOCTYPE r SYSTEM "https://example.invalid/r.dtd">'
    fixture = f"#- s.dtd\n<!ELEMENT r (#PCDATA)><!ENTITY e 'x'>\n#- doc.xml\n{doctype}<r>&e;&f;</r>"
    assert project.marks(fixture, schemas=["s.dtd"]) == [("valid/undeclared-entity", "&f;")]


@pytest.mark.parametrize(
    "entry",
    [
        '<public publicId="-//X//DTD  R//EN" uri="s/r.dtd"/>',
        '<system systemId="http://example.invalid/m/r.dtd" uri="s/r.dtd"/>',
        '<uri name="http://example.invalid/m/r.dtd" uri="s/r.dtd"/>',
        '<rewriteSystem systemIdStartString="http://example.invalid/m/" rewritePrefix="s/"/>',
        '<rewriteURI uriStartString="http://example.invalid/m/" rewritePrefix="./s/"/>',
        '<systemSuffix systemIdSuffix="/r.dtd" uri="s/r.dtd"/>',
        '<group xml:base="s/"><public publicId="-//X//DTD R//EN" uri="r.dtd"/></group>',
        '<nextCatalog catalog="catalog.xml"/><nextCatalog catalog="s/inner.xml"/>',
        '<delegatePublic publicIdStartString="-//X//" catalog="s/inner.xml"/>',
    ],
)
def test_catalog_entries(project, entry):
    inner = CATALOG.format('<public publicId="-//X//DTD R//EN" uri="r.dtd"/>')
    project.write(f"{EMPTY_R}#- s/inner.xml\n{inner}\n#- catalog.xml\n{CATALOG.format(entry)}")
    text = '<!DOCTYPE r PUBLIC "-//X//DTD R//EN" "http://example.invalid/m/r.dtd"><r>x</r>'
    assert project.marks(text, catalogs=["catalog.xml"]) == REJECTED


def test_a_namespace_in_a_catalog_binds(project):
    entry = CATALOG.format('<uri name="urn:x" uri="s.rnc"/>')
    project.write(f'#- s.rnc\ndefault namespace = "urn:x" element r {{ empty }}\n#- catalog.xml\n{entry}')
    assert project.marks('<r xmlns="urn:x">x</r>', catalogs=["catalog.xml"]) == REJECTED


def test_a_broken_catalog_does_not_disable_the_next(project, monkeypatch):
    good = CATALOG.format('<system systemId="urn:r" uri="s/r.dtd"/>')
    path = project.write(
        f'{EMPTY_R}#- bad.xml\n<catalog\n#- good.xml\n{good}\n#- doc.xml\n<!DOCTYPE r SYSTEM "urn:r"><r>x</r>'
    )
    catalogs = [project.folder / "bad.xml", project.folder / "good.xml"]
    given = hedgerow.check(path, catalogs=catalogs)
    monkeypatch.setenv("XML_CATALOG_FILES", " ".join(map(str, catalogs)))
    for warning, error in (given, hedgerow.check(path)):
        assert (warning.severity, "bad.xml" in warning.message, error.code) == ("warning", True, REJECTED[0][0])


def test_a_schema_that_changes_or_appears_is_read_again(project):
    document = project.open('<!DOCTYPE r SYSTEM "s/r.dtd"><r>x</r>')
    assert [each.code.name for each in document.check()] == ["schema/not-found"]
    project.write(EMPTY_R)
    assert list(map(mark, document.check())) == REJECTED
    project.write("#- s/r.dtd\n<!ELEMENT r (#PCDATA)>")
    assert document.check() == []


def test_severities_and_switches_in_the_project_file(project):
    project.write("""
        #- hedgerow.toml
        [severities]
        "valid/no-schema" = "off"
        "valid/text-not-allowed" = "warning"
        [[documents]]
        files = ["parts/**/*.{xml,dbk}"]
        id_check = false
    """)
    text = '<!DOCTYPE r [<!ELEMENT r EMPTY><!ATTLIST r to IDREF #IMPLIED>]><r to="a">x</r>'
    assert [each.severity for each in project.problems(text)] == ["error", "warning"]
    assert [each.severity for each in project.problems(f"#- parts/a/b.dbk\n{text}")] == ["warning"]
    assert project.open("<r/>").check() == []


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ("\ncatalogs = [", "line 3"),
        ("\ncatalog = []", "line 2: There is no setting 'catalog'; expected 'catalogs'"),
        ("[limits]\ndepth = 'deep'", "line 2: 'depth' must be a whole number above 0"),
        ("\n[[documents]]\nschema = 'a.dtd'", "line 2: Each [[documents]] needs 'files'"),
        ("[severities]\n'valid/no-schema' = 'loud'", "line 2: 'valid/no-schema' must be"),
    ],
)
def test_a_mistake_in_the_project_file_is_located(project, toml, words):
    project.write(f"#- hedgerow.toml\n{toml}\n#- doc.xml\n<r/>")
    result = project.run("check", "doc.xml")
    assert (result.exit_code, words in result.stdout) == (2, True)
