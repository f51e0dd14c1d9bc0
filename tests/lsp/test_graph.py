"""Path rules, queries and the map, through the real server."""

from tests.graph.samples import BIB, CITED
from tests.lsp.test_features import Editor

WHOLE = {"start": {"line": 0, "character": 0}, "end": {"line": 9, "character": 0}}


def test_a_document_with_rules(project):
    project.write(f"#- r.xrules\n{CITED}query cites($a, $b): $a in //article, $b in $a/@cites=>*\n")
    with Editor([project.folder]) as editor:
        editor.open("#- bib.xml\n" + BIB.replace("<bib>", '<?xml-model href="r.xrules"?><bib>'))
        assert editor.diagnostics(editor.uri, bool) == ["rule/outside-path"]
        bib = editor.place["textDocument"]
        assert 'data-path="/bib/book"' in editor.request("hedgerow/map", textDocument=bib)["svg"]
        extent = editor.request("hedgerow/extent", textDocument=bib, path="/bib/article")
        assert (extent["total"], extent["ranges"][1]["start"]) == (2, {"line": 3, "character": 3})

        def first_lens(document):
            command = editor.request("textDocument/codeLens", textDocument=document)[0]["command"]
            table = editor.request(
                "workspace/executeCommand", command=command["command"], arguments=command["arguments"]
            )
            return command["title"], table

        title, table = first_lens(bib)
        assert (title, table["rows"][0][0]["text"]) == ("1 reference", "/bib/article[2]/@cites 'a1'")

        editor.open("#- r.xrules\n" + (project.folder / "r.xrules").read_text())
        rules = editor.place["textDocument"]
        title, table = first_lens(rules)
        assert (title, table["columns"], table["note"]) == ("Run", ["$a", "$b"], "3 rows in bib.xml.")
        assert table["rows"][1][1]["uri"] == bib["uri"]
        hints = editor.request("textDocument/inlayHint", textDocument=rules, range=WHOLE)
        assert [each["label"] for each in hints] == ["3 nodes", "2 nodes", "2 nodes", "3 nodes"]
        assert editor.request("hedgerow/map", textDocument=rules)["message"] == "This works in XML documents only."


def test_the_references_setting_knows_lists_prefixes_and_several_targets(project):
    expressions = [{"from": "@to", "to": "a/@name"}, {"from": "@to", "to": "b/@name"}]
    references = [{"pattern": "*.xml", "prefix": "#", "multiple": True, "expressions": expressions}]
    with Editor([project.folder], settings={None: {"xml": {"references": references}}}) as editor:
        editor.open('<r><a name="one"/><b name="two"/><c to="#one #$0two #lost"/></r>')
        assert editor.diagnostics(editor.uri, lambda codes: len(codes) > 1).count("rule/dangling-link") == 1
        [target] = editor.ask("definition")
        assert target["range"]["start"]["character"] == editor.text.index("two")
