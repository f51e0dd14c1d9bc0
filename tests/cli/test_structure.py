"""`structure`, queries on graphs, and the `rules` commands on path rules."""

import json

import pytest
from lxml import etree

from hedgerow.graph.discovery import candidates
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.graphs import graph_of
from hedgerow.workspace.opening import open_file
from tests.corpus import REAL, needs_corpus
from tests.graph.samples import BIB, CITED, COAUTHORS, COLOURS, JOURNAL, colouring, film_ring

MONDIAL = REAL / "mondial/docs/mondial-europe.xml"
XMARK = REAL / "xmark/XMark/XMarkAuction.xml"
CIRCLE = "/doc/author/(coauthor/@href=>author)*/name"
WROTE = "query wrote($art, $who): $art in //article, $who in $art/writtenBy/@href=>author"


@pytest.fixture
def run(project):
    project.write(f"#- doc.xml\n{JOURNAL}#- bib.xml\n{BIB}#- r.xrules\n{COAUTHORS}{CITED}{WROTE}\n")
    return project.run


def test_structure_lists_paths_counts_and_references(run):
    assert run("structure", "bib.xml").stdout == (
        "        1  /\n"
        "        1    bib\n"
        "        2      article\n"
        "        2        @id\n"
        "        2        @cites\n"
        "                   => /bib/article (2)\n"
        "                   => /bib/book (1)\n"
        "        2        title\n"
        "        1      book\n"
        "        1        @id\n"
        "        1        title\n"
        "\nReferences:\n"
        "  /bib/article/@cites: from schema, 3 resolved\n"
    )


@pytest.mark.parametrize("by", ["path", "dataguide", "1-index", "perfect"])
def test_each_summary_of_several_files_comes_in_each_format(run, by):
    def made(output_format):
        return run("structure", ".", "--by", by, "--format", output_format).stdout

    nodes = json.loads(made("json"))["nodes"]
    assert nodes[0] == {"id": 0, "parent": None, "path": "/", "count": 2}
    assert set(etree.fromstring(made("svg")).xpath("//@data-path")) == {each["path"] for each in nodes}
    assert made("dot").count("[label=") == made("mermaid").count('["') == len(nodes)
    assert "writtenBy" in made("text")


def test_shapes_and_differences(run, project):
    assert run("structure", "doc.xml", "--by", "shape").stdout.startswith(
        "1 of 3 /doc/author: @id, name  (doc.xml:2:4)"
    )
    project.write("#- new.xml\n" + JOURNAL.replace("<title", "<heading"))
    result = run("structure", "--diff", "doc.xml", "new.xml")
    assert (result.exit_code, result.stdout.splitlines()[::2]) == (
        1,
        ["- /doc/journal/article/title (1)", "+ /doc/journal/article/heading (1)"],
    )
    assert run("structure", "--diff", "doc.xml", "doc.xml").exit_code == 0


def test_a_dataguide_and_a_query_say_when_they_stop(project):
    project.write(
        "#- hedgerow.toml\n[limits]\nsummary_states = 100\ngraph_steps = 5000\n#- ring.xml\n" + film_ring(200)
    )
    result = project.run("structure", "ring.xml", "--by", "dataguide")
    assert "using paths that cross at most one reference" in result.stderr
    project.write("<doc><R/><B/><G/></doc>")
    result = project.run("query", colouring(30, [(n, (n + 1) % 30) for n in range(30)]), "doc.xml")
    assert result.exit_code == 3
    assert f"The {len(result.stdout.splitlines())} rows shown are correct; there may be more" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["structure", "missing.xml"], 2, "cannot be read"),
        (["structure", "broken.xml"], 1, "broken.xml:1:"),
        (["structure", "--diff", "doc.xml", "broken.xml"], 2, "broken.xml:1:"),
        (["structure", "r.xrules"], 2, "not an XML document"),
        (["structure", "--diff", "doc.xml"], 2, "exactly two"),
        (["query", "query($a): $b in //x", "doc.xml"], 1, "<expression>:1:7"),
        (["query", "//{red}a", "doc.xml"], 2, "no colour 'red'"),
        (["query", "//a", "r.xrules"], 2, "has no colours"),
        (["query", "//author[xs:integer(@id)]/@id=>*", "doc.xml"], 1, "<expression>:1:10"),
        (["query", "//writtenBy/@href=>autor", "doc.xml"], 0, "did you mean 'author'?"),
        (["query", "//autor", "doc.xml"], 0, "did you mean 'author'?"),
        (["rules", "simplify", "r.xrules", "/a[b]"], 2, "no predicates"),
        (["rules", "simplify", "r.xrules", "/a/("], 2, "PATH:1:"),
        (["rules", "simplify", "r.xrules", "/(a)+", "--bound"], 1, "no finite bound"),
    ],
)
def test_what_cannot_be_done_gets_a_message(run, project, arguments, status, message):
    project.write("#- broken.xml\n<a><b></a>")
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr


def test_queries_follow_guessed_references(run):
    assert run("query", CIRCLE.replace("*", "+"), "doc.xml").stdout == '<name id="n5"/>\n<name id="n9"/>\n'
    assert run("query", "count(//@href=>*)", "doc.xml").stdout == "2\n"
    table = "".join(f"/doc/journal/article 'n11'\t/doc/author[{n}] '{name}'\n" for n, name in ((2, "n4"), (3, "n7")))
    assert (
        run("query", WROTE, "doc.xml").stdout == run("query", "wrote", "doc.xml", "--rules", "r.xrules").stdout == table
    )
    [_, cell] = json.loads(run("query", WROTE, "doc.xml", "--format", "json").stdout)["rows"][0]
    assert cell == {"file": "doc.xml", "line": 3, "path": "/doc/author[2]", "value": ""}
    result = run("query", "query(): $a in //author, $a in $a/coauthor/@href=>*", "doc.xml")
    assert (result.exit_code, result.stdout) == (1, "no\n")


def test_a_value_cannot_drive_the_terminal_or_break_a_row(project):
    project.write('<r a="x&#9;&#10;&#155;&lt;"/>')
    assert project.run("query", "query($a): $a in //@a", "doc.xml").stdout == "/r/@a 'x\\t\\n\\x9b<'\n"


def test_a_coloured_document_is_queried_through_its_rules_file(project):
    project.write(COLOURS)
    result = project.run("query", "-n", "/{red}descendant::TCS/{red}article/{green}author", "colours.xrules")
    assert result.stdout == 'green.xml:1: <author id="ann"/>\n'


def test_implies_compare_and_cover(run, project):
    assert run("rules", "implies", "r.xrules", f"{CIRCLE} <= /doc/author/name").exit_code == 0
    result = run("rules", "implies", "r.xrules", "path: /bib/book/@cites=>* <= /bib/article")
    assert (result.exit_code, "does not follow from the path rules alone" in result.stdout) == (1, True)
    assert run("rules", "implies", "r.xrules", "path in /a: b <= c").exit_code == 3
    project.write(f"#- less.xrules\n{COAUTHORS}# Adds nothing.\npath: {CIRCLE} <= /doc/author/name\n")
    assert run("rules", "compare", "r.xrules", "less.xrules").stdout.startswith("r.xrules is stronger than less.xrules")
    assert run("rules", "cover", "less.xrules").stdout == COAUTHORS
    project.write(f"#- linked.xrules\n{COAUTHORS}link: //@href to //@id\n")
    assert run("rules", "compare", "less.xrules", "linked.xrules").exit_code == 3


def test_simplify_and_model(run, project):
    result = run("rules", "simplify", "r.xrules", CIRCLE)
    assert (result.stdout, result.stderr.splitlines()[0]) == ("/doc/author/name\n", "It follows from coauthors.")
    assert run("rules", "simplify", "r.xrules", CIRCLE.replace("*", "+"), "--bound").stdout == "/doc/author/name\n"
    assert "within: /doc/author\n" in run("rules", "model", "r.xrules").stdout
    project.write("#- same.xrules\npath: /a/a == /a\n")
    assert run("rules", "model", "same.xrules").stdout == "/\n  a = /a/a\n    a: /a\n"


def test_all_that_is_discovered_holds(run, project):
    found = run("rules", "discover", "doc.xml", "--all").stdout
    assert "/doc/author/coauthor/@href=>author <= /doc/author\n" in found
    project.write(f"#- found.xrules\n{found}")
    assert run("check", "doc.xml", "--rules", "found.xrules").exit_code == 0


def test_a_url_that_leads_out_of_the_document_is_no_dangling_reference(project):
    links = "".join(f'<a href="{each}"/>' for each in [*["#x"] * 5, "#gone", *["https://example.org/"] * 9])
    project.write(f'<r><h id="x"/>{links}</r>')
    project.run("rules", "discover", "doc.xml", "-o", "found.xrules")
    report = json.loads(project.run("check", "doc.xml", "--rules", "found.xrules", "--format", "json").stdout)
    errors = [each["message"] for each in report["diagnostics"] if each["severity"] == "error"]
    assert errors == ["a-href-link: no element has the name 'gone'"]


def test_a_reference_with_one_kind_of_target_wherever_it_stands_gets_one_rule(project):
    def proposed(last):
        parts = "".join(
            f"<{name}>{f'<see to={to!r}/>' * 5}</{name}>" for name, to in zip("ab", ["x", last], strict=True)
        )
        project.write(f'<r><p id="x"/><p id="y"/><q id="z"/>{parts}</r>')
        return [line for line in project.run("rules", "discover", "doc.xml").stdout.splitlines() if "=>* <=" in line]

    assert proposed("y") == ["path see-to: //see/@to=>* <= /r/p"]
    assert proposed("z") == ["path a-see-to: /r/a/see/@to=>* <= /r/p", "path b-see-to: /r/b/see/@to=>* <= /r/q"]


@needs_corpus
def test_the_countries_reachable_over_land_are_those_that_networkx_finds(project):
    import networkx

    borders = networkx.DiGraph()
    for border in etree.parse(str(MONDIAL)).iterfind("country/border"):
        borders.add_edge(border.getparent().get("car_code"), border.get("country"))
    query = (
        "query($a, $b): $from in //country[border], $a in $from/@car_code, $b in $from/(border/@country=>*)+/@car_code"
    )
    rows = json.loads(project.run("query", query, MONDIAL, "--format", "json").stdout)["rows"]
    assert {(a["value"], b["value"]) for a, b in rows} == set(networkx.transitive_closure(borders).edges)
    assert len(rows) > 1_000


@needs_corpus
@pytest.mark.parametrize(
    ("file", "expected"),
    [
        (
            MONDIAL,
            [
                "/mondial/country/border/@country=>* <= /mondial/country",
                "/mondial/country/@memberships=>* <= /mondial/organization",
                "/mondial/river/to/@water=>* <= /mondial/lake | /mondial/river | /mondial/sea",
            ],
        ),
        (
            XMARK,
            [
                "/site/closed_auctions/closed_auction/buyer/@person=>* <= /site/people/person",
                "//itemref/@item=>* <= /site/regions/*/item",
            ],
        ),
    ],
    ids=["mondial", "xmark"],
)
def test_discovery_finds_the_typed_references_of_real_documents(file, expected):
    assert {each.body for each in candidates([graph_of(open_file(Workspace(), str(file))[0])])} >= set(expected)
