"""What a writer reads: the same words under every schema language."""

import pytest

from tests import shop
from tests.fixtures import mark

ITEM = '<item id="a"><name/><price>1</price><stock>1</stock></item>'


def shop_with(project, language, content):
    fixture = f"#- s.{language}\n{shop.SCHEMAS[language]}#- doc.xml\n<shop><title/>{content}</shop>"
    return project.problems(fixture, schemas=[f"s.{language}"])


@pytest.mark.parametrize("language", shop.SCHEMAS)
@pytest.mark.parametrize(
    ("old", "new", "code", "marked", "message"),
    [
        ("<name/>", "<nmae/>", "unknown-element", "nmae", "<nmae> is not in the schema; did you mean <name>?"),
        ("<name/>", "<x/><name/>", "unknown-element", "x", "<x> is not in the schema; expected <name>"),
        ("<name/>", "", "missing-child", "price", "<item> needs <name> before <price>"),
        ("<stock>1</stock>", "", "missing-child", "item", "<item> needs <stock>"),
        (
            "<name/><price>1</price>",
            "<price>1</price><name/>",
            "missing-child",
            "price",
            "<item> needs <name> before <price>",
        ),
        (
            "<name/>",
            "<name/><name/>",
            "misplaced-element",
            "name",
            "<name> is not allowed at this point in <item>; expected <price>",
        ),
        ("<name/>", "<b/><name/>", "misplaced-element", "b", "<b> is not allowed in <item>; expected <name>"),
        (
            "<name/>",
            " oops <name/>",
            "text-not-allowed",
            "oops",
            "The text 'oops' is not allowed here; expected <name>",
        ),
        ('id="a"', "", "missing-attribute", "item", "<item> needs the attribute 'id'"),
        ("id=", "ID=", "unknown-attribute", "ID", "<item> has no attribute 'ID'; did you mean 'id'?"),
        ('"a"', '"a" kind="old"', "invalid-value", "old", "'old' is not a value for 'kind'; expected 'new' or 'used'"),
    ],
)
def test_one_plain_diagnostic_that_links_to_the_schema(project, language, old, new, code, marked, message):
    (problem,) = shop_with(project, language, ITEM.replace(old, new))
    assert (*mark(problem), problem.message) == (f"valid/{code}", marked, message)
    assert problem.related[0].span.buffer.path.endswith(f"s.{language}")


@pytest.mark.parametrize("language", shop.SCHEMAS)
def test_references_are_blamed_on_their_values(project, language):
    dangling, duplicate = shop_with(project, language, ITEM.replace('"a"', '"a" see="gone"') + "\n" + ITEM)
    assert (mark(dangling), dangling.span.line) == (("valid/dangling-reference", "gone"), 1)
    assert (mark(duplicate)[1], duplicate.span.line, duplicate.related[0].span.line) == ("a", 2, 1)


def test_a_misspelt_element_keeps_its_id(project):
    problems = shop_with(project, "dtd", ITEM.replace("item", "itme") + ITEM.replace('"a"', '"b" see="a"'))
    assert list(map(mark, problems)) == [("valid/unknown-element", "itme")]


def test_a_missing_wrapper_is_one_mistake(project):
    dtd = "<!ELEMENT r (l*, e)><!ELEMENT l (h, i+)><!ELEMENT h EMPTY><!ELEMENT i EMPTY><!ELEMENT e EMPTY>"
    assert project.marks(f"<!DOCTYPE r [{dtd}]><r><h/><i/><i/><e/></r>") == [("valid/misplaced-element", "h")]
    assert [name for _, name in project.marks(f"<!DOCTYPE r [{dtd}]><r><h/><i/><e/><i/></r>")] == ["h", "i"]


def test_one_token_of_a_list_of_references(project):
    text = '<!DOCTYPE r [<!ELEMENT r EMPTY><!ATTLIST r id ID #IMPLIED to IDREFS #IMPLIED>]><r id="ab" to="ab a"/>'
    (problem,) = project.problems(text)
    assert (mark(problem)[1], problem.span.start) == ("a", len(text) - 4)
    assert project.problems(text, id_check=False) == []


def test_an_error_in_an_included_entity_links_to_its_line(project):
    (problem,) = project.problems("""
        #- ch.xml
        <a/>
        <b/>
        #- doc.xml
        <!DOCTYPE r [<!ELEMENT r (a*)><!ELEMENT a EMPTY><!ENTITY ch SYSTEM "ch.xml">]><r>&ch;</r>
    """)
    inside = problem.related[0].span
    assert (mark(problem), inside.buffer.path[-6:], inside.line) == (("valid/unknown-element", "&ch;"), "ch.xml", 2)
