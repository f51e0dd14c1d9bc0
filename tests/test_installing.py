"""Installed outside the checkout, the command line and the server work."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGED = ["pyproject.toml", "README.md", "LICENSE", ".gitignore", "analyzers", "server"]


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, **options)


def source(folder, kind):
    """A wheel, or a git address, of the files as they are now."""
    copy = folder / "source"
    copy.mkdir()
    for name in PACKAGED:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, copy / name)
    if kind == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, copy)
        return next(folder.glob("*.whl"))
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "All"]):
        run("git", *command, cwd=copy)
    return f"git+{copy.as_uri()}"


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_check_and_serve(tmp_path, kind):
    target = tmp_path / "installed"
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-compile",
        "--target",
        target,
        source(tmp_path, kind),
    )
    # Without `site`, the editable install of the checkout is out of sight, and the dependencies are not.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), sysconfig.get_path("purelib")])}
    command = [sys.executable, "-S", target / "bin" / "hedgerow"]
    (tmp_path / "doc.xml").write_text("<!DOCTYPE r [<!ELEMENT r EMPTY>]><r/>")
    assert run(*command, "check", "doc.xml", cwd=tmp_path, env=environment).stderr == b"Checked 1 file: no errors.\n"

    request = json.dumps({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}).encode()
    message = b"Content-Length: %d\r\n\r\n%s" % (len(request), request)
    served = subprocess.run([*command, "serve"], input=message, cwd=tmp_path, env=environment, capture_output=True)
    assert (
        json.loads(served.stdout.partition(b"\r\n\r\n")[2])["result"]["capabilities"]["textDocumentSync"]["change"] == 2
    )
