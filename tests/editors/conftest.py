"""One code-server and one Chromium for the whole run, and a new window for each test."""

import json
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import Browser, expect, sync_playwright

from tests.editors.code_server import CodeServer, run_code_server
from tests.editors.window import Window

SERVER = Path(sys.executable).with_name("hedgerow")
PATIENCE_MS = 90_000
CHROMIUM_ARGUMENTS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="session")
def code_server(tmp_path_factory) -> Iterator[CodeServer]:
    with run_code_server(tmp_path_factory.mktemp("code-server")) as server:
        yield server


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "the editor tests need Chromium on PATH"
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_ARGUMENTS)


@pytest.fixture
def vscode(browser, code_server, request):
    """Opens a window on a file and its folder. Unless `programs` says otherwise, the server is on PATH."""
    context = browser.new_context(viewport={"width": 1200, "height": 680}, locale="en-US")
    context.set_default_timeout(PATIENCE_MS)
    context.request.post(f"http://{code_server.address}/login", form={"password": code_server.password})
    window = Window(context.new_page())

    def open_window(file: Path, *, settings=None, programs=None) -> Window:
        code_server.reset(settings or {}, {"hedgerow": SERVER} if programs is None else programs)
        payload = [["openFile", f"vscode-remote://{code_server.address}{file}"]]
        query = urlencode({"folder": file.parent, "payload": json.dumps(payload)})
        window.page.goto(f"http://{code_server.address}/?{query}")
        expect(window.active_tab).to_contain_text(file.name)
        return window

    yield open_window
    window.screenshot(request.node.name)
    # Leaving the page ends its extension host and server; a closed browser would leave them waiting.
    window.page.on("dialog", lambda dialog: dialog.accept())
    window.page.goto("about:blank")
    context.close()


@pytest.fixture
def server() -> Path:
    return SERVER


@pytest.fixture
def letter(tmp_path) -> Path:
    """A small document with one error: `<tu>` should be `<to>`, though `<cc>` or nothing would do."""
    (tmp_path / "letter.dtd").write_text(
        "<!ELEMENT letter ((to | cc)?, body)>\n"
        "<!ELEMENT to (#PCDATA)>\n"
        "<!ELEMENT cc (#PCDATA)>\n"
        "<!ELEMENT body (#PCDATA)>\n"
    )
    file = tmp_path / "letter.xml"
    file.write_text(
        '<!DOCTYPE letter SYSTEM "letter.dtd">\n<letter>\n  <tu>Ada</tu>\n  <body>Hello</body>\n</letter>\n'
    )
    return file
