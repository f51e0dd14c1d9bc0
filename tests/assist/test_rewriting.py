"""Wrapping, and binding a schema."""

import pytest

from hedgerow.assist.actions import actions
from hedgerow.assist.items import Refused
from hedgerow.assist.markup.binding import bound_to
from hedgerow.assist.markup.wrapping import CDATA, COMMENT, wrapped, wrappers
from hedgerow.text.edits import edited_text
from tests import shop
from tests.assist.asking import ITEM, XS, XSI, in_shop


def wrap(project, text, wrapper):
    """The selection is between `[` and `]`."""
    start, end = text.index("["), text.index("]") - 1
    document = project.open(text.replace("[", "").replace("]", ""))
    return edited_text(document.buffer, wrapped(document, start, end, wrapper))


@pytest.mark.parametrize(
    ("text", "wrapper", "expected"),
    [
        ("<p>one [two ]three <</p>", "w", "<p>one <w>two</w> three <</p>"),
        ("<p>o[ne <b>t]wo</b></p>", "w", "<p>o<w>ne <b>two</b></w></p>"),
        ("<p><a k='[1'/><b>]x</b><c/></p>", "w", "<p><w><a k='1'/><b>x</b></w><c/></p>"),
        ("<p>a &am[p; b]</p>", "w", "<p>a <w>&amp; b</w></p>"),
        ("<p><b>x[]</b></p>", COMMENT, "<p><!-- <b>x</b> --></p>"),
        ("<p>[a < b]</p>", CDATA, "<p><![CDATA[a < b]]></p>"),
    ],
)
def test_wrapping_cuts_no_markup_in_two(project, text, wrapper, expected):
    assert wrap(project, text, wrapper) == expected


def test_a_comment_is_not_put_in_a_comment(project):
    with pytest.raises(Refused):
        wrap(project, "<p>[a <!-- b -->]</p>", COMMENT)


def test_the_schema_says_what_to_wrap_in(project):
    document = in_shop(project, "dtd", f'<item id="a">{ITEM}<note>a $0word</note></item>')
    start, end = project.cursor, project.cursor + 4
    assert wrappers(document, start, end) == ["b"]
    assert [each.title for each in actions(document, start, end, ["refactor"])][:2] == [
        "Wrap in <b>",
        "Wrap in a comment",
    ]


@pytest.mark.parametrize("language", shop.SCHEMAS)
@pytest.mark.parametrize("prolog", ["", '<?xml version="1.0"?>', '<!DOCTYPE shop [<!ENTITY e "x">]>\n'])
def test_a_bound_schema_applies(project, language, prolog):
    document = project.open(f"#- my&schemas/s.{language}\n{shop.SCHEMAS[language]}\n#- d.xml\n{prolog}<shop/>")
    document.apply(bound_to(document, str(project.folder / f"my&schemas/s.{language}")))
    assert [each.code.name for each in document.check()] == ["valid/missing-child"]


def test_an_xsd_is_bound_by_namespace_and_replaces_the_old_one(project):
    document = project.open(f"""
        #- s.xsd
        <xs:schema {XS} targetNamespace="urn:a"><xs:element name="r"/></xs:schema>
        #- d.xml
        <r xmlns="urn:a" {XSI} xsi:schemaLocation="urn:a old.xsd"/>""")
    document.apply(bound_to(document, str(project.folder / "s.xsd")))
    assert document.check() == []


def test_a_dtd_gives_an_empty_file_its_root(project):
    document = project.open(f"#- s.dtd\n{shop.DTD}\n#- d.xml\n")
    assert (
        edited_text(document.buffer, bound_to(document, str(project.folder / "s.dtd")))
        == '<!DOCTYPE shop SYSTEM "s.dtd">\n'
    )
