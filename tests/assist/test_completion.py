import random
import re

import pytest

from hedgerow.assist.completion import completions
from hedgerow.assist.items import Category
from hedgerow.assist.preferences import Preferences
from hedgerow.assist.snippets import expanded
from hedgerow.text.edits import Edit
from tests import shop
from tests.assist.asking import ITEM, XS, XSI, accepted, in_shop, offered

each_language = pytest.mark.parametrize("language", shop.SCHEMAS)
BOOK = """
#- book.dtd
<!ELEMENT book (title, author+, chapter*)>
<!ELEMENT title (#PCDATA)> <!ELEMENT author (#PCDATA)> <!ELEMENT chapter (title, p+)> <!ELEMENT p (#PCDATA|br)*>
<!ELEMENT br EMPTY>
<!ATTLIST chapter id ID #REQUIRED state (draft|final) #REQUIRED see IDREFS #IMPLIED v CDATA #FIXED "$1}">
<!ENTITY press "Hedge Press">
#- book.xml
<!DOCTYPE book SYSTEM "book.dtd">
"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<$0", ["book"]),
        ("<book><$0</book>", ["title"]),
        ("<book><title/><$0</book>", ["author"]),
        ("<book><title/><au$0</book>", ["author"]),
        ("<book><title/><author/>\n  $0\n</book>", ["author", "chapter"]),
        ("<book>\n  <title/>\n  <$0", ["author", "/book"]),
        ("<book><$0", ["title", "/book"]),
        ("<book><title>Text <$0</title></book>", []),
        ("<book><title/><author/><chapter><title/><p>a <$0b</p></chapter></book>", ["br"]),
        ("<book><title/><author/><chapter><title/><p>prose$0</p></chapter></book>", []),
        ("<book><title/><author/><chapter id='a\n<title/><$0</chapter></book>", ["p"]),
        ("<book><!-- <$0 --></book>", []),
        ("<book><title/><author/></book><$0", []),
        ("<book><title>a</$0</book>", ["title"]),
        ("<book><title/></bo$0", ["book"]),
    ],
)
def test_only_what_may_come_here_is_offered(project, text, expected):
    assert offered(project, project.open(BOOK + text), Category.ELEMENT) == expected


def test_what_the_next_element_waits_for_comes_first(project):
    document = in_shop(project, "dtd", f'<item id="a">{ITEM}<$0<note/></item>')
    assert offered(project, document, Category.ELEMENT) == ["note", "item"]
    document = project.open(
        "<!DOCTYPE r [<!ELEMENT r (a?, b, c)><!ELEMENT a ANY><!ELEMENT b ANY><!ELEMENT c ANY>]><r><$0<c/></r>"
    )
    assert [(each.label, each.detail) for each in completions(document, project.cursor)[:2]] == [
        ("b", "needed here"),
        ("a", ""),
    ]


def test_a_snippet_holds_what_is_required(project):
    document = project.open(BOOK + "<book><title/><author/>\n  <ch$0\n</book>")
    expected = '<chapter id="$1" state="${2|draft,final|}">\n\t<title>$3</title>\n\t<p>$4</p>\n</chapter>\n</book>'
    assert accepted(project, document, "chapter").endswith(expected)


def test_of_several_required_alternatives_a_snippet_takes_the_usual_one(project):
    dtd = "<!ELEMENT s ((label, title?) | title)><!ELEMENT label ANY><!ELEMENT title (#PCDATA)>"
    assert accepted(project, project.open(f"<!DOCTYPE s [{dtd}]><$0"), "s").endswith("<s>\n\t<title>$0</title>\n</s>")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<book><ti$0>x</ti></book>", "<book><title>x</ti></book>"),
        ("<book><$0></book>", "<book><title>$0</title></book>"),
        ("<book><ti$0></book>", "<book><title>$0</title></book>"),
        ("<book>$0</book>", "<book><title>$0</title></book>"),
    ],
)
def test_a_completion_fits_the_text_around_it(project, text, expected):
    assert accepted(project, project.open(BOOK + text), "title").endswith(expected)


@each_language
@pytest.mark.parametrize("tag", ['<item id="a" $0', '<item id="a" k$0>', '<item $0 id="a">', '<item id="a"\n  $0\n/>'])
def test_attributes_that_are_there_are_not_offered(project, language, tag):
    labels = offered(project, in_shop(project, language, tag))
    assert sorted(each for each in labels if ":" not in each) == ["kind", "see"]


def test_required_attributes_come_first_and_fixed_ones_are_filled_in(project):
    document = project.open(BOOK + "<book><title/><author/><chapter $0</book>")
    assert offered(project, document) == ["id", "state", "see", "v"]
    assert accepted(project, document, "v").endswith(r'<chapter v="\$1\}"</book>')
    assert accepted(project, document, "id", preferences=Preferences("'")).endswith("<chapter id='$1'</book>")


def test_one_attribute_can_rule_out_another(project):
    schema = 'element r { (attribute k {"a"}, attribute x {text}) | (attribute k {"b"}, attribute y {text}) }'
    document = project.open(f'#- s.rnc\n{schema}\n#- d.xml\n<r k="b" $0', schemas=["s.rnc"])
    assert offered(project, document, Category.ATTRIBUTE)[0] == "y"
    assert "x" not in offered(project, document)


@each_language
@pytest.mark.parametrize("rest", ['kind="$0', 'kind="$0"', 'kind="ne$0w"', "kind=$0", 'kind="u$0'])
def test_values(project, language, rest):
    document = in_shop(project, language, f'<item {rest} id="a">{ITEM}</item>')
    assert offered(project, document) == ["new", "used"]
    assert '<item kind="used" id="a">' in accepted(project, document, "used")


@each_language
def test_references_offer_the_ids(project, language):
    items = "".join(f'<item id="{name}">{ITEM}</item>' for name in ("apple", "pear", "pineapple"))
    assert offered(project, in_shop(project, language, items + '<item see="$0')) == ["apple", "pear", "pineapple"]
    assert offered(project, in_shop(project, language, items + '<item see="App$0"/>')) == ["apple", "pineapple"]


def test_a_list_of_references_is_completed_word_by_word(project):
    document = project.open(BOOK + '<book><chapter id="one"/><chapter id="two" see="one t$0"/></book>')
    assert 'see="one two"' in accepted(project, document, "two")


def test_new_ids_are_offered_after_an_edit(project):
    document = in_shop(project, "dtd", f'<item see="$0" id="a">{ITEM}</item>')
    assert offered(project, document) == ["a"]
    document.edit(Edit(project.cursor + 6, project.cursor + 7, "b"))
    assert offered(project, document) == ["b"]


def test_text_values_and_derived_types(project):
    schema = f"""
#- s.xsd
<xs:schema {XS}><xs:element name="r" type="base"/>
<xs:complexType name="base"><xs:sequence><xs:element name="on" type="xs:boolean"/></xs:sequence></xs:complexType>
<xs:complexType name="more"><xs:complexContent><xs:extension base="base">
<xs:sequence><xs:element name="extra"/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>
<xs:complexType name="other"/></xs:schema>
#- d.xml
"""

    def labels(text, category):
        return offered(project, project.open(schema + text, schemas=["s.xsd"]), category)

    assert labels("<r><on>t$0</on></r>", Category.VALUE) == ["true", "false"]
    assert labels(f'<r {XSI} xsi:type="$0', Category.TYPE) == ["base", "more"]
    assert labels(f'<r {XSI} xsi:type="more"><on>true</on><$0</r>', Category.ELEMENT) == ["extra"]


def test_namespaces_are_spelt_with_the_prefix_in_scope_or_declared(project):
    rules = 'namespace a = "urn:a"\nelement a:r { element a:x { attribute a:k {text}, element y {empty} } }'
    schema = f"#- s.rnc\n{rules}\n#- d.xml\n"
    document = project.open(schema + '<p:r xmlns:p="urn:a"><$0</p:r>', schemas=["s.rnc"])
    assert '<p:x p:k="$0"><y/></p:x>' in accepted(project, document, "p:x")
    document = project.open(schema + "<$0", schemas=["s.rnc"])
    document.edit(Edit(0, 1, expanded(accepted(project, document, "r"))))
    assert document.check() == []


def test_with_two_schemas_only_what_both_allow_is_offered(project):
    files = "#- a.rnc\nelement r {element x {empty} | element y {empty}}\n#- b.rnc\nelement r {element y {empty}}\n"
    assert offered(
        project, project.open(files + "#- d.xml\n<r><$0</r>", schemas=["a.rnc", "b.rnc"]), Category.ELEMENT
    ) == ["y"]


def test_completion_goes_on_with_validation_off(project):
    assert offered(project, project.open(BOOK + "<book><$0</book>", enabled=False), Category.ELEMENT) == ["title"]


def test_entities(project):
    document = project.open(BOOK + "<book><title>A &pr$0</title></book>")
    assert offered(project, document) == ["lt", "gt", "amp", "quot", "apos", "press"]
    assert "<title>A &press;</title>" in accepted(project, document, "press")


def test_with_no_schema_the_names_nearby_are_offered(project):
    rows = '<r><row colour="red"/><cell/>'
    assert offered(project, project.open(rows + "<$0</r>"), Category.ELEMENT) == ["row", "cell", "r"]
    assert {"colour", "xml:lang"} < set(offered(project, project.open(rows + "<row $0</r>")))
    assert offered(project, project.open(rows + '<row colour="$0</r>')) == ["red"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('<?xml-model href="$0', ["a%20b.rng", "sub/"]),
        ('<?xml-model href="sub/$0"?><r/>', ["c.xsd"]),
        ('<!DOCTYPE r SYSTEM "su$0"><r/>', ["a%20b.rng", "notes.txt", "sub/"]),
        (f'<r {XSI} xsi:schemaLocation="urn:a sub/$0"/>', ["c.xsd"]),
        ('<r><include href="$0"/></r>', ["a%20b.rng", "notes.txt", "sub/"]),
    ],
)
def test_file_paths(project, text, expected):
    (project.folder / "a b.rng").touch()
    document = project.open(f"#- sub/c.xsd\n#- notes.txt\n#- d.xml\n{text}")
    assert [each.snippet.rstrip('"') for each in completions(document, project.cursor)] == expected


def test_an_empty_file_is_offered_the_doctypes_of_the_catalog(project):
    catalog = '#- c.xml\n<catalog><public publicId="-//H//DTD Book//EN" uri="dtds/b.dtd"/></catalog>\n'
    files = catalog + "#- dtds/b.dtd\n<!ELEMENT p ANY><!ELEMENT book (p)>\n#- d.xml\n"
    document = project.open(files + "<!$0", catalogs=["c.xml"])
    text = accepted(project, document, "!DOCTYPE -//H//DTD Book//EN")
    assert text == '<!DOCTYPE $0 PUBLIC "-//H//DTD Book//EN" "b.dtd">'
    assert offered(project, project.open(files + text, catalogs=["c.xml"])) == ["book", "p"]
    assert offered(project, project.open("$0"), Category.SNIPPET)[0] == "?xml"


def test_a_space_opens_a_list_only_inside_a_tag(project):
    assert offered(project, project.open(BOOK + "<book> $0</book>"), trigger=" ") == []
    assert offered(project, project.open(BOOK + "<book><chapter $0</book>"), trigger=" ") != []


_VALID = {"item": f'<item id="new">{ITEM}</item>', "price": "<price>1</price>", "stock": "<stock>1</stock>"}


def _random_model(chance, names, depth=0):
    if depth > 2 or (depth and chance.random() < 0.5):
        return chance.choice(names) + chance.choice(["", "", "?", "*", "+"])
    parts = [_random_model(chance, names, depth + 1) for _ in range(chance.randint(2, 3))]
    return f"({chance.choice([', ', ' | ']).join(parts)}){chance.choice(['', '', '?', '*'])}"


def _agrees_with_the_validator(project, document, offset, names):
    """Type `<`, then try every name there. Returns the names that fit."""
    with document.trying([Edit(offset, offset, "<")]):
        found = completions(document, offset + 1)
        listed = {each.label for each in found if each.category is Category.ELEMENT}
    fitting = set()
    for name in names:
        with document.trying([Edit(offset, offset, _VALID.get(name, f"<{name}/>"))]):
            fitting |= set() if any(each.span.start == offset + 1 for each in document.check()) else {name}
    assert listed == fitting, (document.buffer.text, offset)
    return sorted(fitting)


@pytest.mark.parametrize("seed", range(30))
def test_an_element_is_offered_exactly_if_the_validator_accepts_it(project, seed):
    chance, names = random.Random(seed), list("abcde")
    model = _random_model(chance, names)
    dtd = f"<!ELEMENT r {model}>" + "".join(f"<!ELEMENT {name} EMPTY>" for name in names)
    compact = f"start = element r {{ {model} }}\n" + "".join(f"{name} = element {name} {{empty}}\n" for name in names)
    file, schema = ("s.dtd", dtd) if seed % 2 else ("s.rnc", compact)
    document = project.open(f"#- {file}\n{schema}\n#- d.xml\n<r></r>", schemas=[file])
    assert document.view() and document.schemas[0].grammar
    for _ in range(6):
        offset = len(document.buffer) - len("</r>")
        if fitting := _agrees_with_the_validator(project, document, offset, [*names, "z"]):
            document.edit(Edit(offset, offset, f"<{chance.choice(fitting)}/>"))


@each_language
def test_the_same_holds_between_any_two_tags_of_a_document(project, language):
    document = in_shop(project, language, f'<item id="a">{ITEM}<note><b/></note><item id="b">{ITEM}</item></item>')
    text = document.buffer.text
    names = ["shop", "title", "item", "name", "price", "stock", "note", "b", "br", "z"]
    for tag in re.finditer("<", text[: text.rindex("<") + 1]):
        if tag.start() > text.index("<shop"):
            _agrees_with_the_validator(project, document, tag.start(), names)
