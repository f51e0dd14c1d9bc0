"""Paths, queries with variables, and colours."""

import random
from itertools import combinations

import pytest

from hedgerow.expressions.context import Environment
from hedgerow.expressions.query import Query
from hedgerow.graph.bridge import Bridge, GraphReferences
from hedgerow.graph.paths import Evaluator, is_structural
from hedgerow.graph.queries import answer
from hedgerow.workspace.graphs import coloured
from tests.graph.samples import COLOURS, JOURNAL, colouring, film_ring, graph, path, rows, rules, selected
from tests.oracles.graphs import AXES, LINK, Pairs, random_document, random_path

PALETTE = "<doc><R/><B/><G/></doc>"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("//journal/article/title", "n14"),
        ("//writtenBy/@href=>author", "n4 n7"),
        ("//writtenBy/@href=>author/name", "n5 n9"),
        ("/doc/author/(coauthor/@href=>author)*/name", "n3 n5 n9"),
        ("/doc/author/(coauthor/@href=>author)+/name", "n5 n9"),
        ("//writtenBy[2]/@href=>*[@id != 'n4']/*[last()]", "n9"),
        ("//author[count(ridref::*) = 2][not(coauthor/@href=>*/@id = 'n4')]", "n4"),
    ],
)
def test_paths_in_the_journal(expression, expected):
    assert selected(JOURNAL, expression) == expected.split()


def test_queries_in_the_journal():
    wrote = "query wrote($art, $who): $art in //article, $who in $art/writtenBy/@href=>author"
    own = "query own-coauthor($a): $a in //author, $a in $a/coauthor/@href=>author"
    pairs = "query pairs($a, $b): $a in //author, $b in $a/coauthor/@href=>*"
    assert rows(JOURNAL, wrote) == [("n11", "n4"), ("n11", "n7")]
    assert rows(JOURNAL, own) == []
    assert rows(JOURNAL.replace('id="n8" href="n4"', 'id="n8" href="n7"'), own) == [("n7",)]
    assert rows(JOURNAL, pairs) == [("n4", "n7"), ("n7", "n4")]


def test_a_predicate_can_read_another_variable():
    query = "query q($c, $w): $c in //coauthor, $w in //writtenBy[@href = $c/@href]"
    assert rows(JOURNAL, query) == [("n6", "n13"), ("n8", "n12")]
    assert rows(JOURNAL, "query q($n): $a in //author, $n in $a[coauthor]/name") == [("n5",), ("n9",)]


def test_core_xpath_goes_both_ways_along_references():
    text = """<r id="n8"><x id="n9" ref="n13"><a id="n12"/></x><x id="n10" ref="n14"/><x id="n11" ref="n15"/>
        <b id="n13"/><b id="n14" ref="n10"/><b id="n15"/></r>"""
    assert selected(text, "/descendant::*[a or ridref::*]/idref::b") == ["n13", "n14"]
    assert selected(text, "//*[ridref::*]") == ["n10", "n13", "n14", "n15"]


def test_a_conjunctive_query_with_a_cycle():
    text = '<r><A id="a"><B id="b1"/><C id="c1"/><B id="b2"/></A><C id="c2"/></r>'
    query = "query R($y, $z): $x in //A, $y in $x//B, $x in $z/ancestor::*, $z in $y/following::*"
    assert rows(text, query) == [("b1", "c1"), ("b1", "b2")]
    assert selected(text, "//A[B]/following::C") == ["c2"]


def test_three_colours_suffice_for_a_triangle_but_not_for_four_joined_vertices():
    assert len(rows(PALETTE, colouring(3, combinations(range(3), 2)))) == 6
    assert rows(PALETTE, colouring(4, combinations(range(4), 2))) == []


def test_a_large_colouring_stops_at_its_budget_with_rows_that_are_right():
    ring = [(n, (n + 1) % 40) for n in range(40)]
    found = answer(rules(colouring(40, ring)).statements[0], Evaluator.of(graph(PALETTE)), 20_000)
    assert found.caveat.startswith("Stopped after 20,000 steps: $v0, $v1, ")
    assert found.caveat.endswith(f"form a cycle. The {len(found.rows)} rows shown are correct; there may be more.")
    assert all(row[a] != row[b] for row in found.rows for a, b in ring)


def test_too_many_alternatives_are_not_taken_for_no_answer():
    query = "query q(): " + ", ".join(f"($a{n} in /x or $b{n} in /y)" for n in range(9))
    found = answer(rules(query).statements[0], Evaluator.of(graph(PALETTE)), 10**6)
    assert found.caveat == "Stopped after 256 combinations of 'or'. No row was found so far; there may be some."


def test_a_chain_of_variables_is_not_multiplied_out():
    chain = ", ".join(f"$x{n + 1} in $x{n}/../*" for n in range(12))
    assert len(rows(film_ring(12), f"query q($x0, $x12): $x0 in //film, {chain}", steps=50_000)) == 144


def test_colours_join_at_elements_with_one_name_and_id(project):
    document = project.open(COLOURS)
    evaluator = coloured(document, document.file)

    def names(text):
        query = rules(f"{document.buffer.text}query q($x): $x in {text}").statements[-1]
        homes = (evaluator.forest.home(node) for (node,) in answer(query, evaluator, 1000).rows)
        return [tree.graph.name_of(node) or tree.graph.route[node].step for tree, node in homes]

    assert names("/{red}descendant::TCS/{red}article/{green}author") == ["ann"]
    assert names("/{red}descendant::VLDB/{red}article/{green}author") == ["bob"]
    assert names("//article") == ["p1", "p2"]
    assert names("//article/@id") == ["@id", "@id"]
    assert names("//TCS/descendant::author") == []
    assert names("//author[@id = 'bob']/../{red,green}parent::*") == ["VLDB", "papers"]
    assert names("/journals/*[{red}article/{green}author/@id = 'ann']") == ["TCS"]
    assert names("/papers/{green}article[2]/{red}..") == ["VLDB"]


def test_paths_equal_their_relations_and_the_expression_evaluator():
    chance = random.Random(1)
    for _ in range(45):
        text = random_document(chance)
        oracle, own = Pairs(text), graph(text, LINK)
        evaluator, bridge = Evaluator.of(own), Bridge(own)
        environment = Environment(references=GraphReferences(bridge.document, lambda bridge=bridge: bridge))
        for _ in range(8):
            relative = random_path(chance)
            for written in (f"/descendant::*/{relative}", f"//*[{relative}]"):
                parsed = path(written)
                assert evaluator.select(parsed) == oracle.select(parsed), (text, written)
                assert is_structural(parsed)
            assert set(map(bridge.number, Query(parsed).run(bridge.document, environment))) == oracle.select(parsed)


def test_values_and_positions_equal_lxml():
    chance = random.Random(2)
    # From an attribute, libxml2's following axis leaves out the element's own descendants.
    axes = [each for each in AXES if "idref" not in each]
    for _ in range(60):
        text = random_document(chance)
        oracle, evaluator = Pairs(text), Evaluator.of(graph(text))
        for written in (f"//*/{random_path(chance, 2, axes, graphic=False)}" for _ in range(8)):
            if "@" not in written or "following::" not in written:
                assert evaluator.select(path(written)) == oracle.xpath(written), (text, written)


def test_queries_equal_trying_every_assignment():
    chance = random.Random(3)

    def atom(names):
        source = chance.choice(["/", *(f"${each}" for each in names * 2)])
        return (
            f"${chance.choice(names)} in {source}/{random_path(chance, 0) if source != '/' else chance.choice('ab*')}"
        )

    tried = answered = 0
    while tried < 250:
        names = list("wxyz"[: chance.choice([2, 2, 3, 3, 4])])
        parts = [
            f"({atom(names)} or {atom(names)})" if chance.random() < 0.3 else atom(names)
            for _ in range(chance.randint(1, 3))
        ]
        outputs = chance.sample(names, chance.randint(0, 2))
        written = f"query q({', '.join(f'${each}' for each in outputs)}): {', '.join(parts)}"
        if all(any(f"${each}" in part and " or " not in part for part in parts) for each in outputs):
            text = random_document(chance, {2: 8, 3: 4, 4: 2}[len(names)])
            query = rules(written).statements[0]
            found = answer(query, Evaluator.of(graph(text, LINK)), 10**6).rows
            assert found == Pairs(text).rows(query, names), (text, written)
            tried, answered = tried + 1, answered + bool(found)
    assert answered > 40


@pytest.mark.parametrize(
    ("statement", "marked", "message"),
    [
        ("query q($a): $b in //x", "$a", "must occur in the query"),
        ("query q($a): $a in //x or $b in //y", "$a", "every alternative"),
        ("query q($a): $a in //x/text()", "text()", "belong in a predicate"),
        ("query q($a): $a in //x[nope(.)]", "nope(.)", "no function"),
        ("query q($a): $a in /{blue}x", "{blue}x", "no colour 'blue'"),
        ("query q: $a in //x", ":", "the variables to show"),
        ("link l: //a to //@id", "//a", "joins attributes"),
        ("path p: /a/@r <= /a", "/a/@r <= /a", "ends on attributes"),
        ("path p: a <= /a", "a", "must start with '/'"),
        ("path p in /a: /b <= c", "/b", "leave out the first '/'"),
        ("path p: /a[@n = $x] <= /b", "$x", "Only a query"),
        ("path p: /a -> /b", "-", "'back'"),
    ],
)
def test_a_faulty_statement_gets_one_located_message(project, statement, marked, message):
    [problem] = project.problems(f"#- r.xrules\n{statement}")
    assert statement[problem.span.start : problem.span.end] == marked
    assert message in problem.message
