"""Versions through the real server."""

import asyncio

from lsprotocol import types

from tests.history.keeping import History
from tests.lsp.editor import editing

FIRST = "<shop>\n<item id='a'><price>1</price></item>\n</shop>\n"
SECOND = FIRST.replace("</shop>", "<item id='b'><price>2</price></item>\n</shop>")


async def run(editor, command, *arguments):
    place = {"textDocument": {"uri": editor.uri("doc.xml")}}
    await editor.client.workspace_execute_command_async(types.ExecuteCommandParams(command, [place, *arguments]))
    return [each.message for each in editor.client.messages[-1:]]


async def hover(editor, at):
    position = editor.position("doc.xml", editor.texts["doc.xml"].index(at) + 1)
    found = await editor.client.text_document_hover_async(types.HoverParams(editor.document("doc.xml"), position))
    return found.contents.value


async def test_record_list_open_restore_and_hover(project):
    history = History(project).add(FIRST).add(SECOND, "-m", "More *items*")
    history.file.write_text(SECOND.replace(">2<", ">3<"))
    window = types.WindowClientCapabilities(show_document=types.ShowDocumentClientCapabilities(True))
    async with editing(project.folder, window=window) as editor:
        client, asked, edits = editor.client, [], []

        @client.feature(types.WINDOW_SHOW_MESSAGE_REQUEST)
        def choose_the_last(params):
            asked.append([each.title for each in params.actions])
            return params.actions[-1]

        @client.feature(types.WORKSPACE_APPLY_EDIT)
        def apply(params):
            edits.append(params.edit)
            return types.ApplyWorkspaceEditResult(True)

        editor.open("doc.xml")
        assert await run(editor, "hedgerow.recordVersion", "Dearer") == ["Recorded version 2."]
        assert await run(editor, "hedgerow.recordVersion") == ["The file is the same as its last version."]

        editor.replace("doc.xml", "<shop>", "<shop><new/>")
        assert "Save the file first" in (await run(editor, "hedgerow.recordVersion"))[0]
        assert "Not recorded yet." in await hover(editor, "<new")
        assert "Since version 0" in await hover(editor, "<item id='a'")
        story = await hover(editor, "<item id='b'")
        assert "Since version 1" in story and r"More \*items\*); `price` changed in 2." in story

        await run(editor, "hedgerow.showVersions")
        assert [title[0] for title in asked[0]] == ["2", "1", "0"] and asked[0][0].endswith("Dearer")
        assert editor.result("doc.xml", edits[0]) == FIRST

        await run(editor, "hedgerow.openVersion", 1)
        (copy,) = project.folder.parent.glob("cache-*/versions/*/doc.v1.xml")
        assert [each.uri for each in client.shown_documents] == [copy.as_uri()]
        assert copy.read_text() == SECOND and not copy.stat().st_mode & 0o222
        assert "it has no version 9" in (await run(editor, "hedgerow.restoreVersion", "9"))[0]


async def test_a_save_records_a_version_if_that_is_set(project):
    history = History(project).add(FIRST)
    history.file.write_text(SECOND)
    async with editing(
        project.folder, options={"settings": {"hedgerow": {"history": {"recordOnSave": True}}}}
    ) as editor:
        editor.open("doc.xml")
        editor.client.text_document_did_save(types.DidSaveTextDocumentParams(editor.document("doc.xml")))
        async with asyncio.timeout(60):
            while 'now="1"' not in history.path.read_text():
                await asyncio.sleep(0.02)
    assert history.show(1).decode() == SECOND


async def test_run_and_record(project):
    history = History(project).add(FIRST)
    project.write("#- u.xqu\ndelete node //price")
    async with editing(project.folder) as editor:
        editor.open("u.xqu")
        lenses = await editor.client.text_document_code_lens_async(types.CodeLensParams(editor.document("u.xqu")))
        (command,) = (each.command for each in lenses if each.command.title == "Run and record…")
        await editor.client.workspace_execute_command_async(
            types.ExecuteCommandParams(command.command, command.arguments)
        )
    assert history.file.read_text() == history.show(1).decode() == FIRST.replace("<price>1</price>", "")
