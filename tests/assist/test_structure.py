"""Outline, folding, selections, linked editing, links, colours and the search for names."""

import os
import random

import pytest

from hedgerow.assist.folding import folds
from hedgerow.assist.links import links
from hedgerow.assist.markup.colours import colours
from hedgerow.assist.markup.ranges import linked_names, matching_tag, selections
from hedgerow.assist.positions import positions
from hedgerow.assist.search import declarations, identifiers
from hedgerow.assist.symbols import symbols
from hedgerow.text.buffer import Buffer, Unit
from hedgerow.text.work import Cancelled, watching
from tests import shop
from tests.assist.asking import ITEM, XSI, in_shop, shown


def outline(found):
    return [(f"{each.name} {each.detail}".strip(), *outline(each.children)) for each in found]


def texts(spans):
    return [each.buffer.slice(each.start, each.end) for each in spans]


def test_the_outline_tells_siblings_apart(project):
    document = project.open('<r><sec id="s"><title>One</title></sec><a id="x"/><b </r>')
    assert outline(symbols(document)) == [("r", ("sec One", ("title One",)), ("a x",), ("b",))]


def test_a_capped_outline_keeps_the_upper_levels(project):
    assert outline(symbols(project.open("<r><a><x/><x/></a><b/></r>"), 4)) == [("r", ("a", ("x",)), ("b",))]


def test_a_long_document_has_the_same_outline_as_its_nodes(project):
    document = in_shop(project, "dtd", f'<item id="a">\n{f"<item>{ITEM}</item>" * 400}<note/>\n</item>\n<item/>')

    def of_nodes(element):
        return [(each.start, each.end, of_nodes(each)) for each in element.elements]

    def of_symbols(found):
        return [(each.span.start, each.span.end, of_symbols(each.children)) for each in found]

    assert of_symbols(symbols(document)) == of_nodes(document.view().document)
    assert folds(document) == [(1, 6, None), (3, 4, None)]


def test_the_outline_of_a_dtd_or_a_compact_schema(project):
    document = project.open('#- s.dtd\n<!ENTITY % p "a"><!ELEMENT a (b<!ELEMENT c ANY>')
    assert outline(symbols(document)) == [("%p parameter entity",), ("a element",), ("c element",)]
    assert outline(symbols(project.open("#- s.rnc\nx = element a {"))) == [("x pattern",), ("a element",)]


@pytest.mark.parametrize("feature", [symbols, folds])
def test_work_on_the_whole_file_can_be_cancelled(project, feature):
    def cancel(_):
        raise Cancelled

    document = in_shop(project, "dtd", "")
    document.check()
    with watching(cancel), pytest.raises(Cancelled):
        feature(document)


def test_folds(project):
    document = project.open("<r>\n<a>\n<b/>\n</a>\n<!--\nx\n-->\n<!-- #region -->\n<c\n<!-- #endregion -->\n</r>")
    assert folds(document) == [(0, 9, None), (1, 2, None), (4, 6, "comment"), (7, 8, "region")]
    assert folds(document, hides_end=True)[1] == (1, 3, None)
    assert len(folds(document, 2)) == 2
    assert folds(project.open("#- s.dtd\n<!ATTLIST a\n b ID #IMPLIED>\n<!EL")) == [(0, 1, None)]
    assert folds(project.open("#- s.rnc\nelement a {\n text # }\n}\nb = (")) == [(0, 1, None)]


def test_selections_grow_step_by_step(project):
    document = project.open('<r><a k="one t$0wo">x</a><</r>')
    assert texts(selections(document, project.cursor))[:5] == [
        *("two", "one two", 'k="one two"', '<a k="one two">', '<a k="one two">x</a>')
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [("<r><ab$0>x <</ab></r>", ["ab", "ab"]), ("<r><ab$0>x</r>", []), ("<a><a$0 </a>", []), ("<r><ab$0></cd></r>", [])],
)
def test_only_tags_that_surely_belong_together_are_linked(project, text, expected):
    assert texts(linked_names(project.open(text), project.cursor)) == expected


def test_the_matching_tag(project):
    assert matching_tag(project.open("<a$0b></ab>"), project.cursor) == 7


def test_links_lead_to_files_that_exist_and_go_through_catalogs(project):
    text = f"""
        #- c.xml
        <catalog><system systemId="http://a.example/s.dtd" uri="s.dtd"/></catalog>
        #- s.dtd
        #- s.xsd
        #- s.rnc
        #- part.xml
        #- d.xml
        <?xml-model href="s.rnc"?><!DOCTYPE r SYSTEM "http://a.example/s.dtd">
        <r {XSI} xsi:schemaLocation="urn:a s.xsd"><i href="part.xml#x"/><i href="gone.xml"/><i href="command:x"/><i"""
    found = links(project.open(text, catalogs=["c.xml"]))
    assert [os.path.basename(each.location) for each in found] == ["s.dtd", "s.rnc", "s.xsd", "part.xml"]
    assert texts(each.span for each in found) == ["http://a.example/s.dtd", "s.rnc", "s.xsd", "part.xml#x"]


def test_colours(project):
    found = list(colours(project.open('<r fill="#f00" href="#abc"><color name="x">#0000ff</color><')))
    assert [value for _, value in found] == [(1, 0, 0), (0, 0, 1)]


def test_the_search_finds_declarations_and_ids(project):
    project.write(f"#- shop.xsd\n{shop.XSD}")
    document = in_shop(project, "dtd", f'<item id="overstock">{ITEM}</item><')
    assert shown(each.span for each in declarations(document.workspace, "STO")) == [
        "shop.dtd:7 stock",
        "shop.xsd:14 stock",
    ]
    assert shown(each.span for each in identifiers(document, "STO")) == ["doc.xml:4 overstock"]


@pytest.mark.parametrize("unit", Unit)
def test_many_positions_equal_those_found_one_by_one(unit):
    chance = random.Random(1)
    buffer = Buffer("".join(chance.choices(["a", "é", "😀", "\n", "\r\n", "\r"], k=40_000)))
    offsets = [*chance.sample(range(len(buffer)), 500), *range(200), len(buffer)]
    assert positions(buffer, offsets, unit) == {each: buffer.position(each, unit) for each in offsets}
