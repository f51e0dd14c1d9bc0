"""However a file is saved, it gets the same diagnostics, and a fix keeps its form."""

import os

import pytest

import hedgerow

TEXT = """<?xml version="1.0" encoding="{}"?>
<!DOCTYPE r [<!ELEMENT r (a, b)><!ELEMENT a (#PCDATA)><!ELEMENT b EMPTY>]>
<r>
  <A>{}</A>
</r>
"""
FORMS = {
    "clean": ("UTF-8", "utf-8", "é日"),
    "byte order mark": ("UTF-8", "utf-8-sig", "é日"),
    "UTF-16": ("UTF-16", "utf-16", "é日"),
    "UTF-16 without a mark": ("UTF-16", "utf-16-be", "é日"),
    "UTF-32": ("UTF-32", "utf-32", "é日"),
    "Latin-1": ("ISO-8859-1", "latin-1", "éé"),
    "Windows-1252": ("windows-1252", "cp1252", "é€"),
    "Shift_JIS": ("Shift_JIS", "shift_jis", "表示"),
}


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_read_alike_and_kept(project, form, newline):
    declared, codec, word = FORMS[form]
    text = TEXT.format(declared, word)
    path = project.folder / "doc.xml"
    path.write_bytes(text.replace("\n", newline).encode(codec))
    path.chmod(0o640)
    found = [(each.code, each.line, each.column, each.end_column) for each in hedgerow.check(path)]
    assert found == [("valid/missing-child", 3, 2, 3), ("valid/unknown-element", 4, 4, 5)]
    assert project.run("fix", "--write", "doc.xml").exit_code == 0
    mended = text.replace(f"<A>{word}</A>", f"<a>{word}</a>\n  <b/>")
    assert path.read_bytes() == mended.replace("\n", newline).encode(codec)
    assert (path.stat().st_mode & 0o777, os.listdir(project.folder)) == (0o640, ["doc.xml"])


def check_bytes(project, data):
    (project.folder / "doc.xml").write_bytes(data)
    return [(each.code, each.line) for each in hedgerow.check(project.folder / "doc.xml") if each.severity == "error"]


def test_a_byte_that_does_not_fit_is_an_error_on_its_line_and_is_kept(project):
    assert check_bytes(project, b'<?xml version="1.0" encoding="UTF-8"?>\n<r>\ncaf\xe9</r>') == [("syntax/encoding", 3)]
    check_bytes(project, b"<r>caf\xe9 & co</r>")
    assert project.run("fix", "--write", "doc.xml").exit_code == 1
    assert (project.folder / "doc.xml").read_bytes() == b"<r>caf\xe9 &amp; co</r>"


@pytest.mark.parametrize(
    "data",
    [
        b'<?xml version="1.0" encoding="UTF-16"?><r/>',
        '<?xml version="1.0" encoding="UTF-8"?><r/>'.encode("utf-16"),
        b'<?xml version="1.0" encoding="rot13"?><r/>',
        b'<?xml version="1.0" encoding="nonsense"?><r/>',
        "<r/>".encode("utf-16")[:-1],
    ],
)
def test_an_encoding_that_cannot_be_right_is_named(project, data):
    assert check_bytes(project, data) == [("syntax/encoding", 1)]


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.xrules", "key /r/é by @id"), ("a.xq", 'count(//a[. = "é"])'), ("a.rnc", "element é { empty }")],
)
def test_a_legacy_byte_in_any_kind_of_file_is_named(project, name, text):
    (project.folder / name).write_bytes(text.encode("latin-1"))
    assert "byte E9" in project.run("check", name).stdout


def test_writing_through_a_link_keeps_the_link(project):
    target = project.write("#- real.xml\n<r>&</r>")
    (project.folder / "link.xml").symlink_to(target)
    project.run("fix", "--write", "link.xml")
    assert ((project.folder / "link.xml").is_symlink(), target.read_text()) == (True, "<r>&amp;</r>")
