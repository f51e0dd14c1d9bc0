"""Integration: the thesis's examples, then random sources against a listing of all small dependencies."""

import random
from itertools import combinations

import pytest

from hedgerow.constraints.parser import parse_rules
from hedgerow.constraints.reasoning.correspondence import parse_table
from hedgerow.constraints.reasoning.dependencies import dependencies_of, dependency
from hedgerow.constraints.reasoning.forks import Theory
from hedgerow.constraints.reasoning.implication import Reasoner
from hedgerow.constraints.reasoning.integration import integrate
from hedgerow.constraints.reasoning.left_sides import NEUTRAL, LeftSides
from hedgerow.text.buffer import Buffer
from tests.constraints.helpers import rules
from tests.constraints.workloads import blocks, lettered
from tests.oracles import reasoning as oracle


def integrated(*sources, table="", **options):
    files = [parse_rules(Buffer(each)) for each in sources]
    lines, problems = parse_table(Buffer(table), files)
    assert not problems and not any(each.problems for each in files)
    return integrate([Reasoner(each.rules) for each in files], lines, **options)


def meanings(found):
    return {each for rule in found for each in dependencies_of(rule)}


def expanded(text):
    return text.replace("K", "undergraduate/courses/course").replace("L", "courses/course")


FIRST = "fd in /univ: K/codeC -> K/titleC, K/prerequisitesC, undergraduate/@domain"
SECOND = "fd in /univ: L/codeC -> L/nameC, L/@domain, L/@level\nfd in /univ: L/nameC, L/@level -> L/NbHours"
PAIRS = """\
/univ/K/codeC == /univ/L/codeC
/univ/K/prerequisitesC == /univ/L/prerequisitesC
/univ/K/prerequisitesC/codeC == /univ/L/prerequisitesC/codeC
/univ/K/titleC == /univ/L/nameC
/univ/undergraduate/@domain == /univ/L/@domain
"""


def test_two_universities():
    safe = FIRST.replace(" K/prerequisitesC,", "") + "\n" + SECOND
    result = integrated(expanded(FIRST), expanded(SECOND), table=expanded(PAIRS + "/univ/K == /univ/L"))
    assert meanings(result.rules) == meanings(rules(expanded(safe))) and len(result.rules) == 6
    (dropped,) = result.dropped
    assert (dropped.source, dropped.breaker) == (0, 1) and "<prerequisitesC>" in dropped.answer.counterexample

    result = integrated(expanded(FIRST), expanded(SECOND), table=expanded(PAIRS))
    assert meanings(result.rules) >= meanings(rules(expanded(safe + "\nfd in /univ: K [node] -> K/prerequisitesC")))


ROUTES = "A>B B>M M>D D>E O>Z FD>E", "A>B B>M B>O O>E D>N FM>O"


def test_two_routes_to_one_consequence():
    result = integrated(*map(lettered, ROUTES))
    assert meanings(result.rules) == meanings(rules(lettered("A>B B>M B>E FM>E O>Z D>N DO>E MO>E")))
    result = integrated(*(lettered(each, "") for each in ROUTES))
    assert {rule.body() for rule in result.rules} == {f". -> {each}" for each in "BMEZN"}


def test_left_sides_from_different_sources_combine():
    result = integrated(lettered("A>E B>B"), lettered("B>E A>A"))
    assert meanings(result.rules) == meanings(rules(lettered("AB>E")))


def test_distributed_union():
    first, second = frozenset(map(frozenset, ["AB", "D"])), frozenset([frozenset("MN")])
    sides = LeftSides(Theory(()), ())
    assert sides.distributed(first, second) == set(map(frozenset, ["ABMN", "DMN"]))
    assert sides.distributed(first, NEUTRAL) == first


@pytest.mark.parametrize("chained", [False, True])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_workload_of_the_thesis(count, chained):
    result = integrated(*blocks(count, chained))
    expected = "\n".join(f"fd in /C/R{k}: . -> D, E, E/E2, F, G" for k in range(1, count + 1))
    assert meanings(result.rules) == meanings(rules(expected)) and result.is_maximal


def test_a_key_stays_a_key_only_if_every_source_with_its_elements_has_it():
    result = integrated("key a: /r/a by @id\nkey b: /r/b by n", "key a: /r/a by @id\nfd: /r/b/n -> /r/b [node]")
    assert [str(each) for each in result.rules] == ["key a: /r/a by @id", "fd b: /r/b/n -> /r/b [node]"]


def test_a_search_that_is_cut_short_says_so_and_stays_safe():
    sources = lettered("A>E B>E C>E D>D F>F G>G"), lettered("D>E F>E G>E A>A B>B C>C")
    result = integrated(*sources, most=2)
    assert not result.is_maximal
    assert all(Reasoner(rules(each)).ask(rule).verdict == "implied" for rule in result.rules for each in sources)


def test_a_path_cannot_be_paired_twice():
    files = [parse_rules(Buffer(""))] * 2
    _, problems = parse_table(Buffer("/a/b == /c/d\n/a/b == /c/e\n/a/x\n"), files)
    assert [(each.span.line, each.message) for each in problems] == [
        (2, "This path is already paired on line 1"),
        (3, "Expected '==' and a path for each of the 2 files, but the statement ends here"),
    ]


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("has_private_paths", [False, True])
def test_the_result_is_safe_and_implies_all_that_every_source_does(count, has_private_paths):
    chance = random.Random(count)
    for _ in range(8):
        shared = oracle.random_paths(chance, 5)
        holders = [each for each in shared if "@" not in each]
        own = [[*shared, *[f"{chance.choice(holders)}/own{n}"] * has_private_paths] for n in range(count)]
        texts = [
            "\n".join(
                map(
                    oracle.statement,
                    [*(oracle.random_dependency(chance, paths) for _ in range(4)), *(((p,), p) for p in paths)],
                )
            )
            for paths in own
        ]
        sources = [Reasoner(rules(each)) for each in texts]
        found = meanings(integrated(*texts).rules)
        for each in found:
            applying = [source for source in sources if set(each.paths) <= set(source.paths)]
            assert applying and all(source.theory().implies(each) for source in applying), texts
        atoms = [dependencies_of(rules(f"fd: /r -> {each}")[0])[0].right for each in oracle.atoms(shared)]
        everywhere = Theory(found)
        for left in (left for size in range(4) for left in combinations(atoms, size)):
            for goal in (dependency(left, right) for right in atoms):
                expected = all(source.theory().implies(goal) for source in sources)
                assert everywhere.implies(goal) >= expected, texts
                assert has_private_paths or everywhere.implies(goal) == expected, texts
