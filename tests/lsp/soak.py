"""A long, seeded run of edits and requests over every file type, as no careful editor would send them."""

import json
import os
import random
import re
import shutil
import subprocess
import threading
import time
from pathlib import Path

from hedgerow.text.buffer import Buffer, Unit
from hedgerow.text.edits import Edit
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import document_for
from tests import shop
from tests.fixtures import HEDGEROW
from tests.workspace.test_incremental import random_edit, start_text

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
MORE_FILES = {
    "s.rnc": 'start = r\nr = element r { attribute n { xsd:int }?, (element a { text } & element b { "x" }*) }',
    "s.sch": '<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern><rule context="r">'
    '<assert test="@n">no n</assert></rule></pattern></schema>',
    "hedgerow.toml": '[[documents]]\nfiles = "plain.xml"\nschema = "s.rtg"\n',
    "s.rtg": "start R\nR -> r[A*]\nA -> a[]\n",
    "r.xml": '<?xml-model href="s.rnc"?><?xml-model href="s.sch"?>\n<r><a>x</a><b>x</b></r>',
    "plain.xml": '<list xmlns:p="urn:p"><p:a id="x" to="y">1</p:a><p:a id="y" to="x">2</p:a></list>',
}
AT_A_PLACE = ["hover", "completion", "definition", "typeDefinition", "references", "documentHighlight", "codeAction"]
AT_A_PLACE += ["prepareRename", "rename", "linkedEditingRange", "selectionRange", "rangeFormatting"]
FOR_A_FILE = ["documentSymbol", "foldingRange", "documentLink", "documentColor", "codeLens", "formatting", "diagnostic"]
FOR_A_FILE += ["inlayHint"]
OTHER_REQUESTS = ["xml/closeTag", "xml/matchingTagPosition", "workspace/symbol"]
OTHER_REQUESTS += [f"hedgerow/{each}" for each in ("corrections", "wrappers", "versions", "map", "extent")]
# Results for closed files would pass for those of open ones, and the others use the network.
NOT_RUN = ("hedgerow.checkWorkspace", "hedgerow.downloadSchemas", "hedgerow.refreshSchemas")
MALFORMED = [
    b"{not json",
    b"[]",
    b'{"jsonrpc": "2.0"}',
    b'{"jsonrpc": "2.0", "id": "bad", "method": "no/such"}',
    b'{"jsonrpc": "2.0", "id": "bad", "method": "textDocument/hover", "params": 3}',
    b'{"jsonrpc": "2.0", "method": "textDocument/didChange", "params": {"textDocument": null}}',
    b'{"jsonrpc": "2.0", "id": 987654321, "result": null}',
    b"\xff\xfe",
]
PULLING = {"textDocument": {"diagnostic": {}}, "workspace": {"diagnostics": {"refreshSupport": True}}}
_INTERNAL_ERROR = -32603
_PATIENCE = 40


class Soak:
    """With an odd seed the client pulls diagnostics, as VS Code does: after an edit, and when told to refresh."""

    def __init__(self, folder, seed):
        self.pulls, self.is_told_to_refresh = seed % 2, False
        self.folder = folder
        self.chance = random.Random(seed)
        shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
        for language in shop.SCHEMAS:
            shop.write(folder, language, start_text(language))
        for name, text in MORE_FILES.items():
            (folder / name).write_text(text)
        self.originals = {path: path.read_text() for path in sorted(folder.rglob("*.*")) if path.suffix != ".md"}
        self.buffers, self.versions, self.published, self.unanswered = {}, {}, {}, {}
        self.faults, self.commands = [], []
        self.writing = threading.Lock()
        self.count = 0
        self.log = folder / "server.log"
        (folder / ".cache").mkdir()
        environment = os.environ | dict.fromkeys(("HEDGEROW_CACHE", "TMPDIR"), str(folder / ".cache"))
        with self.log.open("w") as log:
            self.process = subprocess.Popen([*HEDGEROW, "serve"], stdin=-1, stdout=-1, stderr=log, env=environment)
        threading.Thread(target=self._listen, daemon=True).start()
        self._request("initialize", {"capabilities": PULLING if self.pulls else {}, "rootUri": folder.as_uri()})
        self._wait(lambda: self.commands)
        self._send("initialized", {})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def _listen(self):
        while header := self.process.stdout.readline():
            while self.process.stdout.readline().strip():
                pass
            message = json.loads(self.process.stdout.read(int(header.split(b":")[1])))
            if message.get("method") == "textDocument/publishDiagnostics":
                self.published |= {} if self.pulls else {message["params"]["uri"]: message["params"]}
            elif "method" in message and "id" in message:
                self._answer(message)
            elif "method" not in message and (request := self.unanswered.pop(message.get("id"), None)):
                if "version" in request[1] and "result" in message:
                    uri, items = request[1]["textDocument"]["uri"], message["result"]["items"]
                    self.published[uri] = {"version": request[1]["version"], "diagnostics": items}
                elif request[0] == "initialize":
                    offered = message["result"]["capabilities"]["executeCommandProvider"]["commands"]
                    self.commands = sorted(set(offered).difference(NOT_RUN))
                self.faults += [(request, message)] * (message.get("error", {}).get("code") == _INTERNAL_ERROR)

    def _answer(self, request):
        """Press the first button, and apply no edit."""
        if request["method"] == "workspace/diagnostic/refresh":
            self.is_told_to_refresh, result = True, None
        else:
            result = request["params"].get("actions", [{"applied": False}])[0]
        reply = json.dumps({"jsonrpc": "2.0", "id": request["id"], "result": result}).encode()
        # The thread that reads must never wait for the server to read.
        threading.Thread(target=self._write, args=(reply,), daemon=True).start()

    def _write(self, body):
        with self.writing:
            self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            self.process.stdin.flush()

    def _send(self, method, params, **more):
        self._write(json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode())

    def _request(self, method, params, text=None):
        self.count += 1
        self.unanswered[self.count] = (method, params, text)
        self._send(method, params, id=self.count)

    def _position(self, path, offset):
        return dict(zip(("line", "character"), self.buffers[path].position(offset, Unit.UTF16), strict=True))

    def _edit(self, path, edit):
        range_ = {"start": self._position(path, edit.start), "end": self._position(path, edit.end)}
        self.buffers[path] = self.buffers[path].replace(edit.start, edit.end, edit.text)
        self.versions[path] += 1
        document = {"uri": path.as_uri(), "version": self.versions[path]}
        self._send(
            "textDocument/didChange",
            {"textDocument": document, "contentChanges": [{"range": range_, "text": edit.text}]},
        )
        self._pull([path])

    def _pull(self, paths=()):
        if self.is_told_to_refresh:
            self.is_told_to_refresh, paths = False, self.buffers
        for path in paths if self.pulls else ():
            params = {"textDocument": {"uri": path.as_uri()}, "version": self.versions[path]}
            self._request("textDocument/diagnostic", params)

    def _ask(self, path):
        chance, buffer = self.chance, self.buffers[path]
        start, end = (self._position(path, each) for each in sorted(chance.choices(range(len(buffer) + 1), k=2)))
        params = {
            "textDocument": {"uri": path.as_uri()},
            "position": start,
            "positions": [start],
            "range": {"start": start, "end": end},
            "newName": "renamed",
            "options": {"tabSize": 2, "insertSpaces": True},
            "context": {"diagnostics": [], "includeDeclaration": True, "triggerKind": 1},
        }
        if (roll := chance.random()) < 0.2:
            command = {"command": chance.choice(self.commands), "arguments": [params]}
            self._request("workspace/executeCommand", command, buffer.text)
        elif roll < 0.35:
            self._request(chance.choice(OTHER_REQUESTS), params | {"query": "a", "path": "/shop"}, buffer.text)
        else:
            self._request(f"textDocument/{chance.choice(AT_A_PLACE + FOR_A_FILE)}", params, buffer.text)
        if chance.random() < 0.15:
            self._send("$/cancelRequest", {"id": self.count})
        else:
            self._wait(lambda: not self.unanswered)

    def step(self):
        chance = self.chance
        path, roll = chance.choice(list(self.originals)), chance.random()
        if roll < 0.02:
            self._write(chance.choice(MALFORMED))
        elif roll < 0.06:
            original = self.originals[path]
            path.write_text(chance.choice([original, original, original[: chance.randint(0, len(original))]]))
            if chance.random() < 0.1:
                path.unlink()
            self._send("workspace/didChangeWatchedFiles", {"changes": [{"uri": path.as_uri(), "type": 2}]})
        elif path not in self.buffers:
            self.buffers[path] = Buffer(self.originals[path], str(path))
            self.versions[path] = self.versions.get(path, 0) + 1
            item = {
                "uri": path.as_uri(),
                "languageId": "xml",
                "version": self.versions[path],
                "text": self.originals[path],
            }
            self._send("textDocument/didOpen", {"textDocument": item})
            self._pull([path])
        elif roll < 0.10:
            del self.buffers[path]
            self._send("textDocument/didClose", {"textDocument": {"uri": path.as_uri()}})
        elif roll < 0.12:
            path.write_text(self.buffers[path].text)
            self._send("textDocument/didSave", {"textDocument": {"uri": path.as_uri()}})
            self._send("workspace/didChangeWatchedFiles", {"changes": [{"uri": path.as_uri(), "type": 2}]})
        elif roll < 0.25:
            self._edit(path, Edit(0, len(self.buffers[path]), self.originals[path]))
        elif roll < 0.45:
            edit = random_edit(chance, self.buffers[path].text)
            # A position inside a CRLF cannot be expressed.
            self._edit(path, Edit(edit.start, edit.end, edit.text.replace("\r", "")))
        else:
            self._ask(path)

    def _wait(self, is_done):
        deadline = time.monotonic() + _PATIENCE
        while not is_done():
            assert self.process.poll() is None, self.log.read_text()[-3000:]
            if time.monotonic() > deadline:
                return False
            self._pull()
            time.sleep(0.002)
        return True

    def settle(self):
        """Every request is answered, and every open file shows what a check from scratch finds."""
        assert self._wait(lambda: not self.unanswered), self.unanswered
        workspace = Workspace(folders=(str(self.folder),))
        workspace.store.unsaved.update((str(path), buffer) for path, buffer in self.buffers.items())
        for path, buffer in self.buffers.items():
            problems = document_for(workspace, buffer).check()
            expected = [(self._position(path, each.span.start), each.message) for each in problems], self.versions[path]

            def shown(path=path):
                published = self.published.get(path.as_uri(), {})
                listed = [(each["range"]["start"], each["message"]) for each in published.get("diagnostics", ())]
                return listed, published.get("version")

            assert self._wait(lambda expected=expected: shown() == expected), (path, buffer.text, shown(), expected)
        log = self.log.read_text()
        assert not self.faults, (self.faults[0], log[log.rfind("Traceback") :][-3000:])
        assert "A check failed" not in log, log[log.index("A check failed") :][:4000]

    def megabytes(self):
        return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[1]) / 1024
