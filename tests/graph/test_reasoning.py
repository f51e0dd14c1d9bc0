"""What follows from path rules: implication, bounds, equalities, simpler paths and models."""

import random
from itertools import product

import pytest

from hedgerow.constraints.reasoning.implication import Verdict
from hedgerow.graph.checking import RuleChecker
from hedgerow.graph.paths import Evaluator
from hedgerow.graph.reasoning.bounds import finite_bound, finite_equivalent
from hedgerow.graph.reasoning.counterexamples import by_types
from hedgerow.graph.reasoning.equalities import Folded, word_equalities
from hedgerow.graph.reasoning.implication import Theory, ask, inclusions_of
from hedgerow.graph.reasoning.models import model_of
from hedgerow.graph.reasoning.regular import Letter, regular_of, spell, union
from hedgerow.graph.reasoning.rewriting import Inclusion
from hedgerow.graph.reasoning.simplifying import simplified, weight
from hedgerow.text.work import OutOfBudget
from tests.graph.samples import CITED, COAUTHORS, graph, path, rules
from tests.oracles import paths


def statements(*bodies):
    return "".join(f"path r{number}: {body}\n" for number, body in enumerate(bodies, 1))


E1 = statements("/a/(b)* <= /b/a", "/(b)+ <= /a", "/a/(a/a)*/b <= /a", "/b <= /")
E3 = statements("/a/(b)* <= /b/a", "/(a/a|b/a)*/(a|b)/b <= /a/a")
EITHER = statements("/(a)+ <= /(b|c)")
EQUALITIES = statements(
    *(
        "/a == /b/b/a",
        "/b == /c",
        "/c/b == /d/d",
        "/d == /e",
        "/f/a == /a/a",
        "/e/d == /f",
        "/e == /f",
        "/a/a == /b/b/a",
    )
)
X = "dependant/car/manages"


def theory(text):
    return Theory.of(rules(text).statements, 100_000)


def regular(text):
    return regular_of(path(text))


def word(letters):
    return tuple(Letter("", None, each) for each in letters)


def goal(body):
    return rules(f"path: {body}").statements[0]


def is_equal(own, first, second):
    return own.proves(Inclusion(first, second), Inclusion(second, first))


@pytest.mark.parametrize(
    ("premises", "question", "follows"),
    [
        (COAUTHORS, "/doc/author/(coauthor/@href=>author)* <= /doc/author", True),
        (CITED, "/bib/article/(@cites=>*)+/title <= /bib/article/title", True),
        (CITED, "/bib/book/@cites=>* <= /bib/article", False),
        (CITED, "/bib/article/@cites=>* <= /bib/article/@cites=>article", False),
        (E1, "/b/b <= /a/a", True),
        (E1, "/b <= /b/a", True),
        (E1, "/a <= /b", False),
        (E1, "/a <= /", False),
        (E3, "/a/b/b <= /a/a", True),
        (E3, "/b/b <= /b/a/a", True),
        (E3, "/a/a <= /a", False),
        (E3, "/b <= /a", False),
        (EITHER, "/a <= /b", False),
        (EITHER, "/a <= /c", False),
        (EITHER, "/a/a/d <= /(b/d|c/d)", True),
        (statements("/a <= /"), "/a <= /a/a", False),
        (statements("/ <= /(a|b)"), "/ <= /(a/a|b/b)", False),
        (statements("/a <= /b"), "/c/a <= /c/b", False),
        (statements("/a <= /x", "/b <= /x"), "/* <= /x", False),
        (EQUALITIES, "/a == /f/a", True),
        (EQUALITIES, "/f/(d)* == /d", True),
        ("", "/a//b <= //b", True),
    ],
)
def test_implication(premises, question, follows):
    verdict = ask(rules(premises).statements, goal(question), 100_000).verdict
    assert verdict is (Verdict.IMPLIED if follows else Verdict.NOT_IMPLIED)


def test_an_answer_shows_its_rules_and_steps_or_its_witness():
    assert ask(rules(E1).statements, goal("/b <= /b/a"), 1000).reasons == (
        *("It follows from r1 and r2.", "For example:", "  /b", "  <= /a  by r2", "  <= /b/a  by r1"),
    )
    assert "Nothing brings the route /a into /." in ask(rules(E1).statements, goal("/a <= /"), 1000).reasons


def test_what_cannot_be_decided_is_undecided():
    hard = goal("/(a|b)*/a/(a|b)/(a|b)/(a|b)/(a|b) <= /(a|b)+")
    assert ask([], hard, 5).reasons == ("Stopped after 5 states. The rule is still checked on documents.",)
    endless = rules(statements("/a <= /a/(a|b)", "/c/d/e/f/g/h/i/j/k/l/m <= /n")).statements
    assert "too large for the complete method" in ask(endless, goal("/a <= /b"), 1000).reasons[0]
    assert ask(rules(CITED).statements, goal("/a[b] <= /a"), 1000).verdict is Verdict.UNDECIDED
    inside = rules("path in /a: b <= c").statements
    assert ask(inside, goal("/a/b <= /a/c"), 1000).reasons[0].endswith("alone, leaving out line 1.")


def test_a_bare_name_is_wider_than_one_in_a_namespace():
    exact, bare = rules('namespace p = "u"\npath: /p:a <= /p:b').statements, rules("path: /a <= /b").statements
    assert ask(exact, bare[0], 1000).verdict is Verdict.NOT_IMPLIED
    assert ask(bare, exact[0], 1000).verdict is Verdict.NOT_IMPLIED


@pytest.mark.parametrize(
    ("premises", "query", "bound", "equivalent"),
    [
        (COAUTHORS, "/doc/author/(coauthor/@href=>author)*/name", "/doc/author/name", "/doc/author/name"),
        (
            COAUTHORS,
            "/doc/author/(coauthor/@href=>author)+/name",
            "/doc/author/name",
            "/doc/author/coauthor/@href=>author/name",
        ),
        (CITED, "/bib/article/(@cites=>*)*/title", "/bib/article/title", "/bib/article/title"),
        (statements("/company/manages/car <= /company"), "/company/(manages/car)*", "/company", "/company"),
        (statements(f"/insured/{X} == /insured/{X}/{X}"), f"/insured/({X})+", f"/insured/{X}", f"/insured/{X}"),
        (statements("/a/a <= /a"), "/(a)*", "/(.|a)", "/(.|a)"),
        (statements("/a/a <= /a"), "/b/(a)*", None, None),
    ],
)
def test_bounds_and_equivalents(premises, query, bound, equivalent):
    own = theory(premises)
    found = [search(own, regular(query)) for search in (finite_bound, finite_equivalent)]
    assert [words and spell(union(words), {}) for words in found] == [bound, equivalent]
    assert getattr(simplified(own, regular(query), {}), "text", None) == equivalent


def test_a_bound_is_never_offered_as_a_replacement():
    own = theory(statements("/(a)+ <= /b"))
    assert finite_bound(own, regular("/(a)+")) == [word("b")]
    with pytest.raises(OutOfBudget):
        finite_equivalent(own, regular("/(a)+"))
    assert simplified(own, regular("/(a)+"), {}) is None


def test_all_candidates_for_a_simpler_path_share_one_budget():
    assert simplified(Theory([], 2_000), regular("/(a|b)*/a" + "/(a|b)" * 18), {}) is None


def test_equalities_fold_words_into_a_graph():
    own = theory(EQUALITIES)
    folded = Folded(word_equalities(own, own.alphabet()))
    classes = {"": [""], "a": ["a", "aa", "bba", "fa", "aaa"], "b": ["b", "c"], "d": ["e", "f", "bb", "cb", "dd", "ed"]}
    assert all(folded.normal_form(word(each)) == word(name) for name in classes for each in classes[name])
    assert (len(folded.edges), sum(map(len, folded.edges.values()))) == (4, 10)
    assert folded.normal_form(word("aaac")) == word("ac")
    assert [spell(folded.rewritten(regular(each), own.alphabet()), {}) for each in ("/(a)+/b", "/(f)+")] == [
        *("/a/b", "/d/(f)*")
    ]
    assert finite_equivalent(own, regular("/(f)+")) is None


def test_models():
    assert not model_of(theory(EQUALITIES)).is_exact
    two = model_of(theory(statements("/a/a == /a")))
    assert (two.is_exact, len(two.classes)) == (True, 2)
    assert not model_of(theory(statements("/a/a <= /a"))).is_exact
    loops = [(0, "a", 0), (0, "b", 0)]
    assert all(paths.holds(rule, loops, {0}) for rule in rules(E1).statements)


def test_an_exact_model_satisfies_just_what_is_implied_and_may_need_several_roots():
    own = theory(statements("/a <= /", "/b <= /", "/a/(a|b) <= /a", "/a <= /a/a", "/a <= /a/b", "/b == /a"))
    model = model_of(own)
    edges = [(start, letter.local, end) for start, letter, end in model.edges]
    assert (model.is_exact, len(model.roots)) == (True, 2)
    for left, right in product(["/" + "/".join(each) for each in paths.words_up_to(3)], repeat=2):
        question = goal(f"{left} <= {right}")
        assert paths.holds(question, edges, set(model.roots)) == own.proves(*inclusions_of(question))


def random_rules(chance, right_side):
    return statements(*(f"{paths.random_regular(chance)} <= {right_side(chance)}" for _ in range(chance.randint(1, 3))))


@pytest.mark.parametrize("right_side", [paths.random_word, paths.random_regular])
def test_no_small_graph_refutes_a_yes_and_each_counterexample_is_one(right_side):
    chance = random.Random(1)
    graphs, verdicts = list(paths.small_graphs(chance, 40)), []
    for _ in range(65):
        text = random_rules(chance, right_side)
        premises, own = rules(text).statements, theory(text)
        question = goal(f"{paths.random_regular(chance)} <= {paths.random_regular(chance)}")
        [inclusion] = inclusions_of(question)
        decision = own.decide(inclusion)
        verdicts.append(decision.verdict)
        if decision.verdict is Verdict.IMPLIED:
            breaking = (each for each in graphs if not paths.holds(question, *each))
            assert not any(all(paths.holds(rule, *each) for rule in premises) for each in breaking), (text, question)
        elif (found := decision.counterexample) is not None:
            edges = [(start, letter.local, end) for start, letter, end in found.edges]
            assert [paths.holds(rule, edges, found.roots) for rule in (question, *premises)] == [False] + [True] * len(
                premises
            )
        try:
            is_implied = by_types(own.rules, inclusion, own.alphabet(*inclusion[:2])) is None
        except OutOfBudget:
            continue
        assert is_implied == (decision.verdict is Verdict.IMPLIED), (text, question)
        assert right_side is paths.random_regular or is_implied == own.proves(inclusion)
    assert min(verdicts.count(Verdict.IMPLIED), verdicts.count(Verdict.NOT_IMPLIED)) > 10


def test_a_counterexample_written_as_xml_fails_the_checker():
    own, [inclusion] = theory(EITHER), inclusions_of(goal("/a <= /b"))
    found = own.decide(inclusion).counterexample

    def names(nodes):
        return " ".join(f"n{each}" for each in nodes)

    ends = {n: {x: names(b for a, y, b in found.edges if (a, y.local) == (n, x)) for x in "abc"} for n in found.nodes}
    nodes = "".join(f'<n id="n{n}" a="{each["a"]}" b="{each["b"]}" c="{each["c"]}"/>' for n, each in ends.items())
    evaluator = Evaluator.of(graph(f'<g start="{names(found.roots)}">{nodes}</g>'))
    top = "/g/@start=>n"
    both = rules(statements(f"{top}/(@a=>n)+ <= {top}/(@b=>n|@c=>n)", f"{top}/@a=>n <= {top}/@b=>n")).statements
    assert [any(RuleChecker(rule, evaluator, evaluator.forest.trees[0]).problems()) for rule in both] == [False, True]


def test_each_rewriting_is_implied():
    chance = random.Random(2)
    for _ in range(40):
        text, start = random_rules(chance, paths.random_word), chance.choice(paths.words_up_to(3))
        for each in paths.rewritten(rules(text).statements, start, 6)[:12]:
            assert theory(text).proves(Inclusion(word(start), word(each))), (text, start, each)


def test_folding_agrees_with_rewriting():
    chance = random.Random(3)
    for _ in range(60):
        own = theory(statements(*(f"{paths.random_word(chance)} == {paths.random_word(chance)}" for _ in range(2))))
        query = regular(paths.random_regular(chance))
        folded = Folded(word_equalities(own, own.alphabet()))
        first, second = (word(chance.choice(paths.words_up_to(3))) for _ in range(2))
        assert (folded.normal_form(first) == folded.normal_form(second)) == is_equal(own, first, second)
        result = folded.rewritten(query, own.alphabet(query))
        assert is_equal(own, query, result)
        assert (finite_bound(own, query) is None) == (finite_bound(Theory([], 1000), result) is None)


def test_a_bound_exists_if_the_tails_stop_growing():
    chance = random.Random(4)
    outcomes = set()
    for _ in range(25):
        text, query = random_rules(chance, lambda c: paths.random_word(c, 2)), paths.random_regular(chance)
        own, parsed = theory(text), path(query)
        rights = [each.right for each in own.rules]
        hits = {}

        def tail(letters, hits=hits, own=own, rights=rights):
            for cut in range(len(letters), -1, -1):
                if letters[:cut] not in hits:
                    hits[letters[:cut]] = own.proves(Inclusion(word(letters[:cut]), union(rights)))
                if hits[letters[:cut]]:
                    return letters[cut:]
            return letters

        words = [each for each in paths.words_up_to(8) if paths.has_word(parsed, each)]
        bound = finite_bound(own, regular(query))
        assert (bound is not None) == ({tail(each) for each in words if len(each) <= 5} == set(map(tail, words)))
        assert bound is None or own.proves(Inclusion(regular(query), union(bound)))
        outcomes.add(bound is None)
    assert outcomes == {True, False}


def test_a_simpler_path_selects_the_same_wherever_the_rules_hold():
    chance = random.Random(5)
    graphs, found = list(paths.small_graphs(chance, 100)), 0
    for _ in range(40):
        text, query = random_rules(chance, paths.random_word), paths.random_regular(chance)
        if (simpler := simplified(theory(text), regular(query), {})) is not None:
            used = [each for each in rules(text).statements if each.name in simpler.needed.names]
            same = goal(f"{query} == {simpler.text}")
            assert weight(simpler.path) < weight(regular(query))
            assert not any(not paths.holds(same, *g) and all(paths.holds(rule, *g) for rule in used) for g in graphs)
            found += 1
    assert found > 8


def test_of_two_equivalent_rules_only_one_is_redundant(project):
    text = statements("/a <= /b", "/b <= /c", "/a/x <= /c/x", "/(a) <= /b", "/(d)* <= /e")
    found = project.problems(f"#- r.xrules\n{text}")
    assert [(each.span.line, each.message) for each in found] == [
        (3, "This follows from r1 and r2"),
        (4, "This follows from r1"),
        (5, "This side also selects the document itself, which is above the root element"),
    ]
