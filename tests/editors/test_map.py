"""The structure map, and the rows of a query."""

from playwright.sync_api import expect

LIBRARY = """\
<?xml-model href="library.xrules"?>
<library>
  <author id="ann"><name>&lt;img src=x onerror="document.body.remove()"&gt;</name></author>
  <author id="bob"><name>Bob</name></author>
  <book by="ann"/>
  <book by="bob ann"/>
  <book by="bob"/>
</library>
"""


def opened(vscode, folder, name):
    (folder / "library.xml").write_text(LIBRARY)
    (folder / "library.xrules").write_text("query wrote($b, $n): $b in //book, $n in $b/@by=>author/name\n")
    window = vscode(folder / name)
    view = window.page.frame_locator("iframe.webview").frame_locator("#active-frame")
    return window, view, window.page.locator('[id="status.editor.selection"]')


def test_a_click_on_the_map_selects_the_elements_and_the_map_follows_edits(vscode, tmp_path):
    window, view, selection = opened(vscode, tmp_path, "library.xml")
    expect(window.editor.get_by_text("2 references").first).to_be_visible()
    window.run("Hedgerow: Show Structure Map")
    view.locator('[data-path="/library/book"]').click()
    expect(selection).to_contain_text("3 selections")
    window.screenshot("map")
    window.page.keyboard.type("tome")
    expect(view.locator('[data-path="/library/tome"]')).to_contain_text("tome 3")


def test_a_click_on_a_row_shows_its_node_and_values_stay_text(vscode, tmp_path):
    window, view, selection = opened(vscode, tmp_path, "library.xrules")
    window.editor.locator(".codelens-decoration").get_by_text("Run", exact=True).click()
    expect(view.locator("td")).to_have_count(8)
    expect(view.locator("td").nth(1)).to_contain_text('<img src=x onerror="document.body.remove()">')
    expect(view.locator("img")).to_have_count(0)
    view.get_by_text("/library/book[3]").click()
    expect(window.active_tab).to_contain_text("library.xml")
    expect(selection).to_contain_text("Ln 7")
