import socket
import subprocess
import sys

import pytest

from hedgerow.schema.resources import Policy, Resolver, Store
from hedgerow.schema.schematron import compile_schematron
from hedgerow.text.buffer import Buffer
from hedgerow.workspace.languages import BY_EXTENSION, compile_schema
from tests.fixtures import mark

ISO = "http://purl.oclc.org/dsdl/schematron"
RELAX_NG = "http://relaxng.org/ns/structure/1.0"


def schema(inside, attributes=""):
    return f"<schema xmlns='{ISO}' {attributes}>{inside}</schema>"


def rule(inside, context="r", attributes=""):
    return f'<pattern><rule context="{context}" {attributes}>{inside}</rule></pattern>'


def run(project, inside, document="<r/>", attributes="", files=""):
    return project.problems(f"{files}#- s.sch\n{schema(inside, attributes)}\n#- doc.xml\n{document}", schemas=["s.sch"])


@pytest.fixture(params=["xslt", "xslt2"])
def either(project, request):
    """`run`, under each query language."""
    binding = f"queryBinding='{request.param}' "
    return lambda inside, document="<r/>", attributes="", files="": run(
        project, inside, document, binding + attributes, files
    )


def said(problems):
    return [(mark(each)[1], each.message) for each in problems]


NEEDS_ID = rule("<assert test='@id'>An id is needed</assert>")


def test_a_rule_bound_by_xml_model_speaks_on_its_element(project):
    fixture = f"#- s.sch\n{schema(NEEDS_ID)}\n#- doc.xml\n<?xml-model href='s.sch' schematypens='{ISO}'?>\n<r/>"
    [problem] = project.problems(fixture)
    assert (*mark(problem), problem.message, problem.severity) == ("rule/assertion", "r", "An id is needed", "error")
    span = problem.related[0].span
    assert (span.buffer.path[-5:], span.buffer.slice(span.start, span.end)) == ("s.sch", "assert")
    assert project.problems(fixture.replace("<r/>", "<r id='1'/>")) == []


@pytest.mark.parametrize(
    ("role", "severity"),
    [("fatal", "error"), ("WARN", "warning"), ("information", "info"), ("hint", "hint"), ("other", "error")],
)
def test_the_role_is_the_severity(either, role, severity):
    own = rule(f"<report test='true()' role='{role}'>a</report>")
    inherited = rule("<assert test='false()'>b</assert>", attributes=f"role='{role}'")
    flagged = rule(f"<report test='true()' flag='{role}'>c</report>")
    found = {(each.code.name, each.severity) for each in either(own + inherited + flagged)}
    assert found == {("rule/report", severity), ("rule/assertion", severity)}


@pytest.mark.parametrize(
    ("context", "subject", "underlined"),
    [
        ("/", ".", "r"),
        ("p:b[2]", ".", "y:b"),
        ("p:b/@p:k", ".", "v"),
        ("text()", ".", "t"),
        ("comment()", ".", "t"),
        ("r", "p:b/@p:k", "v"),
        ("t", "nothing", "t"),
    ],
)
def test_a_message_lands_on_its_node(either, context, subject, underlined):
    inside = "<ns prefix='p' uri='urn:p'/>" + rule(f"<report test='1' subject='{subject}'>m</report>", context)
    document = "<r xmlns:x='urn:p' xmlns:y='urn:p'><?go <a>?><x:b/><t>é<![CDATA[<a>]]><!--<c>--></t><y:b y:k='v'/></r>"
    assert said(either(inside, document)) == [(underlined, "m")]


def test_rules_see_entities_defaults_and_ids(either):
    document = """<!DOCTYPE r [<!ENTITY e "<b>&#38;lt;1</b>"><!ATTLIST c k CDATA "d" i ID #IMPLIED>]>
        <r>&e;<?p q?><c i="x"/></r>"""
    inside = rule("""<report test="1"><name/> <value-of select="concat(., @k, name(id('x')))"/></report>""", "b | c")
    assert said(either(inside, document)) == [("&e;", "b <1c"), ("c", "c dc")]


def test_only_the_first_fitting_rule_of_a_pattern_fires(either):
    inside = """<pattern><rule context="b[@k]"><report test="1">keyed</report></rule>
        <rule context="b"><report test="1"/></rule></pattern>"""
    assert said(either(inside, "<r><b k=''/><b/></r>")) == [("b", "keyed"), ("b", "The rule '1' applies")]


def test_abstractions_includes_phases_and_diagnostics(either):
    files = f"""#- parts/p.sch
<pattern xmlns='{ISO}' abstract='true' id='has'><rule context='$a'><extends rule='base'/></rule>
<rule abstract='true' id='base'><assert test='$ab' diagnostics='d'><emph>No</emph> child.</assert></rule></pattern>
"""
    inside = """<phase id='p'><active pattern='on'/></phase><include href='parts/p.sch#has'/>
        <pattern id='on' is-a='has'><param name='a' value='r'/><param name='ab' value='b'/></pattern>
        <pattern id='off' is-a='has'><param name='a' value='r'/><param name='ab' value='c'/></pattern>
        <diagnostics><diagnostic id='d'>Add one to <name/>.</diagnostic></diagnostics>"""
    assert said(either(inside, attributes="defaultPhase='p'", files=files)) == [("r", "No child. Add one to r.")]


def test_patterns_have_their_own_variables_and_share_keys(either):
    key = "<key xmlns='http://www.w3.org/1999/XSL/Transform' name='k' match='b' use='@n'/>"
    patterns = "".join(
        f"""<pattern><let name='n' value='string({n})'/><rule context='r'>
        <assert test="key('k', $n)">No <value-of select='$n'/></assert></rule></pattern>"""
        for n in (1, 2, 3)
    )
    assert said(either(key + patterns, "<r><b n='2'/></r>")) == [("r", "No 1"), ("r", "No 3")]


@pytest.mark.parametrize(
    ("inside", "why"),
    [
        (rule("<assert test='every $b in b satisfies $b/@k'/>"), "not an expression of XPath 1.0"),
        (rule("<assert test='exists(b)'/>"), "no function 'exists'"),
        (rule("<assert test='b'/>", "r[exists(.)]"), "no function 'exists'"),
        (rule("<assert test='$v'/>"), "not run"),
        (rule("<assert test='q:b'/>"), "not run"),
        (rule("<assert test='b'/>", "q:r"), "declares the prefix 'q'"),
        ("<let name='n' value='1'/>" + rule("<assert test='b'/>", "r[$n]"), "no variable in the context"),
        (rule("<assert test='b'/>", "r/.."), "not run"),
        (rule("<assert/>"), "needs the attribute 'test'"),
        (rule("<asert test='b'/>"), "<asert> is not expected"),
        (rule("<extends rule='gone'/>"), "no rule with the id 'gone'"),
        (rule("<extends rule='me'/>", attributes="id='me'"), "leads back to itself"),
        ("<include href='s.sch'/>", "leads back to itself"),
        ("<include href='gone.sch'/>", "cannot be read"),
        ("<pattern documents='@href'/>", "not supported"),
        ("<pattern>", "not run"),
    ],
)
def test_rules_that_cannot_run_give_one_warning_and_the_grammar_still_applies(project, inside, why):
    fixture = f"#- s.rnc\nelement r {{ empty }}\n#- s.sch\n{schema(NEEDS_ID + inside)}\n#- doc.xml\n<r k=''/>"
    problems = sorted(project.problems(fixture, schemas=["s.rnc", "s.sch"]), key=lambda each: each.code.name)
    assert [(each.code.name, each.severity) for each in problems] == [
        ("rule/not-run", "warning"),
        ("valid/unknown-attribute", "error"),
    ]
    assert why in problems[0].message


def test_a_fault_is_located_in_the_rules_file(project):
    assert project.marks("#- s.sch\n" + schema(rule("<assert test='a eq 1'/>"))) == [("rule/not-run", "a eq 1")]


def test_an_unknown_query_language_is_not_guessed(project):
    assert project.marks("#- s.sch\n" + schema(NEEDS_ID, "queryBinding='stx'")) == [("rule/not-run", "stx")]


OLDER = "http://www.ascc.net/xml/schematron"


def test_schematron_1_5_runs(project):
    inside = rule("<key name='k' path='@n'/>", "b") + rule("""<assert test="key('k', 2)">No 2</assert>""")
    fixture = f"#- s.sch\n<schema xmlns='{OLDER}'>{inside}</schema>\n#- doc.xml\n<r><b n='1'/></r>"
    assert said(project.problems(fixture, schemas=["s.sch"])) == [("r", "No 2")]
    assert project.problems(fixture.replace("n='1'", "n='2'"), schemas=["s.sch"]) == []


EMBEDDED = NEEDS_ID.replace("<pattern>", f"<pattern xmlns='{ISO}'>")
COMPACT = """[ s:pattern [ s:rule [ context = "r" s:assert [ test = "@id" "An id" ~ " is needed" ] ] ] ]
element r { empty }"""
GRAMMARS = {
    "s.rng": f"#- s.rng\n<element name='r' xmlns='{RELAX_NG}'>{EMBEDDED}<empty/></element>",
    "s.xsd": f"""#- s.xsd\n<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='r'>
        <xs:annotation><xs:appinfo>{EMBEDDED}</xs:appinfo></xs:annotation></xs:element></xs:schema>""",
    "top.rng": f"""#- top.rng\n<externalRef href='m.rng' xmlns='{RELAX_NG}'/>
#- m.rng\n<element name='r' xmlns='{RELAX_NG}'>{EMBEDDED}<empty/></element>""",
    "s.rnc": f"""#- s.rnc\nnamespace s = "{ISO}"\n{COMPACT}""",
    "top.rnc": f"""#- top.rnc\ninclude "m.rnc"\n#- m.rnc\nnamespace s = "{ISO}"\nstart = {COMPACT}""",
}


@pytest.mark.parametrize("name", GRAMMARS)
def test_embedded_rules_apply(project, name):
    [problem] = project.problems(f"{GRAMMARS[name]}\n#- doc.xml\n<r/>", schemas=[name])
    assert (*mark(problem), problem.message) == ("rule/assertion", "r", "An id is needed")
    span = problem.related[0].span
    assert span.buffer.slice(span.start, span.end).endswith("assert")


@pytest.mark.parametrize("name", GRAMMARS)
def test_embedded_rules_of_1_5_are_pointed_out_and_run_when_bound(project, name):
    files = GRAMMARS[name].replace(ISO, OLDER) + f"\n#- doc.xml\n<?xml-model href='{name}'?>"
    [note] = project.problems(files + "<r/>")
    assert (note.code.name, note.severity, "Schematron 1.5" in note.message) == ("rule/not-run", "hint", True)
    assert project.marks(f"{files}<?xml-model href='{name}' schematypens='{OLDER}'?><r/>") == [("rule/assertion", "r")]


def test_embedded_rules_get_the_xpath_that_they_need(project):
    files = GRAMMARS["s.rng"].replace("'@id'", "'exists(@id)'")
    assert project.marks(f"{files}\n#- doc.xml\n<r/>", schemas=["s.rng"]) == [("rule/assertion", "r")]


def test_a_grammar_without_rules_does_not_load_lxml(project):
    path = project.write(
        f"#- s.rng\n<element name='r' xmlns='{RELAX_NG}' xmlns:s='{ISO}'><empty/></element>\n#- doc.xml\n<r/>"
    )
    code = "import sys, hedgerow; print(hedgerow.check('doc.xml', schemas=['s.rng']), 'lxml' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=path.parent, text=True) == "[] False\n"


def test_nothing_runs_in_an_untrusted_workspace():
    compiled = compile_schematron(Buffer(schema(NEEDS_ID), "/s.sch"), Resolver(Store(), Policy(trusted=False)))
    assert compiled.checks == ()
    assert [(each.severity, "not trusted" in each.message) for each in compiled.problems] == [("warning", True)]


def looks_up(address):
    return rule(f"""<report test="document({address})">Got <value-of select="document({address})"/></report>""")


@pytest.mark.parametrize("address", ["'my codes.xml'", "@href"])
def test_document_reads_the_workspace(project, either, address):
    (project.folder / "my codes.xml").write_text("<!DOCTYPE c [<!ENTITY e 'ü'>]><c>&e;</c>", encoding="utf-8")
    problems = either(looks_up(address.replace(" ", "%20")), "<r href='my%20codes.xml'/>")
    assert said(problems) == [("r", "Got ü")]


def test_document_reads_nothing_outside_the_workspace(either, tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside") / "private.xml"
    outside.write_text("<c>kept back</c>")
    [problem] = either(looks_up(f"'{outside.as_uri()}'"))
    assert (problem.code.name, "outside the workspace" in problem.message) == ("rule/not-run", True)


def test_document_makes_no_request(either):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        [problem] = either(looks_up(f"'http://127.0.0.1:{server.getsockname()[1]}/c.xml'"))
        with pytest.raises(BlockingIOError):
            server.accept()
    assert problem.code.name == "rule/not-run"


def test_foreign_instructions_are_never_run(project, either):
    target = project.folder / "written.txt"
    writer = f"<document xmlns='http://exslt.org/common' href='{target.as_uri()}'>x</document>"
    assert said(either(rule(f"{writer}<report test='1'>{writer}</report>"))) == [("r", "x")]
    assert not target.exists()


@pytest.mark.parametrize("prefix", ["xsl", "axsl", "sch", "svrl", "iso", "xs"])
def test_a_prefix_may_be_one_that_the_stylesheet_uses_too(either, prefix):
    inside = f"<ns prefix='{prefix}' uri='urn:p'/>" + rule("<report test='1'>m</report>", f"{prefix}:r")
    assert said(either(inside, "<r xmlns='urn:p'/>")) == [("r", "m")]


def test_a_repeated_id_does_not_stop_the_rules(either):
    assert said(either(NEEDS_ID, "<r xml:id='a'><b xml:id='a'/></r>")) == [("r", "An id is needed")]


def test_a_pattern_in_a_file_of_its_own_is_no_fault(project):
    assert project.marks(f"#- p.sch\n{EMBEDDED}") == []


def test_text_that_is_not_well_formed_gets_only_its_syntax_error(project):
    assert [each.code.family for each in run(project, NEEDS_ID, "<r><b k></r>")] == ["syntax"]


def test_a_broken_grammar_with_rules_costs_one_diagnostic(project):
    files = GRAMMARS["s.rng"].replace("<empty/>", "<empty>")
    assert project.marks(f"{files}\n#- doc.xml\n<r/>", schemas=["s.rng"]) == [("schema/faulty", "r")]


@pytest.mark.parametrize("name", ["s.rng", "s.xsd", "s.rnc"])
def test_a_byte_order_mark_that_an_editor_leaves_in_a_schema_is_no_fault(name):
    text = "\ufeff" + "<?xml version='1.0'?>" * (name != "s.rnc") + GRAMMARS[name].partition("\n")[2]
    buffer, resolver = Buffer(text, f"/{name}"), Resolver(Store(), Policy())
    assert compile_schema(BY_EXTENSION[name[1:]], [buffer], resolver).problems == []
    assert len(compile_schematron(buffer, resolver).checks) == 1
