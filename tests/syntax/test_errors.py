"""One slip gives one error, on the slip, and the rest of the file keeps its meaning."""

import pytest

from tests import shop


def test_all_errors_come_at_once(project):
    assert [each.span.line for each in project.problems("<r>\n<a b=1/>\n<c>x & y</c>\n</r>")] == [2, 3]


@pytest.mark.parametrize(
    ("text", "code", "marked"),
    [
        ("<r>a < b</r>", "stray-less-than", "<"),
        ("<r>a << b</r>", "stray-less-than", "<<"),
        ("<r>a &b c</r>", "stray-ampersand", "&"),
        ("<r>]]></r>", "stray-cdata-end", "]]>"),
        ("<r><a</r>", "unfinished-tag", "a"),
        ("<r><a b='x></a></r>", "attribute", "'x"),
        ("<r a/>", "attribute", "a"),
        ("<r a='1' a='2'/>", "duplicate-attribute", "a"),
        ("<r xmlns:a='u' xmlns:b='u' a:x='1' b:x='2'/>", "duplicate-attribute", "b:x"),
        ("<r><a>x</r>", "unclosed-element", "a"),
        ("<r><a>x</b></r>", "mismatched-end-tag", "b"),
        ("<r><a><b></a></b></r>", "mismatched-end-tag", "a"),
        ("<r></a></r>", "stray-end-tag", "a"),
        ("<r><!-- x <a/><!-- y --></r>", "unclosed-section", "<!--"),
        ("<r><![CDATA[ x </r>", "unclosed-section", "<![CDATA["),
        ("<r><!-- a -- b --></r>", "comment", "--"),
        ("<r><? x?></r>", "processing-instruction", "<?"),
        ("<r/><?xml version='1.0'?>", "xml-declaration", "<?xml"),
        ("<r><1a/></r>", "name", "1a"),
        ("<r>\x01</r>", "character", "\x01"),
        ("<r>&#0;</r>", "character", "&#0;"),
        ("<r/><s/><t/>", "root", "s"),
        ("<r/> tail ", "root", "tail"),
        ("<!-- nothing -->", "root", ""),
        ("<p:r/>", "undeclared-prefix", "p"),
        ("<r xmlns:p=''/>", "namespace", "xmlns:p"),
        ("<r>&nbsp;</r>", "undeclared-entity", "&nbsp;"),
        ("<!DOCTYPE r [<!ENTITY e '&e;'>]><r>&e;</r>", "entity", "&e;"),
        ("<!DOCTYPE r [<!ENTITY e '<a>'>]><r>&e;</r>", "entity", "&e;"),
        ("<!DOCTYPE r [<!ELEMENT r (a,)>]><r><b/></r>", "dtd", ")"),
        ("<!DOCTYPE r SYSTEM><r/>", "doctype", ">"),
    ],
)
def test_one_error_on_the_slip(project, text, code, marked):
    assert project.marks(text) == [(f"syntax/{code}", marked)]


@pytest.mark.parametrize("newline", ["\n", ""])
@pytest.mark.parametrize("typed", ["<", "</", "<it", "<item ", '<item id="x', '<item id="x">', "<!--", "</item>"])
def test_half_typed_markup_leaves_the_rest_checked(project, typed, newline):
    text = shop.document("dtd", 6, newline).replace('<item id="i2"', typed + '<item id="i2"')
    text = text.replace("<stock>5</stock>", "<stok>5</stok>")
    first, second = project.problems(f"#- shop.dtd\n{shop.DTD}#- doc.xml\n{text}")
    at = text.index(typed + '<item id="i2"')
    assert first.code.family == "syntax" and at <= first.span.start <= at + len(typed)
    assert second.message == "<stok> is not in the schema; did you mean <stock>?"


def test_indentation_tells_which_of_two_nested_sections_is_unclosed(project):
    (problem,) = project.problems("<r>\n  <s>\n    <s>\n      <p/>\n    <s/>\n  </s>\n  <s/>\n</r>")
    assert (problem.code.name, problem.span.line) == ("syntax/unclosed-element", 3)
