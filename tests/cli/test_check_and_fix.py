import json
import subprocess
import sys
from dataclasses import asdict
from textwrap import dedent

import click
import pytest

import hedgerow
from hedgerow.workspace.catalogue import all_codes
from hedgerow_server.cli import hedgerow as main
from tests import shop

BOOK = """
    #- book.dtd
    <!ELEMENT book (title, author+)>
    <!ELEMENT title (#PCDATA)>
    <!ELEMENT author (#PCDATA)>
    <!ATTLIST author id ID #REQUIRED>
    #- book.xml
    <!DOCTYPE book SYSTEM "book.dtd">
    <book>
      <titel>Hedges</titel>
      <author id="a">Anon</author>
    </book>
"""


def test_check_shows_the_place_the_code_and_the_declaration(project):
    project.write(BOOK)
    result = project.run("check", "book.xml")
    assert result.stdout == dedent("""\
        book.xml:3:4: error valid/unknown-element: <titel> is not in the schema; did you mean <title>?
            <titel>Hedges</titel>
             ^^^^^
            book.dtd:1:11: <book> is declared here
    """)
    assert (result.stderr, result.exit_code) == ("Checked 1 file: 1 error.\n", 1)


def test_json_and_the_python_api_say_the_same(project):
    path = project.write(BOOK)
    (listed,) = json.loads(project.run("check", "--format=json", path).stdout)["diagnostics"]
    (returned,) = map(asdict, hedgerow.check(path))
    assert (listed.pop("related")[0]["line"], returned.pop("related")[0]["line"]) == (1, 1)
    assert listed == returned
    assert [listed[key] for key in ("file", "line", "column", "end_line", "end_column")] == [str(path), 3, 4, 3, 9]


def test_a_folder_is_walked_for_known_files(project):
    project.write(BOOK)
    project.write("#- notes.txt\n<\n#- go.mod\nmodule x\n#- .git/a.xml\n<\n#- sub/b.xml\n<b>")
    listed = json.loads(project.run("check", ".", "--format=json").stdout)["diagnostics"]
    assert [each["file"] for each in listed if each["severity"] == "error"] == ["./book.xml", "./sub/b.xml"]


def test_a_terminal_gets_no_control_characters_from_a_file(project):
    project.write("<r/>\x1b[2J\x9b")
    assert not {"\x1b", "\x9b"} & set(project.spawn("check", "doc.xml", text=True).stdout)


def test_fix_prints_diffs_or_writes(project):
    path = project.write(BOOK)
    original = path.read_text()
    mended = original.replace("titel", "title")
    printed = project.run("fix", "book.xml")
    assert (printed.stdout, printed.stderr, printed.exit_code) == (mended, "book.xml: Rename <titel> to <title>\n", 0)
    assert "-  <titel>Hedges</titel>\n+  <title>Hedges</title>\n" in project.run("fix", ".", "--diff").stdout
    project.run("fix", "book.xml", "-o", "out.xml")
    assert ((project.folder / "out.xml").read_text(), path.read_text()) == (mended, original)
    assert project.run("fix", ".").exit_code == 2
    assert (project.run("fix", ".", "--write").stdout, path.read_text()) == ("", mended)


def test_fix_says_what_only_a_person_can_supply(project):
    project.write(BOOK.replace(' id="a"', ""))
    result = project.run("fix", "book.xml")
    assert ("<title>" in result.stdout, "TODO" in result.stdout, result.exit_code) == (True, False, 1)
    assert "Left to you, as only you know the value: Add 'id' with a placeholder value" in result.stderr
    for flag in ("--unsafe", "--pick=1"):
        asked = project.run("fix", "book.xml", flag)
        assert ('<author id="TODO">' in asked.stdout, asked.exit_code) == (True, 0)


def test_corrections_are_listed_picked_and_replayed(project):
    choice = "<!DOCTYPE r [<!ELEMENT r (a|b)><!ELEMENT a EMPTY><!ELEMENT b EMPTY>]>"
    project.write(f"#- one.xml\n{choice}<r/>\n#- two.xml\n{choice}\n<r></r>")
    listed = project.run("fix", "one.xml", "--threshold=1")
    assert listed.stdout == "1. cost 1, line 1: Insert <a> in <r>\n2. cost 1, line 1: Insert <b> in <r>\n"
    assert project.run("fix", "one.xml", "--pick=2").stdout == f"{choice}<r><b/></r>\n"
    assert project.run("fix", "one.xml", "--pick=3").exit_code == 2
    (project.folder / "report.json").write_text(project.run("fix", "one.xml", "--format=json").stdout)
    assert project.run("fix", "two.xml", "--replay=report.json", "--pick=2").stdout == f"{choice}\n<r><b/></r>"


def test_a_placeholder_does_not_excuse_an_error_elsewhere(project):
    dtd = "<!ELEMENT r EMPTY><!ATTLIST r id ID #REQUIRED to IDREF #IMPLIED>"
    project.write(f'<!DOCTYPE r [{dtd}]><r to="nowhere"/>')
    listed = json.loads(project.run("fix", "doc.xml", "--format=json").stdout)["corrections"]
    assert listed and not any('to="nowhere"' in each["text"] and 'id="nowhere"' not in each["text"] for each in listed)


def test_a_search_that_stops_says_undecided(project):
    project.write(BOOK)
    project.write("#- hedgerow.toml\n[limits]\nsearch_steps = 2")
    result = project.run("fix", "book.xml", "--operations=basic")
    assert (result.exit_code, "undecided" in result.stderr) == (3, True)


def test_many_errors_are_mended_together(project):
    whole = shop.document("dtd", 300)
    text = whole.replace("<stock>7</stock>", "<stok>7</stok>").replace("1</name>", "1").replace('2" see', '2" sea')
    path = shop.write(project.folder, "dtd", text)
    assert project.run("fix", path).stdout == whole


@pytest.mark.parametrize(
    "flag", ["--cost=add=0", "--cost=add", "--cost=grow=1", "--forbid=grow", "--replay=book.xml", "--schema=gone"]
)
def test_a_bad_option_cannot_run(project, flag):
    project.write(BOOK)
    result = project.run("fix", "book.xml", flag)
    assert (result.exit_code, result.stdout, "Error" in result.stderr) == (2, "", True)


@pytest.mark.parametrize("language", shop.SCHEMAS)
def test_a_skeleton_is_valid(project, language):
    project.write(f"#- s.{language}\n{shop.SCHEMAS[language]}")
    assert project.run("schema", "skeleton", f"s.{language}").stdout == "<shop>\n  <title/>\n</shop>\n"
    item = project.run("schema", "skeleton", f"s.{language}", "--root=item").stdout
    assert project.problems(item, schemas=[f"s.{language}"], root="item") == []


def test_the_nearest_schema_comes_first(project):
    project.write(f"#- shop.dtd\n{shop.DTD}")
    project.write(BOOK)
    lines = project.run("schema", "nearest", "book.xml", "--schema=shop.dtd", "--schema=book.dtd").stdout.splitlines()
    assert (lines[0], lines[1][:9]) == ("book.dtd: 1 edit", "shop.dtd:")


def test_every_code_is_explained(project):
    for name, code in all_codes().items():
        assert project.run("explain", name).stdout.split()[2:5] == code.explanation.split()[:3]
    assert "valid/missing-child" in project.run("explain", "missing-child").stderr


def commands(group=main, words=()):
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        yield (*words, name)
        if isinstance(command, click.Group):
            yield from commands(command, (*words, name))


def test_every_command_has_help_with_an_example(project):
    for words in commands():
        assert f"  hedgerow {' '.join(words)}" in project.run(*words, "--help").stdout


def test_checking_under_a_dtd_loads_nothing_heavy(project):
    project.write(BOOK)
    command = [sys.executable, "-X", "importtime", "-m", "hedgerow_server", "check", "book.xml"]
    lines = subprocess.run(command, cwd=project.folder, capture_output=True, text=True).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "hedgerow.validation.validator" in loaded
    assert not loaded & {"pygls", "lsprotocol", "xmlschema", "elementpath", "networkx", "lxml", "hedgerow.repair"}
