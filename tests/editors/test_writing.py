"""Writing with the schema's help, key by key."""

import json
import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from tests import corpus


class Writer:
    def __init__(self, window):
        self.window = window
        self.suggestions = window.page.locator(".suggest-widget.visible .monaco-list-row")
        self.text = window.editor.locator(".view-lines").first

    def type(self, text):
        self.window.page.keyboard.type(text, delay=40)

    def choose(self, typed, label):
        """Type until the wanted suggestion is the first, and take it."""
        self.type(typed)
        expect(self.suggestions.and_(self.window.page.locator(".focused"))).to_contain_text(label)
        self.window.press("Enter")

    def sees(self, text):
        expect(self.text).to_contain_text(text)


@corpus.needs_corpus
def test_a_jats_article_from_an_empty_file(vscode, tmp_path, server):
    file = tmp_path / "article.xml"
    file.touch()
    window = vscode(file, settings={"hedgerow.catalogs": [str(corpus.CATALOG)], "editor.tabSize": 2})
    writer = Writer(window)
    expect(window.schema).to_contain_text("No schema")
    window.click_below_text()

    writer.choose("<?", "?xml")
    window.press("Enter")
    writer.type("<!JATS")
    writer.suggestions.filter(has_text="v1.3").click()
    writer.choose("", "article")
    expect(window.schema).to_contain_text("JATS-journalpublishing1-3.dtd")
    window.press("End", "Enter")
    writer.choose("<", "article")
    writer.sees("<journal-id>")
    window.screenshot("writing-skeleton")
    writer.type("hedges")
    window.press("Tab")
    writer.type("1234-5678")
    window.press("Tab")
    writer.type("On hedges")
    window.press("Escape", "Control+End", "ArrowUp", "End", "Enter")

    writer.choose("<bo", "body")
    writer.choose("<sec", "sec")
    window.screenshot("writing-section")
    writer.type("Laying")
    window.press("Escape", "ArrowUp", "End", "ArrowLeft")
    writer.choose(" id", "id")
    writer.type("laying")
    window.press("Escape", "ArrowDown", "End", "Enter")
    writer.type("<p>")
    writer.sees("<p></p>")
    writer.type("Cut the stem, as said in ")
    writer.choose("<xr", "xref")
    window.press("ArrowLeft")
    writer.choose(" rid", "rid")
    expect(writer.suggestions).to_have_count(1)
    window.screenshot("writing-reference")
    writer.choose("", "laying")
    expect(window.errors).to_have_count(0)

    window.token("body").hover()
    expect(window.page.locator(".monaco-hover:visible")).to_contain_text("Content:")
    window.screenshot("writing-hover")
    text = window.save(file).decode()
    assert "<title>Laying</title>" in text
    assert '<p>Cut the stem, as said in <xref rid="laying"></xref></p>' in text
    assert subprocess.run([server, "check", "--require-schema", "--catalog", corpus.CATALOG, file]).returncode == 0
    assert subprocess.run([server, "format", "--check", "--catalog", corpus.CATALOG, file]).returncode == 0


def test_binding_wrapping_renaming_and_formatting(vscode, letter):
    letter.write_text("<letter>Ada<body>Hello</body></letter>\n")
    window = vscode(letter, settings={"editor.tabSize": 2})
    writer = Writer(window)
    expect(window.schema).to_contain_text("No schema")
    window.schema.click()
    window.choices.filter(has_text="letter.dtd").click()
    expect(window.errors).to_have_count(1)

    window.token("Ada").dblclick(force=True)
    window.run("Hedgerow: Wrap In")
    window.choices.filter(has_text="<cc>").click()
    writer.sees("<cc>Ada</cc>")
    window.token("cc").dblclick()
    expect(window.editor.locator(".linked-editing-decoration")).to_have_count(2)
    writer.type("to")
    writer.sees("<to>Ada</to>")
    window.press("Escape")
    window.run("Format Document")
    expect(window.editor.locator(".view-line")).to_have_count(6)
    expected = '<!DOCTYPE letter SYSTEM "letter.dtd">\n<letter>\n  <to>Ada</to>\n  <body>Hello</body>\n</letter>\n'
    assert window.save(letter).decode() == expected


def test_checking_the_workspace_and_the_walkthrough(vscode, letter):
    notes = letter.with_name("notes.txt")
    notes.write_text("No XML file is open.")
    window = vscode(notes)
    expect(window.language).to_have_text("Plain Text")
    window.run("Hedgerow: Check Workspace")
    expect(window.notifications).to_contain_text("Checked 2 files: 1 has errors")
    expect(window.page.locator('[id="status.problems"]')).to_contain_text("1")

    window.run("Welcome: Open Walkthrough")
    window.choices.filter(has_text="Get Started with Hedgerow").click()
    expect(window.page.get_by_text("Write with the schema").first).to_be_visible()


@pytest.fixture
def rival(code_server):
    """An empty extension under the name of Red Hat's."""
    folder = code_server.home / "extensions/redhat.vscode-xml-0.0.1"
    index = folder.with_name("extensions.json")
    before = index.read_text()
    folder.mkdir()
    manifest = {"publisher": "redhat", "name": "vscode-xml", "version": "0.0.1", "engines": {"vscode": "*"}}
    (folder / "package.json").write_text(json.dumps(manifest))
    location = {"$mid": 1, "path": str(folder), "scheme": "file"}
    entry = {"identifier": {"id": "redhat.vscode-xml"}, "version": "0.0.1", "location": location}
    index.write_text(json.dumps([*json.loads(before), entry | {"relativeLocation": folder.name}]))
    yield
    index.write_text(before)
    shutil.rmtree(folder)


def test_another_xml_extension_is_pointed_out(rival, vscode, letter):
    expect(vscode(letter).notifications).to_contain_text("each error will show twice")
