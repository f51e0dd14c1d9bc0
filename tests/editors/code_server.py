"""Run code-server, which is VS Code's workbench and extension host, with the packed extension installed."""

import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
TOOLS = ROOT / ".tools"
START_SECONDS = 60

QUIET_SETTINGS = {
    "chat.disableAIFeatures": True,
    "editor.minimap.enabled": False,
    "extensions.autoCheckUpdates": False,
    "extensions.autoUpdate": False,
    "extensions.ignoreRecommendations": True,
    "files.autoSave": "off",
    "git.enabled": False,
    "security.workspace.trust.enabled": False,
    "security.workspace.trust.startupPrompt": "never",
    "telemetry.telemetryLevel": "off",
    "workbench.enableExperiments": False,
    "workbench.secondarySideBar.defaultVisibility": "hidden",
    "workbench.startupEditor": "none",
}


@dataclass(frozen=True)
class CodeServer:
    home: Path
    port: int
    password: str

    @property
    def address(self) -> str:
        return f"127.0.0.1:{self.port}"

    @property
    def bin(self) -> Path:
        """The only folder on the extension's PATH."""
        return self.home / "bin"

    @property
    def storage(self) -> Path:
        """The extension's global storage."""
        return self.home / "data/User/globalStorage/hedgerow.hedgerow"

    def reset(self, settings: dict[str, object], programs: dict[str, Path]) -> None:
        """Make this the machine of a new user, who has these settings and these programs on PATH."""
        for folder in (self.bin, self.storage):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
        for name, target in programs.items():
            (self.bin / name).symlink_to(target)
        (self.home / "data/User/settings.json").write_text(json.dumps(QUIET_SETTINGS | settings))


@contextmanager
def run_code_server(home: Path) -> Iterator[CodeServer]:
    server = CodeServer(home, _free_port(), secrets.token_hex())
    server.reset({}, {})
    command = [
        TOOLS / "bin/node",
        TOOLS / "code-server/node_modules/code-server/out/node/entry.js",
        f"--user-data-dir={home / 'data'}",
        f"--extensions-dir={home / 'extensions'}",
    ]
    environment = {
        "HOME": str(home),
        "PATH": str(server.bin),
        "PASSWORD": server.password,
        "EXTENSIONS_GALLERY": "{}",
        # Keeps VS Code from taking PATH from a login shell.
        "VSCODE_CLI": "1",
        "PIP_NO_INDEX": "1",
        "PIP_FIND_LINKS": str(TOOLS / "wheels"),
    }
    subprocess.run([*command, "--install-extension", ROOT / "dist/hedgerow.vsix"], env=environment, check=True)

    options = ["--disable-telemetry", "--disable-update-check", "--disable-proxy"]
    with (home / "code-server.log").open("w") as log:
        process = subprocess.Popen(
            [*command, f"--bind-addr={server.address}", *options],
            env=environment,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        _wait_until_listening(server, process)
        yield server
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGTERM)
            process.wait()


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def _wait_until_listening(server: CodeServer, process: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("127.0.0.1", server.port)).close()
        except ConnectionRefusedError:
            time.sleep(0.2)
        else:
            return
    raise RuntimeError(f"code-server did not start:\n{(server.home / 'code-server.log').read_text()}")
