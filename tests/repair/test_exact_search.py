"""The three basic operations: known cases, and random grammars against brute force. Trees are written r(a,b(c))."""

import json
import random
import re

import pytest
from lxml import etree

from hedgerow.assist.corrections import corrections
from hedgerow.repair.costs import Costs
from hedgerow.text.edits import edited_text
from tests.oracles import corrections as oracle

S = """<!ELEMENT root (b* | (a, b*, c))> <!ELEMENT a (c, d)> <!ELEMENT b (c)> <!ELEMENT c EMPTY> <!ELEMENT d EMPTY>"""
T = "root(a(c,d),b(c),b(c))"
N = """
<!ELEMENT NKJP_names (head, meta, sent*)>  <!ELEMENT head (schema)>  <!ELEMENT schema EMPTY>
<!ELEMENT meta (id, subId)>  <!ELEMENT sent (seg|ne)+>  <!ELEMENT seg (orth, base)>  <!ELEMENT children (seg|ne)+>
<!ELEMENT ne (((orth, base)|(when, orth)), (derivType, derivedFrom?)?, cert, certComment?, children)>
""" + "".join(
    f"<!ELEMENT {name} (#PCDATA)>"
    for name in ["id", "subId", "orth", "base", "when", "derivType", "derivedFrom", "cert", "certComment"]
)


def xml(tree):
    text, stack = "", []
    for name, mark in re.findall(r"(\w*)([(),]|$)", tree):
        text += f"<{name}{'' if mark == '(' else '/'}>" if name else ""
        stack += [name] * (mark == "(")
        text += f"</{stack.pop()}>" if mark == ")" else ""
    return text


def notation(element):
    return element.tag + (f"({','.join(map(notation, element))})" if len(element) else "")


def report(project, schema, tree, *flags, root=None, extension="dtd"):
    project.write(f"#- s.{extension}\n{schema}\n#- doc.xml\n{xml(tree)}")
    flags += ("--root", root) if root else ()
    result = project.run("fix", "doc.xml", f"--schema=s.{extension}", "--operations=basic", "--format=json", *flags)
    found = json.loads(result.stdout)
    assert found["complete"]
    trees = {notation(etree.fromstring(each["text"])): each["cost"] for each in found["corrections"]}
    assert len(trees) == len(found["corrections"])
    assert result.exit_code == (not trees)
    return found["distance"], trees


NEAR = {"root(a(c,d),b(c),b(c),c)": 1, "root(b(c),b(c),b(c))": 2, "root(a(c,d),b(c),c)": 2}


@pytest.mark.parametrize(
    ("tree", "flags", "distance", "expected"),
    [
        (T, "--threshold=2", 1, NEAR),
        (T, "--threshold=0", 1, {}),
        (T, "--threshold=1", 1, {"root(a(c,d),b(c),b(c),c)": 1}),
        (T, "--limit=9", 1, {"root(a(c,d),b(c),b(c),c)": 1}),
        (T, "--threshold=3", 1, NEAR | {"root(b(c),b(c))": 3, "root(a(c,d),b(c),b(c),b(c),c)": 3}),
        (T, "--cost=add=3", 2, {"root(b(c),b(c),b(c))": 2, "root(a(c,d),b(c),c)": 2}),
        (T, "--forbid=add,relabel", 3, {"root(b(c),b(c))": 3}),
        (T, "--forbid=add,delete", None, {}),
        (
            "root(b(c),b(c),b(c))",
            "--threshold=2",
            0,
            {"root(b(c),b(c),b(c))": 0, "root(b(c),b(c))": 2, "root(b(c),b(c),b(c),b(c))": 2},
        ),
        ("x(b(c))", "--threshold=1", 1, {"root(b(c))": 1}),
        ("root(b(z))", "--threshold=1", 1, {"root(b(c))": 1}),
        ("root(b(c,c))", "--forbid=delete,relabel", None, {}),
    ],
)
def test_the_running_example(project, tree, flags, distance, expected):
    assert report(project, S, tree, flags, root="root") == (distance, expected)


def test_a_result_costs_its_cheapest_script(project):
    trees = report(project, S, T, "--threshold=3", root="root")[1]
    assert trees["root(b(c),b(c),b(c))"] == 2


def test_insertions_reach_the_trees_that_their_scripts_give(project):
    anything = "<!ELEMENT root ANY><!ELEMENT a ANY><!ELEMENT b ANY><!ELEMENT c EMPTY><!ELEMENT d EMPTY>"
    trees = report(project, anything, T, "--threshold=2", "--forbid=delete,relabel", "--limit=5000", root="root")[1]
    assert (trees["root(a(c,d),a,b(c),b(c))"], trees["root(a(c,d),b(c),b(c),b(c))"]) == (1, 2)


def test_words_as_children(project):
    schema = "<!ELEMENT w ((a,b,a)|(b,a,b))*><!ELEMENT a EMPTY><!ELEMENT b EMPTY>"
    expected = {f"w({','.join(word)})": 1 for word in ("abaaba", "ababab", "bababa")}
    assert report(project, schema, "w(a,b,a,b,a)", "--threshold=1", root="w") == (1, expected)


def test_no_operation_changes_the_depth_of_a_node(project):
    schema = "<!ELEMENT e (b,c)><!ELEMENT b EMPTY><!ELEMENT c (d)><!ELEMENT d EMPTY>"
    assert report(project, schema, "x(b(d))", root="e") == (3, {"e(b,c(d))": 3})


def test_a_missing_leaf(project):
    tail = "meta(id,subId),sent(seg(orth,base)))"
    found = report(project, N, f"NKJP_names(head,{tail}", "--threshold=2", root="NKJP_names")
    assert found == (1, {f"NKJP_names(head(schema),{tail}": 1})


def test_spare_budget_buys_further_edits(project):
    def named(inside):
        return f"NKJP_names(head(schema),meta(id,subId),sent(ne({inside},children(seg(orth,base)))))"

    ends = {"cert": 1, "derivType,cert": 2, "cert,certComment": 2}
    expected = {named(f"{start},{end}"): cost for start in ("orth,base", "when,orth") for end, cost in ends.items()}
    assert report(project, N, named("orth,cert"), "--threshold=2", root="NKJP_names") == (1, expected)


@pytest.mark.parametrize(
    ("threshold", "count"), [(5, 0), (6, 1), (9, 1), (10, 2), (12, 2), (13, 3), (14, 4), (15, 6), (16, 11)]
)
def test_the_empty_document_gives_the_valid_trees_by_size(project, threshold, count):
    distance, trees = report(project, N, "", f"--threshold={threshold}", root="NKJP_names")
    assert (distance, len(trees)) == (6, count)


def test_a_type_without_an_instance(project):
    schema = "<!ELEMENT r (x|y)><!ELEMENT x (x)><!ELEMENT y EMPTY>"
    assert report(project, schema, "r(x)", "--threshold=3", root="r") == (1, {"r(y)": 1})
    assert report(project, schema, "x(x)", root="x") == (None, {})


def test_cheapest_corrections_multiply(project):
    schema = "<!ELEMENT r (p*)><!ELEMENT p (x|y)><!ELEMENT x EMPTY><!ELEMENT y EMPTY>"
    trees = ["r", "r(p(x))", "r(p(y))", *(f"r(p({a}),p({b}))" for a in "xy" for b in "xy")]
    assert report(project, schema, "r(p,p)", root="r") == (2, dict.fromkeys(trees, 2))


def test_a_limit_says_that_the_list_is_cut_short(project):
    project.write(f"#- s.dtd\n{S}\n#- doc.xml\n{xml(T)}")
    result = project.run(
        "fix", "doc.xml", "--schema=s.dtd", "--root=root", "--threshold=3", "--limit=2", "--format=json"
    )
    found = json.loads(result.stdout)
    assert (found["complete"], len(found["corrections"])) == (False, 2)


def test_one_name_with_a_type_for_each_parent(project):
    schema = """
        element book { element title { element subtitle { empty } },
          element section { element title { empty }, element paragraph { empty }+ }+ }"""
    tree = "book(title(subtitle),section(title(subtitle),paragraph))"
    expected = {"book(title(subtitle),section(title,paragraph))": 1}
    assert report(project, schema, tree, "--threshold=1", extension="rnc") == (1, expected)


def test_competing_types_in_one_content_model(project):
    schema = """
        start = element book { title, element section { title, first, later* }+ }
        first = element paragraph { title, content }  later = element paragraph { content }
        title = element title { empty }  content = element content { empty }"""
    tree = "book(title,section(title,paragraph(content),paragraph(content)))"
    expected = {"book(title,section(title,paragraph(title,content),paragraph(content)))": 1}
    assert report(project, schema, tree, extension="rnc") == (1, expected)


def random_model(chance, types, depth=0):
    """The same expression for Python and for RELAX NG."""
    if depth == 2 or chance.random() < 0.35:
        pair = (each := chance.choice(types)), each
    else:
        (a, first), (b, second) = (random_model(chance, types, depth + 1) for _ in range(2))
        pair = chance.choice([(f"(?:{a}{b})", f"({first}, {second})"), (f"(?:{a}|{b})", f"({first} | {second})")])
    mark = chance.choice(["", "", "?", "*", "+"])
    return f"(?:{pair[0]}){mark}", f"({pair[1]}{mark})"


def random_tree(chance, size):
    children = []
    while size > 1:
        part = chance.randint(1, size - 1)
        children.append(random_tree(chance, part))
        size -= part
    return chance.choice("aabbcz"), tuple(children)


def written(tree):
    return tree[0] + (f"({','.join(map(written, tree[1]))})" if tree[1] else "")


@pytest.mark.parametrize("seed", range(4))
def test_random_grammars_agree_with_brute_force(project, seed):
    chance = random.Random(seed)
    mended = 0
    for number in range(40):
        types = "ABCD"[: chance.randint(2, 4)]
        models = {each: ("", "empty") if chance.random() < 0.35 else random_model(chance, types) for each in types}
        names = {each: chance.choice("abc") for each in types}
        starts = chance.sample(types, chance.randint(1, 2))
        schema = "\n".join(f"{each} = element {names[each]} {{ {models[each][1]} }}" for each in types)
        tree = random_tree(chance, chance.randint(1, 4))
        prices = {operation: chance.choice([1, 1, 2, 3]) for operation in ("add", "delete", "relabel")}
        threshold = chance.randint(1, 3)
        rules = {each: (names[each], models[each][0]) for each in types}
        expected = {written(t): cost for t, cost in oracle.corrections(tree, rules, starts, prices, threshold).items()}

        fixture = f"#- s{number}.rnc\nstart = {' | '.join(starts)}\n{schema}\n#- doc.xml\n{xml(written(tree))}"
        document = project.open(fixture, schemas=[f"s{number}.rnc"])
        found = corrections(document, Costs(**prices).basic(), threshold, limit=10_000)
        trees = [(notation(etree.fromstring(edited_text(document.buffer, f.edits))), f.cost) for f in found.fixes]
        assert sorted(trees) == sorted(expected.items()), fixture
        assert found.is_complete
        if expected:
            mended += 1
            assert found.distance == min(expected.values())
            best = corrections(document, Costs(**prices).basic(), threshold, limit=3)
            assert [fix.cost for fix in best.fixes] == sorted(expected.values())[:3]
        else:
            assert found.distance is None or found.distance > threshold
    assert mended > 10
