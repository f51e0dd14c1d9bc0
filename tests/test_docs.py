"""The docs say what the product does: their `console` blocks are run, and their links and limits are checked."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from hedgerow.text.limits import Limits
from hedgerow_server.lsp.server import create_server

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def sessions(page):
    """Each command of the page, with the lines under it. A line of `…` stands for any lines."""
    for block in re.findall(r"(?ms)^```console\n(.*?)^```", page.read_text(encoding="utf-8")):
        for command in re.split(r"(?m)^\$ ", block)[1:]:
            line, _, output = command.replace("\\\n", "").partition("\n")
            yield line, output


@pytest.mark.parametrize("page", [page for page in PAGES if any(sessions(page))], ids=lambda page: page.name)
def test_the_commands_print_what_the_page_shows(page, tmp_path):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "PYTHONUNBUFFERED": "1"}
    folder = tmp_path
    for command, expected in sessions(page):
        if command.startswith("cd "):
            folder = (folder if (folder / command[3:]).is_dir() else tmp_path) / command[3:]
            continue
        options = {"cwd": folder, "env": environment, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        printed = subprocess.run(command, shell=True, text=True, **options).stdout
        pattern = "".join(
            "(?:.*\n)*" if line == "…" else re.escape(line.rstrip()) + " *\n" for line in expected.splitlines()
        )
        assert re.fullmatch(pattern, printed), f"$ {command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"(?ms)^```.*?^```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    targets = [each for each in re.findall(r"\]\(([^)#]+)[^)]*\)", text) if "://" not in each]
    assert [each for each in targets if not (page.parent / each).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_table_of_limits_is_the_codes():
    rows = re.findall(r"(?m)^\| `(\w+)` \| ([\d,]+) \|", (ROOT / "docs" / "limits.md").read_text(encoding="utf-8"))
    assert rows == [(each.name, f"{each.default:,}") for each in fields(Limits)]


def test_the_table_of_commands_is_the_servers():
    page = (ROOT / "docs" / "editing.md").read_text(encoding="utf-8")
    table = page.partition("## Commands")[2].partition("\n## ")[0]
    assert set(re.findall(r"`(hedgerow\.\w+)`", table)) == set(create_server().protocol.fm.commands)
