"""What can only be seen from inside the server: what it keeps, and changes that land in the middle of a check."""

import asyncio
import gc
import json
import weakref

import pytest

from hedgerow.schema.resources import Resolver
from hedgerow_server.lsp import memory, session
from hedgerow_server.lsp.server import create_server
from tests.web import serving


class Client:
    def __init__(self, folder):
        self.folder, self.received = folder, []
        self.protocol = create_server().protocol
        self.protocol.set_writer(self, include_headers=False)
        self.send("initialize", {"capabilities": {}, "rootUri": folder.as_uri()}, id=1)

    def write(self, data):
        self.received.append(json.loads(data))

    def send(self, method, params, **more):
        message = {"jsonrpc": "2.0", "method": method, "params": params, **more}
        self.protocol.handle_message(self.protocol.structure_message(message))

    def tell(self, event, name, changes=(), **fields):
        document = {"uri": (self.folder / name).as_uri(), **fields}
        self.send(f"textDocument/{event}", {"textDocument": document, "contentChanges": list(changes)})

    def open(self, name):
        self.tell("didOpen", name, languageId="xml", version=0, text=(self.folder / name).read_text())

    @property
    def codes(self):
        """Of the diagnostics that were published last."""
        published = [each["params"] for each in self.received if "diagnostics" in each.get("params", ())]
        return [each["code"] for each in published[-1]["diagnostics"]] if published else None


async def until(is_done):
    async with asyncio.timeout(60):
        while not is_done():
            await asyncio.sleep(0.005)


async def test_nothing_is_kept_for_a_message_that_was_handled(project):
    project.write("<a/>")
    client = Client(project.folder)
    client.open("doc.xml")
    for version in range(1, 20):
        client.tell("didChange", "doc.xml", [{"text": f"<a>{version}"}], version=version)
    client.tell("didSave", "doc.xml")
    await until(lambda: any(each.startswith("syntax/") for each in client.codes or ()))
    await until(lambda: client.protocol._request_futures == {})


async def test_a_closed_file_is_given_back(project, monkeypatch):
    opened, document_for = [], session.document_for

    def watched(*arguments):
        document = document_for(*arguments)
        document.cycle = document
        opened.append(weakref.ref(document))
        return document

    monkeypatch.setattr(session, "document_for", watched)
    monkeypatch.setattr(memory, "_IDLE_SECONDS", 0.2)
    project.write(f"<a>{'<b/>' * 30_000}</a>")
    client = Client(project.folder)
    gc.disable()
    try:
        client.open("doc.xml")
        await until(lambda: client.codes)
        client.tell("didClose", "doc.xml")
        await until(lambda: opened[0]() is None)
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ("fixture", "name", "mended", "code"),
    [
        (
            '#- s.dtd\n<!ELEMENT b EMPTY>\n#- doc.xml\n<!DOCTYPE a SYSTEM "s.dtd"><a/>',
            "s.dtd",
            "<!ELEMENT a EMPTY>",
            "valid/unknown-element",
        ),
        ('#- v.xq\n//a[\n#- r.xrules\nview v: "v.xq"', "v.xq", "//a", "impact/definition"),
    ],
)
async def test_a_file_that_changes_while_it_is_first_read_is_read_again(
    project, monkeypatch, fixture, name, mended, code
):
    """The editor's word of that change comes before the server knows that it matters."""
    subject, read = project.write(fixture), Resolver.read
    assert code in [each.code.name for each in project.problems(fixture)]

    def read_and_change(self, path, shown=""):
        buffer = read(self, path, shown)
        if path.endswith(name) and buffer.text != mended:
            (project.folder / name).write_text(mended)
        return buffer

    monkeypatch.setattr(Resolver, "read", read_and_change)
    client = Client(project.folder)
    client.open(subject.name)
    await until(lambda: code in str(client.received) and client.codes == [])


async def test_a_download_that_fails_is_tried_again_only_on_request(project):
    pages = {}
    with serving(pages) as (address, requests):
        project.write(f'<!DOCTYPE a SYSTEM "{address}/a.dtd"><a/>')
        client = Client(project.folder)
        settings = {"hedgerow": {"downloadExternalResources": {"enabled": True}}}
        client.send("workspace/didChangeConfiguration", {"settings": settings})
        await asyncio.sleep(0)
        client.open("doc.xml")
        await until(lambda: client.codes == ["schema/remote"])
        client.tell("didChange", "doc.xml", [{"text": (project.folder / "doc.xml").read_text() + " "}], version=1)
        await until(lambda: client.received[-1]["params"]["version"] == 1)
        assert requests == ["/a.dtd"]
        pages["/a.dtd"] = "<!ELEMENT a EMPTY>"
        client.send("workspace/executeCommand", {"command": "hedgerow.downloadSchemas"}, id=2)
        await until(lambda: client.codes == [])


BOUND = '<?xml-model href="r.xrules"?><r><a/></r>'
PATH_RULE = "#- r.xrules\npath p: /r/b <= /r/a"


@pytest.mark.parametrize(
    ("fixture", "name", "text", "before", "after"),
    [
        ("#- s.dtd\n<!ELEMENT r EMPTY>\n#- q.xq\n/a", "r.xrules", 'schema "s.dtd"', [], ["impact/dead-path"]),
        (PATH_RULE, "doc.xml", BOUND, [], ["rule/empty-path"]),
        (f"#- doc.xml\n{BOUND}\n{PATH_RULE}", "doc.xml", BOUND.replace("<a/>", "<a/><b/>"), ["rule/empty-path"], []),
    ],
)
async def test_a_file_follows_the_neighbours_that_it_speaks_of(project, fixture, name, text, before, after):
    subject, client = project.write(fixture), Client(project.folder)
    client.open(subject.name)
    # The first answer comes after the quick check, and the second after the slow one.
    for number in (2, 3):
        client.send("textDocument/documentSymbol", {"textDocument": {"uri": subject.as_uri()}}, id=number)
        await until(lambda number=number: any(each.get("id") == number for each in client.received))
    await until(lambda: client.codes == before)
    uri = project.write(f"#- {name}\n{text}").as_uri()
    client.send("workspace/didChangeWatchedFiles", {"changes": [{"uri": uri, "type": 1}]})
    await until(lambda: client.codes == after)
