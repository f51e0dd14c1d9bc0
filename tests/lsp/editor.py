"""Drive the real server process as an editor would."""

import asyncio
from collections import defaultdict
from contextlib import asynccontextmanager

from lsprotocol import types
from pytest_lsp import ClientServerConfig, make_test_lsp_client

from hedgerow.text.buffer import Buffer, Unit
from hedgerow.text.edits import Edit, edited_text
from tests.fixtures import HEDGEROW

UNITS = {"utf-8": Unit.UTF8, "utf-16": Unit.UTF16, "utf-32": Unit.CHARACTER}
PATIENCE = 60


class Editor:
    def __init__(self, client, folder, encoding):
        self.client = client
        self.folder = folder
        self.unit = UNITS[encoding]
        self.texts = {}
        self.versions = defaultdict(int)
        self.published = defaultdict(asyncio.Queue)

    def uri(self, name):
        return name if ":" in name else (self.folder / name).as_uri()

    def document(self, name):
        return types.TextDocumentIdentifier(self.uri(name))

    def position(self, name, offset):
        return types.Position(*Buffer(self.texts[name]).position(offset, self.unit))

    def offsets(self, name, range_):
        buffer = Buffer(self.texts[name])
        return [buffer.offset(each.line, each.character, self.unit) for each in (range_.start, range_.end)]

    def marks(self, name, diagnostics):
        return [(each.code, self.texts[name][slice(*self.offsets(name, each.range))]) for each in diagnostics]

    def open(self, name, text=None):
        self.texts[name] = (self.folder / name).read_text() if text is None else text
        self.versions[name] += 1
        item = types.TextDocumentItem(self.uri(name), "xml", self.versions[name], self.texts[name])
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def replace(self, name, old, new):
        start = self.texts[name].index(old)
        range_ = types.Range(self.position(name, start), self.position(name, start + len(old)))
        self.texts[name] = self.texts[name].replace(old, new, 1)
        self.change(name, types.TextDocumentContentChangePartial(range_, new))

    def change(self, name, change):
        self.versions[name] += 1
        document = types.VersionedTextDocumentIdentifier(self.versions[name], self.uri(name))
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))

    async def diagnostics(self, name):
        """The next ones that are published for the current version."""
        while True:
            published = await asyncio.wait_for(self.published[self.uri(name)].get(), PATIENCE)
            if published.version in (self.versions[name], None):
                return list(published.diagnostics)

    async def next_marks(self, name):
        return self.marks(name, await self.diagnostics(name))

    async def actions(self, name, at, only=None):
        position = self.position(name, self.texts[name].index(at))
        context = types.CodeActionContext([], only)
        params = types.CodeActionParams(self.document(name), types.Range(position, position), context)
        return await self.client.text_document_code_action_async(params)

    def result(self, name, workspace_edit):
        edits = [
            Edit(*self.offsets(name, each.range), each.new_text) for each in workspace_edit.changes[self.uri(name)]
        ]
        return edited_text(Buffer(self.texts[name]), edits)


@asynccontextmanager
async def editing(folder, encoding="utf-16", options=None, configuration=None, **capabilities):
    def make_client():
        client = make_test_lsp_client()
        # lsprotocol would take any code action that has a command for a bare command.
        converter = client.protocol._converter
        converter.register_structure_hook(
            types.Command | types.CodeAction, lambda value, _: converter.structure(value, types.CodeAction)
        )
        del client.protocol.fm.features[types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS]

        @client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def published(params):
            editor.published[params.uri].put_nowait(params)

        @client.feature(types.CLIENT_REGISTER_CAPABILITY)
        def registered(params):
            editor.published["registrations"].put_nowait(params.registrations)

        return client

    client = await ClientServerConfig(
        server_command=[*HEDGEROW, "serve", "--stdio"], client_factory=make_client
    ).start()
    editor = Editor(client, folder, encoding)
    for section, value in (configuration or {}).items():
        client.set_configuration(value, section=section)
    params = types.InitializeParams(
        types.ClientCapabilities(
            general=types.GeneralClientCapabilities(position_encodings=[encoding]), **capabilities
        ),
        workspace_folders=[types.WorkspaceFolder(folder.as_uri(), "project")],
        initialization_options=options,
    )
    try:
        await client.initialize_session(params)
        yield editor
    finally:
        await client.shutdown_session()
        await client.stop()
