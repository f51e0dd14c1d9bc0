"""Implication, closure and cover: the thesis's examples and errata, then random questions against brute force."""

import random
import re
from collections import Counter
from functools import cache

import pytest
from lxml import etree

from hedgerow.constraints.parser import parse_rules
from hedgerow.constraints.reasoning.cover import excesses, removal
from hedgerow.constraints.reasoning.dependencies import Atom
from hedgerow.constraints.reasoning.explaining import answer_text, closure_lines
from hedgerow.constraints.reasoning.implication import Reasoner, Verdict, compare
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import edited_text
from tests.constraints.helpers import ask, rules
from tests.oracles import constraints as naive
from tests.oracles import reasoning as oracle


def closure(premises, question):
    (rule,) = rules(f"{question} -> .")
    context = rule.context.path
    found = Reasoner(rules(premises)).closure(context, [Atom(context + each.path, each.by_node) for each in rule.left])
    return set(closure_lines(found, context, {}))


def covered(text):
    file = parse_rules(Buffer(text))
    return edited_text(file.buffer, removal(excesses(Reasoner(file.rules))))


def test_closure():
    premises = """
fd f1 in /C/R: A -> B
fd f2 in /C/R: A/I [node], H/J [node] -> D/E
fd f3 in /C: R/D/F, R/B -> R/D/G
fd mentions in /C/R: D/E/@E -> ."""
    both = {f"{each} [node]" for each in (".", "A", "A/I", "H", "H/J")}
    assert closure(premises, "fd in /C/R: A/I [node], H/J [node], D/F") == both | {"B", "D/E", "D/E/@E", "D/F", "D/G"}


DOMAIN = "in /univ: U/St/idSt, U/@year -> U/@domain"


@pytest.mark.parametrize(
    ("premises", "goal", "is_implied"),
    [
        ("in /univ/U: St/idSt -> St; in /univ/U: St/nameSt -> St/addSt", "in /univ/U: St/idSt -> St/addSt", True),
        (DOMAIN, "in /univ: U/St, U/@year -> U/@domain", True),
        (DOMAIN, "in /univ: U/students, U/@year -> U/@domain", True),
        (DOMAIN, "in /univ: U -> U/@domain", True),
        ("in /univ/U: St/idSt -> St/nameSt", "in /univ/U/students: student/idSt -> student/nameSt", True),
        ("in /univ/U/students: student/idSt -> student/nameSt", "in /univ: U/St/idSt -> U/St/nameSt", False),
        # What the thesis's algorithm claims wrongly, and what it misses.
        ("in /r: p/a [node] -> p/b", "in /r: p/a -> p/b", False),
        ("in /r: p/a -> p/q/b [node]", "in /r: p/q -> p/q/b [node]", False),
        ("", "in /r: p -> p/@k [node]", False),
        ("", "in /r: p -> p/@k", True),
        ("", "in /r: p -> p/c", False),
        ("in /r: p [node] -> p/b", "in /r: p -> p/b", True),
        ("in /r/p: q/b -> q", "in /r: p [node], p/q/b -> p/q", True),
        ("in /r: s, p/a -> p/b", "in /r/p: a -> b", True),
        (": /r/a/x, /other/y -> /r/a/z", "in /r: a/x -> a/z", False),
    ],
)
def test_derivations(premises, goal, is_implied):
    def spelt(text):
        return "\n".join("fd " + re.sub(r"\bSt\b", "students/student", each) for each in text.split("; ") if each)

    assert ask(spelt(premises), spelt(goal)).verdict is (Verdict.IMPLIED if is_implied else Verdict.NOT_IMPLIED)


ONE_PRICE = "fd one-price in /db: project/supplier/@name, project/supplier/part/@name -> project/supplier/part/price"
LOCAL_PRICE = "fd local-price in /db/project: supplier/@name, supplier/part/@name -> supplier/part/price"
UNIQUE_NAME = "fd unique-name: /db/project/name -> /db/project [node]"


def test_a_proof_has_one_case_for_each_place_where_two_rows_could_part():
    assert ask(ONE_PRICE, LOCAL_PRICE).verdict is Verdict.IMPLIED
    answer = ask(f"{UNIQUE_NAME}\n{LOCAL_PRICE}", ONE_PRICE.replace("/db: ", "/db: project/name, "))
    assert answer_text(answer).splitlines()[1:5] == [
        "1. Two different project: they agree on name (given); so by unique-name they are one project, "
        "which is impossible.",
        "2. One project, two different supplier: they agree on @name and part/@name (given); "
        "so by local-price they agree on part/price.",
        "3. One supplier, two different part: they agree on @name (given); so by local-price they agree on price.",
        "4. One part, two different price: they share the whole left side of local-price, "
        "so they agree on their value.",
    ]


def test_a_counterexample_forks_as_high_as_it_can():
    answer = ask(f"{UNIQUE_NAME}\n{LOCAL_PRICE}", ONE_PRICE)
    project = (
        '<project><name>{0}</name><supplier name="0"><part name="0"><price>{0}</price></part></supplier></project>'
    )
    assert (
        "".join(map(str.strip, answer.counterexample.splitlines()))
        == f"<db>{project.format(0)}{project.format(1)}</db>"
    )


@pytest.mark.parametrize(
    ("premises", "goal", "verdict"),
    [
        ("key k: /r/a by @id", "fd: /r/a/@id -> /r/a [node]", "implied"),
        ("key k: /r/a by b", "fd: /r/a [node] -> /r/a/b [node]", "implied"),
        ("key k: /r/a by @id", "key: /r/a by @id, @more", "implied"),
        ("fd: /r/a/b -> /r/a [node]", "key: /r/a by b", "not implied"),
        ("fd: //a/@x -> //a/@y", "fd: /r/a/@x -> /r/a/@y", "implied"),
        ("fd: //a/@x -> //a/@y", "fd other: //a/@x -> //a/@y, //a/@y", "implied"),
        ("fd: /r/a/@x -> /r/a/@y", "fd: //a/@x -> //a/@y", "not implied"),
        ("fd: //a/@x -> //a/@y\nfd: //a/@y -> //a/@z", "fd: //a/@x -> //a/@z", "undecided"),
        ("include: /r/a <= /r/b", "include same: /r/a <= /r/b", "implied"),
        ("include: /r/a <= /r/b", "include: /r/b <= /r/a", "undecided"),
    ],
)
def test_keys_wildcards_and_inclusions(premises, goal, verdict):
    assert ask(premises, goal).verdict == verdict


def test_a_cover_keeps_names_comments_order_and_keys():
    text = """\
key id: /t/r by @a
# Follows from the key.
fd gone in /t: r/@a -> r/@b

# Stays.
fd wide in /t: r/@b,  r/@c -> r/@d, r/@b   # two spaces
fd link in /t: r/@b -> r/@c
fd idle in /t: r/e [node] -> r/@a
include one: /t/r/@b <= /t/r/@c
include two: /t/r/@b <= /t/r/@c
"""
    assert (
        covered(text)
        == """\
key id: /t/r by @a

# Stays.
fd wide in /t: r/@b -> r/@d   # two spaces
fd link in /t: r/@b -> r/@c
include one: /t/r/@b <= /t/r/@c
"""
    )


@pytest.mark.parametrize("seed", range(4))
def test_answers_agree_with_a_pool_of_documents(seed):
    chance = random.Random(seed)
    paths = oracle.random_paths(chance, chance.choice([5, 6, 7]))
    pool = [oracle.complete_document(chance, paths) for _ in range(40)]
    dependencies = [oracle.random_dependency(chance, paths) for _ in range(25)]
    holds = cache(lambda number, dependency: oracle.holds(pool[number], dependency))
    seen = Counter()
    for _ in range(70):
        goal, *premises = chance.sample(dependencies, chance.randint(1, 4))
        named = {f"p{number}": each for number, each in enumerate(premises)}
        answer = ask("\n".join(oracle.statement(each, name) for name, each in named.items()), oracle.statement(goal))
        seen[answer.verdict] += 1
        if answer.verdict is Verdict.IMPLIED:
            assert all(holds(n, goal) for n in range(len(pool)) if all(holds(n, each) for each in premises))
            for proof in answer.proofs:
                oracle.replay(proof.as_data({}), named)
        else:
            top = naive.document(naive.from_lxml(etree.fromstring(answer.counterexample)))
            assert all(oracle.holds(top, each) for each in premises) and not oracle.holds(top, goal)
    assert seen.keys() == {Verdict.IMPLIED, Verdict.NOT_IMPLIED}


def test_a_cover_is_equivalent_and_has_nothing_to_spare():
    chance = random.Random(1)
    shortened = 0
    for _ in range(30):
        paths = oracle.random_paths(chance)
        text = "".join(oracle.statement(oracle.random_dependency(chance, paths), f"r{n}") + "\n" for n in range(5))
        short = covered(text)
        assert compare(Reasoner(rules(text)), Reasoner(rules(short))).relation == "equivalent"
        assert covered(short) == short
        for rule in rules(short):
            assert Reasoner(each for each in rules(short) if each != rule).ask(rule).verdict is Verdict.NOT_IMPLIED
        shortened += short != text
    assert shortened > 15


def test_closure_grows_with_its_paths_and_agrees_with_implication():
    chance = random.Random(2)
    for _ in range(6):
        paths = oracle.random_paths(chance)
        premises = "\n".join(oracle.statement(oracle.random_dependency(chance, paths)) for _ in range(3))
        premises += "".join(f"\nfd: {each} -> {each}" for each in paths)
        first, second = chance.sample(oracle.atoms(paths), 2)
        small, large = closure(premises, f"fd: {first}"), closure(premises, f"fd: {first}, {second}")
        for atom in oracle.atoms(paths):
            is_listed = bool({atom, f"{atom} [node]"} & small)
            assert is_listed == (ask(premises, f"fd: {first} -> {atom}").verdict is Verdict.IMPLIED)
            assert is_listed <= bool({atom, f"{atom} [node]"} & large)
