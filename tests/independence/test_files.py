"""Views, updates and assertions in rules files, and XQuery files, as `check` and the editor features see them."""

import pytest

from hedgerow.assist.impact.questions import dependents
from hedgerow.assist.queries.offers import query_completions, step_hovers
from hedgerow.independence.instances import Instance
from hedgerow.independence.schemas import Schema
from tests.independence.asking import BIB, study_of

HEAD = f'#- bib.dtd\n{BIB}\n#- bib.xrules\nschema "bib.dtd" root bib\n'


@pytest.mark.parametrize(
    ("pattern", "rows"),
    [
        ("/r/t { $x: a, a }", ["<a>1</a>"]),
        ("/r/t { $x: b, a }", ["<b><a>2</a></b>"]),
        ("/r/t { $x: a, $y: .//a }", ["<a>1</a>, <a>2</a>", "<a>1</a>, <a>3</a>"]),
        ("/r/t { b, b/a, $x: a }", []),
        ("/r { t { @k, $x: (b)*/a } }", ["<a>4</a>"]),
    ],
)
def test_the_edges_of_a_pattern_map_in_order_and_share_no_first_step(project, pattern, rows):
    (view,) = study_of(project.write(f"#- a.xrules\nview v: pattern {pattern}")).targets
    xml = "<r><t><a>1</a><b><a>2</a></b><a>3</a></t><t k='1'><a>4</a></t></r>"
    assert view.result(Instance(xml, Schema())) == rows


@pytest.mark.parametrize(
    ("statements", "marks"),
    [
        ("view v: //title\nupdate u: //name\nassert u keeps v", []),
        ("view v: //title\nview w: //name\nupdate u: //name\nassert u keeps v, w", [("impact/conflict", "w")]),
        ("view v: count(//title)\nupdate u: //article\nassert u keeps v", [("impact/unproved", "v")]),
        ("update u: //name\nassert u keeps u", [("impact/definition", "u")]),
        ("view v: //title\nassert nobody keeps v", [("impact/definition", "nobody")]),
        ("view v: delete nodes //name", [("impact/definition", "v")]),
        ("update u: count(//name)", [("impact/definition", "u")]),
        ('view v: "lost.xq"', [("impact/definition", "lost.xq")]),
        ("view v: //a[$x]", [("query/name", "$x")]),
        ("view v: pattern /bib { ../a }", [("rule/syntax", "..")]),
        ("view v: pattern /bib { article }", [("rule/syntax", "pattern /bib { article }")]),
        ("update u: //thesis/journal", [("impact/dead-path", "journal")]),
        ("update u: //article[journal and conference]", [("impact/no-effect", "u")]),
        ("update u: delete nodes //title", [("impact/may-invalidate", "u")]),
        ("update u: delete nodes //phone", []),
    ],
)
def test_statements(project, statements, marks):
    assert project.marks(HEAD + statements) == marks


@pytest.mark.parametrize(
    ("query", "marks"),
    [
        ("for $a in //article return $a/title", []),
        ("for $a in //article return $a/reviewer/name", [("impact/dead-path", "reviewer")]),
        ("//author[@id]", [("impact/dead-path", "id")]),
        ("<list><item/></list>/item, doc('other.xml')/other", []),
        ("declare function local:f($n) { $n/phone, $n/*/local:f(.) }; local:f(/bib)", []),
        ("//article[title", [("query/syntax", "e")]),
        (
            "for $a in //author return delete node $a/name",
            [("impact/may-invalidate", "for $a in //author return delete node $a/name")],
        ),
    ],
)
def test_a_query_file_gets_the_schema_of_the_rules_beside_it(project, query, marks):
    assert project.marks(f"{HEAD}#- q.xqu\n{query}") == marks


def test_valid_xquery_outside_the_fragment_is_noted_once(project):
    (problem,) = project.problems("#- q.xq\nmap { 'a': 1 }?a, array { 1 }")
    assert (problem.code.name, problem.is_error) == ("query/not-analysed", False)


def test_a_misspelt_step_has_a_fix_and_the_settings_may_name_the_schema(project):
    settings = '#- hedgerow.toml\n[[documents]]\nfiles = "*.xq"\nschema = "bib.dtd"\n'
    (problem,) = project.problems(f"#- bib.dtd\n{BIB}\n{settings}#- q.xq\n/bib/article/titel")
    assert [fix.title for fix in problem.fixes] == ["Change to 'title'"]


def test_an_assertion_follows_the_file_that_it_names(project):
    document = project.open(
        f'#- u.xqu\ndelete nodes //phone\n{HEAD}view v: //reviewer\nupdate u: "u.xqu"\nassert u keeps v'
    )
    assert document.check() == []
    project.write("#- u.xqu\ndelete nodes //reviewer")
    assert [each.code.name for each in document.check()] == ["impact/conflict"]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("#- q.xq\nfor $t in //thesis return $t/$0", ["author", "reviewer", "title", "text()"]),
        ("#- q.xq\n<a>{ count(//author[phone]/fa$0", ["family", "given", "name", "phone", "text()"]),
        ("#- q.xq\nfor $t in /bib/$0", ["article", "thesis", "text()"]),
        ("#- q.xq\nfor $first in /bib, $second in $$0", ["second", "first"]),
        ("view v: //reviewer/parent::$0", ["thesis"]),
        ("update u: pattern /bib { $a: thesis/$0", ["author", "reviewer", "title", "text()"]),
        ("view v: //title\nupdate u: //name\nassert u keeps $0", ["v"]),
    ],
)
def test_completion(project, text, labels):
    document = project.open(HEAD + text)
    assert [each.label for each in query_completions(document, project.cursor)] == labels


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "//thesis/$0*[1]",
            ["Can select `author`, `reviewer` or `title`, which can hold `family`, `given`, `name` and `phone`."],
        ),
        ("//author[ph$0one]", ["Can select `phone`."]),
        ("//phone/ti$0tle", []),
    ],
)
def test_hover_on_a_step(project, text, expected):
    document = project.open(f"{HEAD}#- q.xq\n{text}")
    assert [each.markdown for each in step_hovers(document, project.cursor)] == expected


@pytest.mark.parametrize(
    ("xml", "names"),
    [
        ("<thesis><title>$0A</title></thesis>", ["k", "unreviewed"]),
        ("<thesis><$0reviewer/></thesis>", ["unreviewed"]),
        ("<article><author><$0name/></author></article>", ["authors"]),
        ("<article><$0title/></article>", []),
    ],
)
def test_what_depends_on_an_element(project, xml, names):
    rules = "key k: /bib/thesis by title\nview unreviewed: //thesis[not(reviewer)]/title\nview authors: //author\n"
    document = project.open(f'#- b.xrules\n{rules}#- a.xml\n<?xml-model href="b.xrules"?><bib>{xml}</bib>')
    assert [each.label for each in dependents(document, project.cursor).entries] == names
