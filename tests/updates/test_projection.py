"""A run on a projection gives what a run on the whole document gives."""

import random
import tracemalloc
from collections import Counter
from functools import lru_cache

import pytest
from lxml import etree

from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import Node, Paths, document_node
from hedgerow.expressions.serialise import serialised
from hedgerow.text.buffer import Buffer
from hedgerow.updates.projection import Projection, projected_text
from hedgerow.updates.selection import selection
from hedgerow.updates.text_edits import text_edits
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.streamed_updates import Outcome, passes
from hedgerow.workspace.streaming import Source
from tests.expressions import running
from tests.expressions.running import document, updated
from tests.updates import random_cases as cases
from tests.updates.test_examples import AUCTION, EXAMPLES, XMARK

program = lru_cache(running.program)


def projection(text, xml, stubs=False):
    return Projection(Buffer(xml), document(xml).source.view.entities, selection(program(text).needs.reads), stubs)


def pruned(text, xml):
    return "".join(projected_text(projection(text, xml)))


def in_passes(updates, xml):
    """The result or the error's code, and the number of passes."""
    programs = [program(each) for each in updates]

    def evaluate(number, source, node):
        pending = programs[number].pending(node)
        return Outcome(number, node, pending, text_edits(pending, node))

    try:
        with cases.as_if_huge():
            done = list(passes(Source(Workspace(), Buffer(xml, "/d.xml")), [p.needs for p in programs], evaluate))
    except QueryError as error:
        return error.w3c or error.code.name, 0
    return done[-1].result.buffer.text, len(done)


def one_by_one(updates, xml):
    for each in updates:
        xml = updated(each, xml) if "<" in xml else xml
    return xml


@pytest.mark.parametrize("name", [*EXAMPLES, *XMARK])
def test_example(name):
    xml, update = (AUCTION, XMARK[name][0]) if name in XMARK else (f"<doc>{EXAMPLES[name][0]}</doc>", EXAMPLES[name][1])
    assert in_passes([update], xml)[0] == updated(update, xml)


def test_the_seven_updates_share_passes():
    updates = [update for update, _, _ in XMARK.values()]
    assert in_passes(updates, AUCTION) == (one_by_one(updates, AUCTION), 3)


def test_random_queries_give_the_same_nodes_at_the_same_places():
    def answer(text, node, paths):
        items = program(text).run(node)
        places = [(each.span.start, paths and paths.of(each)) for each in items if isinstance(each, Node) and each.span]
        return [serialised(each) for each in items], places

    chance, seen = random.Random(1), Counter()
    for turn in range(300):
        xml, text, stubs = cases.document(chance), cases.PROLOG + cases.query(chance), turn % 4 == 0
        expected = answer(text, document(xml), stubs and Paths())
        with cases.as_if_huge(24 if turn % 2 else 4096):
            assert answer(text, document_node(projection(text, xml, stubs)), stubs and Paths()) == expected, (text, xml)
            small = pruned(text, xml)
        assert list(map(serialised, program(text).run(document(small)))) == expected[0], (text, xml)
        seen["found and pruned"] += bool(expected[1]) and len(small) < len(xml)
    assert seen["found and pruned"] > 15


def test_paths_select_what_lxml_selects():
    chance, found = random.Random(2), 0
    for _ in range(300):
        xml, path = cases.element(chance, 3, ["x", "1", "<!--c-->"], "r"), cases.path(chance)
        if any(each in path for each in ("*:c", "has-children", "following::", "preceding::")):
            continue
        expected = etree.fromstring(xml).getroottree().xpath(f"count({path})", namespaces={"p": "urn:p"})
        text = f"{cases.PROLOG} count({path})"
        assert program(text).run(document_node(projection(text, xml))) == [expected], (path, xml)
        found += expected > 0
    assert found > 60


def test_random_updates_give_the_same_bytes_alone_and_in_sequence():
    chance, seen = random.Random(3), Counter()
    for _ in range(200):
        xml = cases.document(chance)
        updates = [cases.PROLOG + cases.update(chance) for _ in range(chance.randint(1, 3))]
        outcome, count = in_passes(updates, xml)
        assert outcome == one_by_one(updates, xml), (updates, xml)
        if outcome != xml and count:
            seen["shared" if count < len(updates) else "apart"] += 1
    assert min(seen["shared"], seen["apart"]) > 10


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("count(/r/a[b])", "<r><a><b></b></a><a></a></r>"),
        ("//d", "<r><c><d>w</d></c></r>"),
        ("/r/a[1]/text()", "<r><a>x<b></b>y</a><a>z</a></r>"),
        ("delete nodes //none", "<r></r>"),
    ],
)
def test_only_what_is_needed_is_loaded(text, expected):
    assert pruned(text, "<r> <a>x<b>u</b>y</a><c>v<d>w</d></c><a>z</a></r>") == expected


@pytest.mark.parametrize(
    ("text", "why"),
    [("id('x')", "it calls id()"), ("declare function local:f($x) { local:f($x/*) }; local:f(/)", "f() is recursive")],
)
def test_a_query_without_paths_needs_everything(text, why):
    assert program(text).needs.unbounded == why
    assert pruned(text, "<r><a>x</a></r>") == "<r><a>x</a></r>"


def test_padding_a_pruned_subtree_takes_no_memory():
    def peak(count):
        buffer = Buffer("<r><a/><pad>" + "<x y='1'>text</x>" * count + "</pad></r>")
        wanted, entities = selection(program("//a").needs.reads), document("<r/>").source.view.entities
        tracemalloc.start()
        Projection(buffer, entities, wanted)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(120_000) < 1.2 * peak(40_000)
