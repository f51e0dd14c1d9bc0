"""The archives of chapter 6 of Baazizi's thesis (2012), on documents made to fit, and some more."""

import json
import re
from itertools import pairwise

import pytest

from tests.expressions.running import updated
from tests.history.keeping import History
from tests.oracles.compactness import addresses, at_least_as_compact, naive
from tests.updates.test_examples import AUCTION

VERSIONS = [
    "<doc><a><b><f/><g/></b></a><a><b><g/></b><e><f/><g/></e></a></doc>",
    "<doc><a><b><f/><g/></b></a><a><b></b><e><f/><g/></e></a></doc>",
    "<doc><a></a><e><f/><g/></e><a><b></b><e><f/><g/></e></a></doc>",
]
UPDATES = [
    "delete nodes /doc/a[2]/b/g",
    "for $x in /doc/a where $x/b/g return (insert nodes /doc/a/e after $x, delete nodes $x/b)",
]
COMPACT = (
    '<doc><a><h:t to="2"><b><f/><g/></b></h:t></a><h:t from="2"><e><f/><g/></e></h:t>'
    '<a><b><h:t to="1"><g/></h:t></b><e><f/><g/></e></a></doc>'
)


@pytest.fixture
def history(project):
    return History(project)


def test_both_encoders_give_the_compact_archive(project):
    by_updates, by_snapshots = History(project, "u.xml").add(VERSIONS[0]), History(project, "s.xml").add(VERSIONS[0])
    for update, version in zip(UPDATES, VERSIONS[1:], strict=True):
        by_updates.update(update)
        by_snapshots.add(version)
    assert by_updates.body == by_snapshots.body == COMPACT
    assert [by_updates.show(number).decode() for number in range(3)] == VERSIONS
    assert by_updates.file.read_text() == VERSIONS[2]


def test_lockstep_stores_a_shifted_sibling_twice(history):
    for version in VERSIONS:
        history.add(version, "--lockstep")
    assert history.body == (
        '<doc><a><h:t to="2"><b><f/><g/></b></h:t></a><h:t to="2"><a><b><h:t to="1"><g/></h:t></b><e><f/><g/></e></a>'
        '</h:t><h:t from="2"><e><f/><g/></e><a><b></b><e><f/><g/></e></a></h:t></doc>'
    )
    bodies = [COMPACT, history.body, naive(VERSIONS)]
    assert [addresses(each).total() for each in bodies] == [14, 19, 29]
    assert all(at_least_as_compact(a, b) and not at_least_as_compact(b, a) for a, b in pairwise(bodies))


def test_two_archives_can_be_equally_compact_and_differ(history):
    ours = history.add("<r><a/></r>").add("<r><b/></r>").body
    other = '<r><h:t from="1"><b/></h:t><h:t to="1"><a/></h:t></r>'
    assert ours == '<r><h:t to="1"><a/></h:t><h:t from="1"><b/></h:t></r>'
    assert at_least_as_compact(ours, other) and at_least_as_compact(other, ours)
    history.path.write_text(history.path.read_text().replace(ours, other))
    assert [history.show(0), history.show(1)] == [b"<r><a/></r>", b"<r><b/></r>"]


def test_when(history):
    def intervals(path):
        nodes = json.loads(history.run("when", path, "--format", "json").stdout)["nodes"]
        return [(each["from"], each["to"]) for node in nodes for each in node["intervals"]]

    for version in VERSIONS:
        history.add(version)
    assert intervals("/doc/a/b/g") == [(0, 2), (0, 1)]
    assert intervals("/doc/e") == [(2, None)]


def test_closing_a_subtree_leaves_the_stamps_inside(history):
    history.add("<doc><b><e/></b><c/></doc>").add("<doc><a><e/><f/></a><b><e/></b><c/></doc>")
    history.update("delete node /doc/a/e")
    history.update("if (/doc/c and deep-equal(/doc/b, <b><e/></b>)) then delete nodes /doc/a else ()")
    assert history.body == '<doc><h:t from="1" to="3"><a><h:t to="2"><e/></h:t><f/></a></h:t><b><e/></b><c/></doc>'
    assert history.show(3) == b"<doc><b><e/></b><c/></doc>"


def test_text_replaced_by_an_element(history):
    history.add("<doc>foo<b><f/></b></doc>").update("replace node /doc/text() with <a/>")
    assert history.body == '<doc><h:t to="1">foo</h:t><h:t from="1"><a/></h:t><b><f/></b></doc>'


def test_shifted_siblings(project):
    old, new = '<r><x id="1"/><x id="2"/><x id="3"/></r>', '<r><x id="2"/><x id="3"/></r>'
    assert History(project).add(old).add(new).body == '<r><h:t to="1"><x id="1"/></h:t><x id="2"/><x id="3"/></r>'
    assert History(project, "l.xml").add(old).add(new, "--lockstep").body.count("<x") == 5


def test_a_split_text_is_one_node(history):
    history.add('<p k="1">fo<c/>ot</p>').update('delete node /p/c, replace value of node /p/@k with "2"')
    tags = """<p><h:tag to="1" v='&lt;p k="1">'/><h:tag from="1" v='&lt;p k="2">'/>"""
    assert history.body == tags + 'fo<h:t to="1"><c/></h:t>ot</p>'
    history.update("delete node /p/text()[. = 'foot']")
    assert history.body == tags + '<h:t to="2">fo<h:t to="1"><c/></h:t>ot</h:t></p>'


def test_the_xmark_history(history):
    history.add(expected := AUCTION)
    for number, update in enumerate(
        [
            "delete node /site/regions/australia",
            "for $x in /site/closed_auctions/closed_auction where $x/annotation "
            "return insert node <amount> to be determined </amount> after $x/price",
            "for $x in /site/open_auctions/open_auction where $x/privacy return delete node $x",
        ]
    ):
        history.update(update)
        assert history.show(number + 1).decode() == (expected := updated(update, expected))
    assert re.findall("<h:t (.*?)>(.*?)</h:t>", history.body) == [
        ('to="1"', "<australia/>"),
        ('to="3"', "<open_auction><privacy>Yes</privacy></open_auction>"),
        ('from="2"', "<amount> to be determined </amount>"),
    ]


def test_a_key_tells_which_element_stays(project):
    old, new = "<r><i k='1'>a</i><i k='2'>b</i></r>", "<r><i k='2'>c</i></r>"
    expected = """<r><h:t to="1"><i k='1'>a</i></h:t><i k='2'><h:t to="1">b</h:t><h:t from="1">c</h:t></i></r>"""
    assert History(project).add(old).add(new, "--key", "i=@k").body == expected
    doctype = "<!DOCTYPE r [<!ATTLIST i k ID #IMPLIED>]>"
    assert History(project, "d.xml").add(doctype + old).add(doctype + new).body.endswith(expected)


def test_a_document_that_comes_to_use_the_prefix_gets_another(history):
    versions = ["<r><a/></r>", "<r/>", '<r><h:t xmlns:h="urn:other" to="1"/></r>']
    for version in versions:
        history.add(version, "-m", "about xmlns:h and <h:t>")
    assert history.path.read_text().startswith("<h1:history xmlns:h1=")
    assert [history.show(number).decode() for number in range(3)] == versions
    assert history.run("log").stdout.count("about xmlns:h and <h:t>") == 3
