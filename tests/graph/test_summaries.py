"""The dataguide, the two indexes, what is read off them, and their pictures."""

import random
from itertools import product

import pytest
from lxml import etree

from hedgerow.graph import discovery
from hedgerow.graph.reasoning.implication import Theory
from hedgerow.graph.reasoning.regular import Letter, regular_of, union
from hedgerow.graph.reasoning.rewriting import Inclusion
from hedgerow.graph.summaries import formats
from hedgerow.graph.summaries.bisimulation import one_index, perfect_index
from hedgerow.graph.summaries.dataguide import dataguide
from hedgerow.graph.summaries.edges import Edges, edges_of
from hedgerow.graph.summaries.extraction import facts
from hedgerow.graph.summaries.summary import KINDS, Arrow, Summary, summary_of
from hedgerow.graph.summaries.svg import svg_of
from hedgerow.text.work import Budget
from tests.graph.samples import JOURNAL, film_ring, graph, path, rules
from tests.oracles import paths
from tests.oracles.graphs import LINK, Pairs, classes_of, random_document, recoloured


def triples(text):
    return [(int(start), letter, int(end)) for start, letter, end in text.split()]


def small(text):
    return Edges(1 + max(max(each[::2]) for each in triples(text)), [0], triples(text))


def sizes(text):
    own = graph(text)
    return [len(own), *(len(summary_of([own], kind, 20_000).boxes) for kind in KINDS)]


def test_the_summaries_of_the_journal():
    assert sizes(JOURNAL) == [33, 19, 23, 23, 23]
    own = graph(JOURNAL)
    assert sum(map(len, dataguide(edges_of([own]), 100).moves)) == 24
    classes = perfect_index(edges_of([own]))
    n2, n4, n7 = (classes[node] for node in own.guide.children["doc"].children["author"].extent)
    assert n2 != n4 == n7


@pytest.mark.parametrize(("n", "states"), [(3, 29), (4, 61), (8, 1_021), (12, 16_381)])
def test_one_odd_film_in_a_ring_makes_every_summary_large(n, states):
    assert sizes(film_ring(n)) == [5 * n, 7, states, 5 * n, 5 * n]
    assert sizes(film_ring(n, is_regular=True))[1:] == [7] * 4


def test_a_ring_of_200_films_stops_at_the_budget():
    summary = summary_of([graph(film_ring(200))], "dataguide", 20_000)
    assert "too large (over 20,000 states" in summary.notes[0]
    assert max(box.path.count("=>") for box in summary.boxes) == 1


def test_the_inclusions_of_a_graph_with_no_bounded_equivalent():
    guide = dataguide(small("0a0 0a2 0b1 2b0"), 100)
    assert {"".join(guide.name(n)): list(each) for n, each in enumerate(guide.extents)} == {
        "": [0], "a": [0, 2], "b": [1], "ab": [0, 1],
    }  # fmt: skip
    found = {("".join(left), sign, *map("".join, right)) for left, sign, right in facts(guide, 3, Budget(10**6))}
    equalities = {("aa", "==", "a"), ("aba", "==", "a"), ("abb", "==", "b")}
    assert found >= equalities | {("ab", "<=", "", "b"), ("", "<=", "ab"), ("b", "<=", "ab")}
    assert guide.moves[2] == {}


def test_saturating_a_dataguide_keeps_only_the_inclusions_between_words():
    edges, (first, second) = "0a1 0b1 0b2 0c2", rules("path: /a <= /b\npath: /b <= /(a|c)").statements
    guide = dataguide(small(edges), 100)
    inner = [[n for n, other in enumerate(guide.extents) if set(other) <= set(each)] for each in guide.extents]
    saturated = [(n, x, m) for n, moves in enumerate(guide.moves) for x, end in moves.items() for m in inner[end]]
    assert [paths.holds(rule, each, {0}) for each in (triples(edges), saturated) for rule in (first, second)] == [
        True, True, True, False,
    ]  # fmt: skip


def test_the_indexes_of_small_graphs():
    apart = small("0a1 0b2 0a3 0b3 1c4 2c4 3c5")
    assert len(set(one_index(apart))) == len(set(perfect_index(apart))) == 6
    fan = small("0a1 0a2 0a3 1b4 2b5")
    assert sorted(map(sorted, classes_of(one_index(fan)))) == [[0], [1, 2, 3], [4, 5]]
    assert sorted(map(sorted, classes_of(perfect_index(fan)))) == [[0], [1, 2], [3], [4, 5]]


def random_graph(chance, most):
    size = chance.randint(1, most)
    edges = {
        (chance.randrange(size), chance.choice("ab"), chance.randrange(size))
        for _ in range(chance.randint(1, 2 * size))
    }
    return size, list(range(chance.randint(1, min(2, size)))), sorted(edges)


def test_indexes_equal_recolouring_and_satisfy_the_same_rules():
    chance = random.Random(1)
    for _ in range(250):
        size, roots, edges = random_graph(chance, 14)
        [rule] = rules(f"path: {paths.random_regular(chance)} <= {paths.random_regular(chance)}").statements
        for index, both_ways in ((one_index, False), (perfect_index, True)):
            of = index(Edges(size, roots, edges))
            assert classes_of(of) == recoloured(size, roots, edges, both_ways), (roots, edges)
            merged, tops = {(of[a], x, of[b]) for a, x, b in edges}, {of[each] for each in roots}
            covered = paths.reached(rule.left, merged, tops)
            assert {n for n in range(size) if of[n] in covered} == paths.reached(rule.left, edges, roots)
            assert paths.holds(rule, merged, tops) == paths.holds(rule, edges, roots)


def test_documents_side_by_side_have_the_edges_of_each_and_a_joint_index():
    chance = random.Random(2)
    for _ in range(40):
        texts = [random_document(chance) for _ in range(2)]
        edges, (first, second) = edges_of([graph(text, LINK) for text in texts]), map(Pairs, texts)
        shift = len(first.nodes)
        expected = first.edges | {(a + shift, x, b + shift) for a, x, b in second.edges}
        assert set(zip(edges.start, (edges.letters[x] for x in edges.letter), edges.end, strict=True)) == expected
        assert classes_of(one_index(edges)) == recoloured(edges.size, edges.roots, expected, False)


def test_a_dataguide_has_the_extent_of_each_word_and_its_facts_hold():
    chance = random.Random(3)
    for _ in range(60):
        size, roots, edges = random_graph(chance, 6)
        guide = dataguide(Edges(size, roots, edges), 1000)

        def extent(word, edges=edges, nodes=frozenset(roots)):
            for letter in word:
                nodes = {b for a, x, b in edges if a in nodes and x == letter}
            return nodes

        assert len({tuple(each) for each in guide.extents}) == len(guide.extents)
        for word in paths.words_up_to(6):
            state = 0
            for letter in word:
                state = None if state is None else guide.moves[state].get(letter)
            assert extent(word) == (set() if state is None else set(guide.extents[state]))
        for left, sign, right in facts(guide, 3, Budget(10**7)):
            others = set().union(*map(extent, right))
            assert extent(left) == others if sign == "==" else extent(left) <= others


def test_bounded_facts_imply_just_what_is_true():
    chance = random.Random(4)

    def regular(word):
        return tuple(Letter("", None, letter) for letter in word)

    compared = 0
    while compared < 150:
        size, roots, edges = random_graph(chance, 4)
        guide = dataguide(Edges(size, roots, edges), 1000)
        found = list(facts(guide, size, Budget(10**7)))
        if any(len(each.right) > 1 for each in found):
            continue
        inclusions = [Inclusion(regular(left), regular(right[0])) for left, _, right in found]
        inclusions += [Inclusion(regular(right[0]), regular(left)) for left, sign, right in found if sign == "=="]
        # The words that reach nothing are equal, stay empty, and are within every other.
        names = [guide.name(state) for state in range(len(guide.extents))]
        empty = [regular((*names[n], x)) for n, x in product(range(len(names)), "ab") if x not in guide.moves[n]]
        if empty:
            empty += [empty[0] + regular(x) for x in "ab"]
            inclusions.append(Inclusion(union(empty), empty[0]))
            inclusions += [Inclusion(empty[0], each) for each in (*map(regular, names), *empty)]
        for _ in range(5):
            sides = paths.random_regular(chance), paths.random_regular(chance)
            is_true = paths.reached(path(sides[0]), edges, roots) <= paths.reached(path(sides[1]), edges, roots)
            assert Theory(inclusions, 10**5).proves(Inclusion(*(regular_of(path(each)) for each in sides))) == is_true
            compared += 1


def test_discovery_finds_the_types_of_references_and_equal_targets():
    found = [each.body for each in discovery.candidates([graph(JOURNAL)], fewest=1)]
    assert found == [
        "/doc/author/coauthor/@href=>* <= /doc/author",
        "/doc/journal/article/writtenBy/@href=>* <= /doc/author",
        "/doc/author/coauthor/@href=>* == /doc/journal/article/writtenBy/@href=>*",
    ]


def test_discovery_lists_the_few_targets_of_another_kind_and_leaves_out_what_is_declared():
    people = "".join(f'<p id="p{n}"/><loan to="p{n}"/>' for n in range(30))
    own = graph(f'<r>{people}<book id="b"/><loan to="b"/></r>')
    link, typed = discovery.discover([own], [], set())
    assert (link.statement, link.exceptions) == ("link loan-to-link: //loan/@to to //@id", [])
    assert typed.statement == "path loan-to: /r/loan/@to=>* <= /r/p"
    assert [each.message.split(" is ")[0] for each in typed.exceptions] == ["loan-to: 'b'"]
    assert len(discovery.discover([own], rules("path: //@to=>* <= /r/p").statements, set())) == 1


def test_names_stay_text_in_every_picture():
    name = """a"]-->|<script>&amp;\\`'"""
    summary = Summary()
    box = summary.add(summary.add(None, ""), name)
    box.arrows.append(Arrow(name, box))
    picture = etree.fromstring(svg_of(summary))
    assert not picture.xpath("//*[local-name() = 'script']")
    assert f"/{name}" in picture.xpath("//@data-path")
    assert name in picture.xpath("//text()")
    assert r"""n1 [label="a\"]-->|<script>&amp;amp;\\`' (0)"];""" in "".join(formats.dot_lines(summary))
    assert '  n1["a#34;#93;--#62;#124;#60;script#62;#38;amp#59;#92;#96;#39; (0)"]' in formats.mermaid_lines(summary)
