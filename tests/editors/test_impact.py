"""Checking the impact of an update, and running one."""

import shutil

import pytest
from playwright.sync_api import expect

from tests.editors.code_server import ROOT
from tests.editors.window import LIGHT_BULB


@pytest.fixture
def example(tmp_path):
    return shutil.copytree(ROOT / "docs/examples/bibliography", tmp_path / "bibliography")


def lens(window, text):
    return window.editor.locator(".codelens-decoration a").filter(has_text=text)


def test_check_impact_opens_a_witness(vscode, example):
    window = vscode(example / "bibliography.xrules")
    expect(lens(window, "changes 1 of 3 views")).to_be_visible()

    window.editor.locator(".view-line").get_by_text("purge.xqu").click()
    expect(window.editor.locator(LIGHT_BULB)).to_be_visible()
    window.press("Control+.")
    expect(window.page.locator(".action-widget .monaco-list-row.action.focused")).to_contain_text("Check impact")
    window.press("Enter")
    expect(window.choices).to_have_count(4)
    expect(window.choices.first).to_contain_text("unreviewed")
    window.screenshot("impact-list")

    window.press("Enter")
    expect(window.active_tab).to_contain_text("Witness for unreviewed")
    expect(window.preview).to_contain_text("<reviewer>")
    expect(window.previewed_lines.filter(has_text="<thesis>")).to_have_count(1)


def test_an_update_file_has_colours_and_runs_with_a_preview(vscode, example):
    window = vscode(example / "purge.xqu")
    expect(window.language).to_contain_text("XQuery")
    keyword = window.editor.locator(".view-line span span").filter(has_text="delete").first
    expect(keyword).not_to_have_class("mtk1")

    lens(window, "Run on").click()
    window.choices.filter(has_text="bibliography.xml").click()
    expect(window.active_tab).to_contain_text("bibliography.xml (updated)")
    window.notifications.get_by_role("button", name="Apply").click()
    expect(window.page.locator(".tab.dirty")).to_contain_text("bibliography.xml")
