"""The projectors of Baazizi's thesis (2012): node only / one level below / everything below."""

import random

import pytest
from lxml import etree

from hedgerow.text.buffer import Buffer
from hedgerow.updates.needs import Level
from hedgerow.updates.projector import DOCUMENT, NameGraph, projector, reach, summary
from tests.expressions.running import program, result
from tests.updates import random_cases as cases
from tests.updates.test_examples import EXAMPLES, XMARK

DTD = """<!DOCTYPE doc [<!ELEMENT doc (a|e)*> <!ELEMENT a (#PCDATA|b|c|d)*> <!ELEMENT e (c*,d?)>
<!ELEMENT b (#PCDATA|c|f|g)*> <!ELEMENT c (#PCDATA|f|g)*> <!ELEMENT d (#PCDATA|f|g)*> <!ELEMENT f (g?)>
<!ELEMENT g EMPTY>]><doc/>"""
REGIONS = "africa asia australia europe namerica samerica"
AUCTION = f"""site: regions categories people open_auctions closed_auctions; regions: {REGIONS}; {REGIONS}: item;
item: location description mailbox; mailbox: mail; mail: text; categories: category; category annotation: description;
description listitem: text parlist; parlist: listitem; text bold keyword emph: bold keyword emph; people: person;
person: name emailaddress address homepage; address: street city country province zipcode;
open_auctions: open_auction; open_auction: privacy annotation; closed_auctions: closed_auction;
closed_auction: price annotation"""
PROJECTORS = {
    "33": "doc a b d//",
    "35": "doc/a/",
    "37": "doc a d/b/",
    "39": "doc b/a/d",
    "57": "doc a/b e/c d",
    "58": "doc a c//",
    "59": "doc a b c//",
    "60": "doc/a/",
    "61": "doc c/a/",
    "62": "doc c/a/",
    "A": "doc a b c d f//",
    "B": "doc a/d e/f g",
    "C": "doc b/a/",
    "D": "doc/a/",
    "E": "doc a d//",
    "U1": "site closed_auctions annotation/closed_auction/",
    "U2": "site people address/person country street province zipcode/",
    "U3": f"site regions {REGIONS} item/location/",
    "U4": f"site regions {REGIONS} item mailbox mail//",
    "U5": f"site regions {REGIONS} item mailbox mail description parlist listitem text bold open_auctions "
    "open_auction closed_auctions closed_auction annotation categories category//",
    "U6": "site people homepage emailaddress/person name/",
    "U7": "site people emailaddress/person name/address country",
}


def graph(root, edges):
    pairs = [line.split(":") for line in edges.split(";")]
    return NameGraph({DOCUMENT: [root]} | {name: held.split() for names, held in pairs for name in names.split()})


def levels(text):
    return {name: level for level, names in zip(Level, text.split("/"), strict=True) for name in names.split()}


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name, project):
    document = project.open(DTD)
    document.check()
    names = NameGraph.of_grammar(document.schemas[0].grammar)
    assert projector(program(EXAMPLES[name][1]).needs, names) == levels(PROJECTORS[name])


@pytest.mark.parametrize("name", XMARK)
def test_xmark_update(name):
    assert projector(program(XMARK[name][0]).needs, graph("site", AUCTION)) == levels(PROJECTORS[name])


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        (
            "for $x in /doc/a where $x/b/g return (insert nodes /doc/a/e after $x, delete nodes $x/b)",
            "a b g/doc/e",
        ),
        ("if (/doc/c and deep-equal(/doc/b, <b><e/></b>)) then delete nodes /doc/a else ()", "doc a c//b"),
        ("replace node /doc/text() with <a/>", "/doc/"),
    ],
)
def test_examples_of_the_chapter_on_versions(update, expected):
    assert projector(program(update).needs, graph("doc", "doc: a b c e; a: b c e; b e: f g")) == levels(expected)


def test_inference_keeps_to_the_context():
    edges = "Solar: galaxy star planet comet; planet: name orbit diameter note satellite; satellite: name note"
    solar = graph("Solar", edges + "; comet: desc note")

    def reached(path):
        return reach(max((route for route, _ in program(path).needs.reads), key=len), solar)

    assert reached("/Solar/planet/note/..").ends == {"planet"}
    assert reached("/Solar/node()/satellite").traversed == {DOCUMENT, "Solar", "planet", "satellite"}
    assert reached("/Solar/comet/name").ends == set()


def test_summary():
    assert summary(program(XMARK["U4"][0]).needs, graph("site", AUCTION)) == "reads 11 of 39 element types, writes mail"


def test_a_document_pruned_by_the_projector_gives_the_same_answers():
    def prune(element, wanted):
        level = wanted.get(etree.QName(element).localname, Level.NODE)
        if level is Level.NODE:
            element.text = None
        for child in list(element) if level is not Level.SUBTREE else ():
            is_wanted = isinstance(child.tag, str) and etree.QName(child).localname in wanted
            child.tail = child.tail if level is Level.CHILDREN else None
            if is_wanted:
                prune(child, wanted)
            elif level is Level.NODE:
                element.remove(child)
            elif isinstance(child.tag, str):
                child[:], child.text = [], None

    chance, shrunk = random.Random(1), 0
    for _ in range(150):
        root = etree.fromstring(cases.element(chance, 3, ["x", "1", "<!--c-->"], "r"))
        xml, text = etree.tostring(root, encoding=str), cases.PROLOG + cases.query(chance)
        prune(root, projector(program(text).needs, NameGraph.of_text(Buffer(xml))))
        small = etree.tostring(root, encoding=str)
        assert result(text, small) == result(text, xml), (text, xml)
        shrunk += len(small) < len(xml)
    assert shrunk > 40
