"""Recording a version and going back to it."""

from playwright.sync_api import expect


def test_a_recorded_version_is_restored(vscode, letter):
    original = letter.read_bytes()
    window = vscode(letter)
    expect(window.schema).to_contain_text("letter.dtd")
    window.run("Record Version")
    expect(window.picker).to_contain_text("Record a version")
    window.page.keyboard.type("First draft")
    window.press("Enter")
    expect(window.page.get_by_text("Recorded version 0.").first).to_be_visible()

    window.token("Hello").click()
    window.press("End", "X")
    expect(window.editor).to_contain_text("X")
    window.run("Show Versions")
    window.choices.filter(has_text="First draft").click()
    window.page.get_by_role("button", name="Restore", exact=True).click()
    expect(window.editor).not_to_contain_text("X")
    assert letter.with_name("letter.xml.xhist").exists() and letter.read_bytes() == original
