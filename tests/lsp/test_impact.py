"""The impact analysis and "Run on…" through the real server, with a client that has only plain LSP."""

import asyncio
import shutil
import sys
from pathlib import Path

from lsprotocol import types
from pygls.uris import to_fs_path

from tests.lsp.editor import PATIENCE, editing

EXAMPLE = Path(__file__).parents[2] / "docs/examples/bibliography"
RULES = "bibliography.xrules"
WINDOW = types.WindowClientCapabilities(show_document=types.ShowDocumentClientCapabilities(support=True))


async def run(editor, name, at, title, *more):
    (action,) = (each for each in await editor.actions(name, at) if each.title == title)
    params = types.ExecuteCommandParams(action.command.command, [*action.command.arguments, *more])
    return await editor.client.workspace_execute_command_async(params)


def shown(editor):
    return Path(to_fs_path(editor.client.shown_documents[-1].uri)).read_text()


async def test_lenses_hovers_actions_and_assertions(tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    async with editing(tmp_path, window=WINDOW) as editor:
        editor.open(RULES)
        lenses = await editor.client.text_document_code_lens_async(types.CodeLensParams(editor.document(RULES)))
        titles = {editor.texts[RULES][slice(*editor.offsets(RULES, e.range))]: e.command.title for e in lenses}
        assert titles["purge"] == "changes 1 of 3 views, may break 0 of 1 rule"
        assert titles["thesis-title"] == "may be broken by 1 of 3 updates"

        position = editor.position(RULES, editor.texts[RULES].index("fix-titles"))
        hover = await editor.client.text_document_hover_async(types.HoverParams(editor.document(RULES), position))
        assert "never both" in hover.contents.value

        assert "purge and unreviewed: conflict" in await run(editor, RULES, "purge.xqu", "Check impact")
        assert "-       <reviewer>" in shown(editor)

        editor.open("bibliography.xml")
        answer = await run(editor, "bibliography.xml", "reviewer>", "What depends on this element?")
        assert answer.startswith("<reviewer> is read by 1 view and 0 rules")

        editor.replace(RULES, "assert fix-titles", "assert retitle")
        while not (marks := await editor.next_marks(RULES)):
            pass
        assert marks == [("impact/conflict", "thesis-title")]


# A server in which no search ends until a file exists. Meanwhile it spends steps, as a long search does.
HELD = """
import runpy, sys, time
from pathlib import Path
from hedgerow.independence.search import Search

folder, find = Path(sys.argv.pop(1)), Search.find

def held(search, *arguments):
    while not (folder / "released").exists():
        (folder / "searching").touch()
        search._budget.left += 1000
        search._budget.spend(1000)
        time.sleep(0.005)
    return find(search, *arguments)

Search.find = held
runpy.run_module("hedgerow_server", run_name="__main__")
"""


async def test_requests_and_quick_diagnostics_do_not_wait_for_the_analysis(tmp_path, monkeypatch):
    folder = shutil.copytree(EXAMPLE, tmp_path / "project")
    monkeypatch.setattr("tests.lsp.editor.HEDGEROW", [sys.executable, "-c", HELD, str(tmp_path)])

    async def searching():
        (tmp_path / "searching").unlink(missing_ok=True)
        while not (tmp_path / "searching").exists():
            await asyncio.sleep(0.01)

    async with editing(folder) as editor, asyncio.timeout(PATIENCE):
        try:
            editor.open(RULES, (folder / RULES).read_text().replace("assert fix-titles", "assert retitle"))
            await searching()
            params = types.CompletionParams(editor.document(RULES), editor.position(RULES, len(editor.texts[RULES])))
            assert "view" in [each.label for each in (await editor.client.text_document_completion_async(params)).items]

            await searching()
            editor.replace(RULES, "assert retitle", "key titles: //article with title\nassert retitle")
            assert [text for _, text in await editor.next_marks(RULES)] == ["with"]

            await searching()
            lenses = asyncio.ensure_future(
                editor.client.text_document_code_lens_async(types.CodeLensParams(editor.document(RULES)))
            )
            editor.open("bibliography.xml", (folder / "bibliography.xml").read_text().replace("<bib>", "<bib><x/>"))
            assert ("valid/unknown-element", "x") in await editor.next_marks("bibliography.xml")
            assert not lenses.done()
        finally:
            (tmp_path / "released").touch()
        assert ("impact/conflict", "thesis-title") in await editor.next_marks(RULES)
        assert await lenses


async def test_run_on_previews_an_update_and_applies_it_when_told_to(tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    async with editing(tmp_path, window=WINDOW, workspace=types.WorkspaceClientCapabilities(apply_edit=True)) as editor:
        edits = asyncio.Queue()
        editor.client.protocol.fm.features.pop(types.WORKSPACE_APPLY_EDIT, None)

        @editor.client.feature(types.WINDOW_SHOW_MESSAGE_REQUEST)
        def choose(params):
            return params.actions[0]

        @editor.client.feature(types.WORKSPACE_APPLY_EDIT)
        def apply(params):
            edits.put_nowait(params.edit)
            return types.ApplyWorkspaceEditResult(True)

        for name in ("bibliography.xml", "purge.xqu", "unreviewed.xq"):
            editor.open(name)
        updated = await run(editor, "purge.xqu", "delete", "Run on…")
        assert "-    <reviewer>Ada Thorn</reviewer>" in shown(editor)
        assert "<reviewer>" not in updated
        assert editor.result("bibliography.xml", edits.get_nowait()) == updated

        editor.open("other.xml", "<bib><thesis><title>T</title></thesis></bib>")
        assert await run(editor, "unreviewed.xq", "for", "Run on…", editor.uri("other.xml")) == "<waiting>T</waiting>"
