"""Finding the server, installing it, and telling it about settings and trust."""

import json
import sys
from pathlib import Path

from playwright.sync_api import expect


def write_settings(folder: Path, settings: dict[str, object]) -> None:
    (folder / ".vscode").mkdir(exist_ok=True)
    (folder / ".vscode/settings.json").write_text(json.dumps(settings))


def test_the_carried_server_is_installed_on_request(vscode, letter, code_server):
    window = vscode(letter, programs={"python3": Path(sys.executable).resolve()})
    window.notifications.get_by_role("button", name="Install", exact=True).click()
    expect(window.notifications).to_contain_text("Installing the Hedgerow server")
    expect(window.errors).to_have_count(1)
    assert len(list(code_server.storage.glob("server/*/bin/hedgerow"))) == 1


def test_without_python_the_user_is_told_what_to_do(vscode, letter, code_server, server):
    window = vscode(letter, programs={})
    expect(window.notifications).to_contain_text("needs Python 3.11 or newer")
    (code_server.bin / "hedgerow").symlink_to(server)
    window.notifications.get_by_role("button", name="Try Again").click()
    expect(window.errors).to_have_count(1)


def test_a_wrong_server_path_is_reported_and_can_be_put_right(vscode, letter, server):
    write_settings(letter.parent, {"hedgerow.server.path": "gone/hedgerow"})
    window = vscode(letter, programs={})
    expect(window.notifications).to_contain_text('"gone/hedgerow", which is not a program')
    write_settings(letter.parent, {"hedgerow.server.path": str(server)})
    expect(window.errors).to_have_count(1)


def test_a_server_that_fails_to_start_is_reported_once(vscode, letter):
    window = vscode(letter, programs={"hedgerow": Path("/bin/false")})
    expect(window.notifications).to_contain_text("did not start")
    window.run("Notifications: Show Notifications")
    expect(window.past_notifications).to_have_count(1)


def test_a_workspace_chooses_the_server_only_once_trusted(vscode, letter, server):
    starts = letter.with_name("starts")
    script = letter.with_name("own-server")
    script.write_text(f'#!/bin/sh\necho started >> "{starts}"\nexec "{server}" "$@"\n')
    script.chmod(0o755)
    write_settings(letter.parent, {"hedgerow.server.path": str(script)})

    window = vscode(letter, settings={"security.workspace.trust.enabled": True})
    expect(window.errors).to_have_count(1)
    assert not starts.exists()

    window.trust_workspace()
    expect(window.explorer).to_contain_text(starts.name)
    expect(window.errors).to_have_count(1)


def test_settings_reach_the_running_server(vscode, letter):
    letter.write_text(letter.read_text().partition("\n")[2])
    window = vscode(letter)
    expect(window.schema).to_contain_text("No schema")

    write_settings(letter.parent, {"xml.fileAssociations": [{"pattern": "**/*.xml", "systemId": "letter.dtd"}]})
    expect(window.schema).to_contain_text("letter.dtd")
    expect(window.errors).to_have_count(1)


def test_commands_restart_the_server_and_show_its_output(vscode, letter):
    window = vscode(letter)
    expect(window.errors).to_have_count(1)
    window.run("Hedgerow: Refresh Downloaded Schemas")
    window.run("Hedgerow: Restart Server")
    window.run("Hedgerow: Show Output")
    expect(window.output_lines.filter(has_text="Starting")).to_have_count(2)
    expect(window.errors).to_have_count(1)
    expect(window.schema).to_contain_text("letter.dtd")
