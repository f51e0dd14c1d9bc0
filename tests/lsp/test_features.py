"""Each editor feature once, through the real server."""

import json
import os
import subprocess
import threading
from queue import Queue

import pytest

from hedgerow.text.buffer import Buffer, Unit
from hedgerow.text.edits import Edit, edited_text
from tests import shop
from tests.assist.asking import ITEM
from tests.fixtures import HEDGEROW, Project

CAPABILITIES = {
    "textDocument": {
        "completion": {"completionItem": {"snippetSupport": True, "resolveSupport": {"properties": ["documentation"]}}},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": True},
    },
    "workspace": {"configuration": True, "workspaceFolders": True, "applyEdit": True},
}
HEAD = '<!DOCTYPE shop SYSTEM "shop.dtd">\n<shop><title>😀</title>'


class Editor:
    """A client that keeps one file's text, and answers the server's requests."""

    def __init__(self, folders, capabilities=CAPABILITIES, settings=None):
        environment = os.environ | {"XML_CATALOG_FILES": "", "HEDGEROW_CACHE": str(folders[0] / ".cache")}
        self.process = subprocess.Popen(
            [*HEDGEROW, "serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
        )
        self.project, self.settings = Project(folders[0]), settings or {}
        self.inbox, self.count, self.published = Queue(), 0, {}
        threading.Thread(target=self._read, daemon=True).start()
        named = [{"uri": each.as_uri(), "name": each.name} for each in folders]
        self.request("initialize", capabilities=capabilities, workspaceFolders=named)
        self.send(method="initialized", params={})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def _read(self):
        while header := self.process.stdout.readline():
            while self.process.stdout.readline().strip():
                pass
            self.inbox.put(json.loads(self.process.stdout.read(int(header.split(b":")[1]))))

    def send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def step(self):
        message = self.inbox.get(timeout=60)
        params = message.get("params")
        match message.get("method"):
            case "textDocument/publishDiagnostics":
                self.published[params["uri"]] = [each["code"] for each in params["diagnostics"]]
            case "workspace/configuration":
                found = [self.settings.get(each.get("scopeUri"), {}).get(each["section"]) for each in params["items"]]
                self.send(id=message["id"], result=found)
            case "workspace/applyEdit":
                self.text = self.applied(params["edit"]["changes"][self.uri])
                self.send(id=message["id"], result={"applied": True})
            case "window/showMessageRequest":
                self.send(id=message["id"], result=params["actions"][0])
        return message

    def start(self, method, **params):
        self.count += 1
        self.send(id=self.count, method=method, params=params)
        return self.count

    def answer(self, number):
        while (message := self.step()).get("id") != number or "method" in message:
            pass
        return message.get("error") or message.get("result")

    def request(self, method, **params):
        return self.answer(self.start(method, **params))

    def diagnostics(self, uri, until=lambda codes: True):
        while uri not in self.published or not until(self.published[uri]):
            self.step()
        return self.published[uri]

    def open(self, fixture):
        path = self.project.write(fixture)
        self.uri, self.text = path.as_uri(), path.read_text(encoding="utf-8")
        line, character = Buffer(self.text).position(self.project.cursor or 0, Unit.UTF16)
        self.place = {"textDocument": {"uri": self.uri}, "position": {"line": line, "character": character}}
        item = {"uri": self.uri, "languageId": "xml", "version": 1, "text": self.text}
        self.send(method="textDocument/didOpen", params={"textDocument": item})

    def ask(self, feature, **more):
        return self.request(feature if "/" in feature else f"textDocument/{feature}", **self.place, **more)

    def run(self, command, *arguments):
        return self.request("workspace/executeCommand", command=command, arguments=arguments)

    def configure(self, settings):
        self.send(method="workspace/didChangeConfiguration", params={"settings": settings})

    def offsets(self, range_):
        return [Buffer(self.text).offset(*range_[side].values(), Unit.UTF16) for side in ("start", "end")]

    def covered(self, range_):
        return self.text[slice(*self.offsets(range_))]

    def applied(self, edits):
        return edited_text(Buffer(self.text), [Edit(*self.offsets(each["range"]), each["newText"]) for each in edits])


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workspace")
    (folder / "shop.dtd").write_text(shop.DTD.replace("<!ELEMENT item", "<!-- For sale. --><!ELEMENT item"))
    with Editor([folder]) as running:
        yield running


def test_completion_with_documentation_on_demand(editor):
    editor.open(HEAD + "<i$0</shop>")
    item = editor.ask("completion")["items"][0]
    assert editor.applied([item["textEdit"]]).endswith(
        '<item id="$1"><name>$2</name><price>$3</price><stock>$4</stock></item></shop>'
    )
    assert editor.request("completionItem/resolve", **item)["documentation"]["value"].startswith("For sale")


def test_a_completion_outlives_the_keys_that_follow_it(editor):
    editor.open(shop.document("dtd", 2_000).replace("</shop>", "<$0</shop>"))
    request = editor.start("textDocument/completion", **editor.place)
    here = {"start": editor.place["position"], "end": editor.place["position"]}
    change = {"textDocument": {"uri": editor.uri, "version": 2}, "contentChanges": [{"range": here, "text": "it"}]}
    editor.send(method="textDocument/didChange", params=change)
    item = editor.answer(request)["items"][0]
    assert (item["label"], item["textEdit"]["range"]) == ("item", here)


def test_closing_and_matching_tags(editor):
    editor.open(HEAD + "<item>$0</shop>")
    assert editor.ask("xml/closeTag") == {"snippet": "$0</item>"}
    editor.open("<a$0b></ab>")
    assert editor.ask("xml/matchingTagPosition") == {"line": 0, "character": 7}


def test_hover_and_navigation(editor):
    editor.open(HEAD + f'<it$0em id="a">{ITEM}</item><</shop>')
    assert "For sale" in editor.ask("hover")["contents"]["value"]
    for feature in ("definition", "typeDefinition"):
        [target] = editor.ask(feature)
        assert target["uri"].endswith("shop.dtd") and target["range"]["start"]["line"] == 2
    assert len(editor.ask("references", context={"includeDeclaration": True})) == 2
    assert [editor.covered(each["range"]) for each in editor.ask("documentHighlight")] == ["item", "item"]
    assert list(map(editor.covered, editor.ask("linkedEditingRange")["ranges"])) == ["item", "item"]
    [selection] = editor.ask("selectionRange", positions=[editor.place["position"]])
    assert editor.covered(selection["parent"]["range"]) == '<item id="a">'


def test_rename(editor):
    editor.open(HEAD + f'<item id="$0a" see="a">{ITEM}</item></shop>')
    assert editor.covered(editor.ask("prepareRename")) == "a"
    assert 'id="b" see="b"' in editor.applied(editor.ask("rename", newName="b")["changes"][editor.uri])
    assert "cannot be an ID" in editor.ask("rename", newName="1 2")["message"]


def test_what_is_asked_about_the_whole_file(editor):
    editor.open(HEAD + '\n<item id="apple" fill="#f00">\n<name/>\n</item></shop>')
    [root] = editor.ask("documentSymbol")
    assert [(each["name"], each["detail"]) for each in root["children"]] == [("title", "😀"), ("item", "apple")]
    assert {"startLine": 2, "endLine": 3} in editor.ask("foldingRange")
    assert editor.ask("documentLink")[0]["target"].endswith("/shop.dtd")
    [colour] = editor.ask("documentColor")
    assert editor.ask("colorPresentation", **colour) == [{"label": "#ff0000"}]
    assert [each["name"] for each in editor.request("workspace/symbol", query="p")] == ["shop", "price", "apple"]


def test_an_outline_gives_way_to_other_requests_and_to_newer_text(editor):
    editor.open(shop.document("dtd", 2_000))
    outline = editor.start("textDocument/documentSymbol", **editor.place)
    editor.ask("hover")
    assert len(editor.answer(outline)[0]["children"]) == 2_001
    outline = editor.start("textDocument/documentSymbol", **editor.place)
    change = {"textDocument": {"uri": editor.uri, "version": 2}, "contentChanges": [{"text": "<r/>"}]}
    editor.send(method="textDocument/didChange", params=change)
    assert editor.answer(outline)["code"] == -32801


def test_formatting_follows_the_settings_without_a_restart(editor):
    editor.open("<r>\n<a/>\n<b/></r>")
    options = {"tabSize": 4, "insertSpaces": True}
    assert editor.applied(editor.ask("formatting", options=options)) == "<r>\n    <a/>\n    <b/>\n</r>"
    line = {"start": {"line": 1, "character": 0}, "end": {"line": 1, "character": 4}}
    editor.configure({"xml": {"format": {"spaceBeforeEmptyCloseTag": True}}})
    assert editor.applied(editor.ask("rangeFormatting", options=options, range=line)) == "<r>\n    <a />\n<b/></r>"
    editor.configure({"xml": {"format.enabled": False}})
    assert editor.ask("formatting", options=options) is None
    editor.configure({"xml": {"format.enabled": True}})


def test_lenses_count_references_if_asked_to(editor):
    editor.open("#- lenses/s.rnc\nstart = a\na = element a { a? }")
    assert editor.ask("codeLens") == []
    editor.configure({"xml": {"codeLens": {"enabled": True}}})
    assert [each["command"]["title"] for each in editor.ask("codeLens")] == ["2 references"]


def test_references_that_a_setting_declares_are_checked_completed_and_renamed(editor):
    references = [{"pattern": "links/*.xml", "expressions": [{"from": "link/@to", "to": "@name"}]}]
    editor.configure({"xml": {"references": references, "validation": {"noGrammar": "ignore"}}})
    editor.open('#- links/a.xml\n<r><a name="one"/><link to="$0one"/><link to="none"/></r>')
    assert [code.partition("/")[0] for code in editor.diagnostics(editor.uri)] == ["rule"]
    assert "one" in [each["label"] for each in editor.ask("completion")["items"]]
    assert editor.applied(editor.ask("rename", newName="two")["changes"][editor.uri]).count('"two"') == 2
    editor.configure({"xml": {"references": []}})
    assert editor.diagnostics(editor.uri, lambda codes: codes == ["valid/no-schema"])


def test_wrap_and_minify(editor):
    editor.open("<r>\n  <a/>\n</r>")
    place = editor.place | {"range": {"start": {"line": 1, "character": 0}, "end": {"line": 1, "character": 6}}}
    editor.run("hedgerow.wrap", place, "w")
    assert editor.text == "<r>\n  <w><a/></w>\n</r>"
    editor.open("<r>\n  <a/>\n</r>")
    editor.run("hedgerow.minify", editor.place)
    assert editor.text == "<r><a/></r>"


def test_binding_and_generating_a_schema(editor):
    editor.open("<s$0hop/>")
    here = {"start": editor.place["position"], "end": editor.place["position"]}
    command = editor.ask("codeAction", range=here, context={"diagnostics": []})[0]["command"]
    editor.run(command["command"], *command["arguments"])
    assert editor.text == '<!DOCTYPE shop SYSTEM "shop.dtd">\n<shop/>'
    editor.open("#- new/a.xml\n<r/>")
    editor.run("hedgerow.generateSchema", editor.place, "rnc")
    assert editor.text == '<?xml-model href="a.rnc"?>\n<r/>'
    assert "element r { empty }" in (editor.project.folder / "new/a.rnc").read_text()


def test_one_command_reports_the_invalid_file_among_unopened_ones(project):
    good = '<!DOCTYPE r SYSTEM "s.dtd"><r/>'
    bad = project.write(f"#- s.dtd\n<!ELEMENT r EMPTY>\n#- a.xml\n{good}\n#- b.xml\n<r/>\n#- c.xml\n{good[:-2]} k=''/>")
    with Editor([project.folder]) as editor:
        assert editor.run("hedgerow.checkWorkspace") == {"files": 4, "faulty": 1}
        assert editor.published == {bad.as_uri(): ["valid/unknown-attribute"]}
        bad.write_text(good)
        editor.send(method="workspace/didChangeWatchedFiles", params={"changes": [{"uri": bad.as_uri(), "type": 2}]})
        assert editor.diagnostics(bad.as_uri(), lambda codes: not codes) == []


def test_each_folder_has_its_own_settings_and_schemas(project):
    project.write("#- one/s.dtd\n<!ELEMENT a EMPTY>\n#- two/s.dtd\n<!ELEMENT b EMPTY>")
    folders = [project.folder / "one", project.folder / "two"]
    settings = {
        None: {"xml": {"fileAssociations": [{"pattern": "*.xml", "systemId": "s.dtd"}]}},
        folders[1].as_uri(): {"hedgerow": {"preferences": {"quoteStyle": "single"}}},
    }
    with Editor(folders, settings=settings) as editor:
        for name, root, quote in [("one", "a", '"'), ("two", "b", "'")]:
            editor.open(f"#- ../{name}/d.xml\n$0<{root}/>")
            assert editor.diagnostics(editor.uri) == []
            assert editor.ask("completion")["items"][0]["textEdit"]["newText"].startswith(f"<?xml version={quote}")


def test_a_plain_client_gets_text_and_a_flat_outline(project):
    project.write(f"#- shop.dtd\n{shop.DTD}")
    with Editor([project.folder], capabilities={}) as editor:
        editor.open(HEAD + "\n  <$0\n</shop>")
        item = editor.ask("completion")["items"][0]
        assert item["textEdit"]["newText"].startswith('item id="">\n    <name></name>\n') and "documentation" in item
        assert [each["name"] for each in editor.ask("documentSymbol") if "location" in each] == ["shop", "title"]
