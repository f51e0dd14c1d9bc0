"""Editing a mapping, and migrating a document with it."""

import shutil

from playwright.sync_api import expect

from tests.editors.code_server import ROOT


def test_a_mapping_is_mended_and_migrates_a_document(vscode, tmp_path):
    project = shutil.copytree(ROOT / "docs/examples/migration", tmp_path / "migration")
    mapping = project / "billing.xmap"
    mapping.write_text(mapping.read_text().replace("move date in bill first\n", ""))

    window = vscode(mapping, settings={"editor.quickSuggestions": False, "editor.suggestOnTriggerCharacters": False})
    expect(window.language).to_contain_text("Hedgerow Mapping")
    expect(window.errors).to_have_count(1)
    window.click_below_text()
    window.page.keyboard.type("move dat in bill first")
    expect(window.editor.locator(".view-line").last).to_contain_text("first")
    window.run("View: Focus Problems")
    expect(window.page.locator(".markers-panel")).to_contain_text("did you mean 'date'?")
    window.screenshot("mapping-error")
    window.open("billing.xmap")
    window.press("Control+End", *["ArrowLeft"] * len(" in bill first"), "e")
    expect(window.errors).to_have_count(0)
    window.save(mapping)

    window.open("bills.xml")
    expect(window.schema).to_contain_text("billing-1.dtd")
    window.run("Hedgerow: Migrate This Document")
    expect(window.active_tab).to_contain_text("bills-migration.diff")
    expect(window.editor).to_contain_text("<entry>")
    window.screenshot("migration-preview")
    window.notifications.get_by_role("button", name="Apply").click()
    expect(window.schema).to_contain_text("billing-2.dtd")
    assert b'<bill status="open">' in window.save(project / "bills.xml")
