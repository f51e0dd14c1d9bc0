"""Hover, navigation, completion and code actions, in documents and in rules files."""

import pytest

from hedgerow.assist import navigation
from hedgerow.assist.completion import completions
from hedgerow.assist.hover import hover
from hedgerow.assist.items import Refused
from hedgerow.assist.rules.actions import fillings, questions
from hedgerow.assist.rules.completion import rule_completions
from hedgerow.assist.symbols import symbols
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit, edited_text
from tests.constraints.test_rules_files import SCHEMA

RULES = """\
#- r.xrules
key sku: /shop/item by @sku
ref sold: /shop/line by @sku -> sku
include offered: /shop/offer <= /shop/item/@sku
# Prices come from *the* list.
fd one-price: /shop/line/@sku -> /shop/line/price
#- doc.xml
"""
SHOP = """\
<shop>
<item sku="tea"/><item sku="milk"/>
<line sku="tea"><count>1</count><price>5</price></line>
<line sku="tea"><price>6|</price></line>
<offer>tea</offer>
</shop>
"""


@pytest.fixture
def at(project):
    def open_at(before, xml=SHOP):
        return project.open(RULES + xml.replace(before, before + "$0", 1), rules=["r.xrules"]), project.cursor

    return open_at


def test_hover_on_a_violation_has_the_rule_its_comment_and_the_rows(at, project):
    rules, doc = ((project.folder / each).as_uri() for each in ("r.xrules", "doc.xml"))
    assert (
        f"**[one\\-price]({rules}#L5,4)**: any two `line` entries with the same `@sku` have the same `price`.\n\n"
        "> Prices come from \\*the\\* list\\.\n\n"
        "|  | \\@sku | price |\n| --- | --- | --- |\n"
        f"| [line 3]({doc}#L3,40) | tea | 5 |\n| [line 4]({doc}#L4,24) (here) | tea | **6\\|** |"
    ) in hover(*at("<price>6")).markdown


def test_hover_elsewhere_names_the_rules_that_read_the_node(at):
    text = hover(*at("<line sk")).markdown
    assert "must be the `@sku` of some `item`" in text and "one\\-price" in text and "offered" not in text
    assert "one\\-price" not in getattr(hover(*at("<cou")), "markdown", "")


def test_definition_and_references_cross_refs_and_inclusions(at):
    assert [span.line for span in navigation.definitions(*at("<offer>t"))] == [2]
    assert [span.line for span in navigation.references(*at('<line sku="t'))] == [2, 3, 4, 5]


def test_rename_changes_a_key_with_all_its_references(at):
    document, offset = at("<offer>t")
    edits = [Edit(span.start, span.end, text) for span, text in navigation.rename(document, offset, 'a"&')]
    assert edited_text(document.buffer, edits) == SHOP.replace('"tea"', '"a&quot;&amp;"').replace("tea", 'a"&amp;')
    with pytest.raises(Refused, match="already in use"):
        navigation.rename(document, offset, "milk")


@pytest.mark.parametrize("typed", ['<line sku="$0"/>', "<offer>$0</offer>", "<offer>m$0</offer>", '<line sku="$0\n'])
def test_a_reference_is_completed_from_the_keys(project, typed):
    document = project.open(RULES + SHOP.replace("</shop>", typed + "</shop>"), rules=["r.xrules"])
    assert [each.label for each in rule_completions(document, project.cursor)] == ["milk", "tea"]
    assert {"milk", "tea"} <= {each.label for each in completions(document, project.cursor)}


@pytest.mark.parametrize(
    ("line", "filled"),
    [
        ('<line sku="milk"/>', None),
        ('<line sku="tea"/>', '<line sku="tea"><price>5</price></line>'),
        (
            '<line sku="tea">\n  <count/>\n  <note/></line>',
            '<line sku="tea">\n  <count/>\n  <price>5</price>\n  <note/></line>',
        ),
    ],
)
def test_a_determined_value_can_be_filled_in(at, line, filled):
    xml = SHOP.replace("<shop>", "<shop>" + line)
    document, offset = at("<li", xml)
    results = [edited_text(*action.change) for action in fillings(document, offset, offset)]
    assert results == ([xml.replace(line, filled)] if filled else [])


@pytest.mark.parametrize(
    ("typed", "labels"),
    [
        ("key k: $0", ["/shop"]),
        ("key k: /shop/$0", ["item", "order"]),
        ("key k: /shop/item $0", ["by"]),
        ("key k: /shop/item by name, $0", ["name", "price", "tax", "@sku"]),
        ("fd f in /shop/or$0", ["item", "order"]),
        ("fd f in /shop/order: line/@$0", ["@count", "text()"]),
        ("fd f in /shop: item/name\n  # why\n  ->order//$0", ["line", "@count", "text()"]),
        ("key k: /shop/item by @sku\nref r: //line by . -> $0", ["k"]),
        ("key k: /shop/gone/$0", []),
        ("# key k: /shop/$0", []),
    ],
)
def test_paths_are_completed_from_the_schema(project, typed, labels):
    document = project.open(SCHEMA + typed)
    assert [each.label for each in completions(document, project.cursor)] == labels


CHAIN = """\
fd a in /shop: item/@sku -> item/name
fd b in /shop: item/name -> item/price
fd c in /shop: item/@sku -> item/price
"""


def test_hovers_in_a_rules_file_show_closures_proofs_and_matches(project):
    document = project.open(SCHEMA + CHAIN)
    text, other = document.buffer.text, str(project.folder / "open.xml")
    xml = '<?xml-model href="shop.xrules"?><shop><item sku="1"><name/></item><item/></shop>'
    document.workspace.store.unsaved[other] = Buffer(xml, other)
    assert "It reads 1 row in open" in hover(document, text.index("fd a") + 3).markdown
    assert "determines `item/name` and `item/price`" in hover(document, text.index("item/@sku")).markdown
    assert "so by a they agree on name" in hover(document, text.index("fd c")).markdown


def test_the_cover_is_a_code_action(project):
    document = project.open(SCHEMA + CHAIN)
    (action,) = questions(document, 0, 0)
    assert edited_text(*action.change) == document.buffer.text.partition("fd c")[0]


def test_a_key_is_renamed_with_the_references_that_name_it(project):
    document = project.open("#- r.xrules\nkey k: /r/a by @id\nref r: /r/b by @to -> $0k\n")
    assert [span.line for span in navigation.definitions(document, project.cursor)] == [1]
    assert [(span.line, text) for span, text in navigation.rename(document, project.cursor, "id")] == [
        (1, "id"),
        (2, "id"),
    ]
    assert [(each.name, each.detail) for each in symbols(document)] == [("k", "key"), ("r", "ref")]
