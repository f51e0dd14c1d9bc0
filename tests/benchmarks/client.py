"""A bare LSP client, so that the figures hold the server's time and the pipe's, and little else."""

import json
import re
import subprocess
import time
from pathlib import Path

from tests.fixtures import HEDGEROW


class Client:
    def __init__(self, settings=None):
        self.process = subprocess.Popen([*HEDGEROW, "serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.version = self.requests = 0
        self.uri = None
        self.request("initialize", {"capabilities": {}, "initializationOptions": {"settings": settings}})
        self.send("initialized", {})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def send(self, method, params, **more):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self, is_wanted):
        while True:
            length = int(self.process.stdout.readline().split(b":")[1])
            while self.process.stdout.readline().strip():
                pass
            if is_wanted(message := json.loads(self.process.stdout.read(length))):
                return message

    def request(self, method, params):
        self.requests += 1
        self.send(method, params, id=self.requests)
        return self.receive(lambda message: message.get("id") == self.requests and "method" not in message)["result"]

    def _diagnostics(self, method, params):
        start = time.perf_counter()
        self.send(method, params)
        message = self.receive(lambda message: (message.get("params") or {}).get("version") == self.version)
        return time.perf_counter() - start, message["params"]["diagnostics"]

    def open(self, path, text):
        """The seconds until the diagnostics came, and the diagnostics."""
        self.uri, self.version = path.as_uri(), self.version + 1
        item = {"uri": self.uri, "languageId": "xml", "version": self.version, "text": text}
        return self._diagnostics("textDocument/didOpen", {"textDocument": item})

    def edit(self, line, column, removed, text):
        self.version += 1
        ends = {"start": {"line": line, "character": column}, "end": {"line": line, "character": column + removed}}
        params = {"textDocument": {"uri": self.uri, "version": self.version}}
        return self._diagnostics("textDocument/didChange", params | {"contentChanges": [{"range": ends, "text": text}]})

    def peak_megabytes(self):
        return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[1]) / 1024


def position(text, offset):
    return text.count("\n", 0, offset), offset - text.rfind("\n", 0, offset) - 1
