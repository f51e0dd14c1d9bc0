"""The first quick fix is the one that was meant. Every fix that is offered on the way is applied and checked."""

from collections import Counter
from textwrap import dedent

import pytest

from hedgerow.assist.actions import FIX_ALL, actions
from hedgerow.assist.fixes import PLACEHOLDER_CODES, fixes_for
from hedgerow.text.edits import edited_text
from hedgerow.workspace.opening import document_for
from tests import shop

ABC = {
    "dtd": "<!ELEMENT r (a,b,c)><!ELEMENT a (#PCDATA)><!ELEMENT b (#PCDATA)><!ELEMENT c (#PCDATA)>",
    "xsd": """<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType><sequence>
        <element name="a" type="string"/><element name="b" type="string"/><element name="c" type="string"/>
        </sequence></complexType></element></schema>""",
    "rnc": "element r { element a { text }, element b { text }, element c { text } }",
}


def errors(document):
    return [each for each in document.check() if each.is_error]


def offered(document):
    """The title and result of each fix for the first error, after checking what all fixes promise."""
    before = errors(document)
    original = document.buffer.text
    found = []
    for fix in fixes_for(document, before[0]).fixes:
        text = edited_text(document.buffer, fix.edits)
        after = errors(document_for(document.workspace, document.buffer.replace(0, len(original), text)))
        old, new = (Counter(each.code for each in problems) for problems in (before, after))
        assert new[before[0].code] < old[before[0].code], fix.title
        assert not new - old or ("placeholder" in fix.title and set(new - old) <= set(PLACEHOLDER_CODES)), fix.title
        lost = Counter(text_of(original)) - Counter(text_of(text))
        says_so = any(words in fix.title for words in ("text", "repeated", "Replace", "Change", "Remove the '<'"))
        assert not lost or says_so or before[0].code.family == "syntax", fix.title
        found.append((fix.title, text))
    assert (document.buffer.text, errors(document)) == (original, before)
    return found


def text_of(markup):
    return "".join("".join(piece.partition(">")[2] for piece in markup.split("<")).split())


def first_fix(project, schema, text, extension="dtd", **flags):
    project.write(f"#- s.{extension}\n{schema}")
    return offered(project.open(f"#- doc.xml\n{dedent(text)}", schemas=[f"s.{extension}"], **flags))[0]


@pytest.mark.parametrize("language", ABC)
@pytest.mark.parametrize(
    ("text", "title", "result"),
    [
        ("<r><a>keep</a><b/></r>", "Insert <c> after <b>", "<r><a>keep</a><b/><c/></r>"),
        ("<r><a/><c/></r>", "Insert <b> before <c>", "<r><a/><b/><c/></r>"),
        ("<r><b>2</b> <a>1</a><c/></r>", "Move <a> before <b>", "<r><a>1</a> <b>2</b><c/></r>"),
        ("<r><b>2</b><c>3</c><a>1</a></r>", "Move <a> before <b>", "<r><a>1</a><b>2</b><c>3</c></r>"),
        ("<r><c>3</c><a>1</a><b>2</b></r>", "Move <c> after <b>", "<r><a>1</a><b>2</b><c>3</c></r>"),
        ("<r><a/><B>x</B><c/></r>", "Rename <B> to <b>", "<r><a/><b>x</b><c/></r>"),
        ("<r><a/><x/><b/><c/></r>", "Remove <x>", "<r><a/><b/><c/></r>"),
        ("<r><a/><x><!--why--></x><b/><c/></r>", "Remove <x>", "<r><a/><!--why--><b/><c/></r>"),
        ("<r><a>1</a><a>1</a><b/><c/></r>", "Remove the repeated <a>", "<r><a>1</a><b/><c/></r>"),
        ("<r><a/><x><b>2</b></x><c/></r>", "Remove the <x> tags, keeping the content", "<r><a/><b>2</b><c/></r>"),
        ("<r><a/> 2 <c/></r>", "Wrap the text in <b>", "<r><a/> <b>2</b> <c/></r>"),
        ("<r><a>1</a><b>2</b><c>3</c><x>t</x></r>", "Remove <x> and its text", "<r><a>1</a><b>2</b><c>3</c></r>"),
        ("<r><a>1<b>2</b></a><c/></r>", "Move <b> out of <a>, to after it", "<r><a>1</a><b>2</b><c/></r>"),
        ("<R><a/><b/><c/></R>", "Rename <R> to <r>", "<r><a/><b/><c/></r>"),
        ("<r />", "Insert <a> in <r>; insert <b> in <r>; insert <c> in <r>", "<r><a/><b/><c/></r>"),
    ],
)
def test_slips_in_content(project, language, text, title, result):
    assert first_fix(project, ABC[language], text, language, root="r") == (title, result)


WHOLE = """\
<shop>
  <title>Shop</title>
  <item id="one" kind="new">
    <name>A</name>
    <price>1.5</price>
    <stock>2</stock>
    <note>Some <b>bold</b> text<br/></note>
    <item id="two" see="one">
      <name/>
      <price>3</price>
      <stock>4</stock>
    </item>
  </item>
</shop>
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("language", shop.SCHEMAS)
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<price>1.5</price>", "<pirce>1.5</pirce>"),
        ("<price>1.5</price>\n    <stock>2</stock>", "<stock>2</stock>\n    <price>1.5</price>"),
        ("      <name/>\n", ""),
        ("<stock>2</stock>", "<stock>2</stock>\n    <stock>2</stock>"),
        ("<stock>2</stock>", "<stock>2</stock>\n    <oops/>"),
        ('kind="new"', 'knid="new"'),
        ('kind="new"', 'kind="New"'),
        ('see="one"', 'see="oen"'),
        ('id="two"', 'ID="two"'),
        ("<br/>", "<br>"),
        ("</price>\n    <stock>2", "\n    <stock>2"),
        ("    </item>\n  </item>", "  </item>"),
        ("  </item>\n</shop>", "</shop>"),
        ("</shop>\n", ""),
        ("<b>bold</b>", "<b>bold<b>"),
        ("<name>A</name>", "<name>A</nmae>"),
        ("<name>A</name>", "<nmae>A</name>"),
        ("<name>A</name>", "<name>A</name></name>"),
        ('kind="new"', "kind=new"),
        ('kind="new"', 'kind="new'),
        ('id="one" ', 'id="one '),
        ('id="one" ', 'id="one"'),
        ("<stock>4</stock>", "<stock>4</stock"),
        ("<name/>", "<name/"),
    ],
)
def test_the_first_fix_gives_back_the_original(project, language, newline, old, new):
    text = WHOLE.replace(old, new, 1).replace("\n", newline)
    expected = WHOLE.replace("\n", newline)
    (project.folder / f"s.{language}").write_text(shop.SCHEMAS[language])
    document = project.open("<shop/>", schemas=[f"s.{language}"])
    document = document_for(document.workspace, document.buffer.replace(0, len(document.buffer), text))
    assert offered(document)[0][1] == expected


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ('<r><a k="v" /\n</r>', '<r><a k="v" />\n</r>'),
        ("<a></a", "<a></a>"),
        ("<a>x & y</a>", "<a>x &amp; y</a>"),
        ("<a>x &amp y</a>", "<a>x &amp; y</a>"),
        ("<a>x < y</a>", "<a>x &lt; y</a>"),
        ("<a>&oslash;</a>", "<a>&#248;</a>"),
        ('<a b="x<y"/>', '<a b="x&lt;y"/>'),
        ("<a b=“x”/>", '<a b="x"/>'),
        ('<a b="1" b="1"/>', '<a b="1"/>'),
        ("<a><b><i>x</b></i></a>", "<a><b><i>x</i></b></a>"),
        ("<a><!-- x </a>", "<a><!-- x--> </a>"),
        ('\n<?xml version="1.0"?><a/>', '<?xml version="1.0"?><a/>'),
        ('<a><b xlink:href="x"/></a>', '<a xmlns:xlink="http://www.w3.org/1999/xlink"><b xlink:href="x"/></a>'),
        ('<a xmlns:one="u"><oen:b></oen:b></a>', '<a xmlns:one="u"><one:b></one:b></a>'),
        ("<a>\n  <b/>\n    <c/>\n  </d>\n</a>", "<a>\n  <b/>\n  <d>\n    <c/>\n  </d>\n</a>"),
    ],
)
def test_syntax_without_a_schema(project, text, result):
    document = project.open("<a/>")
    assert offered(document_for(document.workspace, document.buffer.replace(0, 4, text)))[0][1] == result


def test_a_missing_wrapper_is_one_wrap(project):
    schema = "<!ELEMENT s (g+)><!ELEMENT g (o,b)><!ELEMENT o (#PCDATA)><!ELEMENT b (#PCDATA)>"
    assert first_fix(project, schema, "<s><o>1</o><b>2</b></s>", root="s") == (
        "Wrap <o> and <b> in <g>",
        "<s><g><o>1</o><b>2</b></g></s>",
    )


def test_a_wrapper_goes_around_a_long_list(project):
    fix = first_fix(project, "<!ELEMENT r (l)><!ELEMENT l (i+)><!ELEMENT i EMPTY>", f"<r>{'<i/>' * 300}</r>", root="r")
    assert fix == ("Wrap the <i> elements in <l>", f"<r><l>{'<i/>' * 300}</l></r>")


QUALIFIED = """<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:x" {}>
    <element name="r"><complexType><sequence><element name="a"/></sequence></complexType></element></schema>"""


def test_a_local_element_is_taken_out_of_the_namespace(project):
    fix = first_fix(project, QUALIFIED.format(""), '<r xmlns="urn:x">\n<a/></r>', "xsd")
    assert fix[1] == '<r xmlns="urn:x">\n<a xmlns=""/></r>'


@pytest.mark.parametrize("text", ["<r><a/></r>", '<r xmlns="urn:y"><a/></r>'])
def test_the_root_gets_its_namespace(project, text):
    fix = first_fix(project, QUALIFIED.format('elementFormDefault="qualified"'), text, "xsd")
    assert fix[1] == '<r xmlns="urn:x"><a/></r>'


def test_an_inserted_element_uses_the_prefix_in_scope(project):
    fix = first_fix(project, QUALIFIED.format('elementFormDefault="qualified"'), '<p:r xmlns:p="urn:x"/>', "xsd")
    assert fix[1] == '<p:r xmlns:p="urn:x"><p:a/></p:r>'


@pytest.mark.parametrize(
    ("kind", "value", "result"),
    [
        ("decimal", "1,5", "1.5"),
        ("date", "2024/1/31", "2024-01-31"),
        ("boolean", "Yes", "true"),
        ("int", "1 000", "1000"),
    ],
)
def test_near_miss_values(project, kind, value, result):
    assert first_fix(project, f"element r {{ xsd:{kind} }}", f"<r>{value}</r>", "rnc")[1] == f"<r>{result}</r>"


def test_a_placeholder_is_announced(project):
    title, text = first_fix(project, "<!ELEMENT r EMPTY><!ATTLIST r id ID #REQUIRED>", "<r/>")
    assert (title, text) == ("Add 'id' with a placeholder value", '<r id="TODO"/>')


def test_nothing_inside_an_entity_is_edited(project):
    document = project.open('<!DOCTYPE r [<!ELEMENT r (a*)><!ELEMENT a EMPTY><!ENTITY e "<a/><A/>">]><r>&e;</r>')
    assert len(errors(document)) == 1
    assert offered(document) == []


def test_an_error_two_thousand_deep_is_mended(project):
    text = "<!DOCTYPE a [<!ELEMENT a (a?)>]>" + "<a>" * 2000 + "<A/>" + "</a>" * 2000
    assert offered(project.open(text))[0][1] == text.replace("<A/>", "<a/>")


def changed_by(document, title, **options):
    offset = errors(document)[0].span.start
    (action,) = [each for each in actions(document, offset, offset, **options) if each.title.startswith(title)]
    change = action.change() if callable(action.change) else action.change
    return edited_text(change.buffer, change.edits)


LIST = "<!DOCTYPE l [<!ELEMENT l (item*)><!ELEMENT item (#PCDATA)><!ATTLIST item n CDATA #IMPLIED>]>\n"


@pytest.mark.parametrize("count", [3, 40])
def test_fix_all_like_this_leaves_other_errors_alone(project, count):
    document = project.open(LIST + "<l>" + "<itme>x</itme>\n" * count + "<Item/></l>")
    assert changed_by(document, f"Fix all {count}") == LIST + "<l>" + "<item>x</item>\n" * count + "<Item/></l>"


def test_fix_all_neither_removes_text_nor_invents_values(project):
    document = project.open(LIST + '<l><itme>x & y</itme><item colour="red"/></l>')
    assert changed_by(document, "Fix all", only=[FIX_ALL]) == LIST + '<l><item>x &amp; y</item><item colour="red"/></l>'


@pytest.mark.parametrize(
    ("dtd", "text", "result"),
    [
        ("<!ELEMENT r (a, b)>", "<r><a/><c/><b/></r>", "<!ELEMENT r (a, c?, b)>"),
        ("<!ELEMENT r (a | b)*>", "<r><a/><c/></r>", "<!ELEMENT r (a | b | c)*>"),
        ("<!ELEMENT r (a, b)>", "<r><a/></r>", "<!ELEMENT r (a, b?)>"),
        ("<!ELEMENT r (a, b)>", "<r><a/><a/><b/></r>", "<!ELEMENT r (a+, b)>"),
        ("<!ELEMENT r (#PCDATA)>", "<r>x<a/></r>", "<!ELEMENT r (#PCDATA | a)*>"),
        ("<!ELEMENT r EMPTY>", "<r>x</r>", "<!ELEMENT r (#PCDATA)>"),
        ("<!ELEMENT r (a)>", "<r><a/><new>x</new></r>", "<!ELEMENT r (a, new?)>\n<!ELEMENT new (#PCDATA)>"),
        ("<!ELEMENT r EMPTY>", '<r k="v"/>', "<!ELEMENT r EMPTY>\n<!ATTLIST r k CDATA #IMPLIED>"),
        ("<!ELEMENT r EMPTY><!ATTLIST r k (x|y) 'x'>", '<r k="z"/>', "<!ELEMENT r EMPTY><!ATTLIST r k (x|y|z) 'x'>"),
        ("<!ELEMENT r EMPTY><!ATTLIST r k ID #REQUIRED>", "<r/>", "<!ELEMENT r EMPTY><!ATTLIST r k ID #IMPLIED>"),
    ],
)
def test_allowing_it_in_the_dtd(project, dtd, text, result):
    leaves = "<!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ELEMENT c EMPTY>\n"
    document = project.open(f'#- s.dtd\n{leaves}{dtd}\n#- doc.xml\n<!DOCTYPE r SYSTEM "s.dtd">{text}')
    widened = changed_by(document, "Allow this in the DTD")
    assert widened == f"{leaves}{result}\n"
    (project.folder / "s.dtd").write_text(widened)
    assert errors(document) == []
