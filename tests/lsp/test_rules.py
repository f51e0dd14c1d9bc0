"""Rules through the real server."""

import shutil
from pathlib import Path

import pytest
from lsprotocol import types

from tests.lsp.editor import editing

CONFLICT = [("rule/conflict", "25.40")]


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).parents[2] / "docs/examples/shop", tmp_path / "shop")


async def test_a_violation_has_a_hover_and_fixes_and_follows_edits_to_its_rule(folder):
    async with editing(folder) as editor:
        editor.open("shop.xml")
        (diagnostic,) = await editor.diagnostics("shop.xml")
        assert editor.marks("shop.xml", [diagnostic]) == CONFLICT
        assert [each.location.range.start.line + 1 for each in diagnostic.related_information] == [7, 11, 10]

        where = types.HoverParams(editor.document("shop.xml"), diagnostic.range.start)
        assert "Every customer pays the same" in (await editor.client.text_document_hover_async(where)).contents.value
        text = editor.texts["shop.xml"]
        first, second = (await editor.actions("shop.xml", "25.40", ["quickfix"]))[:2]
        assert editor.result("shop.xml", first.edit) == text.replace("25.40", "24.50")
        assert editor.result("shop.xml", second.edit) == text.replace("24.50", "25.40")
        (filling,) = await editor.actions("shop.xml", "<count>1</count></line>", ["quickfix"])
        assert "<count>1</count><price>2.80</price></line>" in editor.result("shop.xml", filling.edit)

        editor.open("shop.xrules")
        assert await editor.next_marks("shop.xrules") == []
        assert await editor.next_marks("shop.xml") == CONFLICT
        editor.replace("shop.xrules", "by @number", "bye @number")
        assert await editor.next_marks("shop.xrules") == [("rule/syntax", "bye")]
        assert await editor.next_marks("shop.xml") == [("rule/faulty-file", "shop.xrules"), *CONFLICT]


async def test_questions_about_a_rules_file_are_code_actions(folder):
    (folder / "new.xrules").write_text("fd local in /shop/order: line/sku -> line/price\n")
    async with editing(folder) as editor:
        editor.open("shop.xrules", (folder / "shop.xrules").read_text() + (folder / "new.xrules").read_text())
        (faded,) = await editor.diagnostics("shop.xrules")
        assert (faded.message, list(faded.tags)) == ("This follows from one-price", [types.DiagnosticTag.Unnecessary])
        answers = {}
        for action in await editor.actions("shop.xrules", "fd local", ["source"]):
            if action.command is None:
                assert editor.result("shop.xrules", action.edit) == (folder / "shop.xrules").read_text()
            else:
                request = types.ExecuteCommandParams(action.command.command, action.command.arguments)
                answers[request.command] = await editor.client.workspace_execute_command_async(request)
        assert answers["hedgerow.explainRule"].startswith("Implied: fd local")
        assert "  line/price\n" in answers["hedgerow.showClosure"]
        assert answers["hedgerow.compareRules"].startswith("shop.xrules is stronger than new.xrules.")
        assert "# Dropped one-price of shop.xrules" in answers["hedgerow.integrateRules"]
