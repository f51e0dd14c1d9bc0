import random
import re

import pytest

from hedgerow.assist.formatting import formatted
from hedgerow.assist.formatting.style import Style
from hedgerow.text.edits import Edit, edited_text
from tests import corpus, shop
from tests.assist.asking import ITEM, XSI, in_shop
from tests.assist.layouts import content, harm_done, real_cases, verdict


def laid_out(document, **choices):
    """Also shows that a second run changes nothing."""
    document.apply(formatted(document, Style(**choices)))
    assert formatted(document, Style(**choices)) == [], document.buffer.text
    return document.buffer.text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<r><a>1</a><b><c/></b></r>", "<r>\n  <a>1</a>\n  <b>\n    <c/>\n  </b>\n</r>"),
        ('<?xml version="1.0"?><!-- c --><r/>\n\n\n', '<?xml version="1.0"?>\n<!-- c -->\n<r/>\n'),
        ("<r>\r\n<a/> <!-- a -->\r\n\r\n\r\n\r\n\r\n<b/></r>", "<r>\r\n  <a/> <!-- a -->\r\n\r\n\r\n  <b/>\r\n</r>"),
        ("<r   a = 'x  y'\nb=\"2\" ><c  /></r >", "<r a='x  y'\n    b=\"2\">\n  <c />\n</r>"),
        ('<r><a xml:space="preserve"><b/> <c/></a></r>', '<r>\n  <a xml:space="preserve"><b/> <c/></a>\n</r>'),
        (
            '<r xml:space="preserve"><a xml:space="default"><b/></a></r>',
            '<r xml:space="preserve"><a xml:space="default">\n    <b/>\n  </a></r>',
        ),
        ("<!DOCTYPE r [<!ELEMENT r   ANY>]><r/>", "<!DOCTYPE r [\n  <!ELEMENT r ANY>\n]>\n<r/>"),
        ("<r><a><b k=1/><c/></a><d><e/></d></r>", "<r><a><b k=1/><c/></a>\n  <d>\n    <e/>\n  </d>\n</r>"),
        ('<!DOCTYPE r SYSTEM "s\n<r><a/></r>', '<!DOCTYPE r SYSTEM "s\n<r>\n  <a/>\n</r>'),
        ("<r>\n<a><b><c/></a><d/></r>", "<r>\n<a><b><c/></a>\n  <d/>\n</r>"),
    ],
)
def test_layout(project, text, expected):
    assert laid_out(project.open(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "<p>un<b>break</b>able</p>",
        "<p><b>a</b><i>b</i></p>",
        "<x>text <y><z/><z/></y></x>",
        "<name><first>A</first> <last>B</last></name>",
        "<r>\n  <x>a <y>b</y></x>\n  <x><y>a</y><z>b</z></x>\n</r>",
        "<t> x </t>",
        "<u>a   b</u>",
        "<u>  </u>",
        "<u><!-- c --></u>",
        "<u><![CDATA[ ]]><a/></u>",
        "<u>&#32;<a/></u>",
        ' <?xml version="1.0"?>\n<r/>',
    ],
)
@pytest.mark.parametrize("minifies", [False, True])
def test_text_and_mixed_content_stay_as_they_are(project, text, minifies):
    assert laid_out(project.open(text), minifies=minifies) == (re.sub(r"\n *", "", text) if minifies else text)


@pytest.mark.parametrize("language", shop.SCHEMAS)
def test_the_schema_says_where_text_may_be(project, language):
    text = laid_out(in_shop(project, language, f'<item id="a">{ITEM}<note><b>a</b><br/></note></item>'))
    assert "\n    <stock>1</stock>\n    <note><b>a</b><br/></note>\n  </item>" in text


def test_what_the_dtd_says_about_white_space_counts(project):
    dtd = '<!ELEMENT r (v, e)><!ELEMENT v (e)><!ATTLIST v xml:space (preserve) #FIXED "preserve"><!ELEMENT e EMPTY>'
    body = '<!DOCTYPE r SYSTEM "s.dtd">\n<r><v><e/></v><e></e></r>'
    assert laid_out(project.open(f"#- s.dtd\n{dtd}\n#- d.xml\n{body}")).endswith("<r>\n  <v><e/></v>\n  <e></e>\n</r>")
    assert laid_out(project.open(f'<?xml version="1.0" standalone="yes"?>\n{body}')).endswith(body)


@pytest.mark.parametrize(
    ("choices", "text", "expected"),
    [
        ({"indent": "\t"}, "<r><a/></r>", "<r>\n\t<a/>\n</r>"),
        ({"width": 16}, '<r a="1" b="2" c="3"/>', '<r a="1" b="2"\n    c="3"/>'),
        ({"keeps_attribute_breaks": False}, '<r\na="1"/>', '<r a="1"/>'),
        ({"split_attributes": "alignWithFirstAttr"}, '<r a="1" b="2"/>', '<r a="1"\n   b="2"/>'),
        (
            {"split_attributes": "splitNewLine", "bracket_on_new_line": True},
            '<r a="" b=""/>',
            '<r\n    a=""\n    b=""\n/>',
        ),
        (
            {"space_before_slash": True, "empty_elements": "collapse"},
            "<r><a></a ><b/></r>",
            "<r>\n  <a />\n  <b />\n</r>",
        ),
        ({"empty_elements": "expand"}, "<r><a /></r>", "<r>\n  <a></a>\n</r>"),
        ({"quote": '"'}, """<r a='1' b='"'/>""", """<r a="1" b='"'/>"""),
        ({"preserved": frozenset("r")}, "<r><a/></r>", "<r><a/></r>"),
        ({"blank_lines": 0}, "<r>\n\n<a/></r>", "<r>\n  <a/>\n</r>"),
        ({"minifies": True}, '<r\n  a="1">\n  <t> x </t>\n  <b />\n</r>\n', '<r a="1"><t> x </t><b/></r>\n'),
        (
            {"schema_locations": "onPair"},
            f'<r {XSI}\nxsi:schemaLocation="a b  c d"/>',
            f'<r {XSI}\n    xsi:schemaLocation="a b\n{" " * 24}c d"/>',
        ),
    ],
)
def test_choices(project, choices, text, expected):
    assert laid_out(project.open(text), **choices) == expected


def test_edits_are_small_and_a_range_limits_them(project):
    document = project.open("<r>\n <a/>\n     <b/>\n<c/>\n</r>")
    assert formatted(document, Style()) == [Edit(5, 5, " "), Edit(12, 15, ""), Edit(20, 20, "  ")]
    assert edited_text(document.buffer, formatted(document, Style(), 10, 19)) == "<r>\n <a/>\n  <b/>\n<c/>\n</r>"


@pytest.mark.parametrize("language", shop.SCHEMAS)
def test_a_range_of_a_large_file_gets_the_same_edits_as_the_whole(project, language):
    project.write(f"#- shop.{language}\n{shop.SCHEMAS[language]}")
    document = project.open(shop.document(language, 500))
    whole = formatted(document, Style())
    for start in (0, 20_000, len(document.buffer) - 300):
        expected = [each for each in whole if start <= each.end and each.start < start + 300]
        assert formatted(document, Style(), start, start + 300) == expected != []


def test_dtds(project):
    text = "<!ELEMENT  a ( b,c|%d; )* ><!ATTLIST a k ID #REQUIRED v (x|y) 'x  y'>  <!-- a  b -->\n"
    text += "  <!ELEMENT x (y  <!ENTITY  e ' '>%m;\n"
    assert laid_out(project.open(f"#- s.dtd\n{text}")) == (
        "<!ELEMENT a (b, c | %d;)*>\n<!ATTLIST a\n  k ID #REQUIRED\n  v (x | y) 'x  y'>  <!-- a  b -->\n"
        "  <!ELEMENT x (y  <!ENTITY e ' '>\n%m;\n"
    )


@pytest.mark.parametrize("seed", range(8))
def test_random_text_keeps_its_meaning_and_settles(project, seed):
    chance = random.Random(seed)
    sound = ["<a>", "</a>", "<b  k='1'>", "</b>", "<c/>", "<c/>", "\n", "\n  ", " ", "<!-- c -->"]
    odd = ["x", "<", "<d k=", "</a", "&", "<![CDATA[ ]]>", "<!--", "<?p?>"]

    def tree(depth):
        inside = "".join(tree(depth + 1) for _ in range(chance.randint(0, 4 - depth)))
        name, roll = chance.choice("abp"), chance.random()
        return (
            chance.choice(odd + sound)
            if roll < 0.1
            else chance.choice(sound[4:])
            if roll < 0.5
            else f"<{name}>{inside}</{name}>"
        )

    for _ in range(40):
        document = project.open(f"<r>{tree(0)}{tree(0)}</r>")
        before = list(content(document)), verdict(document)
        original = document.buffer.text
        assert re.sub(r"\s", "", laid_out(document)) == re.sub(r"\s", "", original)
        assert (list(content(document)), verdict(document)) == before, original


@corpus.needs_corpus
@pytest.mark.parametrize("case", real_cases(large=False), ids=lambda case: case.id)
def test_a_real_document_keeps_its_verdict_and_its_text(case):
    assert harm_done(case) == []
