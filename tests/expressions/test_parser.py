import random

import pytest

from hedgerow.expressions import tree
from hedgerow.expressions.parser import W3C, Dialect, parse_expression, parse_module, parse_path
from hedgerow.expressions.tree import Axis, NodeKind, NodeTest, Step
from hedgerow.text.buffer import Buffer
from hedgerow.text.limits import Limits

RULES = Dialect.of_rules()


def body(text, dialect=W3C):
    parsed = parse_module(Buffer(text), dialect)
    assert parsed.problems == ()
    return parsed.tree.body


def problem(text, dialect=W3C):
    (found,) = parse_module(Buffer(text), dialect).problems
    return found


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("a//b", "child::a/descendant-or-self::node()/child::b"),
        ("../@x", "parent::node()/attribute::x"),
        ("1 + 2 * 3 - 4", "(1 + (2 * 3)) - 4"),
        ("a or b and c = d", "a or (b and (c = d))"),
        ("a|b intersect c", "a union (b intersect c)"),
        ("- a ! b", "-(a ! b)"),
        ("div div div", "(child::div) div (child::div)"),
        ("* * *", "(child::*) * (child::*)"),
        ("for/let/if", "child::for/child::let/child::if"),
        ("a-b - c", "(a-b) - (c)"),
        ("a (: one (: two :) :) / b", "a/b"),
        ("a => count()", "fn:count(a)"),
        ("'a' || 'b' || 'c'", "concat('a', 'b', 'c')"),
        ("xs:integer(a)", "a cast as xs:integer?"),
        ("'it''s &lt;&#65;'", '"it\'s <A"'),
        ("declare namespace p = 'u'; p:a/@p:*", "Q{u}a/@Q{u}*"),
        ("<a> {1} </a>", "element a {1}"),
        ("<a b='{p:c}' xmlns:p='u'/>", "<a xmlns:p='u' b='{Q{u}c}'/>"),
        ("(a)*b", "a * b"),
    ],
)
def test_two_spellings_give_one_tree(short, long):
    assert body(short) == body(long)


def test_nodes_know_their_text():
    text = "for $x in /a//b[@c = 1] return <d>{$x}</d>"
    spans = [text[node.start : node.end] for node in body(text).walk()]
    assert spans == [
        *(text, "$x in /a//b[@c = 1]", "/a//b[@c = 1]", "/", "a", "//", "b[@c = 1]"),
        *("@c = 1", "@c", "1", "<d>{$x}</d>", "$x"),
    ]


def test_regular_groups_and_references():
    group = body("(coauthor/@href=>author)*", RULES)
    assert group.occurs == "*"
    assert group.body.steps[2] == Step(Axis.REFERENCE, NodeTest(NodeKind.ELEMENT, None, "author"))
    assert isinstance(body("(price)*2", RULES), tree.Arithmetic)
    assert body("@a => string()", RULES) == body("string(@a)", RULES)


def test_a_bare_name_matches_any_namespace_until_one_is_declared():
    assert body("a", RULES).test.accepts_name("{u}a")
    assert not body("a", Dialect.of_rules({"p": "u"})).test.accepts_name("{u}a")
    assert body("a", Dialect.of_rules({"": "u"})).test.accepts_name("{u}a")
    assert not body("a").test.accepts_name("{u}a")


@pytest.mark.parametrize(
    ("path", "rest"),
    [
        ("/db/project", " by name"),
        ("/db/project", ": supplier by @id"),
        ("/db/*", ": supplier"),
        ("/", " by name"),
        ("a/name", "->b"),
        ("a/@name", " -> b"),
        ("/db/project", " [node], a"),
        ("a[node = 1]", "[node]"),
        ("a/text()", " <= b"),
        (".", " == b"),
        ("a | b", ", c"),
        ("//@href", " to //@id"),
        ("/bib/text", " { $t: title }"),
        ("$a/(b/@c=>d)+", " or $a in //e"),
        ("a # why\n  /b", " # and why"),
    ],
)
def test_a_path_in_a_rule_stops_where_the_statement_goes_on(path, rest):
    parsed = parse_path(Buffer(f"key k: {path}{rest}\n/next"), 6, 7 + len(path + rest), RULES)
    assert (parsed.problems, parsed.end) == ((), 7 + len(path))


def test_an_expression_in_a_rule_stops_at_a_comma():
    parsed = parse_expression(Buffer("u: delete node //a[b <= 1], more"), 2, None, RULES)
    assert (type(parsed.tree), parsed.end) == (tree.Delete, 26)


@pytest.mark.parametrize(
    ("text", "marked", "message"),
    [
        ("a/", "/", "Expected a step after '/', but the text ends here"),
        ("a[1 b", "b", "Expected ']', not 'b'"),
        ("for $x in a retrun $x", "retrun", "Expected 'return'"),
        ("decendant::a", "decendant", "did you mean 'descendant'?"),
        ("idref::a", "idref", "There is no axis"),
        ("a/@b=>c", "=>", "belongs to .xrules"),
        ("'open", "'", "no closing quote"),
        ("1 (: open", "(:", "never closed"),
        ("<a><b></a>", "</a", "Expected </b> (XQST0118)"),
        ("<a>", "<a", "<a> is never closed"),
        ("<Q{u}a/>", "Q{u}a", "from a prefix"),
        ("<a Q{u}b='1'/>", "Q{u}b", "from a prefix"),
        ("<a>}</a>", "}", "'}}'"),
        ("<a b='1' b='2'/>", "b", "XQST0040"),
        ("'a & b'", "&", "&amp;"),
        ("p:a", "p", "XPST0081"),
        ("1 = 2 = 3", "=", "between two comparisons"),
        ("insert node a in b", "in", "'into'"),
        ("", "", "Expected an expression"),
    ],
)
def test_syntax_errors_are_located(text, marked, message):
    found = problem(text)
    assert found.is_error
    assert text[found.span.start : found.span.end] == marked
    assert message in found.message


@pytest.mark.parametrize(
    "text",
    [
        "module namespace m = 'u'; declare function m:f() { 1 };",
        "import module namespace m = 'u' at 'm.xq'; m:f()",
        "declare option output:indent 'yes'; 1",
        "declare %private function local:f() { 1 }; 1",
        "declare context item := 1; .",
        "declare default function namespace 'u'; f()",
        "map { 'a': 1 }?a",
        "[1, 2](1)",
        "array { 1 }",
        "let $f := function($x) { $x } return $f(1)",
        "count#1",
        "concat('a', ?)",
        "$m?key",
        "switch (1) case 1 return 2 default return 3",
        "typeswitch (1) case xs:string return 2 default return 3",
        "try { 1 } catch * { 2 }",
        "for $x in a group by $k := $x/b return $k",
        "for $x in a count $n return $n",
        "for tumbling window $w in a start when true() return $w",
        "for $x allowing empty in a return $x",
        "validate lax { a }",
        "(# x:y z #) { 1 }",
        "``[a`{1}`]``",
        "namespace p { 'u' }",
        "xs:date('2020-01-01')",
        "a instance of element(a, xs:string)",
        "1 instance of map(*)",
        "a transform with { delete node b }",
    ],
)
def test_valid_xquery_outside_the_fragment_is_no_error(text):
    found = problem(text)
    assert (found.code.name, found.severity) == ("query/not-analysed", "info")


@pytest.mark.parametrize(("text", "hint"), [("//[@id]", "write '*' before"), ("xs:int(.)", "xs:integer may do")])
def test_what_is_not_implemented_may_come_with_a_hint(text, hint):
    assert hint in problem(text).message


@pytest.mark.parametrize("piece", ["(", "a[", "<a>", "<a b='{", "1+", "a!", "f(", "if (1) then 1 else "])
@pytest.mark.parametrize("depth", [64, 100_000])
def test_nesting_is_limited(piece, depth):
    parsed = parse_module(Buffer(piece * 5000), W3C, Limits(expression_depth=depth))
    flat = depth > 5000 and piece in ("1+", "a!")
    assert [each.code.name for each in parsed.problems] == ["query/syntax" if flat else "limit/expression-depth"]


def test_chains_inside_chains_are_limited():
    assert problem("(" * 30 + "1" + ("+1" * 30 + ")") * 30).code.name == "limit/expression-depth"


def test_damaged_text_gives_a_tree_or_a_problem_inside_the_text():
    sample = (
        "declare namespace p = 'u'; declare function local:f($a as xs:integer?) { $a * 1.5e0 }; "
        'for $x at $i in //p:a[@b = "&lt;"]/(c|*:d)*/@e=>f order by $x descending return (: c :) '
        "(insert node <g xmlns:q='v' h='{$i}'><!--c--><?p d?><![CDATA[x]]>{text {1}}</g> into $x)"
    )
    chance = random.Random(1)
    for _ in range(800):
        at = chance.randrange(len(sample))
        text = sample[:at] + chance.choice(["", *"<>{}()[]'\"&:$/*é\0"]) + sample[at + chance.choice([0, 1, 3, 999]) :]
        parsed = parse_module(Buffer(text), RULES)
        assert (parsed.tree is None) == bool(parsed.problems)
        assert all(0 <= each.span.start <= each.span.end <= len(text) for each in parsed.problems), text
