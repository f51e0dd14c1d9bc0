"""Random updates give the document that BaseX gives, both as edits of the text and on a copy."""

import random
from collections import Counter

from lxml import etree

from tests.expressions.running import result, updated
from tests.oracles.basex import needs_basex, on_a_copy, run_queries

PROLOG = "declare namespace p = 'urn:p'; declare namespace q = 'urn:q';"
LEAVES = ["x", "y]]", "&gt;z", " ", "\n  ", "&amp;", "<![CDATA[<c>]]>", "<!--c-->", "<?p d?>"]
ATTRIBUTES = [' i="1"', " j = '2'", '\n k="&lt;"', ' xmlns:p="urn:p" p:i="3"']
CONTENT = [
    *("<n/>", "<n m='1'>t</n>", "<p:n><n/></p:n>", "'t'", "('>', 1, <n/>, 2)", "()", "''", "comment {'new'}"),
    *("($d//b)[1]", "($d//*)[last()]/node()", "<n>{($d//*)[2]}</n>", "($d//text())[2]"),
]
NEW_ATTRIBUTES = ["attribute m {'\"&lt;'}", "attribute i {4}", "attribute q:m {5}", "attribute p:m {6}"]


def random_element(chance, depth, name=None):
    name = name or chance.choice(["a", "a", "b", "b", "p:c"])
    attributes = [each for each in ATTRIBUTES if chance.random() < 0.3]
    if name == "p:c" and ATTRIBUTES[3] not in attributes:
        attributes.append(' xmlns:p="urn:p"')
    tag = name + "".join(attributes) + chance.choice(["", "", " "])
    parts = [
        random_element(chance, depth - 1) if depth and chance.random() < 0.6 else chance.choice(LEAVES)
        for _ in range(chance.randint(depth, 4))
    ]
    return f"<{tag}>{''.join(parts)}</{name}>" if parts else f"<{tag}/>"


def random_update(chance):
    element, child = chance.choice(["//a", "//b", "//*", "/r"]), chance.choice(["/r//node()", "/r//*", "//text()"])
    content, attribute = chance.choice(CONTENT), chance.choice(NEW_ATTRIBUTES)
    value, name = chance.choice(["'v'", "''", "(1, 2)", "'a&amp;''b'"]), chance.choice(["z", "j", "p:z", "q:z"])
    path, action = chance.choice(
        [
            (element, f"insert nodes {content} {chance.choice(['into', 'as first into', 'as last into'])} $x"),
            (element, f"insert nodes ({attribute}, {content}) into $x"),
            (child, f"insert nodes {content} before $x"),
            (child, f"insert nodes {content} after $x"),
            (child, f"insert node {attribute} after $x"),
            (child, "delete node $x"),
            (child, f"replace node $x with {content}"),
            (child, f"replace value of node $x with {value}"),
            (element, f"rename node $x as '{name}'"),
            ("//processing-instruction()", "rename node $x as 'z'"),
            ("//@*", "delete node $x"),
            ("//@*", f"replace node $x with {chance.choice([attribute, '()'])}"),
            ("//@*", f"replace value of node $x with {value}"),
            ("//@*", f"rename node $x as '{name}'"),
        ]
    )
    which = chance.choice(["1", "2", "last()", "position() mod 2 = 0", "position() mod 3 = 1"])
    if chance.random() < 0.03:
        return action.replace("$x", f"$d{path}")
    return f"for $x in ($d{path})[{which}] return {action}"


def meaning(outcome):
    """Names, values and order, without the choice of quotes or the place of namespace declarations."""
    return etree.canonicalize(outcome, with_comments=True) if outcome.startswith("<") else outcome


@needs_basex
def test_random_updates_agree_with_basex(tmp_path):
    chance = random.Random(1)
    cases = [
        (", ".join(random_update(chance) for _ in range(chance.randint(1, 4))), random_element(chance, 2, "r"))
        for _ in range(300)
    ]
    verdicts = run_queries([(on_a_copy(update, PROLOG), xml) for update, xml in cases], tmp_path)
    outcomes = Counter()
    for (update, xml), verdict in zip(cases, verdicts, strict=True):
        edited = updated(f"{PROLOG} let $d := . return ({update})", xml)
        copied = result(on_a_copy(update, PROLOG), xml)
        if isinstance(verdict, list):
            assert meaning(edited) == meaning(copied) == meaning(verdict[0]), (update, xml)
            outcomes["changed" if edited != xml else "same"] += 1
        else:
            # Which of several errors is raised is not defined.
            assert edited == copied and edited.startswith("XU"), (update, xml, verdict)
            outcomes["same error" if edited == verdict else "other error"] += 1
    assert outcomes["changed"] > 180
    assert outcomes["same error"] > 10 * outcomes["other error"]
