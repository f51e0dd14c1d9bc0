"""Proofs about XQuery, patterns and all kinds of rule, against running them on the oracle's documents.

lxml has none of these, so Hedgerow's own evaluator and checker are the judges here; they share no code with the proof.
"""

from contextlib import suppress
from random import Random

from lxml import etree

from hedgerow.expressions.errors import QueryError
from hedgerow.independence.instances import Instance
from tests.independence.asking import study_of
from tests.oracles import independence as oracle

# P and Q are paths from the root; S, T and U are steps; A, B and C are names.
VIEWS = [
    "for $x in {P} where $x/{S} return <o>{{ $x/{T} }}</o>",
    "for $x in {P} return count($x//{S})",
    "for $x at $i in {P} where $x/{S} return $i",
    "for $x in {P}, $y at $i in $x/{S} where not($x/{T}) return ($i, name($y))",
    "for $x in {P}, $y in {Q} where $x/@k = $y/@k and not($y/{S}) return $x/{T}/@k",
    "for $x in {P} let $y := $x/{S} return if ($y) then $y/@k else name($x)",
    "for $x in {P} return if ($x/{S}) then count($x/{T}) else $x/{U}/text()",
    "for $x in {P} order by string($x/@k) return $x/{S}/name()",
    "for $x in {P} return count($x//{S}/ancestor::{A})",
    "for $x in {P} return count($x/{S}/../../{T})",
    "some $x in {P} satisfies $x/{S} = '1'",
    "every $x in {P} satisfies $x/{S} or $x/../{T}",
    "({P})[2]/{S}/@k",
    "({P} except {Q})/@k",
    "count({P}/({S} | {T})/preceding::{A})",
    "count({P}/({A}/{B})*/{S})",
    "count({P}/({A})+/node())",
    "{P}[count({A}) < 2][not(text())]/name()",
    "{P} ! string()",
    "pattern {P} {{ {S}, $x: {T} }}",
    "pattern {P} {{ $x: @k, .//{S} {{ {T} }}, {U} }}",
]
RULES = [
    "key {N} in /r/{A}: {B} by @k, {C}",
    "key {N}: //{A} by text()",
    "key {N}k: /r/{A} by @k\nref {N} in /r: .//{B} by @k -> {N}k",
    "fd {N} in //{A}: {B}/@k -> {C} [node]",
    "fd {N}: /r//{A}/@k -> /r//{B}/text()",
    "include {N} in /r/*: {A}/@k, {B} <= .//{C}/@k, .//{C}",
    "inverse {N}: //{A}/@k == //{B}/@k",
]
UPDATES = [
    "for $x in {P} return if ($x/{S}) then delete nodes $x/{T} else insert node <{A}>1</{A}> as first into $x",
    "for $x in {P} return (delete node $x, insert nodes $x/node() after $x)",
    "for $x in {P} return insert node <{A} k='2'>{{ $x/{S} }}</{A}> into $x",
    "for $x in {P} return (rename node $x as '{A}', delete nodes $x/{S})",
    "for $x in {P}[not(@k)] return insert nodes (attribute k {{ '1' }}, '2') into $x",
    "for $x in {P}/text() return replace value of node $x with ''",
    "for $x in {P}/@k return rename node $x as 'j'",
    "delete nodes ({P} | {Q}/text())",
]


def drawn(random, templates, number):
    fields = {name: oracle.step(random, 1) for name in "STU"} | {name: random.choice(oracle.NAMES) for name in "ABC"}
    paths = {name: random.choice(["/r/", "/r//"]) + oracle.step(random, 1) for name in "PQ"}
    return random.choice(templates).format(N=f"n{number}", **fields, **paths)


def proofs(seed, folder):
    """How many were put to the test."""
    random = Random(seed)
    language = ["dtd", None, "rng"][seed % 3]
    while len(documents := (grammar := oracle.Grammar(random, language)).documents()) < 30:
        pass
    lines = [f'schema "s.{language}" root r'] if language else []
    lines += [f"view v{n}: {drawn(random, VIEWS, n)}" for n in range(10)] + [drawn(random, RULES, n) for n in range(2)]
    lines += [f"update u{n}: {drawn(random, UPDATES, n)}" for n in range(5)]
    (folder / f"s.{language}").write_text(grammar.text)
    (folder / "s.xrules").write_text("\n".join(lines))
    study, count = study_of(folder / "s.xrules"), 0
    schema = study.analysis.schema
    instances = [Instance(etree.tostring(each).decode(), schema) for each in random.sample(documents, 30)]
    for update in study.updates:
        kept = [each for each in study.targets if study.analysis.is_independent(update, each)]
        changed = []
        for before in instances:
            with suppress(QueryError):
                changed += [(before, Instance(text, schema))] if (text := update.applied(before)) != before.text else []
        count += len(kept) * bool(changed)
        for target in kept:
            for before, after in changed:
                with suppress(QueryError):
                    case = (seed, update.name, target.name, before.text, lines)
                    assert not oracle.harms(target, target.result(before), target.result(after)), case
    return count


def test_what_is_proved_independent_never_changes(tmp_path):
    assert sum(proofs(seed, tmp_path) for seed in range(3)) > 50
