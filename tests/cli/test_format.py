import pytest

MESSY = "<r><a>1</a><p>un<b>break</b>able</p></r>\n"
NEAT = "<r>\n  <a>1</a>\n  <p>un<b>break</b>able</p>\n</r>\n"


def test_the_result_is_printed_and_the_file_left_alone(project):
    path = project.write(MESSY)
    result = project.run("format", "doc.xml")
    assert (result.exit_code, result.stdout, path.read_text()) == (0, NEAT, MESSY)
    assert project.run("format", "doc.xml", "--indent", "tab").stdout == NEAT.replace("  ", "\t")
    assert "+  <a>1</a>" in project.run("format", "doc.xml", "--diff").stdout


def test_check_lists_what_would_change_until_it_is_written(project):
    project.write(f"#- a.xml\n{MESSY}#- b.xml\n{NEAT}#- s.dtd\n<!ELEMENT  r ANY>\n#- s.rnc\nelement r {{text}}")
    result = project.run("format", "--check", ".")
    assert (result.exit_code, result.stdout.split()) == (1, ["a.xml", "s.dtd"])
    assert project.run("format", "--write", ".").exit_code == 0
    assert project.run("format", "--check", ".").exit_code == 0


def test_standard_input(project):
    assert project.spawn("format", "-", input=MESSY.encode()).stdout == NEAT.encode()


def test_minify(project):
    project.write(NEAT)
    assert project.run("format", "doc.xml", "--minify").stdout == MESSY


def test_encoding_and_line_ends_are_kept(project):
    path = project.folder / "a.xml"
    path.write_bytes(b'<?xml version="1.0" encoding="ISO-8859-1"?>\r\n<r><a>\xe9</a></r>')
    project.run("format", "--write", path)
    assert path.read_bytes().endswith(b"\r\n<r>\r\n  <a>\xe9</a>\r\n</r>")


def test_a_broken_file_is_named(project):
    project.write("<r><a></r>")
    result = project.run("format", "doc.xml")
    assert (result.exit_code, result.stdout) == (1, "<r><a></r>") and "doc.xml:1" in result.stderr


@pytest.mark.parametrize("arguments", [["gone.xml"], ["s.rnc"], ["a.xml", "b.xml"], ["a.xml", "--check", "--write"]])
def test_what_cannot_run(project, arguments):
    project.write("#- a.xml\n<r/>\n#- b.xml\n<r/>\n#- s.rnc\nelement r {text}")
    assert project.run("format", *arguments).exit_code == 2
