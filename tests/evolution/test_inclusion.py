"""Recursion, relaxing and inclusion on the thesis's examples, and against brute force."""

from random import Random

import pytest
from lxml import etree

from hedgerow.evolution.comparing.comparison import compare
from hedgerow.evolution.comparing.drafts import Drafts
from hedgerow.evolution.comparing.relaxed_text import RelaxedText
from hedgerow.evolution.comparing.relaxing import Relaxed
from hedgerow.evolution.comparing.shapes import Side
from hedgerow.evolution.comparing.survey import survey
from hedgerow.schema.relaxng import compile_relaxng
from hedgerow.schema.resources import Policy, Resolver, Store
from hedgerow.syntax.parse import parse
from hedgerow.text.buffer import Buffer
from hedgerow.text.limits import Limits
from hedgerow.text.work import Budget
from tests.evolution.grammars import BOOKS_LTG, BOOKS_RTG, BOOKS_STTG, PAPERS, PUBLICATIONS, compared, grammar
from tests.oracles import inclusion as oracle
from tests.oracles.inclusion import as_rtg, as_xml, from_xml, term

ANY_OF_7 = "(A|B|C|D|E|F|I)*"
RELAXED = [
    ("A -> a[B]; B -> b[C]", "", "", "A -> a[(B|C)?]; B -> b[C?]", 4),
    ("A -> a[B A? C]", "a", "", "A -> a[B* A? C*]", 33),
    ("A -> a[B (A A)? C]", "", "a", "A -> a[(A|B|C)*]", 73),
    ("A -> a[(C A A? | F)?]; C -> c[D]", "", "a", "A -> a[(A|C|D|F)*]; C -> c[D?]", 151),
    ("A -> a[B C A? H | F]; C -> c[D]", "a", "", "A -> a[(B|C|D)* (A|F)? H*]; C -> c[D?]", 162),
    ("A -> a[B?]; B -> b[A]", "ab", "", "A -> a[(A|B)?]; B -> b[(A|B)?]", 15),
    (
        "A -> a[B | C D]; B -> b[I?]; C -> c[A?]; D -> d[A?]; I -> i[E B F]",
        "bi",
        "acd",
        f"A -> a[{ANY_OF_7}]; C -> c[{ANY_OF_7}]; D -> d[{ANY_OF_7}]; B -> b[E* (B|I)? F*]; I -> i[E* (B|I)? F*]",
        1099,
    ),
    (
        "A -> a[(B|D)?]; B -> b[A? C?]; C -> c[B]; D -> d[A]",
        "",
        "abcd",
        ";".join(f"{name} -> {name.lower()}[(A|B|C|D)*]" for name in "ABCD"),
        357,
    ),
]


def relaxed_text(source):
    writer = RelaxedText(Relaxed(Side(source)), Budget(10**6))
    return writer.text(), writer.is_exact


def relaxed_grammar(source):
    # Without the attributes, which the relaxed schema leaves free.
    text = relaxed_text(source)[0].replace('<ref name="attributes"/>', "")
    return compile_relaxng(Buffer(text, "/relaxed.rng"), Resolver(Store(), Policy()), compact=False).grammar


def is_draft(drafts, tree):
    return not drafts.obstacles(parse(Buffer(as_xml(tree)), Limits())[0], Budget(10**6))


def all_trees(labels, most):
    def forests(size):
        parts = ((inner, rest) for n in range(size) for inner in forests(n) for rest in forests(size - 1 - n))
        return [((name, inner), *rest) for inner, rest in parts for name in labels] if size else [()]

    return [(labels[0], each) for size in range(most) for each in forests(size)]


@pytest.mark.parametrize(("source", "once", "twice", "expected", "count"), RELAXED)
def test_relaxed_grammars_of_the_thesis(source, once, twice, expected, count):
    facts = survey(grammar(source))
    assert (facts.recursive_once, facts.recursive_twice) == (list(once), list(twice))
    assert compare(relaxed_grammar(grammar(source)), grammar(expected), Limits()).verdict == "equivalent"
    judge = etree.RelaxNG(etree.fromstring(relaxed_text(grammar(source))[0]))
    labels = sorted(facts.not_recursive + facts.recursive_once + facts.recursive_twice)
    assert sum(judge.validate(etree.fromstring(as_xml(each))) for each in all_trees(labels, 4)) == count


def test_doubling_models_stay_small():
    chain = grammar(";".join(f"X{n} -> x{n}[X{n + 1} X{n + 1}]" for n in range(40)) + "; X40 -> x40[]")
    assert len(relaxed_text(chain)[0]) < 20_000
    assert is_draft(Drafts(chain), ("x0", (("x40", ()),) * 300))
    assert not is_draft(Drafts(chain), ("x0", (("x2", ()),) * 5))


def test_a_witness_too_large_to_write_still_answers_no():
    chain = ";".join(f"X{n} -> x{n}[X{n + 1} X{n + 1}]" for n in range(40))
    result = compared(chain + "; X40 -> x40[A?]", chain + "; X40 -> x40[]")
    assert (result.forward.included, result.forward.witness, result.backward.included) == (False, None, True)


def test_classes_of_grammars():
    classes = [survey(grammar(each)).grammar_class for each in (BOOKS_LTG, BOOKS_STTG, BOOKS_RTG)]
    assert classes == ["LTG", "STTG", "RTG"]
    assert survey(grammar(PAPERS)).recursive_twice == ["biblio", "paper", "publi"]


SECTION = "book(title,section(title,{}))"
MIXED = SECTION.format("paragraph(title,content),paragraph")


@pytest.mark.parametrize(
    ("old", "new", "strict", "weak"),
    [
        (PUBLICATIONS, PAPERS, "publi(firstName,lastName,title)", None),
        (PAPERS, PUBLICATIONS, "publi(paper(title,year))", "publi(paper(title,year))"),
        (BOOKS_STTG, BOOKS_RTG, SECTION.format("paragraph"), SECTION.format("paragraph,paragraph,paragraph")),
        (BOOKS_RTG, BOOKS_STTG, MIXED, MIXED),
        ("A -> a[B C]", "A -> a[C B]", "a(b,c)", "a(b,c)"),
        ("A -> a[B*]", "A -> a[B B]", "a", "a(b,b,b)"),
        ("A -> a[B*]", "A -> a[B A?]", "a", None),
        ("R -> r[X]; X -> x[B|C]", "R -> r[Y|Z]; Y -> x[B]; Z -> x[C]", None, None),
        ("A -> a[B]", "A -> a[(B X)?]; X -> x[X]", "a(b)", "a(b)"),
    ],
)
def test_smallest_witnesses(old, new, strict, weak):
    found = compared(old, new).forward
    assert (found.included, found.weakly_included) == (strict is None, weak is None)
    witnesses = [each and from_xml(each) for each in (found.witness, found.weak_witness)]
    assert witnesses == [each and term(each) for each in (strict, weak)]


def test_drafts_keep_root_ancestry_and_order():
    two = Drafts(grammar("A -> a[F G E D | H D]; G -> b[C]; H -> f[I]; I -> g[]"))
    assert [is_draft(two, term(each)) for each in ("a(b(c))", "a(b,d)", "a(g)", "a(c)")] == [True] * 4
    assert not is_draft(two, term("a(c,g)"))
    assert not is_draft(Drafts(grammar("A -> a[C D B]")), term("a(b,c)"))
    papers = Drafts(grammar(PAPERS))
    assert is_draft(papers, term("publi(year,lastName,firstName)"))
    assert not is_draft(papers, term("paper(year,biblio)"))


@pytest.mark.parametrize("seed", range(2))
def test_against_brute_force(seed):
    random, candidates = Random(seed), all_trees("abc", 4)
    for _ in range(25):
        own, other = (oracle.random_grammar(random, operators=",,||*?+&") for _ in range(2))
        first, second = grammar(as_rtg(own)), grammar(as_rtg(other))
        found = compare(first, second, Limits()).forward
        ours, relaxed = oracle.trees(own, 4), oracle.trees(other, 4, unwrapping=True)
        for answer, witness, outside in (
            (found.included, found.witness, ours - oracle.trees(other, 4)),
            (found.weakly_included, found.weak_witness, ours - relaxed),
        ):
            assert answer is not None and not (answer and outside)
            if outside:
                assert from_xml(witness) in outside
                assert oracle.size((from_xml(witness),)) == min(oracle.size((each,)) for each in outside)
            elif witness:
                assert oracle.size((from_xml(witness),)) > 4
        drafts = Drafts(second)
        sample = random.sample(candidates, 25) + sorted(relaxed)[:25]
        assert [is_draft(drafts, each) for each in sample] == [each in relaxed for each in sample]
        text, is_exact = relaxed_text(second)
        if is_exact and relaxed:
            judge = etree.RelaxNG(etree.fromstring(text))
            assert {each for each in candidates if judge.validate(etree.fromstring(as_xml(each)))} == relaxed
            once = relaxed_grammar(second)
            assert compare(second, once, Limits()).forward.included
            assert compare(relaxed_grammar(once), once, Limits()).verdict == "equivalent"


def test_recursion_in_the_polish_corpus():
    leaves = ("id", "subId", "orth", "base", "when", "type", "from", "cert", "comment", "schema")
    texts = ";".join(f"{name} -> {name}[#PCDATA]" for name in leaves)
    facts = survey(
        grammar(
            "names -> names[head meta sent*]; head -> head[schema]; meta -> meta[id subId]; sent -> sent[(seg|ne)+];"
            "seg -> seg[orth base]; children -> children[(seg|ne)+];"
            f"ne -> ne[(orth base | when orth) (type from?)? cert comment? children]; {texts}"
        )
    )
    assert (len(facts.not_recursive), facts.recursive_once, facts.recursive_twice) == (15, [], ["children", "ne"])
