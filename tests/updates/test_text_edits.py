"""Each case is a text, an update, and the exact new text or the code of the error."""

import pytest

from tests.expressions.running import updated

P = "declare namespace p = 'u'; "
ENTITY = '<!DOCTYPE r [<!ENTITY e "<i>t</i>"><!ENTITY t "text">]>'
DEFAULT = '<!DOCTYPE r [<!ATTLIST r d CDATA "1">]>'


def cases(*rows):
    return pytest.mark.parametrize(("before", "update", "after"), rows)


@cases(
    ("<?xml version='1.0'?>\r\n<r  a = '1' >&#65;</r >\n", "()", "<?xml version='1.0'?>\r\n<r  a = '1' >&#65;</r >\n"),
    ("<r>\n  <a/>\n  <b/>\n</r>", "delete node //a", "<r>\n  \n  <b/>\n</r>"),
    ("<r><a/></r>", "delete node //a", "<r></r>"),
    ("<r  a='1' ><![CDATA[x]]></r\n>", "rename node /r as 's'", "<s  a='1' ><![CDATA[x]]></s\n>"),
    ("<r a = '1'/>", "replace value of node //@a with '''\"&#10;'", "<r a = '&apos;\"&#10;'/>"),
    ("<r a='1'\n   b='2' />", "delete node //@b, rename node //@a as 'b'", "<r b='1' />"),
    ("<r a='1'/>", "replace node //@a with (attribute b {2}, attribute c {3})", '<r b="2" c="3"/>'),
    ("<r />", "insert nodes (attribute a {1}, 'x') into /r, rename node /r as 's'", '<s a="1" >x</s>'),
    ("<r/>", "replace value of node /r with ''", "<r/>"),
    ("<r>a<![CDATA[b]]>&amp;<c/></r>", "replace value of node //text() with '<'", "<r>&lt;<c/></r>"),
    ("<r><?a  x?></r>", "rename node //processing-instruction() as 'b'", "<r><?b  x?></r>"),
    ("<r>\r\n</r>", "insert node <a>1&#10;2</a> into /r", "<r>\r\n<a>1\r\n2</a></r>"),
    ("<r><a><b/></a></r>", "delete node //a, rename node //b as 'c', insert node 1 after //a", "<r>1</r>"),
    ("<r><a x='&#49;' /><b/></r>", "insert node //a into //b, delete node //a", "<r><b><a x='&#49;' /></b></r>"),
    (
        "<r><a x='1' /></r>",
        "insert node (copy $c := //a modify rename node $c/@x as 'y' return $c) into /r",
        "<r><a x='1' /><a y=\"1\"/></r>",
    ),
    ("<r/>", "rename node <a/> as 'b'", "<r/>"),
    (
        "<r><a/></r>",
        "declare updating function local:drop($x) { delete node $x }; if (//a) then local:drop(//a) else ()",
        "<r></r>",
    ),
)
def test_only_what_the_update_names_is_changed(before, update, after):
    assert updated(update, before) == after


@cases(
    ("<r>]]<a/>></r>", "delete node //a", "<r>]]&gt;</r>"),
    ("<r>]<a/>]<a/>></r>", "delete nodes //a", "<r>]]&gt;</r>"),
    ("<r>]<a/>]></r>", "delete node //a", "<r>]]&gt;</r>"),
    ("<r><a/>></r>", "replace node //a with ']]'", "<r>]]&gt;</r>"),
    ("<r>]]</r>", "insert node '>' into /r", "<r>]]&gt;</r>"),
    ("<r>\r<a/>\n</r>", "delete node //a", "<r>\r\n\n</r>"),
    ("<r>\n\r</r>", "insert node '&#10;' into /r", "<r>\n\r\n\n</r>"),
)
def test_texts_that_come_to_touch_keep_their_meaning(before, update, after):
    assert updated(update, before) == after


@cases(
    ("<r xmlns='u'/>", "insert node <a/> into /*", "<r xmlns='u'><a xmlns=\"\"/></r>"),
    ("<r xmlns='u'/>", "insert node <a xmlns='u'/> into /*", "<r xmlns='u'><a/></r>"),
    ("<r xmlns:p='v'/>", P + "insert node <p:a/> into /r", "<r xmlns:p='v'><p:a xmlns:p=\"u\"/></r>"),
    ("<r/>", P + "insert nodes (attribute p:a {1}, <p:b/>) into /r", '<r xmlns:p="u" p:a="1"><p:b/></r>'),
    ("<r/>", "insert node attribute xml:lang {'en'} into /r", '<r xml:lang="en"/>'),
    ("<r><a/></r>", P + "for $e in //* return rename node $e as 'p:e'", '<p:e xmlns:p="u"><p:e/></p:e>'),
    (
        "<r><a><b/></a><c/></r>",
        "for $e in (/r, //a) return rename node $e as QName('u', 'e')",
        '<e xmlns="u"><e><b xmlns=""/></e><c xmlns=""/></e>',
    ),
    (
        "<r xmlns='u'><a xmlns=''/></r>",
        "rename node //a as QName('u', 'a')",
        "<r xmlns='u'><a xmlns=\"u\"/></r>",
    ),
    (
        "<r><a xmlns:p='u'><p:b/></a></r>",
        "insert node //*:b as first into /r",
        "<r><p:b xmlns:p=\"u\"/><a xmlns:p='u'><p:b/></a></r>",
    ),
    (
        "<r><a/><b xmlns='u'/></r>",
        "insert node //a into //*:b",
        "<r><a/><b xmlns='u'><a xmlns=\"\"/></b></r>",
    ),
    ("<r xmlns='u'/>", "rename node /* as 's'", "XUDY0023"),
    ("<r xmlns:p='v'/>", P + "rename node /r as 'p:r'", "XUDY0023"),
    ("<r/>", P + "rename node /r as 'p:r', insert node attribute {QName('v', 'p:a')} {1} into /r", "XUDY0024"),
)
def test_names_keep_their_namespaces(before, update, after):
    assert updated(update, before) == after


@cases(
    (ENTITY + "<r>&e;<a>&t;</a></r>", "insert node //a after //a", ENTITY + "<r>&e;<a>&t;</a><a>&t;</a></r>"),
    (ENTITY + "<r>&e;</r>", "insert node //i into /r", ENTITY + "<r>&e;<i>t</i></r>"),
    (ENTITY + "<r><a>&e;</a></r>", "delete nodes /r//*", ENTITY + "<r></r>"),
    (ENTITY + "<r>a &t;</r>", "replace value of node //text() with 'b'", ENTITY + "<r>b</r>"),
    (ENTITY + "<r>&e;</r>", "delete node //i", "query/not-editable"),
    (ENTITY + "<r>&e;</r>", "insert node attribute a {1} into //i", "query/not-editable"),
    (DEFAULT + "<r/>", "replace value of node //@d with 2", DEFAULT + '<r d="2"/>'),
    (DEFAULT + "<r/>", "insert node attribute d {2} into /r", DEFAULT + '<r d="2"/>'),
    (DEFAULT + "<r/>", "delete node //@d", DEFAULT + "<r/>"),
    (
        "<!DOCTYPE r [<!ATTLIST r xmlns CDATA 'u'>]><r><a/></r>",
        "rename node /* as QName('u', 's')",
        "<!DOCTYPE r [<!ATTLIST r xmlns CDATA 'u'>]><s xmlns=\"u\"><a/></s>",
    ),
)
def test_entities_and_defaults(before, update, after):
    assert updated(update, before) == after


@cases(
    ("<?xml version='1.0'?>\n<r/>\n", "insert node <!--c--> as first into /", "<?xml version='1.0'?>\n<!--c--><r/>\n"),
    ("<r/>\n", "insert node <?p?> into (/), replace node /r with <s/>", "<s/><?p?>\n"),
    ("<r/>", "delete node /r", "query/update-result"),
    ("<r/>", "insert node <s/> after /r", "query/update-result"),
    ("<r/>", "insert node 'text' before /r", "query/update-result"),
    ("<!--c--><!DOCTYPE r><r/>", "delete node /r, replace node /comment() with <r/>", "query/update-result"),
)
def test_the_result_is_a_document(before, update, after):
    assert updated(update, before) == after


@pytest.mark.parametrize(
    ("update", "code"),
    [
        ("insert node <n/> into //z", "XUDY0027"),
        ("insert node <n/> into //a", "XUTY0005"),
        ("insert node <n/> before //@k", "XUTY0006"),
        ("insert node <n/> after <m/>", "XUDY0029"),
        ("insert nodes (<n/>, attribute m {1}) into /r", "XUTY0004"),
        ("insert node attribute m {1} into (/)", "XUTY0022"),
        ("insert node attribute m {1} before /r", "XUDY0030"),
        ("insert node attribute k {1} into /r", "XUDY0021"),
        ("delete node 1", "XUTY0007"),
        ("replace node (/) with <n/>", "XUTY0008"),
        ("replace node <m/> with <n/>", "XUDY0009"),
        ("replace node //a[1] with //@k", "XUTY0010"),
        ("replace node //@k with 'v'", "XUTY0011"),
        ("replace value of node //comment() with '--'", "XQDY0072"),
        ("rename node //comment() as 'n'", "XUTY0012"),
        ("rename node /r as 'not a name'", "XQDY0074"),
        ("for $a in //a return rename node /r as 'n'", "XUDY0015"),
        ("for $a in //a return replace node //@k with ()", "XUDY0016"),
        ("for $a in //a return replace value of node /r with 1", "XUDY0017"),
    ],
)
def test_errors_have_the_codes_of_the_w3c(update, code):
    assert updated(update, "<r k='1'><a/><a/><!--c--></r>") == code


def test_characters_that_the_encoding_lacks_become_references():
    assert updated("insert node <é a='€'>é€</é> into /r", "<r/>", "latin-1") == '<r><é a="&#8364;">é&#8364;</é></r>'
    assert updated("insert node <!--€--> into /r", "<r/>", "latin-1") == "SERE0008"
