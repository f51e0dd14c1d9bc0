"""Random rules on random trees, against the definitions; and after random edits, against a check from scratch."""

import random
from collections import Counter

import pytest

from hedgerow.text.edits import Edit
from hedgerow.text.limits import Limits
from tests.constraints.helpers import checked, violations
from tests.oracles import constraints as naive
from tests.workspace.test_incremental import PIECES, edited

NAMES = "aaaaaabbc"


def random_tree(chance, size=18):
    root = naive.element("a")
    elements = [root]
    for _ in range(chance.randrange(size // 2, size)):
        attributes = [naive.Node(name, chance.choice("01")) for name in ("@x", "@y") if chance.random() < 0.7]
        child = naive.element(chance.choice(NAMES), chance.choice(["", "0", "0", "1"]), attributes)
        elements.append(chance.choice(elements[:4]).add(child))
    return naive.document(root)


def random_path(chance, wild, *, start="", leaf=True):
    steps = start.split("/") if start else []
    for _ in range(chance.choice([0, 0, 0, 1, 1, 2] if start or leaf else [1, 1, 2])):
        steps.append("/" * (chance.random() < wild) + ("*" if chance.random() < wild else chance.choice(NAMES)))
    if leaf and chance.random() < 0.55:
        steps.append("/" * (chance.random() < wild) + chance.choice(["@x", "@x", "@y", "text()"]))
    return "/".join([".", *steps]).removeprefix("./" if steps and steps[0][0] != "/" else "")


def random_rule(chance, keyword):
    """Its text, its context and its two lists of columns."""
    wild = chance.choice([0, 0.25])
    context = chance.choice(["/a", "/a", "/a", "//a", "/a/b", "/a//*"])

    def side(count):
        start = chance.choice(["", "a", "a", "b", "*" if wild else "a"])
        return [random_path(chance, wild, start=start) for _ in range(count)]

    if keyword == "key":
        first, second = (
            [random_path(chance, wild, leaf=False)],
            [random_path(chance, wild) for _ in range(chance.choice([1, 1, 2]))],
        )
    elif keyword == "fd":
        *first, right = [each + " [node]" * (chance.random() < 0.2) for each in side(chance.choice([2, 2, 3]))]
        second = [right]
    else:
        first = side(chance.choice([1, 1, 2]))
        second = side(len(first))
    sign = {"key": "by", "fd": "->", "include": "<=", "inverse": "=="}[keyword]
    return f"{keyword} in {context}: {', '.join(first)} {sign} {', '.join(second)}", naive.path(context), first, second


def cases(seed, keyword, count):
    chance = random.Random(seed)
    for _ in range(count):
        top = random_tree(chance)
        yield top, naive.serialise(top), chance.choice([1, 25, 6000]), *random_rule(chance, keyword)


def blamed(problem):
    """Where the element of the offending node starts."""
    violation = problem.details["violation"]
    node = violation.row.nearest(violation.column)[0]
    return node.block.start + node.start


def test_dependencies():
    seen = Counter()
    for top, xml, size, rule, context, left, right in cases(0, "fd", 250):
        columns = [naive.column(each) for each in left], naive.column(right[0])
        weak, strong = (violations(rule, xml, missing, size) for missing in ("weak", "strong"))
        assert (not weak) == naive.fd_holds(top, context, *columns), (rule, xml)
        assert (not strong) == naive.fd_holds(top, context, *columns, strong=True), (rule, xml)
        assert strong or not weak
        if not columns[1][1]:
            assert set(map(blamed, weak)) == {n.start for n in naive.fd_offenders(top, context, *columns)}, (rule, xml)
        seen[bool(weak), bool(strong)] += 1
    assert min(seen[False, False], seen[False, True], seen[True, True]) > 15


def test_keys():
    seen = Counter()
    for top, xml, size, rule, context, target, fields in cases(0, "key", 300):
        faulty, repeats = naive.key_offenders(top, context, naive.path(target[0]), list(map(naive.path, fields)))
        problems = violations(rule, xml, "weak", size)
        assert bool(problems) == bool(faulty or repeats), (rule, xml)
        found = Counter(each.code.name for each in problems)
        if "/" not in "".join(fields) and not any(deep for deep, _ in context):
            assert (found["rule/key-field"], found["rule/duplicate-key"]) == (len(faulty), repeats), (rule, xml)
        if not problems and "*" not in "".join(fields) and "//" not in "".join(fields):
            columns = [(naive.path(target[0]) + naive.path(each), False) for each in fields]
            assert naive.fd_holds(top, context, columns, (naive.path(target[0]), True))
        seen.update(found.keys() or ["holds"])
    assert len(seen) == 3 and min(seen.values()) > 10


@pytest.mark.parametrize("missing", ["weak", "strong"])
@pytest.mark.parametrize("keyword", ["include", "inverse"])
def test_inclusions(keyword, missing):
    seen = Counter()
    for top, xml, size, rule, context, *sides in cases(1, keyword, 100):
        left, right = ([naive.path(each) for each in side] for side in sides)
        pairs = [(left, right), (right, left)][: 1 + (keyword == "inverse")]
        expected = all(naive.include_holds(top, context, *pair, missing == "strong") for pair in pairs)
        assert (not violations(rule, xml, missing, size)) == expected, (rule, xml)
        seen[expected] += 1
    assert min(seen[True], seen[False]) > 10


def test_the_order_of_siblings_changes_no_verdict():
    chance = random.Random(5)
    for top, xml, _, rule, *_ in cases(5, "fd", 80):
        for node in top.descendants():
            chance.shuffle(node.children)
        assert bool(violations(rule, xml)) == bool(violations(rule, naive.serialise(top))), (rule, xml)


def random_edit(chance, text):
    start = chance.choice([n for n, character in enumerate(text) if character in "<01"] or [0])
    kind = chance.random()
    if kind < 0.3 and text[start : start + 1] != "<":
        return Edit(start, start + 1, chance.choice("01"))
    if kind < 0.6:
        return Edit(start, start, naive.serialise(random_tree(chance, 5).children[0].children[0]))
    if kind < 0.8:
        return Edit(start, start, chance.choice([*PIECES, "<a>", "</a>", "<b>", "</b>", "<!-- -->", "<![CDATA[1]]>"]))
    return Edit(start, min(len(text), start + chance.choice([1, 3, 10, 40])))


@pytest.mark.parametrize(("seed", "missing"), [(0, "weak"), (15, "strong")])
def test_edits_give_the_same_result_as_a_check_from_scratch(seed, missing):
    chance = random.Random(seed)
    found = 0
    for _ in range(8):
        rules = "\n".join(random_rule(chance, each)[0] for each in ("key", "fd", "fd", "include", "inverse"))
        first = '<!DOCTYPE a [<!ENTITY e "<b>1</b>">]>' + naive.serialise(random_tree(chance, 20))
        document = checked(rules, first, missing, chance.choice([1, 10, 40, 150]))
        for text in edited(document, chance, random_edit, count=14, pulses=12):
            expected = [each.diagnostic() for each in checked(rules, text, missing).check()]
            assert [each.diagnostic() for each in document.check()] == expected, (rules, text)
            found += any(each.code.startswith("rule/") for each in expected)
    assert found > 25


def test_whether_a_rule_is_given_up_depends_on_the_text_alone():
    def grow(chance, text):
        start = chance.choice([n for n in range(1, len(text)) if text[n] == "<"])
        pairs = "".join(f'<a x="{chance.choice("01")}"/><b>1</b>' for _ in range(chance.choice([1, 6, 14])))
        return Edit(start, start, f"<a>{pairs}</a>")

    chance, seen = random.Random(3), Counter()
    rules = "fd: //a/b -> //a/a/@x\ninclude in //a: .//b, .//@x <= b, a/@x\nkey in //a: .//a by .//@x"
    for size in (1, 40, 40, 200):
        limits = Limits(rule_steps=chance.choice([8, 200]), rule_rows=chance.choice([50, 1000]))
        document, before = checked(rules, "<a></a>", "weak", size, limits=limits), set()
        for text in edited(document, chance, grow, count=8, pulses=30):
            expected = [each.diagnostic() for each in checked(rules, text, limits=limits).check()]
            assert [each.diagnostic() for each in document.check()] == expected, (limits, text)
            now = {each.message for each in expected if each.code == "limit/rule-steps"}
            seen.update(given_up=len(now - before), taken_up=len(before - now))
            before = now
    assert min(seen.values()) > 2
