"""A rule's violation, its hover and its fix; and a rules file as a language."""

import shutil

from playwright.sync_api import expect

from tests.editors.code_server import ROOT


def test_a_violation_explains_itself_and_is_fixed(vscode, tmp_path):
    file = shutil.copytree(ROOT / "docs/examples/shop", tmp_path / "shop") / "shop.xml"
    corrected = file.read_bytes().replace(b"25.40", b"24.50")
    window = vscode(file)
    expect(window.errors).to_have_count(1)
    hover = window.hover_over_error()
    expect(hover).to_contain_text("'spade' has price '25.40' here and '24.50' on line 7")
    expect(hover).to_contain_text("Every customer pays the same for a product.")
    expect(hover.locator("table tbody tr")).to_have_count(3)
    window.screenshot("rule-hover")

    expect(window.quick_fixes().first).to_contain_text("Change to '24.50', as on line 7")
    window.press("Enter")
    expect(window.errors).to_have_count(0)
    assert window.save(file) == corrected


def test_a_slip_in_a_rules_file_is_marked_and_the_other_rules_still_run(vscode, tmp_path):
    file = shutil.copytree(ROOT / "docs/examples/shop", tmp_path / "shop") / "shop.xrules"
    file.write_text(file.read_text().replace("by @number", "@number"))
    window = vscode(file)
    expect(window.language).to_have_text("Hedgerow Rules")
    expect(window.token("one-price")).to_be_visible()
    expect(window.errors).to_have_count(1)
    expect(window.hover_over_error()).to_contain_text("Expected 'by'")
    window.screenshot("rules-file")
    window.open("shop.xml")
    expect(window.errors).to_have_count(2)
