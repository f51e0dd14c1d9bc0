"""One VS Code window, in the terms of its user. All knowledge of VS Code's markup is here."""

import re
from contextlib import suppress
from pathlib import Path

from playwright.sync_api import Locator, Page, expect

from tests.editors.code_server import ROOT

SCREENSHOTS = ROOT / "build/screenshots"
LIGHT_BULB = ".lightBulbWidget:visible, [class*=codicon-gutter-lightbulb]"


class Window:
    def __init__(self, page: Page) -> None:
        self.page = page
        self.editor = page.locator(".editor-group-container").first
        self.errors = self.editor.locator(".squiggly-error")
        self.explorer = page.locator(".explorer-folders-view")
        self.output_lines = page.locator(".output-view .view-line")
        self.schema = page.locator('[id="hedgerow.hedgerow.schema"]')
        self.language = page.locator('[id="status.editor.mode"]')
        self.tabs = page.locator(".tabs-container .tab")
        self.active_tab = page.locator(".editor-group-container.active .tab.active")
        self.notifications = page.locator(".notification-toast")
        self.past_notifications = page.locator(".notifications-center .notification-list-item")
        self.picker = page.locator(".quick-input-widget")
        self.choices = self.picker.locator(".monaco-list-row")
        self.preview = page.locator(".monaco-diff-editor")
        self.previewed_lines = self.preview.locator(".editor.modified .view-line")

    def press(self, *keys: str) -> None:
        for key in keys:
            self.page.keyboard.press(key)

    def run(self, command: str) -> None:
        """Run a command from the palette."""
        self.press("F1")
        self.picker.locator("input[type=text]").fill(f">{command}")
        self.choices.filter(has_text=command).first.click()

    def open(self, name: str) -> None:
        self.explorer.get_by_text(name, exact=True).dblclick()
        expect(self.active_tab).to_contain_text(name)

    def click_below_text(self) -> None:
        """Put the cursor at the end of a short document."""
        self.editor.click(position={"x": 150, "y": 450})

    def hover_over_error(self) -> Locator:
        self.errors.first.hover(force=True)
        hover = self.page.locator(".monaco-hover:visible")
        expect(hover).to_be_visible()
        return hover

    def quick_fixes(self) -> Locator:
        """Open the quick fix menu of the first error in view, and return its entries."""
        self.errors.first.click(force=True)
        expect(self.editor.locator(LIGHT_BULB)).to_be_visible()
        entries = self.page.locator(".action-widget .monaco-list-row.action")
        # A moved cursor or new markers start a request of VS Code's own, which cancels the menu's.
        for _ in range(3):
            self.press("Control+.")
            with suppress(AssertionError):
                expect(entries.first).to_be_visible(timeout=15_000)
                break
        expect(entries.first).to_be_visible()
        return entries

    def choose_fix(self, title: str) -> None:
        """Choose by keyboard: the menu ignores the pointer until it has moved."""
        entries = self.quick_fixes()
        wanted = entries.filter(has_text=title).first
        expect(wanted).to_be_visible()
        for _ in range(entries.count()):
            if "focused" in (wanted.get_attribute("class") or "").split():
                break
            self.press("ArrowDown")
        expect(wanted).to_have_class(re.compile(r"\bfocused\b"))
        self.press("Enter")

    def save(self, file: Path) -> bytes:
        """Save the active editor, which must have changes, and return what is then in the file."""
        unsaved = self.page.locator(".tab.dirty")
        expect(unsaved).to_have_count(1)
        self.press("Control+s")
        expect(unsaved).to_have_count(0)
        return file.read_bytes()

    def trust_workspace(self) -> None:
        self.run("Workspaces: Manage Workspace Trust")
        self.page.get_by_role("button", name=re.compile(r"^Trust\b")).first.click()

    def token(self, word: str) -> Locator:
        """The run of equally coloured text that is exactly this word."""
        return self.page.locator(".view-line span span").get_by_text(word, exact=True).first

    def screenshot(self, name: str) -> None:
        self.page.screenshot(path=SCREENSHOTS / f"{name}.png", animations="disabled")
