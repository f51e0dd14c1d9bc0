import asyncio

import pytest
from lsprotocol import types

from tests import shop
from tests.lsp.editor import PATIENCE, editing
from tests.web import serving

BOOK = """
    #- book.dtd
    <!ELEMENT book (title)>
    <!ELEMENT title (#PCDATA)>
    #- book.xml
    <!DOCTYPE book SYSTEM "book.dtd">
    <book><!-- é😀\u2028\x85 --><titel>é😀</titel></book>
"""
MISSPELT = [("valid/unknown-element", "titel")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
async def test_see_an_error_its_explanation_and_its_fix_then_type(project, encoding):
    project.write(BOOK)
    async with editing(project.folder, encoding) as editor:
        editor.open("book.xml")
        (diagnostic,) = await editor.diagnostics("book.xml")
        column = {"utf-8": 27, "utf-16": 21, "utf-32": 20}[encoding]
        assert (diagnostic.range.start.line, diagnostic.range.start.character) == (1, column)
        assert diagnostic.related_information[0].location.uri == editor.uri("book.dtd")
        hover = await editor.client.text_document_hover_async(
            types.HoverParams(editor.document("book.xml"), diagnostic.range.start)
        )
        assert "The schema has no element of this name" in hover.contents.value

        first, *others = await editor.actions("book.xml", "titel")
        assert (first.title, first.is_preferred) == ("Rename <titel> to <title>", True)
        assert editor.result("book.xml", first.edit) == editor.texts["book.xml"].replace("titel", "title")
        assert not any(each.is_preferred or each.command for each in others)

        editor.replace("book.xml", "<titel>", "<title>")
        assert await editor.next_marks("book.xml") == [("syntax/mismatched-end-tag", "titel")]
        editor.replace("book.xml", "</titel>", "</title>")
        assert await editor.next_marks("book.xml") == []


async def test_a_dtd_that_is_edited_closed_or_changed_on_disk_rechecks_its_documents(project):
    project.write(BOOK)
    watching = types.DidChangeWatchedFilesClientCapabilities(dynamic_registration=True)
    workspace = types.WorkspaceClientCapabilities(did_change_watched_files=watching)
    async with editing(project.folder, workspace=workspace) as editor:
        (registration,) = await asyncio.wait_for(editor.published["registrations"].get(), PATIENCE)
        assert "dtd" in registration.register_options["watchers"][0]["globPattern"]
        editor.open("book.xml")
        assert await editor.next_marks("book.xml") == MISSPELT
        editor.open("book.dtd")
        assert await editor.next_marks("book.xml") == MISSPELT

        editor.replace("book.dtd", "(title)>", "(titel)><!ELEMENT titel ANY>")
        assert await editor.next_marks("book.xml") == []
        editor.replace("book.dtd", "ANY", "AN")
        assert await editor.next_marks("book.dtd") == [("syntax/dtd", "AN")]
        assert await editor.next_marks("book.xml") == [("syntax/dtd", '"book.dtd"')]
        editor.client.text_document_did_close(types.DidCloseTextDocumentParams(editor.document("book.dtd")))
        assert (await editor.next_marks("book.xml"), await editor.diagnostics("book.dtd")) == (MISSPELT, [])

        project.write("#- book.dtd\n<!ELEMENT book ANY><!ELEMENT titel ANY>")
        event = types.FileEvent(editor.uri("book.dtd"), types.FileChangeType.Changed)
        editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([event]))
        assert await editor.next_marks("book.xml") == []


async def test_a_client_that_pulls_gets_no_more_pushes(project):
    project.write(BOOK)
    pulling = types.TextDocumentClientCapabilities(diagnostic=types.DiagnosticClientCapabilities())
    async with editing(project.folder, text_document=pulling) as editor:
        editor.open("book.xml")
        assert await editor.next_marks("book.xml") == MISSPELT
        params = types.DocumentDiagnosticParams(editor.document("book.xml"))
        assert editor.marks("book.xml", (await editor.client.text_document_diagnostic_async(params)).items) == MISSPELT
        assert await editor.diagnostics("book.xml") == []
        editor.replace("book.xml", "<titel>é😀</titel>", "<title/>")
        assert not (await editor.client.text_document_diagnostic_async(params)).items
        assert editor.published[editor.uri("book.xml")].empty()


SETTINGS = {"xml": {"fileAssociations": [{"pattern": "*.xml", "systemId": "book.dtd"}]}}


@pytest.mark.parametrize("way", ["initialization", "notification", "request"])
async def test_settings_are_honoured_however_they_come(project, way):
    project.write(BOOK)
    how = {
        "initialization": {"options": {"settings": SETTINGS}},
        "request": {"configuration": SETTINGS, "workspace": types.WorkspaceClientCapabilities(configuration=True)},
    }
    async with editing(project.folder, **how.get(way, {})) as editor:
        editor.open("plain.xml", "<book><titel/></book>")
        if way == "notification":
            assert await editor.next_marks("plain.xml") == [("valid/no-schema", "book")]
            editor.client.workspace_did_change_configuration(types.DidChangeConfigurationParams(SETTINGS))
        assert await editor.next_marks("plain.xml") == MISSPELT


async def test_an_editors_text_is_already_decoded_and_may_be_unsaved_or_sent_whole(project):
    async with editing(project.folder, options={"settings": {"xml.validation.noGrammar": "ignore"}}) as editor:
        editor.open("untitled:1", '\ufeff<?xml version="1.0" encoding="UTF-16"?><r/>')
        assert await editor.diagnostics("untitled:1") == []
        editor.texts["untitled:1"] = "<r>&</r>"
        editor.change("untitled:1", types.TextDocumentContentChangeWholeDocument("<r>&</r>"))
        assert await editor.next_marks("untitled:1") == [("syntax/stray-ampersand", "&")]


async def test_a_large_file_and_one_past_a_limit_do_not_hold_up_the_others(project):
    project.write(BOOK)
    large = shop.write(project.folder, "dtd", shop.document("dtd", 200_000))
    async with editing(project.folder) as editor:
        editor.open(large.name)
        editor.open("deep.xml", "<!DOCTYPE a [<!ELEMENT a ANY>]>" + "<a>" * 6000 + "</a>" * 6000)
        editor.open("book.xml")
        assert await editor.next_marks("book.xml") == MISSPELT
        assert editor.published[large.as_uri()].empty()
        assert await editor.next_marks("deep.xml") == [("limit/depth", "a")]
        editor.replace(large.name, "<title>Shop</title>", "<titel>Shop</titel>")
        assert await editor.next_marks(large.name) == MISSPELT


async def test_download_on_request_then_refresh(project):
    pages = {"/r.dtd": "<!ELEMENT r EMPTY>"}
    with serving(pages) as (address, requests):
        async with editing(project.folder) as editor:
            editor.open("doc.xml", f'<!DOCTYPE r SYSTEM "{address}/r.dtd"><r>x</r>')
            assert [each.code for each in await editor.diagnostics("doc.xml")] == ["schema/remote"]
            (action,) = await editor.actions("doc.xml", "http")
            assert (action.title, requests) == ("Download and cache", [])
            run = editor.client.workspace_execute_command_async
            await run(types.ExecuteCommandParams(action.command.command, action.command.arguments))
            assert await editor.next_marks("doc.xml") == [("valid/text-not-allowed", "x")]
            pages["/r.dtd"] = "<!ELEMENT r ANY>"
            await run(types.ExecuteCommandParams("hedgerow.refreshSchemas"))
            assert await editor.diagnostics("doc.xml") == []


@pytest.mark.parametrize("resolves", [False, True])
async def test_fix_all_has_its_edit_unless_the_client_can_resolve_it(project, resolves):
    project.write(BOOK)
    support = types.ClientCodeActionResolveOptions(["edit"]) if resolves else None
    capabilities = types.TextDocumentClientCapabilities(
        code_action=types.CodeActionClientCapabilities(resolve_support=support)
    )
    async with editing(project.folder, text_document=capabilities) as editor:
        editor.open("book.xml")
        (action,) = await editor.actions("book.xml", "<", only=["source.fixAll"])
        assert (action.edit is None) == resolves
        action = await editor.client.code_action_resolve_async(action) if resolves else action
        assert editor.result("book.xml", action.edit) == editor.texts["book.xml"].replace("titel", "title")


async def test_more_corrections_are_listed_by_cost(project):
    async with editing(project.folder, options={"clientCommands": ["hedgerow.moreCorrections"]}) as editor:
        editor.open("doc.xml", "<!DOCTYPE r [<!ELEMENT r (a, b?)><!ELEMENT a EMPTY><!ELEMENT b EMPTY>]><r/>")
        (more,) = [each for each in await editor.actions("doc.xml", "r/>") if each.title == "More corrections…"]
        found = await editor.client.protocol.send_request_async("hedgerow/corrections", more.command.arguments[0])
        assert (found.version, found.complete) == (1, True)
        assert [(each.cost, each.title) for each in found.corrections] == [
            (1, "Insert <a> in <r>"),
            (2, "Insert <a> in <r>; insert <b> in <r>"),
        ]


async def test_schematron_runs_behind_the_grammar_in_a_large_file(project):
    project.write("""
        #- s.sch
        <schema xmlns="http://purl.oclc.org/dsdl/schematron">
          <pattern><rule context="r"><assert test="@id">needs an id</assert></rule></pattern>
        </schema>
    """)
    async with editing(project.folder) as editor:
        editor.open("doc.xml", '<?xml-model href="s.sch"?><r>' + "<a/>" * 20_000 + "</r>")
        assert await editor.diagnostics("doc.xml") == []
        assert [each.message for each in await editor.diagnostics("doc.xml")] == ["needs an id"]
        editor.replace("doc.xml", "<r>", '<r id="x">')
        await editor.diagnostics("doc.xml")
        assert await editor.diagnostics("doc.xml") == []
