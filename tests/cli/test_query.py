import json

import pytest

SHOP = """
#- shop.xml
<!DOCTYPE shop [<!ATTLIST book id ID #REQUIRED next IDREF #IMPLIED>]>
<shop>
  <book id="a" next="b"><price>40</price></book>
  <book id="b"><price>5</price></book>
</shop>
"""


def test_items_are_printed_one_a_line(project):
    project.write(SHOP)
    done = project.run("query", "//book[price > 30]/(@next=>book)*/price, count(//book)", "shop.xml")
    assert (done.exit_code, done.stdout) == (0, "<price>40</price>\n<price>5</price>\n2\n")


def test_a_folder_gives_places_and_goes_on_past_a_broken_file(project):
    project.write("#- d/a.xml\n<r><b></r>\n#- d/b.xml\n<r>\n<b/></r>\n#- d/r.dtd\n<!ELEMENT r ANY>\n")
    done = project.run("query", "//b, 1", "d")
    assert (done.exit_code, done.stdout) == (1, "d/b.xml:2: <b/>\nd/b.xml: 1\n")
    assert "d/a.xml:1:" in done.stderr


def test_json(project):
    project.write(SHOP)
    done = project.run("query", "//book[2]/@id, <n>1</n>", "shop.xml", "--format", "json")
    assert json.loads(done.stdout)["rows"] == [
        [{"file": "shop.xml", "line": 4, "path": "/shop/book[2]/@id", "value": "b"}],
        [{"file": "shop.xml", "line": None, "path": None, "value": "1", "xml": "<n>1</n>"}],
    ]


def test_a_query_file_with_a_variable_and_another_document(project):
    project.write(SHOP + "#- q/rate.xml\n<rate>2</rate>\n")
    project.write(
        "#- q/q.xq\ndeclare variable $least as xs:integer external;\n//price[. > $least] * doc('rate.xml')/rate"
    )
    assert project.run("query", "q/q.xq", "shop.xml", "--var", "least=10").stdout == "80\n"


def test_doc_reads_only_the_workspace(project):
    project.write("#- outside.xml\n<secret/>\n#- work/doc.xml\n<r/>")
    project.folder /= "work"
    done = project.run("query", "doc('../outside.xml')", "doc.xml")
    assert (done.exit_code, done.stdout) == (1, "")
    assert "outside the workspace" in done.stderr


def test_namespaces(project):
    project.write("#- q.xq\n/r/a\n#- doc.xml\n<r xmlns='u'><a/></r>")
    assert project.run("query", "/r/a", "doc.xml").stdout == '<a xmlns="u"/>\n'
    assert project.run("query", "count(/p:r/a)", "doc.xml", "--namespace", "p=u").stdout == "0\n"
    assert 'declare default element namespace "u";' in project.run("query", "q.xq", "doc.xml").stderr


def test_a_function_can_recurse_a_thousand_times(project):
    project.write("<r/>")
    query = "declare function local:f($n) { if ($n = 0) then 0 else 1 + local:f($n - 1) }; local:f(1000)"
    assert project.run("query", query, "doc.xml").stdout == "1000\n"


@pytest.mark.parametrize(
    ("query", "status", "message"),
    [
        ("\n//book[", 1, "q.xq:2:7: error query/syntax: Expected an expression"),
        ("//@next=>book", 1, "q.xq:1:8: error query/syntax: The step '=>' is not XQuery"),
        ("cuont(//book)", 1, "q.xq:1:1: error query/name: There is no function cuont(); did you mean count()?"),
        ("1,\n//price + 1", 1, "q.xq:2:1: error query/type: Each side of '+' must be one value, not 2 items"),
        ("current-date()", 2, "q.xq:1:1: info query/not-analysed"),
        ("delete node //book", 2, "run it with 'hedgerow update'"),
    ],
)
def test_errors_say_where_and_why(project, query, status, message):
    project.write(f"{SHOP}#- q.xq\n{query}")
    done = project.run("query", "q.xq", "shop.xml")
    assert (done.exit_code, done.stdout) == (status, "")
    assert message in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.xq", "shop.xml"], "'missing.xq' cannot be read"),
        (["/", "missing.xml"], "'missing.xml' cannot be read"),
        (["/", "shop.dtd"], "'shop.dtd' is not an XML document"),
        (["/", "shop.xml", "--var", "x"], "NAME=VALUE"),
    ],
)
def test_it_cannot_run(project, arguments, message):
    project.write(SHOP + "#- shop.dtd\n<!ELEMENT shop ANY>")
    done = project.run("query", *arguments)
    assert done.exit_code == 2
    assert message in done.stderr
