import pytest

DOCTYPE = "<!DOCTYPE r [<!ELEMENT r (a+)><!ELEMENT a (#PCDATA)>]>\n"
XML = DOCTYPE + "<r>\n  <a>1</a>\n  <a>2</a>\n</r>\n"
RAISE = "for $a in //a return replace value of node $a with $a * 10"


def update(project, text, *options, xml=XML):
    """The outcome, and what the document then holds."""
    path = project.write(f"#- u.xqu\n{text}\n#- doc.xml\n{xml}")
    return project.run("update", "u.xqu", "doc.xml", *options), path.read_text()


def test_the_result_is_printed_and_the_file_left_alone(project):
    done, text = update(project, RAISE)
    assert (done.exit_code, done.stdout, text) == (0, XML.replace("</a>", "0</a>"), XML)


def test_diff_output_and_write(project):
    assert "-  <a>2</a>\n+  <a>10</a>\n" in update(project, RAISE, "--diff")[0].stdout
    assert update(project, RAISE, "-o", "new.xml")[1] == XML
    assert update(project, RAISE, "--write")[1] == (project.folder / "new.xml").read_text() != XML


def test_updates_run_in_turn_and_only_the_last_result_must_be_valid(project):
    project.write(
        f"#- 1.xqu\ndelete nodes //a\n#- 2.xqu\ninsert node <a>{{count(//a), $v}}</a> into /r\n#- d.xml\n{XML}"
    )
    done = project.run("update", "1.xqu", "2.xqu", "d.xml", "--var", "v=x")
    assert (done.exit_code, done.stdout) == (0, DOCTYPE + "<r>\n  \n  \n<a>0 x</a></r>\n")


def test_an_update_that_breaks_the_schema_is_refused_unless_forced(project):
    done, text = update(project, "rename node //a[2] as 'b'", "--write")
    assert (done.exit_code, text) == (1, XML)
    assert "--force" in done.stderr
    assert "doc.xml:4:4: error valid/" in done.stderr
    done, text = update(project, "rename node //a[2] as 'b'", "--write", "--force")
    assert (done.exit_code, text) == (0, XML.replace("<a>2</a>", "<b>2</b>"))


def test_the_guard_includes_checks_that_read_the_whole_document(project):
    rule = '<pattern><rule context="a"><assert test=". &lt; 15">Too high</assert></rule></pattern>'
    project.write(f'#- s.sch\n<schema xmlns="http://purl.oclc.org/dsdl/schematron">{rule}</schema>')
    done, _ = update(project, RAISE, "--schema", "s.sch")
    assert (done.exit_code, done.stdout) == (1, "")
    assert "Too high" in done.stderr


def test_the_guard_holds_for_many_edits(project):
    xml = DOCTYPE + "<r>" + "<a>1</a> " * 300 + "</r>"
    assert update(project, RAISE, xml=xml)[0].stdout == xml.replace(">1<", ">10<")
    assert update(project, RAISE + ", insert node <b/> after //a[150]", xml=xml)[0].exit_code == 1


def test_a_document_that_had_errors_is_not_guarded(project):
    done, _ = update(project, "insert node <a><c/></a> into /r", xml=XML.replace("<a>1</a>", "<a><b/></a>"))
    assert done.exit_code == 0
    assert "the document had 1 error" in done.stderr


def test_encoding_and_line_ends_are_kept(project):
    project.write("#- u.xqu\ninsert node '€&#10;é' into /r")
    before = b"<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<r>\xe9</r>\r\n"
    (project.folder / "doc.xml").write_bytes(before)
    assert project.run("update", "u.xqu", "doc.xml", "--write").exit_code == 0
    assert (project.folder / "doc.xml").read_bytes() == before.replace(b"</r>", b"&#8364;\r\n\xe9</r>")


def test_an_update_that_misses_the_default_namespace_says_so(project):
    done, _ = update(project, "delete nodes //a", xml="<r xmlns='u'><a/></r>")
    assert done.exit_code == 0
    assert "u.xqu changes nothing" in done.stderr
    assert "'*:a'" in done.stderr


@pytest.mark.parametrize(
    ("text", "xml", "status", "messages"),
    [
        ("delete node //a[1],\nrename node //a as 'b'", XML, 1, ["u.xqu:2:13:", "XUTY0012", "doc.xml:4:3: It selects"]),
        ("delete nod //a", XML, 1, ["u.xqu:1:8: error query/syntax"]),
        ("delete node //a", "<r><a></r>", 1, ["doc.xml:1:", "error syntax/"]),
        (
            "delete node //i",
            '<!DOCTYPE r [<!ENTITY e "<i/>">]>\n<r>&e;</r>',
            1,
            ["u.xqu:1:1:", "doc.xml:2:4: The entity"],
        ),
        ("delete node doc('other.xml')//a", XML, 1, ["in another file", "other.xml:1:4"]),
        ("insert node string(/r) into /r", '<!DOCTYPE r SYSTEM "none.dtd"><r>&e;</r>', 1, ["could not be read"]),
        ("//a", XML, 2, ["'u.xqu' updates nothing"]),
        ("try { delete node //a } catch * { () }", XML, 2, ["u.xqu:1:1: info query/not-analysed"]),
    ],
)
def test_on_any_error_nothing_is_written(project, text, xml, status, messages):
    project.write("#- other.xml\n<r><a/></r>")
    done, after = update(project, text, "--write", "--force", xml=xml)
    assert (done.exit_code, done.stdout, after) == (status, "", xml)
    assert [each for each in messages if each not in done.stderr] == [], done.stderr
