"""The editor features: references, help without a schema, and help with rules."""

import pytest

from hedgerow.assist.actions import actions
from hedgerow.assist.completion import completions
from hedgerow.assist.graph.adding import first_rules_file
from hedgerow.assist.graph.tables import extent_of, query_table
from hedgerow.assist.graph.writing import match_counts
from hedgerow.assist.hover import hover
from hedgerow.assist.items import Category, Refused
from hedgerow.assist.lenses import lenses
from hedgerow.assist.navigation import definitions, references
from hedgerow.text.edits import Edit, edited_text
from hedgerow.workspace import graphs
from tests.assist.asking import offered, renamed, shown
from tests.fixtures import mark
from tests.graph.samples import BIB, CITED, COAUTHORS, JOURNAL, colouring

BOUND = f'#- doc.xml\n<?xml-model href="r.xrules"?>\n{JOURNAL}'
CIRCLE = "/doc/author/(coauthor/@href=>author)*/name"


def in_editor(project, fixture, **flags):
    document = project.open(fixture, **flags)
    document.workspace.store.unsaved[document.buffer.path] = document.buffer
    return document


def said(project, document):
    return hover(document, project.cursor).markdown


def rewrites(project, document):
    return {each.title: each for each in actions(document, project.cursor, project.cursor, ["refactor.rewrite"])}


def test_a_guessed_reference_can_be_followed_previewed_counted_and_renamed(project):
    document = project.open(JOURNAL.replace('"n12" href="n4"', '"n12" href="#n$04"'))
    assert shown(definitions(document, project.cursor)) == ["doc.xml:3 n4"]
    assert shown(references(document, project.cursor)) == ["doc.xml:3 n4", "doc.xml:4 n4", "doc.xml:6 n4"]
    assert said(project, document).startswith('Refers to line 3: `<author id="n4">')
    assert [(each.span.line, each.title) for each in lenses(document)] == [(3, "2 references"), (4, "2 references")]
    assert renamed(project, document, "ann")["doc.xml"] == document.buffer.text.replace("n4", "ann")
    with pytest.raises(Refused, match="already in use"):
        renamed(project, document, "n7")


def test_a_preview_keeps_markup_as_text(project):
    document = project.open('<r><a id="x" t="`![i](u)"/><b to="$0x"/></r>')
    assert said(project, document) == 'Refers to line 1: `` <a id="x" t="`![i](u)"/> ``'


def test_a_large_file_is_not_read_for_completion_but_navigation_sees_its_latest_text(project, monkeypatch):
    monkeypatch.setattr(graphs, "SMALL", 10)
    document = in_editor(project, JOURNAL.replace('"n12" href="n4"', '"n12" href="$0n4"'))
    assert graphs.last_graph(document) is None
    document.check()
    document.edit(Edit(0, 0, "\n"))
    project.cursor += 1
    assert offered(project, document)[:3] == ["n2", "n4", "n7"]
    assert graphs.last_graph(document).buffer is not document.buffer
    assert shown(definitions(document, project.cursor)) == ["doc.xml:4 n4"]


def test_completion_ranks_what_was_seen_at_this_path_here_and_in_sibling_files(project):
    sibling = '#- other.xml\n<r><p><mail/></p><p k="1" z="1"><mail/></p><p z="2"><mail/></p></r>\n#- doc.xml\n'
    document = project.open(sibling + "<r><p><tel/><name/></p><p><name/></p><x><near/></x><p><n$0</p></r>")
    found = [(each.label, each.detail) for each in completions(document, project.cursor)]
    assert found[:4] == [("mail", "3 at this path"), ("name", "2 at this path"), ("tel", "1 at this path"), ("p", "")]
    names = offered(project, project.open(sibling + "<r><p $0/></r>"), Category.ATTRIBUTE)
    assert [each for each in names if ":" not in each] == ["z", "k"]


def test_a_reference_is_offered_the_usual_kind_first_even_while_half_typed(project):
    document = project.open(JOURNAL.replace('"n13" href="n7"', '"n13" href="n$0"'))
    assert offered(project, document)[:4] == ["n2", "n4", "n7", "n1"]


def test_a_path_rule_leaves_only_the_allowed_ids(project):
    document = project.open(f"#- r.xrules\n{CITED}#- doc.xml\n" + BIB.replace("a2 b1", "a2 $0"), rules=["r.xrules"])
    assert offered(project, document) == ["a1", "a2"]


def test_a_violation_shows_its_rule_and_comment(project):
    rules = f"#- r.xrules\n# No *books*.\n{CITED}#- doc.xml\n"
    document = project.open(rules + BIB.replace("a2 b1", "a2 b$01"), rules=["r.xrules"])
    document.check()
    assert f"`{CITED.strip()}`\n\nNo \\*books\\*\\." in said(project, document)


def test_a_path_hover_has_counts_and_other_ways_there(project):
    text = said(project, project.open(JOURNAL.replace("<author", "<$0author", 1)))
    assert text.startswith("`/doc/author`: 3 elements\n\n- all have `@id`\n- all have `name`\n- 2 have `coauthor`")
    assert "`/doc/journal/article/writtenBy/@href=>author`" in text


def test_odd_elements_and_doubtful_references_get_hints_in_an_editor_only(project):
    films = "".join(f'<film id="f{n}" next="f{n + 1}">{"<actor/>" * (n != 7)}</film>' for n in range(200))
    document = in_editor(project, f"<films>{films}</films>")
    assert [(mark(each)[1], each.severity, each.message) for each in document.check()[1:]] == [
        ("film", "hint", "199 of 200 <film> have <actor>; this one has none"),
        ("f200", "hint", "No element has the ID 'f200', though @next usually names one"),
    ]
    assert project.problems(f"<films>{films}</films>") == []


def test_the_type_of_a_reference_becomes_a_rule(project):
    document = project.open(JOURNAL.replace('"n6" href', '"n6" $0href'))
    title = "All 2 targets are /doc/author. Add as a rule"
    assert rewrites(project, document)[title].command
    document.apply(first_rules_file(document, project.cursor))
    assert (project.folder / "doc.xrules").read_text() == (
        "link coauthor-href-link: //coauthor/@href to //@id\n"
        "path coauthor-href: /doc/author/coauthor/@href=>* <= /doc/author\n"
    )
    project.cursor = document.buffer.text.index("href")
    assert title not in rewrites(project, document)
    project.cursor = document.buffer.text.rindex("href")
    buffer, edits = rewrites(project, document)[title].change
    assert edited_text(buffer, edits).endswith("/doc/journal/article/writtenBy/@href=>* <= /doc/author\n")


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("path p: /doc/$0", "author journal @id"),
        ("path p: //writtenBy/@href=>$0", "author"),
        ("path p: /doc/journal <= //writtenBy/@href=>author/na$0", "name coauthor @id"),
        ("path p in /doc/journal: $0", "article @id"),
        ("query q($a): $a in //article, $b in $a/writtenBy/@$0", "id href"),
        ("query q($a): $a in /doc/author/(name|$0", "name coauthor @id"),
        ("query q($a): $a in /doc/journal[article/$0", "writtenBy title @id"),
    ],
)
def test_the_next_step_comes_from_the_documents(project, typed, expected):
    assert offered(project, project.open(f"{BOUND}#- r.xrules\n{typed}")) == expected.split()


def test_a_rules_file_gets_counts_and_a_warning_at_the_first_empty_step(project):
    document = in_editor(project, f"{BOUND}#- r.xrules\nquery q($b): $a in //author, $b in $a/coautor/@href\n")
    assert [each.text for each in match_counts(document)] == ["3 nodes", "0 nodes"]
    [problem] = document.check()
    assert problem.message == "The step 'coautor' selects nothing in doc.xml; did you mean 'coauthor'?"
    assert "$a/coauthor/@href" in edited_text(document.buffer, problem.fixes[0].edits)


@pytest.mark.parametrize("statement", ["query circle($n): $n in {}", "view circle: count({}[@id])"])
def test_a_path_is_simplified_only_while_its_rules_hold(project, statement):
    written = statement.format(f"$0{CIRCLE}".replace("/name", "/name/*" * ("view" in statement) or "/name"))
    document = project.open(f"{BOUND}#- r.xrules\n{COAUTHORS}{written}\n")
    [(title, action)] = rewrites(project, document).items()
    assert title == "Given coauthors, simplify to /doc/author/name"
    assert edited_text(document.buffer, action.change.edits) == document.buffer.text.replace(CIRCLE, "/doc/author/name")
    assert "always within `/doc/author/name`" in said(project, document)
    project.write(BOUND.replace('href="n7"/></a', 'href="x"/></a').replace("<title", '<author id="x"/><title'))
    assert rewrites(project, document) == {}


def test_a_redundant_rule_shows_its_derivation(project):
    document = project.open("#- r.xrules\npath a: /a <= /b\npath $0c: /a/x <= /b/x\n")
    assert "It follows from a\\.\n\nFor example\\:\n\n`/a/x`\n\n`<= /b/x by a`" in said(project, document)


def test_running_a_query_says_when_it_stopped(project):
    ring = colouring(40, [(n, (n + 1) % 40) for n in range(40)])
    palette = '#- doc.xml\n<?xml-model href="r.xrules"?><doc><R/><B/><G/></doc>\n'
    table = query_table(project.open(f"#- hedgerow.toml\nlimits.graph_steps = 100000\n{palette}#- r.xrules\n{ring}"), 0)
    assert table.note.startswith("Stopped after 1,000 steps")
    assert [each.text for each in table.rows[0][:2]] == ["/doc/R", "/doc/B"]


def test_a_box_of_the_map_has_the_nodes_at_its_path(project):
    spans, total = extent_of(project.open(JOURNAL), "/doc/author/coauthor/@href")
    assert (shown(spans), total) == (['doc.xml:3 href="n7"', 'doc.xml:4 href="n4"'], 2)
