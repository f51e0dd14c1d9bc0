"""Joins and whole-set steps take linear time, and runaway queries stop."""

import random

import pytest

from hedgerow.expressions import joins
from hedgerow.text.limits import Limits
from hedgerow.text.work import Budget, Cancelled, OutOfBudget, watching
from tests.expressions.running import result

SIZE = 1000
XML = "<r>" + "".join(f'<a id="{n}"/><b to="{n * 2}"/>' for n in range(SIZE)) + "</r>"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("for $a in //a, $b in //b where $a/@id = $b/@to return $b", 500),
        ("for $a in //a, $b in //b let $c := $b where $c and number($b/@to) eq $a/@id + 0 return $b", 500),
        ("for $b in //b return /r/a[@id = $b/@to]/@id", 500),
        ("for $b in //b where some $a in //a satisfies $a/@id = $b/@to return $b", 500),
        ("//b[let $to := @to return //a[@id = $to]]", 500),
        ("for $a in //a, $b in //b where $b/@to > $a/@id + 1995 return $b", 4),
        ("//a[count(//b) = 1000]", 1000),
        ("//a/following::b", 1000),
        ("//a/preceding-sibling::b", 999),
        ("//a/following-sibling::b[1]", 1000),
    ],
)
def test_work_grows_with_the_document_and_not_its_square(query, expected):
    assert result(f"count({query})", XML, budget=Budget(20 * SIZE)) == str(expected)


def test_a_join_gives_what_nested_loops_give(monkeypatch):
    chance = random.Random(1)
    numbers, texts = ["1", "2", "2.0", "2e0", "3", "number('x')"], ["<v>1</v>", "<v>2</v>", "<v>2.0</v>", "<v>10</v>"]
    queries = []
    for _ in range(120):
        left, right = (", ".join(chance.choices(chance.choice([numbers, texts, numbers + texts]), k=9)) for _ in "ab")
        key, probe = chance.choice(["$y", "($y, $y * 2)", "$y[. != 1]"]), chance.choice(["$x", "($x, 3)"])
        queries.append(
            f"let $ys := ({right}) for $x in ({left}), $y at $at in $ys "
            f"where {key} {chance.choice(['=', '=', '<', '>='])} {probe} return $at"
        )
    joined = [result(query) for query in queries]
    monkeypatch.setattr(joins, "_FEWEST", 1000)
    assert joined == [result(query) for query in queries]
    assert sum("|" in each for each in joined) > 100


def test_a_join_respects_a_guard_before_its_key():
    query = "let $ys := (0 to 9) for $x in (5, 2, 1), $y in $ys where $y != 0 and 10 div $y = $x return $y"
    assert result(query) == "2|5"


def test_a_long_query_can_be_stopped():
    query = "count(for $a in //a, $b in //b, $c in //a where $a is $c and $b is $c return 1)"
    with pytest.raises(OutOfBudget):
        result(query, XML, budget=Budget(20_000))

    def cancel(done):
        raise Cancelled

    with watching(cancel), pytest.raises(Cancelled):
        result("count(for $a in 1 to 100, $b in 1 to 100 return 1)")


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("1 to 10000000000000", "limit/query-items"),
        ("for $a in 1 to 100, $b in 1 to 100 return 1", "limit/query-items"),
        ("declare function local:f($n) { local:f($n + 1) }; local:f(1)", "query/recursion"),
        ("declare function local:f($n) { local:f($n * $n) }; local:f(2)", "FOAR0002"),
        ("declare variable $a := local:f(); declare function local:f() { $a }; $a", "XQDY0054"),
        ("doc('other.xml')", "FODC0002"),
    ],
)
def test_a_runaway_query_gives_an_error(query, code):
    assert result(query, limits=Limits(query_items=1000)) == code
