"""Seeing errors and mending them."""

import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.editors.code_server import ROOT


@pytest.mark.skipif(not os.environ.get("HEDGEROW_CORPUS"), reason="HEDGEROW_CORPUS is not set")
def test_the_first_fix_restores_a_real_article(vscode, tmp_path):
    corpus = Path(os.environ["HEDGEROW_CORPUS"]).resolve() / "real"
    original = (corpus / "jats/docs/journal.pone.0147124.xml").read_bytes()
    article = tmp_path / "article.xml"
    article.write_bytes(original.replace(b"publisher-name>", b"publsher-name>", 2))

    window = vscode(article, settings={"hedgerow.catalogs": [str(corpus / "catalog.xml")]})
    expect(window.schema).to_contain_text("JATS-journalpublishing1.dtd")
    expect(window.errors).to_have_count(1)
    expect(window.hover_over_error()).to_contain_text("publsher-name")
    window.screenshot("article-hover")

    expect(window.quick_fixes().first).to_contain_text("publisher-name")
    window.press("Enter")
    expect(window.errors).to_have_count(0)
    assert window.save(article) == original

    window.schema.click()
    expect(window.active_tab).to_contain_text("JATS-journalpublishing1.dtd")


def test_the_example_project_shows_errors_and_fixes(vscode, tmp_path):
    project = shutil.copytree(ROOT / "docs/examples/handbook", tmp_path / "handbook")
    window = vscode(project / "handbook.xml")
    expect(window.schema).to_contain_text(".dtd")
    expect(window.quick_fixes().filter(has_text="More corrections")).to_be_visible()
    window.screenshot("editor")


def test_errors_follow_typing(vscode, letter):
    letter.write_text(letter.read_text().replace("tu>", "to>"))
    window = vscode(letter)
    expect(window.schema).to_contain_text("letter.dtd")
    window.token("Hello").click()
    window.press("&")
    expect(window.errors).to_have_count(1)
    window.press("Backspace")
    expect(window.errors).to_have_count(0)


def test_more_corrections_previews_and_applies_the_chosen_one(vscode, letter):
    corrected = letter.read_bytes().replace(b"tu>", b"cc>")
    window = vscode(letter)
    window.choose_fix("More corrections")
    expect(window.picker).to_contain_text(re.compile(r"cost \d"))
    expect(window.previewed_lines.filter(has_text="<to>Ada</to>")).to_be_visible()

    window.press("ArrowDown")
    expect(window.previewed_lines.filter(has_text="<cc>Ada</cc>")).to_be_visible()
    expect(window.tabs).to_have_count(2)
    window.screenshot("more-corrections")

    window.press("Enter")
    expect(window.tabs).to_have_count(1)
    expect(window.errors).to_have_count(0)
    assert window.save(letter) == corrected


def test_dismissing_the_corrections_changes_nothing(vscode, letter):
    window = vscode(letter)
    window.choose_fix("More corrections")
    expect(window.preview).to_be_visible()
    window.press("Escape")
    expect(window.tabs).to_have_count(1)
    expect(window.token("tu")).to_be_visible()


def test_corrections_are_withdrawn_when_the_document_changes(vscode, letter):
    typed = letter.read_bytes() + b" "
    window = vscode(letter)
    window.choose_fix("More corrections")
    expect(window.preview).to_be_visible()
    window.click_below_text()
    window.press("Space")
    expect(window.notifications).to_contain_text("The document has changed")
    expect(window.picker).to_be_hidden()
    expect(window.tabs).to_have_count(1)
    assert window.save(letter) == typed


def test_schema_files_have_their_own_languages(vscode, letter, tmp_path):
    (tmp_path / "names.mod").write_text("<!ELEMENT name (#PCDATA)>\n<!ATTLIST name id ID #IMPLIED>\n")
    (tmp_path / "letter.rnc").write_text("start = element letter { attribute id { xsd:ID }?, text }\n")
    (tmp_path / "rules.sch").touch()
    (tmp_path / "go.mod").write_text("module example\n")
    window = vscode(letter.with_suffix(".dtd"))
    expect(window.language).to_have_text("DTD")

    for name, language, keyword in [
        ("names.mod", "DTD", "#IMPLIED"),
        ("letter.rnc", "RELAX NG Compact", "xsd:ID"),
    ]:
        window.open(name)
        expect(window.language).to_have_text(language)
        expect(window.token(keyword)).to_be_visible()
    for name, language in [("rules.sch", "XML"), ("go.mod", "go.mod")]:
        window.open(name)
        expect(window.language).to_have_text(language)
