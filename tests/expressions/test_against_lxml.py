"""Random paths on random documents select what lxml's XPath selects."""

import random
from itertools import count

import pytest
from lxml import etree

from hedgerow.expressions.model import ELEMENT
from tests.expressions.running import document, program

AXES = [
    *["child"] * 4,
    *("descendant", "descendant-or-self", "self", "parent", "ancestor", "ancestor-or-self"),
    *("following", "following-sibling", "preceding", "preceding-sibling"),
]
TESTS = ["a", "b", "*", "*", "node()", "node()", "text()", "comment()", "processing-instruction()"]


def random_element(chance, numbers, depth):
    """Each node has its own number, by which the two engines' results are compared."""
    name = chance.choice("ab")
    attributes = f' n="{next(numbers)}"' + chance.choice(["", ' k="1"', ' k="2"'])
    content = []
    for _ in range(chance.randint(1, 4) if depth else 0):
        leaf = chance.choice(["t{}", "t{}", "<!--{}-->", "<?p {}?>"]).format(next(numbers))
        content.append(random_element(chance, numbers, depth - 1) if chance.random() < 0.7 else leaf)
    return f"<{name}{attributes}>{''.join(content)}</{name}>"


def random_steps(chance, depth):
    steps = []
    for _ in range(chance.randint(1, 3 if depth == 2 else 2)):
        step = f"{chance.choice(AXES)}::{chance.choice(TESTS)}"
        while depth and chance.random() < 0.35:
            step += f"[{random_predicate(chance, depth - 1)}]"
        steps.append(step + chance.choice(["/", "/", "/", "//"]))
    return "".join(steps).rstrip("/")


def random_predicate(chance, depth):
    path, other = random_steps(chance, depth), random_steps(chance, 0)
    return chance.choice(
        [
            *("1", "2", "last()", "position() > 1", "last() - 1", "@k", "@k = 1", "@k != '2'", "@n mod 2 = 0"),
            *(path, f"not({path})", f"{path} or {other}", f"count({path})", f"count({path}) > 2"),
            *(f"@k = {path}/@k", "number(@n) > //a/@n[. < 9]", "contains(., '1')", "name() = 'a'"),
        ]
    )


def random_path(chance):
    path = chance.choice(["/*/", "//*/", "//a/", "//text()/", "//@k/../"]) + random_steps(chance, 2)
    shapes = ["{0}", "{0}", "{0}/@n", "({0})[2]", "({0})[last()]/..", "{0} | //b[@k]"]
    return chance.choice(shapes).format(path)


def their_label(node):
    return str(node) if isinstance(node, str) else node.get("n") if isinstance(node.tag, str) else node.text


def our_label(node):
    return node.attributes[0].value if node.kind is ELEMENT else node.value


@pytest.mark.parametrize("seed", range(5))
def test_paths_select_the_same_nodes_in_the_same_order(seed):
    chance = random.Random(seed)
    not_empty = 0
    for _ in range(10):
        xml = random_element(chance, count(1), 3)
        ours, theirs = document(xml), etree.fromstring(xml).getroottree()
        for _ in range(30):
            path = random_path(chance)
            # lxml leaves the document node out of its results.
            found = [our_label(node) for node in program(path).run(ours) if node is not ours]
            assert found == [their_label(node) for node in theirs.xpath(path)], (path, xml)
            not_empty += bool(found)
    assert not_empty > 80
