"""Mappings in the editor, through the real server."""

import shutil
from pathlib import Path
from urllib.parse import unquote, urlparse

from lsprotocol import types

from tests.lsp.editor import editing

EXAMPLE = Path(__file__).parents[2] / "docs/examples/migration"
WINDOW = types.WindowClientCapabilities(show_document=types.ShowDocumentClientCapabilities(True))
MAPPING = "billing.xmap"


class User:
    """Answers the server's questions in turn, and keeps what it is shown."""

    def __init__(self, editor, *answers):
        self.editor, self.shown, self.questions, self.edits = editor, [], [], []
        client, answers = editor.client, list(answers)
        client.protocol.fm.features.pop(types.WINDOW_SHOW_DOCUMENT, None)

        @client.feature(types.WINDOW_SHOW_DOCUMENT)
        def show(params):
            self.shown.append(Path(unquote(urlparse(params.uri).path)).read_text())
            return types.ShowDocumentResult(True)

        @client.feature(types.WINDOW_SHOW_MESSAGE_REQUEST)
        def ask(params):
            self.questions.append(params.message)
            wanted = answers.pop(0)
            return next(each for each in params.actions if wanted in each.title)

        @client.feature(types.WORKSPACE_APPLY_EDIT)
        def apply(params):
            self.edits.append(params.edit)
            return types.ApplyWorkspaceEditResult(True)

    async def run(self, command, name, *more, line=0):
        place = {"textDocument": {"uri": self.editor.uri(name)}, "position": {"line": line, "character": 0}}
        await self.editor.client.workspace_execute_command_async(types.ExecuteCommandParams(command, [place, *more]))


async def test_editing_a_mapping(tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    async with editing(tmp_path, window=WINDOW) as editor:

        def at(text):
            return editor.document(MAPPING), editor.position(MAPPING, editor.texts[MAPPING].index(text) + len(text))

        async def offered(text):
            found = await editor.client.text_document_completion_async(types.CompletionParams(*at(text)))
            return [each.label for each in getattr(found, "items", found)]

        editor.open(MAPPING)
        assert await editor.next_marks(MAPPING) == []
        hover = await editor.client.text_document_hover_async(types.HoverParams(*at("move da")))
        assert (
            "- bill -> bill[SSN, currency, item*, date]\n+ bill -> bill[date, SSN, currency, item*]"
            in hover.contents.value
        )
        assert await offered("move ") == ["SSN", "currency", "item", "date"]
        assert await offered("move date in ") == ["bill"]
        assert await offered("move date in bill ") == ["first", "last", "before", "after"]
        assert "charge" in await offered("in item as ") and "billing-2.dtd" in await offered("to   ")

        user = User(editor)
        await user.run("hedgerow.showSchemaChanges", MAPPING, line=4)
        assert "+<!ELEMENT hospital (entry*)>" in user.shown[0] and "currency" not in user.shown[0]

        editor.replace(MAPPING, "move date", "move dat")
        assert await editor.next_marks(MAPPING) == [("mapping/does-not-apply", "dat")]
        editor.replace(MAPPING, "move dat in bill first\n", "")
        assert await editor.next_marks(MAPPING) == [("mapping/misses-target", "to   billing-2.dtd")]
        fix = (await editor.actions(MAPPING, "billing-2.dtd"))[0]
        assert editor.result(MAPPING, fix.edit) == editor.texts[MAPPING] + "move date in bill first\n"
        editor.replace(MAPPING, "rename info to entry", "del_opr bill at ")
        assert await offered("bill at ") == ["0", "0.0", "0.1", "0.1.0", "0.2"]


async def test_migrating_shows_a_preview_and_asks_where_there_is_a_choice(project):
    project.write(
        "#- 1.dtd\n<!ELEMENT a (b|c|d)><!ELEMENT b (#PCDATA)><!ELEMENT c (#PCDATA)><!ELEMENT d (#PCDATA)>\n"
        "#- m.xmap\nxmap 1\nfrom 1.dtd\ndisallow b in a\n"
        '#- doc.xml\n<!DOCTYPE a SYSTEM "1.dtd">\n<a><b>x</b></a>'
    )
    async with editing(project.folder, window=WINDOW) as editor:
        editor.open("doc.xml")
        assert "Migrate this document…" in [each.title for each in await editor.actions("doc.xml", "DOCTYPE")]
        user = User(editor, "<c>", "Cancel", "<d>", "Apply")
        await user.run("hedgerow.migrate", "doc.xml")
        assert user.questions[0] == "Line 2 can be corrected in several ways."
        assert "+<a><c>x</c></a>" in user.shown[0] and not user.edits
        await user.run("hedgerow.migrate", "doc.xml")
        assert editor.result("doc.xml", user.edits[0]).endswith("<a><d>x</d></a>")


async def test_a_schema_warns_of_breaking_edits_until_it_is_saved(tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    name = "billing-1.dtd"
    async with editing(tmp_path, window=WINDOW) as editor:
        editor.open(name)
        editor.replace(name, "(trId, price)", "(price, trId)")
        while not (found := await editor.diagnostics(name)):
            pass
        assert editor.marks(name, found) == [("schema/breaking-change", "item")]
        assert found[0].message.endswith("This breaks bills.xml")
        (tmp_path / name).write_text(editor.texts[name])
        editor.client.text_document_did_save(types.DidSaveTextDocumentParams(editor.document(name)))
        while await editor.diagnostics(name):
            pass
        user = User(editor)
        await user.run("hedgerow.compareSchema", name, "billing-2.dtd")
        await user.run("hedgerow.showRelaxedSchema", name)
        assert "<entry> is no longer allowed in <hospital>" in user.shown[0] and user.shown[1].startswith("<grammar")


async def test_the_list_of_broken_documents_follows_their_edits(tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    name = "billing-1.dtd"

    async def warning_that(lists_it):
        while not any(("This breaks" in each.message) == lists_it for each in await editor.diagnostics(name)):
            pass
        return editor.versions[name]

    async with editing(tmp_path, window=WINDOW) as editor:
        editor.open(name)
        editor.replace(name, "(trId, price)", "(price, trId)")
        version = await warning_that(lists_it=True)
        editor.open("bills.xml", "<unrelated/>")
        assert await warning_that(lists_it=False) == version
