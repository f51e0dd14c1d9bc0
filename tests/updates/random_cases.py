"""Random documents, queries and updates, and a way to make small texts behave like huge ones."""

from contextlib import contextmanager
from unittest.mock import patch

from tests.updates.test_against_basex import ATTRIBUTES, LEAVES

PROLOG = "declare namespace p = 'urn:p'; declare namespace q = 'urn:q';"
DOCTYPE = """<!DOCTYPE r [<!ENTITY t "é>"><!ENTITY m "u<b>v</b>"><!ATTLIST c d CDATA 'w'><!-- <b> -->]>"""
ODD_LEAVES = [*LEAVES, "\r\n", "é😀", "<!--<a>-->", "<![CDATA[</a><h:t>]]>", "&#60;", "1"]
NAMES = ["a", "a", "b", "b", "c", "ab", "p:c"]
AXES = [
    *[""] * 12,
    *("descendant::", "descendant-or-self::", "self::", "parent::", "ancestor::", "ancestor-or-self::"),
    *("following-sibling::", "preceding-sibling::", "following::", "preceding::"),
]
TESTS = ["a", "a", "b", "b", "c", "*:c", "p:*", "*", "*", "node()", "text()", "comment()"]


@contextmanager
def as_if_huge(size=24):
    """Every file is streamed and projected, through windows of a few characters."""
    with (
        patch.multiple("hedgerow.text.streaming", STREAMED_FROM=0, PART=size),
        patch("hedgerow.text.buffer._STORED_CHUNK", size // 3),
        patch.multiple("hedgerow.syntax.streaming", WINDOW=2 * size, _LEVELS=2),
        patch("hedgerow.history.spelling.WINDOW", size),
        patch("hedgerow.history.alignment.SIBLINGS", 3),
        patch("hedgerow.workspace.streaming.PROJECTED_FROM", 0),
    ):
        yield


def element(chance, depth, leaves, name=None):
    name = name or chance.choice(NAMES)
    attributes = [each for each in [*ATTRIBUTES, " g='/>'"] if chance.random() < 0.2]
    if name == "p:c" and ATTRIBUTES[3] not in attributes:
        attributes.append(' xmlns:p="urn:p"')
    attributes += [" e='&t;'"] * ("&t;" in leaves and chance.random() < 0.15)
    tag = name + "".join(attributes) + chance.choice(["", "", " "])
    parts = [
        element(chance, depth - 1, leaves) if depth and chance.random() < 0.65 else chance.choice(leaves)
        for _ in range(chance.randint(min(depth, 2), 4))
    ]
    return f"<{tag}>{''.join(parts)}</{name}{' ' * (chance.random() < 0.1)}>" if parts else f"<{tag}/>"


def document(chance, depth=3):
    has_doctype = chance.random() < 0.3
    prolog = chance.choice(["", "", '<?xml version="1.0"?>\n', "<!--x-->\n"]) + DOCTYPE * has_doctype
    root = element(chance, depth, ODD_LEAVES + ["&t;", "&m;"] * has_doctype, "r")
    return prolog + root + chance.choice(["", "\n", "\n<?end?>"])


def steps(chance, depth=1):
    def step():
        predicates = ["1", "2", "last()", "@i", ". = 'x'"]
        if depth:
            inner = steps(chance, depth - 1)
            predicates += [inner, f"not({inner})", f"{inner} = '1'", f"count({inner}) > 1", "has-children()"]
        return chance.choice(AXES) + chance.choice(TESTS) + f"[{chance.choice(predicates)}]" * (chance.random() < 0.25)

    return chance.choice(["/", "/", "/", "//"]).join(step() for _ in range(chance.choice([1, 1, 1, 2, 2, 3])))


def path(chance):
    return chance.choice(["/r/", "/r/*/", "//", "//"]) + steps(chance) + chance.choice([""] * 8 + ["/@*", "/.."])


def query(chance):
    first, second, inner = path(chance), path(chance), steps(chance)
    return chance.choice(
        [
            *[first] * 4,
            f"count({first})",
            f"({first})[2]/name()",
            f"({first} except {second}) ! string-length()",
            f"for $x at $n in {first} where $x/{inner} order by string($x) return <o n='{{$n}}'>{{$x/text()}}</o>",
            f"some $x in {first} satisfies $x << ({second})[last()]",
            f"declare function local:f($x) {{ $x/{inner} }}; local:f(reverse({first}))",
            f"declare variable $v := {first}; subsequence($v, 2)/{inner}",
            f"deep-equal(({first})[1], ({second})[1])",
            f"count(innermost({first})/root()/*)",
        ]
    )


def update(chance):
    content = chance.choice(["<n/>", "<b>t</b>", "<p:n><a/></p:n>", "'>'", "('t', <a/>)", f"($x/{steps(chance)})[1]"])
    name = chance.choice(["'z'", "'a'", "'b'", "'q:z'", "QName('urn:d', 'z')"])
    elements, children = "[self::*]", "[parent::*][not(. instance of attribute())]"
    only, action = chance.choice(
        [
            (elements, f"insert nodes {content} {chance.choice(['into', 'as first into', 'as last into'])} $x"),
            (elements, f"(insert nodes {content} into $x, insert node 'e' after $x[parent::*])"),
            (elements, "insert node attribute m {count($x/*)} into $x"),
            (elements, f"rename node $x as {name}"),
            (children, f"insert nodes {content} {chance.choice(['before', 'after'])} $x"),
            (children, "insert node attribute i {2} after $x"),
            (children, f"replace node $x with {content}"),
            ("[parent::*]", "delete node $x"),
            ("[parent::*]", "delete node $x"),
            ("[parent::*]", "replace value of node $x with 'v'"),
            ("/processing-instruction()", "rename node $x as 'z'"),
        ]
    )
    return f"for $x in ({path(chance)}){only} return {action}"
